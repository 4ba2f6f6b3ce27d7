"""Fill in a gradebook that Canvas or Moodle exported. docs/grading.md says where their formats come from."""

import csv
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from astrobook.course.marking.marks import Marks
from astrobook.course.marking.tables import identifier, number, plain_titles, read_table
from astrobook.sources import BuildError

_CANVAS_ASSIGNMENT = re.compile(r"(.*) \((\d+)\)")
_PARTICIPANT = re.compile(r"\D+?(\d+)")  # "Participant 123", in any language
_LOGINS = ("sis user id", "sis login id", "email address", "id number", "username")


@dataclass
class Entry:
    """One student's row in the export."""

    cells: list[str]
    id: str
    name: str
    logins: list[str]

    def __str__(self) -> str:
        return f"{self.name} ({self.id})"


@dataclass
class Gradebook:
    """An export, and the column in it that is to be filled."""

    platform: str
    rows: list[list[str]]
    entries: list[Entry]
    column: int
    worth: float | None
    filled: int = 0
    unfilled: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # names, by the reason

    def fill(self, marks: list[Marks], regrade: bool) -> None:
        """Enter each total, as a share of the column's worth. What cannot be entered safely goes into ``unfilled``."""
        matched = defaultdict(list)
        for row in marks:
            found = self._candidates(row)
            if len(found) == 1:
                matched[id(found[0])].append(row)
            else:
                self.unfilled["Not matched with one student in the gradebook. Put their id in the grades"].append(
                    str(row)
                )
        for entry in self.entries:
            if reason := self._enter(entry, matched[id(entry)], regrade):
                self.unfilled[reason].append(str(entry))
            else:
                self.filled += 1

    def _enter(self, entry: Entry, rows: list[Marks], regrade: bool) -> str:
        """Enter one student's total, or say why not."""
        present = entry.cells[self.column].strip()
        if number(present) is not None:  # both platforms read a point in any language, but not a comma
            entry.cells[self.column] = present.replace(",", ".")
        totals = {round(row.total * (self.worth or row.worth) / row.worth, 2) for row in rows if row.total is not None}
        if not rows:
            return "In the gradebook, but with no submission"
        if not totals:
            return "Not fully marked. Give the points that are missing, even if they are 0"
        if len(totals) > 1:
            return "In several rows of the grades, with different totals. Delete all but one"
        if present.upper() in ("EX", "N/A"):
            return "Excused, or not given this assignment"
        total = totals.pop()
        if present not in ("", "-") and number(present) != total and not regrade:
            return "Graded otherwise in the gradebook. Pass --regrade to replace that"
        entry.cells[self.column] = f"{total:.2f}"
        return ""

    def _candidates(self, row: Marks) -> list[Entry]:
        if row.id:
            same = [entry for entry in self.entries if entry.id == row.id or row.id.casefold() in entry.logins]
            # Moodle numbers groups apart from students, so a number alone could be someone else's.
            return [entry for entry in same if self.platform == "Canvas" or _may_be(row, entry)]
        names = {_words(part) for part in row.student.split("/")} - {()}
        return [entry for entry in self.entries if names & {*map(_words, [entry.name, *entry.logins])}]

    def write(self, path: Path) -> None:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(self.rows)


def read_gradebook(path: Path, column: str | None, worth: int) -> Gradebook:
    """Open an export. ``column`` is the title of the one to fill, or part of it, and ``worth`` what that should be."""
    expected = "Canvas's gradebook export or Moodle's grading worksheet"
    rows = read_table(path, lambda rows: _is_canvas(rows) or _is_moodle(rows), expected)
    try:
        return _canvas(rows, column, worth) if _is_canvas(rows) else _moodle(rows, column)
    except ValueError as error:
        raise BuildError(f"{path}: {error}") from None


def _is_canvas(rows: list[list[str]]) -> bool:
    titles = plain_titles(rows[0])
    return {"id", "section"} <= {*titles} and ("student" in titles or "lastname" in titles)


def _is_moodle(rows: list[list[str]]) -> bool:
    return len(rows) > 1 and sum(map(bool, rows[0])) > 3 and _participants(rows) is not None


