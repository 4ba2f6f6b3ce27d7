"""The paper's mean-field formulas, for Poisson spikes and Poisson releases.

Rates are in Hz and may be arrays. `astrolib.symbolic` derives the same formulas from the equations.
"""

import math

from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib._astrocyte import basal_release
from astrolib._checks import Array
from astrolib._parameters import Astrocyte, Synapse

__all__ = ["Gamma_inf", "RR_inf", "RR_lim", "U0_inf", "U_inf", "X_inf", "f_cutoff", "f_lim", "f_thr"]


def U_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean release probability at a spike, U∞ = U0(Ω_f + f_in)/(Ω_f + U0·f_in) (equation S36).

    Args:
        synapse: The `~astrolib.Synapse`.
        f_in: The rate of the input spikes in Hz, or an array of rates.

    Returns:
        U∞ at each rate, in the shape of ``f_in``.
    """
    check.instance("synapse", synapse, Synapse)
    f = check.nonnegative("f_in", f_in, "Hz")
    return synapse.U0 * (synapse.Omega_f + f) / (synapse.Omega_f + synapse.U0 * f)


def X_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean available resources, X∞ = Ω_d/(Ω_d + U∞·f_in) (equation S37).

    Args:
        synapse: The `~astrolib.Synapse`.
        f_in: The rate of the input spikes in Hz, or an array of rates.

    Returns:
        X∞ at each rate, in the shape of ``f_in``.
    """
    U = U_inf(synapse, f_in)
    f = check.nonnegative("f_in", f_in, "Hz")
    return synapse.Omega_d / (synapse.Omega_d + U * f)


