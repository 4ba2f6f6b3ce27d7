"""What a cell holds: a number, in any country's spelling, or a mark for a missing one."""

import re
from collections.abc import Iterable

_EXPONENT = r"(?:[eE][-+−]?\d+)?"
_GAPS = "'’\u00a0\u2009\u202f"  # apostrophes and no-break or thin spaces, which only ever separate thousands
_SPELLINGS = {
    ".": re.compile(rf"[-+−]?(?:(?:\d+|[1-9]\d?\d?([,{_GAPS}])\d{{3}}(?:\1\d{{3}})*)(?:\.\d*)?|\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[-+−]?(?:\d+|[1-9]\d?\d?([.{_GAPS}])\d{{3}}(?:\1\d{{3}})*)(?:,\d+)?{_EXPONENT}"),
}
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _GAPS),
    ",": str.maketrans("−,", "-.", "." + _GAPS),
}
_MISSING = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "nd", "n.d.", "none", "null", "missing"}
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])", re.IGNORECASE)
# 1,234 and 1.234 are each a little over one in some countries, and over a thousand in others.
TWO_READINGS = re.compile(r"[-+−]?[1-9]\d?\d?[.,]\d{3}")


def is_number(cell: str) -> bool:
    return any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(SPREADSHEET_ERROR.fullmatch(cell))


def to_number(cell: str, decimal: str | None) -> float | None:
    """The cell's value, or None. ``decimal`` is the file's decimal mark, and settles a cell with two readings."""
    marks = (decimal or "") if TWO_READINGS.fullmatch(cell) else ".,"
    for mark in marks:
        if _SPELLINGS[mark].fullmatch(cell):
            return float(cell.translate(_TO_PYTHON[mark]))
    return None


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    plain = (cell for cell in cells if not TWO_READINGS.fullmatch(cell))
    return {mark for cell in plain for mark in ".," if mark in cell and _SPELLINGS[mark].fullmatch(cell)}


def as_text(value: object) -> str:
    """A workbook's or a DataFrame's value as a cell. A stored 1.234 has one meaning, and keeps it as 1.2340."""
    text = "" if value is None else str(value).strip()
    return text + "0" if isinstance(value, float) and TWO_READINGS.fullmatch(text) else text
