"""Several trains, stored end to end, from whatever holds them."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized, ValuesView
from typing import Any, overload

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array, Indices
from astrolib._kernels import kernel
from astrolib._units import is_list, packages_of

_MAX_YIELDED = 1_000_000


class Trains(Sequence[Array]):
    """Several trains, read like a list of arrays and stored end to end so that they simulate quickly."""

    def __init__(self, flat: Array, starts: Indices) -> None:
        self._flat, self._starts = flat, starts

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> "Trains": ...
    def __getitem__(self, index: int | slice) -> "Array | Trains":
        if isinstance(index, slice):
            return pack("trains", [self[k] for k in range(len(self))[index]])
        # A copy, so that no edit can undo the checks that the trains have passed.
        return self._flat[self._span(index)].copy()

    def __repr__(self) -> str:
        return f"<{len(self)} trains, {len(self._flat)} events in all>"

    def _span(self, index: int) -> slice:
        if not -len(self) <= index < len(self):
            raise IndexError(f"index must pick one of {len(self)} trials; got {index}.")
        k = index % len(self)
        return slice(self._starts[k], self._starts[k + 1])

    def _block(self, first: int, stop: int) -> tuple[slice, Indices]:
        """Where a range of trains lies in the whole, and where each of them starts within that."""
        starts = self._starts[first : stop + 1]
        return slice(starts[0], starts[-1]), starts - starts[0]


def pack(name: str, trains: Any, labels: Sequence[Hashable] | None = None) -> Trains:
    """Check each train of a list, and store them end to end. An error names the train by its label or its place."""

    def checked(k: int) -> Array:
        return check.times(f"{name}[{k if labels is None else labels[k]!r}]", trains[k])

    ready = [type(train) is np.ndarray and train.ndim == 1 and train.dtype.char == "d" for train in trains]
    if not all(ready):
        check.affordable(name, sum(map(_size, trains)))
        trains = [trains[k] if is_ready else checked(k) for k, is_ready in enumerate(ready)]
    starts = np.zeros(len(trains) + 1, dtype=np.int64)
    np.cumsum(np.fromiter(map(len, trains), np.int64), out=starts[1:])
    check.affordable(name, starts[-1])
    flat = np.concatenate([np.empty(0), *trains])
    if (k := _first_faulty(flat, starts)) >= 0:
        checked(k)
    return Trains(flat, starts)


@kernel
def _first_faulty(flat: Array, starts: Indices) -> int:
    """The first train that is not finite and sorted, or −1. This is far quicker than a ``check.times`` for each."""
    for k in range(len(starts) - 1):
        train, faults = flat[starts[k] : starts[k + 1]], 0
        for i in range(len(train) - 1):
            faults += not train[i] <= train[i + 1]
        if len(train) > 0 and (faults > 0 or not (math.isfinite(train[0]) and math.isfinite(train[-1]))):
            return k
    return -1


def repeat(name: str, train: Any, n: int) -> Trains:
    """The same train in each of ``n`` trials."""
    train = check.times(name, train)
    check.affordable(name, n * len(train))
    return Trains(np.tile(train, n), len(train) * np.arange(n + 1, dtype=np.int64))


def pack_if_several(name: str, value: Any, labels: Sequence[Hashable] | None = None) -> Any:
    """Several trains as ``Trains``, those of a dict in the order of ``labels``. A single train is left unchecked."""
    if (type(value) is np.ndarray and value.ndim == 1 and value.dtype != object) or type(value) is Trains:
        return value
    if isinstance(value, Mapping):
        return pack(name, listed(name, value, labels), labels)
    if hasattr(value, "spiketrains") and "neo" in packages_of(value):
        return pack(name, list(value.spiketrains))
    value = listed(name, value, labels)
    return pack(name, list(value)) if holds_several(value) else value


def holds_several(value: Any) -> bool:
    """Whether this is a list of trains, or an array with one in each row. A single column is one train."""
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return value.shape[1] != 1 or (value.dtype == object and holds_several(value[:, 0]))
    if not is_list(value) or len(value) == 0:
        return False
    first = next(iter(value))
    return first.ndim > 0 if hasattr(first, "ndim") else isinstance(first, Sized) and not isinstance(first, str)


def listed(name: str, value: Any, labels: Sequence[Hashable] | None) -> Any:
    """What a dict, a dict's values or a generator holds, as a list. Anything else is left as it is."""
    if isinstance(value, Mapping):
        if labels is not None and set(value) != set(labels):
            raise ValueError(f"{name} must have the keys {list(labels)!r:.80}; got {list(value)!r:.80}.")
        return [value[label] for label in labels or value]
    if not isinstance(value, (Iterator, ValuesView)):
        return value
    items, events = [], 0
    for item in value:  # it may never end
        items.append(item)
        events += _size(item)
        check.affordable(name, events)
        if len(items) > _MAX_YIELDED:
            raise ValueError(f"{name} may yield at most {_MAX_YIELDED:,} items; got more. Pass a list or an array.")
    return items


def _size(train: Any) -> int:
    return len(train) if hasattr(train, "__len__") and getattr(train, "ndim", None) != 0 else 1
