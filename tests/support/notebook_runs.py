"""Run cells under the grader's shell, or under a small autograder, for the tests of ``astrobook/course/running``."""

import json
import subprocess
import sys
from functools import cache
from types import SimpleNamespace

import nbformat

from astrobook.course.authoring import autograder, source
from astrobook.course.running.archives import File
from astrobook.course.running.journal import Progress

# A process can hold only one shell, and never gets back what that replaces.
GRADERS_SHELL = """
from astrobook.course.running.journal import Journal
from astrobook.course.running.lenient import Leniency
from astrobook.course.running.shell import Shell
shell = Shell.start(Journal(folder / "journal"), {})
if missing is not None:
    Leniency(shell, missing).apply()
shell.run_notebook(cells)
"""
# IPython as a Jupyter kernel sets it up for plots. Its base class leaves enable_gui to each front end.
PLAIN_SHELL = """
import os
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config
InteractiveShell.enable_gui = lambda self, gui=None: None
shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
for cell in cells:
    shell.run_cell(cell, store_history=True).raise_error()
"""
_SCRIPT = """
import json, pathlib, sys
folder = pathlib.Path.cwd()
sys.path.append(str(folder))
cells, missing = json.loads(sys.argv[1])
{shell}
(folder / "seen.json").write_text(json.dumps(shell.user_ns["seen"]))
"""
_QUESTION = """
## Question {number}. Title ({points} points)

```{{code-cell}}
:tags: [public]
def hints({name}):
    assert {hint}, "Not yet."
```

```{{code-cell}}
:tags: [hidden]
{hidden}
```
"""
_CHECK = "@points({points})\ndef {title}({name}):\n    assert {condition}, 'Wrong.'\n"
# By the name of the answer: the title, points and condition of each hidden check.
_CHECKS = {
    "one": [("is_one", 1, "number(one, 'one') == 1")],
    "double": [
        ("small", 2, "own_work(double, 2) == 4"),
        ("zero", 4, "double(0) == 0"),
        ("large", 8, "double(50) == 100"),
    ],
    "three": [("is_three", 16, "number(three, 'three') == 3")],
}


def run_cells(cells, folder, shell=GRADERS_SHELL, missing=None):
    """The dict ``seen`` that the cells fill, the failures by line, and the output. ``missing`` makes it lenient."""
    command = [sys.executable, "-c", _SCRIPT.format(shell=shell), json.dumps([["seen = {}", *cells], missing])]
    (folder / "journal").touch()
    result = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    progress = Progress(folder / "journal")
    progress.read(0, 0)
    return SimpleNamespace(
        seen=json.loads((folder / "seen.json").read_bytes()),
        failed={failure.line: failure for failure in progress.failures},
        printed=result.stdout + result.stderr,
    )


@cache
def _small_assignment():
    text = "```{code-cell}\nimport numpy as np\n```\n"
    for number, (name, checks) in enumerate(_CHECKS.items(), 1):
        hidden = [_CHECK.format(name=name, title=title, points=n, condition=test) for title, n, test in checks]
        points = sum(n for _, n, _ in checks)
        text += _QUESTION.format(number=number, points=points, name=name, hint=checks[-1][2], hidden="\n".join(hidden))
    return source.read("small", text)


def small_autograder(folder):
    """It asks for ``one`` (1 point), the function ``double`` (2 + 4 + 8) and ``three`` (16)."""
    (folder / "autograder.zip").write_bytes(autograder.zipped(autograder.members(_small_assignment())))
    return autograder.Autograder.read(folder)


def file_of(name, text=""):
    return File(name, len(text), 0, text.encode)


def notebook_file(*cells, name="work.ipynb"):
    """A notebook as it is handed in. A cell that is given as text is code."""
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    return file_of(name, json.dumps(nbformat.v4.new_notebook(cells=cells)))
