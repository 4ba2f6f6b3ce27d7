"""An astrocyte's calcium, from the model of Li and Rinzel that the paper uses for its Figure S4."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Array
from astrolib._kernels import CellConstants
from astrolib._results import Arrays

# A time step is this share of the cell's shortest time constant, well inside the range where Runge-Kutta is stable.
_STEP_SHARE = 0.5
# The steepest slope of (c/(c + d5))³, which it has at c = d5, is this number over d5.
_STEEPEST_OPENING = 3 / 16
# The steepest slope of c²/(c² + K_ER²) is this number, 3√3/8 rounded up, over K_ER.
_STEEPEST_PUMPING = 0.65
# A push on c or h that is small enough to get a linear response, and far larger than rounding error.
_SMALL_PUSH = 1e-7


@dataclass(frozen=True)
class LiRinzel:
    """A cell whose calcium c leaves a store through IP3 receptors, and is pumped back::

        dc/dt = (r_C·m³·h³ + r_L)·(C_T − (1 + c1)·c) − v_ER·c²/(c² + K_ER²)
        dh/dt = a2·(Q·(1 − h) − c·h)

    IP3 is a messenger molecule that opens the receptors, and the store is the endoplasmic reticulum (ER).
    Here m = IP3/(IP3 + d1)·c/(c + d5) and Q = d2·(IP3 + d1)/(IP3 + d3). With the defaults, IP3 sets
    the amplitude of the oscillation (AM). With ``K_ER=0.051`` it sets the frequency (FM).

    Args:
        r_C: Greatest rate of flow through the receptors, in 1/s.
        r_L: Rate of the store's leak, in 1/s.
        C_T: The cell's free calcium over the volume of its cytosol, in µM.
        c1: Volume of the store over the volume of the cytosol.
        v_ER: Greatest speed of the pump, in µM/s.
        K_ER: Calcium at which the pump runs at half speed, in µM.
        d1: The receptor's dissociation constant for IP3 when it is not inactivated, in µM.
        d2: Its dissociation constant for the calcium that inactivates it, in µM.
        d3: Its dissociation constant for IP3 when it is inactivated, in µM.
        d5: Its dissociation constant for the calcium that activates it, in µM.
        a2: Rate constant of inactivation, in 1/(µM s).
    """

    r_C: float = 6.0
    r_L: float = 0.11
    C_T: float = 2.0
    c1: float = 0.185
    v_ER: float = 0.9
    K_ER: float = 0.1
    d1: float = 0.13
    d2: float = 1.049
    d3: float = 0.9434
    d5: float = 0.08234
    a2: float = 0.2

    def __post_init__(self) -> None:
        vars(self).update(
            r_C=check.positive("r_C", self.r_C, "1/s", zero=True),
            r_L=check.positive("r_L", self.r_L, "1/s", zero=True),
            C_T=check.positive("C_T", self.C_T, "µM"),
            c1=check.positive("c1", self.c1),
            v_ER=check.positive("v_ER", self.v_ER, "µM/s", zero=True),
            K_ER=check.positive("K_ER", self.K_ER, "µM"),
            d1=check.positive("d1", self.d1, "µM"),
            d2=check.positive("d2", self.d2, "µM"),
            d3=check.positive("d3", self.d3, "µM"),
            d5=check.positive("d5", self.d5, "µM"),
            a2=check.positive("a2", self.a2, "1/(µM s)"),
        )


@dataclass(frozen=True, eq=False, repr=False)
class CalciumTrace(Arrays):
    """A Li-Rinzel cell's variables, with one value for each time.

    Attributes:
        t: Times, in s.
        calcium: Calcium in the cytosol, in µM.
        h: Fraction of the IP3 receptors' subunits that calcium has not inactivated.
    """

    t: Array
    calcium: Array
    h: Array


def li_rinzel_trace(cell: LiRinzel, IP3: float, t: ArrayLike, calcium: float = 0.073, h: float = 0.793) -> CalciumTrace:
    """Follow an astrocyte's calcium under constant IP3.

    The equations are solved by fourth-order Runge-Kutta steps, whose length follows from the cell's
    parameters, so ``t`` may be as sparse as you like. More than 50 million steps (a week) are refused.

    Args:
        cell: The `LiRinzel` parameters of the astrocyte.
        IP3: The concentration of IP3, in µM.
        t: The sorted times to report, in s.
        calcium: Calcium at ``t[0]``, in µM. The default is close to the default cell's rest under 0.16 µM of IP3.
        h: The gate of the IP3 receptors at ``t[0]``. The default is close to the same rest.

    Returns:
        A `CalciumTrace`, with calcium and h at each time in ``t``.

    >>> trace = li_rinzel_trace(LiRinzel(), IP3=0.5, t=np.linspace(0, 200, 2001))
    >>> float(trace.calcium[1000:].max().round(2))
    0.44
    """
    check.instance("cell", cell, LiRinzel)
    IP3 = check.positive("IP3", IP3, "µM", zero=True)
    times = check.times("t", t)
    c_start = check.positive("calcium", calcium, "µM", zero=True)
    h_start = check.fraction("h", h, "a fraction", zero=True)
    if c_start > cell.C_T:
        raise ValueError(f"calcium cannot exceed the cell's total, C_T = {cell.C_T} µM; got {calcium}.")
    step = time_step(cell)
    count_steps(times, step)  # refuses a run that is too long

    trace = CalciumTrace(times, calcium=np.empty(len(times)), h=np.empty(len(times)))
    kernels.run_calcium(times, c_start, h_start, IP3, step, cell_constants(cell), trace.calcium, trace.h)
    return trace


def cell_constants(cell: LiRinzel) -> CellConstants:
    """The cell in the form that the kernels take."""
    return CellConstants(
        r_C=cell.r_C,
        r_L=cell.r_L,
        C_T=cell.C_T,
        c1=cell.c1,
        v_ER=cell.v_ER,
        K_ER=cell.K_ER,
        d1=cell.d1,
        d2=cell.d2,
        d3=cell.d3,
        d5=cell.d5,
        a2=cell.a2,
    )


def time_step(cell: LiRinzel) -> float:
    """A step that is short enough for this cell in any state: 12 ms with the defaults.

    Each term below is the fastest rate, in 1/s, at which one process can respond to a change. One over their sum is
    shorter than any time constant that the cell can have.
    """
    flow = (cell.r_C + cell.r_L) * (1 + cell.c1)
    opening = cell.r_C * cell.C_T * _STEEPEST_OPENING / cell.d5
    pump = _STEEPEST_PUMPING * cell.v_ER / cell.K_ER
    largest_Q = cell.d2 * max(1.0, cell.d1 / cell.d3)
    inactivation = cell.a2 * (largest_Q + cell.C_T)
    return _STEP_SHARE / (flow + opening + pump + inactivation)


def count_steps(t: Array, step: float) -> int:
    """The most steps that a run through the times ``t`` can take. Too many are refused."""
    span = t[len(t) - 1] - t[0] if len(t) > 0 else 0.0
    longest_span = step * check.MAX_EVENTS
    if span > longest_span:
        raise ValueError(
            f"t must span at most {longest_span:.3g} s, which is {check.MAX_EVENTS:,} time steps "
            f"with these parameters; got {span:.3g} s."
        )
    return int(span / step) + len(t)  # each time to report can cut one step in two


def rests_stably(cell: LiRinzel, IP3: float) -> bool:
    """Whether a small push away from the cell's lowest steady state dies out.

    It does if the Jacobian, the matrix of how each slope changes with each variable, has no positive trace and no
    negative determinant. Only those signs matter, so the changes need not be divided by the size of the push.
    """
    constants = cell_constants(cell)
    c, h = kernels.calcium_at_rest(IP3, constants)
    dc_at_rest, dh_at_rest = kernels.calcium_slopes(c, h, IP3, constants)
    dc_with_more_c, dh_with_more_c = kernels.calcium_slopes(c + _SMALL_PUSH, h, IP3, constants)
    dc_with_more_h, dh_with_more_h = kernels.calcium_slopes(c, h + _SMALL_PUSH, IP3, constants)

    c_on_c = dc_with_more_c - dc_at_rest
    c_on_h = dh_with_more_c - dh_at_rest
    h_on_c = dc_with_more_h - dc_at_rest
    h_on_h = dh_with_more_h - dh_at_rest
    trace = c_on_c + h_on_h
    determinant = c_on_c * h_on_h - h_on_c * c_on_h
    return trace <= 0 and determinant >= 0
