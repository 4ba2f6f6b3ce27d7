"""The grades file, which is the record of one assignment's marks for the whole term.

People edit it in spreadsheets. So whatever they add, be it a column, a row or a title, is written back as it was read.
"""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.marking import columns
from astrobook.course.marking.marks import Marks, read_marks
from astrobook.course.marking.tables import (
    Rows,
    as_csv,
    as_text,
    from_text,
    plain_titles,
    read_table,
    signed_number,
)
from astrobook.course.marking.work import Work
from astrobook.sources import BuildError

# A row that names no student, such as one of averages, is just its cells.
Line = Marks | dict[str, str]


@dataclass
class Record:
    """``titles`` has each column's title as the file spells it, under the key by which the rows hold its cells."""

    path: Path
    titles: dict[str, str]
    lines: list[Line] = field(default_factory=list)
    above: Rows = field(default_factory=list)
    encoding_guessed: bool = False

    @classmethod
    def read(cls, path: Path) -> "Record":
        """Open a file that any version of ``astrolib grade`` wrote."""
        table = read_table(path, _starts_grades, "the grades that 'astrolib grade' wrote")
        above = [row for row in table.above if not row[0].startswith("sep=")]  # which would no longer be true
        try:
            record = cls(path, _by_key(table.rows[0]), [], above, table.encoding_guessed)
            record.lines = [record._read_line(row) for row in table.rows[1:]]
        except ValueError as error:
            raise BuildError(f"{path}: {error}") from None
        return record

    def _read_line(self, row: list[str]) -> Line:
        text = dict(zip(self.titles, row, strict=True))
        for key in filter(columns.is_ours, text):
            text[key] = from_text(text[key]).replace("\r\n", "\n")
        if not any(text.get(key, "").strip() for key in ("file", "student", "id")):
            return text
        return read_marks(text, Work.load(text, self.path))

    @property
    def students(self) -> list[Marks]:
        return [line for line in self.lines if isinstance(line, Marks)]

    @property
    def added_columns(self) -> list[str]:
        """The titles of the instructor's own columns that hold something."""
        used = {key for marks in self.students for key, cell in marks.text.items() if cell.strip()}
        return [title or "(no title)" for key, title in self.titles.items() if key in used and not columns.is_ours(key)]

    def prepare_for(self, autograder: Autograder) -> None:
        """Refuse the grades of another assignment, and add the columns that an earlier version lacked."""
        header = columns.header(autograder)
        others = {marks.text.get("assignment", "").strip() for marks in self.students} - {"", autograder.name}
        if others:
            raise BuildError(
                f"--output must be the grades of {autograder.name}; got {self.path}, which has those of "
                f"{min(others)}. Give each assignment a file of its own."
            )
        expected = [title for title in header if columns.POINTS.fullmatch(title)]
        found = [key for key in self.titles if columns.POINTS.fullmatch(key)]
        if self.titles and set(found) != set(expected):
            raise BuildError(
                f"--output must have the columns of {autograder.name}, which are {', '.join(expected)}; "
                f"got {self.path}, with {', '.join(found)}."
            )
        for marks in self.students:  # version 1 gave these only in the file's name
            marks.text.setdefault("student", marks.student)
            marks.text.setdefault("id", marks.id)
        for title in header:
            self.titles.setdefault(title, title)

    def table(self) -> list[list[str | float]]:
        """The rows as they are written, from the titles down."""
        texts = [line.text if isinstance(line, Marks) else line for line in self.lines]
        rows = [[_as_written(key, text.get(key, "")) for key in self.titles] for text in texts]
        return [[*self.titles.values()], *rows]

    def as_bytes(self) -> bytes:
        return as_csv([*self.above, *self.table()], quote_text=True)


def _starts_grades(rows: Rows) -> bool:
    titles = plain_titles(rows[0])
    points = filter(None, map(columns.POINTS.fullmatch, titles))
    return "file" in titles and any(column["part"] == "autograded" for column in points)


def _by_key(titles: list[str]) -> dict[str, str]:
    """Our columns go by their plain titles. The instructor's go by position, as two may have one title, or none."""
    plain = plain_titles(titles)
    for title, count in Counter(filter(columns.is_ours, plain)).items():
        if count > 1:
            raise ValueError(f"only one column may have the title '{title}'; got {count}. Rename the others.")
    for answer in filter(None, map(columns.ANSWER.fullmatch, plain)):
        marked = f"{answer['question']} by hand (of "
        if not any(title.startswith(marked) and columns.is_ours(title) for title in plain):
            raise ValueError(f"it has lost the column '{marked}…)'. Give it back its title.")
    return {plain[k] if columns.is_ours(plain[k]) else str(k): title for k, title in enumerate(titles)}


def _as_written(key: str, cell: str) -> str | float:
    if not columns.is_ours(key):
        return cell
    if columns.holds_a_number(key) and (value := signed_number(cell)) is not None:
        return int(value) if value.is_integer() else value
    return as_text(cell)
