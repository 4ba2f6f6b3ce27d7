"""Signs that the rows are not what a reader takes them for.

The readers ask and do not guess. A strong sign is refused and a weak sign gives a warning, and in both cases the
message says what would settle the doubt.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names, trains
from astrolib._recordings.reading.cells import has_digit, is_missing, to_number, without_digits
from astrolib._recordings.reading.columns import measurements, value_columns
from astrolib._recordings.reading.faults import warn
from astrolib._recordings.reading.names import matches, matching
from astrolib._recordings.reading.table import RAW_TRACE_HINT, Table, listed
from astrolib._recordings.reading.trains import MANY_ROWS

Where: TypeAlias = Mapping[str, object] | None

# s. If MANY_ROWS rows take less time than this, they are too fast to pass for responses without a question. Each limit
# lies just under a round rate's duration, so that a train at exactly that rate still loads.
_TOO_FAST = 1.99  # above 100 Hz
_TOO_FAST_FOR_PLAIN_NAME = 0.79  # above 250 Hz, for a column with a plain name such as "EPSC amplitude"

# Even spacing is judged on the start of the first sweep. A few rows can be evenly spaced by chance.
_MAX_CLOCK_ROWS = 100
_MIN_CLOCK_ROWS = 5
# A clock's rounding does not add up over the rows, as a neuron's jitter does. Rows count as evenly spaced if they
# stray from an even grid by less than one step for this many rows.
_ROWS_PER_STEP_OF_DRIFT = 200
# No neuron keeps up 1 kHz, so this many even rows at that rate or faster are always the samples of a raw trace.
_MIN_RAW_ROWS = 20
_MAX_RAW_STEP = 1.001e-3  # s, which is 1 ms and a margin for rounding

# An unexplained column is worth a warning if it looks like labels: it has few values, and each has several spikes.
_MAX_LABELS = 1000
_MIN_SPIKES_PER_LABEL = 3
# Spike sorters give this label to the spikes that they assign to no neuron. In a named column it may be a direction.
_UNSORTED = -1

# The share of blank amplitudes that suggests that a column is a protocol with spikes of its own. A column that is
# named as a sweep is less likely to be a protocol, so it needs a larger share.
_BLANK_SHARE = 1 / 4
_BLANK_SHARE_OF_SWEEP = 1 / 2
_MIN_BLANKS = 2  # One blank is an ordinary missed measurement, however short the train is.

_MIN_FRAMES_TO_ALTERNATE = 12  # A shorter trace can alternate by chance.


def refuse_raster(table: Table, labels: list[str], spikes: dict[str, Array], settled: bool) -> None:
    """Refuse spike times that are really the clock of a raster or a trace.

    A short, regular train is as evenly spaced as a clock, so the other columns must give a further sign. ``table``
    holds those other columns, and ``settled`` says that the user has named the column of times.
    """
    values = [name for name in measurements(table, labels) if table.n_distinct(name) > 1]
    noted_per_spike = (names.PLAIN[names.AMPLITUDE], names.RECORD, names.PULSE, names.VAGUE)
    unexplained = [name for name in values if not matches(name, *noted_per_spike)]
    with_zeros = [name for name in unexplained if "0" in table.columns[name] or "0.0" in table.columns[name]]
    named_like_traces = matching(unexplained, names.CALCIUM, names.NUMBERED_TRAIN)
    is_long = len(table.lines) > MANY_ROWS
    has_sign = bool(with_zeros or named_like_traces or (unexplained and is_long))

    for name, t in spikes.items():
        advice = ""
        if has_sign and not settled:
            advice = f"If each row is a spike, say time={name!r}."
            if with_zeros:
                where = {with_zeros[0]: 1}
                advice = f"If a 1 marks a spike, say where={where}. {advice}"
        _refuse_samples(t, values, advice)


def refuse_trace(table: Table, taken: list[str], t: Array, settled: bool) -> None:
    """Refuse amplitudes that are really the samples of a trace.

    Hundreds of rows at a high rate, or of calcium, are amplitudes only if the user has ``settled`` the matter by naming
    their column.
    """
    values = value_columns(table, taken, names.AMPLITUDE)
    advice = ""
    if not settled and len(t) > MANY_ROWS:
        too_fast = _TOO_FAST_FOR_PLAIN_NAME if matching(values, names.PLAIN[names.AMPLITUDE]) else _TOO_FAST
        if t[MANY_ROWS] - t[0] < too_fast or matching(values, names.CALCIUM):
            advice = "If every row is a response, name the amplitudes with column=."
    _refuse_samples(t, values, advice)


def _refuse_samples(t: Array, values: list[str], advice: str) -> None:
    """Refuse evenly spaced rows, which look like samples of the columns ``values``.

    From 1 kHz up, such rows are always refused. Slower rows are refused only if the caller has a doubt of its own,
    which it shows by passing ``advice`` on how to settle that doubt.
    """
    t = _start_of_first_sweep(t)
    if len(t) < _MIN_CLOCK_ROWS or not values:
        return
    step = (t[-1] - t[0]) / (len(t) - 1)
    if not step > 0:  # The step is NaN if a time is missing.
        return
    is_raw = len(t) >= _MIN_RAW_ROWS and step < _MAX_RAW_STEP
    if not (is_raw or advice):
        return

    drift = np.abs(t - np.linspace(t[0], t[-1], len(t))).max()
    if drift < len(t) / _ROWS_PER_STEP_OF_DRIFT * step:
        cause = f"its rows are {step:.3g} s apart, like samples of {values[0]!r} and not like events."
        if is_raw:
            raise ValueError(f"{cause} {RAW_TRACE_HINT}")
        raise ValueError(f"{cause} {advice} {RAW_TRACE_HINT}")


def _start_of_first_sweep(t: Array) -> Array:
    """The first times, up to the point where time goes backward."""
    start = t[:_MAX_CLOCK_ROWS]
    backward = np.flatnonzero(np.diff(start) < 0)
    return start[: backward[0] + 1] if backward.size else start


def refuse_merging(table: Table, labels: list[str], t: Array) -> None:
    """Refuse to merge spikes that a column with an unknown name may assign to several neurons, or warn of it.

    The spikes of several neurons can be listed in order of time. Only a column of recurring labels then shows that
    they are not one train.
    """
    train = trains.groups(table, labels)
    for name in table.without(set(labels)).columns:
        values = set(table.columns[name])
        recurs = 1 < len(values) < len(t)
        if not recurs or "" in values or matches(name, names.ASIDE):
            continue
        finer_labels = [*labels, name]
        finer_train = trains.groups(table, finer_labels)
        splits_trains = trains.n_groups(train) < trains.n_groups(finer_train) < len(t)
        may_name_neurons = splits_trains and _could_name_neurons(name, values) and not matching(labels, names.SOURCE)

        message = f"{name!r} may label separate trains. Split them with by={finer_labels}, or merge with by={labels}."
        if may_name_neurons and not _are_phases(train, finer_train, t):
            raise ValueError(message)
        if may_name_neurons or len(values) <= min(_MAX_LABELS, len(t) / _MIN_SPIKES_PER_LABEL):
            warn(message)


def _could_name_neurons(name: str, values: set[str]) -> bool:
    """Whether the column has no other known role, and holds only text and whole numbers that are not negative."""
    # A first column with no name usually numbers the rows, but not if its values recur, as they do here.
    if name != "column 1" and matches(name, names.RECORD, names.AMPLITUDE, names.PULSE, names.PROTOCOL):
        return False
    for cell in values:
        number = to_number(cell, ".")
        if number == _UNSORTED and name.startswith("column "):
            continue
        if cell.startswith("-") or (number is not None and not number.is_integer()):
            return False
    return True


def _are_phases(train: np.ndarray, finer_train: np.ndarray, t: Array) -> bool:
    """Whether the finer trains follow each other in unbroken blocks while time runs on, as a train's phases do."""
    by_train = np.argsort(train, kind="stable")
    n_blocks = 1 + np.count_nonzero(np.diff(finer_train[by_train]))
    return n_blocks == trains.n_groups(finer_train) and trains.advances(train, t)


