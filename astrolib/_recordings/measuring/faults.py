"""Find the stretches of a recording that hold no amplitude, and leave them out."""

from enum import Enum
from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.latency import LEEWAY
from astrolib._recordings.measuring.traces import FOOT, Traces, mean_of_recorded
from astrolib._recordings.prefixes import conversion_factor

LONG_GAP = 0.001  # s. A briefer run of NaN is only skipped, and does not spoil a response.
# Noise never repeats one value this many times. In a noisy recording, such a run was filled in by a program.
FLAT_RUN = 40
# A smooth peak has fewer samples at its very top than at this many levels below it together. A clipped one has more.
NEXT_LEVELS = 4

# Action potentials are looked for this long after each stimulus, in s. They are narrower than this at half height.
SPIKE_SEARCH = 0.05
SPIKE_WIDTH = 0.003
SPIKE_WAKE = 0.02  # s. For this long after its peak, the trace shows the action potential and not the synapse.
# A membrane potential rests below the first of these levels and stays between the other two, all in mV.
HIGHEST_REST, LOWEST_POTENTIAL, HIGHEST_POTENTIAL = -40, -120, 70
SPIKE_HEIGHT = 40  # mV. No synaptic potential is both this tall and so narrow.
# In any recording, a peak is an action potential if the usual response is this many times wider, and also smaller.
SPIKE_CONTRAST = 3
STANDS_OUT = 10  # A response shows its width if it is this many times the mean step between two samples.


class Kind(Enum):
    """What is wrong with a stretch. The value is the warning, in which the responses take the place of the braces."""

    MISSING = ""  # The user knows of NaN already.
    FLAT = "The trace is perfectly flat, as if it was not recorded, during {}. The amplitude is NaN there."
    CLIPPED = "The trace is clipped, as at the limit of an amplifier, during {}. The amplitude is NaN there."
    SPIKE = "An action potential hides {}. The amplitude is NaN there. Check the responses that follow, too."
    NO_STIMULI = "No clear artefacts mark {}. The amplitude is NaN there. If that is wrong, give stimuli."


class Fault(NamedTuple):
    """A stretch of one sweep, which spoils any response that rises during it. ``end`` is one past its last column."""

    kind: Kind
    start: int
    end: int


def leave_out_faults(traces: Traces, blank: float, unit: str | None, unmarked_rows: list[int]) -> list[list[Fault]]:
    """Make the artefacts and the faulty samples NaN, and return the faults of each sweep.

    ``unmarked_rows`` are the sweeps in which no stimuli could be made out.
    """
    n_columns = len(traces.t)
    faults = [[Fault(Kind.MISSING, n_columns, 2 * n_columns)] for _ in traces.values]  # Beyond the end of the sweep.
    for own, sweep in zip(faults, traces.values, strict=True):
        for start, end in _runs(np.isnan(sweep), traces.samples(LONG_GAP) + 1):
            own.append(Fault(Kind.MISSING, start, end))

    for row in unmarked_rows:
        faults[row].append(Fault(Kind.NO_STIMULI, 0, n_columns))
        traces.values[row] = np.nan

    is_noisy = _is_noisy(traces)
    traces.leave_out_artefacts(blank)  # They are often clipped, which does no harm.
    for row, own in enumerate(faults):
        sweep = traces.usable(row)
        for start, end in _clipped(sweep, traces.stimuli[row][0]):
            own.append(Fault(Kind.CLIPPED, start - traces.samples(LEEWAY), end))
            traces.values[row, start:end] = np.nan
        if is_noisy:
            for start, end in _runs(np.diff(sweep) == 0, FLAT_RUN):
                own.append(Fault(Kind.FLAT, start, end + 1))
                traces.values[row, start : end + 1] = np.nan

    for row, stimulus, peak in _spikes(traces, unit):
        end = peak + traces.samples(SPIKE_WAKE)
        faults[row].append(Fault(Kind.SPIKE, stimulus, end))
        # The rise before the action potential is kept, because it shows how large a tail the response will leave.
        traces.values[row, max(stimulus, peak - traces.samples(SPIKE_WIDTH)) : end] = np.nan
    return faults


