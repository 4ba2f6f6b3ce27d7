"""Split rows into trains, neither cutting a sweep in two nor mixing two synapses."""

import re
from itertools import combinations, pairwise

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import to_number
from astrolib._recordings.reading.columns import matching
from astrolib._recordings.reading.table import RAW, Table

REST = 10.0  # s. After a pause this long, a new label is taken to start a new train.


def split(
    table: Table, labels: list[str], t: Array, values: Array, sort: bool = False, ties: bool = False, cure: str = ""
) -> dict[str, np.ndarray]:
    """Each train's rows, in order of time. ``ties`` allows two rows at the same time."""
    varying = {name: cells for name in labels if len(set(cells := table.labels(name))) > 1}
    groups: dict[str, list[int]] = {}
    for k in range(len(t)):
        parts = [f"{name} {cells[k]}" if len(varying) > 1 else cells[k] for name, cells in varying.items()]
        groups.setdefault(", ".join(parts), []).append(k)
    trains = {}
    for label, members in groups.items():
        while members and np.isnan(t[members[-1]]) and np.isnan(values[members[-1]]):
            members.pop()  # padding, beside a longer column
        rows = np.array(members, dtype=int)
        if np.isnan(t[rows]).any():
            hint = "" if table.separator else " If it is a formula, open and save the workbook to store its value."
            line = table.lines[rows[np.isnan(t[rows])][0]]
            raise ValueError(f"line {line} has no time. Fill it in, or delete it.{hint}")
        rows = trains[label] = rows[np.argsort(t[rows], kind="stable")] if sort else rows
        wrong = np.diff(t[rows]) < 0 if ties else np.diff(t[rows]) <= 0
        if wrong.any():
            line = table.lines[rows[1:][wrong][0]]
            raise ValueError(f"time does not advance on line {line}. {cure or _cure(table, labels, t, ties)}")
    return trains


def without_phases(table: Table, labels: list[str], t: Array) -> list[str]:
    """The labels, less those that change in mid-sweep, as from "train" to "recovery" or from 20 Hz to 2 Hz."""
    loose = matching(labels, names.PROTOCOL)
    sweep = groups(table, [name for name in labels if name not in loose])
    runs_on = (np.diff(sweep) == 0) & (np.diff(t) > 0) & (np.diff(t) < REST)
    for name in sorted(loose, key=lambda name: -len(set(table.columns[name]))):
        changes = np.flatnonzero(runs_on & (np.diff(groups(table, [name])) != 0))
        others = [label for label in labels if label != name]
        if changes.size and advances(groups(table, others), t):
            labels = others
        elif changes.size:
            # Interleaved trains overlap. If one begins just where another has ended, it may be that one's tail.
            table.labels(name)  # a blank label is the plainer fault
            train = groups(table, labels).tolist()
            last = {label: k for k, label in enumerate(train)}
            first = {label: k for k, label in reversed(list(enumerate(train)))}
            cuts = [k + 1 for k in changes if last[train[k]] == k and first[train[k + 1]] == k + 1]
            if cuts and advances(np.array(train), t):
                raise ValueError(
                    f"{name!r} changes on line {table.lines[cuts[0]]}, while time runs on. If a train starts from "
                    f"rest there, say by={labels}. If not, number the sweeps in a column called 'sweep'."
                )
    return labels


def spike_labels(table: Table, labels: list[str], t: Array) -> list[str]:
    """The labels, less a rate that is just 1/interval, and with a vague one like "ID" if it names the neurons."""
    for name in matching(labels, names.RATE):
        others = [label for label in labels if label != name]
        order = np.argsort(group := groups(table, others), kind="stable")
        rate = np.array([to_number(cell, ".") for cell in table.columns[name]], dtype=float)[order]
        gaps = np.diff(t[order])
        fits = max(np.isclose(side * gaps, 1, rtol=0.25).sum() for side in (rate[1:], rate[:-1]))
        if 2 * fits > (np.diff(group[order]) == 0).sum() and advances(group, t):
            labels = others
    for name in [] if matching(labels, names.SOURCE) else matching(list(table.columns), names.VAGUE):
        if all(table.columns[name]) and groups(table, [*labels, name]).max() + 1 < len(t):  # or it counts spikes
            return [*labels, name]
    return labels


