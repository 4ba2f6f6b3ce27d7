"""Split the rows into trains, without cutting a sweep in two or mixing two synapses."""

from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import to_number, without_digits
from astrolib._recordings.reading.columns import MIN_ROWS_PER_LABEL
from astrolib._recordings.reading.names import matches, matching
from astrolib._recordings.reading.table import RAW_TRACE_HINT, Table

# s. After a pause this long a synapse is taken to be at rest, so a new label may start a new train.
REST = 10.0
# Trains of stimuli are usually far shorter than this, so more rows than this may be the samples of a raw trace.
MANY_ROWS = 200

# A rate agrees with an interval if their product is this close to 1. The margin is wide, since both may be rounded.
_RATE_TOLERANCE = 0.25
# Two trains have the same pattern if their times agree to this fraction, which allows for rounding and jitter.
_PATTERN_TOLERANCE = 0.02

# The search for interleaved series tries up to this many, as a recording of several colours might have.
_MAX_INTERLEAVED = 4
_MIN_TURNS = 3  # Each series must come round this often, since fewer turns are no pattern.
# Rows of one series must differ this many times less than neighbouring rows do. Noise differs alike at every lag.
_INTERLEAVED_CONTRAST = 4

# Advice on ``by`` tries combinations of columns. These limits keep the number of combinations small.
_MAX_CANDIDATE_LABELS = 6
_MAX_EXTRA_LABELS = 3


def groups(table: Table, labels: list[str]) -> np.ndarray:
    """A number for each row, which rows with the same labels share. They count from 0, in order of appearance."""
    if not labels:
        return np.zeros(len(table.lines), dtype=int)
    numbers: dict[tuple[str, ...], int] = {}
    group = []
    for row_labels in zip(*map(table.filled, labels), strict=True):
        if row_labels not in numbers:
            numbers[row_labels] = len(numbers)
        group.append(numbers[row_labels])
    return np.array(group)


def n_groups(group: np.ndarray) -> int:
    """How many groups there are in a result of ``groups``."""
    return int(group.max()) + 1


def advances(group: np.ndarray, t: Array, sort: bool = False) -> bool:
    """Whether time rises from row to row within every group. With ``sort``, whether it would once sorted."""
    order = np.lexsort((t, group)) if sort else np.argsort(group, kind="stable")
    same_group = np.diff(group[order]) == 0
    stalls = np.diff(t[order]) <= 0
    return not (same_group & stalls).any()


def split(
    table: Table, labels: list[str], t: Array, values: Array, sort: bool = False, ties: bool = False, advice: str = ""
) -> dict[str, np.ndarray]:
    """The rows of each train, in order of time, by the train's label.

    Args:
        table: The table, which has a row for each entry of ``t``.
        labels: The columns that tell trains apart.
        t: Each row's time.
        values: Each row's value. Rows with neither a time nor a value are dropped from the end of a train.
        sort: Whether to sort rows that are out of order. Otherwise they are refused.
        ties: Whether two rows of a train may have the same time.
        advice: What to tell the user if time does not advance. By default, the advice is worked out from the table.
    """
    trains = {}
    for label, members in _rows_by_label(table, labels).items():
        rows = _without_padding(members, t, values)
        _refuse_missing_time(table, rows, t)
        if sort:
            rows = rows[np.argsort(t[rows], kind="stable")]
        steps = np.diff(t[rows])
        wrong = (steps < 0) if ties else (steps <= 0)
        if wrong.any():
            line = table.lines[rows[wrong.argmax() + 1]]
            advice = advice or _advice_on_order(table, labels, t, ties)
            raise ValueError(f"time does not advance on line {line}. {advice}")
        trains[label] = rows
    return trains


def _rows_by_label(table: Table, labels: list[str]) -> dict[str, list[int]]:
    """The rows under each label. If one column varies, a label is like "2"; if several do, like "cell A, sweep 2"."""
    label_cells = {name: table.labels(name) for name in labels}
    varying = {name: cells for name, cells in label_cells.items() if len(set(cells)) > 1}
    if not varying:
        return {"": list(range(len(table.lines)))}
    if len(varying) > 1:
        varying = {name: [f"{name} {cell}" for cell in cells] for name, cells in varying.items()}
    rows: dict[str, list[int]] = defaultdict(list)
    for k, parts in enumerate(zip(*varying.values(), strict=True)):
        rows[", ".join(parts)].append(k)
    return rows


