"""Judge a difference by how much the units of an experiment disagree about it. A unit is a cell, or else a sweep.

A *pattern* has a number for each response, such as the difference between two fits. Each unit's residuals hold some
amount of the pattern, and the scatter of those amounts gives a t test. It assumes only that the units are independent.
Within a unit, the errors may be of any size and may be correlated, as they are when a cell has an alpha of its own.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.fitting.search import LEAST_NOISE

# A pattern that lies almost wholly in one unit cannot be tested. This floor keeps its critical value finite, but huge.
LEAST_FREEDOM = 0.1
MOST_SHARE = 1 - 1e-9  # A unit's share of a pattern is kept below 1, because the rest is divided by.
LEAST_PATTERN = 1e-9  # A pattern that is shorter than this is only rounding error.


class Scatter(NamedTuple):
    """The standard deviation of the noise along a pattern, and the degrees of freedom with which it is known."""

    noise: float
    freedom: float

    def margin(self, significance: float) -> float:
        """The distance along the pattern that noise exceeds, to either side, with the probability ``significance``."""
        return self.noise * float(scipy.special.stdtrit(self.freedom, 1 - significance / 2))


def scatter_along(pattern: Array, residuals: Array, units: Indices) -> Scatter:
    """How much the units disagree about a pattern. ``units`` gives the number of each response's unit."""
    length = np.linalg.norm(pattern)
    if length < LEAST_PATTERN:
        return Scatter(math.inf, LEAST_FREEDOM)
    direction = pattern / length
    shares = np.bincount(units, direction**2)
    amounts = np.bincount(units, direction * residuals)
    deviations = amounts - shares * amounts.sum()

    # A unit pulls the mean toward itself by its share. For n equal units, these two lines give the familiar factor
    # n/(n − 1) and the n − 1 degrees of freedom. Units that are unequal count as fewer.
    variance = np.sum(deviations**2 / (1 - np.minimum(shares, MOST_SHARE)))
    freedom = 1 / np.sum(shares**2) - 1
    return Scatter(max(math.sqrt(variance), LEAST_NOISE), max(freedom, LEAST_FREEDOM))


def shows(pattern: Array, residuals: Array, units: Indices, significance: float) -> bool:
    """Whether the residuals hold more of the pattern, with either sign, than the units' scatter can explain."""
    amount = abs(pattern @ residuals) / max(float(np.linalg.norm(pattern)), LEAST_PATTERN)
    return bool(amount > scatter_along(pattern, residuals, units).margin(significance))
