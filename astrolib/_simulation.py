"""Drive a synapse with spikes, with or without an astrocyte."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._astrocyte import basal_release, fill_Gamma, receptor_activation, run_releases, whole
from astrolib._checks import Array
from astrolib._packing import Trains, listed, pack_if_several, repeat
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Arrays, Response, Trials
from astrolib._threads import in_blocks
from astrolib._units import is_list


class _HoldsArray(Protocol):
    def __array__(self) -> Any: ...


Train: TypeAlias = float | Sequence[float] | Iterator[float] | _HoldsArray
Several: TypeAlias = Sequence[Sequence[float] | _HoldsArray] | Iterator[Train] | ValuesView[Train] | Mapping[Any, Train]
Synapses: TypeAlias = Sequence[Synapse] | Iterator[Synapse] | ValuesView[Synapse] | Mapping[Any, Synapse]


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

    Each of ``synapse``, ``spikes`` and ``releases`` is either the same in every trial, or has an entry for
    each: in a list, a generator or a dict. Dicts are matched by their keys.

    Args:
        synapse (Synapse, or several): Its parameters.
        spikes (array_like, or several): Sorted spike times in s, at most 50 million in all. An array has a train in
            each row, unless it is a single column. neo's ``SpikeTrain`` and pynapple's ``Ts`` or ``Tsd`` are one train,
            and a ``Segment`` or a ``TsGroup`` is several.
        releases (array_like, or several): Sorted times at which the astrocyte releases glutamate, in s.

    Returns:
        ``Trials`` if any argument has an entry for each trial.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> simulate(synapse, [0, 0.1]).RR.round(3)
    array([0.5  , 0.401])
    >>> simulate(synapse, [11], Astrocyte(alpha=0), releases=[[], [10]]).RR.round(3)
    array([0.5  , 0.075])
    """
    labels = next((tuple(given) for given in (spikes, synapse, releases) if isinstance(given, Mapping)), ())
    _refuse_column("releases", releases)
    synapse = synapse if isinstance(synapse, Synapse) else _several_synapses(listed("synapse", synapse, labels))
    spikes, releases = pack_if_several("spikes", spikes, labels), pack_if_several("releases", releases, labels)
    counts = {name: len(value) for name, value in (("spikes", spikes), ("releases", releases)) if type(value) is Trains}
    if isinstance(synapse, list):
        counts["synapse"] = len(synapse)
    if not counts:
        return simulate_one(synapse, spikes, astrocyte, releases)
    if len(set(counts.values())) > 1:
        found = " and ".join(f"{count} in {name}" for name, count in counts.items())
        raise ValueError(f"{' and '.join(counts)} must have the same number of trials; got {found}.")
    _refuse_column("spikes", spikes)
    trains = spikes if isinstance(spikes, Trains) else repeat("spikes", spikes, max(counts.values()))
    releases = releases if isinstance(releases, Trains) else check.times("releases", releases)
    return _simulate_trials(synapse, trains, astrocyte, releases, labels)


def simulate_one(
    synapse: Synapse, spikes: ArrayLike, astrocyte: Astrocyte | None = None, releases: ArrayLike = ()
) -> Response:
    """``simulate`` for a single trial. This is the part that an explorer runs in the browser."""
    s = check.instance("synapse", synapse, Synapse)
    out, times = _blank(check.times("spikes", spikes)), check.times("releases", releases)
    _check_astrocyte(astrocyte, times)
    if astrocyte is None:
        out.U0.fill(s.U0)
    else:
        fill_Gamma(astrocyte, run_releases(astrocyte, times, whole(times)), out.t, whole(out.t), out.U0)
        kernels.modulate(out.U0, s.U0, astrocyte.alpha)
    kernels.respond(out.t, out.U0, s.Omega_d, s.Omega_f, out.u, out.x, out.RR)
    return out


