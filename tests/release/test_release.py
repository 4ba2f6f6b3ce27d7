"""Programs and files from a release keep working. record_release.py wrote each folder here; never edit one."""

import csv
import importlib
import json
import shutil
from pathlib import Path

import nbformat
import pytest
from record_release import SOLVED_FILE, command, describe, execute, fingerprint, marking_field

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# The first release had no marking page and no gradebook.
MARKED = sorted(path.parent for path in Path(__file__).parent.glob("*/*/marked.csv"))


def breaks(old, new):
    """How a program that was written for ``old`` could fail with ``new``."""
    found = [f"lost .{name}" for name in old.get("attributes", []) if name not in new.get("attributes", [])]
    if old.get("value") != new.get("value"):
        found.append(f"is now {new.get('value')}")
    before, after = old.get("parameters", []), new.get("parameters", [])
    for position, parameter in enumerate(before):
        name, kind, default = parameter
        candidates = after[position : position + 1] if "POSITIONAL" in kind else after
        # An argument that was required may gain a default, since every old call still gives it.
        if not any(other[:2] == [name, kind] and default in (None, other[2]) for other in candidates):
            found.append(f"changed {name}")
    return found + [f"needs {p[0]}" for p in after if p not in before and p[2] is None and "VAR" not in p[1]]


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a=0, b=1: 0, []),
        (lambda a, b: 0, ["changed b", "needs b"]),
        (lambda a, c=2, b=1: 0, ["changed b"]),
        (lambda a, b=2: 0, ["changed b"]),
        (lambda a, *, b=1: 0, ["changed b"]),
        (lambda a, b=1, *, c: 0, ["needs c"]),
    ],
)
def test_a_break_is_told_from_an_addition(changed, expected):
    assert breaks(describe(lambda a, b=1: 0), describe(changed)) == expected


@each_release
def test_its_names_and_arguments_stand(release):
    faults = {}
    for name, old in json.loads((release / "surface.json").read_bytes()).items():
        module, attribute = name.split(":")
        if found := breaks(old, describe(getattr(importlib.import_module(module), attribute))):
            faults[name] = found
    assert faults == {}


@each_release
def test_a_seed_gives_the_same_trains(release):
    recorded = json.loads((release / "trains.json").read_bytes())
    assert {draw: fingerprint(draw) for draw in recorded} == recorded


@each_release
def test_all_that_its_notebooks_import_is_there(release):
    imported = {}
    exec((release / "imports.txt").read_text(), imported)
    assert {"Explorer", "extras", "load_checks", "report"} <= set(imported)


def printed(notebook):
    return ["".join(output.text for output in cell.get("outputs", [])) for cell in notebook.cells]


@pytest.mark.parametrize(
    "path", [path for r in RELEASES for path in sorted(r.glob("*.ipynb"))], ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_a_saved_page_runs_and_prints_the_same(path, tmp_path):
    assert printed(execute(nbformat.read(path, 4), tmp_path)) == printed(nbformat.read(path, 4))


@each_release
def test_a_saved_assignment_still_checks_itself(release, tmp_path):
    notebook = nbformat.read(shutil.copy(release / "submissions" / "borrowed.ipynb", tmp_path), 4)
    notebook.cells.append(nbformat.v4.new_code_cell("print([grader.check(q).passed_all for q in ('q1', 'q2', 'q3')])"))
    assert printed(execute(notebook, tmp_path))[-1] == "[True, False, True]\n"


def sheet(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_same_marks(recorded, regraded):
    before, after = sheet(recorded), sheet(regraded)
    assert list(after[0])[: len(before[0])] == list(before[0])
    for old, new in zip(before, after, strict=True):
        del old["notes"]  # their wording is no promise
        assert {column: new[column] for column in old} == old


@each_release
def test_its_autograder_gives_the_same_marks_in_the_same_columns(release, tmp_path):
    command("grade", release / "autograder.zip", release / "submissions", "-o", tmp_path / "grades.csv")
    assert_same_marks(release / "grades.csv", tmp_path / "grades.csv")
    assert "calls astrolib's simulate" in sheet(tmp_path / "grades.csv")[0]["notes"]


@pytest.fixture(scope="module", params=MARKED, ids=lambda path: path.parent.name)
def marked(request):
    """The folder of an assignment that a release graded, marked and entered in a gradebook."""
    return request.param


@pytest.fixture(scope="module")
def regraded(marked, tmp_path_factory):
    """A folder with the grades and the marking page that today's grader makes of the same download."""
    folder = tmp_path_factory.mktemp("regraded")
    command("grade", marked / "autograder.zip", marked / "submissions", "-o", folder / "grades.csv")
    return folder


def test_its_marked_assignment_still_checks_itself(marked, tmp_path):
    notebook = nbformat.read(marked / "submissions" / SOLVED_FILE, 4)
    all_checks = "print([grader.check(q).passed_all for q in ('q1', 'q2', 'q3', 'q4')])"
    notebook.cells.append(nbformat.v4.new_code_cell(all_checks))
    assert printed(execute(notebook, tmp_path))[-1] == "[True, True, True, True]\n"


def test_its_download_gets_the_same_marks_for_the_same_students(marked, regraded):
    assert_same_marks(marked / "grades.csv", regraded / "grades.csv")


def test_the_marks_that_it_left_in_a_browser_still_appear(marked, regraded, tab):
    recorded = json.loads((marked / "browser-marks.json").read_bytes())
    tab.goto((regraded / "grades-marking.html").as_uri())
    tab.evaluate("(items) => Object.assign(localStorage, items)", recorded["localStorage"])
    tab.reload()
    for student, columns in recorded["typed"].items():
        shown = {column: marking_field(tab, student, column).input_value() for column in columns}
        assert shown == columns


def test_its_marked_file_gives_the_same_gradebook(marked, tmp_path):
    outputs = ["-o", tmp_path / "gradebook.csv", "--feedback", tmp_path / "feedback"]
    command("gradebook", marked / "marked.csv", marked / "export.csv", *outputs)
    assert sheet(tmp_path / "gradebook.csv") == sheet(marked / "gradebook.csv")
