"""Fit the model to all the cells at once by least squares, freely or with one quantity held at a given value.

The model's responses are divided by their mean in each cell, as the measured ones are. That disposes of the cells'
scales, so only three numbers remain to be searched for.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._parameters import Astrocyte, Synapse
from astrolib._recordings.astrocyte_fitting.experiment import Experiment
from astrolib._simulation import simulate


class Point(NamedTuple):
    """The three numbers that the search varies. Ω_G ranges over many factors of ten, so its logarithm is used."""

    U0: float
    alpha: float
    log_Omega_G: float


# The effect may last from a tenth of a second to a day. A fit that reaches one of those limits, or the least U0, can
# be taken to have no limit on that side.
LOWER = Point(U0=1e-3, alpha=0.0, log_Omega_G=math.log(1e-5))
UPPER = Point(U0=1.0, alpha=1.0, log_Omega_G=math.log(10))

STARTING_U0 = 0.3  # A middling value. Single pulses say nothing about U0, and leave it near here.
# Noise can imitate a brief effect or a lasting one, and each makes a valley of its own. So there are several starts.
STARTING_DURATIONS = (10, 100, 1000)  # s
# A held quantity is tied to its value by one more residual, which is this many times as steep as all the others
# together would be if each changed as fast as the quantity does.
STIFFNESS = 30
TOLERANCE = 1e-6  # A fit stops when its sum of squares falls by less than this fraction, far below any noise.
MAX_EVALUATIONS = 50  # This limits the time that a fit can spend creeping along a flat valley.


class Candidate(NamedTuple):
    """A point, and what the model gives there. Each array has an entry for each measured response."""

    point: Point
    RR: Array
    U0: Array  # as the astrocyte has changed it
    residuals: Array  # measured minus fitted, in units of the cell's mean amplitude

    @property
    def squares(self) -> float:
        """The sum of the squared residuals."""
        return float(self.residuals @ self.residuals)


class Search:
    """The search for the parameters that fit one experiment.

    Attributes:
        experiment: The cells.
        no_effect: The best fit of an astrocyte that does nothing.
        best: The best fit of all.
    """

    def __init__(self, experiment: Experiment, synapse: Synapse, astrocyte: Astrocyte) -> None:
        self.experiment = experiment
        self._synapse = synapse
        self._astrocyte = astrocyte
        self._first_responses = np.flatnonzero(experiment.pulse == 0)
        _, self._cell_starts = np.unique(experiment.cell[self._first_responses], return_index=True)

        self.no_effect = self._fit_without_effect()
        starts = [self.no_effect.point._replace(log_Omega_G=-math.log(duration)) for duration in STARTING_DURATIONS]
        fits = [self._fit(lambda candidate: candidate.residuals, start) for start in starts]
        self.best = min(fits, key=lambda fit: fit.squares)

    def model_at(self, point: Point) -> tuple[Synapse, Astrocyte]:
        """The synapse and the astrocyte that have this point's parameters, and the assumed values of the others."""
        synapse = replace(self._synapse, U0=point.U0)
        astrocyte = replace(self._astrocyte, alpha=point.alpha, Omega_G=math.exp(point.log_Omega_G))
        return synapse, astrocyte

    def candidate(self, point: Point) -> Candidate:
        """Simulate every cell with this point's parameters."""
        experiment = self.experiment
        synapse, astrocyte = self.model_at(point)
        trials = simulate(synapse, experiment.stimuli, astrocyte, experiment.releases)
        RR = trials.RR[experiment.measured]
        residuals = experiment.relative - experiment.over_cell_mean(RR)
        return Candidate(point, RR, trials.U0[experiment.measured], residuals)

    def change(self, candidate: Candidate) -> float:
        """The relative change in a rested first response, at the sweep where it is largest, averaged over the cells."""
        changes = candidate.U0[self._first_responses] / candidate.point.U0 - 1
        extreme = np.maximum if candidate.point.alpha > candidate.point.U0 else np.minimum
        return float(extreme.reduceat(changes, self._cell_starts).mean())

    def holding(self, quantity: Callable[[Candidate], float], value: float, start: Point) -> Candidate:
        """The best fit in which ``quantity`` has this value, or comes as near to it as the model allows."""
        stiffness = STIFFNESS * math.sqrt(len(self.best.residuals))

        def with_tie(candidate: Candidate) -> Array:
            return np.append(candidate.residuals, stiffness * (quantity(candidate) - value))

        return self._fit(with_tie, start)

    def _fit(self, misses: Callable[[Candidate], Array], start: Point) -> Candidate:
        """The candidate near ``start`` whose ``misses`` have the least sum of squares."""
        fit = scipy.optimize.least_squares(
            lambda coordinates: misses(self.candidate(Point(*coordinates.tolist()))),
            start,
            bounds=(LOWER, UPPER),
            ftol=TOLERANCE,
            max_nfev=MAX_EVALUATIONS,
        )
        return self.candidate(Point(*fit.x.tolist()))

    def _fit_without_effect(self) -> Candidate:
        def inert(U0: float) -> Candidate:
            return self.candidate(Point(U0=U0, alpha=U0, log_Omega_G=0.0))  # With alpha = U0, any Ω_G will do.

        if not self.experiment.has_pairs:
            return inert(STARTING_U0)
        fit = scipy.optimize.minimize_scalar(lambda U0: inert(U0).squares, bounds=(LOWER.U0, UPPER.U0))
        return inert(float(fit.x))
