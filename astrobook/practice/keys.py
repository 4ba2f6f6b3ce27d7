"""Compute an exercise's *key* from its solution: the right answers, and the wrong ones that have a reply.

Every answer but a choice is reduced to numbers, so a key is plain data, and a page can use it without Python.
"""

import io
import json
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

import astrolib
from astrobook.course import checks
from astrobook.practice import slicing
from astrobook.practice.exercise import CHOICE, DEFAULT_TOLERANCE, NUMBER, Exercise, Part, from_plain
from astrolib._checks import Array

MAX_VALUES = 100
NEAR_MISS = 3  # tolerances
# Rounding errors must not fail an answer that is to be exact, or a value that should be zero.
_SMALLEST_TOLERANCE = 1e-9

# By the unit that was asked for: the factor by which a slip changes the number, and the reply to that slip.
_SLIPS_OF_UNIT: dict[str, list[tuple[float, str]]] = {
    "": [(100, "That is the percentage. Divide it by 100, to give a fraction.")],
    "s": [
        (1000, "That is in milliseconds. Give the time in seconds."),
        (1 / 60, "That is in minutes. Give the time in seconds."),
    ],
    "ms": [(1 / 1000, "That is in seconds. Give the time in milliseconds.")],
    "Hz": [
        (1000, "That is 1,000 times too large. Is one of your times in seconds and another in milliseconds?"),
        (1 / 1000, "That is per millisecond. Give the rate in hertz, which is per second."),
    ],
    "/s": [(1 / 1000, "That is per millisecond. Give the rate per second.")],
}
_RECIPROCALS = {
    "s": "That is a rate, and the question asks for a time. Each is 1 divided by the other.",
    "Hz": "That is a time, and the question asks for a rate. Each is 1 divided by the other.",
    "/s": "That is a time, and the question asks for a rate. Each is 1 divided by the other.",
}


class Entry(TypedDict):
    """One answer that the key knows. The first entry of a part is the right answer."""

    values: list[float]
    within: list[float]
    reply: str


Key = dict[str, list[Entry]]  # by the name of the part


def make_key(exercise: Exercise, solved: dict[str, Any]) -> Key:
    """The key, from the variables that the solution has left. A part's mistakes follow its right answer, in order."""
    return {part.name: _entries(part, solved) for part in exercise.parts if part.kind != CHOICE}


def solve(exercise: Exercise) -> Key:
    """Run as much of the chapter and of the solution as the key needs, apart from the student's own variables."""
    solved: dict[str, Any] = {"__name__": "__main__"}
    with redirect_stdout(io.StringIO()):
        for statement in slicing.needed([*exercise.chapter, *exercise.solution], exercise.key_code):
            exec(statement, solved)
        return make_key(exercise, solved)


def print_key(plain: str, solved: dict[str, Any]) -> None:
    """The build calls this after each solution, in the page's kernel, and reads what it prints."""
    [exercise] = from_plain(json.loads(plain)).values()
    with redirect_stdout(io.StringIO()):
        key = make_key(exercise, solved)
    print(json.dumps(key))


def measure(part: Part, answer: Any, variables: dict[str, Any]) -> Array:
    """The numbers by which ``answer`` is judged. An answer of the wrong kind raises an AssertionError that says so."""
    if part.kind == NUMBER:
        assert not isinstance(answer, str), f"{part.name} should be a number, with no quotes and no unit."
        return checks.numbers(answer, part.name, 1)

    def at(expression: Any, **values: float) -> float:
        return checks.formula(expression, part.name, **values)

    tools = {"np": np, "al": astrolib, "at": at, "own_work": checks.own_work}
    found = eval(part.probe or part.name, variables | tools | {part.name: answer})
    what = f"The result of {part.name}" if callable(answer) else part.name
    return np.concatenate(_flattened(found, what))


def match(entries: list[Entry], values: Array) -> int | None:
    """The place of the first entry that these values agree with. ``static/practice/answers.js`` has the same rule."""
    for place, entry in enumerate(entries):
        if len(values) == len(entry["values"]) and np.all(abs(values - entry["values"]) <= entry["within"]):
            return place
    return None


def _flattened(found: Any, what: str) -> list[Array]:
    if isinstance(found, tuple | list) and found:
        return [flat for item in found for flat in _flattened(item, what)]
    return [checks.numbers(found.ravel() if isinstance(found, np.ndarray) else found, what)]


def _entries(part: Part, solved: dict[str, Any]) -> list[Entry]:
    if part.name not in solved:
        raise ValueError(f"The solution must set {part.name}, which its exercise asks for.")
    right = measure(part, solved[part.name], solved)
    if not np.all(np.isfinite(right)) or len(right) > MAX_VALUES:
        raise ValueError(f"{part.name} must give at most {MAX_VALUES} finite numbers; got {right!r:.80}.")
    if part.within.endswith("%") and np.all(abs(right) < _SMALLEST_TOLERANCE):
        raise ValueError(f"{part.name} is zero, so :within: must be an amount; got the percentage {part.within}.")

    entries = [_entry(part, right, "")]
    for mistake in part.mistakes:
        wrong = measure(part, eval(mistake.expression, dict(solved)), solved)
        if not np.all(np.isfinite(wrong)) or match(entries, wrong) is not None:
            raise ValueError(
                f"The wrong answer {mistake.expression} must be finite, and differ by more than {part.within} from "
                f"{part.name} = {right} and from the wrong answers above it; got {wrong}."
            )
        # Even where the answer is an exact count, a wrong method may give a fraction, which a student would round.
        loosely = replace(part, within=DEFAULT_TOLERANCE) if part.within == "0" else part
        entries.append(_entry(loosely, wrong, mistake.reply))
    return entries + (_slips(part, right) if part.kind == NUMBER else [])


def _entry(part: Part, values: Array, reply: str, widened: float = 1) -> Entry:
    if part.within.endswith("%"):
        tolerance = abs(values) * float(part.within.removesuffix("%")) / 100
    else:
        tolerance = np.full(len(values), float(part.within))
    return {"values": values.tolist(), "within": (widened * tolerance + _SMALLEST_TOLERANCE).tolist(), "reply": reply}


def _slips(part: Part, right: Array) -> list[Entry]:
    """The wrong answers that any number invites: a near miss, the wrong sign, and the wrong unit."""
    near = "That is close, but not close enough. The cause may be early rounding, or a slip in your method."
    slips = [_entry(part, right, near, widened=NEAR_MISS)]
    [value] = right.tolist()
    [tolerance] = _entry(part, right, "")["within"]
    if abs(value) <= tolerance:
        return slips  # any multiple of zero is zero

    scalings = [(-1.0, "The size is right, but not the sign.")]
    if part.unit or abs(value) <= 1:
        scalings += _SLIPS_OF_UNIT.get(part.unit, [])
    if part.unit in _RECIPROCALS:
        scalings.append((1 / value**2, _RECIPROCALS[part.unit]))
    for factor, reply in scalings:
        slips.append({"values": [factor * value], "within": [abs(factor) * tolerance], "reply": reply})
    return slips
