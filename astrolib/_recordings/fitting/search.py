"""Find the best fit by least squares, and then the most extreme of the fits that are nearly as good.

A point is *plausible* if the data cannot reject it at the 5% level. That is so when its sum of squared residuals
exceeds the best fit's by no more than an *allowance*. The plausible points lie in one or more long, thin *valleys*.
A *walk* moves through a valley to make some quantity as low as it can be while the point stays plausible.
"""

import itertools
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.fitting.data import Data
from astrolib._recordings.fitting.point import LOWER, N_PARAMETERS, UPPER, Point, coordinates_of

Quantity: TypeAlias = Callable[[Point], float]
# This is in quotes so that scipy.optimize, which is slow to import, is not loaded before the first fit.
_LocalFit: TypeAlias = "scipy.optimize.OptimizeResult"

CONFIDENCE = 0.95  # The conventional level for an interval.
# The noise is taken to be at least this fraction of the mean amplitude. Without such a floor, perfect data would
# get no allowance, and there would be no room in which to search for the ends of an interval.
LEAST_NOISE = 1e-4

# Least squares can come to rest in a valley that is not the deepest, so it starts from all 18 combinations of a low
# or a high U0 with a slow, a middling or a fast value of each rate.
STARTING_U0 = (0.05, 0.5)
STARTING_RATES = (0.5, 5, 50)  # 1/s
MAX_EVALUATIONS = 100  # This limits the time that one start can spend creeping along a flat valley.

# Two fits count as the same valley unless some coordinate differs by more than this, which is a factor of e.
VALLEY_SEPARATION = 1
MAX_VALLEYS = 3  # Only the deepest valleys are explored, since each adds a search for every end of every interval.

# The step for a numerical derivative. It is negative because a step upward from U0 = 1 would give no valid synapse.
DERIVATIVE_STEP = -1e-7
# This is added to the curvature of a valley, so that the axis along a perfectly flat valley has a length of
# 1/√0.25 = 2 and is not infinite.
LEAST_CURVATURE = 0.25
# A walk may go this many axis lengths each way. Along a flat valley that is 16, more than the range of U0 or of a rate.
MAX_STEP = 8
LEAST_REACH = 1e-3  # A walk divides its objective by the length of its axes, so that length must not be near zero.
# The optimiser meets its constraints only approximately, so a point may exceed the allowance by this fraction of it.
OVERSHOOT = 1e-3
# The ends of an interval are printed to three digits, so a walk can stop early and use coarse derivatives.
WALK_OPTIONS = {"maxiter": 40, "ftol": 1e-4, "eps": 1e-5}


