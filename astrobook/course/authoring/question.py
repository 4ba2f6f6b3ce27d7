"""One question of an assignment, and its checks as a test file of otter's."""

import ast
import re
from dataclasses import dataclass

HEADING = re.compile(r"^## Question (?P<number>\d+)\. (?P<title>.*) \((?P<points>\d+) points?\)$", re.MULTILINE)
_RUBRIC_ITEM = re.compile(r"^- \*\*(\d+) points?\.\*\*", re.MULTILINE)

_HEADER = """import numpy as np

import astrolib as al
from astrobook.course.checks import calls, formula, number, numbers, own_work, run, simulated

SUPPLIED = {supplied!r}
"""
_OTTER_HEADER = """from otter.test_files import test_case

OK_FORMAT = False
name = "{name}"
"""
_TEST_CASE = """@test_case(name="{title}", points={points}, hidden={hidden})
def test_{function}(env):
    run({function}, env, SUPPLIED)
"""


def rubric_points(rubric: str) -> list[int]:
    """The points of each item in a marking scheme, whose items begin like ``- **1 point.**``."""
    return [int(points) for points in _RUBRIC_ITEM.findall(rubric)]


@dataclass
class Question:
    """A question's worth, as its heading states it, and how that is earned."""

    name: str
    points: int
    prompt: str = ""
    supplied: str = ""  # as in Assignment, down to this question
    public: str = ""
    hidden: str = ""
    model: str = ""  # the answer in words
    rubric: str = ""

    def hidden_points(self) -> dict[str, int]:
        """The points of each function that is marked ``@points(n)``."""
        return {
            node.name: ast.literal_eval(mark.args[0])
            for node in ast.parse(self.hidden).body
            if isinstance(node, ast.FunctionDef)
            for mark in node.decorator_list
            if isinstance(mark, ast.Call) and ast.unparse(mark.func) == "points"
        }

    def public_check(self) -> str:
        """The source of a module that defines ``hints``."""
        return f"{_HEADER.format(supplied=self.supplied)}\n\n{self.public}"

    def test_file(self, with_hidden: bool) -> str:
        """The checks, in otter's exception-based format."""
        parts = [_OTTER_HEADER.format(name=self.name), self.public_check()]
        parts.append(_TEST_CASE.format(title="public check", points=0, hidden=False, function="hints"))
        if with_hidden:
            parts.append(re.sub(r"^@points\(.*\n", "", self.hidden, flags=re.MULTILINE))
            for function, points in self.hidden_points().items():
                title = function.replace("_", " ")
                parts.append(_TEST_CASE.format(title=title, points=points, hidden=True, function=function))
        # Otter reads test files in the system's encoding, which is not UTF-8 on Windows.
        return "\n\n".join(parts).encode("ascii", "backslashreplace").decode()
