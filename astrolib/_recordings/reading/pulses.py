"""Tables that count pulses and do not time them: a column or a row for each, and an interval or a rate."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._recordings.reading import columns, doubts, names, trains
from astrolib._recordings.reading.cells import is_number
from astrolib._recordings.reading.columns import Names, matching
from astrolib._recordings.reading.table import RAW, Table, listed


def with_names(table: Table) -> Table:
    """Find the names that pass for data: a first row "Sweep, 1, 2, 3", or a nameless column "Cell 1", "Cell 2"."""
    first = [cells[0] for cells in table.columns.values()]
    if table.unnamed and len(table.lines) > 1 and columns.counts([cell for cell in first if is_number(cell)]):
        rest = table.keep(range(1, len(table.lines))).columns.items()
        named = {new or old: cells for new, (old, cells) in zip(first, rest, strict=True)}
        table = replace(table, columns=named, lines=table.lines[1:])
    name, cells = next(iter(table.columns.items()))
    stems = {re.sub(r"[\d ]+", "", names.words(cell)) for cell in cells}
    if matching([name], names.INDEX) and len(stems) == 1 and all(stems) and not table.unnamed:
        stem = {"hz": "frequency", "ms": "interval", "p": "pulse"}.get(min(stems), min(stems))
        table = replace(table, columns={stem: cells} | table.without({name}).columns)
    return table


def unfold(
    table: Table, labels: list[str], column: Names, pulses: str | None, unit: Any, interval: Any, rate: Any
) -> tuple[Table, list[str], Array, list[str]]:
    """The table with a row for each pulse, then its labels, each row's time, and its columns of amplitudes."""
    if pulses not in (None, "rows", "columns"):
        raise ValueError(f"pulses must be 'rows' or 'columns'; got {pulses!r:.80}.")
    for clock in filter(names.unit_of, matching(table.numeric, names.PLAIN_TIME)):
        doubts.refuse_trace(table, [clock], table.numbers(clock) / columns.per_second(clock, None), settled=True)
    rates, intervals = matching(table.columns, names.RATE), matching(table.columns, names.INTERVAL)
    if interval is None and rate is None:
        if len(rates + intervals) != 1:
            cause = f"no column seems to hold times; there are {listed(table.columns)}."
            raise ValueError(f"{cause} {columns.SPACING} Or name the times with time=.")
        interval, rate = next(iter(intervals), None), next(iter(rates), None)
    argument, spacing = ("interval", interval) if rate is None else ("rate", rate)
    if isinstance(spacing, str):
        labels = list(dict.fromkeys([*labels, spacing := table.find(argument, spacing)]))
    elif rival := [name for name in rates + intervals if len(set(table.filled(name))) > 1] + ["unit="] * bool(unit):
        raise ValueError(f"{rival[0]!r} contradicts {argument}={spacing!r:.80}, in s or Hz. Leave out one of the two.")
    counter = next(iter(matching(table.columns, names.PULSE)), None)
    chosen = columns.series(table, labels) if column is None else columns.named(table, "column", column)
    across = (pulses or _direction(labels, counter, chosen, len(table.lines))) == "columns"
    if table.whole and not (labels or counter):
        doubts.warn_of_gap(table, 1, "Write NaN there if a pulse is missing. If totals follow, delete them.")
    numbered_sweeps = matching(chosen, names.NUMBERED_PULSE) or any(map(str.isdecimal, chosen))
    if column is None and table.unnamed:
        chosen = columns.measurements(table, labels)
    elif column is None and not across and not numbered_sweeps:
        chosen = columns.sweep_columns(table, labels)
    if across:
        table, labels = _stacked(table, labels, chosen, listed_by_user=column is not None)
        pulse, chosen = np.arange(len(table.lines)) % len(chosen), ["amplitude"]
    else:
        pulse = _pulse_numbers(table, labels, counter, spacing)
    if isinstance(spacing, str):
        return table, labels, pulse * _intervals(table, spacing, unit, is_rate=rate is not None), chosen
    given = check.series(argument, spacing, "s" if rate is None else "Hz")
    gaps = given if rate is None else 1 / np.where(given > 0, given, -1)
    if gaps.size == 0 or gaps.min() < 0.001 or gaps.shape not in [(), (pulse.max(),)]:
        raise ValueError(f"{argument} must be one number, or {pulse.max()}, for gaps of 1 ms or more; got {given}.")
    for name in chosen:
        stated = re.search(r"(\d+(?:\.\d+)?) ?hz", names.fold(name))
        if stated and abs(float(stated[1]) * gaps.flat[0] - 1) > 0.05:
            raise ValueError(f"each column has its own rate. Read each alone, as in column={name!r}, rate={stated[1]}.")
    return table, labels, np.append(0, gaps.cumsum())[pulse] if gaps.ndim else pulse * gaps, chosen


