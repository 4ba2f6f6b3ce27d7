"""Tie the numbers in a page's prose to the code that computes them, each in its own place.

A pin quotes a few words of the page, with brackets round the numbers that it vouches for. Running it checks those
numbers against the code, and ``faults`` checks the words against the page.
"""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, SupportsFloat

if TYPE_CHECKING:
    from nbformat import NotebookNode

_MARKED = re.compile(r"\[([−-]?\d[\d.,]*)\]")
_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+(?!\.?\d)")
# Code, addresses, and the numbers of sections and versions are not results.
_NOT_PROSE = re.compile(r"(?<!`)`[^`]+`|\]\([^)\s]+\)|\b(?:[Ss]ection|Python|Brian2|NEST) \d[\d.]*(?: to \d[\d.]*)?")
_ANSWER_CODE = re.compile(r"^:(?:within|probe):.*|^- `[^`]+`$", re.MULTILINE)


def pin(words: str, *values: SupportsFloat, within: float | None = None) -> None:
    """Fail unless each value rounds to its bracketed number in ``words``, or is ``within`` that much of it."""
    numbers = _MARKED.findall(words)
    if not numbers or len(numbers) != len(values):
        raise ValueError(f"words must bracket one number for each of the {len(values)} values; got {words!r}.")
    for quoted, value in zip(numbers, values, strict=True):
        number = Decimal(quoted.replace("−", "-").replace(",", ""))
        tolerance = 0.5 * 10.0 ** int(number.as_tuple().exponent) if within is None else within
        if not abs(float(value) - float(number)) <= tolerance * (1 + 1e-9):
            raise AssertionError(f"The prose says {quoted} in {words!r}, but the code gives {float(value):.6g}.")


def given(*phrases: str) -> None:
    """Name the places whose bracketed numbers are not computed: they are the paper's, say, or a question's."""


def faults(notebook: "NotebookNode") -> list[str]:
    """Pins whose words do not stand exactly once in the page. If it has pins, also results that none vouches for."""
    text, found, covered = _text(notebook), [], set()
    for words in _quoted(notebook):
        pattern = r"(\d[\d.,]*\d|\d)".join(map(re.escape, _MARKED.split(" ".join(words.split()))[::2]))
        places = [m for m in re.finditer(pattern, text) if list(m.groups()) == _MARKED.findall(words)]
        places = [m for m in places if not re.search(r"[\d.]\d$", text[: m.start() + 1])]
        if len(places) != 1:
            found.append(f"{words!r} must stand in the page once, but stands there {len(places)} times")
        covered |= {m.start(k + 1) for m in places for k in range(len(m.groups()))}
    if covered:
        inputs = _inputs(notebook)
        for number in _DECIMAL.finditer(_NOT_PROSE.sub(lambda match: " " * len(match[0]), text)):
            if number.start() not in covered and float(number[0]) not in inputs:
                context = text[max(0, number.start() - 30) : number.end() + 20]
                found.append(f"{number[0]} has no pin, in {context!r}")
    return found


def is_removed(cell: "NotebookNode") -> bool:
    return "remove-cell" in cell.metadata.get("tags", [])


def _text(notebook: "NotebookNode") -> str:
    """All that a reader is told: prose, captions, alt text, slides and comments in code, with single spaces."""
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            prose = _ANSWER_CODE.sub("", cell.source)
            parts.append(re.sub(r"(?m)^ +> ", "", prose))  # a reply may break its line anywhere
        elif not is_removed(cell):
            options = cell.metadata.get("mystnb", {})
            parts += [options.get("image", {}).get("alt", ""), options.get("figure", {}).get("caption", "")]
            parts.append(cell.metadata.get("slide", ""))
            parts += re.findall(r"  # .*", cell.source)
    return " ".join(" ".join(parts).split())


def _nodes(notebook: "NotebookNode") -> Iterator[tuple["NotebookNode", ast.AST]]:
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # A cell with a magic command is not Python, and one with a mistake is reported when it runs.
            with suppress(SyntaxError):
                yield from ((cell, node) for node in ast.walk(ast.parse(cell.source)))


def _quoted(notebook: "NotebookNode") -> Iterator[str]:
    for cell, call in _nodes(notebook):
        if isinstance(call, ast.Call) and (name := getattr(call.func, "id", "")) in ("pin", "given"):
            if not is_removed(cell):
                raise ValueError(f"{ast.unparse(call)} must be in a cell tagged remove-cell.")
            yield from map(ast.literal_eval, call.args[:1] if name == "pin" else call.args)


def _inputs(notebook: "NotebookNode") -> set[float]:
    """The numbers that the page's experiments and sliders are given. Those that only lay out a figure do not count."""
    return {
        node.value
        for cell, node in _nodes(notebook)
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
        if not is_removed(cell) and "figure" not in cell.metadata.get("mystnb", {})
    }
