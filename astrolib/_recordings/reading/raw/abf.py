"""Find the sweeps in an Axon Binary File, whose header neo reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._recordings.prefixes import standard_unit
from astrolib._recordings.reading.faults import about
from astrolib._recordings.reading.raw.channels import choose_channel
from astrolib._recordings.reading.raw.neo_objects import channel_titles
from astrolib._recordings.reading.raw.parts import Part, Sweep, if_in_turn

_EPISODIC_MODE = 5  # The nOperationMode of a file that was recorded in sweeps of equal length.


def from_abf(file: Path, channel: Any) -> Part:
    """The sweeps of one channel."""
    with needs("neo", "Reading an ABF file"):
        from neo.io import AxonIO
    with _damage_named(file):
        reader = AxonIO(str(file))
        signals = reader.read_segment(lazy=True, signal_group_mode="split-all").analogsignals
        stretches = _stretches(reader)
    with about(file.name):
        k = choose_channel(channel_titles(signals), channel)
        step = check.positive("the sampling period", signals[k].sampling_period, "s")

    unit = standard_unit(str(reader.header["signal_channels"]["units"][k]))
    sweeps = [Sweep(stretch["shape"][0], unit, partial(_load, file, reader, stretch, k)) for stretch in stretches]
    starts = _starts(reader) if len(stretches) == reader.segment_count(0) else None
    return Part(file.name, sweeps, step, starts, origins=starts, began=reader._axon_info["rec_datetime"])


@contextmanager
def _damage_named(file: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # neo lets through whatever a damaged header causes.
        raise ValueError(f"{file.name} is damaged, or a kind of ABF that neo cannot read ({error!s:.200}).") from None


def _stretches(reader: Any) -> list[dict[str, Any]]:
    """Where each sweep lies in the file: its "file_offset", its "dtype", and its "shape" in samples × channels."""
    (buffer,) = reader.header["signal_buffers"]["id"]
    stretches = [reader.get_analogsignal_buffer_description(0, k, buffer) for k in range(reader.segment_count(0))]
    n_samples, n_channels = stretches[0]["shape"]
    if n_samples < 1:
        raise ValueError("it has no samples")

    # Some programs count the sweeps but do not list where they start, and neo then finds one long sweep.
    header = reader._axon_info
    n_sweeps = header["lActualEpisodes"] if header.get("nOperationMode") == _EPISODIC_MODE else 1
    if len(stretches) > 1 or n_sweeps <= 1 or n_samples % n_sweeps:
        return stretches
    (whole,) = stretches
    length = n_samples // n_sweeps
    n_bytes = length * n_channels * np.dtype(whole["dtype"]).itemsize
    offsets = [whole["file_offset"] + k * n_bytes for k in range(n_sweeps)]
    return [whole | {"file_offset": offset, "shape": (length, n_channels)} for offset in offsets]


def _load(file: Path, reader: Any, stretch: dict[str, Any], k: int) -> np.ndarray:
    """Channel ``k`` of one sweep.

    neo's own loader keeps the file open once for each sweep, and a system may allow as few as 256 open files.
    """
    n_samples, n_channels = stretch["shape"]
    with _damage_named(file):
        counts = np.fromfile(file, stretch["dtype"], n_samples * n_channels, offset=stretch["file_offset"])
        own_counts = counts.reshape(n_samples, n_channels)[:, k : k + 1]
        return reader.rescale_signal_raw_to_float(own_counts, "float32", stream_index=0, channel_indexes=[k])[:, 0]


def _starts(reader: Any) -> Array | None:
    """When each sweep started, from the file's own list. An average of sweeps has a negative entry there."""
    starts = np.array([reader.segment_t_start(0, k) for k in range(reader.segment_count(0))])
    protocol = reader._axon_info.get("protocol", reader._axon_info)  # Version 1 has no section for the protocol.
    if protocol["fSynchTimeUnit"] == 0:
        # The list then counts the samples of all the channels together, but neo takes them for those of one channel.
        starts /= len(reader.header["signal_channels"])
    return if_in_turn(starts) if starts.min() >= 0 else None