def refuse_several(table: Table, name: str, where: Where, pool: list[str] | None = None) -> None:
    """Refuse a column with several labels. If the reader can pool them, ``pool`` is the ``by`` that would do so."""
    labels = list(dict.fromkeys(table.labels(name)))
    if len(labels) < 2:
        return
    choice = {**(where or {}), name: labels[0]}
    cause = f"{name!r} takes the values {listed(labels)}"
    advice = f"Choose one, as in where={choice}"
    if pool is not None:
        cause += ", which may be different synapses"
        advice += f", or pool them with by={pool}"
    raise ValueError(f"{cause}. {advice}.")


def refuse_totals(table: Table, name: str) -> None:
    """Refuse a row whose label in the column ``name`` is unlike the others, since the row may be a mean or a total."""
    row = _unnumbered_row(name, table.columns[name])
    if row is None:
        row = _unlabelled_row(table.columns[name])
    if row is not None:
        line = table.lines[row]
        raise ValueError(f"line {line} has no label like the others'. Give it one; if it is a total, delete it.")


def _unnumbered_row(name: str, cells: list[str]) -> int | None:
    """The first row with a label but no number, if the other rows are sweeps that each have a number of their own."""
    numbered = [cell for cell in cells if has_digit(cell)]
    is_serial = len(numbered) > 1 and len(set(numbered)) == len(numbered)
    # Conditions need not all have a number, as "control" beside "1 uM" and "10 uM" shows.
    if not is_serial or matches(name, names.PROTOCOL, names.PREPARATION):
        return None
    for k, cell in enumerate(cells):
        if not is_missing(cell) and not has_digit(cell):
            return k
    return None


