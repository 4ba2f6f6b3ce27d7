"""Find code that never ran, because it is in a Markdown or raw cell. One key in Jupyter turns a code cell into one."""

import ast
import re
import warnings

from astrobook.course.running.notebook import Notebook
from astrobook.course.running.statements import names_set

_FENCED = re.compile(r"^```\w*\n(.*?)^```", re.MULTILINE | re.DOTALL)
_IPYTHON_COMMAND = re.compile(r"^([ \t]*)[%!].*", re.MULTILINE)
_DEFINITION = re.compile(r"^def (\w+)\(.*:[ \t]*$", re.MULTILINE)
_KINDS = {"markdown": "Markdown", "raw": "raw"}
_FILE_NAME = "<a student's cell>"

# The parser's warnings, as about "\l" in a label, are not for the instructor. catch_warnings is not safe in threads.
warnings.filterwarnings("ignore", module=_FILE_NAME)


def notes(notebook: Notebook, tests: list[str]) -> list[str]:
    """A note for each such cell which sets a name that these test files or the code need, and that no code cell sets.

    A formula in a written answer seldom is Python from end to end, and code that is only quoted has run elsewhere.
    """
    code = [statement for cell in notebook.code for statement in _statements(cell)]
    nodes = [node for statement in code if not _is_a_blank(statement) for node in ast.walk(statement)]
    read = {node.id for node in nodes if isinstance(node, ast.Name)}
    local = {node.arg for node in nodes if isinstance(node, ast.arg)}
    local |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    local |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    answers = {name for source in tests for name in _answers(source)}
    lacking = (answers | (read - local)) - _names_given_values(code)

    found = []
    for cell in notebook.cells:
        kind = _KINDS.get(str(cell.get("cell_type")))
        if kind and (names := sorted(_names_set_in_text(cell["source"]) & lacking)):
            found.append(f"A {kind} cell holds code that sets {', '.join(names):.100}. Only code cells are run.")
    return found


def _answers(test_file: str) -> list[str]:
    """The variables that a question's checks take. The public check takes all of them."""
    checks = [node for node in ast.parse(test_file).body if isinstance(node, ast.FunctionDef) and node.name == "hints"]
    return [argument.arg for check in checks for argument in check.args.args]


def _names_set_in_text(text: str) -> set[str]:
    statements = [statement for block in [text, *_FENCED.findall(text)] for statement in _statements(block)]
    # The first line of a function is unmistakable, even among prose.
    return _names_given_values(statements) if statements else set(_DEFINITION.findall(text))


def _names_given_values(statements: list[ast.stmt]) -> set[str]:
    return {name for statement in statements if not _is_a_blank(statement) for name in names_set(statement)}


def _is_a_blank(statement: ast.stmt) -> bool:
    """Whether it gives no value: it still has the handout's three dots, or it is prose such as "rival: wrong"."""
    if isinstance(statement, ast.AnnAssign):
        return statement.value is None
    last = statement.body[-1] if isinstance(statement, ast.FunctionDef) else statement
    value = getattr(last, "value", None)
    return isinstance(value, ast.Constant) and value.value is ...


def _statements(text: str) -> list[ast.stmt]:
    try:
        return ast.parse(_IPYTHON_COMMAND.sub(r"\1pass", text), _FILE_NAME).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # the parser's ways to refuse a text
        return []
