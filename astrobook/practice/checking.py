"""Judge a student's variables against an exercise's key, with the machinery of the assignments' checks."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import numpy as np

from astrobook.course import checks
from astrobook.practice import keys
from astrobook.practice.exercise import CHOICE, NUMBER, Part
from astrolib._checks import Array

_MAX_LISTED = 8  # values in one message


@dataclass(frozen=True)
class Verdict:
    name: str
    right: bool
    message: str = ""  # plain text, which may quote the student's own
    reply: str = ""  # the book's Markdown, for an answer that it knows
    place: int | None = None  # of that answer in the key
    value: float | None = None  # if the answer is one number, and is right


def judge(part: Part, variables: dict[str, Any], key: Callable[[], keys.Key]) -> Verdict:
    """``key`` is called only if there is an answer to compare with it, because it may have to run the solution."""
    if part.name not in variables:
        return Verdict(part.name, False, f"No code has set {part.name} yet. The line that sets it must be run.")
    if variables[part.name] is ...:
        return Verdict(part.name, False, f"{part.name} has no value yet. Put your answer in place of the three dots.")
    if part.kind == CHOICE:
        return _judge_choice(part, variables[part.name])
    try:
        values = _measured(part, variables)
    except checks.Hint as hint:
        return Verdict(part.name, False, str(hint))

    entries = key()[part.name]
    place = keys.match(entries, values)
    if place is None:
        return Verdict(part.name, False, _difference(part, values, entries[0]["values"]))
    right = place == 0
    value = float(values[0]) if right and part.kind == NUMBER else None
    return Verdict(part.name, right, reply=entries[place]["reply"], place=place, value=value)


def _measured(part: Part, variables: dict[str, Any]) -> Array:
    """Measure the answer inside ``checks.run``, which turns whatever goes wrong into a hint."""
    found = []

    def check(answer: Any) -> None:
        found.append(keys.measure(part, answer, variables))

    # checks.run takes the names of the variables that it should pass from the check's parameters.
    parameter = inspect.Parameter(part.name, inspect.Parameter.POSITIONAL_ONLY)
    check.__signature__ = inspect.Signature([parameter])  # type: ignore[attr-defined]
    checks.run(check, variables)
    return found[0]


def _judge_choice(part: Part, answer: Any) -> Verdict:
    letters = list(ascii_lowercase[: len(part.options)])
    letter = answer.strip(" ().").lower() if isinstance(answer, str) else None
    if letter not in letters:
        choices = ", ".join(f'"{each}"' for each in letters)
        return Verdict(part.name, False, f"{part.name} should be one of {choices}, with quotes; got {answer!r:.40}.")
    option = part.options[letters.index(letter)]
    return Verdict(part.name, option.right, reply=option.reply)


def _difference(part: Part, found: Array, right: list[float]) -> str:
    """What is wrong. A probe's right values are shown, since they help to find a bug and do not give the formula."""
    if np.any(np.isnan(found)):
        return "Your code gives nan, which means 'not a number'. Look for 0/0, or for the mean of no values."
    if re.search(r"\bat\(", part.probe):
        return (
            f"With numbers in place of its symbols, your formula gives {_listed(found)}, and should give "
            f"{_listed(right)}. Test it on a simple case, such as one in which a symbol is zero."
        )
    if part.probe:
        return f"The check tried {part.probe}. That should give {_listed(right)}, but yours gives {_listed(found)}."
    if len(found) != len(right):
        return f"{part.name} should hold {len(right)} number(s), but it holds {len(found)}."
    return f"Your value is {_listed(found)}. Go through your steps again, or open a hint."


def _listed(values: Array | list[float]) -> str:
    shown = ", ".join(f"{value:.4g}" for value in values[:_MAX_LISTED])
    return shown + (", and so on" if len(values) > _MAX_LISTED else "")
