"""Traces that have no column of times, so that a row's position says which frame or sample the row is."""

import re

import numpy as np

from astrolib._recordings.reading import doubts, names
from astrolib._recordings.reading.columns import MIN_ROWS_PER_LABEL
from astrolib._recordings.reading.doubts import Where
from astrolib._recordings.reading.table import Table

_AREA = re.compile("^area$")
# An empty row after every frame is only spacing. With fewer rows than this, that pattern may be chance.
_MIN_ROWS_TO_SEE_SPACING = 4


def refuse_regions_in_turn(table: Table, where: Where) -> None:
    """Refuse the rows of several regions that ImageJ has measured in turn. Their areas repeat in a fixed cycle."""
    for name in names.matching(table.numeric, _AREA):
        areas = table.columns[name]
        period = table.n_distinct(name)
        if period <= len(areas) / MIN_ROWS_PER_LABEL and areas[period:] == areas[:-period]:
            doubts.refuse_several(table, name, where)


def with_frames(table: Table) -> Table:
    """The table with a column called "frame", which counts from 0 and skips the frames that are missing."""
    frames = np.arange(len(table.lines))
    if table.has_all_rows:
        if _has_row_numbers(table):
            return _with_row_numbers_as_frames(table)
        frames += _missing_frames_before(table)
        # In a file with one column, a missing frame may have been saved as a blank line, which is not a row.
        if len(table.columns) == 1:
            doubts.warn_of_gap(table, np.diff(frames), "Write NaN there if a frame is missing; if not, delete it.")
    return table.with_columns({"frame": [str(frame) for frame in frames]})


def _has_row_numbers(table: Table) -> bool:
    """Whether the first column numbers the rows, in steps of one apart from any gaps."""
    name = table.first_column
    if len(table.numeric) < 2 or not names.matches(name, names.INDEX):
        return False
    if not all(cell.isdecimal() for cell in table.columns[name]):
        return False
    steps = np.diff(table.numbers(name))
    return steps.size > 0 and steps.min() == 1


def _with_row_numbers_as_frames(table: Table) -> Table:
    row_numbers = table.numbers(table.first_column)
    frames = [f"{frame:.0f}" for frame in row_numbers - row_numbers[0]]
    return table.without({table.first_column}).with_columns({"frame": frames})


def _missing_frames_before(table: Table) -> np.ndarray:
    """For each row, how many frames are missing before it. A row of empty cells stands for a missing frame."""
    n_empty_before = np.searchsorted(table.empty_lines, table.lines)
    is_spacing = len(table.lines) >= _MIN_ROWS_TO_SEE_SPACING and (np.diff(n_empty_before) > 0).all()
    return np.zeros_like(n_empty_before) if is_spacing else n_empty_before
