"""The grades file as the record of a term. All the names and marks are synthetic."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from classroom import BY_HAND, CODE, WORTH, listed_under, notebook, read_rows, row_of, type_in, write_rows

from astrobook.course.running.grading import Grader, Row
from astrobook.sources import ROOT

ANN, BOB = "leeann_101_50_work.ipynb", "roebob_102_51_work.ipynb"
ANN_AGAIN = "leeann_101_77_work-1.ipynb"
NINE, THIRTEEN = (3, 6, 0, 0), (3, 6, 4, 0)
MARKS = {BY_HAND: "3.5", "comment": "Good."}
QUESTIONS_EMPTIED = dict.fromkeys(["q1 (of 3)", "q2 (of 6)", "q3 (of 4)", "q4 (of 3)"], "")


@pytest.fixture
def marked(instructor):
    """An instructor who has graded two students, and marked Ann."""
    instructor.grade({ANN: notebook("Ω falls.", NINE), BOB: notebook("No idea.")})
    type_in("101", MARKS)
    return instructor


def typed(student, path="week.csv"):
    return {column: row_of(student, path)[column] for column in MARKS}


def as_version(last_column):
    """Cut the file down to the columns that an earlier release wrote."""
    titles = list(read_rows()[0])
    write_rows([{title: row[title] for title in titles[: titles.index(last_column) + 1]} for row in read_rows()])
    shutil.rmtree("week-answers")


def test_a_late_batch_is_added_and_leaves_the_other_rows_as_they_were(marked):
    before = read_rows()
    printed = marked.update({"poecy_LATE_103_90_work.ipynb": notebook(points=THIRTEEN)})
    assert read_rows()[:2] == before
    assert (row_of("103")[CODE], row_of("103")["late"]) == ("13", "late")
    assert listed_under("Added", printed) == ["poecy (103): 13 for the code"]
    assert "No mark that was already in the file has changed" in printed
    assert "<p>Ω falls.</p>" in Path("week-marking.html").read_text("utf-8")


def test_marks_stay_with_an_unchanged_answer_and_each_change_is_printed(marked):
    type_in("101", {"adjustment": "-2", "reason for adjustment": "Late."})
    printed = marked.update({ANN_AGAIN: notebook("Ω  falls.\n", THIRTEEN)})
    row = row_of("101")
    assert (typed("101"), row["file"], row["adjustment"], row["earlier marks"]) == (MARKS, ANN_AGAIN, "-2", "")
    assert listed_under("Marks that changed", printed) == [
        "leeann (101): code from 9 to 13, q3 from 0 to 4, total from 10.5 to 14.5"
    ]


PHOTO = {"source": "![](attachment:a.png)"}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({ANN: notebook("α falls.")}, {ANN_AGAIN: notebook("β falls.")}),
        (
            {ANN: notebook(**PHOTO, attachments={"a.png": {"image/png": "AAAA"}})},
            {ANN_AGAIN: notebook(**PHOTO, attachments={"a.png": {"image/png": "BBBB"}})},
        ),
        (
            {ANN: notebook("See the file."), "leeann_101_52_a.pdf": "%PDF one"},
            {ANN_AGAIN: notebook("See the file."), "leeann_101_78_a.pdf": "%PDF two"},
        ),
        ({ANN: notebook("word " * 3000 + "yes")}, {ANN_AGAIN: notebook("word " * 3000 + "no")}),
    ],
    ids=["words", "photo", "document", "beyond the cell's limit"],
)
def test_the_mark_of_a_changed_answer_is_kept_in_sight_and_no_longer_counts(instructor, first, second):
    instructor.grade(first)
    type_in("101", MARKS)
    printed = instructor.update(second)
    assert typed("101") == {BY_HAND: "", "comment": ""}
    assert (
        row_of("101")["earlier marks"]
        == f"For the earlier answer, in {ANN}, q5 had 3.5 of 4, and the comment was: Good."
    )
    assert listed_under("Marks that changed", printed) == [
        "leeann (101): q5 from 3.5 to no mark, total from 19.5 to no mark"
    ]
    assert "has changed since you marked it" in row_of("101")["needs a look"]
    before = read_rows()
    instructor.update(second)
    assert read_rows() == before


def test_a_photo_that_is_uploaded_again_is_the_same_answer(instructor):
    instructor.grade({ANN: notebook(""), "leeann_101_52_q5.png": "png"})
    type_in("101", MARKS)
    instructor.update({ANN_AGAIN: notebook(""), "leeann_101_78_q5-1.png": "png"})
    assert typed("101") == MARKS


@pytest.mark.parametrize(
    "override", [{CODE: "5"} | QUESTIONS_EMPTIED, {CODE: "", "q2 (of 6)": "2"}], ids=["all", "one"]
)
@pytest.mark.parametrize(
    ("again", "counts", "doubt"),
    [
        ({ANN: notebook("Ω falls.", NINE)}, 5, None),
        ({ANN_AGAIN: notebook("Ω falls.", NINE, "tidied")}, 5, "The 5 that you gave the code still counts"),
        ({ANN_AGAIN: notebook("Ω falls.", THIRTEEN)}, 13, "The new code earns 13. That replaces the 5"),
    ],
    ids=["regraded", "same points", "new points"],
)
def test_points_that_a_person_gave_the_code(marked, override, again, counts, doubt):
    type_in("101", override)
    doubts = listed_under("These need a look", marked.update(again))
    assert [doubt in line for line in doubts] == ([True] if doubt else [])
    assert ("5 of 16" in row_of("101")["earlier marks"]) == (counts == 13)
    marked.run("gradebook", "week.csv")
    assert f"{counts + 3.5} of 20 points" in Path("week-feedback/leeann-101-feedback.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"leeann_101_12_draft.ipynb": notebook("Draft.", THIRTEEN)}, "it is older than"),
        ({ANN_AGAIN: "{"}, "could not be marked (unreadable)"),
        ({ANN_AGAIN: notebook("", (0, 0, 0, 0))}, "it earns no points"),
        ({"leeann_101_77_a.pdf": "%PDF", BOB: notebook("No idea.")}, "could not be marked (no notebook)"),
    ],
)
def test_an_older_or_empty_attempt_does_not_displace_marked_work(marked, files, reason):
    before = row_of("101")
    printed = marked.update(files)
    assert row_of("101") | {"needs a look": ""} == before
    assert reason in listed_under("These need a look", printed)[0]


@pytest.mark.parametrize(("status", "exit_status"), [("crashed", 1), ("other numbers", 0)])
def test_a_broken_machine_or_another_seeds_autograder_takes_no_points(marked, monkeypatch, status, exit_status):
    scores = dict.fromkeys(WORTH, 0)
    monkeypatch.setattr(Grader, "_run", lambda self, student, work: Row(status, work.file.name, ["Why."], scores))
    assert "was not counted" in marked.update({ANN: notebook("Ω falls.", NINE)}, status=exit_status)
    assert row_of("101")[CODE] == "9"


def test_a_total_made_with_other_numbers_is_pointed_out_until_it_is_graded_again(instructor, monkeypatch):
    def run(self, student, work):
        return Row("other numbers" if work.file.name == ANN else "ok", work.file.name, ["Why."], WORTH)

    files, heading = {ANN: notebook("Ω falls.", NINE), BOB: notebook("No idea.")}, "The totals of these students may"
    with monkeypatch.context() as patch:
        patch.setattr(Grader, "_run", run)
        instructor.grade(files)
    assert listed_under(heading, instructor.run("gradebook", "week.csv")) == ["leeann (101)"]
    instructor.update(files)
    assert listed_under(heading, instructor.run("gradebook", "week.csv", "--overwrite")) == []


def test_regrading_the_first_download_from_moodle_does_not_undo_a_resubmission(instructor):
    file = "Ann Lee_71_assignsubmission_file/work.ipynb"
    instructor.grade({file: notebook("First.", NINE)})
    instructor.update({file: notebook("Second.", THIRTEEN)})
    type_in("71", MARKS)
    assert "an earlier attempt" in instructor.update({file: notebook("First.", NINE)})
    assert (typed("71"), row_of("71")[CODE]) == (MARKS, "13")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ann.ipynb", "week 1/ann.ipynb"),
        ("class/ann/work.ipynb", "ann/work.ipynb"),
        ("ann.ipynb", "ann (1).ipynb"),
        ("ann/draft.ipynb", "ann/final.ipynb"),
        ("zoe\u0308.ipynb", "zoë.ipynb.json"),
        (ANN, f"submissions/{ANN}"),
        (ANN, "kimann_101_77_other.ipynb"),
        ("Participant_71_assignsubmission_file/a.ipynb", "Ann Lee_71_assignsubmission_file_a.ipynb"),
    ],
)
def test_marks_follow_the_student_when_the_file_has_another_name(instructor, first, second):
    instructor.grade({first: notebook("Mine."), "other/cy.ipynb": notebook("Cy's.")})
    write_rows([row | MARKS if row["file"] == first else row for row in read_rows()])
    instructor.update({second: notebook("Mine.")})
    assert {row["file"]: row[BY_HAND] for row in read_rows()} == {second: "3.5", "other/cy.ipynb": ""}


@pytest.mark.parametrize(
    ("first", "second", "answer"),
    [
        ("ann/work.ipynb", "bob/work.ipynb", "Mine."),
        ("student-1.ipynb", "student-2.ipynb", "Mine."),
        ("ann/work.ipynb", "work.ipynb", "Someone else's."),
        ("hw_1_2_ann.ipynb", "hw_1_2_bob.ipynb", "Mine."),
        ("ann_1_2026_hw.ipynb", "bob_1_2026_hw.ipynb", "Someone else's."),
        ("Ann Lee_71_assignsubmission_file/a.ipynb", "Team Blue_71_assignsubmission_file/a.ipynb", "Ours."),
    ],
)
def test_a_coincidence_gives_a_new_row_and_a_question(instructor, first, second, answer):
    instructor.grade({first: notebook("Mine.")})
    write_rows([row | MARKS for row in read_rows()])
    printed = instructor.update({second: notebook(answer)})
    assert {row["file"]: row[BY_HAND] for row in read_rows()} == {first: "3.5", second: ""}
    assert "may be the same student as" in listed_under("These need a look", printed)[0]


def test_an_id_that_was_typed_is_not_taken_for_another_students_number(instructor):
    instructor.grade({"ann.ipynb": notebook("Mine.")})
    type_in("ann", MARKS | {"id": "102"})
    instructor.update({BOB: notebook("Bob's."), "ann.ipynb": notebook("Mine.", NINE)})
    assert [(row["student"], row["id"], row[BY_HAND], row[CODE]) for row in read_rows()] == [
        ("ann", "102", "3.5", "9"),
        ("roebob", "102", "", "16"),
    ]


def test_a_row_copied_for_a_partner_follows_the_groups_work_and_keeps_its_own_marks(marked):
    write_rows([*read_rows(), row_of("101") | {"id": "104", "student": "Di Poe", BY_HAND: "2"}])
    marked.update({ANN_AGAIN: notebook("Ω falls.", THIRTEEN)})
    assert [(row_of(n)["student"], row_of(n)[CODE], row_of(n)[BY_HAND]) for n in ("101", "104")] == [
        ("leeann", "13", "3.5"),
        ("Di Poe", "13", "2"),
    ]


def test_whatever_else_a_person_added_to_the_file_is_kept(marked):
    type_in("101", {"notes": row_of("101")["notes"] + "\nSpoke to her on Monday.", "Tutor": "=A1", "": "no title"})
    write_rows([*read_rows(), {BY_HAND: "mean 3.5"}], delimiter=";")
    Path("week.csv").write_bytes(b"sep=;\r\nAutumn term\r\n" + Path("week.csv").read_bytes())
    marked.update({ANN_AGAIN: notebook("Ω falls.", THIRTEEN)})
    title, _, table = Path("week.csv").read_bytes().partition(b"\r\n")
    Path("week.csv").write_bytes(table)
    assert title.decode("utf-8-sig") == '"Autumn term"'
    assert [row_of("101")[column] for column in ("Tutor", "", "earlier marks")] == [
        "=A1",
        "no title",
        "In the notes: Spoke to her on Monday.",
    ]
    assert read_rows()[-1][BY_HAND] == "mean 3.5"


@pytest.mark.parametrize("last_column", ["notes", "assignment"], ids=["version 1", "version 2"])
@pytest.mark.parametrize(("answer", "kept"), [("Ω falls.", "3.5"), ("Ω rises.", "")])
def test_the_grades_of_an_earlier_release_are_updated_even_after_a_save_as_cp1252(marked, last_column, answer, kept):
    type_in("102", {CODE: "7"} | QUESTIONS_EMPTIED)
    as_version(last_column)
    old_titles = list(read_rows()[0])
    write_rows(read_rows(), encoding="cp1252", delimiter=";", decimal=",")
    marked.update({ANN_AGAIN: notebook(answer, THIRTEEN), BOB: notebook("No idea.")})
    assert list(read_rows()[0])[: len(old_titles)] == old_titles
    assert [(row["id"], row[CODE], row[BY_HAND]) for row in read_rows()] == [("101", "13", kept), ("102", "7", "")]


def test_overwrite_keeps_a_backup_each_time(marked):
    for count, points in [(1, "3.5"), (2, "1")]:
        printed = marked.grade({ANN: notebook("Ω falls.")}, "--overwrite")
        assert f"kept as week-backup-{count}.csv" in printed
        assert (row_of("101")[BY_HAND], row_of("101", f"week-backup-{count}.csv")[BY_HAND]) == ("", points)
        type_in("101", {BY_HAND: "1"})


def test_marks_that_are_saved_while_the_notebooks_run_are_kept_and_so_is_an_interrupted_batch(marked, monkeypatch):
    grade = Grader.grade

    def interrupted(self, student):
        if student.id == "102":
            type_in("102", {BY_HAND: "1"})
            raise KeyboardInterrupt
        return grade(self, student)

    monkeypatch.setattr(Grader, "grade", interrupted)
    printed = marked.update({ANN_AGAIN: notebook("Ω falls.", THIRTEEN), BOB: notebook()}, status=130)
    assert "Only 1 of the 2" in printed
    assert [(row[CODE], row[BY_HAND]) for row in read_rows()] == [("13", "3.5"), ("16", "1")]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"assignment": "2-limiting-frequency"}, "must be the grades of 1-two-step-synapse"),
        ({BY_HAND: "03. May"}, "got '03. May'"),
        ({"adjustment": "-10%"}, "a number of points from -20 to 20; got '-10%'"),
        ({"Comment": "Twice."}, "only one column may have the title 'comment'"),
        ({"q6 (of 2)": ""}, "must have the columns of"),
    ],
)
def test_a_file_that_cannot_be_updated_is_left_alone(marked, cells, message):
    type_in("101", cells)
    before = Path("week.csv").read_bytes()
    assert message in marked.update({BOB: notebook()}, status=1)
    assert Path("week.csv").read_bytes() == before


def test_a_workbook_is_not_updated_as_it_would_lose_its_formulas(marked):
    openpyxl.Workbook().save("week.xlsx")
    assert "Save it as CSV" in marked.update({BOB: notebook()}, output="week.xlsx", status=1)


def test_updating_the_file_without_the_marks_is_pointed_out(marked):
    shutil.copy("week.csv", "week-marked.csv")
    assert "run again with -o week-marked.csv --update" in marked.update({BOB: notebook("No idea.")})


def test_the_commands_for_studying_alone_work_for_two_assignments_and_a_second_try(instructor, monkeypatch):
    def full_marks(self, student, work):
        return Row("ok", work.file.name, [], dict(self.autograder.checked))

    monkeypatch.setattr(Grader, "_run", full_marks)
    assert "(#studying-alone)" in (ROOT / "book" / "coursework.md").read_text(encoding="utf-8")
    page = (ROOT / "book" / "instructors.md").read_text(encoding="utf-8")
    section = page.split("(studying-alone)=\n")[1].split("\n## ")[0]
    make, *grade = [line.split()[1:] for line in section.splitlines() if line.startswith("astrolib ")]
    instructor.run(*make)
    Path("my-work").mkdir()
    for handed_out in Path("course").glob("*/student/*.ipynb"):
        shutil.copy(handed_out, "my-work")
    for command in grade * 2:
        instructor.run(*command)
    assert [[row["assignment"][0] for row in read_rows(f"assignment-{n}.csv")] for n in "12"] == [["1"], ["2"]]
