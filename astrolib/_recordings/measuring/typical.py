"""Find the recording's typical response, by fitting one curve to all the responses of the mean sweep.

The typical response says where to look for each response, and what shape to expect if a response is too faint to show
its own. No amplitude is taken from this fit.
"""

from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.artefact_tail import find_tail
from astrolib._recordings.measuring.curve import HIGHEST, LOWEST, MARGIN, Curve
from astrolib._recordings.measuring.traces import Traces

MAX_RESPONSES = 20  # This many are enough to show the shape, and the time that the fit takes grows with their square.
LEAD = 0.005  # s. The stretch before the first stimulus shows the level from which the responses start.
LONGEST_RESPONSE = 0.15  # s. Beyond this, drift and spontaneous events outweigh what is left of a response.
LONG_BURST = 0.5  # s. A longer burst may drift. In a shorter one, a slope could not be told from a slow decay.

# The samples are averaged in bins, which are this wide just after a stimulus and then grow with the time since it.
# That makes the fit quick, and gives the brief rise as much weight as the long decay.
NARROWEST_BIN = 0.0001  # s
BIN_GROWTH = 0.05

# The search tries four shapes, from a fast current to a slow potential, each at the latency that suits it best. It
# then refines the best of them. Each shape is given by its rise and its decay, in s.
STARTING_SHAPES = [(0.0004, 0.002), (0.001, 0.008), (0.003, 0.03), (0.006, 0.1)]
N_REFINED = 2
STARTING_LATENCIES = np.concatenate([[-0.006, -0.003, -0.001], np.geomspace(0.0005, 0.029, 24)])  # s
MAX_EVALUATIONS = 40  # A search that has not settled by then is creeping among curves that look alike.

# The artefacts may leave tails with these time constants, in s. A sum of the three imitates any other between them.
ARTEFACT_DECAYS = np.array([0.0003, 0.001, 0.003])
# Tails are allowed for only if they leave less than this fraction of the squared error, and if one can be seen
# before the first response. Otherwise they could take the place of the response itself.
TAIL_GAIN = 0.5


class Typical(NamedTuple):
    """The typical response.

    Attributes:
        curve: Its shape.
        clarity: The height of the largest response in the mean sweep, over the root mean square error of the fit.
    """

    curve: Curve
    clarity: float


class _Bins(NamedTuple):
    """The binned mean sweep, or several of them end to end if the sweeps have different stimuli.

    Attributes:
        values: The mean in each bin.
        ages: For each bin and each stimulus, the time since that stimulus. It is negative between sweeps.
        latest: For each bin, the time since the latest stimulus.
        lines: A column for the level of each burst of stimuli, and for the slope of a long one. It is 0 elsewhere.
    """

    values: Array
    ages: Array
    latest: Array
    lines: Array


def find_typical(traces: Traces, blank: float) -> Typical:
    """Fit one curve, scaled to each response, to the start of the mean sweep."""
    bins = _binned(traces)
    interval = traces.usual_interval()
    without_tails = _Fit(bins, bins.lines, interval)
    best = without_tails.search()

    tails = np.exp(-np.abs(bins.latest[:, None] - blank) / ARTEFACT_DECAYS) * (bins.latest[:, None] > 0)
    with_tails = _Fit(bins, np.column_stack([bins.lines, tails]), interval)
    other = with_tails.search()
    first_pulse = traces.epochs(0, before=LEAD, after=HIGHEST.latency)
    tails_are_visible = find_tail(first_pulse, until=other.onset - MARGIN).size != 0
    if tails_are_visible and with_tails.error(other) < TAIL_GAIN * without_tails.error(best):
        return Typical(other, with_tails.clarity(other))
    return Typical(best, without_tails.clarity(best))


