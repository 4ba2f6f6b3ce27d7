"""Stereotyped calcium oscillations, and the moments at which calcium crosses the release threshold."""

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib._checks import Array


def calcium_oscillation(t: ArrayLike, f_C: float = 0.1, am: ArrayLike = 1.0, fm: ArrayLike = 1.0, w: int = 20) -> Array:
    """Calcium peaks, scaled so that an unmodulated one runs from 0 to 1 (after equations S4 to S6).

    C(t) = am·sin^w(π·f_C·∫fm dt), where the integral starts at ``t[0]``. So peaks come at the rate
    fm·f_C, and the first is half a period after ``t[0]``.

    Args:
        t: Sorted times, in s.
        f_C: Rate of peaks without modulation, in Hz.
        am (float or array_like): Factor on the amplitude: one number, or one for each time. Vary it for AM.
        fm (float or array_like): Factor on the frequency: one number, or one for each time. Vary it for FM, and vary
            both factors for AFM.
        w: An even number. The larger it is, the narrower the pulses.

    Returns:
        An array of calcium at each time in ``t``, ready for `threshold_crossings`.

    >>> calcium_oscillation([0, 5, 10, 15], f_C=0.1, am=0.8).round(3)
    array([0. , 0.8, 0. , 0.8])
    """
    times = check.times("t", t)
    amplitude = _modulation("am", am, times)
    frequency_factor = _modulation("fm", fm, times)
    f_C = check.positive("f_C", f_C, "Hz", zero=True)
    power = check.count("w", w, least=2)
    if power % 2 == 1:
        raise ValueError(f"w must be even, or calcium would turn negative; got {w}.")

    # The cycles completed so far are the integral of the rate, taken by the trapezoid rule.
    rate = f_C * frequency_factor * np.ones(len(times))  # the ones spread a single number over all the times
    cycles_in_each_step = np.diff(times) * (rate[1:] + rate[:-1]) / 2
    cycles = np.zeros(len(times))
    cycles[1:] = np.cumsum(cycles_in_each_step)
    return amplitude * np.sin(np.pi * cycles) ** power


def _modulation(name: str, factor: ArrayLike, t: Array) -> Array:
    """A checked factor: one number, or one for each time in ``t``."""
    values = check.samples(name, factor, t)
    check.nonnegative(name, values)
    return values


def threshold_crossings(t: ArrayLike, calcium: ArrayLike, C_thr: float = 0.4) -> Array:
    """Every time at which sampled calcium rises through ``C_thr``, interpolated between the samples.

    This is the model's rule for a release, taken literally. For a recording, use `release_times`.

    Args:
        t: The sorted times of the samples, in s.
        calcium: Calcium at each of those times.
        C_thr: The release threshold, on the same scale as ``calcium``.

    Returns:
        An array of the crossings' times in s, ready to be the ``releases`` of `simulate`.

    >>> threshold_crossings([0, 1, 2, 3], [0, 0.8, 0.2, 0.3], C_thr=0.4)
    array([0.5])
    """
    times = check.times("t", t)
    trace = check.trace("calcium", calcium, times)
    threshold = check.level("C_thr", C_thr, calcium)
    excess = trace * np.ones(len(times)) - threshold  # the ones spread a single number over all the times

    # The two samples around each crossing, and the time at which the straight line between them reaches zero.
    below = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
    above = below + 1
    time_step = times[above] - times[below]
    return times[below] + time_step * excess[below] / (excess[below] - excess[above])
