"""Take several trains from whatever holds them, and store them end to end."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized, ValuesView
from typing import Any, overload

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array, Indices
from astrolib._compile import kernel
from astrolib._units import is_list, packages_of

# A generator may never end. Reading this many items takes about a second, so an endless one is refused quickly.
_MAX_YIELDED = 1_000_000


class Trains(Sequence[Array]):
    """Several trains, read like a list of arrays and stored end to end so that they simulate quickly.

    Train k is ``_flat[_starts[k]:_starts[k + 1]]``. Both arrays are private to the library, because ``poisson_trains``
    hands this object to users, and the kernels rely on the checks that the arrays have passed.
    """

    def __init__(self, flat: Array, starts: Indices) -> None:
        self._flat = flat
        self._starts = starts

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> "Trains": ...
    def __getitem__(self, index: int | slice) -> "Array | Trains":
        if isinstance(index, slice):
            chosen = range(len(self))[index]
            return pack("trains", [self[k] for k in chosen])
        # A copy, so that no edit can undo the checks that the trains have passed.
        return self._flat[self._span(index)].copy()

    def __repr__(self) -> str:
        return f"<{len(self)} trains, {len(self._flat)} events in all>"

    def _span(self, index: int) -> slice:
        """Where one train lies in ``_flat``. A negative index counts from the end."""
        if not -len(self) <= index < len(self):
            raise IndexError(f"index must pick one of {len(self)} trials; got {index}.")
        k = index % len(self)
        return slice(self._starts[k], self._starts[k + 1])

    def _block(self, trains: slice) -> tuple[slice, Indices]:
        """Where a block of consecutive trains lies in ``_flat``, and where each of them starts within that block."""
        starts = self._starts[trains.start : trains.stop + 1]
        span = slice(starts[0], starts[-1])
        return span, starts - starts[0]


def starts_of(lengths: Indices) -> Indices:
    """Where each of several trains starts when they lie end to end, followed by where the last one ends."""
    starts = np.zeros(len(lengths) + 1, dtype=np.intp)
    starts[1:] = np.cumsum(lengths)
    return starts


def pack(name: str, trains: Any, labels: Sequence[Hashable] | None = None) -> Trains:
    """Check each train of a list, and store them end to end. An error names the train by its label or its place."""

    def checked(k: int) -> Array:
        label = k if labels is None else labels[k]
        return check.times(f"{name}[{label!r}]", trains[k])

    # A ``check.times`` for each of many short trains takes far longer than simulating them. So it is called only for
    # the trains that need converting, and the order of the others' times is checked afterwards, all at once.
    arrays = list(trains)
    to_convert = [k for k, train in enumerate(arrays) if not is_flat_array(train)]
    if to_convert:
        check.affordable(name, sum(map(_size, trains)))
    for k in to_convert:
        arrays[k] = checked(k)

    lengths = np.fromiter(map(len, arrays), np.intp)
    starts = starts_of(lengths)
    check.affordable(name, starts[-1])
    flat = np.concatenate([np.empty(0), *arrays])  # the empty array lets the list be empty too

    faulty = _first_faulty(flat, starts)
    if faulty >= 0:
        checked(faulty)  # raises the error that describes the fault
    return Trains(flat, starts)


def is_flat_array(value: Any) -> bool:
    """Whether this is a bare one-dimensional array of floats, which has no unit, mask or shape to convert."""
    return type(value) is np.ndarray and value.ndim == 1 and value.dtype == np.float64


@kernel
def _first_faulty(flat: Array, starts: Indices) -> int:
    """The number of the first train that is not finite and sorted, or −1 if there is none."""
    for k in range(len(starts) - 1):
        train = flat[starts[k] : starts[k + 1]]
        if len(train) == 0:
            continue
        out_of_order = 0
        for i in range(len(train) - 1):
            if not train[i] <= train[i + 1]:  # written so, it also catches a NaN
                out_of_order += 1
        # In a sorted train, only the ends can be infinite.
        ends_are_finite = math.isfinite(train[0]) and math.isfinite(train[len(train) - 1])
        if out_of_order > 0 or not ends_are_finite:
            return k
    return -1


def repeat(name: str, train: Any, n: int) -> Trains:
    """The same train in each of ``n`` trials."""
    times = check.times(name, train)
    check.affordable(name, n * len(times))
    lengths = np.full(n, len(times))
    return Trains(np.tile(times, n), starts_of(lengths))


def pack_if_several(name: str, value: Any, labels: Sequence[Hashable] | None = None) -> Any:
    """Several trains as ``Trains``, those of a dict in the order of ``labels``. A single train is left unchecked."""
    if type(value) is Trains or is_flat_array(value):
        return value
    if isinstance(value, Mapping):
        return pack(name, listed(name, value, labels), labels)
    if hasattr(value, "spiketrains") and "neo" in packages_of(value):  # a Segment
        return pack(name, list(value.spiketrains))
    value = listed(name, value, labels)
    if holds_several(value):
        return pack(name, list(value))
    return value


def holds_several(value: Any) -> bool:
    """Whether this is a list of trains, or an array with one in each row. A single column of numbers is one train."""
    if isinstance(value, np.ndarray) and value.ndim == 2:
        if value.shape[1] != 1:
            return True
        # A column may also hold a whole train in each cell, as MATLAB's cell arrays do.
        return value.dtype == object and holds_several(value[:, 0])
    if not is_list(value) or len(value) == 0:
        return False

    first = next(iter(value))
    if hasattr(first, "ndim"):  # an array, or a single number with a unit
        return first.ndim > 0
    return isinstance(first, Sized) and not isinstance(first, str)


def listed(name: str, value: Any, labels: Sequence[Hashable] | None) -> Any:
    """What a dict, a dict's values or a generator holds, as a list. Anything else is left as it is."""
    if isinstance(value, Mapping):
        if labels is not None and set(value) != set(labels):
            raise ValueError(f"{name} must have the keys {list(labels)!r:.80}; got {list(value)!r:.80}.")
        return [value[label] for label in labels or value]
    if isinstance(value, (Iterator, ValuesView)):
        return _read_within_limits(name, value)
    return value


def _read_within_limits(name: str, generator: Iterator[Any] | ValuesView[Any]) -> list[Any]:
    items = []
    n_events = 0
    for item in generator:
        items.append(item)
        n_events += _size(item)
        check.affordable(name, n_events)
        if len(items) > _MAX_YIELDED:
            raise ValueError(f"{name} may yield at most {_MAX_YIELDED:,} items; got more. Pass a list or an array.")
    return items


def _size(train: Any) -> int:
    """The number of events in an unchecked train. A single number is a train of one."""
    is_one_number = not hasattr(train, "__len__") or getattr(train, "ndim", None) == 0
    return 1 if is_one_number else len(train)
