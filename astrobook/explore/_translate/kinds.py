"""What is known about a value before the code runs.

runtime.js can tell a number from an array by itself. Knowing in advance lets a kernel become bare
arithmetic, and lets the build refuse what would only fail in the reader's browser.
"""

import dataclasses
import inspect
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from astrolib._checks import Array, Indices

ANY, NUMBER, BOOL, TEXT, ARRAY, LIST, DICT = "anything", "number", "bool", "str", "array", "list", "dict"
ROWS = "list of sequences"  # numpy would make a 2-D array of it

# One of the names above, a record (see is_record), a tuple of kinds, or Each.
Kind: TypeAlias = Any


@dataclass(frozen=True)
class Each:
    """The result of range, zip or enumerate. Unlike a list, it cannot gain items of another kind."""

    item: Kind


class Code(NamedTuple):
    """A JavaScript expression that is safe to nest, and the kind of its value."""

    text: str
    kind: Kind = ANY


class Unsupported(Exception):
    """Python outside the subset. The nearest statement or expression adds the line."""


class TranslationError(ValueError):
    """Python outside the subset, with the lines that lead to it."""


def is_scalar(*kinds: Kind) -> bool:
    return all(kind in (NUMBER, BOOL) for kind in kinds)


def is_sequence(kind: Kind) -> bool:
    return kind in (ARRAY, LIST, ROWS) or isinstance(kind, tuple | Each)


def is_nested(kind: Kind) -> bool:
    return kind == ROWS or is_sequence(item_of(kind))


def is_library(thing: Any) -> bool:
    module = str(getattr(thing, "__module__", ""))
    return module.partition(".")[0] == "astrolib" or module.startswith(("astrobook._frozen", "astrobook.living."))


def is_record(cls: Any) -> bool:
    """Whether this is a dataclass, or one of the named tuples in which astrolib hands parameters to a kernel.

    Other named tuples are refused, because a translated record cannot be unpacked or indexed as a tuple can.
    """
    return dataclasses.is_dataclass(cls) or (is_library(cls) and hasattr(cls, "_fields"))


def fields_of(record: type) -> dict[str, Any]:
    """The annotation of each field of a record, by name."""
    if dataclasses.is_dataclass(record):
        return {field.name: field.type for field in dataclasses.fields(record)}
    return inspect.get_annotations(record)


def join(a: Kind, b: Kind) -> Kind:
    """The kind of a value that may be of either kind."""
    if a == b:
        return a
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return tuple(map(join, a, b))
    if (a, b) in ((LIST, ROWS), (ROWS, LIST)):
        return ROWS
    return NUMBER if is_scalar(a, b) else ANY


def item_of(kind: Kind) -> Kind:
    """The kind of what a loop over this value yields."""
    if isinstance(kind, Each):
        return kind.item
    if isinstance(kind, tuple):
        return reduce(join, kind) if kind else ANY
    return NUMBER if kind == ARRAY else ANY


def list_of(*kinds: Kind) -> Kind:
    return ROWS if any(map(is_sequence, kinds)) else LIST


def broadcast(*kinds: Kind, scalar: Kind = NUMBER) -> Kind:
    """The kind of a numpy function's result, when it acts on each element."""
    if is_scalar(*kinds):
        return scalar
    return ARRAY if any(map(is_sequence, kinds)) else ANY


def annotated(annotation: Any) -> Kind:
    """The kind that an annotation in astrolib promises."""
    if annotation in (float, int):
        return NUMBER
    if annotation in (Array, Indices, np.typing.NDArray[np.bool_]):
        return ARRAY
    return annotation if is_record(annotation) else ANY
