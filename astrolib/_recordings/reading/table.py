"""Find the header and the data among titles, comments and totals, and hand out columns by name."""

import math
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import TWO_READINGS, as_text, is_missing, is_number, proven_marks, to_number
from astrolib._recordings.reading.delimited import HASH_LABEL, is_comment, uncomment
from astrolib._recordings.reading.files import Sheet
from astrolib._recordings.reading.limits import MAX_CELLS, TOP_ROWS, refuse_over

RAW = "A raw trace is for read_sweeps, or for read_calcium."
BY_LINE = " If each line is a train, split the lines yourself, as np.array(line.split(), float) does."
_TOTAL = re.compile(r"(?i)(total|sum|mean|average|avg|median|s\.?d|st?d ?(ev)?|sem?|cv|min|max|count|n|end)[.:]?|```")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text, and each row's line number. A column with no name is called "column 1" and so on."""

    columns: dict[str, list[str]]
    lines: list[int]
    separator: str | None
    decimal: str | None
    empty: Sequence[int] = ()  # the line numbers of the rows of empty cells, below the header
    whole: bool = True  # False once some rows have been picked out

    @cached_property
    def numeric(self) -> dict[str, list[str]]:
        """The columns that hold at least one number."""
        return {name: cells for name, cells in self.columns.items() if any(map(is_number, cells))}

    @property
    def unnamed(self) -> bool:
        return all(name.startswith("column ") for name in self.columns)

    def find(self, argument: str, wanted: object) -> str:
        """The column that the user named, in any letter case, with or without its unit."""
        if isinstance(wanted, str) and wanted in self.columns:
            return wanted
        exact = [name for name in self.columns if names.fold(name) == names.fold(str(wanted))]
        bare = [name for name in self.columns if names.fold(re.split(r"[(\[]", name)[0]) == names.fold(str(wanted))]
        if len(exact or bare) != 1:
            raise ValueError(f"{argument} must name one of the columns {listed(self.columns)}; got {wanted!r:.80}.")
        return (exact or bare)[0]

    def keep(self, rows: Sequence[int] | np.ndarray) -> "Table":
        whole = self.whole and len(rows) == len(self.lines)
        columns = {name: [cells[k] for k in rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=[self.lines[k] for k in rows], decimal=self.mark, whole=whole)

    def without(self, dropped: set[str]) -> "Table":
        return replace(self, columns={name: cells for name, cells in self.columns.items() if name not in dropped})

    def filled(self, name: str) -> list[str]:
        """A column of labels. One that is written only at the top of its block, or in merged cells, is carried down."""
        spellings: dict[str, str] = {}  # "10 Hz" and "10hz" are one label, spelt as it first was
        tidy = {
            cell: " ".join(unicodedata.normalize("NFC", cell).split()) for cell in dict.fromkeys(self.columns[name])
        }
        tidy = {cell: spellings.setdefault(names.fold(cell).replace(" ", ""), text) for cell, text in tidy.items()}
        cells = [tidy[cell] for cell in self.columns[name]]
        in_blocks = cells[0] and not any(above == cell != "" for above, cell in pairwise(cells))
        for k in range(1, len(cells)) if in_blocks else []:
            cells[k] = cells[k] or cells[k - 1]
        return cells

    def labels(self, name: str) -> list[str]:
        """The same, where every row must have a label."""
        if "" in (cells := self.filled(name)):
            line = self.lines[cells.index("")]
            raise ValueError(f"line {line} has no {name!r}. Fill it in, or name other labels with by=.")
        return cells

    def numbers(self, name: str) -> Array:
        """A column of numbers, with NaN where one is missing."""
        values = np.full(len(self.lines), np.nan)
        for k, cell in enumerate(self.columns[name]):
            value = to_number(cell, self.mark)
            if value is not None and math.isfinite(value):
                values[k] = value
            elif TWO_READINGS.fullmatch(cell):
                raise ValueError(
                    f"{cell!r} on line {self.lines[k]} may have a decimal mark or a thousands separator. "
                    "Say which mark the file uses for decimals: decimal=',' or decimal='.'."
                )
            elif cell == name.split(" (")[0] != "":
                raise ValueError(f"another table starts on line {self.lines[k]}. Save each as a file of its own.")
            elif not is_missing(cell):
                hint = " Write 0 for a failure of release, and leave a cell empty if nothing could be measured."
                raise ValueError(
                    f"{name!r} must hold plain, finite numbers; got {cell!r:.40} on line {self.lines[k]}."
                    + (hint if "fail" in cell.casefold() else "")
                )
        return values

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, or None if the file does not show which it is."""
        if self.decimal:
            return self.decimal
        commas = any("," in cell and is_number(cell) for cells in self.columns.values() for cell in cells)
        if not commas and self.separator != ";":
            return "."
        marks = proven_marks({cell for cells in self.columns.values() for cell in cells})
        if self.separator is None:
            marks.discard(".")  # a workbook's stored numbers say nothing of how its text was typed
        return marks.pop() if len(marks) == 1 else None


def listed(items: Iterable[str]) -> str:
    """The first few items, for a message."""
    first = [f"{item!r:.60}" for item in islice(items, 13)]
    return ", ".join(first[:12] + ["..."] * (len(first) > 12))


def find_table(sheet: Sheet, decimal: str | None) -> Table:
    """The table in a sheet, less the titles above it, the totals below it, comments and repeats of the header."""
    written = [line for line, row in sheet.rows.items() if any(row)]
    lines = [line for line in written if not is_comment(sheet.rows[line][0])]
    if not any(is_number(cell) for line in lines[:TOP_ROWS] for cell in sheet.rows[line]):
        lines = sorted(lines + [line for line in written if HASH_LABEL.match(sheet.rows[line][0])])
    if _has_numbered_header([sheet.rows[line] for line in lines[:TOP_ROWS]]):
        del lines[0]
    top = [sheet.rows[line] for line in lines[:TOP_ROWS]]
    start = _first_data_row(top)
    header = _header(top[:start], top[start])
    previous = max((line for line in written if line < lines[start]), default=lines[start])
    empty = [line for line, row in sheet.rows.items() if line > previous and not any(row)]
    above = sheet.rows[previous]
    if is_comment(above[0]) and not any(map(names.could_be_time, header)):
        header = _commented_header(above, top[start]) or header

    lines = [line for line in lines[start:] if sheet.rows[line] not in top[max(0, start - 2) : start]]
    while len(lines) > 1 and _is_total(sheet.rows[lines[-1]], sheet.rows[lines[-2]]):
        lines.pop()
    rows = [sheet.rows[line] for line in lines]
    width = max(map(len, rows))
    refuse_over(width * len(rows), MAX_CELLS)
    if len(header) == width - 1 and all(row[0] == str(k) for k, row in enumerate(rows, 1)):
        header = ["", *header]  # R gives its row numbers no cell in the header
    for line, row in zip(lines, rows, strict=True):
        _check_width(line, row, len(header) or len(rows[0]), sheet.separator, named=bool(header))
    return Table(by_column(header + [""] * (width - len(header)), rows, width), lines, sheet.separator, decimal, empty)


def from_frame(frame: Any, decimal: str | None) -> Table:
    """A pandas DataFrame. Its index is a column, unless it only numbers the rows."""
    refuse_over(frame.size, MAX_CELLS)
    if frame.empty:
        raise ValueError("it is empty.")
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    frame = frame.set_axis(range(len(header)), axis=1)
    for j in frame.select_dtypes("timedelta"):
        frame[j], header[j] = frame[j].dt.total_seconds(), re.sub(r" ?[(\[].*", "", header[j]) + " (s)"
    rows = [list(map(as_text, row)) for row in frame.astype(object).where(frame.notna(), None).to_numpy()]
    return Table(by_column(header, rows, len(header)), list(range(1, len(rows) + 1)), None, decimal)


def by_column(header: list[str], rows: list[list[str]], width: int) -> dict[str, list[str]]:
    uses = Counter(map(names.fold, header))
    columns = {}
    for j, name in enumerate(header[:width]):
        unique = name if name and uses[names.fold(name)] == 1 else f"{name} column {j + 1}".strip()
        columns[unique] = [row[j] if j < len(row) else "" for row in rows]
    if regions := _imagej_regions(columns.get("Label", [])):
        columns.setdefault("region", regions)
    return columns


def _has_numbered_header(rows: list[list[str]]) -> bool:
    """Whether a first row 0, 1, ... above decimal fractions is pandas' header. If it could be data, it is, but warn."""
    if len(rows) < 2 or rows[0] != [str(j) for j in range(len(rows[0]))]:
        return False
    if not all(is_missing(cell) or (is_number(cell) and "." in cell) for row in rows[1:] for cell in row):
        return False
    if len(rows[0]) > 2 or rows[1][0] == "0.0":
        return True
    message = (
        f"The first row, {','.join(rows[0])}, was read as data. If it is the header that pandas writes, replace it "
        "with the columns' names. If it is data, put their names above it."
    )
    warnings.warn(message, stacklevel=6)
    return False


def _imagej_regions(labels: list[str]) -> list[str]:
    """ImageJ labels a row "image:region:slice". If several regions recur, they get a column of their own."""
    parts = [cell.split(":") for cell in labels]
    regions = [part[1] for part in parts if len(part) > 2]
    return regions if len(regions) == len(parts) and 1 < len(set(regions)) <= len(parts) / 2 else []


def _first_data_row(rows: list[list[str]]) -> int:
    counts = [sum(map(is_number, row)) for row in rows]
    if not any(counts):
        raise ValueError(f"it is empty, or has no plain numbers (with no unit attached) in its first {TOP_ROWS} rows.")
    for k, (row, below) in enumerate(pairwise(rows)):
        if any(is_number(value) and names.could_be_time(name) for name, value in zip(row, below, strict=False)):
            return k + 1
    # The first time may be missing or mistyped. Its row must not then be taken for the header.
    for k, row in enumerate(rows[:-1]):
        titles = [name for name in row if names.could_be_time(name)]
        if titles and not counts[k] and (sum(map(bool, row)) > 1 or names.unit_of(titles[0])):
            return k + 1
    if len(rows) > 1 and rows[0] == ["", *map(str, range(len(rows[0]) - 1))]:
        return 1  # pandas numbers the columns that have no name
    # With no time in the header, the data follow the last row of text. Only settings ("gain, 5") may lie above it.
    start = next(k for k, count in enumerate(counts) if count)
    for k in range(start, len(rows) - 1):
        if counts[k] > 1 or is_number(next(filter(None, rows[k]))):
            break
        if not counts[k] and counts[k + 1] and rows[k][0] not in (rows[k - 1][0], rows[k + 1][0]):
            start = k + 1
    while start and all(cell.casefold() in ("nan", "na") for cell in rows[start - 1]):
        start -= 1  # a trace may begin with missing frames
    return start


def _header(above: list[list[str]], first: list[str]) -> list[str]:
    """The row above the data, unless it is a title. A row of units is joined to the names above it."""
    if not above or (len(above[-1]) == 1 and len(first) > 2):
        return []
    header = [" ".join(cell.split()) for cell in above[-1]]
    units = [cell.strip("()[]") for cell in header]
    if len(above) > 1 and any(names.fold(unit) in [*names.PER_SECOND, "pa", "na", "mv", "-"] for unit in units):
        if sum(map(bool, above[-2])) >= sum(map(bool, units)):
            units += [""] * len(above[-2])
            pairs = zip(above[-2], units, strict=False)
            return [f"{name} ({unit})" if unit and f"({unit})" not in name + "(-)" else name for name, unit in pairs]
    if len(above) > 1 and len(above[-2]) == len(header) and not above[-2][0] and all(above[-2][1:]):
        # Where the lower row cannot tell the columns apart, as in Inscopix's files, the upper one names them.
        if header[2:3] == header[1:2] or set(header[1:]) <= {"accepted", "rejected", "undecided"}:
            return [header[0], *(f"{name} ({kind})" for name, kind in zip(above[-2][1:], header[1:], strict=True))]
    return header


def _commented_header(comment: list[str], first: list[str]) -> list[str]:
    """A header as ``np.savetxt`` writes it. A setting, such as "# pause (ms): 700", is not one."""
    header = [uncomment(comment[0]), *comment[1:]]
    plausible = any(map(names.could_be_time, header)) and not re.search("[:=]", "".join(header))
    return header if plausible and len(header) == len(first) else []


def _is_total(row: list[str], above: list[str]) -> bool:
    word = next(filter(None, row))
    return bool(_TOTAL.fullmatch(word)) and word not in above


def _check_width(line: int, row: list[str], width: int, separator: str | None, named: bool) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    if separator == "," and any(row[width:]):
        cure = "If it has decimal commas, save the file with semicolons or tabs between the columns."
    elif separator == " " and len(row) != width:
        cure = "Where spaces separate columns, write NaN for a missing value, and put names with spaces in quotes."
    else:
        return
    raise ValueError(f"line {line} has {len(row)} cells where {width} were expected. {cure}{'' if named else BY_LINE}")
