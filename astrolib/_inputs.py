"""Sort the arguments of ``simulate`` into trials. An argument is shared by all trials, or has an entry for each."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, ValuesView
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._packing import Trains, listed, pack_if_several, repeat
from astrolib._parameters import Astrocyte, Synapse
from astrolib._units import is_list


class _HoldsArray(Protocol):
    def __array__(self) -> Any: ...


# These names are for type checkers. A Train is anything that holds one train's times, and Several holds a train for
# each trial. Once they have been checked and put end to end, several trains are a ``Trains``.
Train: TypeAlias = float | Sequence[float] | Iterator[float] | _HoldsArray
Several: TypeAlias = Sequence[Sequence[float] | _HoldsArray] | Iterator[Train] | ValuesView[Train] | Mapping[Any, Train]
Synapses: TypeAlias = Sequence[Synapse] | Iterator[Synapse] | ValuesView[Synapse] | Mapping[Any, Synapse]


class SingleTrial(NamedTuple):
    """The arguments of one trial. A generator has been read into a list, but the times are still to be checked."""

    synapse: Synapse
    spikes: Any
    releases: Any


class Batch(NamedTuple):
    """The checked arguments of several trials."""

    synapse: Synapse | list[Synapse]  # one for all trials, or one for each
    spikes: Trains  # always a train for each trial
    releases: Array | Trains  # one train for all trials, or one for each
    labels: tuple[Hashable, ...]  # the trials' keys, if an argument was a dict


def sort_into_trials(synapse: Any, spikes: Any, releases: Any) -> SingleTrial | Batch:
    """A ``Batch`` if any of the arguments has an entry for each trial, and otherwise a ``SingleTrial``."""
    labels = _keys_of_first_dict(spikes, synapse, releases)
    _refuse_column("releases", releases)
    synapse = _one_or_a_list(synapse, labels)
    spikes = pack_if_several("spikes", spikes, labels)
    releases = pack_if_several("releases", releases, labels)

    n_trials = _count_trials(synapse, spikes, releases)
    if n_trials is None:
        return SingleTrial(synapse, spikes, releases)

    if not isinstance(spikes, Trains):
        _refuse_column("spikes", spikes)
        spikes = repeat("spikes", spikes, n_trials)
    if not isinstance(releases, Trains):
        releases = check.times("releases", releases)
    return Batch(synapse, spikes, releases, labels)


def check_astrocyte(astrocyte: Astrocyte | None, releases: Array) -> None:
    """Refuse releases that have no astrocyte to make them, since they would be ignored without a word."""
    if astrocyte is not None:
        check.instance("astrocyte", astrocyte, Astrocyte)
    elif len(releases) > 0:
        raise ValueError("releases need an astrocyte, such as astrocyte=Astrocyte(alpha=0); got astrocyte=None.")


def _keys_of_first_dict(*arguments: Any) -> tuple[Hashable, ...]:
    for argument in arguments:
        if isinstance(argument, Mapping):
            return tuple(argument)
    return ()


def _one_or_a_list(synapse: Any, labels: tuple[Hashable, ...]) -> Synapse | list[Synapse]:
    if isinstance(synapse, Synapse):
        return synapse
    given = listed("synapse", synapse, labels)
    if is_list(given) and all(isinstance(item, Synapse) for item in given):
        return list(given)
    raise TypeError(f"synapse must be an astrolib Synapse, or a list of them; got {given!r:.80}.")


def _count_trials(synapse: Any, spikes: Any, releases: Any) -> int | None:
    """The number of entries in the arguments that vary from trial to trial, or None if none of them does."""
    counts = {}
    if type(spikes) is Trains:
        counts["spikes"] = len(spikes)
    if type(releases) is Trains:
        counts["releases"] = len(releases)
    if isinstance(synapse, list):
        counts["synapse"] = len(synapse)

    if len(set(counts.values())) > 1:
        names = " and ".join(counts)
        found = " and ".join(f"{count} in {name}" for name, count in counts.items())
        raise ValueError(f"{names} must have the same number of trials; got {found}.")
    return max(counts.values(), default=None)


def _refuse_column(name: str, value: Any) -> None:
    """A column of times is ambiguous here. It could be one train for all the trials, or one time for each trial."""
    if isinstance(value, np.ndarray) and value.shape[1:] == (1,) and len(value) > 1:
        raise ValueError(
            f"{name} must not be a column; got the shape {value.shape}. "
            f"Write {name}.ravel() for the same times in every trial, or list({name}) for one in each."
        )