def _direction(labels: list[str], counter: str | None, chosen: list[str], n_rows: int) -> str:
    """Whether the pulses are the "rows" or the "columns", if the names say one. Hundreds of rows may be samples."""
    sweeps = bool(matching(chosen, names.NUMBERED_TRAIN))
    signs = matching(chosen, names.NUMBERED_PULSE) + matching(labels, names.SWEEP)
    across = len(chosen) > 1 and not sweeps and bool(signs)
    if across == bool(counter or (sweeps and n_rows <= 200)):
        raise ValueError(f"say pulses='columns' if each row is a sweep, or pulses='rows' if it is a pulse. {RAW}")
    return "columns" if across else "rows"


def _stacked(table: Table, labels: list[str], chosen: list[str], listed_by_user: bool) -> tuple[Table, list[str]]:
    """Each row, once for each of its pulses."""
    numbers = [int("0" + re.sub(r"\D", "", name)) for name in chosen]
    if not chosen or not (listed_by_user or ((table.unnamed or numbers[0] < 2) and set(np.diff(numbers)) <= {1})):
        raise ValueError("list the pulses in order with column=[...]. Each needs a column, even if that is empty.")
    if (first := next(iter(table.columns))) not in chosen:
        doubts.refuse_totals(table, first)
    amplitudes = [cell for row in zip(*(table.columns[name] for name in chosen), strict=True) for cell in row]
    numeric = table.numeric.keys() - labels - set(matching(table.columns, names.PREPARATION))
    kept = {name: table.filled(name) for name in table.without(numeric).columns}
    if trains.groups(table, labels).max() + 1 < len(table.lines):
        kept["row"], labels = [str(k) for k in range(1, len(table.lines) + 1)], [*labels, "row"]
    long = replace(table, columns=kept, decimal=table.mark).keep(np.arange(len(amplitudes)) // len(chosen))
    return replace(long, columns=long.columns | {"amplitude": amplitudes}), labels


def _pulse_numbers(table: Table, labels: list[str], counter: str | None, spacing: Any) -> np.ndarray:
    """Each row's place in its train, from 0. Every pulse needs a row, since each uses resources."""
    train, pulse = trains.groups(table, labels), np.zeros(len(table.lines), dtype=int)
    order = np.argsort(train, kind="stable")
    pulse[order] = np.arange(len(train)) - np.searchsorted(train[order], train[order])
    stated = np.array([re.sub(r"\.0+$|^\D*0*(?=\d)", "", cell) for cell in table.columns.get(counter or "", [])])
    wrong = stated != (pulse + (stated[0] != "0")).astype(str) if counter else np.zeros(1, dtype=bool)
    if wrong.any() or (not counter and isinstance(spacing, str) and len(set(table.labels(spacing))) > 1):
        raise ValueError(
            f"the pulses lose count on line {table.lines[wrong.argmax()]}. Give every pulse a row, numbered from 1 "
            "under 'pulse', and name the sweeps' labels with by=. Uneven pulses need a column of times."
        )
    return pulse


def _intervals(table: Table, name: str, unit: Any, is_rate: bool) -> Array:
    """Each row's interval, in s. The unit may stand in the header, or in every cell."""
    parts = [re.split(r" ?([^\W\d]+)$", cell) for cell in table.labels(name)]
    in_cells = len(units := {"".join(part[1:]) for part in parts}) == 1 and all(part[0] for part in parts)
    header = f"{name} ({min(units)})" if in_cells and min(units) else name
    cells = [part[0] for part in parts] if in_cells else table.labels(name)
    values = replace(table, columns={name: cells}, decimal=table.mark).numbers(name)
    wrong_unit = r"\b(khz|m?s|m?sec|min)$" if is_rate else r"\b(hz|freq\w*|rate)\b"
    if not (values > 0).all() or re.search(wrong_unit, names.words(header)):
        expected = "rates, in Hz" if is_rate else "intervals (rates go in rate=)"
        raise ValueError(f"{header!r} must hold positive {expected}; got {listed(dict.fromkeys(cells))}.")
    return 1 / values if is_rate else values / columns.per_second(header, unit)
