"""What a cell holds: a number, in any country's spelling, or a mark for a missing value."""

import math
import re
from collections.abc import Iterable

import numpy as np

from astrolib._checks import Array

_SIGN = "[-+−]?"  # The last of the three is the typographic minus.
_EXPONENT = rf"(?:[eE]{_SIGN}\d+)?"
_GAPS = "'’\u00a0\u2009\u202f"  # Apostrophes and no-break or thin spaces only ever separate thousands.


def _whole_part(thousands_marks: str) -> str:
    """A pattern for plain digits, as in 1234567, or for groups of three with one mark throughout, as in 1,234,567."""
    return rf"(?:\d+|[1-9]\d?\d?([{thousands_marks}])\d{{3}}(?:\1\d{{3}})*)"


# How a number is spelt with each decimal mark.
_SPELLINGS = {
    # "1,234.5", "12.", ".5" or "-1e-3"
    ".": re.compile(rf"{_SIGN}(?:{_whole_part(',' + _GAPS)}(?:\.\d*)?|\.\d+){_EXPONENT}"),
    # "1.234,5" or "1'234,5"
    ",": re.compile(rf"{_SIGN}{_whole_part('.' + _GAPS)}(?:,\d+)?{_EXPONENT}"),
}
# For each decimal mark, the replacements and deletions after which float() can read the number.
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _GAPS),
    ",": str.maketrans("−,", "-.", "." + _GAPS),
}
# A comma that lacks a digit on one side, as in ",5" or "5,".
_LOOSE_COMMA = re.compile(r",(?:(?!\d)|(?<!\d,))")
_MISSING = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "nd", "n.d.", "none", "null", "missing"}

# What a spreadsheet shows where a formula failed: "#N/A", the German "#NV", "#DIV/0!" or "#NAME?".
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])", re.IGNORECASE)
# "1,234" and "1.234" are each a little over one in some countries, and over a thousand in others.
TWO_READINGS = re.compile(rf"{_SIGN}[1-9]\d?\d?[.,]\d{{3}}")


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values())


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or says in one of the usual ways that it has no value."""
    return cell.casefold() in _MISSING or bool(SPREADSHEET_ERROR.fullmatch(cell))


def has_digit(text: str) -> bool:
    return bool(re.search(r"\d", text))


def without_digits(text: str) -> str:
    """The text with its digits removed, so that "sweep 1" and "sweep 12" compare equal."""
    return re.sub(r"\d+", "", text)


def to_number(cell: str, decimal: str | None) -> float | None:
    """The cell's value, or None if the cell is not a number.

    ``decimal`` is the file's decimal mark. It matters only for a cell with two readings, such as "1,234". If the
    mark is not known, such a cell gives None as well.
    """
    if not TWO_READINGS.fullmatch(cell):
        # Both spellings fit "1,234e-5", whose comma is a decimal mark.
        marks = [",", "."] if "," in cell else [".", ","]
    elif decimal:
        marks = [decimal]
    else:
        return None
    for mark in marks:
        if _SPELLINGS[mark].fullmatch(cell):
            return float(cell.translate(_TO_PYTHON[mark]))
    return None


def quick_numbers(cells: list[str], decimal: str | None) -> Array:
    """The values of the cells that Python's own ``float`` can read, which is many times quicker than ``to_number``.

    Every finite value is the one that ``to_number`` gives. The other cells are left for that function to decide.
    """
    if not _suits_float("|".join(cells), decimal):
        return np.full(len(cells), np.nan)
    if decimal == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return np.fromiter(map(_float_or_nan, cells), np.float64, len(cells))


def _suits_float(text: str, decimal: str | None) -> bool:
    """Whether the text is free of what ``float`` would accept and ``to_number`` would refuse, or read otherwise."""
    has_white_space = " " in text or not text.isprintable()
    if has_white_space or "_" in text:
        return False
    if decimal == ".":
        return True
    return "." not in text and not _LOOSE_COMMA.search(text)


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def proves_mark(cells: Iterable[str], mark: str) -> bool:
    """Whether any cell has this decimal mark, and can be read in only one way."""
    return any(mark in cell and _SPELLINGS[mark].fullmatch(cell) and not TWO_READINGS.fullmatch(cell) for cell in cells)


def as_text(value: object) -> str:
    """A value from a workbook or a DataFrame, as the text of a cell."""
    if value is None:
        return ""
    text = str(value).strip()
    if isinstance(value, float) and TWO_READINGS.fullmatch(text):
        return text + "0"  # A stored 1.234 has only one meaning, and the spelling "1.2340" keeps that meaning.
    return text
