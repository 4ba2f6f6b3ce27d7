"""From an exercise's source to its starter, its key and its verdicts, in a notebook and in the page's runner."""

import json
import math
import sys
from types import SimpleNamespace
from unittest.mock import Mock, patch

import numpy as np
import pytest
import sample_exercise
import sympy as sp
from IPython.core.interactiveshell import ExecutionResult
from notebook_runs import PLAIN_SHELL, run_cells
from sample_book import write_book
from sample_exercise import CHAPTER, SOLUTION

from astrobook.practice import keys, load_exercises
from astrobook.practice.browser import absent, runner
from astrobook.practice.exercise import to_plain
from astrobook.practice.notebook import pack
from astrobook.practice.starter import make_starter
from astrobook.publish.notebooks import page_notebooks
from astrobook.sources import BuildError

HALF_LIFE = math.log(2) / 4
K = sp.Symbol("k")


@pytest.fixture(scope="module")
def exercise(tmp_path_factory):
    [found] = sample_exercise.read(tmp_path_factory.mktemp("book"))
    return found


@pytest.fixture(scope="module")
def verdict(exercise):
    practice = load_exercises(pack([exercise]))
    return lambda name, answer: next(v for v in practice.check("ex-half", {name: answer}).verdicts if v.name == name)


def test_a_starter_is_the_solution_with_its_marked_values_left_blank():
    first = "a = 1  # é\n# Your part: two lines\n# of comment.\nb, c = (\n    a,\n    2,\n)\nfor _ in 'x':\n"
    first += "    # Your part: more.\n    b += c"
    expected = "a = 1  # é\n# Your part: two lines\n# of comment.\nb, c = ...\nfor _ in 'x':\n"
    expected += "    # Your part: more.\n    b += ..."
    assert make_starter(["start = 0", first, "figure()"]) == f"start = 0\n\n{expected}"
    assert make_starter(["a = 1"]) == ""


@pytest.mark.parametrize("code", ["# Your part: x\nprint(1)", "a = 1  # Your part: x\nb = 2", "a = 1\n# Your part: x"])
def test_a_mark_that_blanks_nothing_is_refused(code):
    with pytest.raises(ValueError, match="above an assignment or a return"):
        make_starter([code])


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("half_life", HALF_LIFE),
        ("half_life", 0.17),
        ("half_life", np.array([HALF_LIFE])),
        ("half_life", sp.log(2) / 4),
        ("count", 3.0),
        ("missing", lambda t: math.exp(-t) ** 4),
        ("formula", -sp.log(sp.Rational(1, 2)) * K**-1),
        ("faster", "b"),
        ("faster", " (B) "),
    ],
)
def test_a_right_answer_passes_in_any_form(verdict, name, answer):
    assert verdict(name, answer).right


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("half_life", 0.25, "time constant"),
        ("half_life", 1000 * HALF_LIFE, "in milliseconds"),
        ("half_life", 1 / HALF_LIFE, "That is a rate"),
        ("half_life", -HALF_LIFE, "not the sign"),
        ("half_life", 0.18, "close, but not close enough"),
        ("half_life", 9, "Your value is 9."),
        ("half_life", math.nan, "not a number"),
        ("half_life", ..., "has no value yet"),
        ("half_life", None, "return statement"),
        ("half_life", "0.17", "no quotes"),
        ("half_life", [1, 2], "holds 2"),
        ("count", 3.01, "Your value is 3.01"),
        ("missing", lambda t: 1 - math.exp(-4 * t), "has refilled"),
        ("missing", lambda t: t, "should give 0.6703, 0.01832, but yours gives 0.1, 1"),
        ("missing", lambda t: 1 / 0, "ZeroDivisionError"),
        ("missing", lambda t: ..., "is empty"),
        ("missing", lambda t: [], "but yours gives"),
        ("missing", 3, "not callable"),
        ("formula", [sp.log(2) / K], "Take the item out of a list"),
        ("formula", 1 / K, "your formula gives 0.3333, and should give 0.231."),
        ("formula", sp.Symbol("x"), "should contain only k"),
        ("faster", "a", "A rate is no time."),
        ("faster", "c", 'one of "a", "b"'),
        ("faster", 1, 'one of "a", "b"'),
    ],
)
def test_a_wrong_answer_is_told_why(verdict, name, answer, words):
    found = verdict(name, answer)
    assert not found.right and words in found.message + found.reply


