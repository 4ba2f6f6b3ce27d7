"""From the marking page to the platform's gradebook and the feedback. All the names and marks are synthetic."""

import csv
import io
import zipfile
from pathlib import Path

import nbformat
import openpyxl
import pytest
from accessibility import serious_violations

from astrobook.cli import main
from astrobook.course import handout
from astrobook.course.authoring import source
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.marking import pages
from astrobook.course.marking.tables import as_text, from_text
from astrobook.course.running.grading import Grader, Row
from astrobook.course.running.notebook import Writing
from astrobook.course.running.students import Student
from astrobook.sources import ROOT

HOSTILE = '=1+1 <script>alert(1)</script> <img src=x onerror="alert(2)"> $\\mmlToken{mi}[href="x"]{y}$ {{ 7 * 7 }}'
TITLES = "file,status,autograded (of 16),q1 (of 10),q2 (of 6),q3 answer,q3 by hand (of 4),notes,comment,student,id"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (11),Week 1 (12),Assignments Current Score,Final Score
,,,,,,Manual Posting,,
    Points Possible,,,,,20.00,20.00,(read only),(read only)
"Doe, Jane",101,007,jdoe,A,7.50,,75.00,75.00
"Müller, Zoë",102,008,zm,A,,,,
"Roe, Rick",103,009,rr,B,,,,
"Poe, Al",104,010,ap,B,,,,
"""
MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed,Last modified (grade)
Participant 101,Jane Doe,jdoe@example.org,Submitted,,20.00,Yes,-
Participant 102,Zoë Müller,zm@example.org,Submitted,,20.00,Yes,-
Participant 103,Rick Roe,rr@example.org,Submitted,,20.00,Yes,-
Participant 104,Al Poe,ap@example.org,No submission,,20.00,Yes,-
"""


def table(text):
    return list(csv.reader(io.StringIO(text)))


def grades(platform=CANVAS):
    def row(name, number, *cells):
        file = f"{name}_{number}_{'assignsubmission_file/' if platform is MOODLE else f'9{number}_'}work.ipynb"
        file = file if platform is MOODLE else file.replace(" ", "")
        return [file, "ok", *cells, name, str(number)]

    notes = "Skipped `input()`: EOFError.\nq2, hint: Is x updated?\nq2, equal rates (-2): The responses are wrong."
    return [
        TITLES.split(","),
        row("Jane Doe", 101, "14", "10", "4", as_text(HOSTILE), "3.5", notes, as_text(f"-1: {HOSTILE}")),
        row("Zoë Müller", 102, "0", "0", "0", "", "0", "", ""),
        row("Rick Roe", 103, "16", "10", "6", "Words", "", "", ""),
        row("No Body", 999, "16", "10", "6", "Words", "4", "", ""),
    ]


def save(path, rows, encoding="utf-8", delimiter=",", decimal=".", above=""):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
        return book.save(path)
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(above)
        for row in rows:
            cells = [cell.replace(".", decimal) if cell.replace(".", "").isdigit() else cell for cell in row]
            csv.writer(file, delimiter=delimiter).writerow(cells + [""] * bool(above))


@pytest.fixture
def fill(tmp_path, monkeypatch, capsys):
    """Runs the command, and returns the filled gradebook (None if it fails) with all that was printed."""
    monkeypatch.chdir(tmp_path)

    def run(marks, export, *options, suffix=".csv", **form):
        save(Path(f"marks{suffix}"), marks, **form)
        save(Path(f"export{suffix}"), table(export), **form)
        status = main(["gradebook", f"marks{suffix}", f"export{suffix}", *options])
        return None if status else table(Path("marks-upload.csv").read_text("utf-8-sig")), "".join(capsys.readouterr())

    return run


def column(rows, k):
    return [row[k] for row in rows[-4:]]


