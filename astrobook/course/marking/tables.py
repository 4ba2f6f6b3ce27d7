"""Read and write the tables of a course, which may have been through a spreadsheet on the way."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from astrobook.sources import BuildError
from astrolib._recordings.reading.faults import FileFault
from astrolib._recordings.reading.files import decode
from astrolib._recordings.reading.limits import MAX_BYTES, refuse_over
from astrolib._recordings.reading.workbooks import read_worksheets

Rows = list[list[str]]

_MAX_ROWS_ABOVE = 10  # a spreadsheet may put a title or a line such as "sep=;" above the table
_FORMULA = ("=", "+", "-", "@")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", re.ASCII)


@dataclass(frozen=True)
class Table:
    """The rows of a file that are not empty. The titles come first in ``rows``, which are all equally wide."""

    above: Rows
    rows: Rows
    encoding_guessed: bool


def read_table(path: Path, starts: Callable[[Rows], bool], expected: str) -> Table:
    """Find the table that ``starts`` recognises by its first rows. ``expected`` names it, for the error message."""
    try:
        refuse_over(path.stat().st_size, MAX_BYTES, "bytes")
        with warnings.catch_warnings(record=True, action="always") as guesses:
            readings = _readings(path)
    except (FileFault, csv.Error) as error:
        cause = error.cause if isinstance(error, FileFault) else f"{error}."
        raise BuildError(f"{path} cannot be read: {cause} It must be a CSV file or an xlsx workbook.") from None

    tables = [table for reading in readings if (table := _find_table(reading, starts, bool(guesses)))]
    if len(tables) > 1 and is_workbook(path):
        raise BuildError(f"{path} must have one sheet with {expected}; got {len(tables)}. Save the right one as CSV.")
    if tables:
        return tables[0]
    first = next((", ".join(row) for reading in readings for row in reading if any(row)), "")
    got = f"a file that begins {first[:100]!r}" if first else "nothing"
    raise BuildError(f"{path} must be {expected}; got {got}.")


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def _readings(path: Path) -> list[Rows]:
    """The rows of each sheet of a workbook, or those of a text file under each separator that it may have."""
    data = path.read_bytes()
    if is_workbook(path):
        return [list(sheet.values()) for sheet in read_worksheets(data).values()]
    text = decode(data, None)
    csv.field_size_limit(MAX_BYTES)
    readings = [list(csv.reader(io.StringIO(text, newline=""), delimiter=separator)) for separator in ",;\t|"]
    return sorted(readings, key=lambda rows: -max(map(len, rows[:2]), default=0))


def _find_table(reading: Rows, starts: Callable[[Rows], bool], encoding_guessed: bool) -> Table | None:
    rows = [row for row in reading if any(cell.strip() for cell in row)]
    for top in range(min(len(rows), _MAX_ROWS_ABOVE)):
        if starts(rows[top:]):
            width = max(filled_width(row) for row in rows[top:])
            even = [(row + [""] * width)[:width] for row in rows[top:]]
            return Table(rows[:top], even, encoding_guessed)
    return None


def filled_width(row: list[str]) -> int:
    """The number of cells up to the last one that holds something."""
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def as_csv(rows: Iterable[Sequence[str | float]], quote_text: bool = False) -> bytes:
    """The bytes of a CSV file. Its byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO(newline="")
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quote_text else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def signed_number(cell: str) -> float | None:
    """A number with either decimal mark, and with any of the dashes that people type for a minus."""
    text = cell.strip().lstrip("'").replace(",", ".").replace("−", "-").replace("–", "-")
    return float(text) if _NUMBER.fullmatch(text) else None


def number(cell: str) -> float | None:
    """A number of points, which cannot be negative."""
    value = signed_number(cell)
    return None if value is None or value < 0 else value


def plain_titles(row: list[str]) -> list[str]:
    """A row's cells in lower case and singly spaced, as titles are compared."""
    return [" ".join(title.lower().split()) for title in row]


def identifier(cell: str) -> str:
    """An id, without the decimals that a spreadsheet may have given it."""
    return re.sub(r"[.,]0+$", "", cell.strip())


def as_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" + text if _is_formula(text) else text


def from_text(cell: str) -> str:
    """The text that ``as_text`` was given."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def _is_formula(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).lstrip().startswith(_FORMULA)


def could_be(saved: str, original: str) -> bool:
    """Whether a spreadsheet could have made the one text of the other.

    It may change the spacing, and it writes "?" for each character that its code page lacks.
    """
    saved, original = " ".join(saved.split()), " ".join(original.split())
    if len(saved) != len(original):
        return False
    return all(a == b or (a == "?" and not b.isascii()) for a, b in zip(saved, original, strict=True))
