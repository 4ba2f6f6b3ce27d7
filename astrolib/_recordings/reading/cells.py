"""What a cell holds: a number, in any country's spelling, or a mark for a missing value."""

import re
from collections.abc import Iterable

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
        marks = [".", ","]
    elif decimal:
        marks = [decimal]
    else:
        return None
    for mark in marks:
        if _SPELLINGS[mark].fullmatch(cell):
            return float(cell.translate(_TO_PYTHON[mark]))
    return None


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    marks = set()
    for cell in cells:
        if TWO_READINGS.fullmatch(cell):
            continue
        for mark, spelling in _SPELLINGS.items():
            if mark in cell and spelling.fullmatch(cell):
                marks.add(mark)
    return marks


def as_text(value: object) -> str:
    """A value from a workbook or a DataFrame, as the text of a cell."""
    if value is None:
        return ""
    text = str(value).strip()
    if isinstance(value, float) and TWO_READINGS.fullmatch(text):
        return text + "0"  # A stored 1.234 has only one meaning, and the spelling "1.2340" keeps that meaning.
    return text
