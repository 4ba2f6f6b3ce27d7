"""Randomness that Python and a browser can both repeat, which numpy's generators do not offer."""

import math

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._compile import kernel

# Two primes, small enough that every product below is exact in JavaScript's floating point.
_SEEDS = 2**26 - 5
_STATES = 2**31 - 1


def frozen_poisson(rate: float, duration: float, seed: int = 0) -> Array:
    """A Poisson train that is the same in Python and in a browser. For experiments, use `astrolib.poisson_trains`.

    Args:
        rate: The mean number of events per second, in Hz. A change of rate only stretches the train's pattern, so the
            train moves smoothly under a slider.
        duration: How long the train lasts, in s. It begins at 0.
        seed: A whole number that fixes the pattern. Different seeds give independent trains.

    Returns:
        An array of the events' sorted times, in s.

    >>> slow, fast = frozen_poisson(1, 10, seed=3), frozen_poisson(2, 5, seed=3)
    >>> bool(np.allclose(slow, 2 * fast))
    True
    """
    rate = check.positive("rate", rate, "Hz", zero=True)
    expected = rate * check.positive("duration", duration, "s", zero=True)
    check.affordable("rate × duration", expected)
    # The generator is linear, so seeds 1, 2, 3 would give related trains. Cubing shuffles them, one to one.
    state = check.count("seed", seed) % _SEEDS
    for _ in range(3):
        state = (state + 12_345_678) % _SEEDS
        state = state * state % _SEEDS * state % _SEEDS
    return _events(state + 1, expected, rate)


@kernel
def _events(state: int, expected: float, rate: float) -> Array:
    """Compiled, since an explorer may draw 100,000 events at each step of a slider."""
    clock = 0.0
    events: list[float] = []
    while True:
        state = 48_271 * state % _STATES  # a Lehmer generator
        clock -= math.log(state / _STATES)
        if clock >= expected:
            return np.array(events)
        events.append(clock / rate)
