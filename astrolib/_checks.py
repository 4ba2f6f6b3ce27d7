"""Argument checks. Each takes the argument's name and value, and returns the value, ready to use.

A plain number is taken to be in the ``unit`` given here, and one that carries another is converted.
"""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from astrolib._units import plain, unit_of

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
_T = TypeVar("_T")

# A simulated spike takes 40 bytes, so this many take 2 GB.
MAX_EVENTS = 50_000_000

# A fraction in this range was probably meant as a percentage. One just over 1 is more likely a slip.
_LEAST_PERCENTAGE = 2
_GREATEST_PERCENTAGE = 100

# numpy's codes for the kinds of array that may hold numbers: floats, signed and unsigned integers, and Python objects.
_NUMERIC_KINDS = "fiuO"
# Measurements may also come as text, or as yes and no.
_MEASURED_KINDS = _NUMERIC_KINDS + "Ub"


def number(name: str, value: Any, unit: str = "") -> float:
    """A finite real number."""
    value = plain(name, value, unit)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]  # takes the number out of an array with no axes
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number; got {value!r:.80}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite; got {value}.")
    return float(value)


def positive(name: str, value: Any, unit: str = "", zero: bool = False) -> float:
    """A number above zero; ``zero`` admits zero too."""
    result = number(name, value, unit)
    if result < 0 or (result == 0 and not zero):
        expected = "zero or positive" if zero else "positive"
        in_unit = f" (in {unit})" if unit else ""
        raise ValueError(f"{name} must be {expected}{in_unit}; got {value}.")
    return result


def fraction(name: str, value: Any, meaning: str = "a probability", zero: bool = False) -> float:
    """A number in (0, 1]; ``zero`` admits zero too."""
    result = number(name, value)
    if not 0 <= result <= 1 or (result == 0 and not zero):
        allowed = "[0, 1]" if zero else "(0, 1]"
        message = f"{name} is {meaning} and must be in {allowed}; got {value}."
        if _LEAST_PERCENTAGE <= result <= _GREATEST_PERCENTAGE:
            message += f" For {result:g}%, write {result / 100:g}."
        raise ValueError(message)
    return result


def count(name: str, value: Any, least: int = 0) -> int:
    """A whole number, ``least`` or more."""
    value = plain(name, value, "")
    as_float = number(name, value)
    if as_float < least or not as_float.is_integer():
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value}.")
    return int(value)


def affordable(name: str, value: float) -> float:
    """A number of events that fits in memory."""
    if value > MAX_EVENTS:
        raise ValueError(
            f"{name} asks for {value:.3g} events; the limit is {MAX_EVENTS:,} (about 2 GB once simulated). "
            "Split the work into smaller calls."
        )
    return value


def generator(rng: Any) -> np.random.Generator:
    """A source of random numbers, from a seed."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number, 0 or more, or a numpy Generator; got {rng!r:.80}.") from None


def instance(name: str, value: Any, kind: type[_T]) -> _T:
    """An object of the given class."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be an astrolib {kind.__name__}; got {value!r:.80}.")
    return value


def numbers(name: str, value: Any, unit: str = "", gaps: bool = False) -> Array:
    """Finite numbers, of any shape.

    ``gaps`` is for measurements, in which a value may be missing. It admits NaN, and turns a masked entry into NaN.
    It also admits True and False, and numbers that are written as text.
    """
    affordable(name, _length(value))
    bare = plain(name, value, unit, gaps)
    array = _as_floats(bare, _MEASURED_KINDS if gaps else _NUMERIC_KINDS)
    if array is None or isinstance(value, Mapping | None):  # numpy would read None as NaN
        raise TypeError(f"{name} must hold numbers only; got {value!r:.80}.")

    allowed = ~np.isinf(array) if gaps else np.isfinite(array)
    if not allowed.all():
        index = int(np.argmin(allowed))
        raise ValueError(f"{name} must be finite; got {array.flat[index]} at position {index}.")
    return array


def _length(value: Any) -> int:
    """How many numbers a value holds, as far as can be told before it is converted."""
    if isinstance(value, np.ndarray):
        return value.size
    try:
        return len(value)
    except TypeError:  # a single number has no length
        return 1


def _as_floats(value: Any, kinds: str) -> Array | None:
    """The value as an array of floats, or None if it is not one of these kinds of array, or cannot be converted."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in kinds:
            return None
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        return None


def series(name: str, value: Any, unit: str = "", gaps: bool = False) -> Array:
    """``numbers``, but an array of one column or one row, as MATLAB and pandas give, is made flat."""
    array = numbers(name, value, unit, gaps)
    is_column_or_row = array.ndim == 2 and 1 in array.shape
    came_as_array = hasattr(value, "ndim")  # a list of lists means several trains, even if it holds only one
    if is_column_or_row and came_as_array:
        return array.ravel()
    return array


def nonnegative(name: str, value: Any, unit: str = "") -> Array:
    """Finite numbers of any shape, none below zero."""
    array = numbers(name, value, unit)
    if (array < 0).any():
        raise ValueError(f"{name} must be zero or positive; got {array.min()}.")
    return array


def fractions(name: str, value: Any) -> Array:
    """Numbers in [0, 1], of any shape."""
    array = nonnegative(name, value)
    if (array > 1).any():
        raise ValueError(f"{name} is a fraction and must be in [0, 1]; got {array.max()}.")
    return array


def times(name: str, value: Any) -> Array:
    """A flat array of times in order, as a copy. Equal times are allowed."""
    array = np.array(series(name, value, "s"), ndmin=1)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of times in seconds; got an array of shape {array.shape}.")
    backward = array[1:] < array[:-1]
    if backward.any():
        index = int(np.argmax(backward)) + 1
        raise ValueError(
            f"{name} must be sorted in time; got {array[index]} after {array[index - 1]}, at position {index}. "
            "np.sort puts them in order."
        )
    return array


def samples(name: str, value: Any, t: Array, unit: str = "") -> Array:
    """One finite number for each time in ``t``; a single number stands for all of them."""
    array = series(name, value, unit)
    if array.ndim and array.shape != t.shape:
        raise ValueError(f"{name} must have one value for each of the {len(t)} times in t; got shape {array.shape}.")
    return array


def trace(name: str, value: Any, t: Array) -> Array:
    """``samples`` in whatever unit they come, since calcium may be recorded as light or as a voltage."""
    return samples(name, value, t, _trace_unit(value))


def level(name: str, value: Any, of: Any) -> float:
    """A number, such as a threshold, in the unit of the trace ``of``.

    A plain number is refused if that unit is a concentration other than µM, since the number could be meant in either.
    """
    unit = _trace_unit(of)
    if unit_of(value) is None and unit != "µM" and _changes_in_micromolar(of, unit):
        raise ValueError(f"{name} must carry a unit, since it could be in µM or in the trace's {unit}; got {value}.")
    return number(name, value, unit)


def _trace_unit(value: Any) -> str:
    """The unit that a trace carries. A plain trace is in µM."""
    unit = unit_of(value)
    return "µM" if unit is None else unit


def _changes_in_micromolar(value: Any, unit: str) -> bool:
    """Whether a trace in ``unit`` is a concentration, whose numbers would be different in µM."""
    try:
        in_micromolar = plain("", value, "µM")
        in_own_unit = plain("", value, unit)
        return not np.allclose(in_micromolar, in_own_unit, atol=0)
    except ValueError:  # it is no concentration, or has only a label, so judge by the unit's name
        return unit.endswith("M") or "mol" in unit
