"""What runs beside a student's code: how a check is called, and the tools that the checks are written with."""

import inspect
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

import astrolib
from astrobook.course import diagnosis
from astrolib._checks import Array

_LIBRARY = Path(astrolib.__file__).parent
# Holding parameters in a Synapse is not letting the library do the work.
_HARMLESS = {_LIBRARY / name for name in ("_parameters.py", "_checks.py", "_units.py")}
_ODE_SOLVERS = ("odeint", "solve_ivp", "integrate", "step")  # the functions of scipy.integrate that advance in time
_MAX_REPEATS = 50  # of one line in one jump. A series for exp needs fewer terms, and an accurate grid needs more steps.


class Hint(Exception):
    """What a failed check has to say."""


def run(check: Callable[..., None], notebook: dict[str, Any], supplied: str = "") -> None:
    """Call a check with the notebook's variables that its parameters name, and raise a ``Hint`` if it fails.

    ``supplied`` is the code that came with the notebook. A student may reuse its names, and so break a function that
    was right when it was written. So a check that fails gets a second try, with those variables as they were supplied.
    """
    given: dict[str, Any] = {}
    exec(supplied, given)
    del given["__builtins__"]
    try:
        return _call(check, notebook, given)
    except Hint:
        changed = {name: notebook[name] for name in given if name in notebook and _differ(notebook[name], given[name])}
        if not changed:
            raise
    notebook.update({name: given[name] for name in changed})
    try:
        _call(check, notebook, given)
    except Hint as hint:
        # To reuse the name of a symbol, such as t, is too common to be worth a word.
        names = ", ".join(name for name in changed if not getattr(given[name], "is_Symbol", False))
        remark = f" (Your code has also changed {names}, which the notebook supplied. Was that meant?)"
        raise Hint(f"{hint}{remark if names else ''}") from None
    finally:
        notebook.update(changed)


def _call(check: Callable[..., None], notebook: dict[str, Any], given: dict[str, Any]) -> None:
    variables = notebook | given | {"notebook": notebook}
    names = list(inspect.signature(check).parameters)
    for name in names:
        if variables.get(name, ...) is not ...:
            continue
        if error := diagnosis.why_unset(name):
            raise Hint(f"{name} got no value, because its cell raised {error}")
        if name in variables:
            raise Hint(f"{name} has no value yet. Replace the three dots with your answer.")
        raise Hint(f"{name} is not defined. Have you run the cells above?")
    try:
        check(*(variables[name] for name in names))
    except AssertionError as failure:
        unused = [diagnosis.unused_arguments(name, variables[name]) for name in names if name not in given]
        raise Hint("".join(unused) + (str(failure) or "An assert in your code failed.")) from None
    except SystemExit:
        raise Hint("Your code called exit().") from None
    except Exception as error:
        raise Hint(f"Trying your answer raised {diagnosis.describe(error, notebook)}") from None


def _differ(found: Any, given: Any) -> bool:
    if inspect.isfunction(given):
        return not inspect.isfunction(found)
    try:
        return found is not given and not np.array_equal(found, given)
    except Exception:  # a student's object may refuse to be compared in any way it likes
        return True