@pytest.mark.parametrize(("export", "k"), [(CANVAS, 6), (MOODLE, 4)], ids=["Canvas", "Moodle"])
def test_only_the_totals_change_and_everyone_else_is_listed(fill, export, k):
    filled, printed = fill(grades(export), export)
    expected = table(export)
    expected[-4][k], expected[-3][k] = "17.50", "0.00"
    assert filled == expected
    lines = printed.splitlines()
    for reason, number in [("Not matched", "(999)"), ("Not fully marked", "(103)"), ("In the gradebook, but", "(104)")]:
        assert number in lines[next(n for n, line in enumerate(lines) if line.startswith(reason)) + 1]


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "cp1252", "delimiter": ";", "decimal": ","},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "utf-8-sig", "delimiter": ";", "above": "sep=;\r\nTable 1;;\r\n;;\r\n"},
        {"suffix": ".xlsx"},
    ],
    ids=str,
)
@pytest.mark.parametrize(("export", "k"), [(CANVAS, 6), (MOODLE, 4)], ids=["Canvas", "Moodle"])
def test_files_that_went_through_a_spreadsheet(fill, export, k, form):
    header, *rows = [row[::-1] for row in grades(export)]
    filled, _ = fill([header, *rows[::-1]], export, **form)
    assert column(filled, k) == ["17.50", "0.00", "", ""]
    assert "Müller" in "".join(filled[-3])


def test_moodle_in_another_language_and_with_anonymous_students(fill):
    german = "Kennung,Name,E-Mail,Status,Bewertung,Bestwertung,Änderbar,Geändert\n" + MOODLE.partition("\n")[2]
    assert column(fill(grades(MOODLE), german.replace("Participant ", "Teilnehmer/in"))[0], 4)[0] == "17.50"
    blind = "\n".join(",".join(row[:1] + row[3:]) for row in table(MOODLE))
    marks = [[cell.replace("Jane Doe", "Participant") for cell in row] for row in grades(MOODLE)]
    assert column(fill(marks, blind, "--overwrite")[0], 2)[0] == "17.50"


def test_moodles_columns_in_any_order_with_a_total_below(fill):
    export = "".join(",".join(row[::-1]) + "\n" for row in table(MOODLE)) + ",,80,,,,,Total"
    assert [row[3] for row in fill(grades(MOODLE), export)[0]] == ["Grade", "17.50", "0.00", "", "", ""]


def test_a_moodle_group_is_not_taken_for_the_student_with_its_number(fill):
    marks = [[cell.replace("Jane Doe", "Team A") for cell in row] for row in grades(MOODLE)]
    assert column(fill(marks, MOODLE)[0], 4) == ["", "0.00", "", ""]


def test_files_with_no_number_are_matched_by_name_or_login_as_are_the_grades_of_version_1(fill):
    marks = [row[:8] for row in grades()]
    marks[1][0], marks[2][0], marks[4][0] = "jane_doe.ipynb", "ZM/week 1.ipynb", "poeal_104_7_work.ipynb"
    assert column(fill(marks, CANVAS)[0], 6) == ["17.50", "0.00", "", "20.00"]
    namesake = CANVAS.replace("Roe, Rick", "Doe, Jane")
    assert column(fill(marks, namesake, "--overwrite")[0], 6) == ["", "0.00", "", "20.00"]


def test_grades_that_are_there_already_are_kept_unless_asked(fill):
    export = CANVAS.replace("7.50,,", "7.50,12.00,").replace("zm,A,,", "zm,A,,EX").replace("104", "999")
    assert "--column must name" in fill(grades(), export)[1]
    assert column(fill(grades(), export, "--column", "week")[0], 6) == ["12.00", "EX", "", "20.00"]
    assert "marks-upload.csv exists" in fill(grades(), export, "--column", "week", "--regrade")[1]
    filled, _ = fill(grades(), export, "--column", "12", "--regrade", "--overwrite")
    assert column(filled, 6) == ["17.50", "EX", "", "20.00"]


def test_another_maximum_needs_scale(fill):
    export = MOODLE.replace("20.00", "100.00")
    assert "--scale" in fill(grades(MOODLE), export)[1]
    assert column(fill(grades(MOODLE), export, "--scale")[0], 4)[0] == "87.50"


@pytest.mark.parametrize(
    ("k", "cell", "message"),
    [
        (6, "5", "for Jane Doe, 'q3 by hand (of 4)' must be empty or a number from 0 to 4; got '5'"),
        (6, "03. May", "got '03. May'"),
        (6, "nan", "got 'nan'"),
        (4, "6", "add up to 16, but 'autograded' is 14"),
    ],
)
def test_a_slip_in_the_marks_is_refused_and_nothing_is_written(fill, k, cell, message):
    marks = grades()
    marks[1][k] = cell
    assert message in fill(marks, CANVAS)[1]
    assert sorted(path.name for path in Path().iterdir()) == ["export.csv", "marks.csv"]