def _without_padding(rows: list[int], t: Array, values: Array) -> np.ndarray:
    """The rows without the blank ones at the end, which a column has if it stands beside a longer column."""
    end = len(rows)
    while end > 0 and np.isnan(t[rows[end - 1]]) and np.isnan(values[rows[end - 1]]):
        end -= 1
    return np.array(rows[:end], dtype=int)


def _refuse_missing_time(table: Table, rows: np.ndarray, t: Array) -> None:
    untimed = rows[np.isnan(t[rows])]
    if untimed.size:
        message = f"line {table.lines[untimed[0]]} has no time. Fill it in, or delete it."
        if table.separator is None:
            message += " If it is a formula, open and save the workbook to store its value."
        raise ValueError(message)


def _advice_on_order(table: Table, labels: list[str], t: Array, ties: bool) -> str:
    """Advice on times that go backward. A value for ``by`` is offered only if it would work."""
    sortable = ties or advances(groups(table, labels), t, sort=True)
    by = _labels_that_restore_order(table, labels, t, sort=not sortable)
    if by is not None:
        advice = f"If a new sweep starts there, say by={by}, or pick one cell or condition with where=."
    elif sortable and n_interleaved(t[~np.isnan(t)]):
        return "Its values take turns, as if several quantities shared the column. Give each a column of its own."
    else:
        advice = "If a new sweep starts there, label the sweeps in a column and name it with by=."

    if len(table.numeric) == 1 and len(t) > MANY_ROWS:
        advice = f"{RAW_TRACE_HINT} {advice}"
    if sortable:
        advice += f" If the rows are just out of order, by={labels} sorts them."
    return advice


def _labels_that_restore_order(table: Table, labels: list[str], t: Array, sort: bool) -> list[str] | None:
    """The labels, with the fewest further columns that make time advance in every train. None if no columns do."""
    candidates = [name for name in table.columns if name not in labels and _could_be_label(table, name)]
    for n_extra in range(1, _MAX_EXTRA_LABELS + 1):
        for extra in combinations(candidates[:_MAX_CANDIDATE_LABELS], n_extra):
            by = [name for name in table.columns if name in labels or name in extra]
            if advances(groups(table, by), t, sort):
                return by
    return None


def _could_be_label(table: Table, name: str) -> bool:
    """Whether a column has several values that repeat, has no blanks, and has no other role in its name."""
    cells = table.filled(name)
    repeats = 1 < len(set(cells)) <= len(cells) / MIN_ROWS_PER_LABEL
    return repeats and all(cells) and not names.could_be_time(name) and not matches(name, names.AMPLITUDE, names.ASIDE)


