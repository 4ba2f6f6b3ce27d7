"""One student's row of the grades: what the grader writes in it, and what its cells mean once a person has marked."""

import re
from dataclasses import dataclass

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.marking import columns
from astrobook.course.marking.tables import identifier, number, signed_number
from astrobook.course.marking.work import CUT_SHORT, MISPLACED, Work
from astrobook.course.running.grading import Row
from astrobook.course.running.students import plain_name, platform_part

_MAX_CELL_TEXT = 10_000  # Excel holds 32,767 characters in a cell
_ROUNDING = 0.001
_LOST_IN_NOTES = re.compile(r"^(q\d+), [^:(]+ \(-(\d+)\): ", re.MULTILINE)
_STATUSES_WITH_POINTS = ("ok", "cell errors", "other numbers")  # in versions 1 and 2 of the file


@dataclass(frozen=True)
class Part:
    """The points for one question, or for all the code. They are None until they have been given."""

    name: str
    column: str
    points: float | None
    worth: int


@dataclass(frozen=True, eq=False)
class Marks:
    """One student's row."""

    student: str
    id: str
    text: dict[str, str]  # every cell, by column
    code: Part
    checked: list[Part]
    written: list[Part]
    adjustment: float
    work: Work

    @property
    def worth(self) -> int:
        return sum(part.worth for part in [self.code, *self.written])

    @property
    def total(self) -> float | None:
        """None while any points are missing. No adjustment takes it below 0."""
        points = [part.points for part in [self.code, *self.written]]
        if None in points:
            return None
        return max(0.0, round(sum(filter(None, points)) + self.adjustment, 6))

    @property
    def from_checks(self) -> dict[str, int]:
        """The points that the checks gave each question, whatever a person has made of them since."""
        if recorded := re.findall(r"(q\d+)=(\d+)", self.text.get(columns.FROM_CHECKS, "")):
            return {question: int(points) for question, points in recorded}
        if self.text.get("status") not in _STATUSES_WITH_POINTS:
            return {}
        # Older files lack that column, but their notes name every check that cost points.
        points = {part.name: part.worth for part in self.checked}
        for question, lost in _LOST_IN_NOTES.findall(self.text.get("notes", "")):
            points[question] = points.get(question, 0) - int(lost)
        return points

    @property
    def code_set_by_hand(self) -> bool:
        in_cells = {part.name: part.points for part in self.checked}
        return self.code.points is not None and in_cells != self.from_checks

    @property
    def id_in_file(self) -> str:
        """The number that the platform put in the file's name. Any other ``id`` was typed by a person."""
        part = platform_part(self.work.file)
        return part["id"] if part else ""

    def __str__(self) -> str:
        return f"{self.student} ({self.id})" if self.id else self.student


def cells_of(row: Row, autograder: Autograder) -> dict[str, str]:
    """The cells that the grader fills, by column."""
    cells = {"file": row.file, "status": row.status}
    cells[f"autograded (of {autograder.code_worth})"] = str(row.total) if row.scores else ""
    for question, worth in autograder.checked.items():
        cells[f"{question} (of {worth})"] = str(row.scores.get(question, ""))
    misplaced = row.writing.elsewhere and f"{MISPLACED}\n{row.writing.elsewhere}"
    for question, worth in autograder.written.items():
        cells[f"{question} answer"] = _shortened(row.writing.answers.get(question) or misplaced)
        cells[f"{question} by hand (of {worth})"] = ""
    return cells | {
        "notes": _shortened("\n".join(row.notes)),
        "student": row.student.name,
        "id": row.student.id,
        "late": "late" if row.student.late else "",
        "other text": _shortened(row.writing.elsewhere),
        "assignment": autograder.name,
        columns.NEEDS_A_LOOK: _shortened("\n".join(row.doubts)),
        columns.FROM_CHECKS: " ".join(f"{question}={points}" for question, points in row.scores.items()),
    }


def _shortened(text: str) -> str:
    return text[:_MAX_CELL_TEXT] + CUT_SHORT if len(text) > _MAX_CELL_TEXT else text


def name_in_file(file: str) -> str:
    part = platform_part(file)
    return (part["name"] or part["id"]) if part else plain_name(file)


def read_marks(text: dict[str, str], work: Work) -> Marks:
    """Make sense of a row's cells. A ValueError names a slip in them."""
    student = text.get("student", "").strip() or name_in_file(text["file"])
    named = platform_part(text["file"])
    identity = identifier(text.get("id", named["id"] if named else ""))  # version 1 had no such column
    checked: list[Part] = []
    written: list[Part] = []
    for column in filter(None, map(columns.POINTS.fullmatch, text)):
        part = _read_part(column, text[column[0]].strip(), student)
        if part.name == "autograded":
            code = part
        else:
            (written if column["by_hand"] else checked).append(part)
    code = _add_up(code, checked, student)
    worth = sum(part.worth for part in [code, *written])
    adjustment = _read_adjustment(text.get(columns.ADJUSTMENT, "").strip(), worth, student)
    return Marks(student, identity, text, code, checked, written, adjustment, work)


def _read_part(column: re.Match[str], cell: str, student: str) -> Part:
    part = Part(column["part"], column[0], number(cell), int(column["worth"]))
    if cell and (part.points is None or part.points > part.worth):
        raise ValueError(
            f"for {student}, '{part.column}' must be empty or a number from 0 to {part.worth}; got {cell!r}."
        )
    return part


def _add_up(code: Part, checked: list[Part], student: str) -> Part:
    """The points for the code: the sum of its questions if they all have points, and otherwise its own cell."""
    given = [part.points for part in checked if part.points is not None]
    if not given or len(given) < len(checked):
        return code
    if code.points is not None and abs(code.points - sum(given)) > _ROUNDING:
        raise ValueError(
            f"for {student}, the questions add up to {sum(given):g}, but 'autograded' is {code.points:g}. "
            "Change both, or empty 'autograded', or empty the questions."
        )
    return Part(code.name, code.column, sum(given), code.worth)


def _read_adjustment(cell: str, worth: int, student: str) -> float:
    adjustment = signed_number(cell) if cell else 0.0
    if adjustment is None or abs(adjustment) > worth:
        raise ValueError(
            f"for {student}, '{columns.ADJUSTMENT}' must be empty or a number of points from -{worth} to {worth}; "
            f"got {cell!r}."
        )
    return adjustment
