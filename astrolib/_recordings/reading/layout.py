"""Make a table from a file's rows or a DataFrame, by finding the header and the data among titles and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, TypeAlias

from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import as_text, is_missing, is_number
from astrolib._recordings.reading.delimited import HASH_LABEL, is_comment, uncomment
from astrolib._recordings.reading.faults import warn
from astrolib._recordings.reading.files import Sheet
from astrolib._recordings.reading.limits import MAX_CELLS, TOP_ROWS, refuse_over
from astrolib._recordings.reading.table import TRAIN_PER_LINE_HINT, Table

Row: TypeAlias = Sequence[str]

_MAX_HEADER_ROWS = 2  # A header is a row of names, and perhaps a row of units.
# A row with one of these cells is a row of units. A dash stands under a column that has no unit.
_UNITS = {*names.PER_SECOND, "pa", "na", "mv", "-"}
# What Inscopix writes below the name of each imaged cell.
_INSCOPIX_STATUSES = {"accepted", "rejected", "undecided"}
# The first cell of a row that follows the data: "Total", "Mean:", "S.D.", "END", or the end of a block of Markdown.
_TOTAL = re.compile(r"(?i)(total|sum|mean|average|avg|median|s\.?d|st?d ?(ev)?|sem?|cv|min|max|count|n|end)[.:]?|```")
# A name's unit in brackets, and whatever follows it: the " (ms)" of "time (ms)".
_BRACKETED_ENDING = re.compile(r" ?[(\[].*")
# ImageJ's regions count as recurring if they have this many rows each, on average.
_MIN_ROWS_PER_REGION = 2
_PARTS_OF_IMAGEJ_LABEL = 3  # the image, the region and the slice


def find_table(sheet: Sheet, decimal: str | None) -> Table:
    """The table in a sheet, without the titles above it, the totals below it, comments and repeats of the header."""
    written = [line for line, row in sheet.rows.items() if any(row)]
    lines = _without_comments(sheet, written)
    if _has_numbered_header([sheet.rows[line] for line in lines[:TOP_ROWS]]):
        del lines[0]

    top = [sheet.rows[line] for line in lines[:TOP_ROWS]]
    start = _first_data_row(top)
    header = _header(top[:start], top[start])
    line_above_data = max((line for line in written if line < lines[start]), default=lines[start])
    row_above_data = sheet.rows[line_above_data]
    if is_comment(row_above_data[0]) and not any(map(names.could_be_time, header)):
        header = _commented_header(row_above_data, top[start]) or header

    header_rows = top[:start][-_MAX_HEADER_ROWS:]
    data_lines = [line for line in lines[start:] if sheet.rows[line] not in header_rows]
    if not data_lines:
        raise ValueError("it has a header, but no rows of data below it.")
    while len(data_lines) > 1 and _is_total(sheet.rows[data_lines[-1]], sheet.rows[data_lines[-2]]):
        data_lines.pop()

    columns = _checked_columns(sheet, header, data_lines)
    empty_lines = [line for line, row in sheet.rows.items() if line > line_above_data and not any(row)]
    titles = [row[0] for row in top[:start]]
    return Table(columns, data_lines, sheet.separator, decimal, empty_lines, titles)


def from_frame(frame: Any, decimal: str | None) -> Table:
    """The table in a pandas DataFrame. The index becomes a column, unless it only numbers the rows."""
    refuse_over(frame.size, MAX_CELLS)
    if frame.empty:
        raise ValueError("it is empty.")
    has_integer_index = frame.index.dtype.kind in "iu"
    if any(frame.index.names) or not has_integer_index:
        frame = frame.reset_index(allow_duplicates=True)

    header = [_frame_column_name(name) for name in frame.columns]
    frame = frame.set_axis(range(len(header)), axis=1)  # Names may repeat, so columns go by their position.
    for j in frame.select_dtypes("timedelta"):
        frame[j] = frame[j].dt.total_seconds()
        header[j] = _BRACKETED_ENDING.sub("", header[j]) + " (s)"

    values = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [tuple(map(as_text, row)) for row in values]
    lines = list(range(1, len(rows) + 1))
    return Table(_by_column(header, rows, len(header)), lines, separator=None, decimal=decimal)


def _frame_column_name(name: object) -> str:
    """A DataFrame's name for a column, as text. The levels of a MultiIndex are joined."""
    if isinstance(name, tuple):
        return " ".join(map(str, name)).strip()
    return str(name)


