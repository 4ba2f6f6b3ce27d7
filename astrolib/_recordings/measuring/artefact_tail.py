"""What is left of a stimulus artefact by the time that the response begins.

The tail is fitted only to samples from before the response. It never sees the response, so it cannot take any of it.
"""

from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.measuring.traces import Epochs

DECAYS = np.geomspace(0.0002, 0.01, 200)  # s. The time constants that are tried.
MIN_SAMPLES = 3  # One more than an exponential needs, so that something is left to judge the noise by.
QUIET = 0.004  # s. The noise is measured over this long before the stimulus.
# A tail is believed if it stands this many standard errors from zero over the first half of its samples. The second
# half does not count, since an early response could reach into it.
CLEAR = 4
# A fit is good if it misses by less than this many times the noise, plus this fraction of the tail's size.
NOISE_ALLOWED = 1.5
MISS_ALLOWED = 0.003

# A short gap between the blank and the response cannot show how fast the tail falls. The fit then reaches back into
# the blank, to the earliest of these times from which it is still good. All are in s.
SHORT_GAP = 0.002
EARLIER_STARTS = (0.00035, 0.00065)


class ArtefactTail(NamedTuple):
    """A sum of exponentials, which have these ``sizes`` at the age ``start`` and then fall with these ``decays``."""

    sizes: Array = np.empty(0)
    decays: Array = np.empty(0)
    start: float = 0.0

    def __call__(self, ages: Array) -> Array:
        since_start = np.maximum(ages - self.start, 0)
        heights = np.exp(-since_start[:, None] / self.decays) @ self.sizes
        return np.where(ages >= self.start, heights, 0)

    @property
    def is_present(self) -> bool:
        """Whether there is any tail."""
        return len(self.sizes) > 0

    @property
    def is_flat(self) -> bool:
        """Whether the tail falls as slowly as is allowed. Such a "tail" may be the top of a long artefact."""
        return self.is_present and bool(self.decays[np.abs(self.sizes).argmax()] == DECAYS[-1])


def find_tail(epochs: Epochs, until: float, previous: ArtefactTail | None = None) -> ArtefactTail:
    """The tail in these epochs, if there is one, judged from the stimulus ``until`` this age.

    If too little of it can be seen, it is taken to be the same as the ``previous`` pulse's.
    """
    early = epochs.ages < until
    ages = epochs.ages[early]
    # The median is not misled by a spontaneous event, or by an early response, in a few of the sweeps.
    from_foot = epochs.with_artefacts[:, early] - epochs.feet()[:, None]
    median = np.ma.median(np.ma.masked_invalid(from_foot), axis=0).filled(np.nan)
    usable = ~np.isnan(epochs.values[:, early]).all(axis=0)
    quiet = median[usable & (ages < 0) & (ages > -QUIET)]
    noise = float(quiet.std()) if len(quiet) else 0.0

    gap = usable & (ages > 0)
    if gap.sum() * (epochs.ages[1] - epochs.ages[0]) < SHORT_GAP:
        for start in EARLIER_STARTS:
            used = (ages > start) & ~np.isnan(median)
            tail, is_good = _fit(ages[used], median[used], noise)
            if is_good and not tail.is_flat:
                return tail
        if previous is not None and previous.is_present:
            return previous
    tail, _ = _fit(ages[gap], median[gap], noise)
    return tail


def _fit(ages: Array, values: Array, noise: float) -> tuple[ArtefactTail, bool]:
    """The tail that fits these values, and whether it fits well. It is a single exponential unless that is too poor."""
    if len(values) < MIN_SAMPLES:
        return ArtefactTail(), False
    shapes = np.exp(-(ages[:, None] - ages[0]) / DECAYS)
    allowed_miss = NOISE_ALLOWED * noise + MISS_ALLOWED * abs(values[0])

    def miss_of(sizes: Array) -> float:
        return float(np.sqrt(np.sum((values - shapes @ sizes) ** 2) / (len(values) - 2)))

    sizes = _one_exponential(shapes, values)
    if miss_of(sizes) > allowed_miss:
        sizes = _several_exponentials(shapes, values)
    miss = miss_of(sizes)

    first_half = values[: (len(values) + 1) // 2]
    standard_error = max(miss, noise) / np.sqrt(len(first_half))
    if abs(first_half.mean()) <= CLEAR * standard_error:
        return ArtefactTail(), miss <= allowed_miss
    return ArtefactTail(sizes[sizes != 0], DECAYS[sizes != 0], float(ages[0])), miss <= allowed_miss


def _one_exponential(shapes: Array, values: Array) -> Array:
    """A size for each column of ``shapes``, which is 0 except for the one that fits best alone."""
    sizes = values @ shapes / np.sum(shapes**2, axis=0)
    errors = np.sum((values[:, None] - sizes * shapes) ** 2, axis=0)
    return np.where(np.arange(len(sizes)) == errors.argmin(), sizes, 0)


def _several_exponentials(shapes: Array, values: Array) -> Array:
    """The best sizes that all have one sign. Exponentials of both signs could fit anything, and predict nothing."""
    total = values.sum() or 1
    sizes, _ = scipy.optimize.nnls(shapes, values / total)
    return total * sizes
