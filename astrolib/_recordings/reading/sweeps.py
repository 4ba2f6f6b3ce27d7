"""Read one channel of a raw recording, as an array with a row for each sweep."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._recordings.reading import columns, doubts, frames, names, readers, trains
from astrolib._recordings.reading.columns import Unit
from astrolib._recordings.reading.files import ABF_SIGNATURES
from astrolib._recordings.reading.limits import refuse_over
from astrolib._recordings.reading.table import Table, listed
from astrolib._units import is_list

MAX_ABF_BYTES = 100_000_000  # This bounds the memory, since a sample of two bytes becomes a float of eight.

_LAYOUT_KEYWORDS = {"unit", "time", "where", "sheet", "decimal", "encoding"}
_EPISODIC_MODE = 5  # The nOperationMode of an ABF file that was recorded in sweeps of equal length.
# A table with no header may have a sweep on each line, if it is wider than it is long and has more columns than this.
_MANY_COLUMNS = 20
# The steps of two sweeps may differ by this fraction, since times that are saved with few digits have uneven steps.
_STEP_TOLERANCE = 0.5
# The ending that a repeated name was given to make it unique: the " column 3" of "Trace #1 column 3".
_POSITION_ENDING = re.compile(r"(?<=.) column \d+$")


def read_sweeps(source: Any, channel: int | str | None = None, **layout: Any) -> tuple[Array, Array]:
    """Read one channel of a raw recording, ready for `measure_amplitudes`.

    If the recording has several channels, the reader asks which one to read and does not guess.

    Args:
        source (str, Path, DataFrame or neo object): The recording. It may be an Axon ABF file of up to 100 MB, which
            needs the package neo. It may be a Block, Segment or AnalogSignal from neo, or a list of them. It may also
            be a table, such as an ATF, CSV or text file within the limits of `read_spike_times`. A table's sweeps are
            either columns with names such as "Trace #1" or "sweep 1", or are numbered in a column.
        channel (int or str): The channel's name, or its number counting from 0. For a table, ``"all"`` takes every
            column as a sweep.
        layout (keywords): For a table, any of the keywords ``unit``, ``time``, ``where``, ``sheet``, ``decimal`` and
            ``encoding``. They mean the same as in `read_calcium`.

    Returns:
        The pair ``(t, sweeps)``, with ``t`` in s. ``sweeps`` is an array of sweeps × samples in the recording's unit,
        in which shorter sweeps end in NaN. Each sweep of an ABF file or a neo object starts at time 0.
    """
    is_file = isinstance(source, str | os.PathLike)
    if is_file:
        is_table = not _is_abf(source)
    else:
        is_table = readers.is_frame(source)
    allowed = _LAYOUT_KEYWORDS if is_table else set()
    unknown = layout.keys() - allowed
    if unknown:
        raise TypeError(f"read_sweeps takes no {listed(unknown)} for this source.")
    if is_table:
        return _from_table(source, channel, **layout)
    if is_file:
        return _from_abf(Path(source).expanduser(), channel)
    return _from_neo(source, channel)


def _is_abf(path: str | os.PathLike[str]) -> bool:
    with Path(path).expanduser().open("rb") as file:
        return file.read(len(ABF_SIGNATURES[0])) in ABF_SIGNATURES


def _from_abf(file: Path, channel: Any) -> tuple[Array, Array]:
    refuse_over(file.stat().st_size, MAX_ABF_BYTES, "bytes")
    with needs("neo", "Reading an ABF file"):
        from neo.io import AxonIO
    try:
        reader = AxonIO(str(file))
        block = reader.read_block(lazy=True, signal_group_mode="split-all")
        # Read one sample now, because the samples may not be where the header says.
        reader.get_analogsignal_chunk(block_index=0, seg_index=0, i_start=0, i_stop=1, stream_index=0)
    except Exception as error:  # neo lets through whatever a damaged header causes.
        raise ValueError(f"{file.name} is damaged, or a kind of ABF that neo cannot read ({error!s:.200}).") from None
    t, sweeps = _from_neo(block, channel)

    # Some programs count the sweeps but do not list where they start, and neo then finds one long sweep.
    header = reader._axon_info
    n_sweeps = header["lActualEpisodes"] if header.get("nOperationMode") == _EPISODIC_MODE else 1
    if len(sweeps) == 1 and n_sweeps > 1 and len(t) % n_sweeps == 0:
        return t[: len(t) // n_sweeps], sweeps.reshape(n_sweeps, -1)
    return t, sweeps


def _from_neo(source: Any, channel: Any) -> tuple[Array, Array]:
    sweeps = _signals_by_sweep(source)
    traces = []
    steps = []
    rates_and_units = set()
    for signals in sweeps or [[]]:  # A source with no sweeps is refused like a sweep with no signals.
        if not _are_analog_signals(signals):
            raise TypeError(f"source must be a file's name, or neo objects with analog signals; got {source!r:.80}.")
        signal, k = _neo_channel(signals, channel)
        step = check.positive("the sampling period", signal.sampling_period, "s")
        steps.append(step)
        rates_and_units.add(f"{1 / step:.6g} Hz in {signal.units.dimensionality}")
        check.affordable("source", len(sweeps) * signal.shape[0])
        if hasattr(signal, "load"):  # A proxy reads its samples only when it is asked to.
            signal = signal.load()
        traces.append(signal.magnitude[:, k])
    if len(rates_and_units) > 1:
        found = listed(sorted(rates_and_units))
        raise ValueError(f"source must have sweeps of one sampling rate and one unit; got {found}.")
    n_samples = max(map(len, traces))
    return np.arange(n_samples, dtype=np.float64) * steps[0], _padded(traces)


def _signals_by_sweep(source: Any) -> list[Any]:
    """A list of signals for each sweep. In neo, a Block holds Segments, and a Segment holds one sweep's signals."""
    items = source if is_list(source) else [source]
    if len(items) > 1 and _share_a_segment(items[0], items[1]):
        return [items]  # The signals of one segment are channels, and not sweeps.
    sweeps = []
    for item in items:
        for segment in getattr(item, "segments", [item]):
            sweeps.append(getattr(segment, "analogsignals", [segment]))
    return sweeps