def _unlabelled_row(cells: list[str]) -> int | None:
    """The first row with no label, if the last row has none either, and several labels come before the first blank."""
    if cells[-1]:
        return None
    first_blank = cells.index("")
    # A single label above the blanks may stand at the top of its block, and apply to the rows below it.
    return first_blank if len(set(cells[:first_blank])) > 1 else None


def warn_of_gap(table: Table, counted: int | np.ndarray, advice: str) -> None:
    """Warn of a skipped line, in a table where only a row's position says which frame or pulse the row is.

    ``counted`` is the number of frames or pulses that were counted from each row to the next. If the same number of
    lines is skipped after every row, the lines are only spacing.
    """
    skipped = np.diff(table.lines) - counted
    if len(set(skipped)) > 1:
        line = table.lines[skipped.argmax()] + 1
        warn(f"Line {line} was not counted. {advice}")


def warn_of_shared_times(table: Table, t: Array, sweeps: list[str]) -> None:
    """Warn of many blank amplitudes, as protocols leave where they share a column of times but not their spikes."""
    stems = set(map(without_digits, sweeps))
    alike = [name for name in table.numeric if without_digits(name) in stems]
    is_measured = {name: np.array([not is_missing(cell) for cell in table.columns[name]]) for name in alike}
    is_spike = ~np.isnan(t) & np.any(list(is_measured.values()), axis=0)
    for name in set(sweeps) & set(alike):
        share = _BLANK_SHARE_OF_SWEEP if matches(name, names.NUMBERED_SWEEP) else _BLANK_SHARE
        n_blanks = (is_spike & ~is_measured[name]).sum()
        if n_blanks >= max(_MIN_BLANKS, share * is_spike.sum()):
            warn(
                "Each blank amplitude was read as a spike whose response was not measured. If the columns are "
                "protocols with different spikes, give each spike a row, under the headers protocol, time, amplitude."
            )
            return


def warn_of_channels(calcium: Array, in_frames: bool) -> None:
    """Warn if the rows of a trace take turns between channels. ``in_frames`` says that ``unit`` spaced the rows."""
    if len(calcium) < _MIN_FRAMES_TO_ALTERNATE:
        return
    n = trains.n_interleaved(calcium)
    if n:
        message = f"The rows alternate, as if between {n} channels. If so, keep one, as in t[::{n}], calcium[::{n}]."
        if in_frames:
            message += " Here unit is the time from one row to the next."
        warn(message)
