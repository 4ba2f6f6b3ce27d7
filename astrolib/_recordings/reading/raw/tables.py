"""Find the sweeps in a table, where they lie side by side or one below the other."""

import re
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.prefixes import base_unit
from astrolib._recordings.reading import columns, doubts, frames, names, readers, trains
from astrolib._recordings.reading.columns import Unit
from astrolib._recordings.reading.raw.channels import ALL_HINT, choose_channel
from astrolib._recordings.reading.raw.headings import POSITION_ENDING, split_heading
from astrolib._recordings.reading.raw.parts import Part, Sweep, duration, if_in_turn
from astrolib._recordings.reading.table import Table, listed

# A table with no header may have a sweep on each line, if it is wider than it is long and has more columns than this.
_MANY_COLUMNS = 20
# The steps of two sweeps may differ by this fraction, since times that are saved with few digits have uneven steps.
_STEP_TOLERANCE = 0.5
_ATF_STARTS = "SweepStartTimesMS="  # The line of an ATF file's header that lists the starts, with commas between them.


def from_table(source: Any, channel: Any, unit: Unit = None, time: str | None = None, **layout: Any) -> Part:
    """The sweeps of one channel. The keywords are those of ``read_calcium``."""
    in_samples = time is None and columns.is_step(unit)
    with readers.opened(source, one_column=in_samples, **layout) as table:
        is_wide = len(table.columns) > max(_MANY_COLUMNS, len(table.lines))
        if table.unnamed and is_wide and channel != "all":
            raise ValueError("if each line is a sweep, load it with np.loadtxt. If each column is, say channel='all'.")
        labels = columns.trace_labels(table)
        for name in labels:
            if not names.matches(name, names.SWEEP):
                doubts.refuse_several(table, name, layout.get("where"))
        if in_samples and not columns.time_columns(table, labels, unit):
            table = frames.with_frames(table)

        time = columns.time_column(table, time, labels, unit)
        chosen = _channel_columns(table, time, labels, channel)
        t = columns.seconds(table, time, unit)
        advice = "If a new sweep starts there, number the sweeps in a column called 'sweep'. Or save more digits."
        sweep_rows = list(trains.split(table, labels, t, values=t, advice=advice).values())
        if not any(map(len, sweep_rows)):
            raise ValueError(f"{time!r} holds no times. Name the column that does with time=.")
        clock = _shared_clock(t, sweep_rows)

        sweeps: list[Sweep] = []
        for values, signal_unit in zip(table.numbers_of(chosen).values(), _units(chosen), strict=True):
            sweeps.extend(Sweep(len(rows), signal_unit, partial(values.__getitem__, rows)) for rows in sweep_rows)

    step = float(clock[-1] - clock[0]) / max(len(clock) - 1, 1)
    if len(sweep_rows) == 1:
        starts = _listed_starts(table, len(sweeps), clock[0])
    else:
        starts = _running_starts(t, sweep_rows, step) if len(chosen) == 1 else None
    return Part(readers.name_of(source), sweeps, step, starts, origins=starts, t=clock)


def _channel_columns(table: Table, time: str, labels: list[str], channel: Any) -> list[str]:
    """The columns that hold the sweeps of the wanted channel."""
    signals = [name for name in columns.measurements(table, [time, *labels]) if not names.could_be_time(name)]
    if not signals:
        raise ValueError(f"no column but {time!r} holds plain numbers; there are {listed(table.columns)}.")
    if channel == "all" or (channel is None and _are_sweeps_of_one_quantity(signals)):
        return signals
    channels = _grouped_by_channel(signals)
    titles = [sweeps[0] for sweeps in channels]
    units = {title.partition("(")[2] for title in titles}
    return channels[choose_channel(titles, channel, ALL_HINT if len(units) == 1 else "")]


def _are_sweeps_of_one_quantity(signals: list[str]) -> bool:
    """Whether each column is another sweep of one channel, even if the unit changes, as from pA to nA."""
    headings, units = zip(*map(split_heading, signals), strict=True)
    quantities = set(map(base_unit, units))
    is_one_quantity = len(quantities) == 1 and None not in quantities
    return is_one_quantity and len(_grouped_by_channel([heading.strip() for heading in headings])) == 1


def _grouped_by_channel(signals: list[str]) -> list[list[str]]:
    """The columns of each channel, which are those whose names differ only in the number of the sweep.

    Each channel of an ATF file has a column called "Trace #1". The second use of a name is therefore a second channel.
    """
    channels: dict[tuple[str, int], list[str]] = {}
    uses: Counter[str] = Counter()
    for name in signals:
        name_in_file = POSITION_ENDING.sub("", name)
        uses[name_in_file] += 1
        stem = names.NUMBERED_SWEEP.sub("sweep", names.words(name_in_file))
        channels.setdefault((stem, uses[name_in_file]), []).append(name)
    return list(channels.values())


def _units(signals: list[str]) -> list[str | None]:
    """Each column's unit. If some columns give the same unit and the others give none, the table does not say."""
    units = [unit for _, unit in map(split_heading, signals)]
    if None in units and len(set(units)) == 2:
        return [None] * len(units)
    return units


def _shared_clock(t: Array, sweep_rows: list[np.ndarray]) -> Array:
    """The times of the longest sweep, shifted to start when the first sweep does. All sweeps must have its steps."""
    longest = max(sweep_rows, key=len)
    first_start = next(t[rows[0]] for rows in sweep_rows if len(rows))
    clock = t[longest] - t[longest[0]] + first_start
    for rows in sweep_rows:
        if not np.allclose(np.diff(t[rows]), np.diff(clock[: len(rows)]), rtol=_STEP_TOLERANCE):
            raise ValueError("its sweeps are sampled at different rates. Pick some with where=.")
    return clock


def _running_starts(t: Array, sweep_rows: list[np.ndarray], step: float) -> Array | None:
    """How much later than the first sweep each sweep started, if time runs on from one sweep to the next."""
    first_times = np.array([t[rows[0]] if len(rows) else np.nan for rows in sweep_rows])
    return if_in_turn(first_times - first_times[0], [duration(len(rows), step) for rows in sweep_rows])


def _listed_starts(table: Table, n_sweeps: int, first_time: float) -> Array | None:
    """The starts in the header of an ATF file, if it lists one for each sweep."""
    line = next((title for title in table.titles if title.startswith(_ATF_STARTS)), "")
    mark = table.decimal_mark or "."
    numbers = re.findall(rf"-?\d+(?:[{mark}]\d+)?(?:[eE][-+]?\d+)?", line)
    if len(numbers) != n_sweeps:
        return None
    starts = np.array([float(number.replace(",", ".")) for number in numbers]) / names.PER_SECOND["ms"]
    if np.isclose(first_time, starts[0]):  # The column of times is on the experiment's clock already.
        starts -= starts[0]
    return if_in_turn(starts)
