"""The marking page, in a browser. All the names and marks are synthetic."""

import base64
import hashlib
import io
import json
import zipfile
from pathlib import Path

import nbformat
import pytest
from accessibility import serious_violations
from classroom import BY_HAND, CODE, NAME, MarkingPage, notebook, read_rows, row_of, type_in, write_rows
from PIL import Image

ANN, BOB = "leeann_101_50_work.ipynb", "roebob_102_51_work.ipynb"
ANN_AGAIN = "leeann_101_77_work-1.ipynb"
NINE, THIRTEEN = (3, 6, 0, 0), (3, 6, 4, 0)
CLASS = {ANN: notebook("It dips.", NINE), BOB: notebook("No idea.")}
MARKS = {BY_HAND: "3.5", "comment": '=Good "try",\nΩ too.'}
HOSTILE = '</script><script>alert(1)</script> <img src=x onerror="alert(2)"> <input data-column="comment"> {{ 7 * 7 }}'


@pytest.fixture
def page(instructor, new_browser):
    instructor.grade(CLASS)
    return MarkingPage(new_browser())


def test_a_marker_works_beside_the_rubric_and_saves_a_file_that_gives_the_feedback(instructor, new_browser):
    instructor.grade({ANN: notebook(HOSTILE, NINE), BOB: notebook(points=None)})
    page = MarkingPage(new_browser())
    assert "zero slope at first" in page.tab.locator("aside").inner_text()
    assert page.tab.locator("aside svg").count() > 5
    assert page.tab.locator("main .answer :is(script, input, [onerror])").count() == 0
    page.type("101", MARKS | {"adjustment": "−1,5", "reason for adjustment": "A day late."})
    page.type("102", {BY_HAND: "5", CODE: "1,5"})
    assert page.tab.locator("#progress").inner_text() == "1 of 2 marked"  # 5 is more than 4
    page.type("102", {BY_HAND: "1"})
    page.tab.reload()
    page.save()
    assert serious_violations(page.tab, "body") == []
    assert row_of("101", "week-marked.csv")["comment"] == "'" + MARKS["comment"]

    instructor.run("gradebook", "week-marked.csv")
    page.open("week-marked-feedback/roebob-102-feedback.html")
    assert page.tab.locator("h1").inner_text() == "2.5 of 20 points"
    page.open("week-marked-feedback/leeann-101-feedback.html")
    assert page.tab.locator("h1, h2").all_inner_texts()[:2] == ["11 of 20 points", "Adjustment: −1.5"]
    assert page.tab.locator(".text").all_inner_texts() == ["A day late.", MARKS["comment"]]
    assert "zero slope" not in page.tab.content() and page.tab.locator("script, input").count() == 0


def test_the_failed_checks_are_still_listed_when_the_code_is_given_other_points(instructor, page):
    page.type("101", {CODE: "12", BY_HAND: "0"})
    page.save()
    instructor.run("gradebook", "week-marked.csv")
    feedback = Path("week-marked-feedback/leeann-101-feedback.html").read_text("utf-8")
    assert "12 of 16" in feedback and "replace the 9" in feedback and feedback.count("It is wrong.") == 2

    instructor.run("grade", instructor.assignment, "-o", "week-marked.csv", "--update")
    page.open()
    page.type("101", {CODE: ""})
    page.save()
    assert [row_of("101", "week-marked.csv")[column] for column in (CODE, "q2 (of 6)")] == ["9", "6"]


@pytest.mark.parametrize("option", ["--update", "--overwrite"])
def test_unsaved_marks_follow_a_resubmission_and_count_only_for_the_same_answer(instructor, page, option):
    page.type("101", MARKS)
    page.type("102", MARKS)
    instructor.grade(
        {ANN_AGAIN: notebook("It dips.", THIRTEEN), "roebob_102_78_w.ipynb": notebook("Now I see.")}, option
    )
    page.open()
    assert page.shown("101", *MARKS) == list(MARKS.values())
    assert page.shown("102", *MARKS) == ["", ""]
    assert "For an earlier submission (points for q5): 3.5" in page.section("102").inner_text()
    page.type("102", {BY_HAND: "4"})
    page.save()
    saved = row_of("102", "week-marked.csv")
    assert saved[BY_HAND] == "4" and "3.5" in saved["earlier marks"] and MARKS["comment"] in saved["earlier marks"]


