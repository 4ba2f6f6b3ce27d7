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
from astrolib._recordings.reading.table import Table, listed


def with_numbered_header(table: Table) -> Table:
    """A first row such as "Sweep, 1, 2, 3" passes for data, but names the pulses."""
    first = [cells[0] for cells in table.columns.values()]
    numbers = [cell for cell in first if is_number(cell)]
    if not (table.unnamed and len(numbers) > 1 and len(table.lines) > 1 and columns.counts(numbers)):
        return table
    rest = table.keep(range(1, len(table.lines)))
    return replace(rest, columns={new or old: rest.columns[old] for new, old in zip(first, rest.columns, strict=True)})


def unfold(
    table: Table, labels: list[str], column: Names, pulses: str | None, unit: Any, interval: Any, rate: Any
) -> tuple[Table, list[str], Array, list[str]]:
    """The table with a row for each pulse, then its labels, each row's time, and its columns of amplitudes."""
    if pulses not in (None, "rows", "columns"):
        raise ValueError(f"pulses must be 'rows' or 'columns'; got {pulses!r:.80}.")
    for clock in filter(names.unit_of, matching(table.numeric, names.PLAIN_TIME)):
        doubts.refuse_trace(table, [clock], table.numbers(clock) / columns.per_second(clock, None), settled=True)
    if interval is None and rate is None:
        rates, intervals = matching(table.columns, names.RATE), matching(table.columns, names.INTERVAL)
        if len(rates + intervals) != 1:
            cause = f"no column seems to hold times; there are {listed(table.columns)}."
            raise ValueError(f"{cause} {columns.SPACING} Or name the times with time=.")
        interval, rate = next(iter(intervals), None), next(iter(rates), None)
    argument, spacing = ("interval", interval) if rate is None else ("rate", rate)
    if isinstance(spacing, str):
        labels = list(dict.fromkeys([*labels, spacing := table.find(argument, spacing)]))
    counter = next(iter(matching(table.columns, names.PULSE)), None)
    chosen = columns.series(table, labels) if column is None else columns.named(table, "column", column)
    if (pulses or _direction(labels, counter, chosen)) == "columns":
        chosen = chosen or columns.value_columns(table, labels, names.AMPLITUDE)
        table, labels = _stacked(table, labels, chosen)
        pulse, sweeps = np.arange(len(table.lines)) % len(chosen), ["amplitude"]
    else:
        if column is None:
            nameless = table.unnamed or all(map(str.isdecimal, table.columns))
            chosen = (columns.measurements if nameless else columns.sweep_columns)(table, labels)
        pulse, sweeps = _pulse_numbers(table, labels, counter, spacing), chosen
    if isinstance(spacing, str):
        return table, labels, pulse * _intervals(table, spacing, unit, is_rate=rate is not None), sweeps
    given = check.series(argument, spacing, "s" if rate is None else "Hz")
    if given.size == 0 or given.min() <= 0 or given.shape not in [(), (pulse.max(),)]:
        raise ValueError(f"{argument} must be one positive number, or {pulse.max()} for the gaps; got {spacing!r:.80}.")
    gaps = given if rate is None else 1 / given
    return table, labels, np.append(0, gaps.cumsum())[pulse] if gaps.ndim else pulse * gaps, sweeps


def _direction(labels: list[str], counter: str | None, chosen: list[str]) -> str:
    """Whether the pulses are the "rows" or the "columns", if the names say one and not both."""
    sweeps = bool(matching(chosen, names.NUMBERED_TRAIN))
    signs = matching(chosen, names.NUMBERED_PULSE) + matching(labels, names.SWEEP)
    across = len(chosen) > 1 and not sweeps and bool(signs)
    if across == bool(counter or sweeps):
        raise ValueError("say pulses='columns' if each row is a sweep, or pulses='rows' if each row is a pulse.")
    return "columns" if across else "rows"


def _stacked(table: Table, labels: list[str], chosen: list[str]) -> tuple[Table, list[str]]:
    """Each row, once for each of its pulses."""
    numbers = [re.sub(r"\D", "", name).lstrip("0") or "0" for name in chosen]
    if not chosen or (len(set(numbers)) == len(chosen) > 1 and not columns.counts(numbers) and not table.unnamed):
        raise ValueError(f"every pulse needs a column, even an empty one, numbered from 1; got [{listed(chosen)}].")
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
            f"a column called 'pulse' must count each sweep's pulses from 1; see line {table.lines[wrong.argmax()]}. "
            "Give every pulse a row, and name the sweeps' labels with by=. Uneven pulses need a column of times."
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