def _without_comments(sheet: Sheet, written: list[int]) -> list[int]:
    """The lines that are not comments. If those hold no numbers, lines that begin like "#1" are the data."""
    lines = [line for line in written if not is_comment(sheet.rows[line][0])]
    if any(is_number(cell) for line in lines[:TOP_ROWS] for cell in sheet.rows[line]):
        return lines
    labelled = [line for line in written if HASH_LABEL.match(sheet.rows[line][0])]
    return sorted(lines + labelled)


def _counting(n: int, first: int = 0) -> list[str]:
    """The cells "0", "1", "2" and so on."""
    return [str(k) for k in range(first, first + n)]


def _has_numbered_header(rows: list[Row]) -> bool:
    """Whether a first row 0, 1, ... above decimal fractions is the header that pandas gives to unnamed columns.

    A row that could also be data is read as data, with a warning.
    """
    if len(rows) < 2 or list(rows[0]) != _counting(len(rows[0])):
        return False
    values = [cell for row in rows[1:] for cell in row if not is_missing(cell)]
    if not all(is_number(cell) and "." in cell for cell in values):
        return False
    # "0" or "0,1" could be a first sample at time zero, unless the next row is at time zero too.
    if len(rows[0]) > 2 or rows[1][0] == "0.0":
        return True
    warn(
        f"The first row, {','.join(rows[0])}, was read as data. If it is the header that pandas writes, replace it "
        "with the columns' names. If it is data, put their names above it."
    )
    return False


def _first_data_row(rows: list[Row]) -> int:
    """The position of the first row of data. The surest sign of a header is tried first."""
    n_numbers = [sum(map(is_number, row)) for row in rows]
    if not any(n_numbers):
        raise ValueError(f"it is empty, or has no plain numbers (with no unit attached) in its first {TOP_ROWS} rows.")
    for k, (row, below) in enumerate(pairwise(rows)):
        if _has_time_above_number(row, below):
            return k + 1
    # The first time may be missing or mistyped. Its row must not then be taken for the header.
    for k, row in enumerate(rows[:-1]):
        if n_numbers[k] == 0 and _is_header_with_time(row):
            return k + 1
    # pandas numbers the columns that have no name, and leaves a blank above its index.
    if len(rows) > 1 and list(rows[0]) == ["", *_counting(len(rows[0]) - 1)]:
        return 1
    return _first_row_after_text(rows, n_numbers)


def _has_time_above_number(row: Row, below: Row) -> bool:
    return any(is_number(cell) and names.could_be_time(name) for name, cell in zip(row, below, strict=False))


def _is_header_with_time(row: Row) -> bool:
    """Whether a row of text names a column of times. A lone cell with no unit may be a title, as "Spike times" is."""
    times = [name for name in row if names.could_be_time(name)]
    if not times:
        return False
    return _n_filled(row) > 1 or names.unit_of(times[0]) is not None


def _first_row_after_text(rows: list[Row], n_numbers: list[int]) -> int:
    """Where the data start if no header names a time: after the last row of text.

    The only numbers that may lie above that row are settings, such as "gain, 5".
    """
    start = next(k for k, n in enumerate(n_numbers) if n > 0)
    for k in range(start, len(rows) - 1):
        is_surely_data = n_numbers[k] > 1 or is_number(_first_filled(rows[k]))
        if is_surely_data:
            break
        is_text_above_numbers = n_numbers[k] == 0 and n_numbers[k + 1] > 0
        # A row that shares its label with a neighbour is a row of data whose value is missing.
        shares_label = rows[k][0] in (rows[k - 1][0], rows[k + 1][0])
        if is_text_above_numbers and not shares_label:
            start = k + 1
    # A trace may begin with missing frames.
    while start > 0 and all(cell.casefold() in ("nan", "na") for cell in rows[start - 1]):
        start -= 1
    return start


def _header(above: list[Row], first_data: Row) -> Row:
    """The names of the columns, from the rows above the data. The list is empty if there is no header."""
    if not above:
        return []
    is_title = len(above[-1]) == 1 and len(first_data) > 2
    if is_title:
        return []
    lower = [" ".join(cell.split()) for cell in above[-1]]
    if len(above) == 1:
        return lower

    upper = above[-2]
    units = [cell.strip("()[]") for cell in lower]
    if any(names.fold(unit) in _UNITS for unit in units) and _n_filled(upper) >= _n_filled(units):
        padded_units = units + [""] * len(upper)
        return [_with_unit(name, unit) for name, unit in zip(upper, padded_units, strict=False)]
    if _upper_row_has_the_names(upper, lower):
        joined = [f"{name} ({kind})" for name, kind in zip(upper[1:], lower[1:], strict=True)]
        return [lower[0], *joined]
    return lower


