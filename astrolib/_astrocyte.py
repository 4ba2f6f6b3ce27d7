"""From an astrocyte's release times to glutamate, active receptors and the synapse's U0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Array, Indices
from astrolib._kernels import AstrocyteConstants, Pulses
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Arrays, shaped_like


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


def receptor_activation(astrocyte: Astrocyte, releases: ArrayLike, t: ArrayLike) -> Array:
    """Γ, the fraction of presynaptic receptors that are active (equation 6).

    Args:
        astrocyte: The `Astrocyte`, which starts from rest.
        releases: The sorted times at which it releases glutamate, in s.
        t: The times at which Γ is wanted, in s. They may have any order and shape.

    Returns:
        An array of Γ with the shape of ``t``, or a number if ``t`` is one.

    >>> receptor_activation(Astrocyte(alpha=0), releases=[10], t=[10, 11]).round(4)
    array([0.    , 0.8508])
    """
    times = check.numbers("t", t, "s")
    release_times = check.times("releases", releases)
    Gamma = Gamma_in_one_trial(astrocyte, release_times, np.ravel(times))
    return shaped_like(times, Gamma)


def astrocyte_trace(astrocyte: Astrocyte, releases: ArrayLike, t: ArrayLike) -> AstrocyteTrace:
    """The astrocyte's pool, its glutamate and the active receptors, between the releases as well as at them.

    Args:
        astrocyte: The `Astrocyte`, which starts from rest.
        releases: The sorted times at which it releases glutamate, in s.
        t: The sorted times to report, in s. Most of a pulse of glutamate is gone in 50 ms, so include the release times
            to catch its peak.

    Returns:
        An `AstrocyteTrace`, with x_A, G_A and Γ at each time in ``t``.

    >>> astrocyte_trace(Astrocyte(alpha=0), releases=[10], t=[9, 10]).G_A
    array([ 0., 78.])
    """
    times = check.times("t", t)
    release_times = check.times("releases", releases)
    constants = astrocyte_constants(astrocyte)
    pulses = run_releases(constants, release_times, one_trial(release_times))

    x_A = np.empty(len(times))
    G_A = np.empty(len(times))
    kernels.sample_astrocyte(times, release_times, pulses.x_A, pulses.G_A, constants, x_A, G_A)
    Gamma = sample_Gamma(constants, pulses, times, one_trial(times))
    return AstrocyteTrace(times, x_A, G_A, Gamma)


def basal_release(synapse: Synapse, astrocyte: Astrocyte, Gamma: ArrayLike) -> Array:
    """U0(Γ) = (1 − Γ)·U0* + α·Γ, the basal release probability under the astrocyte (equation 5).

    Args:
        synapse: The `Synapse`, whose own ``U0`` is U0*.
        astrocyte: The `Astrocyte`, which gives α.
        Gamma: The fraction of receptors that are active: a number in [0, 1], or an array of them.

    Returns:
        An array of U0 with the shape of ``Gamma``, or a number if ``Gamma`` is one.

    >>> basal_release(Synapse(0.5, 2, 3.33), Astrocyte(alpha=1), [0, 0.5, 1])
    array([0.5 , 0.75, 1.  ])
    """
    check.instance("synapse", synapse, Synapse)
    check.instance("astrocyte", astrocyte, Astrocyte)
    active = check.fractions("Gamma", Gamma)
    U0 = np.empty(np.size(active))
    kernels.modulate(np.ravel(active), synapse.U0, astrocyte.alpha, U0)
    return shaped_like(active, U0)


def Gamma_in_one_trial(astrocyte: Astrocyte, releases: Array, t: Array) -> Array:
    """Γ at the times ``t``. Both arrays are flat, and have been checked."""
    constants = astrocyte_constants(astrocyte)
    pulses = run_releases(constants, releases, one_trial(releases))
    return sample_Gamma(constants, pulses, t, one_trial(t))


def astrocyte_constants(astrocyte: Astrocyte) -> AstrocyteConstants:
    """The astrocyte in the form that the kernels take."""
    check.instance("astrocyte", astrocyte, Astrocyte)
    return AstrocyteConstants(
        alpha=astrocyte.alpha,
        U_A=astrocyte.U_A,
        Omega_A=astrocyte.Omega_A,
        beta=astrocyte.beta,
        Omega_c=astrocyte.Omega_c,
        O_G=astrocyte.O_G,
        Omega_G=astrocyte.Omega_G,
    )


def run_releases(astrocyte: AstrocyteConstants, releases: Array, starts: Indices) -> Pulses:
    """Take an astrocyte from rest through its releases, in each of the trials that ``starts`` marks out."""
    n = len(releases)
    pulses = Pulses(
        starts=starts,
        t=releases,
        x_A=np.empty(n),
        G_A=np.empty(n),
        dose=np.empty(n),
        constant=np.empty(n),
        length=np.empty(n),
        Gamma_at_end=np.empty(n),
    )
    kernels.run_astrocyte(astrocyte, pulses)
    return pulses


def sample_Gamma(astrocyte: AstrocyteConstants, pulses: Pulses, t: Array, starts: Indices) -> Array:
    """Γ at the times ``t``, in which ``starts`` marks out as many trials as ``pulses`` has."""
    scratch = np.empty(len(t))
    Gamma = np.empty(len(t))
    kernels.sample_receptors(t, starts, pulses, astrocyte, scratch, Gamma)
    return Gamma


def one_trial(times: Array) -> Indices:
    """The ``starts`` that make a single trial of all these times."""
    return np.array([0, len(times)])
