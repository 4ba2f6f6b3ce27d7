"""Spell and convert the units that recordings name, such as pA and nA."""

import re

_EXPONENTS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0}
# Amperes, volts, siemens or molar, with or without a prefix.
_PREFIXED_UNIT = re.compile(rf"([{''.join(_EXPONENTS)}]?)([AVSM])")

_PREFIX_SYMBOLS = {"femto": "f", "pico": "p", "nano": "n", "micro": "µ", "milli": "m", "": ""}
# A unit that is written out, as NWB files have it: "amperes", "Amps" or "millivolt".
_UNIT_IN_WORDS = re.compile(rf"({'|'.join(_PREFIX_SYMBOLS)})(amp|ampere|volt|siemen)s?")
# The usual units, for a file that has them all in small letters or all in capitals.
_CASELESS_UNITS = {"pa": "pA", "na": "nA", "mv": "mV", "uv": "µV", "μv": "µV"}
# What programs write where they know of no unit.
_NO_UNIT = {"", "?", "dimensionless", "n/a", "n.a.", "none", "unknown"}


def standard_unit(text: str) -> str | None:
    """The usual spelling of a unit, such as "µV" for "uV" or "microvolts". It is None if the text names no unit."""
    text = text.strip(" \0")
    folded = text.casefold()
    if folded in _NO_UNIT:
        return None
    if in_words := _UNIT_IN_WORDS.fullmatch(folded):
        return _PREFIX_SYMBOLS[in_words[1]] + in_words[2][0].upper()
    if _PREFIXED_UNIT.fullmatch(text):
        return re.sub("[uμ]", "µ", text)  # The first µ is the Greek letter, and the second is the micro sign.
    if text.islower() or text.isupper():  # "Pa" and "Na" are a pressure and an ion.
        return _CASELESS_UNITS.get(folded, text)
    return text


def base_unit(unit: str | None) -> str | None:
    """The unit without its prefix, such as "A" for "pA". It is None for a unit that cannot be converted."""
    parts = _PREFIXED_UNIT.fullmatch(unit or "")
    return parts[2] if parts else None


def conversion_factor(unit: str, wanted: str) -> float | None:
    """What a number in ``unit`` is multiplied by to put it in the ``wanted`` unit, or None if that is not known."""
    if unit == wanted:
        return 1.0
    source = _PREFIXED_UNIT.fullmatch(unit)
    target = _PREFIXED_UNIT.fullmatch(wanted)
    if not source or not target or source[2] != target[2]:
        return None
    return 10.0 ** (_EXPONENTS[source[1]] - _EXPONENTS[target[1]])