def test_a_students_text_stays_text(exercise):
    result = load_exercises(pack([exercise])).check("ex-half", {"faster": "<img src=x>\n\n[a](b)"})
    assert "<img" not in result._repr_markdown_() and "&lt;img" in result._repr_markdown_()
    with pytest.raises(ValueError, match="label must be one of ex-half; got 'half'"):
        load_exercises(pack([exercise])).check("half")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("`1 / rate`", "`0.174`", "differ by more than 2%"),
        ("`1 / rate`", "`np.inf`", "must be finite"),
        ("count = 3\nassert count", "other = 3", "must set count"),
        ("half_life = np.log(2) / rate", "half_life = 0", "must be an amount"),
    ],
)
def test_a_key_that_could_not_work_is_refused(tmp_path, old, new, message):
    [exercise] = sample_exercise.read(tmp_path, CHAPTER.replace(old, new))
    with pytest.raises(ValueError, match=message):
        keys.solve(exercise)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{answer-number} count", "{answer-number} rate", "nothing else on its page sets; got rate"),
        ("{answer-number} count", "{answer-number} faster", "nothing else on its page sets; got faster"),
        ("{answer-number} count", "{answer-number} 2nd", "name of a variable"),
        ("{answer-code} formula", "{answer-code} other", "must set other"),
        (":within: 0", ":within: near", "amount or a percentage"),
        (":within: 0", ":units: s", r"got \['units'\]"),
        ("2. Take a", "Take a", "a list of two"),
        ("- It names", "It names", "items start"),
        ("`1 / rate`", "`1` or so", "between backticks"),
    ],
)
def test_a_malformed_exercise_is_refused_with_its_page(tmp_path, old, new, message):
    with pytest.raises(BuildError, match=rf"ch1\.md: .*{message}"):
        page_notebooks(write_book(tmp_path, CHAPTER.replace(old, new)))


def test_a_notebook_runs_as_it_comes_and_then_checks_the_students_work(tmp_path, exercise):
    notebook = page_notebooks(write_book(tmp_path, CHAPTER))["ch1"]
    prose = "".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.index("Hint 1") < prose.index("Hint 2") < prose.index("</details>")  # one inside the other
    assert "- (b) It shortens it." in prose and "refills sooner" not in prose and "- [ ] It gives a unit." in prose
    _, imports, loader, starter, check, later = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    assert starter == exercise.starter and "log(2)" not in loader + starter + check

    record = "seen['{}'] = [verdict.right for verdict in practice.check('ex-half').verdicts]".format
    answered = check.replace("count = ...", "count = 3").replace("faster = ...", "faster = 'b'")
    cells = [imports, loader, starter, check, later, record("untouched"), SOLUTION, answered, record("solved")]
    # The key comes from the book's own cells, whatever the student has done to the chapter's variables.
    cells += ["rate = 5.0", SOLUTION, record("changed")]
    run = run_cells(cells, tmp_path, shell=PLAIN_SHELL)
    assert run.seen == {"untouched": [False] * 5, "solved": [True] * 5, "changed": [False, False, True, True, True]}
    assert "Replace each ..." in run.printed


def test_a_reference_in_a_reply_becomes_a_link_in_the_notebook(tmp_path):
    chapter = CHAPTER.replace("A rate is no time.", "See {numref}`ex-half`.")
    [loader] = [cell for cell in page_notebooks(write_book(tmp_path, chapter))["ch1"].cells if "load_ex" in cell.source]
    variables = {"faster": "a"}
    exec(loader.source, variables)
    assert "See [Exercise 1.1](#Exercise-1.1:" in variables["practice"].check("ex-half", variables)._repr_markdown_()


