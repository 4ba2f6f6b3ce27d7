"""Join the sweeps of one or more sources into a ``Recording``, with one unit and one clock."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from astrolib._checks import MAX_EVENTS, Array
from astrolib._recordings.prefixes import conversion_factor
from astrolib._recordings.reading.recording import Recording
from astrolib._recordings.reading.table import listed

MAX_SAMPLES = MAX_EVENTS  # This is as many as measure_amplitudes accepts. They take 400 MB.
# Two sampling rates are the same if they differ by less than this fraction, as one rate does in single and in double
# precision.
_RATE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Sweep:
    """One sweep, whose samples stay in their source until ``load`` is called."""

    n_samples: int
    unit: str | None
    load: Callable[[], np.ndarray]


@dataclass(frozen=True)
class Part:
    """The sweeps that one source holds of one channel.

    Attributes:
        name: What a message calls the source.
        sweeps: The sweeps, of which there is at least one.
        step: The time from one sample to the next, in s.
        starts: When each sweep started, in s on the source's clock, if the source says.
        origins: What a neo Event's clock reads at the start of each sweep, if that is known.
        began: The date and time at which the source's clock read 0, if the source says.
        t: A table's own times. The times of other sources count from 0 in even steps.
    """

    name: str
    sweeps: list[Sweep]
    step: float
    starts: Array | None
    origins: Array | None = None
    began: datetime | None = None
    t: Array | None = None

    @property
    def n_samples(self) -> int:
        """The length of the longest sweep."""
        return max(sweep.n_samples for sweep in self.sweeps)

    @property
    def first_time(self) -> float:
        return 0.0 if self.t is None else float(self.t[0])


def if_in_turn(starts: ArrayLike, durations: ArrayLike = 0.0) -> Array | None:
    """The starts, if each comes after the end of the one before, in some order. If not, they are not on one clock."""
    starts = np.asarray(starts, dtype=np.float64)
    order = np.argsort(starts)
    ends = starts + durations
    follow_each_other = (starts[order][1:] > ends[order][:-1]).all()
    return starts if follow_each_other and np.isfinite(starts).all() else None


def duration(n_samples: int, step: float) -> float:
    """How long a sweep lasts, for ``if_in_turn``. The next sweep may begin at the time of this one's last sample."""
    return max(n_samples - 1.5, 0) * step


def refuse_too_many_samples(sweeps: Sequence[Sweep], advice: str) -> None:
    """Refuse sweeps that would be over the limit, once all have the length of the longest."""
    n_samples = len(sweeps) * max(sweep.n_samples for sweep in sweeps)
    if n_samples > MAX_SAMPLES:
        raise ValueError(f"source has sweeps of {n_samples:,} samples in all; the limit is {MAX_SAMPLES:,}. {advice}")


def join(parts: list[Part]) -> Recording:
    """The sweeps of all the parts in their order, in the unit of the first sweep."""
    sweeps = [sweep for part in parts for sweep in part.sweeps]
    refuse_too_many_samples(sweeps, "Read fewer sweeps at a time.")
    longest = max(parts, key=lambda part: part.n_samples)
    for part in parts:
        _refuse_other_rate(part, longest)
        _refuse_shifted_times(part, parts[0])
    unit = sweeps[0].unit
    factors = [_factor(sweep, part, unit) for part in parts for sweep in part.sweeps]

    # The sweeps are loaded one at a time, so that little is ever held besides the result.
    samples = np.full((len(sweeps), longest.n_samples), np.nan)
    for row, sweep, factor in zip(samples, sweeps, factors, strict=True):
        row[: sweep.n_samples] = sweep.load()
        row *= factor

    t = _times(longest, parts[0].first_time)
    if len(parts) == 1:
        return Recording(t, samples, unit, parts[0].starts, parts[0].origins)
    starts = _starts_on_one_clock(parts)
    return Recording(t, samples, unit, starts, origins=starts)


def _refuse_other_rate(part: Part, longest: Part) -> None:
    """Refuse a part whose samples would drift from those of the longest part."""
    # A table's times are rounded, so its step is only known well enough to place each sample within half a step.
    margin = 0.0 if part.t is None and longest.t is None else longest.step / (2 * part.n_samples)
    if part.n_samples > 1 and not math.isclose(part.step, longest.step, rel_tol=_RATE_TOLERANCE, abs_tol=margin):
        raise ValueError(
            f"source must have sweeps of one sampling rate; got {1 / longest.step:.7g} Hz in {longest.name} and "
            f"{1 / part.step:.7g} Hz in {part.name}. Read and measure them apart."
        )


def _refuse_shifted_times(part: Part, first: Part) -> None:
    """Refuse tables whose sweeps begin at different times, unless time runs on from one table to the other."""
    times = [first.first_time, part.first_time]
    begin_together = math.isclose(*times, abs_tol=first.step / 2)
    durations = [duration(first.n_samples, first.step), duration(part.n_samples, part.step)]
    if not begin_together and if_in_turn(times, durations) is None:
        raise ValueError(
            f"source must have sweeps that begin at the same time; got {times[0]:g} s in {first.name} and "
            f"{times[1]:g} s in {part.name}. Read and measure them apart."
        )


def _factor(sweep: Sweep, part: Part, unit: str | None) -> float:
    """What puts a sweep of this part in the ``unit``."""
    factor = conversion_factor(sweep.unit or "", unit or "")
    if factor is None:
        units = listed(each or "no unit" for each in (unit, sweep.unit))
        raise ValueError(
            f"source must have sweeps in one unit, or in units of one quantity such as pA and nA; got {units}, the "
            f"second in {part.name}. Choose one quantity with channel=, or read the sweeps apart."
        )
    return factor


def _times(longest: Part, first_time: float) -> Array:
    if longest.t is not None:
        return longest.t + (first_time - longest.first_time)
    t = np.arange(longest.n_samples, dtype=np.float64)
    t *= longest.step
    t += first_time
    return t


def _starts_on_one_clock(parts: list[Part]) -> Array | None:
    """The starts of all the sweeps, counted from when the earliest part began, or None if the parts do not say."""
    dated = [(part.began, part.starts) for part in parts if part.began is not None and part.starts is not None]
    # ABF files give local time and NWB files give a time zone, so one kind cannot be compared with the other.
    have_zones = {began.tzinfo is not None for began, _ in dated}
    if len(dated) < len(parts) or len(have_zones) > 1:
        return None
    earliest = min(began for began, _ in dated)
    shifted = [starts + (began - earliest).total_seconds() for began, starts in dated]

    # Files that seem to have been recorded at the same time have a date that only fills the field.
    firsts = [starts.min() for starts in shifted]
    spans = [np.ptp(starts) for starts in shifted]
    return None if if_in_turn(firsts, spans) is None else np.concatenate(shifted)
