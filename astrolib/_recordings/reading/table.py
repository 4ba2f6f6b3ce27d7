"""A table of text cells, which hands out its columns by name, as labels or as numbers."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import (
    TWO_READINGS,
    is_missing,
    is_number,
    proves_mark,
    quick_numbers,
    to_number,
)

# Advice that several messages share.
RAW_TRACE_HINT = "A raw trace is for read_sweeps, or for read_calcium."
TRAIN_PER_LINE_HINT = " If each line is a train, split the lines yourself, as np.array(line.split(), float) does."

_MAX_LISTED = 12  # A message names at most this many columns or labels, so that it stays readable.
# Cells lie in memory row by row. A wide table is therefore read much sooner in blocks of rows, which fit in the
# processor's cache, than down each whole column.
_BLOCK_ROWS = 200
_OPENING_BRACKET = re.compile(r"[(\[]")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text, with what is needed to read them as numbers and to point to a line of the file.

    Attributes:
        columns: The cells of each column, by its name. A column with no name is called "column 1" and so on.
        lines: Each row's line number in the file.
        separator: What separated the cells in a text file. It is None for a workbook or a DataFrame.
        decimal: The decimal mark, if it is already known.
        empty_lines: The line numbers of the rows of empty cells below the header. They are not among ``lines``.
        titles: The first cell of each row above the data.
        has_all_rows: False once some rows have been picked out, since gaps in ``lines`` then mean nothing.
    """

    columns: dict[str, list[str]]
    lines: list[int]
    separator: str | None
    decimal: str | None
    empty_lines: Sequence[int] = ()
    titles: Sequence[str] = ()
    has_all_rows: bool = True

    @cached_property
    def numeric(self) -> dict[str, list[str]]:
        """The columns that hold at least one number."""
        return {name: cells for name, cells in self.columns.items() if any(map(is_number, cells))}

    @property
    def unnamed(self) -> bool:
        """Whether none of the columns has a name of its own."""
        return all(name.startswith("column ") for name in self.columns)

    @property
    def first_column(self) -> str:
        """The name of the leftmost column."""
        return next(iter(self.columns))

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark, or None if neither the user nor the file says which mark it is."""
        if self.decimal:
            return self.decimal
        has_commas = any(map(is_number, self._cells_with(",")))
        # Semicolons between the cells suggest a country where "1.250" means 1250.
        if not has_commas and self.separator != ";":
            return "."
        marks = {mark for mark in ".," if proves_mark(self._cells_with(mark), mark)}
        if self.separator is None:
            marks.discard(".")  # A workbook's stored numbers say nothing about how its text was typed.
        return marks.pop() if len(marks) == 1 else None

    def _cells_with(self, mark: str) -> Iterator[str]:
        for rows in self._blocks():
            for column in self.columns.values():
                cells = column[rows]
                if mark in "".join(cells):  # One search of many cells is far quicker than a search of each.
                    yield from (cell for cell in cells if mark in cell)

    def find(self, argument: str, wanted: object) -> str:
        """The column that the user named in ``argument``, in any letter case, with or without its unit."""
        if isinstance(wanted, str) and wanted in self.columns:
            return wanted
        folded = names.fold(str(wanted))
        found = [name for name in self.columns if names.fold(name) == folded]
        if not found:
            found = [name for name in self.columns if names.fold(_OPENING_BRACKET.split(name)[0]) == folded]
        if len(found) != 1:
            raise ValueError(f"{argument} must name one of the columns {listed(self.columns)}; got {wanted!r:.80}.")
        return found[0]

    def keep(self, rows: Sequence[int] | np.ndarray) -> "Table":
        """The table with only these rows. It keeps the decimal mark, which the other rows may have proven."""
        return replace(
            self,
            columns={name: [cells[k] for k in rows] for name, cells in self.columns.items()},
            lines=[self.lines[k] for k in rows],
            decimal=self.decimal_mark,
            has_all_rows=self.has_all_rows and len(rows) == len(self.lines),
        )

    def without(self, dropped: set[str]) -> "Table":
        """The table without the named columns."""
        return replace(self, columns={name: cells for name, cells in self.columns.items() if name not in dropped})

    def with_columns(self, columns: dict[str, list[str]]) -> "Table":
        """The table with these columns added on the right. A column whose name is in use replaces the old one."""
        return replace(self, columns=self.columns | columns)

    def n_distinct(self, name: str) -> int:
        """How many different cells a column has."""
        return len(set(self.columns[name]))

    def filled(self, name: str) -> list[str]:
        """A column of labels, each with one spelling, and with blanks filled in where their meaning is clear.

        A label that is written only at the top of its block, or in merged cells, is carried down. If any label is
        repeated on the next row, the column is not written that way, and its blanks stay blank.
        """
        labels = _with_one_spelling(self.columns[name])
        repeats = any(label and label == above for above, label in pairwise(labels))
        if labels[0] and not repeats:
            for k in range(1, len(labels)):
                labels[k] = labels[k] or labels[k - 1]
        return labels

    def labels(self, name: str) -> list[str]:
        """A column of labels as ``filled`` gives it. A row that is left with no label is refused."""
        labels = self.filled(name)
        if "" in labels:
            line = self.lines[labels.index("")]
            raise ValueError(f"line {line} has no {name!r}. Fill it in, or name other labels with by=.")
        return labels

    def numbers(self, name: str) -> Array:
        """A column of numbers, with NaN where a number is missing. Any other cell is refused."""
        return self.numbers_of([name])[name]

    def numbers_of(self, wanted: list[str]) -> dict[str, Array]:
        """The ``numbers`` of several columns, which are quicker to read together than one by one."""
        found = {name: np.empty(len(self.lines)) for name in wanted}
        for rows in self._blocks():
            for name, values in found.items():
                values[rows] = quick_numbers(self.columns[name][rows], self.decimal_mark)
        for name, values in found.items():
            for k in np.flatnonzero(~np.isfinite(values)).tolist():
                values[k] = self._number(name, k)
        return found

    def _number(self, name: str, row: int) -> float:
        cell = self.columns[name][row]
        value = to_number(cell, self.decimal_mark)
        if value is not None and math.isfinite(value):
            return value
        _refuse_unless_missing(cell, name, self.lines[row])
        return math.nan

    def _blocks(self) -> Iterator[slice]:
        for first in range(0, len(self.lines), _BLOCK_ROWS):
            yield slice(first, first + _BLOCK_ROWS)


def _with_one_spelling(cells: list[str]) -> list[str]:
    """The labels, where those that differ only as "10 Hz" and "10hz" do are all spelt like the first of them."""
    first_spellings: dict[str, str] = {}
    respelt = {}
    for cell in dict.fromkeys(cells):
        key = names.fold(cell).replace(" ", "")
        tidy = " ".join(unicodedata.normalize("NFC", cell).split())
        respelt[cell] = first_spellings.setdefault(key, tidy)
    return [respelt[cell] for cell in cells]


def _refuse_unless_missing(cell: str, name: str, line: int) -> None:
    """Say why a cell of the column ``name`` could not be read as a number, unless the cell marks a missing value."""
    if TWO_READINGS.fullmatch(cell):
        raise ValueError(
            f"{cell!r} on line {line} may have a decimal mark or a thousands separator. "
            "Say which mark the file uses for decimals: decimal=',' or decimal='.'."
        )
    name_without_unit = name.split(" (")[0]
    if cell and cell == name_without_unit:
        raise ValueError(f"another table starts on line {line}. Save each as a file of its own.")
    if not is_missing(cell):
        message = f"{name!r} must hold plain, finite numbers; got {cell!r:.40} on line {line}."
        if "fail" in cell.casefold():
            message += " Write 0 for a failure of release, and leave a cell empty if nothing could be measured."
        raise ValueError(message)


def listed(items: Iterable[object]) -> str:
    """The first few items, quoted and joined for a message."""
    shown = [f"{item!r:.60}" for item in islice(items, _MAX_LISTED + 1)]
    if len(shown) > _MAX_LISTED:
        shown[-1] = "..."
    return ", ".join(shown)
