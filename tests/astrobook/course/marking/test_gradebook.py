"""From the grades to the platform's gradebook and the feedback. All the names and marks are synthetic."""

import csv
import io
import zipfile
from pathlib import Path

import nbformat
import openpyxl
import pytest
from classroom import listed_under

from astrobook.cli import main
from astrobook.course.marking.tables import as_text, from_text

pytestmark = pytest.mark.usefixtures("quick_assignment")  # for its renderer

HOSTILE = '=1+1 <script>alert(1)</script> <img src=x onerror="alert(2)"> {{ 7 * 7 }}'
TITLES = "file,status,autograded (of 16),q1 (of 10),q2 (of 6),q3 answer,q3 by hand (of 4),notes,comment,student,id"
ASSIGNMENT = "1-two-step-synapse"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (11),Assignment 1 (12),Assignments Current Score,Final Score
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
        return [file, "ok", *cells, name, str(number), ASSIGNMENT]

    notes = "Skipped `input()`: EOFError.\nq2, hint: Is x updated?\nq2, equal rates (-2): The responses are wrong."
    return [
        [*TITLES.split(","), "assignment"],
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
    assert column(fill(marks, CANVAS, "--column", "12")[0], 6) == ["17.50", "0.00", "", "20.00"]
    namesake = CANVAS.replace("Roe, Rick", "Doe, Jane")
    assert column(fill(marks, namesake, "--column", "12", "--overwrite")[0], 6) == ["", "0.00", "", "20.00"]


def one_student(**cells):
    """Jane's row, which has a total of 17.5, with some cells changed or added."""
    titles, row = grades()[:2]
    changed = dict(zip(titles, row, strict=True)) | cells
    return [list(changed), list(changed.values())]


def canvas(*titles):
    """An export with Jane in it, and empty columns that are all worth 20 points."""
    header = ",".join(f"{title} ({900 + k})" for k, title in enumerate(titles))
    return f"Student,ID,Section,{header}\nPoints Possible,,{',20' * len(titles)}\nJane Doe,101,A{',' * len(titles)}\n"


@pytest.mark.parametrize(
    ("titles", "options", "chosen"),
    [
        (["Assignment 2", "Assignment 1", "Assignment 10"], [], 1),
        (["Quiz", "The two-step synapse"], [], 1),
        (["Homework"], [], 0),
        (["Week 01"], [], 0),
        (["Assignment 2"], [], None),
        (["Week 1", "Week 2"], [], None),
        (["Assignment 1", "Assignment 1 (resit)"], [], None),
        (["Assignment 1", "Assignment 3: two-step synapse"], [], None),
        (["Week 10", "Week 11"], ["--column", "Week 1"], None),
        (["Week 10", "Week 1 homework"], ["--column", "week 1"], 1),
        (["Assignment 1", "Assignment 2"], ["--column", "assignment 2"], 1),
    ],
)
def test_a_column_is_chosen_by_its_name_or_not_at_all(fill, titles, options, chosen):
    filled, printed = fill(one_student(), canvas(*titles), *options)
    if chosen is None:
        assert filled is None and "--column must name" in printed
    else:
        assert filled[-1][3:].index("17.50") == chosen


def test_a_late_mark_does_not_go_into_the_next_assignments_empty_column(fill):
    export = canvas("Week 1", "Week 2") + "Al Poe,104,A,17.00,\n"
    assert "--column must name" in fill(one_student(), export)[1]


@pytest.mark.parametrize(
    "cells",
    [
        {"file": "goneguy_007_5_work.ipynb", "student": "goneguy", "id": "007"},  # Jane's number in the university
        {"file": "hw_101_5_guy.ipynb", "student": "hw", "id": "101"},  # which only looks like Canvas's
        {"file": "007/work.ipynb", "student": "007/work", "id": ""},
        {"file": "guy.ipynb", "student": "guy", "id": "102"},  # one student's id, and another's login
    ],
)
def test_a_mark_goes_to_nobody_by_a_coincidence_of_numbers(fill, cells):
    filled, printed = fill(one_student(**cells), CANVAS.replace(",rr,", ",102,"))
    assert filled is None and len(listed_under("Not matched", printed)) == 1


def test_a_match_that_no_name_confirms_is_shown(fill):
    filled, printed = fill(one_student(id="008"), CANVAS)
    assert column(filled, 6) == ["", "17.50", "", ""]
    assert listed_under("Matched by a login", printed) == ["Jane Doe (008) is Müller, Zoë (102)"]


APPEALED = CANVAS.replace("7.50,,", "7.50,19.00,").replace("zm,A,,", "zm,A,,3.00")


def uploaded():
    path = Path("marks-feedback.zip")
    return [name.split("_")[1] for name in zipfile.ZipFile(path).namelist()] if path.exists() else []


def test_every_grade_that_a_regrade_changes_is_listed(fill):
    filled, printed = fill(grades(), APPEALED, "--regrade")
    assert column(filled, 6)[:2] == ["17.50", "0.00"]
    assert listed_under("Grades in the gradebook that this upload changes", printed) == [
        "Doe, Jane (101): from 19.00 to 17.50",
        "Müller, Zoë (102): from 3.00 to 0.00",
    ]


@pytest.mark.parametrize("name", ["102", "zm", "zoe muller"])
def test_one_student_is_regraded_alone(fill, name):
    filled, _ = fill(grades(), APPEALED, "--regrade", "--student", name)
    assert (column(filled, 6)[:2], uploaded()) == (["19.00", "0.00"], ["102"])
    assert "got 'zoe': nobody" in fill(grades(), APPEALED, "--student", "zoe")[1]


@pytest.mark.parametrize("present", ["19.00", "EX", "N/A"])
def test_no_feedback_contradicts_a_grade_that_the_gradebook_keeps(fill, present):
    fill(grades(), CANVAS)
    export = CANVAS.replace("7.50,,", f"7.50,{present},")
    assert "marks-upload.csv exists" in fill(grades(), export)[1]
    filled, printed = fill(grades(), export, "--overwrite")
    assert (column(filled, 6)[0], uploaded()) == (present, ["102"])
    assert listed_under("The gradebook will not hold", printed) == ["Jane Doe (101)"]
    page = Path("marks-feedback/jane-doe-101-feedback.html").read_text("utf-8")
    assert "See the gradebook" in page and "17.5" not in page.partition("<main")[2]


def test_two_rows_of_one_student_must_agree_even_if_one_is_unmarked(fill):
    marks = grades()
    marks.append([*marks[1][:6], "", *marks[1][7:]])
    filled, printed = fill(marks, CANVAS)
    assert (column(filled, 6)[0], uploaded()) == ("", ["102"])
    assert listed_under("In several rows", printed) == ["Doe, Jane (101)"]


@pytest.mark.parametrize(("file", "name"), [("d?e?ane", "Dőe, Łane"), ("???", "王, 小明"), ("वर्माअनिल", "वर्मा, अनिल")])
def test_a_name_in_any_script_gets_its_feedback_even_after_a_spreadsheet_has_garbled_it(fill, file, name):
    fill(one_student(file=f"{file}_101_5_work.ipynb", student=file), CANVAS.replace("Doe, Jane", name))
    assert uploaded() == ["101"]
    assert "?" in file or Path(f"marks-feedback/{file}-101-feedback.html").exists()


@pytest.mark.parametrize(
    ("adjustment", "total"), [("-4", "13.50"), ("'-1,5", "16.00"), ("+3", "20.50"), ("-20", "0.00")]
)
def test_the_adjustment_counts(fill, adjustment, total):
    assert column(fill(one_student(Adjustment=adjustment), CANVAS)[0], 6)[0] == total


def test_other_added_columns_do_not_count_and_are_named(fill):
    filled, printed = fill(one_student(Penalty="-4", Total="13.5", Unused=""), CANVAS)
    assert column(filled, 6)[0] == "17.50"
    assert listed_under("These columns do not count", printed) == ["Penalty", "Total"]


def test_moodles_late_draft_and_locked_rows_are_listed_with_the_order_of_the_uploads(fill):
    marks = grades(MOODLE)
    marks[3][6] = "2"
    export = MOODLE.replace("jdoe@example.org,Submitted", "jdoe@example.org,Submitted for grading - 5 hours late")
    export = export.replace("zm@example.org,Submitted", "zm@example.org,Draft (not submitted)")
    export = export.replace("rr@example.org,Submitted,,20.00,Yes", "rr@example.org,Submitted,,20.00,No")
    filled, printed = fill(marks, export)
    assert (column(filled, 4), uploaded()) == (["17.50", "0.00", "", ""], ["101", "102"])
    for heading, student in [("Late", "(101)"), ("Entered, although", "(102)"), ("Locked", "(103)")]:
        assert [student in line for line in listed_under(heading, printed)] == [True]
    assert "Upload marks-upload.csv first, and the feedback afterwards" in printed


def test_a_total_that_moodle_would_skip_is_not_counted_as_entered(fill):
    marks = [[*row, cell] for row, cell in zip(grades(MOODLE), ["adjustment", "3", "", "", ""], strict=True)]
    filled, printed = fill(marks, MOODLE)
    assert (column(filled, 4)[0], listed_under("Above the maximum", printed)) == ("", ["Jane Doe (101)"])


FRENCH = """\
Identifiant,Nom complet,Statut,Note,Note maximale,Modifiable,Modifié (travail),Modifié (note)
Participant 101,Jane Doe,Remis - Noté,"8,50","20,00",Oui,"lundi 5 octobre 2026, 21:12","mardi 6 octobre 2026, 09:30"
Participant 102,Zoë Müller,Remis,,"20,00",Oui,"lundi 5 octobre 2026, 21:12",-
Participant 103,Rick Roe,Remis,,"20,00",Non,"lundi 5 octobre 2026, 21:12",-
"""


def graded_on(date):
    return MOODLE.replace("Submitted,,20.00,Yes,-", f'Submitted,8.50,20.00,Yes,"{date}"', 1)


@pytest.mark.parametrize(
    ("export", "skipped"),
    [(FRENCH, True), (graded_on("06/10/2026 09:30"), True), (graded_on("Tuesday, 6 October 2026, 9:30 AM"), False)],
)
def test_a_date_that_moodle_cannot_read_back_is_met_with_the_box_to_tick(fill, export, skipped):
    printed = fill(grades(MOODLE), export, "--regrade")[1]
    assert listed_under("Moodle cannot read the dates", printed) == ["Jane Doe (101)"] * skipped
    assert ("tick 'Allow updating records" in printed) == skipped


def test_a_locked_row_and_an_unusual_status_are_noticed_in_another_language(fill):
    marks = grades(MOODLE)
    marks[3][6] = "2"
    printed = fill(marks, FRENCH, "--regrade")[1]
    assert listed_under("Locked", printed) == ["Rick Roe (103)"]
    assert listed_under("Entered, with an unusual status", printed) == ["Jane Doe (101): Remis - Noté"]


def test_with_no_export_an_unmarked_student_is_listed(instructor):
    save(Path("marks.csv"), grades())
    assert listed_under("Not fully marked", instructor.run("gradebook", "marks.csv")) == ["Rick Roe (103)"]


def test_overwrite_keeps_whatever_was_edited_by_hand(fill):
    fill(grades(), CANVAS)
    for path in (Path("marks-upload.csv"), Path("marks-feedback/jane-doe-101-feedback.html")):
        path.write_bytes(path.read_bytes().replace(b"17.5", b"18.5"))
    with zipfile.ZipFile("marks-feedback.zip", "a") as archive:
        archive.writestr("mine.txt", "18.5")
    fill(grades(), CANVAS, "--overwrite")
    backups = [path for path in Path().rglob("*-backup-1.*") if b"18.5" in path.read_bytes()]
    assert len(backups) == len(list(Path().rglob("*-backup-*.*"))) == 3


def test_the_grades_are_found_among_the_sheets_of_a_workbook(instructor):
    save(Path("marks.xlsx"), grades())
    book = openpyxl.load_workbook("marks.xlsx")
    book.create_sheet("Statistics", 0).append(["mean", 12.5])
    book.save("marks.xlsx")
    assert "Wrote 4 feedback" in instructor.run("gradebook", "marks.xlsx")
    book.copy_worksheet(book.worksheets[1])
    book.save("marks.xlsx")
    assert "must have one sheet with the grades" in instructor.run("gradebook", "marks.xlsx", status=1)


@pytest.mark.parametrize("content", [b"\x01\x02\x03binary", b"PK\x03\x04 torn"])
def test_a_file_that_is_no_table_gets_no_advice_about_recordings(instructor, content):
    Path("marks.csv").write_bytes(content)
    printed = instructor.run("gradebook", "marks.csv", status=1)
    assert printed.endswith(". It must be a CSV file or an xlsx workbook.\n") and "Save it" not in printed


def test_another_maximum_needs_scale(fill):
    export = MOODLE.replace("20.00", "100.00")
    assert "--scale" in fill(grades(MOODLE), export)[1]
    assert column(fill(grades(MOODLE), export, "--scale")[0], 4)[0] == "87.50"
    assert "counts as 87.5 of 100" in Path("marks-feedback/jane-doe-101-feedback.html").read_text("utf-8")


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
    marks.append([*marks[1][:-3], "../Copy", "104", ASSIGNMENT])  # a row copied for a partner
    fill(marks, CANVAS, "--overwrite")
    with zipfile.ZipFile("marks-feedback.zip") as archive:
        assert archive.namelist() == [f"student_{n}_9{n}_feedback.ipynb" for n in (101, 102)]
        returned = nbformat.reads(archive.read(archive.namelist()[0]).decode(), 4)
    assert "17.5 of 20" in returned.cells[0].outputs[0].data["text/html"]
    assert Path("marks-feedback/copy-104-feedback.html").is_file()


def test_a_feedback_page_explains_the_marks_and_shows_a_comment_as_text(fill, tab):
    fill(grades(), CANVAS)
    tab.goto(Path("marks-feedback/jane-doe-101-feedback.html").resolve().as_uri())
    assert tab.locator("h1, h2").all_inner_texts()[:4] == [
        "17.5 of 20 points",
        "From your marker",
        "Question 1: 10 of 10",
        "Question 2: 4 of 6",
    ]
    assert tab.locator(".text").all_inner_texts() == [f"-1: {HOSTILE}"]
    assert tab.locator("li").all_inner_texts()[:2] == [
        "Hint. Is x updated?",
        "Equal rates (−2). The responses are wrong.",
    ]
    assert tab.locator("script, img").count() == 0