def synapse_trace(
    synapse: Synapse, spikes: ArrayLike, t: ArrayLike, astrocyte: Astrocyte | None = None, releases: ArrayLike = ()
) -> SynapseTrace:
    """u, x and U0 at the sorted times ``t``, between the spikes of one train as well as at them.

    >>> synapse = Synapse(U0=0.5, Omega_d=2, Omega_f=3.33)
    >>> synapse_trace(synapse, spikes=[1], t=[0, 1, 1.5]).x.round(3)
    array([1.   , 0.5  , 0.816])
    """
    times = check.times("t", t)
    at_spikes = simulate_one(synapse, spikes, astrocyte, releases)
    u, x, U0 = np.empty(len(times)), np.empty(len(times)), np.full(len(times), synapse.U0)
    x_after = at_spikes.x - at_spikes.RR
    kernels.sample_pool(times, at_spikes.t, x_after, at_spikes.u, synapse.Omega_d, synapse.Omega_f, x, u)
    if astrocyte is not None:
        U0 = basal_release(synapse, astrocyte, receptor_activation(astrocyte, releases, times))
    return SynapseTrace(times, u, x, U0)


def _several_synapses(given: Any) -> list[Synapse]:
    if is_list(given) and all(isinstance(item, Synapse) for item in given):
        return list(given)
    raise TypeError(f"synapse must be an astrolib Synapse, or a list of them; got {given!r:.80}.")


def _refuse_column(name: str, value: Any) -> None:
    """Where other arguments make the trials, a column could be one train or one time for each."""
    if isinstance(value, np.ndarray) and value.shape[1:] == (1,) and len(value) > 1:
        raise ValueError(
            f"{name} must not be a column; got the shape {value.shape}. "
            f"Write {name}.ravel() for the same times in every trial, or list({name}) for one in each."
        )


def _check_astrocyte(astrocyte: Astrocyte | None, releases: Array) -> None:
    if astrocyte is not None:
        check.instance("astrocyte", astrocyte, Astrocyte)
    elif len(releases) > 0:
        raise ValueError("releases need an astrocyte, such as astrocyte=Astrocyte(alpha=0); got astrocyte=None.")


def _blank(t: Array) -> Response:
    n = len(t)
    store = np.empty(4 * n)  # one large block is quicker to get from the system than four
    return Response(t, store[:n], store[n : 2 * n], store[2 * n : 3 * n], store[3 * n :])


def _simulate_trials(
    synapse: Synapse | list[Synapse],
    trains: Trains,
    astrocyte: Astrocyte | None,
    releases: Array | Trains,
    labels: tuple[Hashable, ...],
) -> Trials:
    _check_astrocyte(astrocyte, releases._flat if isinstance(releases, Trains) else releases)
    each = synapse if isinstance(synapse, list) else [synapse]
    parameters = np.empty((3, len(trains)))
    parameters[:] = [[s.U0 for s in each], [s.Omega_d for s in each], [s.Omega_f for s in each]]
    out, shared = _blank(trains._flat), None
    if astrocyte is not None and not isinstance(releases, Trains):
        shared = run_releases(astrocyte, releases, whole(releases))

    def run(first: int, stop: int) -> None:
        span, starts = trains._block(first, stop)
        t, U0 = out.t[span], out.U0[span]
        if astrocyte is None:
            U0.fill(0.0)
        elif isinstance(releases, Trains):
            own, own_starts = releases._block(first, stop)
            fill_Gamma(astrocyte, run_releases(astrocyte, releases._flat[own], own_starts), t, starts, U0)
        elif shared is not None:
            fill_Gamma(astrocyte, shared, t, whole(t), U0)
        alpha = 0.0 if astrocyte is None else astrocyte.alpha
        U0_star, Omega_d, Omega_f = parameters[:, first:stop]
        kernels.respond_each(t, starts, U0_star, Omega_d, Omega_f, alpha, U0, out.u[span], out.x[span], out.RR[span])

    in_blocks(run, trains._starts + releases._starts if isinstance(releases, Trains) else trains._starts)
    return Trials(trains, out, labels)
