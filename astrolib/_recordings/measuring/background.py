"""Take away mains hum and steady drift, as far as a quiet stretch of the sweeps shows them.

Noise averages away over the sweeps, but drift does not, and nor does hum if every sweep starts at the same phase.
"""

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.traces import EARLY_SAMPLES, FOOT, Traces, mean_of_last, mean_of_recorded

LONGEST_QUIET = 0.06  # s. Further back from the first stimulus, a test pulse is likely.
SHORTEST_FOR_HUM = 0.029  # s. It takes well over one cycle to recognise the mains.
SHORTEST_FOR_DRIFT = 0.015  # s
SETTLING = 0.04  # s. This long after the last stimulus, what is left of the responses is nearly straight.

MAINS = (50, 60)  # Hz
DECOYS = (30, 40, 70, 80)  # Hz. If one of these fits better than the mains, what we see is only slow noise.
HARMONICS = (1, 2, 3)
SMOOTHING = 0.001  # s. Smoothing over this time quietens the fast noise that would hide the hum, and keeps the hum.
LEAST_HUM = 0.3  # Hum is taken away if it makes up this fraction of the variance of the quiet stretch.
MOST_LEFT = 3  # A stretch is not quiet if the hum leaves this many times the variance that it usually leaves.
# s. The mains' frequency wanders, so the hum's phase can be foretold for only about this long.
HUM_MEMORY = 2.0

# Drift is taken away if the mean sweep, averaged in this many blocks, has this fraction of its variance on a line.
# Slow noise seldom lies so straight, and nor does a step.
N_BLOCKS = 6
STRAIGHTNESS = 0.95


def remove_background(traces: Traces) -> None:
    """Subtract the hum and the drift from every sweep, if there clearly are any."""
    longest = traces.samples(LONGEST_QUIET)
    first = max(0, min(stimuli[0] for stimuli in traces.stimuli) - EARLY_SAMPLES)
    before = slice(max(0, first - longest), first)
    settled = max(stimuli[-1] for stimuli in traces.stimuli) + traces.samples(SETTLING)
    after = slice(max(settled, len(traces.t) - longest), len(traces.t))

    # The end of a sweep can show hum. It cannot show drift, which looks like the tail of a response.
    for quiet in (before, after):
        if quiet.stop - quiet.start >= traces.samples(SHORTEST_FOR_HUM):
            _remove_hum(traces, quiet)
            break
    if before.stop - before.start >= max(traces.samples(SHORTEST_FOR_DRIFT), N_BLOCKS):
        _remove_drift(traces, before)


def _recorded_rows(traces: Traces, quiet: slice) -> Indices:
    return np.flatnonzero(~np.isnan(traces.values[:, quiet]).any(axis=1))


def _remove_hum(traces: Traces, quiet: slice) -> None:
    """Fit a wave at the frequency of the mains to each sweep's quiet stretch, and subtract it from the whole sweep."""
    rows = _recorded_rows(traces, quiet)
    if len(rows) == 0:
        return
    t = traces.t - traces.t[quiet.start]
    values = traces.values[rows, quiet].astype(float)
    line = np.column_stack([np.ones(len(t[quiet])), t[quiet]])

    smoothed = scipy.ndimage.uniform_filter1d(values, max(1, traces.samples(SMOOTHING))).T

    def variances_left(waves: Array) -> Array:
        terms = np.column_stack([line, waves])
        return np.var(smoothed - terms @ np.linalg.lstsq(terms, smoothed)[0], axis=0)

    left = {frequency: variances_left(_waves(t[quiet], [frequency])) for frequency in MAINS + DECOYS}
    best = min(left, key=lambda frequency: np.median(left[frequency]))
    if best not in MAINS or np.median(left[best]) >= (1 - LEAST_HUM) * np.median(variances_left(line)):
        return
    # A spontaneous event in a sweep's quiet stretch would be taken for hum, so such a sweep is left as it is.
    is_quiet = left[best] <= MOST_LEFT * np.median(left[best])
    rows, values = rows[is_quiet], values[is_quiet]

    frequencies = [best * harmonic for harmonic in HARMONICS if best * harmonic < 0.5 / traces.step]
    waves = _waves(t, frequencies)
    weights = np.linalg.lstsq(np.column_stack([waves[quiet], line]), values.T)[0][: waves.shape[1]]
    fading = np.exp(-((t / HUM_MEMORY) ** 4))
    for row, own_weights in zip(rows, weights.T, strict=True):
        traces.values[row] -= fading * (waves @ own_weights)


def _waves(t: Array, frequencies: list[int]) -> Array:
    """A sine and a cosine at each frequency, in columns. A sum of the two makes a wave of any size and phase."""
    angles = 2 * np.pi * np.outer(t, frequencies)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _remove_drift(traces: Traces, quiet: slice) -> None:
    """If the mean of the quiet stretch lies on a line that goes on through the sweep, subtract that slope."""
    rows = _recorded_rows(traces, quiet)
    if len(rows) == 0:
        return
    t = traces.t - traces.t[quiet.stop]
    mean = traces.values[rows, quiet].mean(axis=0, dtype=float)
    times = [block.mean() for block in np.array_split(t[quiet], N_BLOCKS)]
    levels = [block.mean() for block in np.array_split(mean, N_BLOCKS)]
    slope, intercept = np.polyfit(times, levels, 1)
    off_line = levels - np.polyval([slope, intercept], times)
    is_straight = np.var(off_line) < (1 - STRAIGHTNESS) * np.var(levels)

    # The tail of an earlier event can look straight too, but it does not go on to the end of the sweep.
    last_levels = mean_of_last(traces.values[rows, -traces.samples(LONGEST_QUIET) :], traces.samples(FOOT))
    expected_change = slope * t[-1]
    goes_on = abs(mean_of_recorded(last_levels, axis=0) - intercept - expected_change) < abs(expected_change) / 2
    if is_straight and goes_on:
        traces.values -= (slope * t).astype(np.float32)
