"""Choose the columns of times, values and labels. Where the names leave a choice open, ask and do not guess."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._recordings.reading import names
from astrolib._recordings.reading.cells import has_digit, is_number, to_number
from astrolib._recordings.reading.names import matches, matching
from astrolib._recordings.reading.table import TRAIN_PER_LINE_HINT, Table, listed

Names: TypeAlias = str | Sequence[str] | None
Unit: TypeAlias = str | float | None  # the name of a unit of time, or the seconds in one frame or sample

SPACING_HINT = "Space the pulses with interval=0.05 (in s) or rate=20 (in Hz), either of which may name a column."

# Labels repeat, and measurements hardly do. A column repeats if its values have this many rows each, on average.
MIN_ROWS_PER_LABEL = 2
# Two different values can always be labels, however short the table is.
_FEW_LABELS = 2
# Whole amplitudes and times can repeat by chance, so a column may hold them if over this share of its cells differ.
_DISTINCT_SHARE = 0.75
# Time rises from row to row, except where a new train starts. Noise rises in only about half of its steps.
_RISING_SHARE_OF_TIME = 2 / 3
_ROWS_TO_SEE_A_RISE = 100  # The first rows are enough to tell, and keep the check quick in a long table.

# A number with a decimal part: "0.5" or "0,5".
_FRACTION = re.compile(r"\d[.,]\d")
# A whole number, which may have been saved as a float: "3", "3.0" or "3.000e+00".
_WHOLE_NUMBER = re.compile(r"-?\d+(\.0*(e\+00)?)?")
# A name with exactly one number, such as "P2" or "2nd EPSC", but not the "column 2" of an unnamed column.
_NAME_WITH_ONE_NUMBER = re.compile(r"(?!column )\D*\d{1,9}\D*")
# A number among the words of a name, with any ordinal ending: "2" or "2 nd".
_ORDINAL = re.compile(r"\d+( (st|nd|rd|th)\b)?")
# A word that is not a number.
_LETTERS = re.compile(r"[^\d ]+")


def named(table: Table, argument: str, wanted: Names, may_be_empty: bool = False) -> list[str]:
    """The columns that the user named in an argument, which holds one name or a list of names."""
    if not isinstance(wanted, list | tuple):
        return [table.find(argument, wanted)]
    if not wanted and not may_be_empty:
        raise ValueError(f"{argument} must name at least one of the columns {listed(table.columns)}; got {wanted}.")
    return [table.find(argument, name) for name in wanted]


def only(table: Table, found: list[str], argument: str, what: str, hint: str = "") -> str:
    """The one column that was ``found``. If there are several or none, ask the user to name one in ``argument``."""
    if len(found) > 1:
        raise ValueError(f"{listed(found)} could each hold {what}. Choose, as in {argument}={found[0]!r}.{hint}")
    if not found:
        there = listed(table.columns)
        raise ValueError(f"no column seems to hold {what}; there are {there}. Name it with {argument}=.{hint}")
    return found[0]


def counts(cells: list[str]) -> bool:
    """Whether there are several cells, and they count up in steps of one from 0 or from 1."""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(k) for k, cell in enumerate(cells, start=int(cells[0])))


def measurements(table: Table, taken: Sequence[str]) -> list[str]:
    """The columns of numbers that are neither ``taken`` for another role nor a count of the rows."""
    excluded = {*taken, *matching(table.numeric, names.COUNTER)}
    if len(table.numeric) > 1:
        first = next(iter(table.numeric))
        if counts(table.columns[first]):
            excluded.add(first)
    return [name for name in table.numeric if name not in excluded]


# Labels


def label_columns(table: Table, by: Names, rows_may_be_pulses: bool = False) -> list[str]:
    """The columns that tell trains apart: those that ``by`` names, or else those with the name of a label."""
    if by is not None:
        return named(table, "by", by, may_be_empty=True)
    one_train = rows_may_be_pulses and any(counts(table.columns[name]) for name in matching(table.columns, names.PULSE))
    return [name for name in matching(table.columns, names.LABEL) if _are_labels(name, table.columns[name], one_train)]


def _are_labels(name: str, cells: list[str], one_train: bool) -> bool:
    """Whether a column with a name such as "rate", "ROI" or "Drug" holds labels, and not measurements.

    ``one_train`` says that the pulses are numbered straight through the table, as those of a single train are.
    """
    if not any(cells):
        return False
    hardly_repeats = len(set(cells)) > max(_FEW_LABELS, len(cells) / MIN_ROWS_PER_LABEL)
    if hardly_repeats and any(_FRACTION.search(cell) for cell in cells):
        return False
    if one_train and not counts(cells) and not matches(name, names.SWEEP):
        distinct_numbers = {cell for cell in cells if is_number(cell)}
        return len(distinct_numbers) <= _DISTINCT_SHARE * len(cells)
    return True


def trace_labels(table: Table) -> list[str]:
    """The labels of a sampled trace, which must repeat. A column called "ROI" that hardly does is the trace itself."""
    most_labels = len(table.lines) / MIN_ROWS_PER_LABEL
    return [name for name in label_columns(table, by=None) if table.n_distinct(name) <= most_labels]


# Times


def is_step(unit: Unit) -> bool:
    """Whether ``unit`` gives the seconds in one frame or sample, and not the name of a unit."""
    return unit is not None and not isinstance(unit, str)


def time_columns(table: Table, labels: list[str], unit: Unit, n_value_columns: int = 1) -> list[str]:
    """The columns that may hold the times, in a table where ``n_value_columns`` others must hold the values."""
    possible = [name for name in table.columns if names.could_be_time(name) and name not in labels]
    possible = [name for name in possible if name in table.numeric] or possible
    found = matching(possible, names.TIME) or possible  # A word for time counts for more than a unit of time.
    if not found:
        return matching(table.numeric, names.FRAME) if is_step(unit) else []

    # A name such as "Open time" may be a duration, while the times are in a spare column with a name such as "Start".
    others = measurements(table, labels + found)
    if not matching(found, names.PLAIN_TIME) and len(others) > n_value_columns:
        return [name for name in others if _rises_like_time(table, name)] + found
    return found


def time_column(table: Table, time: str | None, labels: list[str], unit: Unit, hint: str = "") -> str:
    """The column of times in a table that also has values. ``hint`` replaces the usual advice if there is none."""
    if time is not None:
        return table.find("time", time)
    if table.unnamed:
        candidates = list(table.numeric) if len(table.numeric) == 2 else measurements(table, labels)
        if len(candidates) <= 2:
            candidates = candidates[:-1]  # The last column holds the values. Of two bare columns, time comes first.
    else:
        candidates = time_columns(table, labels, unit)
    return only(table, candidates, "time", "times", hint or " If it counts frames, give unit= in seconds per frame.")


def spike_columns(table: Table, labels: list[str], unit: Unit) -> list[str]:
    """The one column of spike times, or several columns that are numbered like trains."""
    found = time_columns(table, labels, unit, n_value_columns=0) or measurements(table, labels)
    if found and all(matches(name, names.NUMBERED_TRAIN) for name in found):
        return found
    found = [name for name in found if not matches(name, names.DURATION)]
    # The message offers the first column as its example, so that column must be the likeliest.
    found.sort(key=lambda name: (not _recurs(table, name), _rises_like_time(table, name)), reverse=True)
    hint = " A list reads one train from each column."
    if table.unnamed:
        hint += TRAIN_PER_LINE_HINT
    return [only(table, found, "time", "spike times", hint)]


def _recurs(table: Table, name: str) -> bool:
    """Whether a column holds whole numbers that recur more often than chance allows, as neurons' numbers do."""
    values = set(table.columns[name])
    return len(values) <= _DISTINCT_SHARE * len(table.lines) and all(map(_WHOLE_NUMBER.fullmatch, values))