def _participants(rows: list[list[str]]) -> int | None:
    """Moodle's column of identifiers. In a language other than English it is known by its cells, and must be first."""
    if "identifier" in plain_titles(rows[0]):
        return plain_titles(rows[0]).index("identifier")
    numbered = [bool(_PARTICIPANT.fullmatch(row[0].strip())) for row in rows]
    prefixes = {re.sub(r"\d", "", row[0]).strip() for row in rows[1:]}
    return 0 if not numbered[0] and all(numbered[1:]) and len(prefixes) == 1 else None


def _canvas(rows: list[list[str]], column: str | None, worth: int) -> Gradebook:
    titles = plain_titles(rows[0])
    names = [k for k, title in enumerate(titles) if title in ("student", "lastname", "firstname")]
    possible = next((row for row in rows if "points possible" in plain_titles(row)), [""] * len(titles))
    entries = [
        _entry(row, titles, identifier(identity), ", ".join(row[k] for k in names))
        for row in rows[1:]
        if (identity := row[titles.index("id")].strip())
    ]
    columns = [k for k, title in enumerate(titles) if _CANVAS_ASSIGNMENT.fullmatch(title) and "read" not in possible[k]]
    unused = [k for k in columns if number(possible[k]) == worth and not any(number(e.cells[k]) for e in entries)]
    # With several assignments, guess only if this week's is the one worth as much that has no grades yet.
    chosen = _choose(rows[0], columns, column, columns if len(columns) == 1 else unused)
    return Gradebook("Canvas", rows, entries, chosen, number(possible[chosen]))


def _moodle(rows: list[list[str]], column: str | None) -> Gradebook:
    titles = plain_titles(rows[0])
    if "scale" in titles:
        raise ValueError("the assignment must be graded in points, but it uses a scale. Change that in its settings.")
    k = _participants(rows) or 0
    # A worksheet of anonymous submissions has no names, and its files are named as the identifiers are.
    name = titles.index("full name") if "full name" in titles else k if "identifier" in titles else k + 1
    students = [row for row in rows[1:] if _PARTICIPANT.fullmatch(row[k].strip())]
    if not students:
        raise ValueError("no row has an identifier such as 'Participant 123'.")
    entries = [_entry(row, titles, re.sub(r"\D", "", row[k]), row[name]) for row in students]
    # The grade stands before its maximum, the last column with one number all the way down.
    numbers = [set(map(number, cells)) for cells in zip(*students, strict=True)]
    maxima = [k for k, found in enumerate(numbers) if k > 1 and len(found) == 1 and all(found)][-1:]
    guess = [titles.index("grade")] if "grade" in titles else [k - 1 for k in maxima]
    chosen = _choose(rows[0], list(range(len(titles))), column, guess)
    maximum = titles.index("maximum grade") if "maximum grade" in titles else min(chosen + 1, len(titles) - 1)
    return Gradebook("Moodle", rows, entries, chosen, number(students[0][maximum]))


def _entry(row: list[str], titles: list[str], identity: str, name: str) -> Entry:
    logins = [row[k].strip().casefold() for k, title in enumerate(titles) if title in _LOGINS and row[k].strip()]
    return Entry(row, identity, name.strip(), logins + [login.partition("@")[0] for login in logins])


def _choose(titles: list[str], columns: list[int], wanted: str | None, guess: list[int]) -> int:
    if wanted is not None:
        text = wanted.strip().casefold()
        exact = [k for k in columns if text in (title := titles[k].strip().casefold(), title.rpartition(" (")[0])]
        guess = exact or [k for k in columns if text in titles[k].casefold()]
    if len(guess) != 1:
        choice = ", ".join(repr(titles[k]) for k in columns) or "none: create and publish the assignment first"
        got = "" if wanted is None else f"; got {wanted!r}"
        raise ValueError(f"--column must name the one column to fill{got}. The choice is {choice}.")
    return guess[0]


def _words(name: str) -> tuple[str, ...]:
    """A name's words in any order, case and accents."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return tuple(sorted(re.findall(r"[^\W_]+", plain.casefold())))


def _may_be(row: Marks, entry: Entry) -> bool:
    """Whether the names share a word. It does not matter if the marker has typed the id, or a name is garbled."""
    typed = f"_{row.id}_" not in row.text["file"]
    theirs = {word for cell in (entry.name, entry.cells[0]) for word in _words(cell) if not word.isdigit()}
    return typed or "?" in entry.name or bool(theirs & {*_words(row.student)})