class _Fit:
    """The fit of a curve at each stimulus, on top of any mixture of the columns of ``background``."""

    def __init__(self, bins: _Bins, background: Array, interval: float) -> None:
        self._ages = bins.ages
        self._interval = interval
        self._background = scipy.linalg.orth(background)
        self._values = self._without_background(bins.values)

    def search(self) -> Curve:
        """The curve that fits best."""
        latencies = STARTING_LATENCIES[STARTING_LATENCIES < self._interval]
        starts = []
        for rise, decay in STARTING_SHAPES:
            curves = [Curve(latency, rise, power=1.5, decay=decay, slowness=4, slow_share=0.1) for latency in latencies]
            starts.append(min(curves, key=self.error))
        fitted = [self._refine(start) for start in sorted(starts, key=self.error)[:N_REFINED]]
        curve = min(fitted, key=self.error)
        # In a regular train, a latency that is wrong by one whole interval fits all but one of the responses.
        rivals = [curve.delayed(delay) for delay in (0, -self._interval, self._interval)]
        allowed = [rival for rival in rivals if rival is rivals[0] or LOWEST.latency < rival.latency < HIGHEST.latency]
        return min(allowed, key=self.error)

    def error(self, curve: Curve) -> float:
        """The mean squared residual."""
        _, residuals = self._solve(curve)
        return float(np.mean(residuals**2))

    def clarity(self, curve: Curve) -> float:
        """The height of the largest response, as far as it was recorded, over the root mean square residual."""
        sizes, residuals = self._solve(curve)
        largest = np.abs(curve.unscaled(self._ages) * sizes).max()
        return float(largest / max(residuals.std(), np.finfo(float).eps))

    def _refine(self, start: Curve) -> Curve:
        fit = scipy.optimize.least_squares(
            lambda coordinates: self._solve(Curve.from_coordinates(coordinates))[1],
            start.coordinates,
            bounds=(LOWEST.coordinates, HIGHEST.coordinates),
            ftol=1e-4,
            gtol=None,
            max_nfev=MAX_EVALUATIONS,
        )
        return Curve.from_coordinates(fit.x)

    def _solve(self, curve: Curve) -> tuple[Array, Array]:
        """The best size of the curve at each stimulus, and the residuals. That much is a linear problem."""
        responses = self._without_background(curve.unscaled(self._ages))
        sizes = np.linalg.lstsq(responses.T @ responses, responses.T @ self._values, rcond=1e-9)[0]
        return sizes.astype(np.float64), self._values - responses @ sizes

    def _without_background(self, values: Array) -> Array:
        return values - self._background @ (self._background.T @ values)


def _binned(traces: Traces) -> _Bins:
    """The first ``MAX_RESPONSES`` responses of the mean sweeps, beginning with the commonest protocol."""
    pieces = []
    n_wanted = MAX_RESPONSES
    for rows in traces.protocols():
        if n_wanted > 0:
            stimuli = traces.stimuli[rows[0]]
            pieces.append(_bin_sweep(traces, traces.mean(rows), stimuli, n_wanted))
            n_wanted -= len(stimuli)

    values = np.concatenate([piece.values for piece in pieces])
    latest = np.concatenate([piece.latest for piece in pieces])
    if np.count_nonzero(latest > 0) <= len(LOWEST.coordinates):
        raise ValueError("sweeps must have samples after the stimuli, and outside blank; got too few to measure.")
    # block_diag fills the rest with zeros, which the subtraction turns into a time long before any stimulus.
    ages = scipy.linalg.block_diag(*(piece.ages + 1 for piece in pieces)) - 1
    lines = scipy.linalg.block_diag(*(piece.lines for piece in pieces))
    span = np.ptp(values) or 1  # The search stops at a fixed tolerance, so the values must not depend on their unit.
    return _Bins(values / span, ages, latest, lines)


def _bin_sweep(traces: Traces, sweep: Array, stimuli: Indices, n_wanted: int) -> _Bins:
    """The bins of the first responses of one mean sweep."""
    ends = np.append(stimuli[1:], len(sweep))[:n_wanted]
    stimuli = stimuli[:n_wanted]
    starts_burst = np.diff(stimuli, prepend=-np.inf) > traces.samples(LONGEST_RESPONSE + LEAD)

    epochs = []
    for stimulus, end, with_lead in zip(stimuli, ends, starts_burst, strict=True):
        epochs.append(_bin_epoch(traces, sweep[:end], stimulus, with_lead))
    columns, values = np.concatenate(epochs, axis=1)
    pulse_of_bin = np.repeat(np.arange(len(stimuli)), [len(epoch[0]) for epoch in epochs])

    burst_of_pulse = np.cumsum(starts_burst)
    bursts = np.equal.outer(burst_of_pulse[pulse_of_bin], np.unique(burst_of_pulse))
    ages = (columns[:, None] - stimuli) * traces.step
    latest = (columns - stimuli[pulse_of_bin]) * traces.step
    slopes = bursts * (columns[:, None] - stimuli[starts_burst]) * traces.step
    is_long = slopes.max(axis=0, initial=0) > LONG_BURST
    return _Bins(values, ages, latest, np.column_stack([bursts, slopes[:, is_long]]))


def _bin_epoch(traces: Traces, sweep: Array, stimulus: int, with_lead: bool) -> tuple[Array, Array]:
    """The middle column and the mean value of each bin that follows a stimulus, and of those that lead up to it."""
    first = max(0, stimulus - traces.samples(LEAD)) if with_lead else stimulus
    columns = np.arange(first, min(len(sweep), stimulus + traces.samples(LONGEST_RESPONSE)))
    columns = columns[~np.isnan(sweep[columns])]
    ages = (columns - stimulus) * traces.step
    bins_away = np.log1p(BIN_GROWTH * np.abs(ages) / NARROWEST_BIN) / BIN_GROWTH
    _, bin_of_sample, counts = np.unique(np.sign(ages) * np.ceil(bins_away), return_inverse=True, return_counts=True)
    return np.bincount(bin_of_sample, columns) / counts, np.bincount(bin_of_sample, sweep[columns]) / counts
