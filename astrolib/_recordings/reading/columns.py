"""Choose the columns of times, values and labels. Where the names leave a choice open, ask."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from astrolib import _checks as check
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import is_number, to_number
from astrolib._recordings.reading.table import BY_LINE, Table, listed

Names: TypeAlias = str | Sequence[str] | None
SPACING = "Space the pulses with interval=0.05 (in s) or rate=20 (in Hz), either of which may name a column."


def named(table: Table, argument: str, wanted: Names) -> list[str]:
    """The columns that an argument names."""
    return [table.find(argument, name) for name in (wanted if isinstance(wanted, list | tuple) else [wanted])]


def matching(columns: Iterable[str], *patterns: re.Pattern[str]) -> list[str]:
    return [name for name in columns if any(pattern.search(names.words(name)) for pattern in patterns)]


def label_columns(table: Table, by: Names, pulse_rows: bool = False) -> list[str]:
    """The columns that tell trains apart. One called "rate", "ROI" or "Drug" may hold measurements instead."""
    if by is not None:
        return named(table, "by", by)
    one_train = pulse_rows and any(counts(table.columns[name]) for name in matching(table.columns, names.PULSE))
    return [name for name in matching(table.columns, names.LABEL) if _are_labels(name, table.columns[name], one_train)]


def _are_labels(name: str, cells: list[str], one_train: bool) -> bool:
    fractions = len(set(cells)) > max(2, len(cells) / 2) and any(re.search(r"\d[.,]\d", cell) for cell in cells)
    may_be_sizes = one_train and not (counts(cells) or matching([name], names.SWEEP))
    return any(cells) and not (fractions or (may_be_sizes and len(set(filter(is_number, cells))) > 0.75 * len(cells)))


def trace_labels(table: Table) -> list[str]:
    """In a trace, a label repeats. A column called "ROI" that hardly does is the trace itself."""
    return [name for name in label_columns(table, None) if len(set(table.columns[name])) <= len(table.lines) / 2]


def measurements(table: Table, taken: Sequence[str]) -> list[str]:
    """The columns of numbers that are neither taken nor a count of the rows."""
    spent = {*taken, *matching(table.numeric, names.COUNTER)}
    if len(table.numeric) > 1 and counts(table.columns[first := next(iter(table.numeric))]):
        spent.add(first)
    return [name for name in table.numeric if name not in spent]


def counts(cells: list[str]) -> bool:
    return len(cells) > 1 and any(all(cell == str(k) for k, cell in enumerate(cells, first)) for first in (0, 1))


def time_columns(table: Table, labels: list[str], unit: str | float | None, values: int = 1) -> list[str]:
    """The columns that may be times, where as many as ``values`` of the others must hold something else."""
    possible = [name for name in table.columns if names.could_be_time(name) and name not in labels]
    possible = [name for name in possible if name in table.numeric] or possible
    found = matching(possible, names.TIME) or possible
    others = measurements(table, labels + found)
    if found and not matching(found, names.PLAIN_TIME) and len(others) > values:
        return [name for name in others if _rises_like_time(table, name)] + found
    return found or ([] if isinstance(unit, str | None) else matching(list(table.numeric), names.FRAME))


def time_column(table: Table, time: str | None, labels: list[str], unit: str | float | None, hint: str = "") -> str:
    if time is not None:
        return table.find("time", time)
    candidates = time_columns(table, labels, unit)
    if table.unnamed:
        pair = list(table.numeric) if len(table.numeric) == 2 else measurements(table, labels)
        candidates = pair if len(pair) > 2 else pair[:-1]  # of two bare columns, time comes first
    return only(table, candidates, "time", "times", hint or " If it counts frames, give unit= in seconds per frame.")


def spike_columns(table: Table, labels: list[str], unit: str | float | None) -> list[str]:
    """The one column of spike times, or several that are numbered like trains."""
    found = time_columns(table, labels, unit, values=0) or measurements(table, labels)
    if found and matching(found, names.NUMBERED_TRAIN) == found:
        return found
    found = [name for name in found if not matching([name], names.DURATION)]
    found.sort(key=lambda name: not _rises_like_time(table, name))
    hint = " A list reads one train from each column." + (BY_LINE if table.unnamed else "")
    return [only(table, found, "time", "spike times", hint)]


def _rises_like_time(table: Table, name: str) -> bool:
    known = (names.RECORD, names.AMPLITUDE, names.CALCIUM, names.NUMBERED_TRAIN, names.NUMBERED_PULSE)
    if matching([name], *known) or ("(" in name and not names.unit_of(name)):
        return False
    t = np.array([to_number(cell, table.mark) for cell in table.columns[name][:100]], dtype=float)
    return not t[0] < 0 and 3 * (np.diff(t) > 0).sum() > 2 * (len(t) - 1)


def value_columns(table: Table, taken: list[str], role: re.Pattern[str]) -> list[str]:
    """The columns that could hold the values, the likeliest first."""
    left = [name for name in measurements(table, taken) if not names.could_be_time(name)]
    words = {name: names.words(name) for name in left if not names.SPREAD.search(names.words(name))}
    found = {name for name in words if role.search(words[name])}
    varying = {name for name in words if len(set(table.columns[name])) > 1}
    if not found or any(names.SETTING.search(words[name]) for name in found):
        found = set(words)
    elif not all(names.PLAIN[role].search(words[name]) and name in varying for name in found):
        found |= {name for name in varying if not names.RECORD.search(words[name])}
    return sorted((name for name in words if name in found), key=lambda name: bool(names.RECORD.search(words[name])))


def series(table: Table, taken: list[str]) -> list[str]:
    """The columns whose names differ only in a number, as P1, P2 and P3 do, in its order."""
    kinds: dict[str, list[str]] = {}
    for name in table.without(set(taken)).columns:
        if re.fullmatch(r"(?!column )\D*\d{1,9}\D*", name) and not matching([name], names.SPREAD):
            kinds.setdefault(re.sub(r"\d+( (st|nd|rd|th)\b)?", "", names.words(name)), []).append(name)
    found = {kind[0]: kind for kind in kinds.values() if len(kind) > 1}
    best = value_columns(table, list(table.columns.keys() - found), names.AMPLITUDE) if len(found) > 1 else list(found)
    if len(best) > 1:
        raise ValueError(f"{listed(best)} each begin a series of columns. Choose one, as in column={found[best[0]]}.")
    return sorted(found[best[0]], key=lambda name: int(re.sub(r"\D", "", name))) if best else []


def sweep_columns(table: Table, taken: list[str]) -> list[str]:
    """The one column of amplitudes, or several that differ only in their sweep's number."""
    found = value_columns(table, taken, names.AMPLITUDE)
    numbered = matching(found, names.NUMBERED_SWEEP)
    if len(numbered) < 2:
        if len(pulses := [name for name in matching(found, names.NUMBERED_PULSE) if re.search(r"\d", name)]) > 1:
            gaps = [name for name in taken[:1] if all(to_number(cell, table.mark) for cell in table.columns[name])]
            gap = f" Is it interval={gaps[0]!r}?" if gaps and not matching(gaps, names.TIME) else ""
            raise ValueError(f"{listed(pulses)} look like pulses. {SPACING}{gap} Use column= only if they are sweeps.")
        return [only(table, found, "column", "amplitudes", " A list reads several sweeps of the same spikes.")]
    kinds: dict[tuple[str, ...], list[str]] = {}
    for name in numbered:
        before, *_, after = names.NUMBERED_SWEEP.split(names.words(name))
        kinds.setdefault((before, *re.findall(r"[^\d ]+", after)), []).append(name)
    if len(kinds) > 1:
        raise ValueError(
            f"{listed(kind[0] for kind in kinds.values())} may be different synapses. Choose the sweeps of one, as in "
            f"column={next(iter(kinds.values()))}, or list them all to pool them."
        )
    return numbered


