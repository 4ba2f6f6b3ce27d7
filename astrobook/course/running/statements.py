"""Read the top-level statements of a cell, after IPython has turned its own commands into Python."""

import ast
import copy
import re
from collections.abc import Iterator

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def one_import_each(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    """The statements, with ``import a, b`` split in two, so that a missing name costs only itself."""
    for statement in statements:
        if not isinstance(statement, ast.Import | ast.ImportFrom):
            yield statement
            continue
        for name in statement.names:
            single = copy.copy(statement)
            single.names = [name]
            yield single


def names_set(statement: ast.AST) -> set[str]:
    """The variables that a statement sets, apart from those inside its functions and classes."""
    names, waiting = set(), [statement]
    while waiting:
        node = waiting.pop()
        if isinstance(node, _SCOPES):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        else:
            waiting += ast.iter_child_nodes(node)
    return names


def cell_magic(statement: ast.stmt) -> tuple[str, str]:
    """The first line and the body of a cell such as ``%%time``. Both are empty for any other statement."""
    match statement:
        case ast.Expr(
            ast.Call(
                func=ast.Attribute(ast.Call(ast.Name("get_ipython")), "run_cell_magic"),
                args=[ast.Constant(str(name)), ast.Constant(str(options)), ast.Constant(str(body))],
            )
        ):
            return f"%%{name} {options}".strip(), body
    return "", ""


def first_line(statement: ast.stmt) -> str:
    """What to call a statement in a note."""
    try:
        return cell_magic(statement)[0] or as_typed(ast.unparse(statement).partition("\n")[0])
    except (RecursionError, ValueError):  # Python can run some statements that it cannot write out
        return f"line {statement.lineno} of a cell"


def as_typed(line: str) -> str:
    """A line with the form that IPython gives to ``%magic`` and ``!command`` undone."""
    line = re.sub(r"^get_ipython\(\)\.run_line_magic\('(\w+)', .(.*).\)$", r"%\1 \2", line.strip())
    return re.sub(r"^get_ipython\(\)\.system\(.(.*).\)$", r"!\1", line).strip()
