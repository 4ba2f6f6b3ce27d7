"""Event times, in seconds. The same trains serve as a neuron's spikes and as an astrocyte's releases."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._packing import Trains, starts_of

Seed: TypeAlias = int | np.random.Generator | None

# In floating point, 100 × 0.07 is 7.000000000000001, which would round up to an eighth event at the very end of a
# train. Taking this share off first prevents that.
_ROUNDING_MARGIN = 1e-12


def regular_train(rate: float, duration: float, start: float = 0.0) -> Array:
    """Evenly spaced events.

    Args:
        rate: Events per second, in Hz.
        duration: How long the train lasts, in s. An event that would fall at its very end is left out.
        start: The time of the first event, in s.

    Returns:
        An array of the events' times, in s.

    >>> regular_train(rate=4, duration=1)
    array([0.  , 0.25, 0.5 , 0.75])
    """
    rate = check.positive("rate", rate, "Hz", zero=True)
    duration = check.positive("duration", duration, "s", zero=True)
    n_periods = check.affordable("rate × duration", rate * duration)
    start = check.number("start", start, "s")
    n_events = math.ceil(n_periods * (1 - _ROUNDING_MARGIN))
    return start + np.arange(n_events) / rate


def burst_train(n_spikes: int, interval: float, rate: float, duration: float, start: float = 0.0) -> Array:
    """Bursts of evenly spaced spikes, repeated regularly.

    Args:
        n_spikes: The number of spikes in a burst.
        interval: The time from one spike of a burst to the next, in s. A burst must end before the next one begins.
        rate: Bursts per second, in Hz.
        duration: For how long new bursts begin, in s. The last burst is always completed.
        start: The time of the first spike, in s.

    Returns:
        An array of the spikes' times, in s.

    >>> burst_train(n_spikes=3, interval=0.1, rate=1, duration=2)
    array([0. , 0.1, 0.2, 1. , 1.1, 1.2])
    """
    n_spikes = check.count("n_spikes", n_spikes, least=1)
    interval = check.positive("interval", interval, "s", zero=True)
    rate = check.positive("rate", rate, "Hz", zero=True)
    onsets = regular_train(rate, duration, start)
    burst_length = (n_spikes - 1) * interval
    if burst_length * rate >= 1:
        raise ValueError(
            f"interval must let {n_spikes} spikes end before the next group begins, {1 / rate:g} s later; "
            f"got {interval} s."
        )
    check.affordable("n_spikes × rate × duration", n_spikes * len(onsets))

    index = np.arange(n_spikes * len(onsets))
    burst = index // n_spikes
    place_in_burst = index % n_spikes
    return onsets[burst] + interval * place_in_burst


def paired_train(interval: float, rate: float, duration: float, start: float = 0.0) -> Array:
    """Pairs of spikes, repeated regularly.

    Args:
        interval: The time from the first spike of a pair to the second, in s. It must be less than 1/``rate``.
        rate: Pairs per second, in Hz.
        duration: For how long new pairs begin, in s. The last pair is always completed.
        start: The time of the first spike, in s.

    Returns:
        An array of the spikes' times, in s.

    >>> paired_train(interval=0.1, rate=1, duration=2)
    array([0. , 0.1, 1. , 1.1])
    """
    return burst_train(2, interval, rate, duration, start)


def poisson_trains(rate: float, duration: float, n: int, rng: Seed = None, start: float = 0.0) -> Sequence[Array]:
    """Several independent Poisson trains. More than 50 million events in all are refused.

    Args:
        rate: The mean number of events per second, in Hz.
        duration: How long each train lasts, in s.
        n: The number of trains.
        rng: A seed or a ``numpy.random.Generator``. Without it, each call gives new trains.
        start: The time at which each train begins, in s.

    Returns:
        A sequence of ``n`` arrays of sorted times in s, ready for `simulate`. It reads like a list, but hands out
        copies, so ``for t in trains: t += 10`` changes nothing. To shift the trains, give ``start=10``, or write
        ``[t + 10 for t in trains]``.

    >>> len(poisson_trains(rate=1.5, duration=100, n=20, rng=0))
    20
    """
    rate = check.positive("rate", rate, "Hz", zero=True)
    duration = check.positive("duration", duration, "s", zero=True)
    n = check.count("n", n)
    start = check.number("start", start, "s")
    mean_count = rate * duration
    check.affordable("rate × duration × n", max(mean_count, 1) * n)  # even an empty train takes some memory
    generator = check.generator(rng)

    # First draw how many events each train has. Given that number, the events are spread uniformly over its duration.
    counts = generator.poisson(mean_count, n)
    starts = starts_of(counts)
    times = generator.random(starts[-1])
    times *= duration
    times += start
    for first, stop in pairwise(starts.tolist()):
        times[first:stop].sort()
    return Trains(times, starts)


def poisson_train(rate: float, duration: float, rng: Seed = None, start: float = 0.0) -> Array:
    """One Poisson train: events at random times, each independent of the others.

    Args:
        rate: The mean number of events per second, in Hz.
        duration: How long the train lasts, in s.
        rng: A seed or a ``numpy.random.Generator``. Without it, each call gives a new train.
        start: The time at which the train begins, in s.

    Returns:
        An array of the events' sorted times, in s.
    """
    return poisson_trains(rate, duration, 1, rng, start)[0]
