"""Take the unit or the mask off a value, since numpy would drop either silently. Every argument passes through here.

A package of units is recognised by the name of its module, so that none of these packages has to be imported.
"""

import datetime
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

# These types can carry neither a unit nor a mask. Most arguments have one of them, so they are tested for first.
_BARE_TYPES = {float, int, bool, str, type(None), np.float64, np.int64, range}
# numpy's codes for the kinds of array that hold floats, integers and unsigned integers, and for time differences.
_NUMBER_KINDS = "fiu"
_TIMEDELTA_KIND = "m"

# The library's units, spelt in a way that all the packages below can read.
_PACKAGE_SPELLINGS = {"Hz": "1/s", "µM": "umol/L", "µM/s": "umol/(L*s)", "1/(µM s)": "L/(umol*s)"}
# Other names for the library's units, as the attributes of an xarray or of an HDF5 dataset may give them.
_SYNONYMS = {
    "s": ("sec", "second", "seconds"),
    "Hz": ("1/s", "hertz"),
    "µM": ("uM", "μM"),  # The key has the micro sign, and the last synonym has the Greek letter mu.
    "": ("1", "dimensionless"),
}


class _Package(NamedTuple):
    """How to use the quantities of one package.

    Attributes:
        unit_name: Takes a quantity, and returns the name of its unit.
        numbers_in: Takes a quantity and the name of a unit, and returns the quantity's numbers in that unit.
    """

    unit_name: Callable[[Any], str | None]
    numbers_in: Callable[[Any, str], Any]


def _quantities_numbers_in(quantity: Any, unit: str) -> Any:
    factor = quantity.units.rescale(unit or "dimensionless").magnitude
    return quantity.magnitude * factor


def _astropy_unit_name(quantity: Any) -> str | None:
    """The column of an astropy table may have no unit."""
    return None if quantity.unit is None else str(quantity.unit)


def _brian2_unit_name(quantity: Any) -> str:
    """Brian2 stores every quantity in SI units. That would put a concentration in mM, so µM is named in its place."""
    brian2 = sys.modules["brian2"]
    if quantity.dim == brian2.umolar.dim:
        return "µM"
    return repr(brian2.get_unit(quantity.dim))


def _brian2_numbers_in(quantity: Any, unit: str) -> Any:
    """Brian2 cannot read the name of a unit, so each of the library's units is built from Brian2's own."""
    brian2 = sys.modules["brian2"]
    second = brian2.second
    micromolar = brian2.umolar
    brian2_units = {
        "": 1,
        "s": second,
        "1/s": 1 / second,
        "umol/L": micromolar,
        "umol/(L*s)": micromolar / second,
        "L/(umol*s)": 1 / (micromolar * second),
    }
    wanted = brian2_units[unit]
    if not brian2.have_same_dimensions(quantity, wanted):
        raise ValueError  # The caller supplies the message.
    return np.asarray(quantity) / float(wanted)


_PACKAGES = {
    # neo's objects belong to the package that is called quantities.
    "quantities": _Package(
        unit_name=lambda quantity: quantity.dimensionality.string,
        numbers_in=_quantities_numbers_in,
    ),
    "pint": _Package(
        unit_name=lambda quantity: str(quantity.units),
        numbers_in=lambda quantity, unit: quantity.m_as(unit),
    ),
    "astropy": _Package(
        unit_name=_astropy_unit_name,
        numbers_in=lambda quantity, unit: quantity.to(unit).value,
    ),
    "unyt": _Package(
        unit_name=lambda quantity: str(quantity.units),
        numbers_in=lambda quantity, unit: quantity.to_value(unit),
    ),
    "brian2": _Package(
        unit_name=_brian2_unit_name,
        numbers_in=_brian2_numbers_in,
    ),
}


def packages_of(value: Any) -> set[str]:
    """The names of the packages that define a value's class and the ancestors of that class."""
    return {ancestor.__module__.partition(".")[0] for ancestor in type(value).__mro__}


def is_list(value: Any) -> bool:
    """Whether numpy would read this value item by item, as it does a list, a tuple or neo's list of trains."""
    if type(value) in (list, tuple):
        return True
    if isinstance(value, np.ndarray):
        return value.dtype == object and value.ndim > 0
    if isinstance(value, str | bytes | memoryview | Mapping) or "pynapple" in packages_of(value):
        return False
    has_items = hasattr(value, "__len__") and hasattr(value, "__getitem__")
    return has_items and not hasattr(value, "__array__")


def unit_of(value: Any) -> str | None:
    """The unit that a value carries, or None if it has none. For a list, it is the first unit among the items."""
    if type(value) in _BARE_TYPES:
        return None
    value = _unwrapped(value)
    if is_list(value):
        return _first_unit(value)
    if not hasattr(value, "__array__"):
        return None

    packages = packages_of(value)
    package = _package_of_units(packages)
    # These packages also have arrays that are not quantities, such as astropy's masked arrays.
    if package is not None and (hasattr(value, "unit") or hasattr(value, "units") or hasattr(value, "dim")):
        return _PACKAGES[package].unit_name(value)
    label = _label(value, packages)
    return None if label is None else str(label)


