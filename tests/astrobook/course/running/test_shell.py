"""The grader's shell overrides parts of IPython, matplotlib and numpy. If one is renamed, nothing else would say so."""

import pytest
from notebook_runs import PLAIN_SHELL, run_cells

# Each cell raises no error in IPython, and sets `found` to something that a meddling grader would change.
WITHOUT_ERRORS = {
    "own except round a helper": """
def load():
    text = open("absent.txt").read()
    return "loaded"
try:
    found = load()
except OSError:
    found = "computed"
""",
    "optional import": """
def fast():
    import absent_package
    return "fast"
try:
    found = fast()
except ImportError:
    found = "slow"
""",
    "suppress": """
import contextlib
found = []
with contextlib.suppress(FileNotFoundError):
    open("absent/out.txt", "w")
    found.append("written")
""",
    "plot in a try": """
import matplotlib, matplotlib.pyplot as plt
def draw():
    plt.plot([1], [1, 2])
    return "drawn"
try:
    found = draw()
except ValueError:
    found = "refused"
""",
    "%time in a try": "try:\n    %time 1 / 0\n    found = 'on'\nexcept ZeroDivisionError:\n    found = 'caught'",
    "no keyboard": "try:\n    found = input()\nexcept EOFError:\n    found = 'nobody'",
    "bytecode": "def f(x):\n    'Words.'\n    x += 1\n    return x\nfound = [f.__doc__, f.__code__.co_code.hex()]",
    "source": "import inspect\nfound = inspect.getsource(f)",
    "failed command": "found = []\nfor status in (3, 0):\n    !exit {status}\n    found.append(_exit_code)",
    "command in a function": "def command(status):\n    !exit {status}\ncommand(4)\nfound = _exit_code",
    "last expression": "found = None\n11\n12",
    "underscore": "found = [_, len(In), sorted(Out.values())]",
    "%%time": "%%time\nfound = 5\nfound + 1",
    "after %%time": "found = _",
    "%%capture": "%%capture caught\nprint('a')\n!echo b\nfound = 1",
    "after %%capture": "found = caught.stdout.split()",
    "await": "import asyncio\nfound = await asyncio.sleep(0, 'awaited')",
    "future": "from __future__ import annotations, division\ndef g(x: Unknown): pass\nfound = g.__annotations__",
    "imports": "import os.path, json as j\nfrom math import *\nfound = [os.sep, j.dumps(1), floor(2.5)]",
    "a cell run by the student": "get_ipython().run_cell('found = 1\\n1 / 0\\nfound = 2');",
    "new figures": "plt.figure()\nplt.figure()\nfound = len(plt.get_fignums())",
    "figures in the next cell": "found = plt.get_fignums()",
    "show": "%matplotlib inline\nplt.plot([1])\nplt.show()\nfound = plt.get_fignums()",
    "short waits": "plt.pause(0.01)\nfound = plt.figure().waitforbuttonpress(0.01)",
    "file back end": "for name in ['svg', 'pdf']:\n    matplotlib.use(name)\nplt.figure()\nfound = plt.get_backend()",
    "variables": "found = sorted(name for name in globals() if not name.startswith('_'))",
}
WITH_ERRORS = [
    "%matplotlib inline",
    "%matplotlib tk",
    "matplotlib.use('TkAgg')",
    "plt.switch_backend('qtagg')",
    "seen['backend'] = matplotlib.get_backend()",
    "plt.figure().waitforbuttonpress()",
    "import getpass\ngetpass.getpass()",
    "import numpy as np",
    "seen['numpy'] = [float(np.trapz([1, 3])), np.in1d([1], [1]).tolist(), np.row_stack([[1], [2]]).tolist()]",
    "seen['colours'] = matplotlib.cm.get_cmap('viridis', 4).N",
    "class Shown:\n    def _repr_html_(self):\n        seen['drawn'] = True\nShown()",
    "plt.figure().canvas.mpl_connect('draw_event', lambda event: seen.update(drawn=True))\nplt.plot([1])",
    "1 / 0\nreturn 5\nseen['after errors'] = True",
    "import absent, cmath\nfrom math import gone, isqrt\nseen['after imports'] = isqrt(49) + cmath.sqrt(0).real",
    "%%time\n2 / 0\nseen['in %%time'] = True",
    "%%capture\n%%time\n3 / 0\nseen['in %%capture'] = True",
    "d = {'a': 7}\nfor text in [f'{d['a']}']:\n    seen['f-string'] = text",
    "k = 0\nwhile k < 3:\n    k += 4 / 0\n    seen['in a loop'] = True",
    "for k in [1]:\n    plt.plot([1], [1, 2])\n    seen['after a bad plot'] = True",
    "wrong = int('a')\nworse = wrong + 1",
    "worst = worse + 1\nabsent.draw()\nmisspelt",
    "raise KeyError('on purpose')\nseen['after raise'] = True",
    "exit()\nseen['after exit'] = True",
    "%%time\nanswer = = 7",
    "from astrobook.course.checks import simulated\nfor k in []: my_fit()",
    "seen['looped'] = [simulated(1 / 3, name, globals()) for name in ('my_' + 'fit', 'other_' + 'fit')]",
]
# An event keeps what each cell has found, so that no cell of the test comes between two of these.
KEEP = "get_ipython().events.register('post_run_cell', lambda done: seen.update({done.info.raw_cell: found}))"
SAME = [f"found = None\n{KEEP}", *WITHOUT_ERRORS.values()]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return run_cells([*SAME, *WITH_ERRORS], tmp_path_factory.mktemp("shell"))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run_cells(SAME, tmp_path_factory.mktemp("plain"), PLAIN_SHELL)


