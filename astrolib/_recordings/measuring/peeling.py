"""Work through the pulses from first to last, and take each response away before the next is measured."""

from collections.abc import Iterator

import numpy as np

from astrolib._recordings.measuring.curve import MARGIN, OVER, Curve
from astrolib._recordings.measuring.latency import LEEWAY
from astrolib._recordings.measuring.pulse import BASELINE_LIMITS, TOP, Pulse, measure_pulse
from astrolib._recordings.measuring.traces import Epochs, Traces
from astrolib._recordings.measuring.typical import LONGEST_RESPONSE

LEAD = BASELINE_LIMITS[1] + 2 * LEEWAY  # s. An epoch begins early enough to hold the longest baseline, wherever it is.


def peel(traces: Traces, typical: Curve) -> Iterator[tuple[Epochs, Pulse]]:
    """Measure each pulse in turn, and subtract its responses from ``traces``."""
    _, end = typical.span_above(OVER)
    longest = min(end + 2 * LEEWAY, LONGEST_RESPONSE)
    for pulse in range(traces.n_pulses):
        epochs = traces.epochs(pulse, LEAD, longest, at_least=_least_duration(traces, pulse, typical))
        measured = measure_pulse(epochs, typical)
        yield epochs, measured
        _subtract(traces, pulse, epochs, measured)


def _least_duration(traces: Traces, pulse: int, typical: Curve) -> float:
    """How long an epoch must last. In a fast train, a late response may rise only after the next stimulus."""
    intervals = [stimuli[pulse + 1] - stimuli[pulse] for stimuli in traces.stimuli if pulse + 1 < len(stimuli)]
    shortest = traces.step * min(intervals, default=np.inf)
    if typical.span_above(1 / 2)[0] < shortest - MARGIN:
        return 0.0
    next_onset = shortest + typical.onset - MARGIN
    return min(typical.span_above(TOP)[1], next_onset)


def _subtract(traces: Traces, pulse: int, epochs: Epochs, measured: Pulse) -> None:
    """Take this pulse's artefacts and responses out of the sweeps, with the whole of their tails."""
    _, end = measured.curve.span_above(OVER)
    n_samples = min(traces.samples(max(end, LONGEST_RESPONSE)), len(traces.t))
    ages = np.arange(n_samples) * traces.step
    artefact = measured.artefact(ages)
    shapes = {shift: measured.curve(ages - shift * traces.step) for shift in set(measured.shifts)}
    for row, shift, size in zip(epochs.rows, measured.shifts, measured.sizes, strict=True):
        stimulus = traces.stimuli[row][pulse]
        stretch = traces.values[row, stimulus : stimulus + n_samples]
        stretch -= (artefact + size * shapes[shift])[: len(stretch)]
