"""Find the slips in a source that would otherwise reach the students, or spoil their marks.

Each function raises a ``ValueError`` that explains the slip, or Python's own ``SyntaxError``.
"""

import ast
import re

from astrobook.course.authoring.question import Question, rubric_points

EXAMPLE_HEADING = "'## Question 1. Title (3 points)'"

_SIGN_OF_CODE = re.compile(r"# (BEGIN |END )?SOLUTION|\{code-cell\}|@points\(")
_WHOLE_POINTS = re.compile(r"@points\([1-9]\d*\)\s*(#.*)?")


def prose(text: str) -> None:
    """Code in the wrong kind of fence is taken for prose, and would be handed out with its solution."""
    if sign := _SIGN_OF_CODE.search(text):
        raise ValueError(
            f"{sign[0]!r} stands in the prose, where students would see it. "
            "Code must follow a line ```{code-cell} that is not indented."
        )


def notebook_code(code: str) -> None:
    """A cell of the notebook, which may use IPython's commands."""
    from IPython.core.inputtransformer2 import TransformerManager

    ast.parse(TransformerManager().transform_cell(code))


def check_code(code: str) -> None:
    """A cell tagged ``public`` or ``hidden``."""
    ast.parse(code)
    for line in code.splitlines():
        if line.startswith("@points") and not _WHOLE_POINTS.fullmatch(line):
            raise ValueError(f"a check's points must be a whole number above 0, as in @points(2); got {line}.")
    try:
        ast.parse(code.encode("ascii", "backslashreplace"))  # as the test file will have it
    except SyntaxError as error:
        line = code.split("\n")[(error.lineno or 1) - 1].strip()
        raise ValueError(f"the names in a check must be ASCII, such as alpha for α; got `{line}`.") from None


def questions(found: list[Question]) -> None:
    """All the questions of one assignment."""
    if not found:
        raise ValueError(
            f"there is no heading such as {EXAMPLE_HEADING}. If this is not an assignment, move it to another folder."
        )
    names = [question.name for question in found]
    for question in found:
        if names.count(question.name) > 1:
            raise ValueError(f"each question needs a number of its own, but {question.name[1:]} is used again.")
        _marking(question)
    if not any(question.hidden for question in found):
        raise ValueError("at least one question must have hidden checks, but all are marked by a person.")


def _marking(question: Question) -> None:
    earned = sum(question.hidden_points().values()) + sum(rubric_points(question.rubric))
    if earned != question.points:
        raise ValueError(f"{question.name}'s heading says {question.points} points, but its marking gives {earned}.")
    if bool(question.rubric) == bool(question.hidden) or bool(question.hidden) != ("def hints(" in question.public):
        raise ValueError(f"{question.name} needs either a rubric, or hidden checks and a public function named hints.")
    # A model answer that has lost its tag is ordinary prose, and would be handed out.
    if bool(question.rubric) != bool(question.model):
        raise ValueError(f"{question.name} needs both a cell tagged answer and one tagged rubric, or neither.")
