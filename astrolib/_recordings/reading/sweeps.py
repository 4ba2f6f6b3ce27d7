"""Raw recordings: one channel, as an array with a row for each sweep."""

import os
import re
from collections import Counter
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._recordings.reading import columns, doubts, names, readers, trains
from astrolib._recordings.reading.files import refuse_over
from astrolib._recordings.reading.table import listed
from astrolib._units import is_list

MAX_ABF_BYTES = 100_000_000


def read_sweeps(source: Any, channel: int | str | None = None, **layout: Any) -> tuple[Array, Array]:
    """Read one channel of a raw recording, ready for ``measure_amplitudes``.

    Args:
        source (str, Path or neo object): An Axon ABF file of up to 100 MB, which needs the package neo. Or an ATF, CSV
            or text file within the limits of ``read_spike_times``, whose sweeps are columns called "Trace #1" or "sweep
            1" and so on, or are numbered in a column. Or a Block, Segment or AnalogSignal from neo, or a list of them.
        channel (int or str): The channel's number, from 0, or its name. ``"all"`` takes every column of a text file as
            a sweep.
        layout (keywords): For text, those of ``read_calcium``, except ``column``.

    Returns:
        ``t`` in s, and an array of sweeps × samples in the recording's unit. Each sweep of an ABF file or a neo object
        starts at 0, and shorter sweeps end in NaN.
    """
    if isinstance(source, str | os.PathLike):
        with (file := Path(source).expanduser()).open("rb") as opened:
            is_text = opened.read(4) not in (b"ABF ", b"ABF2")
    else:
        is_text = readers.is_frame(source)
    if unknown := layout.keys() - ({"unit", "time", "where", "sheet", "decimal", "encoding"} if is_text else set()):
        raise TypeError(f"read_sweeps takes no {listed(unknown)} for this source.")
    if is_text:
        return _from_text(source, channel, **layout)
    return _from_abf(file, channel) if isinstance(source, str | os.PathLike) else _from_neo(source, channel)


