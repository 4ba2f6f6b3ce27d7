"""Read an assignment's one source into its notebooks and otter's test files. The format is in docs/assignments.md."""

from __future__ import annotations

import ast
import hashlib
import re
import textwrap
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from astrobook import repository
from astrobook.course.authoring import audit, files, labels
from astrobook.course.authoring.question import HEADING, Question
from astrobook.course.public import pack
from astrobook.sources import BuildError

if TYPE_CHECKING:
    from nbformat import NotebookNode

UNANSWERED = "*Double-click here, and write your answer.*"

_KINDS = {"code": {"", "numbers", "public", "hidden"}, "markdown": {"", "answer", "rubric"}}
_MEANT_AS_A_HEADING = re.compile(r"^## Question \d.*", re.MULTILINE)
_SOLUTION_BLOCK = re.compile(r"^( *)# BEGIN SOLUTION *\n.*?^ *# END SOLUTION *$", re.MULTILINE | re.DOTALL)
_SOLUTION_LINE = re.compile(r"^( *\w+ = ).*  # SOLUTION *$", re.MULTILINE)
_STRAY_MARKER = re.compile(r"#\s*(BEGIN|END)?\s*SOLUTION", re.IGNORECASE)
_NUMBERS_CELL = "<numbers>"  # its name in a traceback

# Colab folds a cell that has a title, and JupyterLab one whose metadata says so.
_SETUP = """# @title Run this cell to load the checks
from astrobook.course import load_checks

# The long line is the checks, packed so that they go wherever this notebook does.
grader = load_checks("{label}", "{packed}")"""
_FOLDED = {"editable": False, "cellView": "form", "jupyter": {"source_hidden": True}}
_CLOSING = """## Hand it in

Restart the kernel (in Colab, the session) and run all cells. Look through the checks below, save, and hand in this \
one `.ipynb` file. The marks come from other checks, with other numbers, so test your work on cases of your own too."""


@dataclass
class Assignment:
    """One assignment, with the numbers of one course seed."""

    name: str
    private: bool = False  # it comes from an instructor's own folder
    edition: str = ""  # a fingerprint of the numbers that students see
    earlier_wording: str = ""
    supplied: str = ""  # the code of the cells that have no blank to fill
    questions: list[Question] = field(default_factory=list)
    student_cells: list[dict[str, Any]] = field(default_factory=list)
    solution_cells: list[dict[str, Any]] = field(default_factory=list)

    @property
    def label(self) -> str:
        return labels.label(self.name, self.private)

    def notebook(self, solved: bool = False, install: str = "") -> NotebookNode:
        """The students' notebook, or the instructor's with solutions and rubrics. ``install`` is code to run first."""
        import nbformat

        tests = {q.name: q.test_file(with_hidden=False) for q in self.questions if q.public}
        metadata = {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "otter": {"assignment_name": self.label, "OK_FORMAT": False, "tests": tests},
            "astrolib": {"edition": self.edition},
        }
        cells = list(self.solution_cells if solved else self.student_cells)
        packed = pack({q.name: q.public_check() for q in self.questions if q.public})
        first = next(k for k, cell in enumerate(cells) if cell["cell_type"] == "code")
        setup = [install, _SETUP.format(label=self.label, packed=packed)]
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


def read_all(source_dir: Path, seed: str = "", private: bool = False) -> list[Assignment]:
    """Every assignment in a folder. The empty seed gives the book's own numbers."""
    return [read_file(path, seed, private) for path in files.sources_in(source_dir)]


def read_file(path: Path, seed: str = "", private: bool = False) -> Assignment:
    """One assignment, from its file. A slip in it raises a ``BuildError`` that names the file."""
    try:
        assignment = read(files.name_of(path), files.text_of(path), seed, private)
    except ValueError as error:
        raise BuildError(f"{path}: {error}") from error
    assignment.earlier_wording = files.earlier_wording(path)
    return assignment


def read(name: str, text: str, seed: str = "", private: bool = False) -> Assignment:
    """One assignment, from the text of its source. A slip in it raises a ``ValueError``."""
    assignment = Assignment(name, private)
    values: dict[str, Any] = {"rng": generator(name, seed)}
    # A browser keeps marks by name and edition, so a private copy must not have the edition of the book's.
    shown = [assignment.label] if private else []
    for line, cell in _cells(text):
        try:
            shown += _add_cell(assignment, cell, values)
        except SyntaxError as error:
            quoted = f", at `{error.text.strip()}`" if error.text else ""
            raise ValueError(
                f"in the cell at line {line}, the code is not valid Python: {error.msg}{quoted}."
            ) from error
        except ValueError as error:
            raise ValueError(f"in the cell at line {line}, {error}") from error
    assignment.add("markdown", _CLOSING, _CLOSING, editable=False)
    assignment.add("code", "grader.check_all()", "grader.check_all()", editable=False)
    assignment.edition = _digest("\n".join(shown))[:8]
    audit.questions(assignment.questions)
    return assignment