def test_unsaved_points_for_the_code_give_way_to_those_of_new_code(instructor, page):
    page.type("101", {CODE: "5"})
    instructor.update({ANN_AGAIN: notebook("It dips.", THIRTEEN)})
    page.open()
    page.save()
    saved = row_of("101", "week-marked.csv")
    assert (saved[CODE], saved["earlier marks"]) == ("13", "For an earlier submission (points for the code): 5")


def test_unsaved_marks_survive_regrading_a_folder_as_a_zip_file(instructor, new_browser):
    files = {"ann.ipynb": notebook("Mine."), "bob.ipynb": notebook("Mine.")}
    instructor.grade(files)
    page = MarkingPage(new_browser())
    page.type("ann", MARKS)
    instructor.grade({f"week 1/{name}": content for name, content in files.items()}, "--overwrite")
    page.open()
    assert (page.shown("ann", BY_HAND), page.shown("bob", BY_HAND)) == (["3.5"], [""])


def test_another_browser_starts_from_the_saved_file(instructor, page, new_browser):
    page.type("101", MARKS)
    page.save()
    rows = [row | {"Tutor": "Kim"} for row in reversed(read_rows("week-marked.csv"))]
    write_rows(rows, "week-marked.csv", encoding="utf-16", delimiter="\t", decimal=",")

    other = MarkingPage(new_browser())
    other.type("102", {BY_HAND: "1"})
    assert other.open_file("week-marked.csv") == ""
    other.tab.reload()
    assert other.shown("101", *MARKS) == ["3,5", MARKS["comment"]]
    other.save()
    assert [(row["id"], row[BY_HAND], row["Tutor"]) for row in read_rows("week-marked.csv")] == [
        ("102", "1", "Kim"),
        ("101", "3,5", "Kim"),
    ]

    instructor.update({"poecy_103_90_w.ipynb": notebook()}, output="week-marked.csv")
    for path in ("week-marking.html", "week-marked-marking.html"):
        third = MarkingPage(new_browser(), path)
        assert [third.shown(student, BY_HAND) for student in ("101", "102", "103")] == [["3.5"], ["1"], [""]]
    assert "other students" in third.open_file("week.csv")
    assert "other students" in third.open_file("week-marking.html")
    type_in("101", {"comment": "Très bien"}, "week-marked.csv", encoding="cp1252")
    assert "not in UTF-8" in third.open_file("week-marked.csv")


def test_what_is_typed_in_two_tabs_is_saved_from_either(page):
    second = MarkingPage(page.tab.context)
    page.type("101", {BY_HAND: "2"})
    second.type("102", {BY_HAND: "3"})
    page.tab.wait_for_function("() => localStorage.length === 2")
    page.save()
    assert [row[BY_HAND] for row in read_rows("week-marked.csv")] == ["2", "3"]


def test_the_browser_does_not_undo_what_was_later_changed_in_the_file(instructor, page):
    page.type("101", {BY_HAND: "2", "adjustment": "-4", "comment": "First."})
    page.save()
    page.type("101", {"comment": "Second, and not saved."})
    page.type("102", {BY_HAND: "1"})
    type_in("101", {BY_HAND: "4", "adjustment": ""}, "week-marked.csv")
    type_in("102", {BY_HAND: "3"}, "week-marked.csv")
    instructor.update(CLASS, output="week-marked.csv")
    page.open()
    assert page.shown("101", BY_HAND, "adjustment", "comment") == ["4", "", "Second, and not saved."]
    assert page.shown("102", BY_HAND) == ["3"]
    assert "the file has something else (points for q5): 1" in page.section("102").inner_text()


def test_the_page_works_where_storage_is_refused(instructor, new_browser):
    instructor.grade(CLASS)
    context = new_browser()
    context.add_init_script("Object.defineProperty(window, 'localStorage', { get() { throw new Error('Refused'); } })")
    page = MarkingPage(context)
    page.type("101", MARKS)
    page.save()
    assert row_of("101", "week-marked.csv")[BY_HAND] == "3.5"


