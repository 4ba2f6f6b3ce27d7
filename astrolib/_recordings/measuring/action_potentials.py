"""Recognise an action potential: a narrow peak that is tall for a voltage, or is unlike the other responses."""

from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.measuring.traces import Epochs, Traces, mean_of_recorded
from astrolib._recordings.prefixes import conversion_factor

# Action potentials are looked for this long after each stimulus, in s. They are narrower than this at half height.
SPIKE_SEARCH = 0.04
SPIKE_WIDTH = 0.003
# A membrane potential rests below the first of these levels and stays between the other two, all in mV.
HIGHEST_REST, LOWEST_POTENTIAL, HIGHEST_POTENTIAL = -40, -120, 70
LOUDEST_POTENTIAL = (
    1  # mV. Its noise changes it by less than this from one sample to the next, unlike a current's in pA.
)
SPIKE_HEIGHT = 40  # mV. No synaptic potential is both this tall and so narrow.
# In any recording, a peak is an action potential if the usual response is this many times wider, and also smaller.
SPIKE_CONTRAST = 3
STANDS_OUT = 10  # A response shows its width if it is this many times the mean step between two samples.


class _Peak(NamedTuple):
    """The point of one epoch that is furthest from its foot, with the width of the peak at half its height."""

    row: int
    column: int
    height: float
    width: float


def find_action_potentials(traces: Traces, unit: str | None) -> list[tuple[int, int]]:
    """The row of each action potential, and the column of its peak."""
    peaks = [peak for pulse in range(traces.n_pulses) for peak in _clear_peaks(traces, pulse)]
    if not peaks:
        return []
    # The upper quartile of the widths belongs to a true response even if most of the stimuli fire the cell.
    usual_width = np.quantile([peak.width for peak in peaks], 0.75, method="higher")
    usual_height = np.median([abs(peak.height) for peak in peaks if peak.width > usual_width / 2])
    millivolt = _size_of_millivolt(traces, unit)

    spikes = []
    for peak in peaks:
        is_odd = SPIKE_CONTRAST * peak.width < usual_width and abs(peak.height) > SPIKE_CONTRAST * usual_height
        is_tall = millivolt is not None and peak.height > SPIKE_HEIGHT * millivolt
        if peak.width < SPIKE_WIDTH and (is_odd or is_tall):
            spikes.append((peak.row, peak.column))
    return spikes


def _clear_peaks(traces: Traces, pulse: int) -> list[_Peak]:
    """The peak after this pulse in each sweep where one stands out from the noise."""
    epochs = traces.epochs(pulse, before=SPIKE_WIDTH, after=SPIKE_SEARCH)
    noises = _mean_steps(epochs)
    peaks = []
    for row, heights, noise in zip(epochs.rows, epochs.from_foot()[:, epochs.ages >= 0], noises, strict=True):
        highest = int(np.abs(np.nan_to_num(heights)).argmax())
        has_both_sides = 0 < highest < len(heights) - 1 and np.isfinite(heights[highest - 1 : highest + 2]).all()
        if not has_both_sides or not abs(heights[highest]) > STANDS_OUT * noise:
            continue
        above_half, _ = scipy.ndimage.label(~(heights / heights[highest] < 1 / 2))
        width = np.count_nonzero(above_half == above_half[highest]) * traces.step
        stimulus = traces.stimuli[row][pulse]
        peaks.append(_Peak(row, stimulus + highest, heights[highest], width))
    return peaks


def _size_of_millivolt(traces: Traces, unit: str | None) -> float | None:
    """1 mV in the unit of the sweeps, or None if they are no voltage. With no unit, their values must look like one."""
    if unit is not None:
        return conversion_factor("mV", unit)
    quiet = traces.epochs(0, before=SPIKE_WIDTH, after=traces.step)
    rest = mean_of_recorded(quiet.feet(), axis=0)
    noise = mean_of_recorded(_mean_steps(quiet), axis=0)
    rows = range(len(traces.values))
    lowest = np.fmin.reduce([np.fmin.reduce(traces.usable(row)) for row in rows])
    highest = np.fmax.reduce([np.fmax.reduce(traces.usable(row)) for row in rows])
    for millivolt in (1, 0.001):  # The values may be in mV or in V.
        in_range = LOWEST_POTENTIAL * millivolt < lowest and highest < HIGHEST_POTENTIAL * millivolt
        if in_range and rest < HIGHEST_REST * millivolt and noise < LOUDEST_POTENTIAL * millivolt:
            return millivolt
    return None


def _mean_steps(epochs: Epochs) -> Array:
    """For each sweep, the mean step between two samples before the stimulus, which measures its noise."""
    return mean_of_recorded(np.abs(np.diff(epochs.values[:, epochs.ages < 0])), axis=1)