def test_the_wrong_files_are_refused(fill):
    assert "must be the grades that" in fill(table(CANVAS), CANVAS)[1]
    assert "must be Canvas's gradebook export or Moodle's" in fill(grades(), "name,points\nJane,3")[1]
    assert "No grade could be entered" in fill(grades(), CANVAS.replace('",10', '",20'))[1]


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@x", "\t=A1", "\r=A1", " =A1", "＝A1"])
def test_formulas_stay_text(text):
    assert (as_text(text), from_text(as_text(text))) == (f"'{text}", text)


def test_feedback_is_named_as_the_platforms_return_it(fill):
    fill(grades(MOODLE), MOODLE)
    assert "student_101_assignsubmission_file_feedback.html" in zipfile.ZipFile("marks-feedback.zip").namelist()
    marks = grades()
    marks.append([*marks[1][:-2], "../Copy", "104"])  # a row copied for a partner
    fill(marks, CANVAS, "--overwrite")
    with zipfile.ZipFile("marks-feedback.zip") as archive:
        assert archive.namelist() == [f"student_{n}_9{n}_feedback.ipynb" for n in (101, 102, 999)]
        returned = nbformat.reads(archive.read(archive.namelist()[0]).decode(), 4)
    assert "17.5 of 20" in returned.cells[0].outputs[0].data["text/html"]
    assert Path("marks-feedback/copy-104-feedback.html").is_file()


def test_a_feedback_page_explains_the_marks_and_shows_text_as_text(fill, browser):
    fill(grades(), CANVAS)
    tab = browser.new_page()
    tab.goto(Path("marks-feedback/jane-doe-101-feedback.html").resolve().as_uri())
    assert tab.locator("h1, h2").all_inner_texts()[:4] == [
        "17.5 of 20 points",
        "From your marker",
        "Question 1: 10 of 10",
        "Question 2: 4 of 6",
    ]
    assert tab.locator(".text").all_inner_texts() == [f"-1: {HOSTILE}", HOSTILE]
    assert tab.locator("li").all_inner_texts()[:2] == [
        "Hint. Is x updated?",
        "Equal rates (−2). The responses are wrong.",
    ]
    assert tab.locator("script, img").count() == 0
    tab.close()


def test_a_marker_works_beside_the_rubric_and_saves_a_file_that_fills_the_gradebook(browser, tmp_path):
    (assignment,) = source.read_all(ROOT / "book" / "assignments")[:1]
    handout.write(assignment, tmp_path)
    scores = {"q1": 3, "q2": 6, "q3": 4, "q4": 0}
    rows = [
        Row(
            "ok", "a.ipynb", [], scores, writing=Writing({"q5": f"</script>{HOSTILE}"}), student=Student("Jane", "101")
        ),
        Row("timed out", "b.ipynb", ["It was stopped."], doubts=["Timed out."], student=Student("Zoë", "102")),
    ]
    page = pages.marking_page(Grader(Autograder.read(tmp_path), 1, 1), rows, [], Path("week.csv"))
    (tmp_path / "page.html").write_text(page, encoding="utf-8")

    tab, errors = browser.new_page(bypass_csp=True), []  # so that escaping alone must keep text inert
    tab.on("pageerror", lambda error: errors.append(error))
    tab.goto((tmp_path / "page.html").as_uri())
    tab.locator("aside mjx-container").first.wait_for()
    assert "zero slope at first" in tab.locator("aside").inner_text()
    assert tab.locator("main :is(a, img, script, [href='x'])").count() == 0
    for field, value in zip(tab.locator("input, textarea").all(), ["2.5", '=Good "try"', "9", "5", ""], strict=True):
        field.fill(value)
    assert tab.locator("#progress").inner_text() == "1 of 2 marked"  # 5 is more than 4
    tab.locator("input").last.fill("1")
    tab.on("dialog", lambda dialog: dialog.accept())
    tab.reload()
    with tab.expect_download() as saved:
        tab.click("#save")
    saved.value.save_as(marked := tmp_path / saved.value.suggested_filename)
    assert errors == [] and serious_violations(tab, "body") == []
    tab.close()

    (tmp_path / "export.csv").write_text(CANVAS, encoding="utf-8")
    assert main(["gradebook", str(marked), str(tmp_path / "export.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    assert column(table((tmp_path / "out.csv").read_text("utf-8-sig")), 6) == ["15.50", "10.00", "", ""]
    assert table(marked.read_text("utf-8-sig"))[1][10] == '\'=Good "try"'
    feedback = (tmp_path / "week-marked-feedback" / "jane-101-feedback.html").read_text("utf-8")
    assert "zero slope" not in feedback and "Good" in feedback
