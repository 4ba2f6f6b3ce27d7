"""What a failing line costs. The cells run here without IPython; test_grading.py has the real thing."""

import ast
import sys

import pytest

from astrobook.course.running import forgiving


def run(cell, inside_functions=True):
    """The cell's variables, and whether each line that failed was harmless."""
    forgiver = forgiving.Forgiver(inside_functions)
    variables = {forgiving.NAME: forgiver}
    lines = forgiving.without_newer_f_strings(cell.splitlines(keepends=True))
    exec(compile(forgiver.visit(ast.parse("".join(lines))), "cell", "exec"), variables)
    return variables, {failure.line: failure.harmless for failure in forgiver.failures.values()}


MISSING = "open('no/such/folder/out.txt', 'w')"


@pytest.mark.parametrize(
    ("cell", "skipped"),
    [
        ("import no_such_package, math\nanswer = math.isqrt(49)", ["import no_such_package"]),
        ("from math import gone, isqrt\nanswer = isqrt(49)", ["from math import gone"]),
        (f"answer = 0\nfor k in range(7):\n    {MISSING}\n    answer += 1", [MISSING]),
        (f"def f():\n    'Words.'\n    {MISSING}\n    return len(f.__doc__) + 1\nanswer = f()", [MISSING]),
        (f"class A:\n    def f(self):\n        {MISSING}\n        return 7\nanswer = A().f()", [MISSING]),
        (f"f = 3\nwith {MISSING} as f:\n    f.write('')\n    answer = 7", [f"with {MISSING}", "f.write('')"]),
        ("import gone as g\nfor k in [7]:\n    g.draw()\n    answer = k", ["import gone as g", "g.draw()"]),
        ("import matplotlib.pyplot as plt\nif True:\n    plt.removed()\n    answer = 7", ["plt.removed()"]),
        ("try:\n    import gone\n    answer = 0\nexcept ImportError:\n    answer = 7", []),
        ("import contextlib\nwith contextlib.suppress(KeyError):\n    answer = 7\n    {}[1]\n    answer = 0", []),
    ],
)
def test_a_line_that_needs_the_students_machine_costs_only_itself(cell, skipped):
    variables, failures = run(cell)
    assert variables["answer"] == 7
    assert failures == dict.fromkeys(skipped, True)


def test_a_real_error_ends_its_loop_or_function_and_is_noted_once():
    variables, failures = run("k = 0\nwhile k < 3:\n    k += 1 / 0\nwrong = int('a')\nworse = wrong + 1\nanswer = 7")
    assert (variables["answer"], failures) == (7, {"while k < 3:": False, "wrong = int('a')": False})


def test_a_loop_that_waits_for_something_that_never_comes_ends():
    assert run(f"while True:\n    if {MISSING}:\n        break\nanswer = 7")[0]["answer"] == 7


def test_functions_can_be_left_as_numba_needs_them():
    source = "def f(x):\n    x += 1\n    return x\n"
    plain = {}
    exec(source, plain)
    assert run(source, inside_functions=False)[0]["f"].__code__.co_code == plain["f"].__code__.co_code


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="this Python reads them")
def test_an_f_string_of_a_newer_python_costs_only_its_statement():
    variables, failures = run(
        'd = {"a": 7}\nif d:\n    # Look\n    print(\n        f"{d["a"]}"\n    )\n    answer = d["a"]\n'
    )
    assert (variables["answer"], failures) == (7, {"print(": True})
    with pytest.raises(SyntaxError):
        run("answer = = 7\n")
