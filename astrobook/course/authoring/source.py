"""Read an assignment's one source into its notebooks and otter's test files. The format is in docs/assignments.md."""

from __future__ import annotations

import ast
import hashlib
import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from astrobook import repository
from astrobook.course.public import pack
from astrobook.sources import BuildError

if TYPE_CHECKING:
    from nbformat import NotebookNode

UNANSWERED = "*Double-click here, and write your answer.*"

_KINDS = {"code": {"", "numbers", "public", "hidden"}, "markdown": {"", "answer", "rubric"}}
_HEADING = re.compile(r"^## Question (\d+)\. .* \((\d+) points?\)$", re.MULTILINE)
_RUBRIC_ITEM = re.compile(r"^- \*\*(\d+) points?\.\*\*", re.MULTILINE)
_SOLUTION_BLOCK = re.compile(r"^( *)# BEGIN SOLUTION\n.*?^ *# END SOLUTION$", re.MULTILINE | re.DOTALL)
_SOLUTION_LINE = re.compile(r"^( *\w+ = ).*  # SOLUTION$", re.MULTILINE)
_STRAY_MARKER = re.compile(r"#\s*(BEGIN|END)?\s*SOLUTION", re.IGNORECASE)

# Colab folds a cell that has a title, and JupyterLab one whose metadata says so.
_SETUP = """# @title Run this cell to load the checks
from astrobook.course import load_checks

# The long line is the checks, packed so that they go wherever this notebook does.
grader = load_checks("{name}", "{packed}")"""
_FOLDED = {"editable": False, "cellView": "form", "jupyter": {"source_hidden": True}}
_CLOSING = """## Hand it in

Restart the kernel (in Colab, the session) and run all cells. Look through the checks below, save, and hand in this \
one `.ipynb` file. The marks come from other checks, with other numbers, so test your work on cases of your own too."""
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
        text = "\n\n".join(parts).encode("ascii", "backslashreplace").decode()
        ast.parse(text, f"the checks of {self.name}")
        return text


@dataclass
class Assignment:
    """One assignment, with the numbers of one course seed."""

    name: str
    edition: str = ""  # a fingerprint of the numbers that students see
    supplied: str = ""  # the code of the cells that have no blank to fill
    questions: list[Question] = field(default_factory=list)
    student_cells: list[dict[str, Any]] = field(default_factory=list)
    solution_cells: list[dict[str, Any]] = field(default_factory=list)

    def notebook(self, solved: bool = False, install: str = "") -> NotebookNode:
        """The students' notebook, or the instructor's with solutions and rubrics. ``install`` is code to run first."""
        import nbformat

        tests = {q.name: q.test_file(with_hidden=False) for q in self.questions if q.public}
        metadata = {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "otter": {"assignment_name": self.name, "OK_FORMAT": False, "tests": tests},
            "astrolib": {"edition": self.edition},
        }
        cells = list(self.solution_cells if solved else self.student_cells)
        packed = pack({q.name: q.public_check() for q in self.questions if q.public})
        first = next(k for k, cell in enumerate(cells) if cell["cell_type"] == "code")
        setup = [install, _SETUP.format(name=self.name, packed=packed)]
        cells[first:first] = [_cell("code", code, _FOLDED) for code in setup if code]
        numbered = [{**cell, "id": f"cell-{k}"} for k, cell in enumerate(cells)]  # fixed ids make reruns identical
        return nbformat.from_dict({"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": numbered})

    def add(self, cell_type: str, student: str | None, solution: str, **metadata: Any) -> None:
        """Append a cell to both notebooks, or with ``student=None`` to the instructor's alone."""
        if student is not None:
            self.student_cells.append(_cell(cell_type, student, metadata))
        self.solution_cells.append(_cell(cell_type, solution, metadata))


def _cell(cell_type: str, source: str, metadata: dict[str, Any]) -> dict[str, Any]:
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if cell_type == "code" else {}
    return {"cell_type": cell_type, "metadata": metadata, "source": source, **unrun}


def student_notebooks(source_dir: Path) -> dict[str, NotebookNode]:
    """Each assignment's notebook for students, by name, with the book's own numbers."""
    install = repository.install_cell(repository.find(source_dir.parent.parent))
    return {assignment.name: assignment.notebook(install=install) for assignment in read_all(source_dir)}


def read_all(source_dir: Path, seed: str = "") -> list[Assignment]:
    """Every assignment in a folder. The empty seed gives the book's own numbers."""
    assignments = []
    for path in sorted(source_dir.glob("*.md")):
        try:
            assignments.append(read(path.stem, path.read_text(encoding="utf-8"), seed))
        except (ValueError, SyntaxError) as error:
            raise BuildError(f"{path}: {error}") from error
    if not assignments:
        raise FileNotFoundError(f"There are no assignments (.md files) in {source_dir}.")
    return assignments


