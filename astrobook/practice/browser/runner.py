"""Run a reader's code after the chapter's statements that it depends on, and check its answers if they ask."""

import ast
import io
import json
import linecache
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import asdict
from typing import Any

from astrobook.course import diagnosis
from astrobook.practice import slicing
from astrobook.practice.checking import judge
from astrobook.practice.exercise import CHOICE, Exercise, from_plain
from astrobook.practice.starter import blank_lines

MAX_CODE = 20_000  # characters
MAX_OUTPUT = 10_000  # characters
MAX_FORMULA = 2_000  # characters of LaTeX. A longer formula would keep the page busy, and is shown as text.
MAX_FORMULAS = 20
_OWN_FILE = "<your code>"

# Sends the page some text and, if that text is a formula, its LaTeX.
Show = Callable[[str, str], None]


class Output(io.TextIOBase):
    """Passes on what the code prints and displays, until there has been too much."""

    def __init__(self, show: Show) -> None:
        self._show = show
        self._room = MAX_OUTPUT
        self._formulas = 0

    def write(self, text: str) -> int:
        if text and self._room >= 0:
            self._show(text[: self._room], "")
            if len(text) > self._room:
                self._show(f"\n[The output stops here, after {MAX_OUTPUT:,} characters.]\n", "")
            self._room -= len(text)
        return len(text)

    def display(self, *values: Any) -> None:
        for value in values:
            latex = _latex(value) if self._formulas < MAX_FORMULAS and self._room > 0 else ""
            if 0 < len(latex) <= MAX_FORMULA:
                self._formulas += 1
                self._show(repr(value)[:MAX_FORMULA], latex)
            else:
                self.write(f"{value!r}\n")


def display(*values: Any) -> None:
    """IPython's function of this name, for the output of the code that is running."""
    if isinstance(sys.stdout, Output):
        sys.stdout.display(*values)


def run(page_json: str, label: str, code: str, check: bool, show: Show) -> str:
    """Run ``code`` with fresh variables. Return, as JSON, the error if there was one and the verdicts if ``check``."""
    page = json.loads(page_json)
    exercise = from_plain(page)[label]
    variables: dict[str, Any] = {"__name__": "__main__", "display": display, "input": _no_input}
    output = Output(show)
    error = None
    try:
        tree = _parse(code)
        _prepare(exercise, code, variables)
        for name in _unexpected_symbols(exercise, code, variables):
            output.write(f"[Note: {name} is one of this chapter's sympy symbols, and not a number.]\n")
        # Leaving catch_warnings makes Python forget the warnings that it has shown, so that each run shows its own.
        with redirect_stdout(output), redirect_stderr(output), warnings.catch_warnings():
            _execute(tree, variables)
    except BaseException as raised:
        error = _explain(raised, code, variables)

    verdicts = []
    if check:
        parts = [part for part in exercise.parts_in_starter if part.kind != CHOICE]
        # After an error, the answers that were reached before it still deserve a verdict.
        parts = [part for part in parts if not error or variables.get(part.name, ...) is not ...]
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            verdicts = [asdict(judge(part, variables, lambda: page["keys"][label])) for part in parts]
    return json.dumps({"error": error, "verdicts": verdicts})


def _parse(code: str) -> ast.Module:
    if len(code) > MAX_CODE:
        raise ValueError(f"The code may have at most {MAX_CODE:,} characters; got {len(code):,}")
    linecache.cache[_OWN_FILE] = (len(code), None, code.splitlines(keepends=True), _OWN_FILE)
    with warnings.catch_warnings(action="ignore"):
        compile(code, _OWN_FILE, "exec")  # which finds a few mistakes that parsing does not
        return ast.parse(code, _OWN_FILE)


def _prepare(exercise: Exercise, code: str, variables: dict[str, Any]) -> None:
    wanted = "\n".join([code, *(part.probe for part in exercise.parts)])
    with redirect_stdout(io.StringIO()):
        for statement in slicing.needed(exercise.chapter, wanted):
            exec(statement, variables)


def _unexpected_symbols(exercise: Exercise, code: str, variables: dict[str, Any]) -> list[str]:
    """The chapter's symbols that code with no algebra in it has picked up, as U0 often is in place of a number."""
    setup = slicing.needed(exercise.chapter, exercise.filled_starter)
    if any("sympy" in source for source in [*setup, exercise.starter]):
        return []
    return sorted(name for name in slicing.read_names(code) if getattr(variables.get(name), "is_Symbol", False) is True)


def _execute(tree: ast.Module, variables: dict[str, Any]) -> None:
    """As in a notebook, an expression on the last line shows its value."""
    last = tree.body[-1] if tree.body else None
    if not isinstance(last, ast.Expr):
        exec(compile(tree, _OWN_FILE, "exec"), variables)
        return
    exec(compile(ast.Module(tree.body[:-1], []), _OWN_FILE, "exec"), variables)
    value = eval(compile(ast.Expression(last.value), _OWN_FILE, "eval"), variables)
    if value is not None:
        display(value)


def _explain(error: BaseException, code: str, variables: dict[str, Any]) -> dict[str, Any]:
    """The error in words, with the reader's own line that led to it."""
    frames = traceback.walk_tb(error.__traceback__)
    own_lines = [line for frame, line in frames if frame.f_code.co_filename == _OWN_FILE]
    line = own_lines[-1] if own_lines else None
    if isinstance(error, SyntaxError) and error.filename == _OWN_FILE:
        return {"message": f"{type(error).__name__}: {error.msg}.", "line": error.lineno}
    if isinstance(error, ModuleNotFoundError):
        package = str(error.name).partition(".")[0]
        message = f"This needs {package:.60}. The Python in this page has only numpy, sympy and astrolib."
        return {"message": message, "line": line, "needs_notebook": True}

    message = diagnosis.describe(error, variables)
    if line and (blanks := [blank for blank in blank_lines(code) if blank <= line]):
        advice = f"Replace the ... on this line with your own code. As it stands, line {line} raises"
        return {"message": f"{advice} {message}", "line": blanks[0]}
    return {"message": message, "line": line}


def _latex(value: Any) -> str:
    """The LaTeX of something that sympy made, or of a list or a dict of such things, as ``sp.solve`` returns."""
    if not _is_symbolic(value):
        return ""
    import sympy

    return sympy.latex(value)


def _is_symbolic(value: Any) -> bool:
    if isinstance(value, list | tuple | dict):
        return 0 < len(value) <= MAX_FORMULAS and all(map(_is_symbolic, value))
    return type(value).__module__.startswith("sympy.") and not isinstance(value, type)


def _no_input(prompt: str = "") -> str:
    raise RuntimeError("input() does not work in the page. Write the value into your code")
