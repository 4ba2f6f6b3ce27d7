"""The smooth curve that stands for a response."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from astrolib._checks import Array

# A response has begun once it reaches this fraction of its peak, and is over once it has fallen below the next.
BEGUN = 0.02
OVER = 0.001
MARGIN = 0.0002  # s. The onset is not known exactly, so whatever must be free of the response ends this long before it.
# The landmarks of a curve are found on this many points. They are spaced by about 2% of the time since the latency.
_N_POINTS = 600
# A large change is 1 ms in the latency, a factor of 1.6 in any of the next four numbers, or 0.3 in the slow share.
_LARGE_CHANGES = np.array([0.001, 0.5, 0.5, 0.5, 0.5, 0.3])


@dataclass(frozen=True)
class Curve:
    """A response with a peak of 1. It waits for a latency, rises, and then decays in a fast and a slow phase.

    Attributes:
        latency: The time from the stimulus to the start of the rise, in s.
        rise: The time constant of the rise, in s.
        power: 1 gives a rise that starts abruptly, and a higher power gives a rise in the shape of an S.
        decay: The time constant of the fast phase of the decay, in s.
        slowness: How many times longer the slow phase lasts.
        slow_share: The share of the slow phase in the decay. It is negative for a response that undershoots.
    """

    latency: float
    rise: float
    power: float
    decay: float
    slowness: float
    slow_share: float

    def __call__(self, ages: Array) -> Array:
        """The curve's height at these times since the stimulus."""
        return self.unscaled(ages) / self._peak_height

    def unscaled(self, ages: Array) -> Array:
        """The curve's shape, with a peak of any height. That is enough for a fit, and is quicker to compute."""
        since_start = np.maximum(ages - self.latency, 0)
        risen = (-np.expm1(-since_start / self.rise)) ** self.power
        fast = np.exp(-since_start / self.decay)
        slow = np.exp(-since_start / (self.decay * self.slowness))
        return risen * (fast + self.slow_share * (slow - fast))

    def delayed(self, delay: float) -> "Curve":
        """The same curve, ``delay`` seconds later."""
        return replace(self, latency=self.latency + delay)

    @property
    def coordinates(self) -> Array:
        """The six numbers as a search varies them, in units that make a step of 1 a large change in each."""
        logarithms = np.log([self.rise, self.power, self.decay, self.slowness])
        return np.array([self.latency, *logarithms, self.slow_share]) / _LARGE_CHANGES

    @classmethod
    def from_coordinates(cls, coordinates: Array) -> "Curve":
        """The curve that has these ``coordinates``."""
        latency, *logarithms, slow_share = coordinates * _LARGE_CHANGES
        rise, power, decay, slowness = np.exp(logarithms)
        return cls(latency, rise, power, decay, slowness, slow_share)

    @cached_property
    def onset(self) -> float:
        """The time at which the response can first be seen, in s since the stimulus."""
        return self.span_above(BEGUN)[0]

    @cached_property
    def peak(self) -> float:
        """The time of the peak, in s since the stimulus."""
        return float(self._ages[self._heights.argmax()])

    def span_above(self, height: float) -> tuple[float, float]:
        """The first and the last time at which the curve is further from zero than ``height``."""
        above = self._ages[np.abs(self._heights) > height * self._peak_height]
        return float(above[0]), float(above[-1])

    @cached_property
    def _ages(self) -> Array:
        """Times that cover the whole response, and lie closest together where it changes fastest."""
        first = min(self.rise, self.decay) / 100
        last = 10 * (self.decay * self.slowness + self.rise)
        return self.latency + np.geomspace(first, last, _N_POINTS)

    @cached_property
    def _heights(self) -> Array:
        return self.unscaled(self._ages)

    @cached_property
    def _peak_height(self) -> float:
        return float(self._heights.max())


# The limits of any search. The latency may be negative, so that stimuli which were given too late can be noticed.
LOWEST = Curve(latency=-0.01, rise=0.00005, power=1, decay=0.0003, slowness=1.5, slow_share=-0.5)
HIGHEST = Curve(latency=0.03, rise=0.05, power=6, decay=0.5, slowness=20, slow_share=0.9)
