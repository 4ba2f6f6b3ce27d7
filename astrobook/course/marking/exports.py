"""Read a gradebook that Canvas or Moodle exported. docs/grading.md says where their formats come from."""

import re
from dataclasses import dataclass
from pathlib import Path

from astrobook.course.marking.names import words_in
from astrobook.course.marking.tables import Rows, filled_width, identifier, number, plain_titles, read_table
from astrobook.sources import BuildError

CANVAS = "Canvas"
MOODLE = "Moodle"

_CANVAS_ASSIGNMENT = re.compile(r"(?P<name>.*) \(\d+\)")
_PARTICIPANT = re.compile(r"\D+?(\d+)")  # "Participant 123", in any language
_LOGINS = ("sis user id", "sis login id", "email address", "id number", "username")
# Moodle's "No", in the column "Grade can be changed".
_NO = {"no", "nein", "non", "não", "nee", "nej", "nei", "nie", "ne", "ei", "nem", "nu", "нет", "ні", "όχι", "否"}


@dataclass(frozen=True, eq=False)
class Entry:
    """One student's row in the export. Only Moodle gives a status, a lock, and the date of the grade."""

    cells: list[str]
    id: str
    name: str
    logins: list[str]
    status: str = ""
    locked: bool = False
    graded_on: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.id})"


@dataclass(frozen=True)
class Export:
    """An export, and the column in it that is to be filled."""

    platform: str
    rows: Rows
    entries: list[Entry]
    column: int
    worth: float | None
    in_english: bool = True

    @property
    def title(self) -> str:
        return self.rows[0][self.column]


def read_export(path: Path, column: str | None, assignment: str) -> Export:
    """``column`` is the title of the one to fill, or part of it. ``assignment`` is ours, if the grades name it."""
    expected = "Canvas's gradebook export or Moodle's grading worksheet"
    table = read_table(path, lambda rows: _is_canvas(rows) or _is_moodle(rows), expected)
    rows = [row[: filled_width(table.rows[0])] for row in table.rows]
    try:
        return _canvas(rows, column, assignment) if _is_canvas(rows) else _moodle(rows, column)
    except ValueError as error:
        raise BuildError(f"{path}: {error}") from None


def _is_canvas(rows: Rows) -> bool:
    titles = plain_titles(rows[0])
    return {"id", "section"} <= {*titles} and ("student" in titles or "lastname" in titles)


def _is_moodle(rows: Rows) -> bool:
    return len(rows) > 1 and sum(map(bool, rows[0])) > 3 and _participants(rows) is not None


def _participants(rows: Rows) -> int | None:
    """Moodle's column of identifiers. In a language other than English it is known by its cells, and must be first."""
    if "identifier" in plain_titles(rows[0]):
        return plain_titles(rows[0]).index("identifier")
    numbered = [bool(_PARTICIPANT.fullmatch(row[0].strip())) for row in rows]
    prefixes = {re.sub(r"\d", "", row[0]).strip() for row in rows[1:]}
    return 0 if not numbered[0] and all(numbered[1:]) and len(prefixes) == 1 else None


def _canvas(rows: Rows, column: str | None, assignment: str) -> Export:
    titles = plain_titles(rows[0])
    name_columns = [k for k, title in enumerate(titles) if title in ("student", "lastname", "firstname")]
    possible = next((row for row in rows if "points possible" in plain_titles(row)), [""] * len(titles))
    entries = [
        Entry(row, identifier(identity), ", ".join(row[k].strip() for k in name_columns), _logins(row, titles))
        for row in rows[1:]
        if (identity := row[titles.index("id")].strip())
    ]
    names = {
        k: match["name"]
        for k, title in enumerate(titles)
        if (match := _CANVAS_ASSIGNMENT.fullmatch(title)) and "read" not in possible[k]
    }
    chosen = _choose(rows[0], list(names), column, _columns_for(assignment, names))
    return Export(CANVAS, rows, entries, chosen, number(possible[chosen]))


