"""Read and write the tables of a course, which may have been through a spreadsheet on the way."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from astrobook.sources import BuildError
from astrolib._recordings.reading.files import MAX_BYTES, decode, read_sheet, refuse_over

_MAX_CELL_TEXT = 10_000  # Excel holds 32,767 characters in a cell
_FORMULA = ("=", "+", "-", "@")


def read_table(path: Path, starts: Callable[[list[list[str]]], bool], expected: str) -> list[list[str]]:
    """The rows that are not empty, from the first at which ``starts`` knows the table, all as wide as that one."""
    try:
        refuse_over(path.stat().st_size, MAX_BYTES, "bytes")
        readings = _readings(path)
    except (ValueError, csv.Error) as error:
        cause = str(error).partition(" Save it")[0]
        raise BuildError(f"{path} cannot be read: {cause} It must be a CSV file or an xlsx workbook.") from None
    for reading in readings:
        rows = [row for row in reading if any(cell.strip() for cell in row)]
        for top in range(min(len(rows), 10)):
            if starts(rows[top:]):
                width = max(k for k, cell in enumerate(rows[top]) if cell.strip()) + 1
                return [(row + [""] * width)[:width] for row in rows[top:]]
    first = next((", ".join(row) for row in readings[0] if any(row)), "")
    raise BuildError(f"{path} must be {expected}; got {f'a file that begins {first[:100]!r}' if first else 'nothing'}.")


def _readings(path: Path) -> list[list[list[str]]]:
    """The file's rows under each separator that it may have."""
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        return [list(read_sheet(path, None, None, None, one_column=False).rows.values())]
    with warnings.catch_warnings(action="ignore"):  # of a guessed code page: students are matched by number first
        text = decode(data, None)
    csv.field_size_limit(MAX_BYTES)
    readings = [list(csv.reader(io.StringIO(text, newline=""), delimiter=separator)) for separator in ",;\t|"]
    return sorted(readings, key=lambda rows: -max(map(len, rows[:2]), default=0))


def number(cell: str) -> float | None:
    """A number of points, with either decimal mark."""
    text = cell.strip().lstrip("'").replace(",", ".")
    return float(text) if re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", text, re.ASCII) else None


def plain_titles(row: list[str]) -> list[str]:
    """A row's cells in lower case and singly spaced, as titles are compared."""
    return [" ".join(title.lower().split()) for title in row]


def identifier(cell: str) -> str:
    """An id, without the decimals that a spreadsheet may have given it."""
    return re.sub(r"[.,]0+$", "", cell.strip())


def as_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    if len(text) > _MAX_CELL_TEXT:
        text = text[:_MAX_CELL_TEXT] + " (cut short)"
    return "'" + text if _is_formula(text) else text


def from_text(cell: str) -> str:
    """The text that ``as_text`` was given."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def _is_formula(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).lstrip().startswith(_FORMULA)


def refuse_to_replace(paths: Iterable[Path], overwrite: bool, other: str = "file with --output") -> None:
    for path in paths:
        if path.exists() and not overwrite:
            raise FileExistsError(f"{path} exists. Name another {other}, or pass --overwrite.")