def RR_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean resources released per spike, RR∞ = U∞·X∞ (equation 3).

    Args:
        synapse: The `~astrolib.Synapse`.
        f_in: The rate of the input spikes in Hz, or an array of rates.

    Returns:
        RR∞ at each rate, in the shape of ``f_in``.

    >>> RR_inf(Synapse(U0=0.5, Omega_d=2, Omega_f=3.33), [0, 3]).round(3)
    array([0.5 , 0.33])
    """
    return U_inf(synapse, f_in) * X_inf(synapse, f_in)


def f_lim(synapse: Synapse) -> float:
    """The input rate beyond which depression sets in, as the paper defines it (equation 4).

    For U0 < U_thr this is the peak of RR∞. Otherwise it is the rate at which RR∞ would fall to
    U0/√2 if there were no facilitation (Ω_f → ∞); `f_cutoff` does without that approximation.

    Args:
        synapse: The `~astrolib.Synapse`.

    Returns:
        The limiting frequency, in Hz.
    """
    check.instance("synapse", synapse, Synapse)
    U0 = synapse.U0
    if U0 < synapse.U_thr:
        return synapse.Omega_f * (math.sqrt(synapse.Omega_d * (1 - U0) / (synapse.Omega_f * U0)) - 1)
    return synapse.Omega_d / ((1 + math.sqrt(2)) * U0)


def f_cutoff(synapse: Synapse) -> float:
    """The input rate at which RR∞ has fallen to U0/√2, 3 dB below its value at rest.

    Args:
        synapse: The `~astrolib.Synapse`.

    Returns:
        The cut-off frequency, in Hz.
    """
    check.instance("synapse", synapse, Synapse)
    # RR∞ = U0/√2 is the quadratic U0·f² + b·f − c = 0.
    b = synapse.U0 * (synapse.Omega_d + synapse.Omega_f) - math.sqrt(2) * synapse.Omega_d
    c = (math.sqrt(2) - 1) * synapse.Omega_d * synapse.Omega_f
    root = math.sqrt(b * b + 4 * synapse.U0 * c)
    # These two forms of its positive solution are equal. Take the one that loses no digits to a subtraction.
    if b > 0:
        return 2 * c / (root + b)
    return (root - b) / (2 * synapse.U0)


def RR_lim(synapse: Synapse) -> float:
    """RR∞ at the limiting frequency, `f_lim`.

    Args:
        synapse: The `~astrolib.Synapse`.

    Returns:
        The peak of RR∞ if U0 < U_thr. Otherwise U0/√2, which shares the approximation that `f_lim` makes there.
    """
    check.instance("synapse", synapse, Synapse)
    if synapse.U0 < synapse.U_thr:
        return float(RR_inf(synapse, f_lim(synapse)))
    return synapse.U0 / math.sqrt(2)


def Gamma_inf(astrocyte: Astrocyte, f_C: ArrayLike) -> Array:
    """Mean fraction of active receptors for releases at ``f_C`` (equation S49).

    It treats binding as linear within a pulse, and so overestimates Γ when releases are rare.

    Args:
        astrocyte: The `~astrolib.Astrocyte`.
        f_C: The rate of the astrocyte's releases in Hz, or an array of rates.

    Returns:
        Γ∞ at each rate, in the shape of ``f_C``.
    """
    check.instance("astrocyte", astrocyte, Astrocyte)
    f = check.nonnegative("f_C", f_C, "Hz")
    mean_pool = astrocyte.Omega_A / (astrocyte.Omega_A + astrocyte.U_A * f)
    activation_rate = astrocyte.O_G * astrocyte.beta * astrocyte.U_A * mean_pool * f / astrocyte.Omega_c
    return activation_rate / (astrocyte.Omega_G + activation_rate)


def U0_inf(synapse: Synapse, astrocyte: Astrocyte, f_C: ArrayLike) -> Array:
    """Mean basal release probability for releases at ``f_C`` (equation 7).

    Args:
        synapse: The `~astrolib.Synapse`.
        astrocyte: The `~astrolib.Astrocyte`.
        f_C: The rate of the astrocyte's releases in Hz, or an array of rates.

    Returns:
        U0∞ at each rate, in the shape of ``f_C``.
    """
    return basal_release(synapse, astrocyte, Gamma_inf(astrocyte, f_C))


def f_thr(synapse: Synapse, astrocyte: Astrocyte) -> float:
    """The release rate at which U0∞ reaches U_thr.

    Args:
        synapse: The `~astrolib.Synapse`.
        astrocyte: The `~astrolib.Astrocyte`.

    Returns:
        The threshold frequency, in Hz. If no rate takes U0∞ to U_thr, the result is a NaN that prints the reason.
        Test for it with ``math.isnan``.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> round(f_thr(synapse, Astrocyte(alpha=0)), 5)
    0.00142
    >>> f_thr(synapse, Astrocyte(alpha=1))
    no f_thr: U_thr is not between U0 and alpha
    """
    check.instance("synapse", synapse, Synapse)
    check.instance("astrocyte", astrocyte, Astrocyte)
    crosses_downward = astrocyte.alpha < synapse.U_thr <= synapse.U0
    crosses_upward = synapse.U0 <= synapse.U_thr < astrocyte.alpha
    if not (crosses_downward or crosses_upward):
        return _NoThreshold("U_thr is not between U0 and alpha")

    # The rate of receptor activation that holds Γ where U0 = U_thr.
    needed = astrocyte.Omega_G * abs((synapse.U_thr - synapse.U0) / (astrocyte.alpha - synapse.U_thr))
    # The highest such rate that the pool can sustain, however fast the releases come.
    ceiling = astrocyte.O_G * astrocyte.beta * astrocyte.Omega_A / astrocyte.Omega_c
    if needed >= ceiling:
        return _NoThreshold("even the fastest releases activate too few receptors")
    return astrocyte.Omega_A * needed / (astrocyte.U_A * (ceiling - needed))


class _NoThreshold(float):
    """A NaN that says why, so that plots and arrays still take it."""

    _reason: str

    def __new__(cls, reason: str) -> "_NoThreshold":
        self = super().__new__(cls, math.nan)
        self._reason = reason
        return self

    def __repr__(self) -> str:
        return f"no f_thr: {self._reason}"

    def __format__(self, specification: str) -> str:
        return repr(self)
