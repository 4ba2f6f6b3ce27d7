"""Make an exercise's starter code from its solution, so that the two cannot drift apart."""

import ast
from collections.abc import Sequence

MARK = "# Your part:"


def make_starter(solution: Sequence[str]) -> str:
    """The solution's cells up to the last one with a mark, with the value of each marked statement left blank."""
    return "\n\n".join(_blanked(cell) for cell in starter_cells(solution))


def starter_cells(solution: Sequence[str]) -> Sequence[str]:
    marked = [index for index, cell in enumerate(solution) if MARK in cell]
    return solution[: marked[-1] + 1] if marked else []


def blank_lines(code: str) -> list[int]:
    """The numbers of the lines on which three dots still stand for a value."""
    fillable = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Assign | ast.AugAssign | ast.Return)]
    return sorted(node.lineno for node in fillable if getattr(node.value, "value", None) is ...)


def _blanked(cell: str) -> str:
    lines = cell.splitlines()
    statements = [node for node in ast.walk(ast.parse(cell)) if isinstance(node, ast.stmt)]
    marks = [number for number, line in enumerate(lines, 1) if MARK in line]
    # From the bottom up, so that a statement which shrinks to one line does not move those that are still to do.
    for mark in reversed(marks):
        below = [statement for statement in statements if statement.lineno > mark]
        statement = min(below, key=lambda statement: statement.lineno, default=None)
        stands_alone = lines[mark - 1].lstrip().startswith(MARK)
        if not stands_alone or not isinstance(statement, ast.Assign | ast.AugAssign | ast.Return):
            raise ValueError(
                f"{MARK!r} must begin a line above an assignment or a return; got {lines[mark - 1].strip()!r}."
            )
        statement.value = ast.Constant(...)
        lines[statement.lineno - 1 : statement.end_lineno] = [" " * statement.col_offset + ast.unparse(statement)]
    return "\n".join(lines)