def _rises_like_time(table: Table, name: str) -> bool:
    """Whether the column's name allows it to hold times, and its values mostly rise from a start of zero or more."""
    other_roles = (names.RECORD, names.AMPLITUDE, names.CALCIUM, names.NUMBERED_TRAIN, names.NUMBERED_PULSE)
    has_other_unit = "(" in name and not names.unit_of(name)
    if matches(name, *other_roles) or has_other_unit:
        return False
    cells = table.columns[name][:_ROWS_TO_SEE_A_RISE]
    t = np.array([to_number(cell, table.decimal_mark) for cell in cells], dtype=float)
    if t[0] < 0:
        return False
    steps = np.diff(t)
    return bool((steps > 0).sum() > _RISING_SHARE_OF_TIME * len(steps))


def seconds(table: Table, name: str, unit: Unit) -> Array:
    """A column of times, in s."""
    return table.numbers(name) / per_second(name, unit)


def per_second(name: str, unit: Unit) -> float:
    """How many of a column's units make a second. The column's name or ``unit`` must say, and the two must agree."""
    stated = names.unit_of(name)
    if unit is None:
        if stated is None:
            raise ValueError(
                f"the file gives no unit of time for {name!r}. Say unit='s', unit='ms' or unit='us', or the seconds "
                "in one frame or sample, as in unit=1/20000."
            )
        return names.PER_SECOND[stated]

    if isinstance(unit, str):
        given = names.PER_SECOND.get(names.fold(unit))
    else:
        given = 1 / check.positive("unit", unit, "s")
    if given is None:
        raise ValueError(f"unit must be 's', 'ms', 'us', 'min' or a number of seconds; got {unit!r:.40}.")
    if stated is not None and names.PER_SECOND[stated] != given:
        raise ValueError(f"unit={unit!r} contradicts the header {name!r}. Leave unit out, or correct the header.")
    return given


