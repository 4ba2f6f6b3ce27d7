"""The grader's shell overrides parts of IPython, matplotlib and numpy. If one is renamed, nothing else would say so."""

import json
import subprocess
import sys

import pytest

# A process can hold only one session, and never gets back what that replaces.
SCRIPT = """
import json, sys
from astrobook.course.running.shell import Session
session = Session(json.loads(sys.argv[1]))
session.run()
failed = {each.line: [type(each.error).__name__, each.harmless] for each in session.failures}
with open("report.json", "w") as file:
    json.dump({"failed": failed, "seen": session.variables["seen"]}, file)
"""
CELLS = [
    "import matplotlib, matplotlib.pyplot as plt, numpy as np\nseen = {}",
    "%matplotlib inline\nseen['backend'] = matplotlib.get_backend()",
    "%matplotlib tk",
    "matplotlib.use('pdf')",
    "plt.switch_backend('svg')",
    "figure = plt.figure()\nfigure.waitforbuttonpress(0.01)",
    "axes = figure.add_subplot()\nfor k in [1]:\n    axes.plot([1], [1, 2])\n    seen['after a bad plot'] = True",
    "!exit 3",
    "def command(status):\n    !exit {status}\ncommand(0)",
    "seen['numpy'] = [float(np.trapz([1, 3])), np.in1d([1], [1]).tolist(), np.row_stack([[1], [2]]).tolist()]",
    "class Shown:\n    def _repr_html_(self):\n        seen['drawn'] = True\nShown()",
    "seen['lines'] = 1\n1 / 0\nseen['lines'] = 2",
    "d = {'a': 1}\nprint(f'{d['a']}')\nseen['after an f-string'] = True",
    "raise KeyError('on purpose')",
    "from astrobook.course.checks import simulated\nfor k in []: my_fit()",
    "seen['looped'] = [simulated(1 / 3, name, globals()) for name in ('my_' + 'fit', 'other_' + 'fit')]",
]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shell")
    command = [sys.executable, "-c", SCRIPT, json.dumps(CELLS)]
    result = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return json.loads((folder / "report.json").read_bytes()) | {"printed": result.stdout + result.stderr}


def test_no_magic_changes_the_back_end(report):
    assert report["seen"]["backend"] == "agg"
    assert "%matplotlib inline" not in report["failed"]
    assert report["failed"]["%matplotlib tk"] == ["OSError", True]


def test_matplotlib_opens_no_window_and_waits_for_nobody(report):
    assert report["failed"]["matplotlib.use('pdf')"] == ["OSError", True]
    assert report["failed"]["plt.switch_backend('svg')"] == ["OSError", True]
    assert report["failed"]["figure.waitforbuttonpress(0.01)"] == ["EOFError", True]


def test_an_error_inside_matplotlib_does_not_end_its_loop(report):
    assert report["seen"]["after a bad plot"]


def test_a_command_sees_the_variables_and_is_noted_as_typed_if_it_fails(report):
    commands = {line: fault for line, fault in report["failed"].items() if "exit" in line}
    assert commands == {"!exit 3": ["CalledProcessError", True]}


def test_the_names_that_numpy_has_dropped_still_work(report):
    assert report["seen"]["numpy"] == [2, [True], [[1], [2]]]


def test_a_cell_is_rewritten_so_that_a_failing_line_costs_only_itself(report):
    assert report["seen"]["lines"] == 2
    assert report["seen"]["after an f-string"]


def test_nothing_is_drawn_and_no_traceback_is_printed(report):
    assert report["failed"]["raise KeyError('on purpose')"] == ["KeyError", False]
    assert "on purpose" not in report["printed"]
    assert "drawn" not in report["seen"]


def test_a_check_can_read_the_cells_that_have_run(report):
    assert report["seen"]["looped"] == [True, False]