class Search:
    """The search for the parameters that fit one set of recordings.

    Attributes:
        best: The point with the least sum of squared residuals.
        plausible: The plausible points that have been found so far. ``add_extremes`` finds more of them.
    """

    def __init__(self, data: Data) -> None:
        self._data = data
        self._measured = ~np.isnan(data.amplitudes)
        self._mean_amplitude = float(np.nanmean(data.amplitudes))
        self._relative_amplitudes = data.amplitudes[self._measured] / self._mean_amplitude

        fits = self._fit_from_every_start()
        best_fit = fits[0]
        self.best = Point.from_array(best_fit.x)

        best_squares = _sum_of_squares(best_fit)
        self._allowance = _allowance(best_squares, n_amplitudes=len(self._relative_amplitudes))
        self._most_squares = best_squares + self._allowance
        self._valleys = _one_for_each_valley([fit for fit in fits if _sum_of_squares(fit) <= self._most_squares])
        self.plausible = [Point.from_array(valley.x) for valley in self._valleys]

    def scale_at(self, point: Point) -> float:
        """The scale of a point, with the unit and the sign of the data."""
        return self._mean_amplitude * math.exp(point.log_scale)

    def add_extremes(self, quantity: Quantity) -> None:
        """Add the plausible points at which ``quantity`` is least and greatest: the ends of its profile interval."""
        self._add_least(lambda point: -quantity(point))
        self._add_least(quantity)

    def _fit_from_every_start(self) -> list[_LocalFit]:
        """The least-squares fit from each starting point, with the best fit first."""
        fits = []
        for U0, Omega_d, Omega_f in itertools.product(STARTING_U0, STARTING_RATES, STARTING_RATES):
            start = coordinates_of(U0=U0, Omega_d=Omega_d, Omega_f=Omega_f, first_response=1.0)
            fit = scipy.optimize.least_squares(self._residuals, start, bounds=(LOWER, UPPER), max_nfev=MAX_EVALUATIONS)
            fits.append(fit)
        return sorted(fits, key=lambda fit: fit.cost)

    def _residuals(self, coordinates: Array) -> Array:
        """The model's amplitudes minus the measured ones, in units of the mean amplitude."""
        point = Point.from_array(coordinates)
        released = self._data.released(point.synapse())[self._measured]
        return math.exp(point.log_scale) * released - self._relative_amplitudes

    def _add_least(self, objective: Quantity) -> None:
        """Add plausible points at which ``objective`` is as low as it can be made."""
        for valley in self._valleys[:MAX_VALLEYS]:
            self.plausible.append(self._walk(objective, start=valley.x, jacobian=valley.jac))

        # A valley may curve, so walk once more from the furthest point, with axes that suit the valley there.
        furthest = np.array(min(self.plausible, key=objective))
        jacobian = scipy.optimize.approx_fprime(furthest, self._residuals, DERIVATIVE_STEP)
        self.plausible.append(self._walk(objective, start=furthest, jacobian=jacobian))

    def _walk(self, objective: Quantity, start: Array, jacobian: Array) -> Point:
        """Lower ``objective`` from ``start``, and return the lowest plausible point that was met on the way.

        ``jacobian`` holds the derivative of each residual with respect to each coordinate, at ``start``.
        """
        axes = self._valley_axes(jacobian)
        # The reach is the most that a step of 1 moves a coordinate. Dividing the objective by the reach lets the same
        # tolerance serve for a narrow interval and for a wide one.
        reach = max(float(np.abs(axes).max()), LEAST_REACH)
        visited = [Point.from_array(start)]

        def coordinates_after(step: Array) -> Array:
            coordinates = start + axes @ step
            return np.minimum(np.maximum(coordinates, LOWER), UPPER)

        def scaled_objective(step: Array) -> float:
            point = Point.from_array(coordinates_after(step))
            return objective(point) / reach

        def unused_allowance(step: Array) -> float:
            coordinates = coordinates_after(step)
            residuals = self._residuals(coordinates)
            sum_of_squares = float(residuals @ residuals)
            unused = (self._most_squares - sum_of_squares) / self._allowance
            # The optimiser may end on a point that is not plausible, so note each plausible point that it tries.
            if unused > -OVERSHOOT:
                visited.append(Point.from_array(coordinates))
            return unused

        stay_plausible = {"type": "ineq", "fun": unused_allowance}
        scipy.optimize.minimize(
            scaled_objective,
            np.zeros(N_PARAMETERS),
            method="SLSQP",
            bounds=[(-MAX_STEP, MAX_STEP)] * N_PARAMETERS,
            constraints=[stay_plausible, _stay_within_limits(start, axes)],
            options=WALK_OPTIONS,
        )
        return min(visited, key=objective)

    def _valley_axes(self, jacobian: Array) -> Array:
        """Axes, one in each column, that are long along the valley and short across it.

        Measured in these axes a thin valley is round, which makes it easy for the optimiser to cross.
        """
        curvatures, directions = np.linalg.eigh(jacobian.T @ jacobian / self._allowance)
        return directions / np.sqrt(np.abs(curvatures) + LEAST_CURVATURE)


def _sum_of_squares(fit: _LocalFit) -> float:
    """The sum of the squared residuals. What scipy calls the cost is half of that sum."""
    return 2 * fit.cost


def _allowance(best_squares: float, n_amplitudes: int) -> float:
    """How far the F test lets the sum of squares rise when one parameter is held away from its best value."""
    degrees_of_freedom = n_amplitudes - N_PARAMETERS
    noise_variance = max(best_squares / degrees_of_freedom, LEAST_NOISE**2)
    critical_F = scipy.special.fdtri(1, degrees_of_freedom, CONFIDENCE)
    return critical_F * noise_variance


def _one_for_each_valley(fits: list[_LocalFit]) -> list[_LocalFit]:
    """Leave out each fit that lies in the same valley as an earlier fit."""
    valleys: list[_LocalFit] = []
    for fit in fits:
        distances = [np.abs(fit.x - valley.x).max() for valley in valleys]
        if all(distance > VALLEY_SEPARATION for distance in distances):
            valleys.append(fit)
    return valleys


def _stay_within_limits(start: Array, axes: Array) -> dict[str, object]:
    """The constraint, in scipy's form, that a step from ``start`` along ``axes`` ends between LOWER and UPPER."""
    room_at_start = np.concatenate([start - LOWER, UPPER - start])
    room_per_step = np.vstack([axes, -axes])
    return {
        "type": "ineq",
        "fun": lambda step: room_per_step @ step + room_at_start,
        "jac": lambda step: room_per_step,
    }
