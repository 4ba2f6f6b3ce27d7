"""Rewrite a cell so that a line which fails costs nothing but itself."""

import ast
import contextlib
import copy
import itertools
import re
import subprocess
import tokenize
import traceback
from collections import Counter
from dataclasses import dataclass

from IPython.core.error import UsageError

# The rewritten code finds the Forgiver under this name.
NAME = "_astrolib_forgiver"
_OF_THE_MACHINE = (ImportError, OSError, EOFError, UsageError, subprocess.SubprocessError)
_NEVER_SKIPPED = (ast.Pass, ast.Break, ast.Continue, ast.Global, ast.Nonlocal, ast.Return, ast.Raise)
_MAX_SKIPS_IN_A_WHILE = 1000


@dataclass(frozen=True)
class Line:
    """One statement of a student's notebook."""

    text: str
    reads: frozenset[str]
    sets: frozenset[str]
    outermost: bool
    in_while: bool


@dataclass(frozen=True)
class Failure:
    line: str
    error: BaseException
    harmless: bool  # it is a plot, or would have run on the student's machine


class Forgiver(ast.NodeTransformer):
    """Wraps each statement in a ``try``, and decides what to pass over.

    A cell's outermost statements are passed over whatever their error. Inside a loop or a function, only harmless
    errors are, since to pass over a real bug there could give an endless loop or a misleading result.
    """

    ExitStack = contextlib.ExitStack

    def __init__(self, inside_functions: bool) -> None:
        self.inside_functions = inside_functions
        self.failures: dict[int, Failure] = {}
        self.last_line: int | None = None
        self._lines: list[Line] = []
        self._lost: set[str] = set()  # the names that harmless failures have left unset
        self._broken: set[str] = set()  # and those that other failures have
        self._skips: Counter[int] = Counter()

    def forgives(self, number: int, error: BaseException) -> bool:
        """Whether to carry on after this error in that statement."""
        line = self._lines[number]
        packages = {frame.f_globals.get("__package__") or "" for frame, _ in traceback.walk_tb(error.__traceback__)}
        harmless = (
            isinstance(error, _OF_THE_MACHINE)
            or bool(line.reads & (self._lost | {"plt"}))
            or any(package.startswith("matplotlib") for package in packages)
        )
        self._skips[number] += 1
        if not (line.outermost or harmless) or (line.in_while and self._skips[number] > _MAX_SKIPS_IN_A_WHILE):
            return False
        if harmless or not (isinstance(error, NameError) and error.name in self._broken):  # a mere consequence
            self.failures.setdefault(number, Failure(line.text, error, harmless))
        (self._lost if harmless else self._broken).update(line.sets)
        return True

    @staticmethod
    def cannot_read(line: str) -> None:
        raise OSError("the grader's Python cannot read this f-string")

    def visit_Module(self, node: ast.Module) -> ast.Module:
        # A closing expression stays bare, because IPython hands its value on, as _ or as a magic's result.
        closing = [node.body.pop()] if node.body and isinstance(node.body[-1], ast.Expr) else []
        if closing and self.last_line is None:
            self.last_line = self._register(closing[0], outermost=True, in_while=False)
        node.body = self._block(node.body, outermost=True) + closing
        return node

    def _block(self, statements: list[ast.stmt], outermost: bool = False, in_while: bool = False) -> list[ast.stmt]:
        block = []
        for statement in itertools.chain.from_iterable(map(_one_import_each, statements)):
            if not _can_be_skipped(statement):
                block.append(statement)
                continue
            number = self._register(statement, outermost, in_while)
            self._descend(statement, in_while or isinstance(statement, ast.While))
            guard = (
                f"try: pass\nexcept Exception as {NAME}_error:\n if not {NAME}.forgives({number}, {NAME}_error): raise"
            )
            block.append(_parse(guard, statement))
            block[-1].body = [statement]  # type: ignore[attr-defined]
        return block

    def _descend(self, node: ast.AST, in_while: bool) -> None:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not self.inside_functions:
            return
        if isinstance(node, ast.With):
            _enter_one_by_one(node)
        for field in ("body", "orelse", "finalbody"):
            # What the student's own `except` is waiting for must reach it.
            if hasattr(node, field) and not (field == "body" and getattr(node, "handlers", None)):
                setattr(node, field, self._block(getattr(node, field), in_while=in_while))
        for branch in [*getattr(node, "handlers", []), *getattr(node, "cases", [])]:
            self._descend(branch, in_while)

    def _register(self, statement: ast.stmt, outermost: bool, in_while: bool) -> int:
        # Of a compound statement only the head counts: the lines in its body answer for themselves.
        parts = [part for part in ast.iter_child_nodes(statement) if not isinstance(part, ast.stmt | ast.excepthandler)]
        nodes = [node for part in parts for node in ast.walk(part)]
        names = [node for node in nodes if isinstance(node, ast.Name)]
        reads = {name.id for name in names if isinstance(name.ctx, ast.Load)}
        sets = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        sets |= {node.asname or node.name.partition(".")[0] for node in nodes if isinstance(node, ast.alias)}
        self._lines.append(Line(_as_typed(statement), frozenset(reads), frozenset(sets), outermost, in_while))
        return len(self._lines) - 1