def first_version_key(name, file, answer):
    return hashlib.sha256(json.dumps([NAME, name, file, {"q5": answer}, []]).encode()).hexdigest()[:16]


@pytest.mark.parametrize(("answer", "shown"), [("It dips.", "2"), ("It rises.", "")])
def test_marks_from_the_page_of_c2a96f0_outlast_a_resubmission(instructor, page, answer, shown):
    row = row_of("101")
    key = first_version_key("leeann", ANN, "It dips.")
    old_data = {"table": [list(row)[:16], list(row.values())[:16]], "name": "week-marked.csv", "keys": [key]}
    Path("week-marking.html").write_text(f'<script type="application/json" id="grades">{json.dumps(old_data)}</script>')
    page.tab.evaluate("(key) => localStorage.setItem(key, '2')", f"astrolib {key} {BY_HAND}")
    for _ in range(2):
        instructor.grade({ANN_AGAIN: notebook(answer)}, "--overwrite")
    page.open()
    assert page.shown("101", BY_HAND) == [shown]
    assert ("(points for q5): 2" in page.section("101").inner_text()) == (not shown)


def test_marks_from_the_page_of_c2a96f0_appear_where_it_read_the_submission_differently(instructor, new_browser):
    canvas = "वर्माअनिल_104_7_work.ipynb"
    instructor.grade({canvas: notebook("Yes."), "ann/a.ipynb": notebook("![](q5.png)"), "ann/q5.png": "png"})
    page = MarkingPage(new_browser())
    for key in [
        first_version_key(canvas.removesuffix(".ipynb"), canvas, "Yes."),
        first_version_key("ann/a", "ann/a.ipynb", "[a picture that is not in the notebook: q5.png]"),
    ]:
        page.tab.evaluate("(key) => localStorage.setItem(key, '2')", f"astrolib {key} {BY_HAND}")
    page.open()
    assert page.shown("104", BY_HAND) == page.shown("ann/a", BY_HAND) == ["2"]


def test_the_marker_and_the_student_see_markdown_formulas_and_photos(instructor, new_browser):
    photo = io.BytesIO()
    Image.new("RGB", (30, 20)).save(photo, "png")
    answer = "**So**\n\n| a | b |\n|---|---|\n| 1 | \\(\\cancel{x}\\) |\n\n"
    answer += "$$\\boldsymbol{u} \\label{eq1}$$\n\n![](img/q5.png)"
    files = {"ann/work.ipynb": notebook(answer), "ann/img/q5.png": photo.getvalue(), BOB: notebook(answer)}
    instructor.grade(files | {"roebob_102_52_q5.png": photo.getvalue()})
    instructor.update({"cy/work.ipynb": notebook("Late.")})  # the others' photos are now only in the stored work
    write_rows([row | {BY_HAND: "1"} for row in read_rows()], encoding="cp1252")
    Path("Downloads").mkdir()
    Path("week.csv").rename("Downloads/week.csv")
    instructor.run("gradebook", "Downloads/week.csv")

    def assert_rendered(answer):
        assert answer.locator("strong, td").count() == 3
        assert (answer.locator(".formula").count(), answer.locator(".bad-formula").count()) == (2, 0)
        assert answer.locator("img").evaluate("(image) => image.naturalWidth") == 30

    page = MarkingPage(new_browser())
    assert_rendered(page.section("ann/work").locator(".answer"))
    assert_rendered(page.section("102").locator(".answer"))
    page.open("Downloads/week-feedback/ann-work-feedback.html")
    assert_rendered(page.tab.locator(".answer"))

    returned = zipfile.ZipFile("Downloads/week-feedback.zip").read("student_102_51_feedback.ipynb").decode()
    shown = nbformat.reads(returned, 4).cells[0].outputs[0].data["text/html"]
    assert base64.b64encode(photo.getvalue()).decode() in shown and "\\cancel{x}" in shown

    Path("week-answers").rename("lost")
    assert "pictures of these students were not found" in instructor.run(
        "gradebook", "Downloads/week.csv", "--overwrite"
    )
