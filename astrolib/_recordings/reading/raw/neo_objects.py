"""Find the sweeps in neo's Blocks, Segments and AnalogSignals. neo itself is not imported."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._recordings.prefixes import standard_unit
from astrolib._recordings.reading.doubts import Where
from astrolib._recordings.reading.raw.channels import channels_called, choose_channel
from astrolib._recordings.reading.raw.parts import Part, Sweep, duration, if_in_turn
from astrolib._recordings.reading.raw.series import Series, from_series
from astrolib._recordings.reading.table import listed
from astrolib._units import is_list

_NAME = "the neo objects"


def from_neo(source: Any, channel: Any, where: Where = None) -> Part:
    """The sweeps of one channel. ``where`` is for objects that neo made from an NWB file."""
    items = source if is_list(source) else [source]
    groups = _signals_by_sweep(items)
    signals = [signal for group in groups for signal in group]
    if _are_analog_signals(signals) and _are_nwb_sweeps(signals, channel):
        return from_series(_NAME, [_series(signal) for signal in signals if _is_nwb_response(signal)], channel, where)

    if not groups or not all(map(_are_analog_signals, groups)):
        raise TypeError(
            "source must be a file's name, a list of files' names, or neo objects with analog signals; "
            f"got {source!r:.80}."
        )
    if where is not None:
        raise TypeError("read_sweeps takes no 'where' for this source.")
    chosen = [_signal_and_column(group, channel) for group in groups]
    step = _shared_step([signal for signal, _ in chosen])
    sweeps = [_sweep(signal, k) for signal, k in chosen]

    origins = np.array([_start(signal) for signal, _ in chosen])
    starts = if_in_turn(origins.copy(), [duration(sweep.n_samples, step) for sweep in sweeps])
    n_blocks = sum(hasattr(item, "segments") for item in items)
    # Each Block has a clock of its own.
    return Part(_NAME, sweeps, step, starts if n_blocks <= 1 else None, origins)


def channel_titles(signals: Any) -> list[str]:
    """The name and the unit of each channel in these signals."""
    titles = []
    for signal, k in _channels(signals):
        channel_names = signal.array_annotations.get("channel_names")
        name = signal.name if channel_names is None else channel_names[k]
        titles.append(f"{name} ({signal.units.dimensionality})")
    return titles


def _channels(signals: Any) -> Iterator[tuple[Any, int]]:
    for signal in signals:
        for k in range(signal.shape[1]):
            yield signal, k


def _signal_and_column(signals: Any, channel: Any) -> tuple[Any, int]:
    """The signal that holds the wanted channel, and the channel's column in that signal."""
    position = choose_channel(channel_titles(signals), channel)
    return list(_channels(signals))[position]


def _signals_by_sweep(items: Any) -> list[Any]:
    """A list of signals for each sweep. In neo, a Block holds Segments, and a Segment holds one sweep's signals."""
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


def _shared_step(signals: list[Any]) -> float:
    steps = [_step(signal) for signal in signals]
    rates = {f"{1 / step:.6g} Hz" for step in steps}
    if len(rates) > 1:
        raise ValueError(f"source must have sweeps of one sampling rate and one unit; got {listed(sorted(rates))}.")
    return steps[0]


def _step(signal: Any) -> float:
    return check.positive("the sampling period", signal.sampling_period, "s")


def _start(signal: Any) -> float:
    return float(signal.t_start.rescale("s"))


def _sweep(signal: Any, k: int) -> Sweep:
    unit = standard_unit(signal.units.dimensionality.string)
    return Sweep(signal.shape[0], unit, partial(_load, signal, k))


def _load(signal: Any, k: int) -> np.ndarray:
    if hasattr(signal, "load"):  # A proxy reads its samples only when it is asked to.
        signal = signal.load()
    samples = signal.magnitude[:, k]
    # neo keeps the offset of an NWB series as an annotation, in amperes or volts, and leaves it out of the samples.
    offset = signal.annotations.get("nwb:offset")
    return samples + float(offset / signal.annotations["nwb:conversion"]) if offset else samples


def _are_nwb_sweeps(signals: list[Any], channel: Any) -> bool:
    """Whether neo has put the sweeps of an NWB file side by side like channels, and the user names none of them."""
    if not any(map(_is_nwb_response, signals)):
        return False
    return not (isinstance(channel, str) and channels_called(channel_titles(signals), channel))


def _is_nwb_response(signal: Any) -> bool:
    """Whether the signal was recorded from a patch electrode. An NWB file holds the commands in the same way."""
    return "nwb_electrode" in signal.annotations and signal.annotations.get("nwb_group") == "acquisition"


def _series(signal: Any) -> Series:
    return Series(
        name=signal.name,
        channel=signal.annotations["nwb_electrode"]["name"],
        number=signal.annotations.get("nwb:sweep_number"),
        protocol=signal.annotations.get("nwb:stimulus_description"),
        start=_start(signal),
        step=_step(signal),
        sweep=_sweep(signal, 0),
    )