def fault_during(faults: list[Fault], start: int, end: int) -> Kind | None:
    """The kind of the first fault that touches these columns, if any does."""
    return next((fault.kind for fault in faults if fault.start <= end and fault.end > start), None)


def _runs(flags: np.ndarray, at_least: int) -> Indices:
    """The start and the end of each run of True that has at least this length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= at_least]


def _is_noisy(traces: Traces) -> bool:
    """Whether some sweep changes at most of its samples before the first stimulus. A simulated one may not."""
    for sweep, stimuli in zip(traces.values, traces.stimuli, strict=True):
        steps = np.abs(np.diff(sweep[: stimuli[0]]))
        if np.count_nonzero(steps > 0) > len(steps) / 2:
            return True
    return False


def _clipped(sweep: Array, first_stimulus: int) -> list[Indices]:
    """The runs in which a sweep stays at its lowest or its highest value, if too many samples have that value."""
    levels, counts = np.unique(sweep[~np.isnan(sweep)], return_counts=True)
    if len(levels) <= NEXT_LEVELS:
        return []
    runs: list[Indices] = []
    for level, outermost_first in [(levels[0], counts), (levels[-1], counts[::-1])]:
        piles_up = outermost_first[0] > outermost_first[1 : NEXT_LEVELS + 1].sum()
        # Padding with zeros piles up too, and so does the resting level of a trace that has no noise.
        is_resting = first_stimulus > 0 and np.mean(sweep[:first_stimulus] == level) > 1 / 2
        if piles_up and level != 0 and not is_resting:
            runs.extend(_runs(sweep == level, at_least=2))
    return runs


class _Peak(NamedTuple):
    """The point of one epoch that is furthest from its foot, with the width of the peak at half its height."""

    row: int
    stimulus: int
    column: int
    height: float
    width: float


def _spikes(traces: Traces, unit: str | None) -> list[tuple[int, int, int]]:
    """The row of each action potential, the column of the stimulus before it, and the column of its peak."""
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
            spikes.append((peak.row, peak.stimulus, peak.column))
    return spikes


def _clear_peaks(traces: Traces, pulse: int) -> list[_Peak]:
    """The peak after this pulse in each sweep where one stands out from the noise."""
    epochs = traces.epochs(pulse, before=SPIKE_WIDTH, after=SPIKE_SEARCH)
    noises = mean_of_recorded(np.abs(np.diff(epochs.values[:, epochs.ages < 0])), axis=1)
    peaks = []
    for row, heights, noise in zip(epochs.rows, epochs.from_foot()[:, epochs.ages >= 0], noises, strict=True):
        highest = int(np.abs(np.nan_to_num(heights)).argmax())
        has_both_sides = 0 < highest < len(heights) - 1 and np.isfinite(heights[highest - 1 : highest + 2]).all()
        if not has_both_sides or not abs(heights[highest]) > STANDS_OUT * noise:
            continue
        above_half, _ = scipy.ndimage.label(~(heights / heights[highest] < 1 / 2))
        width = np.count_nonzero(above_half == above_half[highest]) * traces.step
        stimulus = traces.stimuli[row][pulse]
        peaks.append(_Peak(row, stimulus, stimulus + highest, heights[highest], width))
    return peaks


def _size_of_millivolt(traces: Traces, unit: str | None) -> float | None:
    """1 mV in the unit of the sweeps, or None if they are no voltage. With no unit, their values must look like one."""
    if unit is not None:
        return conversion_factor("mV", unit)
    rest = mean_of_recorded(traces.epochs(0, before=FOOT, after=traces.step).feet(), axis=0)
    rows = range(len(traces.values))
    lowest = np.fmin.reduce([np.fmin.reduce(traces.usable(row)) for row in rows])
    highest = np.fmax.reduce([np.fmax.reduce(traces.usable(row)) for row in rows])
    for millivolt in (1, 0.001):  # The values may be in mV or in V.
        in_range = LOWEST_POTENTIAL * millivolt < lowest and highest < HIGHEST_POTENTIAL * millivolt
        if in_range and rest < HIGHEST_REST * millivolt:
            return millivolt
    return None
