"""The readers of spike times, amplitudes and calcium. Each splits a table's rows into trains, with times in seconds."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import columns, doubts, frames, names, trains
from astrolib._recordings.reading.columns import Names, Unit
from astrolib._recordings.reading.doubts import Where
from astrolib._recordings.reading.faults import about
from astrolib._recordings.reading.files import read_sheet
from astrolib._recordings.reading.layout import find_table, from_frame
from astrolib._recordings.reading.names import matching
from astrolib._recordings.reading.pulses import ROW_LABEL, Responses, unfold, with_names
from astrolib._recordings.reading.table import Table, listed
from astrolib._units import packages_of

File: TypeAlias = Any  # a path, or a DataFrame


def read_spike_times(
    path: File,
    unit: str | float | None = None,
    *,
    time: Names = None,
    by: Names = None,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Array | dict[str, Array]:
    """Read spike times, in seconds, from a CSV, TSV, text or xlsx file.

    Titles, comments (``#``, ``%``, ``//``), empty rows, row numbers and totals are passed over. The reader asks and
    does not guess: where the file leaves something open, a ``ValueError`` names the argument that settles it. A file
    may have up to 50 MB (for xlsx, once unzipped), a million rows and five million cells.

    Args:
        path (str, Path or DataFrame): The file, or a pandas DataFrame.
        unit ({"s", "ms", "us", "min"} or float): The file's unit of time. It is not needed if the header gives the
            unit, as ``time (ms)``, ``t [µs]`` and ``time_s`` do. For times that are counted in samples or frames, give
            the seconds that one sample or frame lasts.
        time (str or list of str): The column of times, or a list with one column for each train. Columns that have no
            name are called ``"column 1"``, ``"column 2"`` and so on.
        by (str or list of str): The columns whose labels tell trains apart. By default, these are the columns with
            names such as unit, cluster, sweep, trial or protocol, and times that go backward are refused. If ``by`` is
            given, the times of each train are sorted. ``by=[]`` makes one train of all the rows.
        where (dict): Keep only the rows with these labels, as in ``where={"unit": 2}``.
        sheet (str): The name of the worksheet, if several worksheets hold numbers.
        decimal ({".", ","}): The decimal mark, if nothing in the file shows what ``1,234`` means.
        encoding (str): The text encoding, if names come out garbled. Numbers read alike in every Windows code page.

    Returns:
        The spike times in s, as an array. If the file holds several units or sweeps, the result is a dict from the
        label of each train to its spike times.
    """
    with opened(path, where, sheet, decimal, encoding, one_column=True) as table:
        table = _with_row_vector_as_column(table)
        labels = columns.label_columns(table, by)
        times = columns.spike_columns(table, labels, unit) if time is None else columns.named(table, "time", time)
        spikes = {name: columns.seconds(table, name, unit) for name in times}
        beside_times = table.without(set(times) - set(labels))
        doubts.refuse_raster(beside_times, labels, spikes, settled=time is not None)

        possible_labels = {*labels, *matching(beside_times.columns, names.VAGUE)}
        label_table = beside_times.without(beside_times.columns.keys() - possible_labels)
        found = {}
        for name, t in spikes.items():
            own_labels = trains.spike_labels(label_table, labels, t) if by is None else labels
            if by is None and name == times[0]:  # Once is enough, since all columns of times share the other columns.
                doubts.refuse_merging(beside_times, own_labels, t)
            split = trains.split(table, own_labels, t, values=t, sort=by is not None, ties=True)
            for label, rows in split.items():
                found[_train_name(label, name, len(times))] = t[rows]
    if len(found) > 1:
        return found
    _, only_train = found.popitem()
    return only_train


def read_amplitudes(
    path: File,
    unit: str | float | None = None,
    *,
    time: str | None = None,
    column: Names = None,
    interval: Any = None,
    rate: Any = None,
    pulses: str | None = None,
    by: Names = None,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> dict[str, tuple[Array, Array]]:
    """Read the time of each spike and the amplitude of its response, ready for `fit_synapse`.

    The table may have a row for each spike. It may instead have a row for each sweep and a column for each pulse, with
    names such as "P1" and "P2". Columns such as protocol and sweep split the rows into trains, each of which starts
    from rest. Sweeps may also lie side by side, in columns such as "sweep 1" and "sweep 2".

    Several cells, drugs or conditions are not pooled unless ``by`` is given. A protocol or condition that changes
    within a sweep starts a new train only after a pause of 10 s. Where the file leaves something open, the reader asks
    and does not guess. The formats and the limits are those of `read_spike_times`.

    Args:
        path (str, Path or DataFrame): The file, or a pandas DataFrame.
        unit ({"s", "ms", "us", "min"} or float): The unit of the file's times or intervals, if the header does not give
            it. A number is the seconds that one sample lasts.
        time (str): The column of spike times.
        column (str or list of str): The column of amplitudes, or a list with one column for each sweep or each pulse.
        interval (float, list or str): The time between pulses, for a table that has no times. Give one number in s, a
            list with a number for each gap, or the name of a column. A column such as "ISI (ms)" need not be named.
        rate (float, list or str): The rate of the pulses in Hz, in place of ``interval`` and in the same forms. A
            column such as "Frequency" need not be named.
        pulses ({"columns", "rows"}): Whether the pulses are the columns or the rows, if the headers do not show it.
        by (str or list of str): The columns whose labels tell trains apart, as in `read_spike_times`. Giving ``by``
            also allows different cells or conditions to be pooled.
        where (dict): Keep only the rows with these labels, as in ``where={"cell": "A"}``.
        sheet (str): The name of the worksheet, if several worksheets hold numbers.
        decimal ({".", ","}): The decimal mark, if nothing in the file shows what ``1,234`` means.
        encoding (str): The text encoding, if names come out garbled.

    Returns:
        A dict from the label of each train to its ``(t, amplitudes)``, with ``t`` in s. The amplitudes keep their unit
        and sign. A missing amplitude is NaN, and its spike stays in ``t``, since that spike still used resources.
    """
    counts_pulses = interval is not None or rate is not None or pulses is not None
    if (counts_pulses and time is not None) or (interval is not None and rate is not None):
        raise ValueError(f"Give one of time, interval and rate; got {time=}, {interval=}, {rate=} and {pulses=}.")

    with opened(path, where, sheet, decimal, encoding, one_column=counts_pulses) as table:
        if not counts_pulses and not time and not table.unnamed:
            counts_pulses = not columns.time_columns(table, [], unit)
        if counts_pulses:
            table = with_names(table)
        labels = columns.label_columns(table, by, rows_may_be_pulses=counts_pulses and pulses != "columns")
        if by is None:
            for name in matching(labels, names.SOURCE):
                doubts.refuse_several(table, name, where, pool=labels)

        if counts_pulses:
            responses = unfold(table, labels, column, pulses, unit, interval, rate)
        else:
            responses = _timed_responses(table, labels, time, column, unit, by)
        return _amplitude_trains(responses, by, where)


def read_calcium(
    path: File,
    unit: str | float | None = None,
    *,
    time: str | None = None,
    column: str | None = None,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Array, Array]:
    """Read one calcium or fluorescence trace, ready for `release_times`.

    If the file holds several traces, the reader asks which one to read and does not guess. The formats and the limits
    are those of `read_spike_times`.

    Args:
        path (str, Path or DataFrame): The file, or a pandas DataFrame.
        unit ({"s", "ms", "us", "min"} or float): The file's unit of time, if the header does not give it. For a file
            with no times, give the seconds from one frame to the next. A row of empty cells, or a gap in the row
            numbers, then counts as a missing frame.
        time (str): The column of times.
        column (str): The column of the trace, if several regions lie side by side.
        where (dict): Keep only the rows with these labels. This picks one of several regions that are stacked in the
            same columns, as in ``where={"roi": 2}``.
        sheet (str): The name of the worksheet, if several worksheets hold numbers.
        decimal ({".", ","}): The decimal mark, if nothing in the file shows what ``1,234`` means.
        encoding (str): The text encoding, if names come out garbled.

    Returns:
        The pair ``(t, calcium)``, with ``t`` in s and the values of ``calcium`` as the file has them. Frames with no
        value are left out.
    """
    in_frames = time is None and columns.is_step(unit)
    with opened(path, where, sheet, decimal, encoding, one_column=in_frames) as table:
        if column is not None:
            column = table.find("column", column)
        labels = [name for name in columns.trace_labels(table) if name != column]
        for name in labels:
            doubts.refuse_several(table, name, where)
        if in_frames and not columns.time_columns(table, labels, unit):
            frames.refuse_regions_in_turn(table, where)
            table = frames.with_frames(table)
            if column is not None and column not in table.columns:
                raise ValueError(f"column must name the trace; got {column!r}, which only numbers the rows.")

        time = columns.time_column(table, time, labels, unit)
        if column is None:
            regions = columns.value_columns(table, [time, *labels], names.CALCIUM)
            column = columns.only(table, regions, "column", "calcium")
        t = columns.seconds(table, time, unit)
        calcium = table.numbers(column)
        (rows,) = trains.split(table, [], t, calcium, advice="Sort the rows, or pick one trace with where=.").values()

    measured = rows[~np.isnan(calcium[rows])]
    doubts.warn_of_channels(calcium[measured], in_frames)
    return t[measured], calcium[measured]


def is_frame(value: object) -> bool:
    """Whether the value is a pandas DataFrame. The check does not import pandas, which is optional."""
    return "pandas" in packages_of(value) and hasattr(value, "columns")


def name_of(path: File) -> str:
    """What a message calls a file or a DataFrame."""
    return "DataFrame" if is_frame(path) else Path(path).name


@contextmanager
def opened(
    path: File,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    *,
    one_column: bool,
) -> Iterator[Table]:
    """Yield the table in a file or a DataFrame, with only the rows that ``where`` asks for.

    The file's name is put before the message of any ValueError, whether it is raised here or in the caller's block.
    ``one_column`` is explained at ``read_sheet``.
    """
    from_pandas = is_frame(path)
    if not (from_pandas or isinstance(path, str | os.PathLike)):
        raise TypeError(f"path must be a file's name or a DataFrame; got {path!r:.80}.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r:.80}.")
    if not isinstance(where, Mapping | None):
        raise TypeError(f"where must be a dict such as {{'unit': 2}}; got {where!r:.80}.")

    with about(name_of(path)):
        if from_pandas:
            table = from_frame(path, decimal)
        else:
            table = find_table(read_sheet(Path(path).expanduser(), sheet, encoding, decimal, one_column), decimal)
        yield _rows_where(table, where or {})


def _rows_where(table: Table, where: Mapping[str, object]) -> Table:
    """The table with only the rows that have all of the labels in ``where``."""
    wanted = {table.find("where", name): names.fold(str(label)) for name, label in where.items()}
    # Labels are carried down their blocks first, while the top row of every block is still there.
    table = table.with_columns({name: table.labels(name) for name in wanted})
    for name, label in wanted.items():
        cells = table.columns[name]
        spellings = (label, label + ".0")  # A whole number may have been saved as a float.
        rows = [k for k, cell in enumerate(cells) if names.fold(cell) in spellings]
        if not rows:
            raise ValueError(f"where must give {name!r} one of {listed(dict.fromkeys(cells))}; got {label!r}.")
        table = table.keep(rows)
    return table


def _with_row_vector_as_column(table: Table) -> Table:
    """A single row with no header, as MATLAB writes a vector, turned into a column. Other tables stay as they are."""
    if len(table.lines) != 1 or not table.unnamed:
        return table
    row = [cells[0] for cells in table.columns.values()]
    return replace(table, columns={"column 1": row}, lines=[table.lines[0]] * len(row))


def _timed_responses(
    table: Table, labels: list[str], time: str | None, column: Names, unit: Unit, by: Names
) -> Responses:
    """Find the times and the amplitudes, in a table that has a row and a time for each spike."""
    time = columns.time_column(table, time, labels, unit, hint=" If the table counts pulses, give interval=, in s.")
    t = columns.seconds(table, time, unit)
    taken = [time, *labels]
    doubts.refuse_trace(table, taken, t, settled=column is not None)
    sweeps = columns.sweep_columns(table, taken) if column is None else columns.named(table, "column", column)
    if by is None:
        labels = trains.without_phases(table, labels, t)
    doubts.warn_of_shared_times(table, t, sweeps)
    return Responses(table, labels, t, sweeps, time)


def _amplitude_trains(responses: Responses, by: Names, where: Where) -> dict[str, tuple[Array, Array]]:
    """The times and amplitudes of each train. Trains of different synapses are refused, unless ``by`` is given."""
    table, labels, t, amplitude_columns, time_column = responses
    found = {}
    for name in amplitude_columns:
        amplitudes = table.numbers(name)
        split = trains.split(table, labels, t, amplitudes, sort=by is not None)
        for label, rows in split.items():
            found[_train_name(label, name, len(amplitude_columns))] = (t[rows], amplitudes[rows])

    if by is None:
        taken = set(amplitude_columns)
        if time_column is not None:
            taken.add(time_column)
        # The columns of amplitudes share their labels, so the trains of the last column stand for all of them.
        other = trains.other_synapse(table, taken, list(split.values()), t)
        if other is not None:
            doubts.refuse_several(table, other, where, pool=[name for name in labels if name != ROW_LABEL])
    return found


def _train_name(label: str, column: str, n_columns: int) -> str:
    """A train's key in a reader's result: its label, its column's name, or both if both are needed."""
    if not label:
        return column
    if n_columns > 1:
        return f"{label}, {column}"
    return label
