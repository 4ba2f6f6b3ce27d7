"""Read one channel of a raw recording, as an array with a row for each sweep."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from astrolib._recordings.reading.files import ABF_SIGNATURES, HDF5_SIGNATURE
from astrolib._recordings.reading.limits import MAX_BYTES, refuse_over
from astrolib._recordings.reading.raw.abf import from_abf
from astrolib._recordings.reading.raw.neo_objects import from_neo
from astrolib._recordings.reading.raw.nwb import from_nwb
from astrolib._recordings.reading.raw.parts import Part, join
from astrolib._recordings.reading.raw.tables import from_table
from astrolib._recordings.reading.readers import is_frame
from astrolib._recordings.reading.recording import Recording
from astrolib._recordings.reading.table import listed
from astrolib._units import is_list

MAX_ABF_BYTES = 100_000_000  # This bounds the memory, since a sample of two bytes becomes a float of eight.

# The keywords that each kind of source takes.
_KEYWORDS = {
    "table": {"unit", "time", "where", "sheet", "decimal", "encoding"},
    "ABF": set(),
    "NWB": {"where"},
    "neo": {"where"},
}
# An NWB file may be of any size, because only the chosen sweeps are loaded.
_MOST_BYTES = {"table": MAX_BYTES, "ABF": MAX_ABF_BYTES}


def read_sweeps(source: Any, channel: int | str | None = None, **layout: Any) -> Recording:
    """Read one channel of a raw recording, ready for `measure_amplitudes`.

    If the recording has several channels, the reader asks which one to read and does not guess. It also asks if an NWB
    file has sweeps of several clamp modes, protocols or rates. The sweeps may have 50 million samples in all.

    Args:
        source (str, Path, DataFrame, neo object or list): The recording. It may be an Axon ABF file of up to 100 MB,
            which needs the package neo, or an NWB file, which needs pynwb. It may be a Block, Segment or AnalogSignal
            from neo, or a list of them. It may also be a table, such as an ATF, CSV or text file within the limits of
            `read_spike_times`. A table's sweeps are either columns with names such as "Trace #1" or "sweep 1", or are
            numbered in a column. A list of files from one cell gives all their sweeps, in the order of the list. The
            files must have one sampling rate, and the limits on bytes apply to their total.
        channel (int or str): The channel's name, or its number counting from 0. The channels of an NWB file are its
            electrodes. ``"all"`` takes every column of a table, or every series of an NWB file, as a sweep.
        layout (keywords): For a table, any of the keywords ``unit``, ``time``, ``where``, ``sheet``, ``decimal`` and
            ``encoding``. They mean the same as in `read_calcium`. For an NWB file, ``where`` picks sweeps by their
            "clamp" ("voltage" or "current"), "protocol", "rate" in Hz or "sweep" number. Each takes one value or
            several, as in ``where={"clamp": "voltage", "sweep": range(10, 40)}``.

    Returns:
        A `Recording`, which is the pair ``(t, sweeps)`` with ``t`` in s. ``sweeps`` is an array of sweeps × samples,
        in which shorter sweeps end in NaN. They are converted to the unit of the first sweep, or to pA or mV for an NWB
        file. A table keeps its own times, and every other sweep starts at time 0. The starts of several ABF files, or
        several NWB files, count from when the earliest file began.
    """
    is_several = is_list(source) and len(source) > 0 and all(_is_path(item) or is_frame(item) for item in source)
    sources = [Path(item).expanduser() if _is_path(item) else item for item in (source if is_several else [source])]
    kinds = [_kind(item) for item in sources]
    for kind in kinds:
        unknown = layout.keys() - _KEYWORDS[kind]
        if unknown:
            raise TypeError(f"read_sweeps takes no {listed(sorted(unknown))} for this source.")
    _check_files([(item, kind) for item, kind in zip(sources, kinds, strict=True) if _is_path(item)])

    with ExitStack() as open_files:
        parts = [_part(item, kind, channel, layout, open_files) for item, kind in zip(sources, kinds, strict=True)]
        return join(parts)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _kind(source: Any) -> str:
    """The kind of a source. A file's first bytes decide, and not its name."""
    if not _is_path(source):
        return "table" if is_frame(source) else "neo"
    with source.open("rb") as file:
        signature = file.read(len(HDF5_SIGNATURE))
    if signature.startswith(ABF_SIGNATURES):
        return "ABF"
    return "NWB" if signature == HDF5_SIGNATURE else "table"


def _check_files(files: list[tuple[Path, str]]) -> None:
    """Refuse a file that is listed twice, and files of one kind that are over its limit together."""
    seen = set()
    for file, _ in files:
        if file.resolve() in seen:
            raise ValueError(f"source must list each file once; got {file.name} twice.")
        seen.add(file.resolve())
    for kind, limit in _MOST_BYTES.items():
        sizes = [file.stat().st_size for file, own_kind in files if own_kind == kind]
        if len(sizes) > 1 and sum(sizes) > limit:
            raise ValueError(
                f"source lists {kind} files of {sum(sizes):,} bytes in all; the limit is {limit:,} bytes. "
                "Read and measure fewer files at a time."
            )


def _part(source: Any, kind: str, channel: Any, layout: dict[str, Any], open_files: ExitStack) -> Part:
    if kind == "table":
        return from_table(source, channel, **layout)
    if kind == "NWB":
        return from_nwb(source, channel, open_files, **layout)
    if kind == "ABF":
        refuse_over(source.stat().st_size, MAX_ABF_BYTES, "bytes")
        return from_abf(source, channel)
    return from_neo(source, channel, **layout)
