"""Tables that count their pulses and do not time them.

Such a table has a column or a row for each pulse. The times come from an interval or a rate.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._recordings.reading import columns, doubts, names, trains
from astrolib._recordings.reading.cells import is_number
from astrolib._recordings.reading.columns import Names, Unit
from astrolib._recordings.reading.names import matches, matching
from astrolib._recordings.reading.table import RAW_TRACE_HINT, Table, listed

ROW_LABEL = "row"  # The column that is added to number the sweeps, where the table's own labels do not tell them apart.

_MIN_INTERVAL = 0.001  # s. Rows that are closer than this are the samples of a raw trace, and not pulses.
# A rate in a column's name may differ from the given spacing by this fraction, as "33 Hz" does from 30 ms.
_RATE_TOLERANCE = 0.05

# The name for a nameless column whose cells are like "10 Hz", "50 ms" or "P1".
_NAME_FOR_STEM = {"hz": "frequency", "ms": "interval", "p": "pulse"}
_DIGITS_AND_SPACES = re.compile(r"[\d ]+")
# A rate in a column's folded name: "10 hz" or "2.5hz".
_STATED_RATE = re.compile(r"(\d+(?:\.\d+)?) ?hz")
# What surrounds a pulse's number: the ".0" of "3.0", or the "P0" of "P03".
_AROUND_PULSE_NUMBER = re.compile(r"\.0+$|^\D*0*(?=\d)")
# The unit at the end of a cell: the "ms" of "25 ms" or "25ms".
_UNIT_IN_CELL = re.compile(r" ?([^\W\d]+)$")
# Words in a header that rule out rates in Hz, as in "isi ms", and words that rule out intervals, as in "frequency".
_NOT_IN_HZ = re.compile(r"\b(khz|m?s|m?sec|min)$")
_NOT_INTERVALS = re.compile(r"\b(hz|freq\w*|rate)\b")


class Responses(NamedTuple):
    """A table with a row for each pulse, and the roles of its columns."""

    table: Table
    labels: list[str]
    t: Array  # each row's time, in s
    amplitude_columns: list[str]
    time_column: str | None = None  # None if the times come from an interval or a rate


@dataclass(frozen=True)
class _Spacing:
    """How far apart the pulses are."""

    argument: str  # "interval" or "rate"
    value: Any  # a number, a number for each gap, or the name of a column

    @property
    def is_rate(self) -> bool:
        return self.argument == "rate"

    @property
    def is_column(self) -> bool:
        return isinstance(self.value, str)


def with_names(table: Table) -> Table:
    """The table, with names for its columns where those names had been taken for data."""
    return _with_named_first_column(_with_numbered_header(table))


def _with_numbered_header(table: Table) -> Table:
    """The table with a first row such as "Sweep, 1, 2, 3" as its header, if it has no other header."""
    first_row = [cells[0] for cells in table.columns.values()]
    numbers = [cell for cell in first_row if is_number(cell)]
    if not (table.unnamed and len(table.lines) > 1 and columns.counts(numbers)):
        return table
    renamed = {}
    for old_name, cells in table.columns.items():
        renamed[cells[0] or old_name] = cells[1:]
    return replace(table, columns=renamed, lines=table.lines[1:])


def _with_named_first_column(table: Table) -> Table:
    """The table with a nameless first column such as "Cell 1", "Cell 2" named after the word that its cells share."""
    name = table.first_column
    if table.unnamed or not matches(name, names.INDEX):
        return table
    cells = table.columns[name]
    stems = {_DIGITS_AND_SPACES.sub("", names.words(cell)) for cell in cells}
    if len(stems) != 1 or "" in stems:
        return table
    stem = stems.pop()
    new_name = _NAME_FOR_STEM.get(stem, stem)
    return replace(table, columns={new_name: cells} | table.without({name}).columns)


def unfold(
    table: Table, labels: list[str], column: Names, pulses: str | None, unit: Unit, interval: Any, rate: Any
) -> Responses:
    """Give each pulse a row and a time. The arguments after ``labels`` are those of ``read_amplitudes``."""
    if pulses not in (None, "rows", "columns"):
        raise ValueError(f"pulses must be 'rows' or 'columns'; got {pulses!r:.80}.")
    _refuse_raw_trace(table)
    spacing = _find_spacing(table, interval, rate, unit)
    if spacing.is_column:
        labels = list(dict.fromkeys([*labels, spacing.value]))  # Rows with different spacings are different trains.

    counters = matching(table.columns, names.PULSE)
    counter = counters[0] if counters else None
    chosen = columns.series(table, labels) if column is None else columns.named(table, "column", column)
    if pulses is None:
        pulses = _direction(labels, counter, chosen, len(table.lines))
    if table.has_all_rows and not labels and counter is None:
        doubts.warn_of_gap(table, 1, "Write NaN there if a pulse is missing. If totals follow, delete them.")
    if column is None:
        chosen = _default_amplitude_columns(table, labels, chosen, pulses)

    if pulses == "columns":
        _check_pulse_columns(table, chosen, listed_by_user=column is not None)
        table, labels = _stacked(table, labels, chosen)
        pulse = np.arange(len(table.lines)) % len(chosen)
        chosen = ["amplitude"]
    else:
        pulse = _places_in_trains(table, labels)
        _check_pulse_rows(table, pulse, counter, spacing)

    if spacing.is_column:
        t = pulse * _intervals_in_column(table, spacing, unit)
    else:
        t = _times_from_numbers(pulse, spacing, chosen)
    return Responses(table, labels, t, chosen)


def _refuse_raw_trace(table: Table) -> None:
    """Refuse a table whose own column of times shows that its rows are samples, whatever spacing the user gave."""
    for name in matching(table.numeric, names.PLAIN_TIME):
        if names.unit_of(name):
            doubts.refuse_trace(table, [name], columns.seconds(table, name, unit=None), settled=True)


def _find_spacing(table: Table, interval: Any, rate: Any, unit: Unit) -> _Spacing:
    """The spacing that the user gave, or else the table's only column of rates or intervals."""
    rate_columns = matching(table.columns, names.RATE)
    spacing_columns = rate_columns + matching(table.columns, names.INTERVAL)
    if rate is not None:
        spacing = _Spacing("rate", rate)
    elif interval is not None:
        spacing = _Spacing("interval", interval)
    elif len(spacing_columns) == 1:
        spacing = _Spacing("rate" if rate_columns else "interval", spacing_columns[0])
    else:
        cause = f"no column seems to hold times; there are {listed(table.columns)}."
        raise ValueError(f"{cause} {columns.SPACING_HINT} Or name the times with time=.")

    if spacing.is_column:
        return replace(spacing, value=table.find(spacing.argument, spacing.value))

    # Numbers are in s or Hz and apply to every train, so neither a unit nor a column that varies can go with them.
    rivals = [name for name in spacing_columns if len(set(table.filled(name))) > 1]
    if unit:
        rivals.append("unit=")
    if rivals:
        given = f"{spacing.argument}={spacing.value!r:.80}"
        raise ValueError(f"{rivals[0]!r} contradicts {given}, in s or Hz. Leave out one of the two.")
    return spacing


