"""``astrolib grade`` on a class that hands in everything a class can, in real processes."""

import csv
import importlib.util
import json
import os
import subprocess
import sys
import time
import zipfile
from contextlib import ExitStack
from pathlib import Path

import IPython
import matplotlib
import nbformat
import psutil
import pytest
import yaml

from astrobook.cli import main
from astrobook.course import handout, load_checks
from astrobook.course.authoring import source
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running.archives import File, list_files
from astrobook.course.running.grading import Grader, Row
from astrobook.course.running.limits import OverLimit, run_limited
from astrobook.course.running.students import Student
from astrobook.sources import ROOT

NAME = "3-infer-alpha"
SOURCES = ROOT / "book" / "assignments"


def read(seed, name=NAME):
    return source.read(name, (SOURCES / f"{name}.md").read_text(encoding="utf-8"), seed)


def notebook_of(code):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])


def sheet(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def is_gone(pid):
    try:
        process = psutil.Process(pid)
        return process.status() == psutil.STATUS_ZOMBIE or not psutil.wait_procs([process], 2)[1]
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def autograder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course") / NAME
    handout.write(read("ours"), folder, gradescope=True)
    return folder


def edit(notebook, old, new):
    (cell,) = [cell for cell in notebook.cells if old in cell.source]
    cell.source = cell.source.replace(old, new)


def with_habits(folder):
    """The solutions, by a student whose machine is not the grader's."""
    with zipfile.ZipFile(wheel := folder / "tiny_guest-1-py3-none-any.whl", "w") as archive:
        archive.writestr("tiny_guest.py", "Q = 0.858")
        archive.writestr("tiny_guest-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny_guest\nVersion: 1\n")
        archive.writestr("tiny_guest-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        archive.writestr("tiny_guest-1.dist-info/RECORD", "")
    notebook = read("ours").notebook(solved=True)
    notebook.metadata = {"kernelspec": {"name": "conda-env-at-home", "display_name": "Mine", "language": "python"}}
    opening = f"""%matplotlib widget
from google.colab import drive
%pip install --no-index "{wheel}"
import os, pathlib, tiny_guest
os.mkdir("work"); os.chdir("work")
pathlib.Path("~/clobbered").expanduser().touch()
"""
    edit(notebook, "import matplotlib.pyplot as plt\n", f"{opening}import matplotlib.pyplot as plt\n")
    edit(notebook, "releases, q=0.858", "releases, q=tiny_guest.Q")
    edit(notebook, "def U0_from_ppr", "%%time\nname = input('Your name? ')\ndef U0_from_ppr")
    edit(notebook, "\n# END SOLUTION\nalpha_hat = fitted_alpha", "\nplt.savefig('figures/fit.png')\nfitted_alpha")
    edit(notebook, 'check("q4")', 'check("q4")\nalpha_error = "reused"\ngrader.check("q4")\ngrader.export()')
    notebook.cells.append(nbformat.v4.new_code_cell("alpha_hat = fitted_alpha"))  # mended after its check
    return notebook


@pytest.fixture(scope="module")
def graded(autograder, tmp_path_factory):
    """A download from Canvas, graded by an instructor who has a broken kernel and a numpy.py in the working folder."""
    folder = tmp_path_factory.mktemp("instructor")
    (kernel := folder / "jupyter" / "kernels" / "python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "Mine", "language": "python"}')
    (folder / "numpy.py").write_text("raise ImportError")

    flawed = read("").notebook(solved=True)
    edit(flawed, "alpha_error = np.std(alphas, ddof=1)", "1 / 0")
    (answer,) = [k for k, cell in enumerate(flawed.cells) if "answer-q5" in cell.metadata.get("tags", [])]
    flawed.cells[answer].source = "=SUM(A1:A9)"
    flawed.cells.insert(answer + 1, nbformat.v4.new_markdown_cell("Γ saturates."))
    dies = notebook_of(f"# load_checks('{NAME}')\nimport os; os._exit(1)")
    files = {
        "zoë_1_999_work.ipynb": dies,
        "zoë_1_1000_work-1.json": with_habits(folder),
        "zoë_1_1001_chapter.ipynb": notebook_of("1"),
        "zoë_1_1002_plot.png": "",
        "=1+1.ipynb": flawed,
        "late_LATE_2_20_last week.ipynb": read("ours", "1-two-step-synapse").notebook(),
        "cut_3_30_a.ipynb": '{"cells": [',
        "list_4_40_a.ipynb": "[]",
        "essay_5_50_a.pdf": "%PDF",
        "receipt.txt": "Thank you.",
        ".ipynb_checkpoints/old.ipynb": "",
    }
    with zipfile.ZipFile(folder / "submissions.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content if isinstance(content, str) else json.dumps(content))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("JUPYTER_PATH", str(folder / "jupyter"))
        patch.setenv("MPLCONFIGDIR", matplotlib.get_cachedir())
        patch.setenv("HOME", str(folder))
        assert main(["grade", str(autograder), "submissions.zip", "--jobs", "2"]) == 0
    return folder


@pytest.fixture(scope="module")
def rows(graded):
    return {row["student"]: row for row in sheet(graded / "grades.csv").values()}


def test_every_student_has_a_row_that_says_what_became_of_their_work(rows):
    assert {name: (row["id"], row["status"], row["autograded (of 16)"] != "") for name, row in rows.items()} == {
        "zoë": ("1", "cell errors", True),
        "'=1+1": ("", "other numbers", True),
        "late": ("2", "wrong assignment", False),
        "cut": ("3", "unreadable", False),
        "list": ("4", "unreadable", False),
        "essay": ("5", "no notebook", False),
    }


def test_lines_that_need_the_students_machine_cost_nothing_and_are_noted(rows):
    row = rows["zoë"]
    assert (row["file"], row["autograded (of 16)"]) == ("zoë_1_1000_work-1.json", "16"), row["notes"]
    for text in ("`%matplotlib widget`", "google.colab", "input(", "figures/fit.png", "not counted: zoë_1_999"):
        assert text in row["notes"]
    assert row["q5 answer"].startswith("After one release") and "Rubric" not in row["q5 answer"]


def test_the_instructors_packages_and_home_are_as_they_were(graded):
    importlib.invalidate_caches()
    assert importlib.util.find_spec("tiny_guest") is None
    assert not (graded / "clobbered").exists() and not (graded / "work").exists()


def test_an_error_is_noted_and_the_rest_is_graded(rows, graded):
    row = rows["'=1+1"]
    assert (row["q1 (of 4)"], row["q4 (of 3)"]) == ("4", "0")
    assert "Error in `1 / 0`: ZeroDivisionError" in row["notes"]
    assert "q4, found by simulation (-2): alpha_error is not defined" in row["notes"]
    assert row["q5 answer"] == "'=SUM(A1:A9)\n\nΓ saturates."
    page = (graded / "grades-marking.html").read_text(encoding="utf-8")
    assert "<p>Γ saturates.</p>" in page and "<li>receipt.txt</li>" in page and 'download="essay_5_50_a.pdf"' in page


def test_the_command_fails_if_every_notebook_crashes(autograder, tmp_path, capsys):
    nbformat.write(notebook_of("import os; os._exit(1)"), tmp_path / "a.ipynb")
    assert main(["grade", str(autograder), str(tmp_path), "-o", str(tmp_path / "out.csv")]) == 1
    assert "Every notebook that was run failed" in capsys.readouterr().err
    assert sheet(tmp_path / "out.csv")["a.ipynb"]["status"] == "crashed"


@pytest.mark.parametrize(
    ("earned", "counted"),
    [
        ({"a_1_1_x": 16, "a_1_2_x": 3}, "a_1_2_x"),
        ({"a_1_1_x": 16, "a_1_2_blank": 0}, "a_1_1_x"),
        ({"a_1_1_x": 16, "a_1_2_endless": None}, "a_1_2_endless"),
        ({"draft": 3, "final": 16, "other": 5}, "final"),
    ],
)
def test_which_attempt_counts(autograder, earned, counted, monkeypatch):
    def run(self, code, files):
        if earned[code[0]] is None:
            return Row("timed out", notes=["It was stopped."], scores={"q1": 0})
        return Row("ok", scores={"q1": earned[code[0]]})

    monkeypatch.setattr(Grader, "_run_code", run)
    files = [File(name, 0, 0, json.dumps(notebook_of(name)).encode) for name in earned]
    row = Grader(Autograder.read(autograder), 1, 1).grade(Student("a", notebooks=files))
    assert row.file == counted
    assert any("would earn 16" in doubt for doubt in row.doubts) == (earned[counted] != 16)
    assert sum("not counted" in note for note in row.notes) == len(earned) - 1


def test_the_gradescope_autograder_grades_with_its_own_copy_of_the_library(autograder, tmp_path):
    with zipfile.ZipFile(autograder / "autograder" / "gradescope.zip") as archive:
        assert {"setup.sh", "run_autograder", "environment.yml"} <= {*archive.namelist()}
        archive.extractall(tmp_path / "source")
    notebook = read("ours").notebook(solved=True)
    edit(notebook, "left + q * (1 - left)", "left + q")
    edit(notebook, "def U0_from_ppr", f"if {str(tmp_path)!r} in al.__file__:\n  def U0_from_ppr")
    edit(notebook, "releases, q=0.858", "releases, q=Q")
    edit(notebook, "import matplotlib.pyplot as plt\n", "import matplotlib.pyplot as plt\nfrom mine import Q\n")
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import os; os._exit(1)"))
    (tmp_path / "submission").mkdir()
    (tmp_path / "submission" / "mine.py").write_text("Q = 0.858")
    nbformat.write(notebook, tmp_path / "submission" / "work.ipynb")
    subprocess.run([sys.executable, "source/run_otter.py"], cwd=tmp_path, check=True)
    results = json.loads((tmp_path / "results" / "results.json").read_bytes())
    assert [(test["score"], test["max_score"]) for test in results["tests"]] == [(2, 4), (3, 3), (6, 6), (3, 3)]
    assert {test["visibility"] for test in results["tests"]} == {"after_published"}
    assert "exceeds 1" in results["output"] and "several releases" not in results["output"]
    assert results["output"].startswith("Status: crashed\nError in `os._exit(1)`")


def test_gradescope_installs_the_instructors_ipython_and_starts_our_script(autograder):
    with zipfile.ZipFile(autograder / "autograder" / "gradescope.zip") as archive:
        environment = yaml.safe_load(archive.read("environment.yml"))
        start = archive.read("run_autograder").decode()
    assert f"ipython=={IPython.__version__}" in environment["dependencies"][-1]["pip"]
    assert "/source/run_otter.py" in start


def test_a_saved_notebook_exports_itself_with_otter_and_the_export_is_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nbformat.write(read("").notebook(), "work.ipynb")
    load_checks(NAME).export(export_path="export.zip", pdf=False)
    with ExitStack() as stack:
        files = list_files(tmp_path / "export.zip", stack)
    assert [Path(file.name).name for file in files] == ["work.ipynb"]


def test_otter_itself_can_still_use_the_autograder(autograder, tmp_path):
    notebook = read("ours").notebook(solved=True)
    edit(notebook, 'grader.check("q4")', 'grader.check("q4")\nalpha_error = "reused"')
    nbformat.write(notebook, tmp_path / "work.ipynb")
    code = "import sys, otter.api; print(otter.api.grade_submission(*sys.argv[1:], quiet=True).total)"
    archive = autograder / "autograder" / "autograder.zip"
    assert subprocess.check_output([sys.executable, "-c", code, "work.ipynb", archive], cwd=tmp_path).split() == [b"16"]


def test_an_endless_notebook_is_stopped_with_all_its_processes(autograder, tmp_path, monkeypatch):
    pids = tmp_path / "pids"
    (tmp_path / "in").mkdir()
    endless = f"""
import os, pathlib, subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
pathlib.Path({str(pids)!r}).write_text(f"{{os.getpid()}} {{child.pid}}")
while True:
    pass
"""
    nbformat.write(notebook_of(endless), tmp_path / "in" / "a.ipynb")
    (tmp_path / "in" / "b.ipynb").write_text("")

    # The clock jumps past the limit once the loop is running, however slow the machine is.
    def now():
        return time.monotonic() + 1000 * (pids.exists() and pids.stat().st_size > 0)

    monkeypatch.setattr("astrobook.course.running.limits.now", now)
    assert main(["grade", str(autograder), str(tmp_path / "in"), "-o", str(tmp_path / "out.csv")]) == 0
    assert [row["status"] for row in sheet(tmp_path / "out.csv").values()] == ["timed out", "unreadable"]
    assert [is_gone(int(pid)) for pid in pids.read_text().split()] == [True, True]


@pytest.mark.parametrize(("seconds", "gigabytes", "reason"), [(0.3, 4, "timed out"), (60, 0.1, "out of memory")])
def test_the_limits_stop_a_command(seconds, gigabytes, reason, tmp_path):
    command = [sys.executable, "-c", "import time; held = b'x' * 200_000_000; time.sleep(600)"]
    with pytest.raises(OverLimit, match=reason):
        run_limited(command, dict(os.environ), tmp_path, tmp_path / "log", seconds, gigabytes, lambda *usage: None)


def test_mistaken_commands_are_explained_and_overwrite_nothing(autograder, tmp_path, capsys):
    output, folder = tmp_path / "marks.csv", tmp_path / "in"
    output.write_text("marked by hand")

    def refusal(assignment, submissions):
        assert main(["grade", str(assignment), str(submissions), "-o", str(output)]) == 1
        return capsys.readouterr().err

    assert "must be a folder, a zip file or a notebook" in refusal(autograder, folder)
    folder.mkdir()
    assert "no .ipynb files" in refusal(autograder, folder)
    (folder / "a.ipynb").write_text("")
    assert "no autograder" in refusal(autograder.parent, folder)
    assert "is not an autograder" in refusal(output, folder)
    assert "--overwrite" in refusal(autograder, folder)
    with pytest.raises(SystemExit):
        main(["grade", str(autograder), str(folder), "--timeout", "nan"])
    assert output.read_text() == "marked by hand"
    assert main(["grade", str(autograder), str(folder), "-o", str(output), "--overwrite"]) == 0
    assert list(sheet(output)) == ["a.ipynb"]