# Values


def value_columns(table: Table, taken: list[str], role: re.Pattern[str]) -> list[str]:
    """The columns that could hold the values, with the likeliest first.

    ``role`` is ``names.AMPLITUDE`` or ``names.CALCIUM``. A column with that role in its name excludes the other columns
    only if the name is plain and the values vary.
    """
    not_times = [name for name in measurements(table, taken) if not names.could_be_time(name)]
    possible = [name for name in not_times if not matches(name, names.SPREAD)]
    with_role = set(matching(possible, role))
    varying = {name for name in possible if table.n_distinct(name) > 1}
    records = set(matching(possible, names.RECORD))

    if not with_role or matching(with_role, names.SETTING):
        found = set(possible)  # A setting such as "Leak current" has the role's word, but says nothing of the values.
    elif with_role <= varying and all(matches(name, names.PLAIN[role]) for name in with_role):
        found = with_role
    else:
        found = with_role | (varying - records)
    in_order = [name for name in possible if name in found]
    return sorted(in_order, key=lambda name: name in records)


def series(table: Table, taken: list[str]) -> list[str]:
    """The columns whose names differ only in a number, as P1, P2 and P3 do, in the order of that number."""
    by_first_column = {group[0]: group for group in _numbered_groups(table.without(set(taken)).columns)}
    firsts = list(by_first_column)
    if len(firsts) > 1:
        # Of several series, such as Amp1, Amp2 and Latency1, Latency2, keep those that could be amplitudes.
        other_columns = [name for name in table.columns if name not in by_first_column]
        firsts = value_columns(table, other_columns, names.AMPLITUDE)
    if not firsts:
        return []
    chosen = by_first_column[firsts[0]]
    if len(firsts) > 1:
        raise ValueError(f"{listed(firsts)} each begin a series of columns. Choose one, as in column={chosen}.")
    return sorted(chosen, key=number_in)


def _numbered_groups(columns: Iterable[str]) -> list[list[str]]:
    """The groups of two or more names that differ only in a number."""
    groups: dict[str, list[str]] = {}
    for name in columns:
        if _NAME_WITH_ONE_NUMBER.fullmatch(name) and not matches(name, names.SPREAD):
            stem = _ORDINAL.sub("", names.words(name))
            groups.setdefault(stem, []).append(name)
    return [group for group in groups.values() if len(group) > 1]


def number_in(name: str) -> int:
    """The number that the digits of a name spell, as 12 for "P12". It is 0 if the name has no digits."""
    digits = re.sub(r"\D", "", name)
    return int(digits) if digits else 0


def sweep_columns(table: Table, taken: list[str]) -> list[str]:
    """The one column of amplitudes, or several columns that differ only in their sweep's number."""
    found = value_columns(table, taken, names.AMPLITUDE)
    numbered = matching(found, names.NUMBERED_SWEEP)
    if len(numbered) > 1:
        _refuse_unlike_sweeps(numbered)
        return numbered
    _refuse_pulse_columns(table, found, taken)
    return [only(table, found, "column", "amplitudes", " A list reads several sweeps of the same spikes.")]


def _refuse_unlike_sweeps(numbered: list[str]) -> None:
    """Refuse sweeps whose names differ in more than a number, as "Control sweep 1" and "DHPG sweep 1" do."""
    by_other_words: dict[tuple[str, ...], list[str]] = {}
    for name in numbered:
        before, *_, after = names.NUMBERED_SWEEP.split(names.words(name))
        other_words = (before, *_LETTERS.findall(after))
        by_other_words.setdefault(other_words, []).append(name)
    groups = list(by_other_words.values())
    if len(groups) > 1:
        raise ValueError(
            f"{listed(group[0] for group in groups)} may be different synapses. Choose the sweeps of one, as in "
            f"column={groups[0]}, or list them all to pool them."
        )


def _refuse_pulse_columns(table: Table, found: list[str], taken: list[str]) -> None:
    """Refuse to read columns such as "EPSC1" and "EPSC2" as sweeps, since they are more likely to be pulses."""
    pulses = [name for name in matching(found, names.NUMBERED_PULSE) if has_digit(name)]
    if len(pulses) < 2:
        return
    advice = SPACING_HINT
    if taken and _could_be_intervals(table, taken[0]):  # A column such as "dt (ms)" may have been taken for the times.
        advice += f" Is it interval={taken[0]!r}?"
    raise ValueError(f"{listed(pulses)} look like pulses. {advice} Use column= only if they are sweeps.")


def _could_be_intervals(table: Table, name: str) -> bool:
    """Whether every cell is a number other than zero, and the name has no word for a moment in time."""
    all_nonzero = all(to_number(cell, table.decimal_mark) for cell in table.columns[name])
    return all_nonzero and not matches(name, names.TIME)
