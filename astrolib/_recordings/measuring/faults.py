"""Find the stretches of a recording that hold no amplitude, and leave them out."""

from enum import Enum
from typing import NamedTuple, TypeAlias

import numpy as np

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.action_potentials import SPIKE_WIDTH, find_action_potentials
from astrolib._recordings.measuring.curve import Curve
from astrolib._recordings.measuring.latency import LEEWAY
from astrolib._recordings.measuring.pulse import TOP
from astrolib._recordings.measuring.traces import Traces

LONG_GAP = 0.001  # s. A briefer run of NaN is only skipped, and does not spoil a response.
# Noise never repeats one value this many times. In a noisy recording, such a run was filled in by a program.
FLAT_RUN = 40
# A smooth peak has fewer samples at its very top than at this many levels below it together. A clipped one has more.
NEXT_LEVELS = 4
# The digitiser may add a little noise after the amplifier has clipped. So we also count in levels that are as wide as
# the recording's noise. Chance can then pile up a few samples, so this many more are needed.
EXTRA_SAMPLES = 12

SPIKE_WAKE = 0.02  # s. For this long after the peak of an action potential, the trace does not show the synapse.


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


Spoiled: TypeAlias = dict[Kind, list[tuple[int, int]]]  # The row and the pulse of each response that a fault spoiled.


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

    for row, peak in find_action_potentials(traces, unit):
        start = max(0, peak - traces.samples(SPIKE_WIDTH))
        end = peak + traces.samples(SPIKE_WAKE)
        faults[row].append(Fault(Kind.SPIKE, start, end))
        traces.values[row, start:end] = np.nan
    return faults


def discard_spoiled(amplitudes: Array, faults: list[list[Fault]], traces: Traces, typical: Curve) -> Spoiled:
    """Make an amplitude NaN if a fault falls on the rise of its response, or an action potential on its top."""
    to_onset = traces.samples(typical.onset)
    to_peak = traces.samples(typical.peak)
    to_end_of_top = traces.samples(typical.span_above(TOP)[1])
    spoiled: Spoiled = {}
    for row, stimuli in enumerate(traces.stimuli):
        for pulse, stimulus in enumerate(stimuli):
            for kind, start, end in faults[row]:
                first, last = (0, to_end_of_top) if kind is Kind.SPIKE else (to_onset, to_peak)
                if start <= stimulus + last and end > stimulus + first:
                    amplitudes[row, pulse] = np.nan
                    spoiled.setdefault(kind, []).append((row, pulse))
                    break
    return spoiled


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
    """The runs in which a sweep stays at its lowest or its highest value, if too many samples pile up there."""
    recorded = sweep[~np.isnan(sweep)]
    if len(recorded) < 2:
        return []
    noise = np.median(np.abs(np.diff(recorded)))
    runs: list[Indices] = []
    for extreme in (recorded.min(), recorded.max()):
        # Padding with zeros piles up too, and so does the resting level of a trace that has no noise.
        is_resting = first_stimulus > 0 and np.mean(sweep[:first_stimulus] == extreme) > 1 / 2
        if extreme == 0 or is_resting:
            continue
        distances = np.abs(sweep - extreme)
        _, counts = np.unique(distances[~np.isnan(distances)], return_counts=True)
        n_within_noise = np.count_nonzero(distances < noise)
        n_just_beyond = np.count_nonzero(distances < (1 + NEXT_LEVELS) * noise) - n_within_noise
        if n_within_noise > n_just_beyond + EXTRA_SAMPLES and n_within_noise > 2 * n_just_beyond:
            runs.extend(_runs(distances < noise, at_least=2))
        elif len(counts) > NEXT_LEVELS and counts[0] > counts[1 : NEXT_LEVELS + 1].sum():
            runs.extend(_runs(distances == 0, at_least=2))
    return runs
