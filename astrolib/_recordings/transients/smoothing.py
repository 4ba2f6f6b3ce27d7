"""Smooth a calcium trace without flattening its transients."""

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.transients.levels import level_at

MEDIAN_WINDOW = 3  # samples. This is the shortest running median that removes a single stray frame.
# The window of the running mean is about a third as wide as a transient, so that the peak keeps most of its height.
WINDOWS_PER_TRANSIENT = 3
MAX_WINDOW = 11  # samples. This already cuts white noise to 30%, and a wider window would blur a fast rise further.
# Noise seldom moves a sample by this many standard deviations, so a larger departure from the running mean is an edge.
EDGE_IN_NOISE = 4


def window_for(trace: Array) -> int:
    """The number of samples to average. It is odd, so that the window is centred on a sample."""
    widest = _width_of_tallest_transient(trace) // WINDOWS_PER_TRANSIENT
    samples_on_each_side = widest // 2
    return min(MAX_WINDOW, 2 * samples_on_each_side + 1)


def running_mean(trace: Array, window: int) -> Array:
    """The mean of the ``window`` samples around each sample."""
    return scipy.ndimage.uniform_filter(trace, window, mode="mirror")


def smoothed(trace: Array, window: int, noise: float) -> Array:
    """The running mean of the trace, except at sharp edges. There it is the running median, which keeps an edge."""
    mean = running_mean(trace, window)
    if window <= MEDIAN_WINDOW:
        return mean
    median = scipy.ndimage.median_filter(trace, MEDIAN_WINDOW)
    at_edge = np.abs(median - mean) > EDGE_IN_NOISE * noise
    return np.where(at_edge, median, mean)


def _width_of_tallest_transient(trace: Array) -> int:
    """The width, in samples, of the tallest transient at half of its height."""
    steady = scipy.ndimage.median_filter(trace, MEDIAN_WINDOW)
    below_half = np.flatnonzero(steady < level_at(steady, 0.5))
    # The transient may run off either end of the trace, so the places just beyond the ends count as low too.
    low_samples = np.concatenate([[-1], below_half, [len(steady)]])
    peak = steady.argmax()
    next_low = np.searchsorted(low_samples, peak)
    return int(low_samples[next_low] - low_samples[next_low - 1])
