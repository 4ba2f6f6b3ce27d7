"""In a lenient run, a line that needs the student's machine costs nothing, even inside a loop or a function."""

import textwrap

import pytest
from notebook_runs import run_cells

# Each runs as the body of a function. With it is the start of the line that must be noted as skipped.
HABITS = {
    "open('no/folder/a.txt', 'w')": "open('no/folder/a",
    "with open('no/b.txt', 'w') as f:\n    f.write('b')\nassert open('no/b.txt').read() == 'b'": "with open('no/b",
    "while True:\n    if open('no/c.txt', 'a'):\n        break": "if open('no/c",
    "pathlib.Path('no/d.txt').write_text('d')": "pathlib.Path('no/d",
    "plt.savefig(outside + '/figure.png')": "plt.savefig",
    "plt.gcf().savefig('no/figure.pdf')": "plt.gcf()",
    "np.save('no/e', [5])\nassert np.load('no/e.npy') == 5": "np.save(",
    "np.savetxt('no/f.txt', [1])": "np.savetxt",
    "pd.DataFrame({'a': [1]}).to_csv('no/g.csv')": "pd.DataFrame",
    "pathlib.Path('no/h').mkdir()": "pathlib.Path('no/h",
    "os.chdir('no/drive')": "os.chdir",
    "assert input('Name? ') == ''": "assert input",
    "plt.figure().waitforbuttonpress()": "plt.figure().wait",
    "matplotlib.use('TkAgg')": "matplotlib.use",
    "%matplotlib widget": "%matplotlib widget",
    "plt.removed([1]).set_title('a')": "plt.removed",
    "import gone as g\nwith g.style('dark'):\n    g.options['a'] = g.palette()[3]": "import gone as g",
    "from gone.bars import bar\nassert list(bar(range(3), leave=False)) == [0, 1, 2]": "from gone.bars",
    "from gone import timed\nassert timed(level=2)(lambda: 7)() == timed(lambda: 7)() == 7": "from gone import timed",
    "import numpy.gone\nassert numpy.pi > 3": "import numpy.gone",
    "import helper": "import helper",
}
STILL_ERRORS = {
    "plt.plot([1], [1, 2])": "ValueError",
    "open('no/data.txt')": "FileNotFoundError",
    "import unlisted": "ModuleNotFoundError",
    "exec('import gone', {'__name__': 'library'})": "ModuleNotFoundError",
    "exec('plt.removed', {'plt': plt})": "AttributeError",
    "import gone\nnp.array(gone.solve([1]), dtype=float)": "ValueError",
    "while input() != 'quit':\n    pass": "EOFError",
}
TRY = """
def attempt():
{body}
try:
    attempt()
    seen[{habit!r}] = "ran"
except Exception as error:
    seen[{habit!r}] = type(error).__name__
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lenient")


@pytest.fixture(scope="module")
def report(folder):
    (folder / "helper.py").write_text("import gone")
    opening = "import os, pathlib, matplotlib, matplotlib.pyplot as plt, numpy as np, pandas as pd"
    cells = [TRY.format(body=textwrap.indent(habit, "    "), habit=habit) for habit in HABITS | STILL_ERRORS]
    return run_cells(
        [opening, f"outside = {str(folder / 'outside')!r}", *cells], folder, missing=["gone", "numpy.gone"]
    )


@pytest.mark.parametrize(("habit", "line"), HABITS.items(), ids=HABITS.values())
def test_a_line_that_needs_the_students_machine_is_harmless_and_noted(habit, line, report):
    assert report.seen[habit] == "ran"
    assert [failure.of_the_machine for text, failure in report.failed.items() if text.startswith(line)] == [True]


def test_real_errors_remain_and_libraries_meet_the_real_machine(report):
    assert {habit: report.seen[habit] for habit in STILL_ERRORS} == STILL_ERRORS


def test_no_folder_is_made_where_a_path_points(report, folder):
    assert not (folder / "outside").exists() and not (folder / "no").exists()