def _direction(labels: list[str], counter: str | None, chosen: list[str], n_rows: int) -> str:
    """Whether the pulses are the "rows" or the "columns". If the names suggest both or neither, ask."""
    columns_are_sweeps = bool(matching(chosen, names.NUMBERED_TRAIN))
    names_suggest_columns = bool(matching(chosen, names.NUMBERED_PULSE) or matching(labels, names.SWEEP))
    in_columns = len(chosen) > 1 and names_suggest_columns and not columns_are_sweeps
    # Hundreds of rows under "Sweep 1" and "Sweep 2" may be samples, and not pulses.
    in_rows = counter is not None or (columns_are_sweeps and n_rows <= trains.MANY_ROWS)
    if in_columns == in_rows:
        raise ValueError(
            f"say pulses='columns' if each row is a sweep, or pulses='rows' if it is a pulse. {RAW_TRACE_HINT}"
        )
    return "columns" if in_columns else "rows"


def _default_amplitude_columns(table: Table, labels: list[str], series: list[str], pulses: str) -> list[str]:
    """The columns of amplitudes, if the user named none. ``series`` is the table's series of numbered columns."""
    if table.unnamed:
        return columns.measurements(table, labels)
    # Once the rows are known to be the pulses, columns such as "EPSC1" and "EPSC2", or "1" and "2", are sweeps.
    if pulses == "columns" or matching(series, names.NUMBERED_PULSE) or any(map(str.isdecimal, series)):
        return series
    return columns.sweep_columns(table, labels)


def _check_pulse_columns(table: Table, chosen: list[str], listed_by_user: bool) -> None:
    """Refuse columns of pulses if a pulse may have been left out, or if a row may be a total."""
    if not chosen or not (listed_by_user or _are_consecutive(chosen, table.unnamed)):
        raise ValueError("list the pulses in order with column=[...]. Each needs a column, even if that is empty.")
    if table.first_column not in chosen:
        doubts.refuse_totals(table, table.first_column)


def _are_consecutive(chosen: list[str], unnamed: bool) -> bool:
    """Whether the numbers in the names count up from 0 or 1. Unnamed columns may start anywhere, after the labels."""
    numbers = [columns.number_in(name) for name in chosen]
    first = numbers[0]
    return (unnamed or first in (0, 1)) and numbers == list(range(first, first + len(numbers)))


