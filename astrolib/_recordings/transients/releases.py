"""``release_times``, which gives one release for each transient even if noise carries it across the threshold often."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from astrolib import _checks as check
from astrolib._calcium import threshold_crossings
from astrolib._checks import Array
from astrolib._recordings.transients.levels import baseline_of, level_at
from astrolib._recordings.transients.noise import noise_of
from astrolib._recordings.transients.smoothing import smoothed, window_for

# The limits below are in standard deviations of the noise. A mean over n samples divides white noise by √n, but does
# less to slow noise. So a lower limit is given for both the smoothed and the raw noise, and the larger one applies.

# A peak must stand this far above the baseline, or it could be merely the highest sample of the noise.
LEAST_PEAK_IN_SMOOTHED_NOISE = 7
LEAST_PEAK_IN_RAW_NOISE = 3

# After a release, the trace must fall below the threshold by a *margin* that noise is unlikely to cross again.
LEAST_MARGIN_IN_SMOOTHED_NOISE = 4
LEAST_MARGIN_IN_RAW_NOISE = 2
# The noise measurement misses slow noise, so the margin prefers to be this fraction of the way down to the baseline.
PREFERRED_MARGIN = 0.35
MOST_MARGIN_IN_RAW_NOISE = 5  # A wider margin would merge transients that have a clear dip between them.

# Scaled calcium peaks at 1, so a trace that always stays above this level is probably raw fluorescence.
SCALED_PEAK = 1


def release_times(
    t: ArrayLike, calcium: ArrayLike, C_thr: float = 0.4, *, scale: bool = False, noise: float | None = None
) -> Array:
    """The times at which recorded calcium rises through ``C_thr``, one for each transient.

    A noisy trace is smoothed over as many as 11 samples, and over fewer if its transients are brief. After a release,
    the trace must fall well below ``C_thr``, by 2 to 5 times the noise, before it can cause another release. For a
    clean trace, the result is exactly that of `threshold_crossings`.

    Args:
        t: Sorted times in s, about evenly spaced.
        calcium: The recorded trace, with one value for each time.
        C_thr: The release threshold, in the units of ``calcium`` unless ``scale`` is set.
        scale: Set this for raw fluorescence. ``C_thr`` is then a fraction of the way from the baseline to the highest
            peak, where the baseline is the level below which a tenth of the samples lie. A drifting baseline, as from
            bleaching, is not corrected.
        noise: The standard deviation of the noise, in the units of ``calcium``. With 0, every crossing is a release.
            By default the noise is measured from the way that the trace zigzags from sample to sample. A filtered or
            very short trace lacks such zigzags, so give its noise here.

    Returns:
        A sorted array of release times in s, which `simulate` takes as its ``releases``.

    >>> t = np.arange(0, 30, 0.02)
    >>> noise = np.random.default_rng(0).normal(0, 0.04, len(t))
    >>> noisy = np.sin(0.1 * np.pi * t) ** 20 + noise
    >>> len(threshold_crossings(t, noisy)), release_times(t, noisy).round()
    (6, array([ 4., 14., 24.]))
    """
    times = check.times("t", t)
    trace = check.trace("calcium", calcium, times) * np.ones(len(times))
    if scale:
        C_thr = check.fraction("C_thr", C_thr, "a fraction of the peak")
    else:
        C_thr = check.level("C_thr", C_thr, calcium)
    if noise is not None:
        noise = check.level("noise", noise, calcium)
        noise = check.positive("noise", noise, zero=True)
    if len(times) < 2:  # A crossing lies between two samples.
        return np.empty(0)

    window = window_for(trace)
    if noise is None:
        rough_threshold = level_at(trace, C_thr) if scale else C_thr
        noise = noise_of(trace, rough_threshold, window)
    if noise > 0:
        trace = smoothed(trace, window, noise)

    if scale and _peak_is_lost_in_noise(trace, window, noise):
        warnings.warn("No transient stands out from the noise, so there is no peak to scale to.", stacklevel=2)
        return np.empty(0)
    if not scale and trace.min() > max(C_thr, SCALED_PEAK):
        warnings.warn("calcium never falls below C_thr. For raw fluorescence, say scale=True.", stacklevel=2)

    # Smoothing has moved the baseline and the peak, so a scaled threshold is found again.
    threshold = level_at(trace, C_thr) if scale else C_thr
    crossings = threshold_crossings(times, trace, threshold)
    if noise == 0:
        return crossings

    baseline = baseline_of(trace)
    margin = _margin(threshold - baseline, window, noise)
    if len(crossings) > 0 and baseline > threshold - margin:
        warnings.warn("C_thr is within the noise of the baseline, so transients may be missed.", stacklevel=2)
    rest_times = times[_is_at_rest(trace, threshold, margin)]
    return _first_after_each_rest(crossings, rest_times)


def _peak_is_lost_in_noise(trace: Array, window: int, noise: float) -> bool:
    """Whether the highest peak of the smoothed trace is no higher than noise alone could make it."""
    least_peak = max(LEAST_PEAK_IN_RAW_NOISE, LEAST_PEAK_IN_SMOOTHED_NOISE / window**0.5) * noise
    return trace.max() - baseline_of(trace) <= least_peak


def _margin(threshold_above_baseline: float, window: int, noise: float) -> float:
    """How far below the threshold the trace must fall before it can cause another release."""
    least = max(LEAST_MARGIN_IN_RAW_NOISE, LEAST_MARGIN_IN_SMOOTHED_NOISE / window**0.5) * noise
    most = MOST_MARGIN_IN_RAW_NOISE * noise
    return np.clip(PREFERRED_MARGIN * threshold_above_baseline, least, most)


def _is_at_rest(trace: Array, threshold: float, margin: float) -> NDArray[np.bool_]:
    """For each sample, whether the trace is low enough there for its next crossing to be a release."""
    at_rest = trace < threshold - margin
    # A recording may begin on the rise of a transient, which should release, or on the fall of one, which should not.
    # What came before is unknown, so the first sample has to clear only half of the margin.
    at_rest[0] = trace[0] < threshold - margin / 2
    return at_rest


def _first_after_each_rest(crossings: Array, rest_times: Array) -> Array:
    """Keep a crossing only if the trace has been at rest since the previous crossing."""
    n_rests_before = np.searchsorted(rest_times, crossings, side="right")
    n_new_rests = np.diff(n_rests_before, prepend=0)
    return crossings[n_new_rests > 0]