def _columns_for(assignment: str, names: dict[int, str]) -> list[int]:
    """The columns whose names say that they are this assignment's. Their points and their grades prove nothing."""
    ours = words_in(assignment.lower())  # "1-two-step-synapse" has a number, and then a title
    our_number = [word for word in ours[:1] if word.isdigit()]
    our_title = " ".join(ours[len(our_number) :])
    theirs = {k: [word.lstrip("0") for word in words_in(name)] for k, name in names.items()}

    by_title = [k for k, words in theirs.items() if our_title and f" {our_title} " in f" {' '.join(words)} "]
    by_number = [k for k, words in theirs.items() if our_number and words[:2] == ["assignment", *our_number]]
    if by_title or by_number:
        return sorted({*by_title, *by_number})
    # A lone column leaves no choice, unless its number says that ours is missing from the export.
    numbers = [found.lstrip("0") for name in names.values() for found in re.findall(r"\d+", name)]
    our_numbers = {found.lstrip("0") for found in re.findall(r"\d+", assignment)}  # a private name may be "week-3"
    contradicted = our_numbers and numbers and our_numbers.isdisjoint(numbers)
    return list(names) if len(names) == 1 and not contradicted else []


def _moodle(rows: Rows, column: str | None) -> Export:
    titles = plain_titles(rows[0])
    if "scale" in titles:
        raise ValueError("the assignment must be graded in points, but it uses a scale. Change that in its settings.")
    identifiers = _participants(rows) or 0
    students = [row for row in rows[1:] if _PARTICIPANT.fullmatch(row[identifiers].strip())]
    if not students:
        raise ValueError("no row has an identifier such as 'Participant 123'.")
    in_english = "grade" in titles
    guess = [titles.index("grade")] if in_english else _columns_before_a_maximum(students)
    grade = _choose(rows[0], list(range(len(titles))), column, guess)

    def cell(row: list[str], title: str, position: int | None) -> str:
        """Moodle's columns are known by their titles in English, and otherwise by their places round the grade."""
        if title in titles:
            return row[titles.index(title)].strip()
        return row[position].strip() if position is not None and not in_english and position < len(row) else ""

    entries = [
        Entry(
            row,
            re.sub(r"\D", "", row[identifiers]),
            # A worksheet of anonymous submissions has no names, and its files are named as the identifiers are.
            cell(row, "full name", identifiers + 1) or row[identifiers].strip(),
            _logins(row, titles),
            status=cell(row, "status", grade - 1),
            locked=cell(row, "grade can be changed", grade + 2).casefold() in _NO,
            graded_on=cell(row, "last modified (grade)", None),
        )
        for row in students
    ]
    return Export(MOODLE, rows, entries, grade, number(cell(students[0], "maximum grade", grade + 1)), in_english)


def _columns_before_a_maximum(students: Rows) -> list[int]:
    """The grade stands before its maximum, which is one number all the way down, and is never above it."""
    table = list(zip(*students, strict=True))
    found = []
    for k in range(1, len(table) - 1):
        maxima = set(map(number, table[k + 1]))
        grades = [number(cell) for cell in table[k] if cell.strip() not in ("", "-")]
        maximum = maxima.pop()
        if maximum and not maxima and all(grade is not None and grade <= maximum for grade in grades):
            found.append(k)
    return found


def _logins(row: list[str], titles: list[str]) -> list[str]:
    logins = [row[k].strip().casefold() for k, title in enumerate(titles) if title in _LOGINS and row[k].strip()]
    return logins + [login.partition("@")[0] for login in logins]


def _choose(titles: list[str], columns: list[int], wanted: str | None, guess: list[int]) -> int:
    if wanted is not None:
        guess = _columns_called(wanted, {k: titles[k].strip().casefold() for k in columns})
    if len(guess) != 1:
        choice = ", ".join(repr(titles[k]) for k in columns) or "none: create and publish the assignment first"
        got = "" if wanted is None else f"; got {wanted!r}"
        raise ValueError(f"--column must name the one column to fill{got}. The choice is {choice}.")
    return guess[0]


def _columns_called(wanted: str, titles: dict[int, str]) -> list[int]:
    text = wanted.strip().casefold()
    exact = [k for k, title in titles.items() if text in (title, title.rpartition(" (")[0])]
    # A number must match whole, or "Week 1" would find "Week 10".
    before = r"(?<!\d)" if text[:1].isdigit() else ""
    after = r"(?!\d)" if text[-1:].isdigit() else ""
    return exact or [k for k, title in titles.items() if re.search(before + re.escape(text) + after, title)]
