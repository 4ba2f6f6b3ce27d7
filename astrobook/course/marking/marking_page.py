"""The marker's page: every written answer beside the rubric. It is one file, which needs no network."""

import secrets
from pathlib import Path
from typing import Any

from astrobook.course.marking import browser_marks, columns, tally
from astrobook.course.marking.layouts import TEMPLATES
from astrobook.course.marking.marks import Marks
from astrobook.course.marking.record import Record
from astrobook.course.marking.rendering import Renderer
from astrobook.course.marking.saving import back_up, write_whole
from astrobook.course.running.archives import File
from astrobook.course.running.grading import Grader, Row
from astrobook.course.running.notebook import fingerprint
from astrobook.course.running.writing import ELSEWHERE

_MARKED = "-marked"


def path_for(grades: Path) -> Path:
    return grades.with_name(f"{grades.stem}-marking.html")


def saved_as(grades: Path) -> str:
    """The name of the file that the page saves."""
    return f"{grades.stem.removesuffix(_MARKED)}{_MARKED}.csv"


def is_marking_page(path: Path) -> bool:
    """Such a page only shows marks that are kept elsewhere, so it may be replaced."""
    return path.is_file() and b'<script type="application/json" id="grades">' in path.read_bytes()


def write(record: Record, grader: Grader, graded: list[Row], strays: list[File]) -> None:
    """Write the page of the record, in which ``graded`` are the rows that have just been run."""
    assignment = grader.autograder.name
    pages = [path_for(record.path)]
    # The page that saved week-1-marked.csv is renewed too. Or it would go on saving that file without the late work.
    first_page = path_for(record.path.with_stem(record.path.stem.removesuffix(_MARKED)))
    if first_page != pages[0] and is_marking_page(first_page) and assignment.encode() in first_page.read_bytes():
        pages.append(first_page)

    first_version: dict[str, Any] = {}
    for page in pages:
        first_version |= browser_marks.first_version_owners(page, assignment)
    by_work = {(marks.work.file, marks.work.notebook): marks for marks in record.students}
    for row in graded:
        if marks := by_work.get((row.file, row.notebook_fingerprint)):
            first_version[browser_marks.first_version_key(row, assignment)] = browser_marks.first_version_owner(marks)

    content = _render(record, grader, strays, first_version).encode(errors="backslashreplace")
    for page in pages:
        if page.exists() and not is_marking_page(page):
            print(f"The earlier {page} was kept as {back_up(page)}.")
        write_whole(page, content)


def _render(record: Record, grader: Grader, strays: list[File], first_version: dict[str, Any]) -> str:
    autograder = grader.autograder
    table = record.table()
    data = {
        "assignment": autograder.name,
        "edition": autograder.edition,
        "source": record.path.name,
        "savedAs": saved_as(record.path),
        "fingerprint": fingerprint(table),
        "above": record.above,
        "table": table,
        "students": _students(record.students),
        "firstVersion": first_version,
    }
    with Renderer() as renderer:
        return TEMPLATES.get_template("marking.html").render(
            data=data,
            written=autograder.written,
            prose=grader.prose,
            students=record.students,
            strays=strays,
            tally=tally.count(record.students, autograder, grader.prose["given"]),
            min_students=tally.MIN_STUDENTS,
            render=renderer.render,
            columns=columns,
            elsewhere=ELSEWHERE,
            nonce=secrets.token_hex(16),
        )


def _students(rows: list[Marks]) -> list[dict[str, Any]]:
    """What the page's script must know of each row."""
    return [
        {"key": key, "bases": browser_marks.bases(marks), "fromChecks": marks.from_checks}
        for key, marks in zip(browser_marks.student_keys(rows), rows, strict=True)
    ]