def _with_unit(name: str, unit: str) -> str:
    """The name with its unit in brackets, unless there is no unit or the name already has it."""
    if unit in ("", "-") or f"({unit})" in name:
        return name
    return f"{name} ({unit})"


def _upper_row_has_the_names(upper: Row, lower: Row) -> bool:
    """Whether the upper row names all columns but the first, where the lower row cannot tell those columns apart.

    Inscopix writes such files, with " , C00, C01" above "Time(s)/Cell Status, accepted, rejected".
    """
    if len(upper) != len(lower) or upper[0] or not all(upper[1:]):
        return False
    repeats = len(lower) > 2 and lower[1] == lower[2]
    return repeats or set(lower[1:]) <= _INSCOPIX_STATUSES


def _commented_header(comment: Row, first_data: Row) -> Row:
    """The names in a header that is a comment, as ``np.savetxt`` writes it. The list is empty for other comments."""
    header = [uncomment(comment[0]), *comment[1:]]
    is_setting = any(":" in cell or "=" in cell for cell in header)  # "# pause (ms): 700"
    if is_setting or len(header) != len(first_data) or not any(map(names.could_be_time, header)):
        return []
    return header


def _is_total(row: Row, above: Row) -> bool:
    """Whether the row begins with a word such as "Total". A word that the row above also has is only a label."""
    word = _first_filled(row)
    return bool(_TOTAL.fullmatch(word)) and word not in above


def _checked_columns(sheet: Sheet, header: Row, lines: list[int]) -> dict[str, list[str]]:
    """The cells on these lines, by column, after a check that each row fits the header."""
    rows = [sheet.rows[line] for line in lines]
    width = max(map(len, rows))
    refuse_over(width * len(rows), MAX_CELLS)
    if len(header) == width - 1 and [row[0] for row in rows] == _counting(len(rows), first=1):
        header = ["", *header]  # R gives its row numbers no cell in the header.
    expected_width = len(header) or len(rows[0])
    for line, row in zip(lines, rows, strict=True):
        if len(row) != expected_width:
            _check_width(line, row, expected_width, sheet.separator, has_header=bool(header))
    return _by_column(_padded(header, width), rows, width)


def _padded(row: Row, width: int) -> Row:
    """The row, with empty cells added if it has fewer than ``width``."""
    if len(row) >= width:
        return row
    return [*row, *[""] * (width - len(row))]


def _check_width(line: int, row: Row, width: int, separator: str | None, has_header: bool) -> None:
    """Refuse a row of another width than expected, if its cells may have slipped into the wrong columns."""
    if separator == "," and any(row[width:]):
        advice = "If it has decimal commas, save the file with semicolons or tabs between the columns."
    elif separator == " ":
        advice = "Where spaces separate columns, write NaN for a missing value, and put names with spaces in quotes."
    else:
        return
    if not has_header:
        advice += TRAIN_PER_LINE_HINT
    raise ValueError(f"line {line} has {len(row)} cells where {width} were expected. {advice}")


def _by_column(header: Row, rows: Sequence[Row], width: int) -> dict[str, list[str]]:
    """The cells of each column. A name that is blank or repeated gains its position, as in "Trace column 3"."""
    uses = Counter(map(names.fold, header))
    cells = list(chain.from_iterable(_padded(row, width) for row in rows))
    columns = {}
    for j, name in enumerate(header[:width]):
        if not name or uses[names.fold(name)] > 1:
            name = f"{name} column {j + 1}".strip()
        columns[name] = cells[j::width]
    regions = _imagej_regions(columns.get("Label", []))
    if regions:
        columns.setdefault("region", regions)
    return columns


def _imagej_regions(labels: list[str]) -> list[str]:
    """Each row's region, from ImageJ's labels "image:region:slice". The list is empty unless several regions recur."""
    split_labels = [label.split(":") for label in labels]
    if any(len(parts) < _PARTS_OF_IMAGEJ_LABEL for parts in split_labels):
        return []
    regions = [parts[1] for parts in split_labels]
    if 1 < len(set(regions)) <= len(regions) / _MIN_ROWS_PER_REGION:
        return regions
    return []


def _first_filled(row: Row) -> str:
    return next(cell for cell in row if cell)


def _n_filled(row: Row) -> int:
    return sum(1 for cell in row if cell)
