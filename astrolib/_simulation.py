"""Drive a synapse with spikes, with or without an astrocyte."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._astrocyte import Gamma_in_one_trial, basal_release, receptor_activation
from astrolib._checks import Array
from astrolib._inputs import Batch, Several, Synapses, Train, check_astrocyte, sort_into_trials
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Arrays, Response, Trials, blank_response
from astrolib._trials import simulate_trials


# The four overloads run nothing. They tell a type checker which arguments give a Response, and which give Trials.
@overload
def simulate(  # type: ignore[overload-overlap]
    synapse: Synapse, spikes: Train, astrocyte: Astrocyte | None = None, releases: Train = ()
) -> Response: ...
@overload
def simulate(
    synapse: Synapse, spikes: Several, astrocyte: Astrocyte | None = None, releases: Train | Several = ()
) -> Trials: ...
@overload
def simulate(
    synapse: Synapses, spikes: Train | Several, astrocyte: Astrocyte | None = None, releases: Train | Several = ()
) -> Trials: ...
@overload
def simulate(synapse: Synapse, spikes: Train, astrocyte: Astrocyte | None, releases: Several) -> Trials: ...
def simulate(synapse: Any, spikes: Any, astrocyte: Astrocyte | None = None, releases: Any = ()) -> Response | Trials:
    """Simulate a synapse from rest, event by event, with no time grid.

    One call can run many trials. Each of ``synapse``, ``spikes`` and ``releases`` is either the same in every trial, or
    has an entry for each trial, in a list, a generator or a dict. Dicts are matched by their keys.

    Args:
        synapse: A `Synapse`, or one for each trial.
        spikes: Sorted spike times in s, or a train of them for each trial, and at most 50 million spikes in all. A
            two-dimensional array has a train in each row. A single column is one train, but is refused if another
            argument has several trials, since it could then mean one spike in each. neo's ``SpikeTrain`` and
            pynapple's ``Ts`` or ``Tsd`` are one train, and a ``Segment`` or a ``TsGroup`` is several.
        astrocyte: The `Astrocyte` whose releases change the synapse's U0. Every trial has the same one. By default
            there is none, and U0 keeps the synapse's own value.
        releases: The sorted times at which the astrocyte releases glutamate, in s, or a train of them for each trial.

    Returns:
        A `Response`, with u, x, U0 and the released resources RR at each spike. If any argument has an entry for each
        trial, the result is `Trials`, which holds a `Response` for each.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> simulate(synapse, [0, 0.1]).RR.round(3)
    array([0.5  , 0.401])

    One spike, a second after the astrocyte has released:

    >>> astrocyte = Astrocyte(alpha=0)
    >>> simulate(synapse, [11], astrocyte, releases=[10]).RR.round(3)
    array([0.075])

    The same spike in two trials, without the release and with it. ``RR`` lists one trial after the other.

    >>> simulate(synapse, [11], astrocyte, releases=[[], [10]]).RR.round(3)
    array([0.5  , 0.075])
    """
    trials = sort_into_trials(synapse, spikes, releases)
    if isinstance(trials, Batch):
        return simulate_trials(trials, astrocyte)
    return simulate_one(trials.synapse, trials.spikes, astrocyte, trials.releases)


def simulate_one(
    synapse: Synapse, spikes: ArrayLike, astrocyte: Astrocyte | None = None, releases: ArrayLike = ()
) -> Response:
    """``simulate`` for a single trial. This is the part that an explorer runs in the browser."""
    check.instance("synapse", synapse, Synapse)
    t = check.times("spikes", spikes)
    release_times = check.times("releases", releases)
    check_astrocyte(astrocyte, release_times)
    response = blank_response(t)

    if astrocyte is None:
        response.U0.fill(synapse.U0)
    else:
        # 1. The astrocyte's releases decide how many receptors are active at each spike.
        Gamma = Gamma_in_one_trial(astrocyte, release_times, t)
        # 2. Those receptors set the basal release probability that the spike finds.
        kernels.modulate(Gamma, synapse.U0, astrocyte.alpha, response.U0)
    # 3. The synapse responds to one spike after another.
    kernels.respond(t, response.U0, synapse.Omega_d, synapse.Omega_f, response.u, response.x, response.RR)
    return response


@dataclass(frozen=True, eq=False, repr=False)
class SynapseTrace(Arrays):
    """The synapse's variables, with one value for each time. At a spike they are those just after it.

    Attributes:
        t: Times, in s.
        u: Release probability.
        x: Available resources.
        U0: Basal release probability.
    """

    t: Array
    u: Array
    x: Array
    U0: Array


def synapse_trace(
    synapse: Synapse, spikes: ArrayLike, t: ArrayLike, astrocyte: Astrocyte | None = None, releases: ArrayLike = ()
) -> SynapseTrace:
    """The synapse's variables between the spikes of one train, as well as at them.

    Args:
        synapse: The `Synapse`, which starts from rest.
        spikes: One train of sorted spike times, in s.
        t: The sorted times to report, in s.
        astrocyte: The `Astrocyte` whose releases change the synapse's U0. By default there is none.
        releases: The sorted times at which the astrocyte releases glutamate, in s.

    Returns:
        A `SynapseTrace`, with u, x and U0 at each time in ``t``.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> synapse_trace(synapse, spikes=[1], t=[0, 1, 1.5]).x.round(3)
    array([1.   , 0.5  , 0.816])
    """
    times = check.times("t", t)
    response = simulate_one(synapse, spikes, astrocyte, releases)

    x_after = response.x - response.RR  # a Response has x just before each spike, but u just after it
    u = np.empty(len(times))
    x = np.empty(len(times))
    kernels.sample_synapse(times, response.t, response.u, x_after, synapse.Omega_d, synapse.Omega_f, u, x)

    if astrocyte is None:
        U0 = np.full(len(times), synapse.U0)
    else:
        Gamma = receptor_activation(astrocyte, releases, times)
        U0 = basal_release(synapse, astrocyte, Gamma)
    return SynapseTrace(times, u, x, U0)