def _cells(text: str) -> list[tuple[int, NotebookNode]]:
    """Each cell, with the number of the line at which it begins."""
    from jupytext.myst import myst_to_notebook

    try:
        notebook = myst_to_notebook(text, add_source_map=True)
    except Exception as error:  # jupytext passes on the errors of YAML and of nbformat, which are of many kinds
        reason = " ".join(str(error).split())
        raise ValueError(
            "the front matter (between two lines of ---) or a cell's tags cannot be read. Tags are written as "
            f':tags: [hidden] or +++ {{"tags": ["answer"]}}. The parser says: {reason:.300}'
        ) from error
    # jupytext counts from 1 for code, and from 0 for prose.
    starts = zip(notebook.metadata["source_map"], notebook.cells, strict=True)
    return [(start + (cell.cell_type == "markdown"), cell) for start, cell in starts]


def _add_cell(assignment: Assignment, cell: NotebookNode, values: dict[str, Any]) -> list[str]:
    """Add a cell of the source, and return the drawn values that it shows to students."""
    kind = " ".join(cell.metadata.get("tags", []))
    if kind not in _KINDS.get(cell.cell_type, ()):
        raise ValueError(f"a {cell.cell_type} cell cannot have the tag {kind!r}.")
    if kind == "numbers":
        _draw_numbers(cell.source, values)
        return []
    if kind:
        _add_marking(assignment, kind, _fill(cell.source, values, secrets=kind != "public"))
        return []
    if cell.cell_type == "code":
        blank = _without_solutions(cell.source)
        _add_code(assignment, _fill(blank, values, secrets=False), _fill(cell.source, values))
    else:
        blank = cell.source
        _add_prose(assignment, _fill(blank, values, secrets=False))
    return [repr(values[key]) for key in re.findall(r"<<(\w+)>>", blank)]


def _draw_numbers(code: str, values: dict[str, Any]) -> None:
    compiled = compile(code, _NUMBERS_CELL, "exec")
    try:
        exec(compiled, values)
    except (Exception, SystemExit) as error:
        steps = traceback.extract_tb(error.__traceback__)
        number = next(step.lineno for step in steps if step.filename == _NUMBERS_CELL) or 1
        line = code.split("\n")[number - 1].strip()
        raise ValueError(f"`{line}` raised {type(error).__name__}: {error}") from error


def _add_prose(assignment: Assignment, text: str) -> None:
    audit.prose(text)
    assignment.add("markdown", text, text, editable=False)
    for meant in _MEANT_AS_A_HEADING.finditer(text):
        heading = HEADING.fullmatch(meant[0].rstrip())
        if not heading:
            raise ValueError(f"a heading must look like {audit.EXAMPLE_HEADING}, with whole points; got {meant[0]!r}.")
        question = Question(f"q{heading['number']}", int(heading["points"]), prompt=text[meant.start() :])
        assignment.questions.append(question)


def _add_code(assignment: Assignment, student: str, solution: str) -> None:
    audit.notebook_code(solution)
    audit.notebook_code(student)
    assignment.add("code", student, solution)
    assignment.supplied += _setting_up(student) if student == solution else ""


def _setting_up(cell: str) -> str:
    """What a cell defines, without its plots, its printing and IPython's commands."""
    statements = ast.parse(re.sub(r"^[%!].*", "", cell, flags=re.MULTILINE)).body
    return "".join(f"{ast.unparse(statement)}\n" for statement in statements if not isinstance(statement, ast.Expr))


def _add_marking(assignment: Assignment, kind: str, text: str) -> None:
    if not assignment.questions:
        raise ValueError(f"a cell tagged {kind} must follow a heading such as {audit.EXAMPLE_HEADING}.")
    if kind in _KINDS["code"]:
        audit.check_code(text)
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
        if len(written) <= 60 or not written.startswith("["):
            return written
        return "[\n" + textwrap.fill(written[1:-1], 84, initial_indent="    ", subsequent_indent="    ") + "\n]"

    return re.sub(r"<<(\w+)>>", literal, text)


def generator(name: str, seed: str) -> np.random.Generator:
    """The random numbers that a course's secret phrase gives to the thing with this name."""
    return np.random.default_rng(int(_digest(f"{name}\n{seed}"), 16))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()
