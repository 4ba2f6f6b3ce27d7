"""Turn an error in a student's code into words that a student can act on."""

import dis
import inspect
import re
import traceback
from typing import Any

_ADVICE = {
    r"has no callable (\w+) method": r"np.\1 works only on numbers. On symbols, use sp.\1.",
    r"Cannot convert expression to float": (
        "A symbol is left where a number is needed, as it is by float and by the math module. "
        "On symbols, use sp.exp or sp.log."
    ),
    r"unsupported operand type\(s\) for \^|'bitwise_xor'": "In Python, a power is written ** and not ^.",
    r"'ellipsis'": "Three dots are still standing in for an answer.",
}
# The source of each cell that has raised an error in this session, with that error.
_failed_cells: list[tuple[str, str]] = []


def describe(error: BaseException, notebook: dict[str, Any] | None = None) -> str:
    """The error's name and message, the line of the notebook that raised it, and advice if it is a common one."""
    message = " ".join(str(error).split())
    words = f"{type(error).__name__}: {message:.200}".rstrip(": .")
    own = [step for step in traceback.walk_tb(error.__traceback__) if step[0].f_globals is notebook]
    if own and (line := traceback.StackSummary.extract(iter(own))[-1].line):
        words += f", at `{line:.100}`"
    advice = [found.expand(text) for pattern, text in _ADVICE.items() if (found := re.search(pattern, message))]
    return " ".join([f"{words}.", *advice])


def unused_arguments(name: str, function: Any) -> str:
    """A sentence on the arguments that a function ignores, if it uses any. That explains many a wrong result."""
    if not inspect.isfunction(function):
        return ""
    arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
    loaded = [
        step.argval for step in dis.get_instructions(function) if "LOAD_" in step.opname and step.opname != "LOAD_ATTR"
    ]
    used = {
        each for value in loaded for each in (value if isinstance(value, tuple) else [value]) if isinstance(each, str)
    }
    unused = [argument for argument in arguments if argument not in used]
    return f"{name} never uses its argument {' or '.join(unused)}. " if 0 < len(unused) < len(arguments) else ""


def note_failure(cell: str, error: BaseException) -> None:
    _failed_cells.append((cell, describe(error)))


def why_unset(name: str) -> str | None:
    """The error of the latest cell that was meant to set ``name``, if there is one."""
    return next((error for cell, error in reversed(_failed_cells) if sets(cell, name)), None)


def sets(cell: str, name: str) -> bool:
    """Whether a line of ``cell`` is meant to set ``name``. The cell need not be valid Python."""
    return bool(re.search(rf"^[ \t]*(def {name}\b|[\w, ()]*\b{name}\b[\w, ()]*=(?!=))", cell, re.MULTILINE))
