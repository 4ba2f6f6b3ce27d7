"""Stereotyped calcium oscillations, and the moments at which calcium crosses the release threshold."""

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib._checks import Array


def calcium_oscillation(t: ArrayLike, f_C: float = 0.1, am: ArrayLike = 1.0, fm: ArrayLike = 1.0, w: int = 20) -> Array:
    """Calcium pulses, scaled so that an unmodulated one runs from 0 to 1 (after equations S4 to S6).

    C(t) = am·sin^w(π·f_C·∫fm dt), where the integral starts at ``t[0]``. So peaks come at the rate
    fm·f_C, and the first is half a period after ``t[0]``.

    Args:
        t: Sorted times, in s.
        f_C: Rate of peaks without modulation, in Hz.
        am (float or array_like): Factor on the amplitude: one number, or one for each time. Vary it for AM.
        fm (float or array_like): The same for the frequency. Vary it for FM, and both for AFM.
        w: An even number. The larger it is, the narrower the pulses.

    >>> calcium_oscillation([0, 5, 10, 15], f_C=0.1, am=0.8).round(3)
    array([0. , 0.8, 0. , 0.8])
    """
    times = check.times("t", t)
    amplitude = check.nonnegative("am", check.samples("am", am, times))
    pace = check.nonnegative("fm", check.samples("fm", fm, times)) * np.ones(len(times))
    rate = check.positive("f_C", f_C, "Hz", zero=True) * pace
    power = check.count("w", w, least=2)
    if power % 2 == 1:
        raise ValueError(f"w must be even, or calcium would turn negative; got {w}.")
    cycles = np.zeros(len(times))
    cycles[1:] = np.cumsum(np.diff(times) * (rate[1:] + rate[:-1]) / 2)
    return amplitude * np.sin(np.pi * cycles) ** power


def threshold_crossings(t: ArrayLike, calcium: ArrayLike, C_thr: float = 0.4) -> Array:
    """Every time at which sampled calcium rises through ``C_thr``, interpolated between the samples.

    This is the model's rule for a release, taken literally. For a recording, use ``release_times``.

    >>> threshold_crossings([0, 1, 2, 3], [0, 0.8, 0.2, 0.3], C_thr=0.4)
    array([0.5])
    """
    times = check.times("t", t)
    excess = check.trace("calcium", calcium, times) * np.ones(len(times)) - check.level("C_thr", C_thr, calcium)
    i = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
    return times[i] + (times[i + 1] - times[i]) * excess[i] / (excess[i] - excess[i + 1])
