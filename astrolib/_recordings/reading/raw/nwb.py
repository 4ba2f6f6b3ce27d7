"""Find the sweeps in a file of Neurodata Without Borders, the format of the public archives, which pynwb reads."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from astrolib._optional import needs
from astrolib._recordings.prefixes import base_unit, conversion_factor, standard_unit
from astrolib._recordings.reading.doubts import Where
from astrolib._recordings.reading.faults import about, warn
from astrolib._recordings.reading.limits import refuse_over
from astrolib._recordings.reading.raw.parts import Part, Sweep
from astrolib._recordings.reading.raw.series import Series, from_series
from astrolib._recordings.reading.table import listed

# pynwb builds every series when it opens a file, and takes about a minute for this many.
MAX_SERIES = 10_000
_MAX_COLUMNS = 10_000  # This is several times the channels of the largest probes.
# NWB has amperes and volts, in which a synaptic response is too small a number to read.
_USUAL_UNITS = {"A": "pA", "V": "mV"}
_OPEN = "pynwb.NWBHDF5IO(path).read()"  # what a message advises for a file that is not read here


def from_nwb(file: Path, channel: Any, open_files: ExitStack, where: Where = None) -> Part:
    """The sweeps of one channel. The file joins ``open_files``, because its samples are loaded later."""
    with needs("pynwb", "Reading an NWB file", in_book=False):
        import h5py
        import pynwb

    with about(file.name):
        with _damage_named():
            hdf5 = open_files.enter_context(h5py.File(file, "r"))
            version = _version(hdf5)
            n_series = len(hdf5.get("acquisition", ()))
        _refuse_other_formats(version)
        refuse_over(n_series, MAX_SERIES, "series")

        with _damage_named():
            with warnings.catch_warnings(action="ignore"):  # Old schemas and spellings do not affect the samples.
                session = open_files.enter_context(pynwb.NWBHDF5IO(file=hdf5, mode="r")).read()
            commands = (pynwb.icephys.VoltageClampStimulusSeries, pynwb.icephys.CurrentClampStimulusSeries)
            traces = []
            for stored in session.acquisition.values():
                if isinstance(stored, pynwb.TimeSeries) and not isinstance(stored, commands) and _is_trace(stored.data):
                    traces.append(stored)
            everything = [series for stored in traces for series in _series_in(file, stored)]
        untimed = {stored.name for stored in traces} - {series.name for series in everything}
        if untimed:
            warn(f"{file.name} gives no sampling rate for {listed(sorted(untimed))}, which was left out.")
        if not everything:
            raise ValueError(f"it has no sweeps under 'acquisition'. Open it with {_OPEN} to see what it has.")
        return from_series(file.name, everything, channel, where, began=session.timestamps_reference_time)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # h5py and pynwb let through whatever a damaged file causes.
        cause = (
            error.__cause__ or error
        )  # pynwb's own message begins with the whole of the object that it was building.
        raise ValueError(f"it is damaged, or a kind of NWB that pynwb cannot read ({cause!s:.200}).") from None


def _version(hdf5: Any) -> str | None:
    """The file's version of NWB, such as "2.4.0", or None if it is not NWB. Version 1 keeps this in a dataset."""
    if "nwb_version" in hdf5.attrs:
        return _text(hdf5.attrs["nwb_version"]).removeprefix("NWB-")
    return "1" if "nwb_version" in hdf5 else None


def _refuse_other_formats(version: str | None) -> None:
    advice = "Load its samples with h5py.File(path), and give the times and the sweeps to measure_amplitudes."
    if version is None:
        raise ValueError(f"it is an HDF5 file, but not an NWB file. {advice}")
    if version.startswith("1"):
        raise ValueError(f"it is in version 1 of NWB, and pynwb reads only version 2. {advice}")


def _text(value: object) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def _is_trace(data: Any) -> bool:
    """Whether a series holds samples of one or several channels, and not images, text or a lone value."""
    is_numeric = hasattr(data, "dtype") and data.dtype.kind in "fiu"
    return is_numeric and data.ndim in (1, 2) and len(data) > 1 and data.size <= _MAX_COLUMNS * len(data)


def _series_in(file: Path, stored: Any) -> Iterator[Series]:
    """A ``Series`` for each column of one of pynwb's series, unless its time stands still."""
    n_samples = len(stored.data)
    if stored.timestamps is None:
        start = float(stored.starting_time)
        step = 1 / float(stored.rate) if stored.rate else 0.0
    else:
        start = float(stored.timestamps[0])
        step = (float(stored.timestamps[-1]) - start) / (n_samples - 1)
    if not 0 < step < np.inf:
        return

    # pynwb replaces the unit of a patch electrode's series with the one that the standard asks for, whatever the file
    # says, and does not convert the samples.
    stored_unit = standard_unit(_text(stored.data.attrs.get("unit", stored.unit)))
    unit = _USUAL_UNITS.get(base_unit(stored_unit) or "", stored_unit)
    factor = conversion_factor(stored_unit or "", unit or "") or 1.0

    source = stored.electrode.name if hasattr(stored, "electrode") else stored.name
    n_columns = stored.data.size // n_samples
    for k in range(n_columns):
        yield Series(
            name=stored.name,
            channel=source if n_columns == 1 else f"{source}[{k}]",
            number=getattr(stored, "sweep_number", None),
            protocol=getattr(stored, "stimulus_description", None),
            start=start,
            step=step,
            sweep=Sweep(n_samples, unit, partial(_load, file, stored, k, factor)),
        )


def _load(file: Path, stored: Any, k: int, factor: float) -> np.ndarray:
    """Column ``k`` of a series, times a ``factor`` that changes its unit."""
    with about(file.name):
        if stored.timestamps is not None:
            _refuse_uneven_times(stored)
        with _damage_named():
            samples = np.asarray(stored.data[:, k] if stored.data.ndim == 2 else stored.data[:], dtype=np.float64)
            scale = float(stored.conversion)
            if getattr(stored, "channel_conversion", None) is not None:
                scale *= float(stored.channel_conversion[k])
    samples *= scale * factor
    samples += float(stored.offset) * factor
    return samples


def _refuse_uneven_times(stored: Any) -> None:
    """Refuse timestamps that stray from even steps by half a step, as they do if one series holds several sweeps."""
    n_samples = len(stored.data)
    if len(stored.timestamps) != n_samples:
        raise ValueError(f"{stored.name!r} has {n_samples:,} samples, but {len(stored.timestamps):,} timestamps.")
    with _damage_named():
        times = np.asarray(stored.timestamps, dtype=np.float64)
    even_times, step = np.linspace(times[0], times[-1], n_samples, retstep=True)
    if not np.abs(times - even_times).max() < step / 2:
        raise ValueError(
            f"the timestamps of {stored.name!r} are not evenly spaced. Open it with {_OPEN}, cut it into sweeps, and "
            "give those to measure_amplitudes."
        )
