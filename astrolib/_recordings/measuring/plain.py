"""A plain measurement, with which to check the real one. It fits no curve, and subtracts no tail.

It reads a response as one would by eye, from its foot to its peak. If the response stands on a tail, that reading is
too small, and the height of the peak above the resting level is too large. The truth lies between the two.
"""

from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.traces import Epochs, Traces, mean_of_recorded

SEARCH = 0.05  # s. The peak is looked for this long after the stimulus, or until the next stimulus.
QUIET = 0.02  # s. This much of the trace before the first stimulus shows the size of the noise.
SMOOTHING = 0.0003  # s. This is enough to blunt the noise's peaks, and too little to blunt a fast response.
LEAST_IN_HALF = 3  # The mean of fewer sweeps is too easily upset by one spontaneous event.


class Reading(NamedTuple):
    """The plain measurement of one pulse. A height is positive if it goes the way that ``sign`` says.

    Attributes:
        pulse: The pulse, counting from 0.
        rows: The sweeps that were used.
        is_half: Whether those are the earlier or the later half of the sweeps.
        sign: 1 if the responses go upward, and -1 if they go downward.
        noise: The range of the noise in the mean of those sweeps.
        least: The least that the mean amplitude can be.
        most: The most that it can be.
    """

    pulse: int
    rows: Indices
    is_half: bool
    sign: int
    noise: float
    least: float
    most: float


def read_plainly(traces: Traces) -> list[Reading]:
    """The readings of all the pulses."""
    first = traces.epochs(0, before=QUIET, after=traces.step)
    rests = first.feet()
    quiet = first.from_foot()[:, first.ages < 0]

    # The readings of each part of the recording, as if its responses went downward (-1) or upward (1).
    readings: dict[int, dict[int, list[Reading]]] = {}
    for pulse in range(traces.n_pulses):
        for part, epochs in enumerate(_whole_and_halves(traces.epochs(pulse, before=QUIET, after=SEARCH))):
            recorded = (epochs.ages > 0) & ~np.isnan(epochs.values).any(axis=0)
            if not recorded.any():
                continue
            noise = _range_of_mean(quiet[epochs.rows], traces)
            heights = _smoothed(epochs.from_foot()[:, recorded], traces)
            feet = np.nan_to_num(epochs.feet() - rests[epochs.rows])
            for sign, found in readings.setdefault(part, {-1: [], 1: []}).items():
                found.append(Reading(pulse, epochs.rows, part > 0, sign, noise, *_limits(sign * heights, sign * feet)))

    trusted = []
    for both_ways in readings.values():
        found = max(both_ways.values(), key=_certain_height)
        # If no peak stands out in either way, as when the blank hides the rise, a plain reading has nothing to say.
        if _certain_height(found) > 0:
            trusted.extend(found)
    return trusted


def _certain_height(readings: list[Reading]) -> float:
    """How much response these readings are sure of. That is greatest for the way in which the responses really go."""
    return sum(max(reading.least - reading.noise, 0) for reading in readings)


def _whole_and_halves(epochs: Epochs) -> list[Epochs]:
    """The complete epochs, and then their earlier and their later half, which may differ after a drug, for example."""
    complete = np.flatnonzero(epochs.most_complete())
    parts = [complete, *np.array_split(complete, 2)] if len(complete) >= 2 * LEAST_IN_HALF else [complete]
    return [epochs.part(part) for part in parts]


def _limits(heights: Array, feet: Array) -> tuple[float, float]:
    """The least and the most, for upward responses that have these ``heights`` above ``feet``, which are above rest."""
    mean = heights.mean(axis=0)
    # The peak ends the largest rise. It need not be the highest point, which may be on the tail of something else.
    peak = _rises(mean).argmax()
    trough = mean[: peak + 1].argmin()
    # If the trace is already rising when the blank ends, its trough was the foot, which is at 0.
    rise = mean[peak] - (min(mean[0], 0) if trough == 0 < peak else mean[trough])
    above_foot = mean[peak]
    above_rest = above_foot + feet.mean()
    least = min(rise, above_foot, above_rest)

    # Jitter flattens the peak of the mean, so the upper limit comes from the single sweeps.
    highest = heights.max(axis=1) + np.maximum(feet, 0)
    most = np.maximum(highest, _rises(heights).max(axis=1)).mean()
    return least, most


def _rises(heights: Array) -> Array:
    """How far each sample lies above the lowest point so far."""
    return heights - np.minimum.accumulate(heights, axis=-1)


def _smoothed(values: Array, traces: Traces) -> Array:
    return scipy.ndimage.uniform_filter1d(values, max(1, traces.samples(SMOOTHING)), mode="nearest")


def _range_of_mean(quiet: Array, traces: Traces) -> float:
    mean = mean_of_recorded(quiet, axis=0)
    recorded = mean[~np.isnan(mean)]
    return float(np.ptp(_smoothed(recorded, traces))) if len(recorded) else 0.0