def _from_abf(file: Path, channel: Any) -> tuple[Array, Array]:
    refuse_over(file.stat().st_size, MAX_ABF_BYTES, "bytes")
    with needs("neo", "Reading an ABF file"):
        from neo.io import AxonIO
    try:
        reader = AxonIO(str(file))
        block = reader.read_block(lazy=True, signal_group_mode="split-all")
        reader.get_analogsignal_chunk(0, 0, 0, 1, 0)  # the samples may not be where the header says
    except Exception as error:  # neo lets through whatever a damaged header causes
        raise ValueError(f"{file.name} is damaged, or a kind of ABF that neo cannot read ({error!s:.200}).") from None
    t, sweeps = _from_neo(block, channel)
    # Some writers count the sweeps but do not list where they start, and neo then finds one long sweep.
    n = reader._axon_info["lActualEpisodes"] if reader._axon_info.get("nOperationMode") == 5 else 1
    return (t[: len(t) // n], sweeps.reshape(n, -1)) if len(sweeps) == 1 < n and len(t) % n == 0 else (t, sweeps)


def _from_neo(source: Any, channel: Any) -> tuple[Array, Array]:
    items = source if is_list(source) else [source]
    if len(items) > 1 and getattr(items[0], "segment", None) is getattr(items[1], "segment", 0) is not None:
        items = [SimpleNamespace(analogsignals=items)]  # the signals of one segment are channels, and not sweeps
    segments = [segment for item in items for segment in getattr(item, "segments", [item])]
    traces, steps, seen = [], [], set()
    for signals in (getattr(segment, "analogsignals", [segment]) for segment in segments or [None]):
        if {type(signal).__name__.removesuffix("Proxy") for signal in signals} != {"AnalogSignal"}:
            raise TypeError(f"source must be a file's name, or neo objects with analog signals; got {source!r:.80}.")
        channels = [(signal, k) for signal in signals for k in range(signal.shape[1])]
        titles = [
            f"{one.array_annotations.get('channel_names', [one.name] * (k + 1))[k]} ({one.units.dimensionality})"
            for one, k in channels
        ]
        signal, k = channels[_choose(titles, channel)]
        steps.append(check.positive("the sampling period", signal.sampling_period, "s"))
        seen.add(f"{1 / steps[-1]:.6g} Hz in {signal.units.dimensionality}")
        check.affordable("source", len(segments) * signal.shape[0])
        traces.append((signal.load() if hasattr(signal, "load") else signal).magnitude[:, k])
    if len(seen) > 1:
        raise ValueError(f"source must have sweeps of one sampling rate and one unit; got {listed(sorted(seen))}.")
    return np.arange(max(map(len, traces)), dtype=np.float64) * steps[0], _padded(traces)


def _from_text(source: Any, channel: Any, unit: Any = None, time: Any = None, **layout: Any) -> tuple[Array, Array]:
    in_samples = time is None and not isinstance(unit, str | None)
    with readers.opened(source, one_column=in_samples, **layout) as table:
        if table.unnamed and len(table.columns) > max(20, len(table.lines)) and channel != "all":
            raise ValueError("if each line is a sweep, load it with np.loadtxt. If each column is, say channel='all'.")
        labels = columns.trace_labels(table)
        for name in set(labels) - set(columns.matching(labels, names.SWEEP)):
            doubts.refuse_several(table, name, layout.get("where"))
        if in_samples and not columns.time_columns(table, labels, unit):
            table = readers.with_frames(table)
        time = columns.time_column(table, time, labels, unit)
        channels: dict[tuple[str, int], list[str]] = {}
        uses: Counter[str] = Counter()  # each of an ATF file's channels has a column called "Trace #1"
        for name in [name for name in columns.measurements(table, [time, *labels]) if not names.could_be_time(name)]:
            uses[stated := re.sub(r"(?<=.) column \d+$", "", name)] += 1
            kind = names.NUMBERED_SWEEP.sub("sweep", names.words(stated)), uses[stated]
            channels.setdefault(("", 0) if channel == "all" else kind, []).append(name)
        if not (kinds := list(channels.values())):
            raise ValueError(f"no column but {time!r} holds plain numbers; there are {listed(table.columns)}.")
        alike = len({kind[0].partition("(")[2] for kind in kinds}) == 1
        hint = " If these are sweeps of one channel, say channel='all'." if alike else ""
        chosen = kinds[_choose([kind[0] for kind in kinds], None if channel == "all" else channel, hint)]
        t = table.numbers(time) / columns.per_second(time, unit)
        cure = "If a new sweep starts there, number the sweeps in a column called 'sweep'. Or save more digits."
        rows = list(trains.split(table, labels, t, t, cure=cure).values())
        clock = max((t[part] - t[part[0]] + t[rows[0][0]] for part in rows if len(part)), key=len)
        if any(not np.allclose(np.diff(t[part]), np.diff(clock[: len(part)]), rtol=0.5) for part in rows):
            raise ValueError("its sweeps are sampled at different rates. Pick some with where=.")
        return clock, _padded([values[part] for values in map(table.numbers, chosen) for part in rows])


def _choose(titles: list[str], channel: Any, hint: str = "") -> int:
    wanted = names.fold(channel) if isinstance(channel, str) else channel
    spellings = [(k, names.fold(title), names.fold(title.rsplit(" (", 1)[0])) for k, title in enumerate(titles)]
    found = [k for k, spelt in enumerate(spellings) if channel is None or wanted in spelt]
    if len(found) != 1:
        choices = listed(f"{k}: {title}" for k, title in enumerate(titles))
        raise ValueError(f"say which channel= to read, by its number or name: [{choices}]; got {channel!r:.40}.{hint}")
    return found[0]


def _padded(traces: list[Array]) -> Array:
    check.affordable("source", len(traces) * (length := max(map(len, traces))))
    return np.array([np.append(trace, np.full(length - len(trace), np.nan)) for trace in traces])