def plain(name: str, value: Any, unit: str, gaps: bool = False) -> Any:
    """A value as bare numbers, with no unit and no mask.

    Args:
        name: What an error message should call the value.
        value: A number, an array or a list. If it carries no unit, it is taken to be in ``unit`` already.
        unit: The unit to convert to, or "" for a pure number.
        gaps: Whether a masked entry becomes NaN. Otherwise a masked entry is refused.
    """
    if type(value) in _BARE_TYPES:
        return value
    if type(value) is np.ndarray and value.dtype.kind in _NUMBER_KINDS:
        return value
    value = _unwrapped(value)
    if is_list(value) and _BARE_TYPES.issuperset(map(type, value)):
        return value
    if "pynapple" in packages_of(value) and not isinstance(value, np.ndarray):
        return _from_pynapple(name, value, unit)

    mask = _mask(value)
    has_masked_entry = np.any(mask)
    if has_masked_entry and not gaps:
        raise ValueError(
            f"{name} must have no masked entry; got {np.count_nonzero(mask)}. "
            "Leave them out with .compressed(), or give them a value with .filled(value)."
        )

    if is_list(value):
        numbers = [plain(name, item, unit, gaps) for item in value]
    else:
        numbers = _without_unit(name, value, unit)
    return np.where(mask, np.nan, numbers) if has_masked_entry else numbers


def _first_unit(items: Any) -> str | None:
    for item in items:
        unit = unit_of(item)
        if unit is not None:
            return unit
    return None


def _package_of_units(packages: set[str]) -> str | None:
    """The one among these packages whose units can be converted, if there is one."""
    known = packages.intersection(_PACKAGES)
    return next(iter(known), None)


def _label(array: Any, packages: set[str]) -> Any:
    """The unit with which an array is merely labelled, or None. Such an array cannot be converted to another unit."""
    if hasattr(array, "attrs"):
        # pandas, xarray and h5py keep labels in attrs. Their ``array.unit`` could be a column that numbers neurons.
        dtype = getattr(array, "dtype", None)
        label_of_dtype = getattr(dtype, "units", None)
        fallback = array.attrs.get("unit", label_of_dtype)
        return array.attrs.get("units", fallback)
    if "pandas" in packages:
        return None  # The ``unit`` of a pandas index is the resolution of its clock.
    fallback = getattr(array, "unit", None)
    return getattr(array, "units", fallback)


def _from_pynapple(name: str, series: Any, unit: str) -> Any:
    """The times of a pynapple series if times are wanted, and otherwise its values."""
    if hasattr(series, "t"):
        if unit == "s":
            return series.t
        if hasattr(series, "values"):
            return series.values
    raise TypeError(f"{name} must be one series of numbers; got a pynapple {type(series).__name__}.")


def _without_unit(name: str, value: Any, unit: str) -> Any:
    """The numbers, in ``unit``, of a value that is not a list."""
    if unit == "s" and _is_timedelta(value):
        return np.asarray(value / np.timedelta64(1, "s"))
    own_unit = unit_of(value)
    if own_unit is None:
        return value
    return _converted(name, value, own_unit, unit)


def _is_timedelta(value: Any) -> bool:
    dtype = getattr(value, "dtype", None)
    return isinstance(value, datetime.timedelta) or getattr(dtype, "kind", "") == _TIMEDELTA_KIND


def _converted(name: str, quantity: Any, own_unit: str, unit: str) -> Any:
    """The numbers of a quantity that is in ``own_unit``, converted to ``unit``."""
    package = _package_of_units(packages_of(quantity))
    is_same_unit = own_unit == unit or own_unit in _SYNONYMS.get(unit, ())
    # A concentration of Brian2's is said to be in µM, but its stored numbers are in mM and still need converting.
    is_stored_otherwise = package == "brian2" and own_unit == "µM"
    if is_same_unit and not is_stored_otherwise:
        numbers = quantity.magnitude if package == "pint" else quantity  # pint warns if numpy strips its unit.
        return np.asarray(numbers)

    expected = f"in {unit}" if unit else "a pure number"
    if package is None:
        raise ValueError(
            f"{name} must be {expected}; got values labelled {own_unit!r}. Convert them, and drop the label."
        )
    spelling = _PACKAGE_SPELLINGS.get(unit, unit)
    try:
        return np.asarray(_PACKAGES[package].numbers_in(quantity, spelling))
    except Exception as error:  # Each package raises errors of its own.
        raise ValueError(f"{name} must be {expected}, or convertible to that; got a quantity in {own_unit}.") from error


def _unwrapped(value: Any) -> Any:
    """The contents of a pandas or an xarray object, if they may carry units of their own. Otherwise the value."""
    if not hasattr(value, "attrs"):
        return value
    packages = packages_of(value)
    if "xarray" in packages and "pint" in packages_of(getattr(value, "data", None)):
        return value.data
    if "pandas" in packages and getattr(value, "dtype", None) == np.dtype(object):
        return np.asarray(value)
    return value


def _mask(value: Any) -> Any:
    """True for each entry that is masked, or a single False if the value has no mask."""
    packages = packages_of(value)
    if "pint" in packages:
        value = getattr(value, "magnitude", value)
    if "astropy" in packages:
        return getattr(value, "mask", False)
    return np.ma.getmask(value)
