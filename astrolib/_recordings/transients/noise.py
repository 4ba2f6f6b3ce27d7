"""Measure the noise of a calcium trace.

The differences between neighbouring samples cannot serve as the measure, since they are large in a fast, clean trace
too. What gives noise away is a *zigzag*, where the trace changes direction at three samples in a row.

Most arrays here have an entry for each *inner* sample, which is every sample but the first and the last.
"""

import numpy as np
from numpy.typing import NDArray

from astrolib._checks import Array, Indices
from astrolib._recordings.transients.levels import baseline_of
from astrolib._recordings.transients.smoothing import running_mean

# White noise zigzags at about a quarter of its samples. A clean trace may do so now and then by accident, so a trace
# counts as noisy only if it has this many zigzags, and has them at this fraction of the steps at which it changes.
MIN_ZIGZAGS = 8
MIN_ZIGZAG_FRACTION = 0.02
MIN_BRIGHT_ZIGZAGS = 20  # The median of fewer zigzags than this is too uncertain to overrule the median of them all.

# For white noise, this is the median size of the bend at the middle of a zigzag, in standard deviations.
BEND_PER_DEVIATION = 2.55
# For normal noise, the standard deviation is this many times the median distance from the mean.
DEVIATION_PER_MEDIAN = 1.48

# Noise alone would spread a trace over at least this many standard deviations. If the trace's whole range is
# narrower than that, its zigzags are the signal.
NOISE_SPAN = 4
# Noise bends the trace at nearly every sample. So if the gentlest quarter of the bends are more than 3 times smaller
# than the supposed noise, the trace is smooth between its zigzags, and the zigzags are the signal.
GENTLE_QUANTILE = 0.25
SMOOTHNESS_RATIO = 3
# The scatter about the running mean includes some of the signal, so it may raise the estimate by this factor at most.
MAX_SCATTER_RATIO = 2


def noise_of(trace: Array, threshold: float, window: int) -> float:
    """The standard deviation of the noise, or 0 if there is no noise that could disturb a crossing of ``threshold``.

    ``window`` is the number of samples over which the trace will be smoothed.
    """
    steps = np.diff(trace)
    turns = np.sign(steps[:-1]) * np.sign(steps[1:]) < 0
    zigzags = 1 + np.flatnonzero(turns[:-2] & turns[1:-1] & turns[2:])  # The middle turn of each three.
    if len(zigzags) < max(MIN_ZIGZAGS, MIN_ZIGZAG_FRACTION * np.count_nonzero(steps)):
        return 0.0

    # Noise can make a false crossing only by dipping and rising again somewhere near the threshold or above it.
    halfway_to_threshold = (baseline_of(trace) + threshold) / 2
    bright = trace[1:-1] > halfway_to_threshold
    dips = turns & (steps[1:] > 0)
    if not (dips & bright).any():
        return 0.0

    bends = np.abs(np.diff(steps))
    jitter = _jitter(bends, zigzags, bright)
    if _zigzags_are_signal(trace, bends[bright], jitter):
        return 0.0

    # Noise that lasts for several frames shows better in the scatter about the running mean than in the zigzags.
    distances = np.abs(trace - running_mean(trace, window))[1:-1]
    scatter = DEVIATION_PER_MEDIAN * np.median(distances[bright])
    return float(np.clip(scatter, jitter, MAX_SCATTER_RATIO * jitter))


def _jitter(bends: Array, zigzags: Indices, bright: NDArray[np.bool_]) -> float:
    """The standard deviation of the white noise that would give zigzags of this size."""
    typical_bend = np.median(bends[zigzags])
    # Brighter frames are noisier, and it is their noise that disturbs a crossing.
    wholly_bright = bright[zigzags - 1] & bright[zigzags] & bright[zigzags + 1]
    bright_zigzags = zigzags[wholly_bright]
    if len(bright_zigzags) >= MIN_BRIGHT_ZIGZAGS:
        typical_bend = max(typical_bend, np.median(bends[bright_zigzags]))
    return typical_bend / BEND_PER_DEVIATION


def _zigzags_are_signal(trace: Array, bright_bends: Array, jitter: float) -> bool:
    """Whether the zigzags come from a clean signal that changes quickly between samples, and not from noise."""
    if NOISE_SPAN * jitter > np.ptp(trace):
        return True
    # A stretch that the camera has clipped is flat however noisy the light is, so bends of zero are left out.
    gentle_bend = np.quantile(bright_bends[bright_bends > 0], GENTLE_QUANTILE)
    return bool(SMOOTHNESS_RATIO * gentle_bend < jitter)