def numbers(answer: Any, what: str, count: int | None = None) -> Array:
    """An answer as a flat array of floats, with ``count`` of them if that is given."""
    assert answer is not None and answer is not ..., f"{what} is empty. Is a return statement missing?"
    try:
        array = np.array(answer, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise AssertionError(f"{what} should hold only numbers, but it is a {type(answer).__name__}.") from None
    assert array.ndim == 1, f"{what} should be flat, but it has the shape {array.shape}."
    assert count in (None, len(array)), f"{what} should hold {count} number(s), but it holds {len(array)}."
    return array


def number(answer: Any, what: str) -> float:
    """An answer as one float."""
    return float(numbers(answer, what, 1)[0])


def formula(answer: Any, what: str, **values: float) -> float:
    """The value of a sympy expression. Checks compare values, so that every equivalent form passes."""
    import sympy as sp

    assert isinstance(answer, sp.Expr), (
        f"{what} should be one sympy expression, but it is a {type(answer).__name__}. "
        "Take the item out of a list from sp.solve, and the .rhs of an equation."
    )
    known = {_spelling(name): value for name, value in values.items()}
    strangers = sorted(str(symbol) for symbol in answer.free_symbols if _spelling(str(symbol)) not in known)
    assert not strangers, f"{what} should contain only {', '.join(values)}, but it contains {', '.join(strangers)}."
    value = answer.subs({symbol: known[_spelling(str(symbol))] for symbol in answer.free_symbols}).doit().evalf()
    assert value.is_finite and abs(sp.im(value)) < 1e-9, f"{what} is not a real number for {values}."
    return float(sp.re(value))


def _spelling(symbol: str) -> str:
    """What y_0, y0, y₀ and y_{0} have in common, as have Omega_d, Ω_d and their forms in LaTeX."""
    letters = unicodedata.normalize("NFKC", symbol).casefold().replace("ω", "omega")
    return re.sub(r"\\(mathrm|text|rm)\b|[\W_]", "", letters)


def simulated(spread: float, function: str, notebook: dict[str, Any]) -> bool:
    """Whether the notebook shows the work behind a standard deviation, so that it is no typed guess.

    Either a variable holds a sample with that spread, or the number is unrounded and a loop has called ``function``.
    """
    cells = notebook.get("In", [])  # IPython's record of what has been run
    # To draw the estimates themselves from a Gaussian is to type their spread.
    drawn = re.findall(r"^(\w+) *=(?!.*\bfor\b).*(?:normal|randn|uniform|rvs)\(", "\n".join(cells), re.MULTILINE)
    matching = {name for name, value in list(notebook.items()) if _has_spread(value, spread)}
    if matching:
        return not matching <= set(drawn)
    looped = any(re.search(r"\b(for|map)\b", cell) and re.search(rf"\b{function}\b", cell) for cell in cells)
    return looped and float(f"{spread:.12g}") != spread


def _has_spread(value: Any, spread: float) -> bool:
    with suppress(Exception):  # most variables are no sample
        if 50 <= len(value) <= 100_000:
            sample = np.array(value, dtype=float).reshape(len(value), -1)
            return sample.shape[1] < 10 and bool(np.any(abs(np.nanstd(sample, axis=0) / spread - 1) < 0.25))
    return False


def own_work(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a student's function, and fail if it calls astrolib, under whatever name and through whatever helper."""
    result, borrowed = _watched(function, arguments)
    assert not borrowed, f"Your function calls astrolib's {borrowed[0]}. Here the task is to write it yourself."
    return result


def calls(function: Callable[..., Any], *arguments: Any) -> list[str]:
    """The functions of astrolib that a student's function calls."""
    return _watched(function, arguments)[1]


def without_a_grid(function: Callable[..., Any], *arguments: Any) -> None:
    """Call a student's function for one jump in time, and fail if it takes many small steps or has scipy take them."""
    own_variables = getattr(inspect.unwrap(function), "__globals__", None)
    repeats: Counter[tuple[object, int]] = Counter()
    faults: list[str] = []

    def watch(frame: FrameType, event: str, _: Any) -> Any:
        name = frame.f_code.co_name
        if name in _ODE_SOLVERS and frame.f_globals.get("__name__", "").startswith("scipy.integrate"):
            faults.append(f"calls scipy's {name}, which steps through a time grid")
        elif frame.f_globals is not own_variables:
            return None
        elif event == "line":
            repeats[frame.f_code, frame.f_lineno] += 1
            if repeats[frame.f_code, frame.f_lineno] > _MAX_REPEATS:
                faults.append("crosses one interval in many small steps, which is a time grid")
        if faults:
            raise AssertionError  # a fine grid would take long to finish
        return watch

    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        function(*arguments)
    except Exception:
        if not faults:
            raise
    finally:
        sys.settrace(previous)
    assert not faults, f"Your function {faults[0]}. Here the task is to jump there with the exact solution."


def _watched(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, list[str]]:
    called: list[tuple[str, str]] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and frame.f_code.co_filename.startswith(prefix):
            called.append((frame.f_code.co_filename, frame.f_code.co_name))

    prefix, previous = str(_LIBRARY), sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*arguments)
    finally:
        sys.setprofile(previous)
    return result, [name for file, name in called if _LIBRARY in Path(file).parents and Path(file) not in _HARMLESS]
