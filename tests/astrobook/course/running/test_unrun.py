"""An answer in a cell that is not code is pointed out, and prose is not taken for one."""

import pytest
from nbformat.v4 import new_markdown_cell, new_raw_cell
from notebook_runs import notebook_file, small_autograder

from astrobook.course.authoring import source
from astrobook.course.running import unrun
from astrobook.course.running.grading import Grader, Row
from astrobook.course.running.notebook import Notebook
from astrobook.course.running.students import Student
from astrobook.sources import ROOT

DOUBLE = "def double(x):\n    return 2 * x"


@pytest.fixture
def doubts(tmp_path, monkeypatch):
    """What is listed of a notebook that has lost the question about ``double``, and no other."""
    monkeypatch.setattr(Grader, "_run_code", lambda *_: Row("ok", scores={"q1": 1, "q2": 0, "q3": 16}))
    grader = Grader(small_autograder(tmp_path), 1, 1)
    return lambda *cells: grader.grade(Student("a", notebooks=[notebook_file(*cells)])).doubts


@pytest.mark.parametrize(
    ("cells", "kind", "name"),
    [
        ([new_markdown_cell(DOUBLE)], "Markdown", "double"),
        ([new_raw_cell("%%time\ndouble = lambda x: 2 * x")], "raw", "double"),
        ([new_markdown_cell(f"Here it is:\n\n{DOUBLE}")], "Markdown", "double"),
        (["double = ...", new_markdown_cell("Mine:\n```python\ndouble = abs\n```")], "Markdown", "double"),
        (["def double(x):\n    'Words.'\n    ...", new_markdown_cell(DOUBLE)], "Markdown", "double"),
        ([new_markdown_cell("factor = 2"), "def double(x):\n    return factor * x"], "Markdown", "factor"),
    ],
)
def test_code_that_a_lost_question_needed_is_listed(cells, kind, name, doubts):
    assert doubts(*cells) == [f"A {kind} cell holds code that sets {name}. Only code cells are run."]


@pytest.mark.parametrize(
    "cells",
    [
        [new_markdown_cell("double = 2 x, since $x + x = 2x$.")],
        [new_markdown_cell("double: unfinished")],
        [DOUBLE, new_markdown_cell("x = 1 - y - z")],
        [DOUBLE, new_markdown_cell(f"My function was\n```\n{DOUBLE}\n```")],
        [new_markdown_cell("three = 3")],  # that question was not lost
    ],
)
def test_prose_and_quoted_code_are_not(cells, doubts):
    assert doubts(*cells) == []


def test_in_every_assignment_the_prose_is_not_code_and_each_answer_cell_is():
    for assignment in source.read_all(ROOT / "book" / "assignments"):
        tests = [question.test_file(with_hidden=True) for question in assignment.questions if question.hidden]
        cells = assignment.notebook(solved=True).cells
        prose = [cell for cell in cells if cell.cell_type == "markdown"]
        assert unrun.notes(Notebook(notebook_file(*prose)), tests) == []
        for number, cell in enumerate(cells):
            if "SOLUTION" in cell.source:
                changed = [*cells[:number], new_markdown_cell(cell.source), *cells[number + 1 :]]
                assert unrun.notes(Notebook(notebook_file(*changed)), tests), cell.source
