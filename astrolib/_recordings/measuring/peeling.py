"""Work through the pulses from first to last, and take each response away before the next is measured."""

from collections.abc import Iterator

import numpy as np

from astrolib._recordings.measuring.binned_train import LONGEST_RESPONSE
from astrolib._recordings.measuring.curve import MARGIN, OVER, Curve
from astrolib._recordings.measuring.latency import LEEWAY
from astrolib._recordings.measuring.pulse import BASELINE_LIMITS, FITTED_DOWN_TO, Pulse, measure_pulse
from astrolib._recordings.measuring.traces import Epochs, Traces

LEAD = BASELINE_LIMITS[1] + 2 * LEEWAY  # s. An epoch begins early enough to hold the longest baseline, wherever it is.


def peel(traces: Traces, typical: Curve) -> Iterator[tuple[Epochs, Pulse]]:
    """Measure each pulse in turn, and subtract its responses from ``traces``."""
    artefact = None
    for pulse in range(traces.n_pulses):
        at_least, at_most = _durations(traces, pulse, typical)
        epochs = traces.epochs(pulse, before=LEAD, after=at_most, at_least=at_least)
        measured = measure_pulse(epochs, typical, previous_tail=artefact)
        artefact = measured.artefact
        yield epochs, measured
        _subtract(traces, pulse, epochs, measured)


def _durations(traces: Traces, pulse: int, typical: Curve) -> tuple[float, float]:
    """How long a pulse's epochs last at least and at most, in s. Within those limits, they end at the next stimulus."""
    _, mostly_over = typical.span_above(FITTED_DOWN_TO)
    at_most = min(max(mostly_over, 0) + 2 * LEEWAY, LONGEST_RESPONSE)
    to_next = traces.intervals_after(pulse).min(initial=np.inf)
    if pulse > 0 and to_next > LONGEST_RESPONSE:
        # The last response of a train is followed no further than the others were. The tails of those others have not
        # been seen beyond that, so whatever is wrong with them would be taken for a part of this response.
        at_most = min(at_most, max(traces.intervals_after(pulse - 1).max(), typical.peak + 2 * LEEWAY))

    # In a fast train, a late response may rise only after the next stimulus.
    half_risen, _ = typical.span_above(1 / 2)
    if half_risen < to_next - MARGIN:
        return 0.0, at_most
    next_onset = to_next + typical.onset - MARGIN
    return next_onset, at_most


def _subtract(traces: Traces, pulse: int, epochs: Epochs, measured: Pulse) -> None:
    """Take this pulse's artefacts and responses out of the sweeps, with the whole of their tails."""
    _, end = measured.curve.span_above(OVER)
    n_samples = min(traces.samples(max(end, LONGEST_RESPONSE)), len(traces.t))
    ages = np.arange(n_samples, dtype=np.float64) * traces.step
    artefact = measured.artefact(ages)
    shapes = {shift: measured.curve(ages - shift * traces.step) for shift in set(measured.shifts)}
    for row, shift, size in zip(epochs.rows, measured.shifts, measured.sizes, strict=True):
        stimulus = traces.stimuli[row][pulse]
        stretch = traces.values[row, stimulus : stimulus + n_samples]
        stretch -= (artefact + size * shapes[shift])[: len(stretch)]