def n_interleaved(values: Array) -> int:
    """How many series take turns in the rows, or 0 if the values are one series.

    Where n series take turns, a value is far nearer to the value n rows earlier than to the value just before it.
    """
    longest_lag = min(_MAX_INTERLEAVED, len(values) // _MIN_TURNS)
    mean_change = {lag: np.abs(values[lag:] - values[:-lag]).mean() for lag in range(1, longest_lag + 1)}
    for lag, change in mean_change.items():
        if _INTERLEAVED_CONTRAST * change < mean_change[1]:
            return lag
    return 0


def without_phases(table: Table, labels: list[str], t: Array) -> list[str]:
    """The labels, without those that change in mid-sweep, as from "train" to "recovery" or from 20 Hz to 2 Hz."""
    protocols = matching(labels, names.PROTOCOL)
    sweep = groups(table, [name for name in labels if name not in protocols])
    steps = np.diff(t)
    time_runs_on = (np.diff(sweep) == 0) & (steps > 0) & (steps < REST)

    for name in sorted(protocols, key=table.n_distinct, reverse=True):
        label_changes = np.diff(groups(table, [name])) != 0
        rows_before_change = np.flatnonzero(time_runs_on & label_changes)
        if rows_before_change.size == 0:
            continue
        others = [label for label in labels if label != name]
        if advances(groups(table, others), t):
            labels = others
        else:
            _refuse_cut_sweep(table, labels, name, rows_before_change, t)
    return labels


def _refuse_cut_sweep(table: Table, labels: list[str], name: str, rows_before_change: np.ndarray, t: Array) -> None:
    """Refuse a label that is needed to tell the trains apart, but that may also cut a sweep in two.

    Trains whose rows are interleaved overlap, and are no cause for doubt. A train that begins just where another
    train has ended may be the tail of that other train.
    """
    table.labels(name)  # This refuses a blank label, which is the plainer fault.
    train = groups(table, labels)
    first_row: dict[int, int] = {}
    last_row: dict[int, int] = {}
    for k, number in enumerate(train.tolist()):
        first_row.setdefault(number, k)
        last_row[number] = k
    cuts = [k + 1 for k in rows_before_change if last_row[train[k]] == k and first_row[train[k + 1]] == k + 1]
    if cuts and advances(train, t):
        raise ValueError(
            f"{name!r} changes on line {table.lines[cuts[0]]}, while time runs on. If a train starts from "
            f"rest there, say by={labels}. If not, number the sweeps in a column called 'sweep'."
        )


def spike_labels(table: Table, labels: list[str], t: Array) -> list[str]:
    """The labels of spike trains, corrected in two ways.

    A rate that is only the inverse of the spikes' intervals is dropped. A column with a vague name such as "ID" is
    added, if no other column names the neurons.
    """
    for name in matching(labels, names.RATE):
        others = [label for label in labels if label != name]
        if _is_firing_rate(table, name, groups(table, others), t):
            labels = others
    if matching(labels, names.SOURCE):
        return labels
    for name in matching(table.columns, names.VAGUE):
        # A column that gives every spike a label of its own only counts the spikes.
        if all(table.columns[name]) and n_groups(groups(table, [*labels, name])) < len(t):
            return [*labels, name]
    return labels


def _is_firing_rate(table: Table, name: str, train: np.ndarray, t: Array) -> bool:
    """Whether most of a column's rates are the inverse of the interval before their spike, or of the one after it."""
    order = np.argsort(train, kind="stable")
    rates = np.array([to_number(cell, ".") for cell in table.columns[name]], dtype=float)[order]
    intervals = np.diff(t[order])
    n_fit_before = np.isclose(rates[1:] * intervals, 1, rtol=_RATE_TOLERANCE).sum()
    n_fit_after = np.isclose(rates[:-1] * intervals, 1, rtol=_RATE_TOLERANCE).sum()
    n_within_trains = (np.diff(train[order]) == 0).sum()
    return max(n_fit_before, n_fit_after) > n_within_trains / 2 and advances(train, t)


def other_synapse(table: Table, taken: set[str], trains: list[np.ndarray], t: Array) -> str | None:
    """A column that suggests that the trains come from different synapses, or None.

    Such a column is constant within each train, and differs between two trains that have the same pattern of spikes.
    """
    twins = _twin_trains(trains, t)
    for name in table.columns:
        if name in taken or matches(name, names.SWEEP):
            continue
        cells = table.filled(name)
        if all(cells[j] == cells[k] for j, k in twins):
            continue
        if any(len({cells[k] for k in rows}) > 1 for rows in trains):
            continue
        if matches(name, names.PREPARATION) or not _is_record_of_sweep(table, name, set(cells), len(trains)):
            return name
    return None


def _twin_trains(trains: list[np.ndarray], t: Array) -> list[tuple[int, int]]:
    """The first rows of pairs of trains that have the same pattern of spikes."""

    def pattern(rows: np.ndarray) -> Array:
        return t[rows] - t[rows[0]]

    # Sorting brings like patterns together, so that only neighbours need to be compared.
    with_pattern = [rows for rows in trains if len(rows) > 1]
    with_pattern.sort(key=lambda rows: (len(rows), pattern(rows).sum()))
    twins = []
    for one, other in pairwise(with_pattern):
        if len(one) == len(other) and np.allclose(pattern(one), pattern(other), rtol=_PATTERN_TOLERANCE):
            twins.append((one[0], other[0]))
    return twins


def _is_record_of_sweep(table: Table, name: str, values: set[str], n_trains: int) -> bool:
    """Whether a column only notes something about each sweep, such as a resistance, a time of day or a verdict."""
    is_serial = len(values) == n_trains and len(set(map(without_digits, values))) == 1
    is_remark = matches(name, names.ASIDE) or any(names.VERDICT.fullmatch(names.fold(value)) for value in values)
    return name in table.numeric or is_serial or is_remark or "" in values