def test_an_answer_from_before_an_error_is_not_judged(exercise):
    events = []
    shell = SimpleNamespace(
        input_transformers_cleanup=[], user_ns={}, events=Mock(register=lambda _, f: events.append(f))
    )
    with patch.dict(sys.modules, IPython=SimpleNamespace(get_ipython=lambda: shell)):
        shell.user_ns["practice"] = load_exercises(pack([exercise]))

    def passes_after(cell):
        result = ExecutionResult(SimpleNamespace(raw_cell=cell))
        try:
            exec(cell, shell.user_ns)
        except ZeroDivisionError as error:
            result.error_in_exec = error
        events[0](result)
        return eval("practice.check('ex-half').verdicts[0].right", shell.user_ns)

    cells = ["half_life = 0.173", "1 / 0", "half_life = 1 / 0", "pass", "half_life = 0.174\n1 / 0"]
    assert [passes_after(cell) for cell in cells] == [True, True, False, False, True]


@pytest.mark.parametrize(
    ("old", "new", "packages"),
    [
        ("unused = 7", "import scipy.optimize", []),
        ("rate = 4.0", "from scipy.special import gamma\nrate = gamma(3) * 2", ["scipy"]),
        ("import sympy as sp", "import sympy as sp\nfrom astrolib import plot", ["matplotlib"]),
        ("import sympy as sp", "import sympy as sp, astrolib as al\nfit = al.fit_synapse", ["scipy"]),
    ],
)
def test_an_exercise_needs_only_the_packages_that_its_own_code_reaches(tmp_path, old, new, packages):
    [exercise] = sample_exercise.read(tmp_path, CHAPTER.replace(old, new))
    assert absent.needed_by(exercise) == packages


@pytest.fixture(scope="module")
def run(exercise):
    page = json.dumps(to_plain([exercise]) | {"keys": {"ex-half": keys.solve(exercise)}})

    def run(code, check=False):
        shown = []
        outcome = json.loads(runner.run(page, "ex-half", code, check, lambda *piece: shown.append(piece)))
        return outcome | {"text": "".join(text for text, _ in shown), "formulas": [tex for _, tex in shown if tex]}

    return run


def test_the_runner_checks_what_the_starter_sets(run, exercise):
    outcome = run(SOLUTION, check=True)
    assert outcome["text"] == "0.173\n" and outcome["error"] is None
    assert {each["name"]: each["right"] for each in outcome["verdicts"]} == dict.fromkeys(
        ["half_life", "missing", "formula"], True
    )
    unfilled = run(exercise.starter, check=True)
    assert exercise.starter.splitlines()[unfilled["error"]["line"] - 1] == "    return ..."
    assert "Replace the ..." in unfilled["error"]["message"]
    assert not any(each["right"] for each in unfilled["verdicts"])
    assert "NaN" not in json.dumps(run("half_life = float('nan')", check=True)["verdicts"])


def test_each_run_has_any_variable_of_the_chapter_and_none_of_the_last_run(run):
    assert run("unused += 1\nmine = 1\nunused")["text"] == run("unused += 1\nunused")["text"] == "8\n"
    assert "NameError" in run("mine")["error"]["message"]
    assert "NameError" in run("afterwards")["error"]["message"]


@pytest.mark.parametrize(
    ("code", "line", "words"),
    [
        ("a = 1\nb = (\n", 2, "SyntaxError"),
        ("a = 1\nreturn a", 2, "outside function"),
        ("def f():\n    return 1 / 0\n\nf()", 2, "ZeroDivisionError"),
        ("import astrolib\n\nastrolib.Synapse(50, 1, 1)", 3, "U0"),
        ("\n2.0 ^ 3", 2, "written ** and not ^"),
        ("\nraise SystemExit", 2, "SystemExit"),
        ("input()", 1, "does not work in the page"),
        ("\nimport absent_package.part", 2, "This needs absent_package."),
        ("#" * 20_001, None, "at most 20,000 characters"),
    ],
)
def test_an_error_points_at_the_readers_own_line(run, code, line, words):
    error = run(code)["error"]
    assert error["line"] == line and words in error["message"]


def test_output_is_limited_and_formulas_come_as_latex(run):
    flood = run("for _ in range(100_000): print('x' * 50)")["text"]
    assert len(flood) < runner.MAX_OUTPUT + 100 and flood.count("The output stops here") == 1
    assert run("import sympy as sp\nsp.solve(sp.Symbol('x') * 2 - 1)")["formulas"] == [r"\left[ \frac{1}{2}\right]"]
    many = run("import sympy as sp\nfor n in range(5000): display(sp.Rational(n, 7))")
    assert len(many["formulas"]) == runner.MAX_FORMULAS and "The output stops here" in many["text"]