@pytest.mark.parametrize("cell", WITHOUT_ERRORS.values(), ids=WITHOUT_ERRORS)
def test_a_cell_without_errors_does_what_it_does_in_plain_ipython(cell, report, plain):
    assert report.seen[cell] == plain.seen[cell]


def test_each_line_that_failed_is_noted_once_and_its_consequences_are_not(report):
    assert [line for line, failure in report.failed.items() if not failure.of_the_machine] == [
        *("1 / 0", "return 5", "2 / 0", "3 / 0", "while k < 3:", "for k in [1]:", "wrong = int('a')", "misspelt"),
        *("raise KeyError('on purpose')", "exit()", "answer = = 7"),
    ]
    assert [line for line, failure in report.failed.items() if failure.of_the_machine] == [
        *("!exit {status}", "%matplotlib tk", "matplotlib.use('TkAgg')", "plt.switch_backend('qtagg')"),
        *("plt.figure().waitforbuttonpress()", "getpass.getpass()", "import absent", "from math import gone"),
    ]


def test_a_failing_statement_costs_only_itself(report):
    assert report.seen["after errors"] and report.seen["in %%time"] and report.seen["in %%capture"]
    assert (report.seen["after imports"], report.seen["f-string"]) == (7, "7")


def test_an_error_ends_its_loop_and_a_deliberate_one_ends_its_cell(report):
    assert not {"in a loop", "after a bad plot", "after raise", "after exit"} & set(report.seen)


def test_no_magic_opens_a_window(report):
    assert "inline" in report.seen["backend"]
    assert "no screen" in report.failed["%matplotlib tk"].reason


def test_matplotlib_opens_no_window_and_waits_for_nobody(report):
    assert "no screen" in report.failed["matplotlib.use('TkAgg')"].reason
    assert "no screen" in report.failed["plt.switch_backend('qtagg')"].reason
    assert "nobody is there" in report.failed["plt.figure().waitforbuttonpress()"].reason


def test_a_command_sees_the_variables_and_is_noted_as_typed_if_it_fails(report):
    failure = report.failed["!exit {status}"]
    assert "status 4" in failure.reason and not failure.raised


def test_the_names_that_numpy_and_matplotlib_have_dropped_still_work(report):
    assert (report.seen["numpy"], report.seen["colours"]) == ([2, [True], [[1], [2]]], 4)


def test_nothing_is_drawn_and_no_traceback_is_printed(report):
    assert "on purpose" not in report.printed
    assert "drawn" not in report.seen


def test_a_check_can_read_the_cells_that_have_run(report):
    assert report.seen["looped"] == [True, False]
