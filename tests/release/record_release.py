"""Record what a release promises, for test_release.py. Run it with that release installed:

python tests/release/record_release.py tests/release/COMMIT

It needs Chromium on PATH, to type marks into the marking page. The students and their marks are invented.
"""

import dataclasses
import hashlib
import importlib
import inspect
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright

import astrolib as al
from astrolib import explore

MODULES = [
    "astrolib",
    "astrolib.exact",
    "astrolib.explore",
    "astrolib.meanfield",
    "astrolib.plot",
    "astrolib.symbolic",
    "astrobook.explore",
]
# Chapter 3 has the living synapse and explorers. The two appendices use the private names of the ledger.
PAGES = ["03-astrocyte", "supplement", "paper-checked"]
ASSIGNMENT = "1-two-step-synapse"
DRAWS = [
    "al.poisson_train(3.0, 4.0, rng=7)",
    "al.poisson_train(3.0, 4.0, np.random.default_rng(8))",
    "al.poisson_trains(1.5, 100.0, 10_000, 0)",
    "al.poisson_trains(0.2, 3.0, n=50, rng=1)",
    "al.poisson_trains(40.0, 2000.0, n=3, rng=2)",
    "explore.frozen_poisson(2.0, 30.0, seed=3).round(9)",
]
# Its numbers are right, so only the rule against calling the library can take its marks.
BORROWED = """def two_step(*given, own=two_step, **named):
    al.simulate(al.DEPRESSING, [0.0])
    return own(*given, **named)"""

# This assignment is followed all the way, from a Canvas download to the gradebook.
MARKED_ASSIGNMENT = "6-detect-the-switch"
SOLVED_FILE = "doejane_101_9001_work.ipynb"
BLANK_FILE = "mullerzoe_LATE_102_9002_work.ipynb"
# What the marker types, by the student's id and the column of the grades.
TYPED = {
    "101": {"q5 by hand (of 4)": "3.5", "comment": '=Good, but name the "control".\nΩ_d matters too.'},
    "102": {"q5 by hand (of 4)": "1", "comment": "Come and see me."},
}
CANVAS_EXPORT = """\
Student,ID,SIS User ID,SIS Login ID,Section,Assignment 6 (66),Final Score
    Points Possible,,,,,20.00,(read only)
"Doe, Jane",101,s01,jdoe,A,,
"Müller, Zoë",102,s02,zmuller,A,,
"Poe, Al",103,s03,apoe,B,,
"""


def public_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    return [name for name, value in vars(module).items() if name[0] != "_" and not inspect.ismodule(value)]


def describe(thing):
    """A callable's parameters as [name, kind, default], a class's attributes, or a constant's text."""
    if inspect.ismodule(thing):
        return {}
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return {"value": repr(thing)}
    parameters = inspect.signature(thing).parameters.values()
    found = {
        "parameters": [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]
    }
    if inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        found["attributes"] = sorted({name for name in [*fields, *dir(thing)] if name[0] != "_"})
    return found


def fingerprint(draw):
    """A hash of every bit of the trains that the expression ``draw`` gives."""
    drawn = eval(draw, {"al": al, "np": np, "explore": explore})
    trains = [drawn] if isinstance(drawn, np.ndarray) else drawn
    return hashlib.sha256(b"|".join(train.astype("<f8").tobytes() for train in trains)).hexdigest()


def execute(notebook, folder):
    """Run a notebook in ``folder``, and keep only what it printed."""
    NotebookClient(notebook, resources={"metadata": {"path": str(folder)}}, record_timing=False).execute()
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") == "stdout"]
    return notebook


def command(*arguments):
    subprocess.run([sys.executable, "-m", "astrolib", *map(str, arguments)], check=True)


def marking_field(tab, student, column):
    """Where the marking page takes one student's points or comment."""
    return tab.locator("section", has=tab.locator("h2", has_text=student)).locator(f'[data-column="{column}"]')


def record_library(folder):
    modules = map(importlib.import_module, MODULES)
    surface = {f"{m.__name__}:{name}": describe(getattr(m, name)) for m in modules for name in public_names(m)}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(found)}" for name, found in surface.items())
    (folder / "surface.json").write_text(f"{{\n{lines}\n}}\n")
    (folder / "trains.json").write_text(json.dumps({draw: fingerprint(draw) for draw in DRAWS}, indent=1) + "\n")


def record_pages(folder, scratch):
    command("notebooks", scratch / "notebooks")
    cells = [cell for path in scratch.glob("notebooks/**/*.ipynb") for cell in nbformat.read(path, 4).cells]
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    imports = {" ".join(line.split()) for line in re.findall(r"from astro\S+ import (?:\([^)]*\)|[\w, ]+)", code)}
    (folder / "imports.txt").write_text("\n".join(sorted(imports)) + "\n")
    for page in PAGES:
        notebook = nbformat.read(scratch / "notebooks" / f"{page}.ipynb", 4)
        nbformat.write(execute(notebook, scratch), folder / f"{page}.ipynb")


def record_grading(folder, handout):
    (folder / "submissions").mkdir()
    shutil.copy(handout / "autograder" / "autograder.zip", folder)
    work = nbformat.read(handout / "autograder" / f"{ASSIGNMENT}-solutions.ipynb", 4)
    nbformat.write(work, folder / "submissions" / "solved.ipynb")
    second_check = [cell.source for cell in work.cells].index('grader.check("q2")')
    work.cells.insert(second_check, nbformat.v4.new_code_cell(BORROWED, id="borrowed"))
    nbformat.write(work, folder / "submissions" / "borrowed.ipynb")
    command("grade", folder / "autograder.zip", folder / "submissions", "-o", folder / "grades.csv")
    (folder / "grades-marking.html").unlink()  # it carries a copy of MathJax, and holds no marks


def record_marking(folder, handout, scratch):
    submissions = folder / "submissions"
    submissions.mkdir(parents=True)
    shutil.copy(handout / "autograder" / "autograder.zip", folder)
    shutil.copy(handout / "autograder" / f"{MARKED_ASSIGNMENT}-solutions.ipynb", submissions / SOLVED_FILE)
    shutil.copy(handout / "student" / f"{MARKED_ASSIGNMENT}.ipynb", submissions / BLANK_FILE)
    command("grade", folder / "autograder.zip", submissions, "-o", scratch / "grades.csv")
    shutil.copy(scratch / "grades.csv", folder)

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
        tab.goto((scratch / "grades-marking.html").as_uri())
        for student, columns in TYPED.items():
            for column, text in columns.items():
                marking_field(tab, student, column).fill(text)
        with tab.expect_download() as download:
            tab.click("#save")
        download.value.save_as(folder / "marked.csv")
        storage = tab.evaluate("({...localStorage})")
    browser_marks = json.dumps({"typed": TYPED, "localStorage": storage}, indent=1)
    (folder / "browser-marks.json").write_text(browser_marks + "\n")

    (folder / "export.csv").write_text(CANVAS_EXPORT, encoding="utf-8")
    outputs = ["-o", folder / "gradebook.csv", "--feedback", scratch / "feedback"]
    command("gradebook", folder / "marked.csv", folder / "export.csv", *outputs)


def record(folder, scratch):
    folder.mkdir(parents=True)
    record_library(folder)
    record_pages(folder, scratch)
    command("assignments", scratch / "course")
    record_grading(folder, scratch / "course" / ASSIGNMENT)
    record_marking(folder / MARKED_ASSIGNMENT, scratch / "course" / MARKED_ASSIGNMENT, scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]), Path(scratch))