def _share_a_segment(one: Any, other: Any) -> bool:
    segment = getattr(one, "segment", None)
    return segment is not None and segment is getattr(other, "segment", None)


def _are_analog_signals(signals: Any) -> bool:
    """Whether there are signals, and all are analog. Their classes go by name, so that neo need not be imported."""
    classes = {type(signal).__name__.removesuffix("Proxy") for signal in signals}
    return classes == {"AnalogSignal"}


def _neo_channel(signals: Any, channel: Any) -> tuple[Any, int]:
    """The signal that holds the wanted channel, and the channel's column in that signal."""
    channels = []
    titles = []
    for signal in signals:
        channel_names = signal.array_annotations.get("channel_names")
        for k in range(signal.shape[1]):
            name = signal.name if channel_names is None else channel_names[k]
            channels.append((signal, k))
            titles.append(f"{name} ({signal.units.dimensionality})")
    return channels[_choose(titles, channel)]


def _from_table(
    source: Any, channel: Any, unit: Unit = None, time: str | None = None, **layout: Any
) -> tuple[Array, Array]:
    in_samples = time is None and columns.is_step(unit)
    with readers.opened(source, one_column=in_samples, **layout) as table:
        is_wide = len(table.columns) > max(_MANY_COLUMNS, len(table.lines))
        if table.unnamed and is_wide and channel != "all":
            raise ValueError("if each line is a sweep, load it with np.loadtxt. If each column is, say channel='all'.")
        labels = columns.trace_labels(table)
        for name in set(labels) - set(names.matching(labels, names.SWEEP)):
            doubts.refuse_several(table, name, layout.get("where"))
        if in_samples and not columns.time_columns(table, labels, unit):
            table = frames.with_frames(table)

        time = columns.time_column(table, time, labels, unit)
        chosen = _channel_columns(table, time, labels, channel)
        t = columns.seconds(table, time, unit)
        advice = "If a new sweep starts there, number the sweeps in a column called 'sweep'. Or save more digits."
        sweep_rows = list(trains.split(table, labels, t, values=t, advice=advice).values())
        clock = _shared_clock(t, sweep_rows)

        traces: list[Array] = []
        for name in chosen:
            values = table.numbers(name)
            traces.extend(values[rows] for rows in sweep_rows)
        return clock, _padded(traces)


def _channel_columns(table: Table, time: str, labels: list[str], channel: Any) -> list[str]:
    """The columns that hold the sweeps of the wanted channel."""
    signals = [name for name in columns.measurements(table, [time, *labels]) if not names.could_be_time(name)]
    if not signals:
        raise ValueError(f"no column but {time!r} holds plain numbers; there are {listed(table.columns)}.")
    if channel == "all":
        return signals
    channels = _grouped_by_channel(signals)
    titles = [sweeps[0] for sweeps in channels]
    units = {title.partition("(")[2] for title in titles}
    hint = " If these are sweeps of one channel, say channel='all'." if len(units) == 1 else ""
    return channels[_choose(titles, channel, hint)]


def _grouped_by_channel(signals: list[str]) -> list[list[str]]:
    """The columns of each channel, which are those whose names differ only in the number of the sweep.

    Each channel of an ATF file has a column called "Trace #1". The second use of a name is therefore a second channel.
    """
    channels: dict[tuple[str, int], list[str]] = {}
    uses: Counter[str] = Counter()
    for name in signals:
        name_in_file = _POSITION_ENDING.sub("", name)
        uses[name_in_file] += 1
        stem = names.NUMBERED_SWEEP.sub("sweep", names.words(name_in_file))
        channels.setdefault((stem, uses[name_in_file]), []).append(name)
    return list(channels.values())


def _shared_clock(t: Array, sweep_rows: list[np.ndarray]) -> Array:
    """The times of the longest sweep, shifted to start when the first sweep does. All sweeps must have its steps."""
    longest = max((rows for rows in sweep_rows if len(rows)), key=len)
    first_start = t[sweep_rows[0][0]]
    clock = t[longest] - t[longest[0]] + first_start
    for rows in sweep_rows:
        if not np.allclose(np.diff(t[rows]), np.diff(clock[: len(rows)]), rtol=_STEP_TOLERANCE):
            raise ValueError("its sweeps are sampled at different rates. Pick some with where=.")
    return clock


def _choose(titles: list[str], channel: Any, hint: str = "") -> int:
    """The position of the channel that the user gave by its number, or by its title with or without the unit.

    If ``channel`` is None, there must be only one channel.
    """
    wanted = names.fold(channel) if isinstance(channel, str) else channel
    found = []
    for k, title in enumerate(titles):
        title_without_unit = title.rsplit(" (", 1)[0]
        if channel is None or wanted in (k, names.fold(title), names.fold(title_without_unit)):
            found.append(k)
    if len(found) != 1:
        choices = listed(f"{k}: {title}" for k, title in enumerate(titles))
        raise ValueError(f"say which channel= to read, by its number or name: [{choices}]; got {channel!r:.40}.{hint}")
    return found[0]


def _padded(traces: list[Array]) -> Array:
    """The traces as the rows of one array, in which the shorter traces end in NaN."""
    length = max(map(len, traces))
    check.affordable("source", len(traces) * length)
    return np.array([np.append(trace, np.full(length - len(trace), np.nan)) for trace in traces])