def read(name: str, text: str, seed: str = "") -> Assignment:
    """One assignment, from the text of its source."""
    from jupytext.myst import myst_to_notebook

    assignment = Assignment(name)
    values: dict[str, Any] = {"rng": np.random.default_rng(int(_digest(f"{name}\n{seed}"), 16))}
    shown = []
    for cell in myst_to_notebook(text).cells:
        kind = " ".join(cell.metadata.get("tags", []))
        if kind not in _KINDS.get(cell.cell_type, ()):
            raise ValueError(f"a {cell.cell_type} cell cannot have the tag {kind!r}.")
        if kind == "numbers":
            exec(cell.source, values)
        elif kind:
            _add_marking(assignment, kind, _fill(cell.source, values, secrets=kind != "public"))
        else:
            blank = _without_solutions(cell.source) if cell.cell_type == "code" else cell.source
            shown += [repr(values.get(key)) for key in re.findall(r"<<(\w+)>>", blank)]
            _add_shared(assignment, cell.cell_type, _fill(blank, values, secrets=False), _fill(cell.source, values))
    assignment.add("markdown", _CLOSING, _CLOSING, editable=False)
    assignment.add("code", "grader.check_all()", "grader.check_all()", editable=False)
    assignment.edition = _digest("\n".join(shown))[:8]
    for question in assignment.questions:
        _audit(question)
    return assignment


def _add_shared(assignment: Assignment, cell_type: str, student: str, solution: str) -> None:
    if cell_type == "markdown":
        assignment.add(cell_type, student, solution, editable=False)
        for heading in _HEADING.finditer(student):
            assignment.questions.append(Question(f"q{heading[1]}", int(heading[2]), student[heading.start() :]))
    else:
        assignment.add(cell_type, student, solution)
        assignment.supplied += _setting_up(student) if student == solution else ""


def _setting_up(cell: str) -> str:
    """What a cell defines, without its plots, its printing and IPython's commands."""
    statements = ast.parse(re.sub(r"^[%!].*", "", cell, flags=re.MULTILINE)).body
    return "".join(f"{ast.unparse(statement)}\n" for statement in statements if not isinstance(statement, ast.Expr))


def _add_marking(assignment: Assignment, kind: str, text: str) -> None:
    if not assignment.questions:
        raise ValueError(f"a cell tagged {kind} must follow a heading such as '## Question 1. Title (3 points)'.")
    question = assignment.questions[-1]
    if kind == "answer":
        question.model = text
        assignment.add("markdown", UNANSWERED, text, tags=[f"answer-{question.name}"], deletable=False)
        return
    if getattr(question, kind):
        raise ValueError(f"{question.name} has two cells tagged {kind}. Is the next question's heading misspelt?")
    setattr(question, kind, text)
    if kind == "rubric":
        assignment.add("markdown", None, f"**Rubric**\n\n{text}", editable=False)
    elif kind == "public":
        question.supplied = assignment.supplied
        call = f'grader.check("{question.name}")'
        assignment.add("code", call, call, editable=False)


def _audit(question: Question) -> None:
    earned = sum(question.hidden_points().values()) + sum(map(int, _RUBRIC_ITEM.findall(question.rubric)))
    if earned != question.points:
        raise ValueError(f"{question.name}'s heading says {question.points} points, but its marking gives {earned}.")
    if bool(question.rubric) == bool(question.hidden) or bool(question.hidden) != ("def hints(" in question.public):
        raise ValueError(f"{question.name} needs either a rubric, or hidden checks and a public function named hints.")


def _without_solutions(code: str) -> str:
    code = _SOLUTION_BLOCK.sub(lambda block: f"{block[1]}...  # your code" if block[1] else "# Your code", code)
    code = _SOLUTION_LINE.sub(r"\1...", code)
    if stray := _STRAY_MARKER.search(code):
        raise ValueError(f"the marker {stray[0]!r} is unmatched or misspelt, and would leave a solution in:\n{code}")
    return code


def _fill(text: str, values: dict[str, Any], secrets: bool = True) -> str:
    """Put each drawn value in the place of its ``<<name>>``."""

    def literal(match: re.Match[str]) -> str:
        name = match[1]
        if name not in values:
            raise ValueError(f"<<{name}>> is not set by an earlier cell tagged numbers.")
        if name.startswith("secret_") and not secrets:
            raise ValueError(f"<<{name}>> stands where students would see it.")
        written = repr(np.asarray(values[name]).tolist())
        if len(written) <= 60:
            return written
        return "[\n" + textwrap.fill(written[1:-1], 84, initial_indent="    ", subsequent_indent="    ") + "\n]"

    return re.sub(r"<<(\w+)>>", literal, text)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()
