"""A synapse that drives its own astrocyte."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._astrocyte import astrocyte_constants
from astrolib._checks import Array
from astrolib._kernels import Coupling, SynapseConstants
from astrolib._li_rinzel import LiRinzel, cell_constants, count_steps, rests_stably, time_step
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Arrays

# Calcium must follow IP3 as it relaxes, so one time constant of IP3 takes at least this many steps.
_STEPS_PER_TAU_IP3 = 10


@dataclass(frozen=True, eq=False, repr=False)
class LoopTrace(Arrays):
    """What an astrocyte does when a synapse drives it.

    Attributes:
        t: Times, in s.
        IP3: IP3 at each time, in µM. At a spike it has just jumped.
        calcium: Calcium, in µM.
        h: The gate of the IP3 receptors.
        releases: The times at which calcium rose through the threshold, in s.
    """

    t: Array
    IP3: Array
    calcium: Array
    h: Array
    releases: Array


def close_loop(
    synapse: Synapse,
    spikes: ArrayLike,
    astrocyte: Astrocyte,
    cell: LiRinzel,
    t: ArrayLike,
    *,
    delta: float,
    C_thr: float,
    IP3_rest: float = 0.16,
    tau_IP3: float = 7.142,
) -> LoopTrace:
    """Let a synapse raise its astrocyte's IP3, whose calcium then triggers the releases that change U0.

    Each spike adds delta·RR to IP3, which relaxes toward ``IP3_rest``. The astrocyte releases whenever
    calcium rises through ``C_thr``.

    Calcium is integrated as in `li_rinzel_trace`. Steps end at each spike, and a crossing is located
    within its step by bisection. A peak that stays above ``C_thr`` for less than a step can be missed.

    Args:
        synapse: The `Synapse`, which starts from rest.
        spikes: One train of sorted times, in s. None may precede ``t[0]``; those after ``t[-1]`` have no effect.
        astrocyte: The `Astrocyte`, which says what its releases do. With ``O_G=0`` it listens but has no effect, which
            opens the loop.
        cell: The `LiRinzel` parameters of the astrocyte's calcium. Calcium begins at its steady state under
            ``IP3_rest``, with a warning if that state is unstable.
        t: Sorted times to report, in s. The run goes from the first to the last, so two are enough.
        delta: The IP3 that a spike with RR = 1 would add, in µM.
        C_thr: The release threshold, in µM (not on the scale of 0 to 1 that `calcium_oscillation` uses).
        IP3_rest: The level to which IP3 returns, in µM.
        tau_IP3: The time constant with which it does so, in s. This default and the one above are those of the NEST
            simulator's ``astrocyte_lr_1994``.

    Returns:
        A `LoopTrace`, with IP3, calcium and h at each time in ``t``, and the times of the releases. Pass those releases
        to `simulate` to get the synapse's response.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> spikes = np.arange(0, 60, 0.2)
    >>> cell = LiRinzel(K_ER=0.051)
    >>> loop = close_loop(synapse, spikes, Astrocyte(alpha=0), cell, [0, 60], delta=0.05, C_thr=0.4)
    >>> loop.releases.round(1)
    array([ 9.8, 57.8])
    """
    check.instance("synapse", synapse, Synapse)
    check.instance("astrocyte", astrocyte, Astrocyte)
    train = check.times("spikes", spikes)
    times = check.times("t", t)
    if len(times) < 2:
        raise ValueError(f"t must hold at least the start and the end of the run, such as [0, 100]; got {t!r:.80}.")
    if len(train) > 0 and train[0] < times[0]:
        raise ValueError(f"spikes must not precede the start of the run, t[0] = {times[0]} s; got {train[0]}.")
    coupling = Coupling(
        delta=check.positive("delta", delta, "µM", zero=True),
        C_thr=check.positive("C_thr", C_thr, "µM"),
        IP3_rest=check.positive("IP3_rest", IP3_rest, "µM", zero=True),
        tau_IP3=check.positive("tau_IP3", tau_IP3, "s"),
    )
    check.instance("cell", cell, LiRinzel)

    step = min(time_step(cell), coupling.tau_IP3 / _STEPS_PER_TAU_IP3)
    # Calcium must fall between two releases, so there is at most one release in a step. Each spike can add a step.
    most_releases = count_steps(times, step) + len(train)
    if not rests_stably(cell, coupling.IP3_rest):
        warnings.warn(
            f"The cell's rest at IP3_rest = {coupling.IP3_rest:g} µM is unstable. The run starts balanced on it, and "
            "the least push sets calcium oscillating, with or without spikes. Lower IP3_rest for a cell that waits for "
            "the synapse.",
            stacklevel=2,
        )

    calcium = np.empty(len(times))
    h = np.empty(len(times))
    IP3 = np.empty(len(times))
    room_for_releases = np.empty(most_releases)
    n_releases = kernels.run_loop(
        t=times,
        spikes=train,
        synapse=SynapseConstants(U0_star=synapse.U0, Omega_d=synapse.Omega_d, Omega_f=synapse.Omega_f),
        astrocyte=astrocyte_constants(astrocyte),
        cell=cell_constants(cell),
        coupling=coupling,
        step=step,
        c_out=calcium,
        h_out=h,
        IP3_out=IP3,
        releases_out=room_for_releases,
    )
    releases = room_for_releases[:n_releases].copy()  # a copy lets the unused room go
    return LoopTrace(times, IP3, calcium, h, releases)
