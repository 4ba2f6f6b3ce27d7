"""The paper's formulas as it prints them, and the book's error bounds as numeric functions."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

import astrolib as al
from astrolib import meanfield
from astrolib import symbolic as sym


@cache
def synapse_bound() -> Callable[..., Any]:
    """c_u·c_x as a function of U0, Omega_d, Omega_f and f_in."""
    return sp.lambdify((sym.U0, sym.Omega_d, sym.Omega_f, sym.f_in), sp.sqrt(sym.cv_u_squared() * sym.cv_x_squared()))


@cache
def astrocyte_bound() -> Callable[..., Any]:
    """c_xA·c_Γ as a function of U_A, Omega_A, theta, Omega_G and f_C, with Γ taken over time."""
    arguments = sym.U_A, sym.Omega_A, sym.theta, sym.Omega_G, sym.f_C
    return sp.lambdify(arguments, sp.sqrt(sym.cv_x_A_squared() * sym.cv_Gamma_squared()))


def theta(a: al.Astrocyte, released: float) -> float:
    """ϑ for a release of this fraction of the pool. The paper takes U_A², and a full pool gives U_A."""
    return math.exp(-a.O_G * a.beta * released / a.Omega_c)


def printed_S34(s: al.Synapse, f: float) -> float:
    return (1 - s.U0) * f / ((s.Omega_f + f) ** 2 * (2 * s.Omega_f + s.U0 * (2 - s.U0) * f))


def printed_S35(s: al.Synapse, f: float, c_u_squared: float) -> float:
    u = float(meanfield.U_inf(s, f))
    return (1 + c_u_squared) * u * f / (2 * s.Omega_d + u * (1 - u * (1 + c_u_squared)) * f)


def printed_slope(s: al.Synapse) -> float:
    return ((1 - s.U0) * s.Omega_d - s.U0 * s.Omega_f) / (s.Omega_d * s.Omega_f) ** 2


def printed_S41(s: al.Synapse) -> float:
    if s.U0 > s.U_thr:
        return s.Omega_d * s.U0 / math.sqrt(2)
    return s.Omega_d * s.U0 / (s.U0 * (s.Omega_d - s.Omega_f) + 2 * s.U0 * (1 - s.U0) * s.Omega_d * s.Omega_f)


def printed_S52(a: al.Astrocyte, f: float, minuend: float = 1) -> float:
    return a.U_A**2 * f / (2 * (a.Omega_A + f * (minuend - a.U_A) * a.U_A / 2))


def printed_peak(a: al.Astrocyte, f: Any, th: float) -> Any:
    """Γ̃ in the form given under equation S53."""
    return 1 + th * a.Omega_G / ((th - 1) * f - a.Omega_G)


def printed_A6(a: al.Astrocyte, f: float, th: float) -> float:
    return (th - 1) * (a.Omega_G + f) / (f * (th - 1) + a.Omega_G)


def printed_S53(a: al.Astrocyte, f: float, th: float) -> float:
    G, peak = a.Omega_G, printed_peak(a, f, th)
    above = (1 - th) * (2 * G + f) * ((1 - th) * G + f * (1 + (2 * peak - 1) * th))
    return above / ((G + f) * (2 * G + f * (1 - th**2)) * peak**2) - 1


def printed_calcium(t: Any, f_C: float, fm: Any = 1.0) -> Any:
    """Equations S4 to S6, with Table S1's constants and no modulation of the amplitude."""
    return np.sin(2 * np.pi * fm * f_C * t) ** 20
