"""The CSV file of grades: ``astrolib grade`` writes it, a marker adds to it, and ``astrolib gradebook`` reads it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from astrobook.course.marking.tables import as_text, from_text, identifier, number, plain_titles, read_table
from astrobook.course.running.students import plain_name, platform_part
from astrobook.sources import BuildError

if TYPE_CHECKING:
    from astrobook.course.authoring.autograder import Autograder
    from astrobook.course.running.grading import Row

# Programs read the columns up to "notes" by position, so new ones go at the end.
_LAST = ["notes", "comment", "student", "id", "late", "other text", "assignment"]
MISPLACED = "(Not under the question, but found elsewhere:)"
_POINTS = re.compile(r"(?P<part>autograded|q\d+)(?P<by_hand> by hand)? \(of (?P<worth>\d+)\)")


def header(autograder: "Autograder") -> list[str]:
    checked = [f"{question} (of {points})" for question, points in autograder.checked.items()]
    written = [
        title for q, points in autograder.written.items() for title in (f"{q} answer", f"{q} by hand (of {points})")
    ]
    return ["file", "status", f"autograded (of {autograder.code_worth})", *checked, *written, *_LAST]


def cells(autograder: "Autograder", row: "Row") -> list[str | int]:
    misplaced = row.writing.elsewhere and f"{MISPLACED}\n{row.writing.elsewhere}"
    written = [cell for question in autograder.written for cell in (row.writing.answers.get(question) or misplaced, "")]
    scores: list[str | int] = [row.scores.get(question, "") for question in autograder.checked]
    total = row.total if row.scores else ""
    student = [row.student.name, row.student.id, "late" if row.student.late else ""]
    last = ["\n".join(row.notes), "", *student, row.writing.elsewhere, autograder.name]
    values = [row.file, row.status, total, *scores, *written, *last]
    return [as_text(value) if isinstance(value, str) else value for value in values]


@dataclass(frozen=True)
class Part:
    """The points for one question, or for all the code. They are None until they have been given."""

    name: str
    points: float | None
    worth: int


@dataclass(frozen=True)
class Marks:
    """One student's row."""

    student: str
    id: str
    text: dict[str, str]  # every cell, by column
    code: Part
    checked: list[Part]
    written: list[Part]

    @property
    def worth(self) -> int:
        return sum(part.worth for part in [self.code, *self.written])

    @property
    def total(self) -> float | None:
        points = [part.points for part in [self.code, *self.written] if part.points is not None]
        return sum(points) if len(points) > len(self.written) else None

    def __str__(self) -> str:
        return f"{self.student} ({self.id})" if self.id else self.student


def read_marks(path: Path) -> list[Marks]:
    """The rows of a file that any version of ``astrolib grade`` wrote."""

    def starts(rows: list[list[str]]) -> bool:
        titles = plain_titles(rows[0])
        return "file" in titles and any(re.fullmatch(r"autograded \(of \d+\)", title) for title in titles)

    titles, *rows = read_table(path, starts, "the grades that 'astrolib grade' wrote")
    titles = plain_titles(titles)
    for title in titles:
        if (question := title.removesuffix(" answer")) != title and not any(
            f"{question} by hand (of" in t for t in titles
        ):
            raise BuildError(f"{path} has lost the column '{question} by hand (of …)'. Give it back its title.")
    texts = [dict(zip(titles, map(from_text, row), strict=True)) for row in rows]
    try:
        return [_marks(text) for text in texts if text["file"].strip() or text.get("student", "").strip()]
    except ValueError as error:
        raise BuildError(f"{path}: {error}") from None


def _marks(text: dict[str, str]) -> Marks:
    named = platform_part(text["file"])
    student = text.get("student", "").strip() or (named["name"] if named else plain_name(text["file"]))
    identity = identifier(text.get("id", named["id"] if named else ""))
    checked: list[Part] = []
    written: list[Part] = []
    for match in filter(None, map(_POINTS.fullmatch, text)):
        cell, worth = text[match[0]].strip(), int(match["worth"])
        part = Part(match["part"], number(cell), worth)
        if cell and (part.points is None or part.points > worth):
            raise ValueError(f"for {student}, '{match[0]}' must be empty or a number from 0 to {worth}; got {cell!r}.")
        if part.name == "autograded":
            code = part
        else:
            (written if match["by_hand"] else checked).append(part)
    given = [part.points for part in checked if part.points is not None]
    if given and len(given) == len(checked):
        if code.points is not None and abs(code.points - sum(given)) > 0.001:
            raise ValueError(
                f"for {student}, the questions add up to {sum(given):g}, but 'autograded' is {code.points:g}. "
                "Change both, or empty 'autograded'."
            )
        code = Part(code.name, sum(given), code.worth)
    return Marks(student, identity, text, code, checked, written)
