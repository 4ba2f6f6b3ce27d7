"""Convert between the units that recordings name, such as pA and nA."""

import re

_EXPONENTS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0}
# Amperes, volts or siemens, with or without a prefix.
_ELECTRICAL_UNIT = re.compile(rf"([{''.join(_EXPONENTS)}]?)([AVS])")


def conversion_factor(unit: str, wanted: str) -> float | None:
    """What a number in ``unit`` is multiplied by to put it in the ``wanted`` unit, or None if that is not known."""
    if unit == wanted:
        return 1.0
    source = _ELECTRICAL_UNIT.fullmatch(unit)
    target = _ELECTRICAL_UNIT.fullmatch(wanted)
    if not source or not target or source[2] != target[2]:
        return None
    return 10.0 ** (_EXPONENTS[source[1]] - _EXPONENTS[target[1]])