def only(table: Table, found: list[str], argument: str, what: str, hint: str = "") -> str:
    """The one candidate."""
    if len(found) > 1:
        raise ValueError(f"{listed(found)} could each hold {what}. Choose, as in {argument}={found[0]!r}.{hint}")
    if not found:
        there = listed(table.columns)
        raise ValueError(f"no column seems to hold {what}; there are {there}. Name it with {argument}=.{hint}")
    return found[0]


def per_second(name: str, unit: str | float | None) -> float:
    """How many of a column's units make a second."""
    stated = names.unit_of(name)
    if unit is None:
        if stated is None:
            raise ValueError(
                f"the file gives no unit of time for {name!r}. Say unit='s', unit='ms' or unit='us', or the seconds "
                "in one frame or sample, as in unit=1/20000."
            )
        return names.PER_SECOND[stated]
    given = names.PER_SECOND.get(names.fold(unit)) if isinstance(unit, str) else 1 / check.positive("unit", unit, "s")
    if given is None:
        raise ValueError(f"unit must be 's', 'ms', 'us', 'min' or a number of seconds; got {unit!r:.40}.")
    if stated is not None and names.PER_SECOND[stated] != given:
        raise ValueError(f"unit={unit!r} contradicts the header {name!r}. Leave unit out, or correct the header.")
    return given
