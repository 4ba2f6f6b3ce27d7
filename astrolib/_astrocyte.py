"""From an astrocyte's release times to glutamate, active receptors and the synapse's U0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Array, Indices
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Arrays


@dataclass(frozen=True, eq=False, repr=False)
class AstrocyteTrace(Arrays):
    """The astrocyte's variables, with one value for each time. At a release they are those just after it.

    Attributes:
        t: Times, in s.
        x_A: Fraction of the pool that is available.
        G_A: Glutamate outside the synapse, in µM.
        Gamma: Fraction of presynaptic receptors that are active.
    """

    t: Array
    x_A: Array
    G_A: Array
    Gamma: Array


@dataclass(frozen=True, eq=False)
class Pulses:
    """What each release leaves behind. The state at any time follows from the latest one."""

    releases: Array
    starts: Indices
    x_A: Array
    G_A: Array
    dose: Array
    constant: Array
    length: Array
    settled: Array


def whole(times: Array) -> Indices:
    """The ``starts`` that make one trial of all these times."""
    return np.array([0, len(times)])


def run_releases(astrocyte: Astrocyte, releases: Array, starts: Indices) -> Pulses:
    """Take an astrocyte from rest through its releases, in each of the trials that ``starts`` marks out."""
    a, n = check.instance("astrocyte", astrocyte, Astrocyte), len(releases)
    x_A, G_A, constant, length, settled = np.empty(n), np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    kernels.run_astrocyte(
        releases, starts, a.U_A, a.Omega_A, a.beta, a.Omega_c, a.O_G, a.Omega_G, x_A, G_A, constant, length, settled
    )
    return Pulses(releases, starts, x_A, G_A, a.O_G * G_A / a.Omega_c, constant, length, settled)


def fill_Gamma(astrocyte: Astrocyte, pulses: Pulses, t: Array, starts: Indices, out: Array) -> None:
    """Write Γ at the times ``t`` into ``out``. ``starts`` marks out the same trials as in ``pulses``."""
    p, a, ages = pulses, astrocyte, np.empty(len(t))
    kernels.sample_receptors(
        t, starts, p.releases, p.starts, p.dose, p.constant, p.length, p.settled, a.Omega_c, a.Omega_G, ages, out
    )


def receptor_activation(astrocyte: Astrocyte, releases: ArrayLike, t: ArrayLike) -> Array:
    """Γ, the fraction of active presynaptic receptors (equation 6), at times ``t`` of any order and shape.

    >>> receptor_activation(Astrocyte(alpha=0), releases=[10], t=[10, 11]).round(4)
    array([0.    , 0.8508])
    """
    times, events = check.numbers("t", t, "s"), check.times("releases", releases)
    flat = np.ravel(times)
    Gamma = np.empty(len(flat))
    fill_Gamma(astrocyte, run_releases(astrocyte, events, whole(events)), flat, whole(flat), Gamma)
    return np.reshape(Gamma, np.shape(times))[()]


def astrocyte_trace(astrocyte: Astrocyte, releases: ArrayLike, t: ArrayLike) -> AstrocyteTrace:
    """The pool, the glutamate and the receptors at the sorted times ``t``.

    A glutamate pulse lasts some 50 ms: include the release times in ``t`` to catch its peak.

    >>> astrocyte_trace(Astrocyte(alpha=0), releases=[10], t=[9, 10]).G_A
    array([ 0., 78.])
    """
    times, events = check.times("t", t), check.times("releases", releases)
    pulses = run_releases(astrocyte, events, whole(events))
    x_A, G_A, Gamma = np.empty(len(times)), np.empty(len(times)), np.empty(len(times))
    kernels.sample_pool(times, pulses.releases, pulses.x_A, pulses.G_A, astrocyte.Omega_A, astrocyte.Omega_c, x_A, G_A)
    fill_Gamma(astrocyte, pulses, times, whole(times), Gamma)
    return AstrocyteTrace(times, x_A, G_A, Gamma)


def basal_release(synapse: Synapse, astrocyte: Astrocyte, Gamma: ArrayLike) -> Array:
    """U0(Γ) = (1 − Γ)·U0* + α·Γ, the basal release probability under the astrocyte (equation 5).

    >>> basal_release(Synapse(0.5, 2, 3.33), Astrocyte(alpha=1), [0, 0.5, 1])
    array([0.5 , 0.75, 1.  ])
    """
    check.instance("synapse", synapse, Synapse)
    check.instance("astrocyte", astrocyte, Astrocyte)
    active = check.fractions("Gamma", Gamma)
    U0 = np.array(np.ravel(active))
    kernels.modulate(U0, synapse.U0, astrocyte.alpha)
    return np.reshape(U0, np.shape(active))[()]
