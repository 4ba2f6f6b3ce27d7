"""What is left of a stimulus artefact by the time that the response begins.

The tail is fitted only to samples from before the response. It never sees the response, so it cannot take any of it.
"""

from typing import NamedTuple

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.measuring.traces import Epochs

DECAYS = np.geomspace(0.0002, 0.01, 200)  # s. The time constants that are tried.
MIN_SAMPLES = 3  # One more than an exponential needs, so that something is left to judge the noise by.
# A tail is believed if it stands this many standard errors from zero over the first half of its samples. The second
# half does not count, since an early response could reach into it.
CLEAR = 4

# A short gap between the blank and the response cannot show how fast the tail falls. The fit then reaches back into
# the blank, to the earliest of these times from which one exponential still fits. All are in s.
SHORT_GAP = 0.002
EARLIER_STARTS = (0.00035, 0.00065)
# It still fits if it misses by less than this many times the noise, or by less than this fraction of its size.
NOISE_ALLOWED = 1.5
MISS_ALLOWED = 0.015


class ArtefactTail(NamedTuple):
    """An exponential that has this ``size`` at the age ``start``, and then falls with the time constant ``decay``."""

    size: float = 0.0
    start: float = 0.0
    decay: float = 1.0

    def __call__(self, ages: Array) -> Array:
        since_start = ages - self.start
        return np.where(since_start >= 0, self.size * np.exp(-np.abs(since_start) / self.decay), 0)


def find_tail(epochs: Epochs, until: float) -> ArtefactTail:
    """The tail in these epochs, judged from the stimulus ``until`` this age. Its size is 0 if there is none."""
    early = epochs.ages < until
    ages = epochs.ages[early]
    # The median is not misled by a spontaneous event, or by an early response, in a few of the sweeps.
    from_foot = epochs.with_artefacts[:, early] - epochs.feet()[:, None]
    median = np.ma.median(np.ma.masked_invalid(from_foot), axis=0).filled(np.nan)
    usable = ~np.isnan(epochs.values[:, early]).all(axis=0)
    steps = np.diff(median[usable & (ages < 0)])
    noise = steps.std() / np.sqrt(2) if len(steps) else 0.0

    gap = usable & (ages > 0)
    gap_is_short = gap.sum() * (epochs.ages[1] - epochs.ages[0]) < SHORT_GAP
    for start in EARLIER_STARTS if gap_is_short else ():
        used = (ages > start) & ~np.isnan(median)
        tail, miss = _fit(ages[used], median[used], noise)
        is_falling = tail.decay < DECAYS[-1]  # The flat top of a long or a clipped artefact would fit too.
        if is_falling and miss < NOISE_ALLOWED * noise + MISS_ALLOWED * abs(tail.size):
            return tail
    tail, _ = _fit(ages[gap], median[gap], noise)
    return tail


def _fit(ages: Array, values: Array, noise: float) -> tuple[ArtefactTail, float]:
    """The exponential that fits best, or no tail if these values are not clearly off zero, and its typical miss."""
    if len(values) < MIN_SAMPLES:
        return ArtefactTail(), np.inf
    shapes = np.exp(-(ages - ages[0]) / DECAYS[:, None])
    sizes = shapes @ values / np.sum(shapes**2, axis=1)
    errors = np.sum((values - sizes[:, None] * shapes) ** 2, axis=1)
    best = errors.argmin()
    miss = float(np.sqrt(errors[best] / (len(values) - 2)))

    first_half = values[: (len(values) + 1) // 2]
    if abs(first_half.mean()) <= CLEAR * max(miss, noise) / np.sqrt(len(first_half)):
        return ArtefactTail(), miss
    return ArtefactTail(float(sizes[best]), float(ages[0]), float(DECAYS[best])), miss
