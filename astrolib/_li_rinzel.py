"""An astrocyte's calcium, from the model of Li and Rinzel that the paper uses for its Figure S4."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Array
from astrolib._results import Arrays


@dataclass(frozen=True)
class LiRinzel:
    """A cell whose calcium c leaves a store through IP3 receptors, and is pumped back::

        dc/dt = (r_C·m³·h³ + r_L)·(C_T − (1 + c1)·c) − v_ER·c²/(c² + K_ER²)
        dh/dt = a2·(Q·(1 − h) − c·h)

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


def constants(p: LiRinzel) -> Array:
    """The cell as the kernels take it."""
    return np.array([p.r_C, p.r_L, p.C_T, p.c1, p.v_ER, p.K_ER, p.d1, p.d2, p.d3, p.d5, p.a2])


def time_step(p: LiRinzel) -> float:
    """Half of the shortest time constant that the cell can have in any state: 12 ms with the defaults."""
    flow = (p.r_C + p.r_L) * (1 + p.c1)
    opening = p.r_C * p.C_T * 3 / (16 * p.d5)  # m³ is steepest at c = d5
    pump = 0.65 * p.v_ER / p.K_ER
    inactivation = p.a2 * (p.d2 * max(1.0, p.d1 / p.d3) + p.C_T)
    return 0.5 / (flow + opening + pump + inactivation)


def rests_stably(cell: LiRinzel, IP3: float) -> bool:
    """Whether a small push away from the lowest steady state dies out, by the trace and determinant of its Jacobian."""
    values, push = constants(cell), 1e-7
    c, h = kernels.calcium_at_rest(IP3, values)
    dc, dh = kernels.calcium_slopes(c, h, IP3, values)
    dc_c, dh_c = kernels.calcium_slopes(c + push, h, IP3, values)
    dc_h, dh_h = kernels.calcium_slopes(c, h + push, IP3, values)
    return (dc_c - dc) + (dh_h - dh) <= 0 and (dc_c - dc) * (dh_h - dh) >= (dc_h - dc) * (dh_c - dh)


def count_steps(t: Array, step: float) -> int:
    """The most steps that a run through the times ``t`` can take. Too many are refused."""
    span = t[len(t) - 1] - t[0] if len(t) > 0 else 0.0
    if span > step * check.MAX_EVENTS:
        raise ValueError(
            f"t must span at most {step * check.MAX_EVENTS:.3g} s, which is {check.MAX_EVENTS:,} time steps "
            f"with these parameters; got {span:.3g} s."
        )
    return int(span / step) + len(t)


def li_rinzel_trace(cell: LiRinzel, IP3: float, t: ArrayLike, calcium: float = 0.073, h: float = 0.793) -> CalciumTrace:
    """Calcium under constant IP3, at the sorted times ``t``.

    The equations are solved by fourth-order Runge-Kutta steps, whose length follows from the cell's
    parameters, so ``t`` may be as sparse as you like. More than 50 million steps (a week) are refused.

    Args:
        IP3: In µM.
        t: Sorted times, in s.
        calcium: Calcium at ``t[0]``, in µM. By default, that of the default cell at rest under 0.16 µM of IP3.
        h: The gate at ``t[0]``, by default at the same rest.

    >>> trace = li_rinzel_trace(LiRinzel(), IP3=0.5, t=np.linspace(0, 200, 2001))
    >>> float(trace.calcium[1000:].max().round(2))
    0.44
    """
    check.instance("cell", cell, LiRinzel)
    level, times = check.positive("IP3", IP3, "µM", zero=True), check.times("t", t)
    c0, h0 = check.positive("calcium", calcium, "µM", zero=True), check.fraction("h", h, "a fraction", zero=True)
    if c0 > cell.C_T:
        raise ValueError(f"calcium cannot exceed the cell's total, C_T = {cell.C_T} µM; got {calcium}.")
    step = time_step(cell)
    count_steps(times, step)
    cs, hs = np.empty(len(times)), np.empty(len(times))
    kernels.run_calcium(times, c0, h0, level, step, constants(cell), cs, hs)
    return CalciumTrace(times, cs, hs)
