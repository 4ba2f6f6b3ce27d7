"""The three readers: a table's rows, split into trains and put in seconds."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import columns, doubts, names, trains
from astrolib._recordings.reading.columns import Names, matching
from astrolib._recordings.reading.files import read_sheet
from astrolib._recordings.reading.pulses import unfold, with_names
from astrolib._recordings.reading.table import Table, find_table, from_frame, listed
from astrolib._units import packages_of

File: TypeAlias = Any  # a path, or a DataFrame
Where: TypeAlias = Mapping[str, object] | None


def read_spike_times(
    path: File, unit: str | float | None = None, *, time: Names = None, by: Names = None, where: Where = None,
    sheet: str | None = None, decimal: str | None = None, encoding: str | None = None,
) -> Array | dict[str, Array]:  # fmt: skip
    """Read spike times, in seconds, from a CSV, TSV, text or xlsx file.

    Titles, comments (``#``, ``%``, ``//``), empty rows, row numbers and totals are passed over. Where
    the file leaves something open, a ``ValueError`` names the argument that settles it. The limits
    are 50 MB (for xlsx, once unzipped), a million rows and five million cells.

    Args:
        path: The file, or a pandas DataFrame.
        unit ({"s", "ms", "us", "min"} or float): The file's unit of time, if the header does not give it as
            ``time (ms)``, ``t [µs]`` or ``time_s`` do. For times counted in samples or frames, give the seconds that
            one lasts.
        time (str or list of str): The column of times, or one column for each train. Unnamed ones are ``"column 1"``
            and so on.
        by (str or list of str): The columns whose labels tell trains apart; by default, those with names like unit,
            cluster, sweep, trial or protocol. Times that go backward are refused, unless ``by`` is given: then they are
            sorted. ``by=[]`` makes one train of everything.
        where (dict): Keep only the rows with these labels, as in ``where={"unit": 2}``.
        sheet: The worksheet, if several hold numbers.
        decimal ({".", ","}): The decimal mark, if nothing in the file shows what ``1,234`` means.
        encoding: The text encoding, if names come out garbled. Numbers read alike in every Windows code page.

    Returns:
        The times. If the file holds several units or sweeps, a dict from each one's label to its times.
    """
    with opened(path, where, sheet, decimal, encoding, one_column=True) as table:
        if len(table.lines) == 1 and table.unnamed:
            row = [cells[0] for cells in table.columns.values()]  # a row vector, as MATLAB writes one
            table = replace(table, columns={"column 1": row}, lines=table.lines * len(row))
        labels = columns.label_columns(table, by)
        times = columns.spike_columns(table, labels, unit) if time is None else columns.named(table, "time", time)
        spikes = {name: table.numbers(name) / columns.per_second(name, unit) for name in times}
        rest, found = table.without(set(times) - set(labels)), {}
        doubts.refuse_raster(rest, labels, spikes, settled=time is not None)
        tags = rest.without(rest.columns.keys() - labels - set(matching(rest.columns, names.VAGUE)))
        for name, t in spikes.items():
            own = trains.spike_labels(tags, labels, t) if by is None else labels
            if by is None and name == times[0]:
                doubts.refuse_merging(rest, own, t)
            for label, rows in trains.split(table, own, t, t, sort=by is not None, ties=True).items():
                found[_key(label, name, len(times))] = t[rows]
    return found if len(found) > 1 else found.popitem()[1]


def read_amplitudes(
    path: File, unit: str | float | None = None, *, time: str | None = None, column: Names = None, interval: Any = None,
    rate: Any = None, pulses: str | None = None, by: Names = None, where: Where = None, sheet: str | None = None,
    decimal: str | None = None, encoding: str | None = None,
) -> dict[str, tuple[Array, Array]]:  # fmt: skip
    """Read the time of each spike and the amplitude of its response, ready for ``fit_synapse``.

    The table has a row for each spike, or a row for each sweep and a column for each pulse, as "P1", "P2"
    and so on. Columns such as protocol and sweep split the rows into trains, each of which starts from rest.
    Sweeps may also lie side by side, as "sweep 1" and "sweep 2". Several cells, drugs or conditions are not
    pooled unless ``by`` is given. A protocol or condition that changes within a sweep starts a new train only
    after a pause of 10 s. The formats, the limits and the other arguments are those of ``read_spike_times``.

    Args:
        column (str or list of str): The column of amplitudes, or one column for each sweep or for each pulse.
        interval, rate (float, list or str): In place of times, the pulses' spacing, in s or in Hz: a number, one for
            each gap, or the name of a column. A column called "ISI (ms)" or "Frequency" need not be named.
        pulses ({"columns", "rows"}): Which of the two are the pulses, if the headers do not show it.

    Returns:
        ``(t, amplitudes)`` for each train's label, with ``t`` in seconds. Amplitudes keep their unit and sign. A
        missing one is NaN, and its spike stays in ``t``, since it still used resources.
    """
    counted = any(argument is not None for argument in (interval, rate, pulses))
    if (counted and time is not None) or (interval is not None and rate is not None):
        raise ValueError(f"Give one of time, interval and rate; got {time=}, {interval=}, {rate=} and {pulses=}.")
    with opened(path, where, sheet, decimal, encoding, one_column=counted) as table:
        counted = counted or not (time or table.unnamed or columns.time_columns(table, [], unit))
        table = with_names(table) if counted else table
        labels = columns.label_columns(table, by, counted and pulses != "columns")
        for name in matching(labels, names.SOURCE) if by is None else []:
            doubts.refuse_several(table, name, where, pool=labels)
        if counted:
            table, labels, t, sweeps = unfold(table, labels, column, pulses, unit, interval, rate)
        else:
            time = columns.time_column(table, time, labels, unit, " If the table counts pulses, give interval=, in s.")
            taken, t = [time, *labels], table.numbers(time) / columns.per_second(time, unit)
            doubts.refuse_trace(table, taken, t, settled=column is not None)
            sweeps = columns.sweep_columns(table, taken) if column is None else columns.named(table, "column", column)
            labels = trains.without_phases(table, labels, t) if by is None else labels
            doubts.warn_of_shared_times(table, t, sweeps)
        found: dict[str, tuple[Array, Array]] = {}
        for name in sweeps:
            amplitudes = table.numbers(name)
            split = trains.split(table, labels, t, amplitudes, sort=by is not None)
            found |= {_key(label, name, len(sweeps)): (t[rows], amplitudes[rows]) for label, rows in split.items()}
        if by is None and (other := trains.other_synapse(table, {time or "", *sweeps}, list(split.values()), t)):
            doubts.refuse_several(table, other, where, pool=[name for name in labels if name != "row"])
    return found


def read_calcium(
    path: File, unit: str | float | None = None, *, time: str | None = None, column: str | None = None,
    where: Where = None, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None,
) -> tuple[Array, Array]:  # fmt: skip
    """Read one calcium or fluorescence trace, ready for ``release_times``.

    The formats, the limits and all arguments but ``column`` are those of ``read_spike_times``. For a
    file with no times, give as ``unit`` the seconds from one frame to the next; a row of empty cells,
    or a gap in the row numbers, is then a missing frame. ``where`` picks one of several stacked regions.

    Args:
        column: The trace's column, if several regions lie side by side.

    Returns:
        ``t`` in s, and the values as the file has them. Frames with no value are left out.
    """
    in_frames = time is None and not isinstance(unit, str | None)
    with opened(path, where, sheet, decimal, encoding, one_column=in_frames) as table:
        column = None if column is None else table.find("column", column)
        labels = [name for name in columns.trace_labels(table) if name != column]
        for name in labels:
            doubts.refuse_several(table, name, where)
        if in_frames and not columns.time_columns(table, labels, unit):
            for name in matching(table.numeric, re.compile("^area$")):
                cells, period = table.columns[name], len(set(table.columns[name]))
                if period <= len(cells) / 2 and cells[period:] == cells[:-period]:  # regions, measured in turn
                    doubts.refuse_several(table, name, where)
            table = with_frames(table)
        time = columns.time_column(table, time, labels, unit)
        regions = [column] if column else columns.value_columns(table, [time, *labels], names.CALCIUM)
        column = columns.only(table, regions, "column", "calcium")
        t, calcium = table.numbers(time) / columns.per_second(time, unit), table.numbers(column)
        (rows,) = trains.split(table, [], t, calcium, cure="Sort the rows, or pick one trace with where=.").values()
        rows = rows[~np.isnan(calcium[rows])]
    if len(rows) >= 12 and (n := trains.alternation(calcium[rows])):
        message = f"The rows alternate, as if between {n} channels. If so, keep one, as in t[::{n}], calcium[::{n}]."
        warnings.warn(message + " Here unit is the time from one row to the next." * in_frames, stacklevel=2)
    return t[rows], calcium[rows]


def is_frame(value: object) -> bool:
    return "pandas" in packages_of(value) and hasattr(value, "columns")


@contextmanager
def opened(
    path: File, where: Where = None, sheet: Any = None, decimal: Any = None, encoding: Any = None, *, one_column: bool
) -> Iterator[Table]:
    """The rows that ``where`` asks for. Any ValueError, here or in the caller's block, gains the file's name."""
    frame = is_frame(path)
    if not (frame or isinstance(path, str | os.PathLike)):
        raise TypeError(f"path must be a file's name or a DataFrame; got {path!r:.80}.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r:.80}.")
    if not isinstance(where, Mapping | None):
        raise TypeError(f"where must be a dict such as {{'unit': 2}}; got {where!r:.80}.")
    file = Path("DataFrame" if frame else path).expanduser()
    try:
        cells = None if frame else read_sheet(file, sheet, encoding, decimal, one_column)
        table = from_frame(path, decimal) if cells is None else find_table(cells, decimal)
        found = {table.find("where", name): names.fold(str(label)) for name, label in (where or {}).items()}
        table = replace(table, columns=table.columns | {name: table.labels(name) for name in found})
        for name, label in found.items():
            labels = table.columns[name]
            rows = [k for k, cell in enumerate(labels) if names.fold(cell) in (label, label + ".0")]
            if not rows:
                raise ValueError(f"where must give {name!r} one of {listed(dict.fromkeys(labels))}; got {label!r}.")
            table = table.keep(rows)
        yield table
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None


def with_frames(table: Table) -> Table:
    """The table with a column of frame numbers, which skip the frames that are missing."""
    first, cells = next(iter(table.columns.items()))
    frames = np.arange(len(cells))
    numbered = len(table.numeric) > 1 and names.INDEX.search(names.words(first)) and all(map(str.isdecimal, cells))
    if table.whole and numbered and min(np.diff(index := table.numbers(first)), default=0) == 1:
        rest = table.without({first}).columns
        return replace(table, columns=rest | {"frame": [f"{k:.0f}" for k in index - index[0]]})
    if table.whole:
        missing = np.searchsorted(table.empty, table.lines)
        if len(cells) < 4 or not np.diff(missing).all():  # an empty row after every frame is only spacing
            frames += missing
        if len(table.columns) == 1:
            doubts.warn_of_gap(table, np.diff(frames), "Write NaN there if a frame is missing; if not, delete it.")
    return replace(table, columns=table.columns | {"frame": list(map(str, frames))})


def _key(label: str, column: str, n_columns: int) -> str:
    return f"{label}, {column}" if label and n_columns > 1 else label or column
