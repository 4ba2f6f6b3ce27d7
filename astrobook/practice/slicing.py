"""Pick out the statements of a chapter that some later code depends on. To run them all could take a minute.

The choice is made from the text, and misses a change that a function makes to one of its arguments. So a test compares
the answer to each exercise from these statements with its answer from the whole chapter.
"""

import ast
import dis
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType

_METHODS_THAT_CHANGE = {"append", "extend", "insert", "add", "update", "sort", "pop", "remove", "fill", "write_text"}
_RUN_AT_ONCE = {"<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>"}


@dataclass(frozen=True)
class Statement:
    """A statement at the top level of a cell, and what it does with the page's variables."""

    source: str
    reads: frozenset[str]
    reads_when_called: frozenset[str]  # by a function that it defines
    binds: frozenset[str]
    changes: frozenset[str]  # in place, as ``x[0] = 1`` does
    generators: frozenset[str]  # the variables that it sets to a generator of random numbers


def needed(cells: Sequence[str], code: str) -> list[str]:
    """The statements in ``cells`` that ``code`` depends on, in their order."""
    earlier = [statement for cell in cells for statement in statements(cell)]
    history = _History()
    for statement in [*earlier, *statements(code)]:
        history.add(statement)

    waiting = list(range(len(earlier), len(history.sources)))
    found = set(waiting)
    while waiting:
        new = history.sources[waiting.pop()] - found
        found |= new
        waiting += new
    return [statement.source for index, statement in enumerate(earlier) if index in found]


def bound_names(code: str) -> set[str]:
    """The variables that ``code`` sets."""
    return {name for statement in statements(code) for name in statement.binds}


def read_names(code: str) -> set[str]:
    """The variables that ``code`` takes from elsewhere, for itself or for its functions."""
    read = {name for statement in statements(code) for name in statement.reads | statement.reads_when_called}
    return read - bound_names(code)


class _History:
    """Follows the statements in order, and notes which earlier ones each of them depends on directly."""

    def __init__(self) -> None:
        self.sources: list[set[int]] = []
        self._last_writer: dict[str, int] = {}
        self._reads_when_called: dict[str, frozenset[str]] = {}
        self._generators: set[str] = set()

    def add(self, statement: Statement) -> None:
        reads = self._through_calls(statement.reads)
        index = len(self.sources)
        self.sources.append({self._last_writer[name] for name in reads if name in self._last_writer})

        # Drawing a random number changes the generator, and so every later draw.
        for name in statement.binds | statement.changes | (reads & self._generators):
            self._last_writer[name] = index
        for name in statement.binds:
            self._reads_when_called[name] = statement.reads_when_called
        self._generators -= statement.binds
        self._generators |= statement.generators

    def _through_calls(self, names: Iterable[str]) -> set[str]:
        """These names, and those that the functions among them would read if they were called now."""
        found: set[str] = set()
        waiting = list(names)
        while waiting:
            name = waiting.pop()
            if name not in found:
                found.add(name)
                waiting += self._reads_when_called.get(name, ())
        return found


@lru_cache(maxsize=512)
def statements(cell: str) -> tuple[Statement, ...]:
    return tuple(_describe(single) for node in ast.parse(cell).body for single in _one_import_each(node))


def _one_import_each(node: ast.stmt) -> list[ast.stmt]:
    """Split ``from astrolib import meanfield, plot``, since a browser can import only the first."""
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
    return [node]


def _describe(node: ast.stmt) -> Statement:
    source = ast.unparse(node)
    code = compile(source, "<statement>", "exec")

    # Python's own compiler knows which names are local, and in what order a statement uses the others.
    reads: set[str] = set()
    binds: set[str] = set()
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL") and step.argval not in binds:
            reads.add(step.argval)
        if step.opname in ("STORE_NAME", "STORE_GLOBAL"):
            binds.add(step.argval)

    reads_when_called: set[str] = set()
    for inner in _inner_code(code):
        if inner.co_name not in _RUN_AT_ONCE:
            reads_when_called |= _globals_read(inner)
        if not isinstance(node, ast.FunctionDef):
            reads |= _globals_read(inner) - binds

    at_top_level = [] if isinstance(node, ast.FunctionDef) else list(ast.walk(node))
    return Statement(
        source=source,
        reads=frozenset(reads),
        reads_when_called=frozenset(reads_when_called),
        binds=frozenset(binds),
        changes=frozenset(name for part in at_top_level for name in _changed_by(part)),
        generators=frozenset(name for part in at_top_level for name in _generators_set_by(part)),
    )


def _inner_code(code: CodeType) -> Iterator[CodeType]:
    return (constant for constant in code.co_consts if isinstance(constant, CodeType))


def _globals_read(code: CodeType) -> set[str]:
    own = {step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_NAME", "LOAD_GLOBAL")}
    return own.union(*map(_globals_read, _inner_code(code)))


def _changed_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store):
        return _variable_under(node)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        method = getattr(node.value.func, "attr", "")
        if method in _METHODS_THAT_CHANGE:
            return _variable_under(node.value.func)
        if method == "savetxt":  # what changes is the file, which later code reaches through the same variable
            return _variable_under(node.value.args[0])
    return []


def _variable_under(node: ast.AST) -> list[str]:
    """The ``table`` of ``table[0].size``, if there is one."""
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return [node.id] if isinstance(node, ast.Name) else []


def _generators_set_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.Call):
        if getattr(node.value.func, "attr", "") == "default_rng":
            return _variable_under(node.targets[0])
    return []
