"""Find the recording's typical response, by fitting one curve to all the responses of the mean sweep.

The typical response says where to look for each response, and what shape to expect if a response is too faint to show
its own. No amplitude is taken from this fit.
"""

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.measuring.artefact_tail import find_tail
from astrolib._recordings.measuring.binned_train import LEAD, BinnedTrain, bin_train
from astrolib._recordings.measuring.curve import HIGHEST, LOWEST, MARGIN, Curve
from astrolib._recordings.measuring.latency import LEEWAY
from astrolib._recordings.measuring.traces import Traces

MAX_RESPONSES = 20  # This many are enough to show the shape, and the time that the fit takes grows with their square.

# The search tries four shapes, from a fast current to a slow potential, each at the latency that suits it best. It
# then refines the best of them. Each shape is given by its rise and its decay, in s.
STARTING_SHAPES = [(0.0004, 0.002), (0.001, 0.008), (0.003, 0.03), (0.006, 0.1)]
STARTING_LATENCIES = np.concatenate([[-0.006, -0.003, -0.001], np.geomspace(0.0005, 0.029, 24)])  # s
N_REFINED = 2
MAX_EVALUATIONS = 40  # A search that has not settled by then is creeping among curves that look alike.

# The artefacts may leave tails with these time constants, in s. A sum of the three imitates any other between them.
ARTEFACT_DECAYS = np.array([0.0003, 0.001, 0.003])
# Tails are allowed for only if they leave less than this fraction of the squared error, and if one can be seen
# before the first response. Otherwise they could take the place of the response itself.
TAIL_GAIN = 0.5

# The first response may overrule the rest of the train, if it is the mean of this many sweeps and its own curve leaves
# less than this fraction of the train's curve's squared error. With fewer sweeps, it could be a spontaneous event.
FEWEST_SWEEPS = 3
FIRST_GAIN = 0.25


def find_typical(traces: Traces, blank: float) -> Curve:
    """The curve that, scaled to each response, best fits the start of the mean sweep."""
    train = bin_train(traces, MAX_RESPONSES)
    if np.count_nonzero(train.since_latest > 0) <= len(LOWEST.coordinates):
        raise ValueError("sweeps must have samples after the stimuli, and outside blank; got too few to measure.")
    typical, _ = _best_curve(train, traces, blank)

    # Later stimuli may recruit other cells, whose input comes late and can outweigh the direct response.
    could_be_indirect = typical.onset > blank + LEEWAY
    if could_be_indirect and traces.n_pulses > 1 and len(traces.protocols()[0]) >= FEWEST_SWEEPS:
        first_response = bin_train(traces, n_responses=1)
        if np.count_nonzero(first_response.since_latest > 0) > len(LOWEST.coordinates):
            own, fit = _best_curve(first_response, traces, blank)
            if own.onset < typical.onset - LEEWAY and fit.error(own) < FIRST_GAIN * fit.error(typical):
                return own
    return typical


def _best_curve(train: BinnedTrain, traces: Traces, blank: float) -> tuple[Curve, "_Fit"]:
    """The best curve for these bins, with or without artefact tails beneath it, and the fit that gave it."""
    interval = traces.usual_interval()
    without_tails = _Fit(train, train.resting_levels)
    curve = without_tails.search(interval)

    since_stimulus = train.since_latest[:, None]
    tails = np.where(since_stimulus > 0, np.exp(-np.abs(since_stimulus - blank) / ARTEFACT_DECAYS), 0)
    with_tails = _Fit(train, np.column_stack([train.resting_levels, tails]))
    curve_on_tails = with_tails.search(interval)

    first_pulse = traces.epochs(0, before=LEAD, after=HIGHEST.latency)
    tail_is_visible = find_tail(first_pulse, until=curve_on_tails.onset - MARGIN).is_present
    if tail_is_visible and with_tails.error(curve_on_tails) < TAIL_GAIN * without_tails.error(curve):
        return curve_on_tails, with_tails
    return curve, without_tails


class _Fit:
    """The fit of one curve at every stimulus, on top of any mixture of the columns of ``background``.

    For a given curve, the size of each response and the mixture follow from linear least squares. So only the six
    numbers of the curve have to be searched for.
    """

    def __init__(self, train: BinnedTrain, background: Array) -> None:
        self._since_each = train.since_each
        self._background = background
        self._mixture_in = np.linalg.pinv(background)  # This turns any trace into the mixture that fits it best.
        span = np.ptp(train.values) or 1  # The search stops at a fixed tolerance, so the unit must not matter.
        self._values = self._without_background(train.values / span)

    def search(self, interval: float) -> Curve:
        """The curve that fits best, in a train whose stimuli are usually ``interval`` seconds apart."""
        latencies = STARTING_LATENCIES[STARTING_LATENCIES < interval]
        starts = []
        for rise, decay in STARTING_SHAPES:
            curves = [Curve(latency, rise, power=1.5, decay=decay, slowness=4, slow_share=0.1) for latency in latencies]
            starts.append(min(curves, key=self.error))
        refined = [self._refine(start) for start in sorted(starts, key=self.error)[:N_REFINED]]
        best = min(refined, key=self.error)

        # In a regular train, a latency that is wrong by one whole interval fits all but one of the responses.
        rivals = [best.delayed(-interval), best.delayed(interval)]
        allowed = [rival for rival in rivals if LOWEST.latency < rival.latency < HIGHEST.latency]
        return min([best, *allowed], key=self.error)

    def error(self, curve: Curve) -> float:
        """The mean squared residual."""
        return float(np.mean(self._residuals(curve) ** 2))

    def _refine(self, start: Curve) -> Curve:
        fit = scipy.optimize.least_squares(
            lambda coordinates: self._residuals(Curve.from_coordinates(coordinates)),
            start.coordinates,
            bounds=(LOWEST.coordinates, HIGHEST.coordinates),
            ftol=1e-4,
            gtol=1e-14,  # The default would stop too soon on a clean trace, whose residuals are all small.
            max_nfev=MAX_EVALUATIONS,
        )
        return Curve.from_coordinates(fit.x)

    def _residuals(self, curve: Curve) -> Array:
        """What is left of the train once the curve, at its best size for each stimulus, has been taken away."""
        responses = self._without_background(curve.unscaled(self._since_each))
        sizes, *_ = np.linalg.lstsq(responses.T @ responses, responses.T @ self._values, rcond=1e-9)
        return self._values - responses @ sizes

    def _without_background(self, values: Array) -> Array:
        return values - self._background @ (self._mixture_in @ values)