def _can_be_skipped(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Expr):
        return not isinstance(statement.value, ast.Constant)  # a docstring must stay first
    from_future = isinstance(statement, ast.ImportFrom) and statement.module == "__future__"
    return not (from_future or isinstance(statement, _NEVER_SKIPPED))


def _one_import_each(statement: ast.stmt) -> list[ast.stmt]:
    if not isinstance(statement, ast.Import | ast.ImportFrom):
        return [statement]
    copies = [copy.copy(statement) for _ in statement.names]
    for single, name in zip(copies, statement.names, strict=True):
        single.names = [name]
    return list(copies)


def _enter_one_by_one(node: ast.With) -> None:
    """Make each ``with open(...) as f`` a statement of the body, so that the rest can run without it."""
    stack = f"{NAME}_{node.col_offset}"
    entries = [
        (f"{ast.unparse(item.optional_vars)} = " if item.optional_vars else "")
        + f"{stack}.enter_context({ast.unparse(item.context_expr)})"
        for item in node.items
    ]
    node.body[:0] = [_parse(entry, node) for entry in entries]
    node.items = _parse(f"with {NAME}.ExitStack() as {stack}: pass", node).items  # type: ignore[attr-defined]


def _parse(code: str, place: ast.stmt) -> ast.stmt:
    statement = ast.parse(code).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, place)
    return statement


def _as_typed(statement: ast.stmt) -> str:
    """The statement's first line, with the forms that IPython and ``_enter_one_by_one`` give it undone."""
    text = ast.unparse(statement).partition("\n")[0]
    text = re.sub(r"^get_ipython\(\)\.run_line_magic\('(\w+)', .(.*).\)$", r"%\1 \2", text)
    text = re.sub(r"^get_ipython\(\)\.system\(.(.*).\)$", r"!\1", text)
    text = re.sub(rf"^{NAME}\.cannot_read\(.(.*).\)$", r"\1", text)
    return re.sub(rf"^.*{NAME}_\d+\.enter_context\((.*)\)$", r"with \1", text)


def without_newer_f_strings(lines: list[str]) -> list[str]:
    """Replace each statement that needs Python 3.12, such as ``print(f"{mine["U0"]}")``, with one that says so."""
    lines = list(lines)
    for _ in range(len(lines)):
        if not (number := _bad_line(lines)):
            break
        try:
            tokens = list(tokenize.generate_tokens(iter(lines).__next__))
        except (tokenize.TokenError, SyntaxError):
            break
        ends = [0, *(token.end[0] for token in tokens if token.type == tokenize.NEWLINE)]
        after, last = max(end for end in ends if end < number), min((end for end in ends if end >= number), default=0)
        own = [token for token in tokens if after < token.start[0] <= last and token.string.strip()]
        if not any(token.type == tokenize.STRING and re.match("r?f", token.string, re.IGNORECASE) for token in own):
            break
        row, indent = next(token.start for token in own if token.type != tokenize.COMMENT)
        stand_in = f"{lines[row - 1][:indent]}{NAME}.cannot_read({lines[row - 1].strip()!r})\n"
        lines[row - 1 : last] = [stand_in, *["\n"] * (last - row)]
    return lines


def _bad_line(lines: list[str]) -> int | None:
    try:
        ast.parse("".join(lines))
    except SyntaxError as error:
        return error.lineno
    return None