def other_synapse(table: Table, taken: set[str], trains: list[np.ndarray], t: Array) -> str | None:
    """A column that tells apart trains with the same pattern of spikes, and is no mere record of the sweep."""
    patterns = [(t[rows] - t[rows[0]], rows[0]) for rows in trains if len(rows) > 1]
    patterns.sort(key=lambda pattern: (len(pattern[0]), pattern[0].sum()))
    twins = [(j, k) for (a, j), (b, k) in pairwise(patterns) if len(a) == len(b) and np.allclose(a, b, rtol=0.02)]
    for name in table.columns:
        if name in taken or names.SWEEP.search(words := names.words(name)):
            continue
        cells = table.filled(name)
        if all(cells[j] == cells[k] for j, k in twins) or any(len({cells[k] for k in rows}) > 1 for rows in trains):
            continue
        found = set(cells)
        serial = len(found) == len(trains) and len({re.sub(r"\d+", "", cell) for cell in found}) == 1
        remark = names.ASIDE.search(words) or any(names.VERDICT.fullmatch(names.fold(cell)) for cell in found)
        if names.PREPARATION.search(words) or not (name in table.numeric or serial or remark or "" in found):
            return name
    return None


def alternation(values: Array) -> int:
    """How many series take turns in the rows, if a value is far nearer to an earlier one than to the last. Else 0."""
    lags = range(1, min(4, len(values) // 3) + 1)
    changes = {lag: np.abs(values[lag:] - values[:-lag]).mean() for lag in lags}
    return next((lag for lag, change in changes.items() if 4 * change < changes[1]), 0)


def groups(table: Table, labels: list[str]) -> np.ndarray:
    """A number for each row, counting from 0, which rows with the same labels share."""
    seen: dict[tuple[str, ...], int] = {}
    keys = zip(*map(table.filled, labels), strict=True) if labels else [()] * len(table.lines)
    return np.array([seen.setdefault(key, len(seen)) for key in keys])


def advances(group: np.ndarray, t: Array, sort: bool = False) -> bool:
    order = np.lexsort((t, group)) if sort else np.argsort(group, kind="stable")
    return not ((np.diff(group[order]) == 0) & (np.diff(t[order]) <= 0)).any()


def _cure(table: Table, labels: list[str], t: Array, ties: bool) -> str:
    """Advice on times that go backward. A ``by`` is offered only if it would work."""
    few = [name for name in table.columns if name not in labels and 1 < len(set(table.filled(name))) <= len(t) / 2]
    few = [name for name in few if not names.could_be_time(name) and not names.AMPLITUDE.search(names.words(name))]
    few = [name for name in few if all(table.filled(name)) and not names.ASIDE.search(names.words(name))][:6]
    extras = [extra for size in (1, 2, 3) for extra in combinations(few, size)]
    sortable = ties or advances(groups(table, labels), t, sort=True)
    cure = "If a new sweep starts there, label the sweeps in a column and name it with by=."
    for by in ([name for name in table.columns if name in (*labels, *extra)] for extra in extras):
        if advances(groups(table, by), t, sort=not sortable):
            cure = f"If a new sweep starts there, say by={by}, or pick one cell or condition with where=."
            break
    else:
        if sortable and alternation(t[~np.isnan(t)]):
            return "Its values take turns, as if several quantities shared the column. Give each a column of its own."
    cure = f"{RAW} {cure}" if len(table.numeric) == 1 and len(t) > 200 else cure
    return f"{cure} If the rows are just out of order, by={labels} sorts them." if sortable else cure
