"""The paper's mean-field formulas, for Poisson spikes and Poisson releases.

Rates are in Hz and may be arrays. ``astrolib.symbolic`` derives the same formulas from the equations.
"""

import math

from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib._astrocyte import basal_release
from astrolib._checks import Array
from astrolib._parameters import Astrocyte, Synapse

__all__ = ["Gamma_inf", "RR_inf", "RR_lim", "U0_inf", "U_inf", "X_inf", "f_cutoff", "f_lim", "f_thr"]


def U_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean release probability at a spike, U0(Ω_f + f)/(Ω_f + U0·f) (equation S36)."""
    s, f = check.instance("synapse", synapse, Synapse), check.nonnegative("f_in", f_in, "Hz")
    return s.U0 * (s.Omega_f + f) / (s.Omega_f + s.U0 * f)


def X_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean available resources, Ω_d/(Ω_d + U∞·f) (equation S37)."""
    usage = U_inf(synapse, f_in) * check.nonnegative("f_in", f_in, "Hz")
    return synapse.Omega_d / (synapse.Omega_d + usage)


def RR_inf(synapse: Synapse, f_in: ArrayLike) -> Array:
    """Mean resources released per spike, U∞·X∞ (equation 3).

    >>> RR_inf(Synapse(U0=0.5, Omega_d=2, Omega_f=3.33), [0, 3]).round(3)
    array([0.5 , 0.33])
    """
    return U_inf(synapse, f_in) * X_inf(synapse, f_in)


def f_lim(synapse: Synapse) -> float:
    """The input rate beyond which depression sets in, as the paper defines it (equation 4).

    For U0 < U_thr this is the peak of RR∞. Otherwise it is the rate at which RR∞ would fall to
    U0/√2 if there were no facilitation (Ω_f → ∞); ``f_cutoff`` does without that approximation.
    """
    s = check.instance("synapse", synapse, Synapse)
    if s.U0 < s.U_thr:
        return s.Omega_f * (math.sqrt(s.Omega_d * (1 - s.U0) / (s.Omega_f * s.U0)) - 1)
    return s.Omega_d / ((1 + math.sqrt(2)) * s.U0)


def f_cutoff(synapse: Synapse) -> float:
    """The input rate at which RR∞ has fallen to U0/√2, 3 dB below its value at rest."""
    s = check.instance("synapse", synapse, Synapse)
    # RR∞ = U0/√2 is the quadratic U0·f² + b·f − c = 0.
    b = s.U0 * (s.Omega_d + s.Omega_f) - math.sqrt(2) * s.Omega_d
    c = (math.sqrt(2) - 1) * s.Omega_d * s.Omega_f
    root = math.sqrt(b * b + 4 * s.U0 * c)
    return 2 * c / (root + b) if b > 0 else (root - b) / (2 * s.U0)  # whichever form does not cancel


def RR_lim(synapse: Synapse) -> float:
    """RR∞ at ``f_lim``: the peak for U0 < U_thr, and otherwise U0/√2, with the same approximation."""
    if check.instance("synapse", synapse, Synapse).U0 < synapse.U_thr:
        return float(RR_inf(synapse, f_lim(synapse)))
    return synapse.U0 / math.sqrt(2)


def Gamma_inf(astrocyte: Astrocyte, f_C: ArrayLike) -> Array:
    """Mean fraction of active receptors for releases at ``f_C`` (equation S49).

    It treats binding as linear within a pulse, and so overestimates Γ when releases are rare.
    """
    a, f = check.instance("astrocyte", astrocyte, Astrocyte), check.nonnegative("f_C", f_C, "Hz")
    pool = a.Omega_A / (a.Omega_A + a.U_A * f)
    activation = a.O_G * a.beta * a.U_A * pool * f / a.Omega_c
    return activation / (a.Omega_G + activation)


def U0_inf(synapse: Synapse, astrocyte: Astrocyte, f_C: ArrayLike) -> Array:
    """Mean basal release probability for releases at ``f_C`` (equation 7)."""
    return basal_release(synapse, astrocyte, Gamma_inf(astrocyte, f_C))


def f_thr(synapse: Synapse, astrocyte: Astrocyte) -> float:
    """The release rate at which U0∞ reaches U_thr.

    If no rate does, the result is a NaN (test it with ``math.isnan``) that prints the reason.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> round(f_thr(synapse, Astrocyte(alpha=0)), 5)
    0.00142
    >>> f_thr(synapse, Astrocyte(alpha=1))
    no f_thr: U_thr is not between U0 and alpha
    """
    s, a = check.instance("synapse", synapse, Synapse), check.instance("astrocyte", astrocyte, Astrocyte)
    if not (a.alpha < s.U_thr <= s.U0 or s.U0 <= s.U_thr < a.alpha):
        return _NoThreshold("U_thr is not between U0 and alpha")
    # The rate of receptor activation that holds Γ where U0 = U_thr, and the most that the pool can sustain.
    needed = a.Omega_G * abs((s.U_thr - s.U0) / (a.alpha - s.U_thr))
    ceiling = a.O_G * a.beta * a.Omega_A / a.Omega_c
    if needed >= ceiling:
        return _NoThreshold("even the fastest releases activate too few receptors")
    return a.Omega_A * needed / (a.U_A * (ceiling - needed))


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