def _stacked(table: Table, labels: list[str], chosen: list[str]) -> tuple[Table, list[str]]:
    """A table that repeats each row once for each of its pulses, and the labels of that table.

    The cells of the ``chosen`` columns go into one column called "amplitude". Other measurements are dropped.
    """
    measured = table.numeric.keys() - labels - set(matching(table.columns, names.PREPARATION))
    kept = {name: table.filled(name) for name in table.without(measured).columns}
    n_rows = len(table.lines)
    if trains.n_groups(trains.groups(table, labels)) < n_rows:
        kept[ROW_LABEL] = [str(k) for k in range(1, n_rows + 1)]
        labels = [*labels, ROW_LABEL]

    sweeps = replace(table, columns=kept, decimal=table.decimal_mark)
    repeated = sweeps.keep(np.repeat(np.arange(n_rows), len(chosen)))
    amplitudes = [table.columns[name][k] for k in range(n_rows) for name in chosen]
    return repeated.with_columns({"amplitude": amplitudes}), labels


def _places_in_trains(table: Table, labels: list[str]) -> np.ndarray:
    """Each row's place in its train, counting from 0."""
    train = trains.groups(table, labels)
    rows_so_far = [0] * trains.n_groups(train)
    places = []
    for number in train:
        places.append(rows_so_far[number])
        rows_so_far[number] += 1
    return np.array(places)


def _check_pulse_rows(table: Table, pulse: np.ndarray, counter: str | None, spacing: _Spacing) -> None:
    """Refuse rows of pulses if a pulse may have been left out. Every pulse needs a row, since each uses resources."""
    if counter is not None:
        stated = np.array([_AROUND_PULSE_NUMBER.sub("", cell) for cell in table.columns[counter]])
        first = 0 if stated[0] == "0" else 1
        wrong = stated != (pulse + first).astype(str)
        if not wrong.any():
            return
        line = table.lines[wrong.argmax()]
    elif spacing.is_column and len(set(table.labels(spacing.value))) > 1:
        # With no counter, a change of spacing may either start a new train or be an uneven gap within one.
        line = table.lines[0]
    else:
        return
    raise ValueError(
        f"the pulses lose count on line {line}. Give every pulse a row, numbered from 1 "
        "under 'pulse', and name the sweeps' labels with by=. Uneven pulses need a column of times."
    )


def _times_from_numbers(pulse: np.ndarray, spacing: _Spacing, chosen: list[str]) -> Array:
    """Each row's time in s, where the spacing is one number, or one number for each gap."""
    given = check.series(spacing.argument, spacing.value, "Hz" if spacing.is_rate else "s")
    if spacing.is_rate:
        # A rate that is not positive gives a gap of zero, which is refused below.
        gaps = 1 / np.where(given > 0, given, np.inf)
    else:
        gaps = given
    n_gaps = pulse.max()
    if gaps.size == 0 or gaps.min() < _MIN_INTERVAL or gaps.shape not in [(), (n_gaps,)]:
        raise ValueError(f"{spacing.argument} must be one number, or {n_gaps}, for gaps of 1 ms or more; got {given}.")
    _refuse_other_rates(chosen, gaps.flat[0])
    if gaps.ndim == 0:
        return pulse * gaps
    pulse_times = np.append(0, gaps.cumsum())
    return pulse_times[pulse]


def _refuse_other_rates(chosen: list[str], first_gap: float) -> None:
    """Refuse a column whose name, such as "10 Hz", contradicts the spacing that the user gave."""
    for name in chosen:
        stated = _STATED_RATE.search(names.fold(name))
        if stated and abs(float(stated[1]) * first_gap - 1) > _RATE_TOLERANCE:
            raise ValueError(f"each column has its own rate. Read each alone, as in column={name!r}, rate={stated[1]}.")


def _intervals_in_column(table: Table, spacing: _Spacing, unit: Unit) -> Array:
    """Each row's interval in s, where the spacing is a column. The unit may stand in the header, or in every cell."""
    name = spacing.value
    cells, unit_in_cells = _split_off_unit(table.labels(name))
    header = f"{name} ({unit_in_cells})" if unit_in_cells else name
    values = replace(table, columns={name: cells}, decimal=table.decimal_mark).numbers(name)

    wrong_words = _NOT_IN_HZ if spacing.is_rate else _NOT_INTERVALS
    if not (values > 0).all() or matches(header, wrong_words):
        expected = "rates, in Hz" if spacing.is_rate else "intervals (rates go in rate=)"
        raise ValueError(f"{header!r} must hold positive {expected}; got {listed(dict.fromkeys(cells))}.")
    if spacing.is_rate:
        return 1 / values
    return values / columns.per_second(header, unit)


def _split_off_unit(cells: list[str]) -> tuple[list[str], str | None]:
    """The cells without their unit, and that unit, if all are like "25 ms". Otherwise, the same cells and None."""
    numbers = []
    units = set()
    for cell in cells:
        unit = _UNIT_IN_CELL.search(cell)
        if unit is None or unit.start() == 0:
            return cells, None
        numbers.append(cell[: unit.start()])
        units.add(unit[1])
    if len(units) != 1:
        return cells, None
    return numbers, units.pop()
