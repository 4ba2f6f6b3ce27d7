"""Steady states that do without the mean field's factorisations. Chapter 6 derives them.

`RR_inf` is exact. The astrocyte's formulas are exact in how a pulse of glutamate saturates the
receptors, and keep two approximations, which `Gamma_inf` states. Rates are in Hz and may be arrays.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import meanfield
from astrolib._astrocyte import basal_release
from astrolib._checks import Array
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import shaped_like

__all__ = ["Gamma_inf", "RR_inf", "U0_inf", "f_thr"]

# The series for RR∞ ends when the rest of it is this small a share of the sum, which is near the precision of a float.
_TOLERANCE = 1e-14
# Only absurd parameters need more moments than this, and the limit refuses those in a fraction of a second.
_MAX_MOMENTS = 100_000
# The search for f_thr runs between these multiples of the paper's estimate, a range far wider than that one's error.
_LOWEST_MULTIPLE = 1e-30
_HIGHEST_MULTIPLE = 1e30
# Halving that range this often, on a log scale, leaves less of it than a float can resolve.
_BISECTIONS = 64


def RR_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """The true mean response to a spike of a Poisson train at ``f_in`` Hz, ⟨u·x⟩ and not ⟨u⟩⟨x⟩.

    It solves the chain of equations for the averages ⟨(1 − u)^k·x⟩, called moments, and takes in more of them until
    those left out cannot change the result by one part in 10¹⁴.

    Args:
        synapse: The `~astrolib.Synapse`.
        f_in: The rate of the input spikes in Hz, or an array of rates.

    Returns:
        The mean RR at each rate, in the shape of ``f_in``.

    Raises:
        ValueError: If 100,000 moments are not enough. That takes both U0 < 10⁻⁸ and ``f_in`` > 1000·Ω_d.

    >>> RR_inf(Synapse(U0=0.5, Omega_d=2, Omega_f=3.33), [0, 3]).round(5)
    array([0.5    , 0.31934])
    """
    check.instance("synapse", synapse, Synapse)
    rates = check.nonnegative("f_in", f_in, "Hz")
    RR = [_mean_response(synapse.U0, synapse.Omega_d, synapse.Omega_f, float(f)) for f in np.ravel(rates)]
    return shaped_like(rates, np.array(RR))


def _mean_response(U0: float, Omega_d: float, Omega_f: float, f: float) -> float:
    """The mean of u·x at one rate.

    Here u includes the jump that a spike would cause at this moment, so it rests at U0, and ⟨ ⟩ averages over time.
    Write v = 1 − u and a = 1 − U0. The moments of v are m_k = ⟨v^k⟩, and the unknowns are z_k = ⟨v^k·(1 − x)⟩.
    In the steady state, each unknown is tied to its two neighbours:

        (k·Ω_f + Ω_d + f)·z_k = k·Ω_f·a·z_(k−1) + f·a^k·(m_k − m_(k+1) + z_(k+1)).

    Work upward from k = 0, and use each equation to eliminate z_(k−1) from the next. That leaves
    z_k = offset + slope·z_(k+1). Putting each of these into the one before turns z_0 into a series, in which the weight
    of an offset is the product of the slopes before it. Finally, resources recover as fast as they are released, so
    Ω_d·z_0 = f·RR.

    The terms of the series are positive, so no digits cancel. What is left of it is weight·z_(k+1), which is at most
    weight·m_(k+1).
    """
    a = 1.0 - U0
    moment = 1.0  # m_k
    power = 1.0  # a^k
    power_complement = 0.0  # 1 − a^(k+1), summed term by term because the subtraction would lose digits for a small U0
    offset = 0.0
    slope = 0.0
    weight = 1.0
    total = 0.0
    for k in range(_MAX_MOMENTS):
        power_complement += U0 * power
        fading = (k + 1) * Omega_f
        turnover = fading + f * power_complement  # the rate at which m_(k+1) approaches its steady value
        moment_drop = moment * ((fading * U0 + f * power_complement) / turnover)  # m_k − m_(k+1)

        pivot = Omega_d + f + k * Omega_f * (1.0 - a * slope)  # what multiplies z_k once z_(k−1) is eliminated
        slope = f * power / pivot
        offset = k * Omega_f * a * offset / pivot + slope * moment_drop
        if k == 0:
            total = moment_drop  # the first slope, f/(Ω_d + f), is in every term. It stays out, so that f may be zero.
        else:
            total += weight * offset
            weight *= slope

        moment *= fading * a / turnover
        power *= a
        if weight * moment <= _TOLERANCE * total:
            return total * Omega_d / (Omega_d + f)
    raise ValueError(f"f_in = {f} Hz is too high for U0 = {U0}: {_MAX_MOMENTS} moments did not converge.")


def Gamma_inf(astrocyte: Astrocyte, f_C: ArrayLike, periodic: bool = False) -> Array:
    """Time-averaged fraction of active receptors, for Poisson or ``periodic`` releases at ``f_C`` Hz.

    A release activates the fraction q = 1 − exp(−O_G·β·U_A·x_A/Ω_c) of the idle receptors, where
    equation S49 takes the exponent itself. Then Γ∞ = q·f_C/(Ω_G + q·f_C) for Poisson releases, and
    Γ∞ = (f_C/Ω_G)/(1/q + 1/s − 1) for periodic ones, with s = 1 − exp(−Ω_G/f_C).

    Two approximations remain. A pulse is taken as instantaneous, which needs Ω_G ≪ Ω_c. And every
    release finds the pool x_A at its mean, which is true of periodic releases only. For Poisson releases
    this costs about 0.2% with Table S1's values, and a few percent if Ω_A is as low as 0.01/s.

    Args:
        astrocyte: The `~astrolib.Astrocyte`.
        f_C: The rate of the astrocyte's releases in Hz, or an array of rates.
        periodic: True for evenly spaced releases, and False for Poisson ones.

    Returns:
        Γ∞ at each rate, in the shape of ``f_C``.

    >>> Gamma_inf(Astrocyte(alpha=0), [0.001, 0.1]).round(3)
    array([0.093, 0.909])
    """
    check.instance("astrocyte", astrocyte, Astrocyte)
    rates = check.nonnegative("f_C", f_C, "Hz")
    _check_periodic(periodic)
    Gamma = [_mean_activation(astrocyte, float(f), periodic) for f in np.ravel(rates)]
    return shaped_like(rates, np.array(Gamma))


def _check_periodic(periodic: bool) -> None:
    if periodic not in (True, False):  # a word such as "Poisson" would count as true
        raise TypeError(f"periodic must be True or False; got {periodic!r}.")


def _mean_activation(astrocyte: Astrocyte, f: float, periodic: bool) -> float:
    """Γ∞ at one rate. The docstring of ``Gamma_inf`` has the formulas, and −expm1(−z) is 1 − exp(−z)."""
    if f == 0 or astrocyte.O_G == 0:
        return 0.0

    # The share of what is missing from the pool that returns in one interval, on average.
    if periodic:
        refilled = -math.expm1(-astrocyte.Omega_A / f)
    else:
        refilled = astrocyte.Omega_A / (astrocyte.Omega_A + f)
    mean_pool = refilled / (refilled + astrocyte.U_A * (1.0 - refilled))
    dose = astrocyte.O_G * astrocyte.beta * astrocyte.U_A * mean_pool / astrocyte.Omega_c
    q = -math.expm1(-dose)  # the share of idle receptors that a release activates

    if not periodic:
        return q * f / (astrocyte.Omega_G + q * f)
    s = -math.expm1(-astrocyte.Omega_G / f)  # the share of active receptors that fade in one period
    Gamma = f * s / astrocyte.Omega_G * q / (q + s * (1.0 - q))
    return min(1.0, Gamma)  # rounding must not take a fraction past 1


def U0_inf(synapse: Synapse, astrocyte: Astrocyte, f_C: ArrayLike, periodic: bool = False) -> Array:
    """Time-averaged basal release probability, U0(Γ∞), under the assumptions of `Gamma_inf`.

    Args:
        synapse: The `~astrolib.Synapse`.
        astrocyte: The `~astrolib.Astrocyte`.
        f_C: The rate of the astrocyte's releases in Hz, or an array of rates.
        periodic: True for evenly spaced releases, and False for Poisson ones.

    Returns:
        U0∞ at each rate, in the shape of ``f_C``.
    """
    return basal_release(synapse, astrocyte, Gamma_inf(astrocyte, f_C, periodic))


def f_thr(synapse: Synapse, astrocyte: Astrocyte, periodic: bool = False) -> float:
    """The release rate at which the time-averaged U0 reaches U_thr, under the assumptions of `Gamma_inf`.

    When releases are rarer than Ω_G, U0 swings widely about its average, and crosses U_thr at lower rates too.

    Args:
        synapse: The `~astrolib.Synapse`.
        astrocyte: The `~astrolib.Astrocyte`.
        periodic: True for evenly spaced releases, and False for Poisson ones.

    Returns:
        The threshold frequency, in Hz. If no rate takes the average to U_thr, the result is a NaN that prints the
        reason. Test for it with ``math.isnan``.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> round(f_thr(synapse, Astrocyte(alpha=0)), 4)
    0.0032
    >>> round(f_thr(synapse, Astrocyte(alpha=0), periodic=True), 4)
    0.0025
    >>> f_thr(synapse, Astrocyte(alpha=1))
    no f_thr: U_thr is not between U0 and alpha
    """
    _check_periodic(periodic)
    # The fastest releases are too small to saturate anything, so a threshold exists just where the paper's does.
    estimate = meanfield.f_thr(synapse, astrocyte)
    if math.isnan(estimate) or estimate == 0:
        return estimate
    Gamma_needed = (synapse.U_thr - synapse.U0) / (astrocyte.alpha - synapse.U0)

    # Bisection on a log scale, written out so that the explorers can run it in a browser.
    too_slow = estimate * _LOWEST_MULTIPLE
    fast_enough = estimate * _HIGHEST_MULTIPLE
    for _ in range(_BISECTIONS):
        middle = math.sqrt(too_slow) * math.sqrt(fast_enough)
        if _mean_activation(astrocyte, middle, periodic) < Gamma_needed:
            too_slow = middle
        else:
            fast_enough = middle
    return fast_enough
