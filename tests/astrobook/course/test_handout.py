"""What students are given, what they are not, and how the files are written."""

import html
import re
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import nbformat
import pytest
from nbclient import NotebookClient

from astrobook.cli import main
from astrobook.course import load_checks, student_notebooks
from astrobook.course.authoring import autograder, source
from astrobook.course.running.writing import Reader
from astrobook.sources import ROOT

SOURCES = ROOT / "book" / "assignments"
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in sorted(SOURCES.glob("*.md"))}
FIRST = "1-two-step-synapse"


def letters(text):
    """Text reduced to what survives JSON's escapes and reflowing."""
    return re.sub(r"[^A-Za-z0-9]+", "", re.sub(r"\\n|\\u[0-9a-f]{4}", "", text))


def secrets(text):
    """Telltale pieces of a source's solutions and marking, found without the parser under test."""
    hidden = re.findall(r"^@points.*\n(def \w+\(.*)", text, re.MULTILINE)
    prose = re.findall(
        r'^\+\+\+ \{"tags": \["(?:answer|rubric)"\]\}(.*?)(?=^\+\+\+|\Z)', text, re.MULTILINE | re.DOTALL
    )
    code = re.findall(r"# BEGIN SOLUTION(.*?)# END SOLUTION", text, re.DOTALL) + re.findall(r"(.*)# SOLUTION", text)
    assert hidden and len(prose) >= 2 and code
    # Short lines and plotting turn up in the chapters by chance.
    lines = [letters(line) for line in "\n".join(prose + code).splitlines() if "plt." not in line]
    return {*map(letters, hidden), *(line for line in lines if len(line) >= 40), "BEGINSOLUTION"}


SECRETS = [secret for text in TEXTS.values() for secret in secrets(text)]


def leaks(text):
    found = letters(text)
    return [secret for secret in SECRETS if secret in found]


@pytest.fixture(scope="module")
def notebooks():
    return student_notebooks(SOURCES)


def test_student_notebooks_are_plain_and_hold_no_secret(notebooks):
    assert len(notebooks) >= 6
    for name, notebook in notebooks.items():
        nbformat.validate(notebook)
        written = nbformat.writes(notebook)
        assert leaks(written) == []
        (packed,) = re.findall(r'load_checks\("[^"]+", "([^"]+)"\)', "".join(cell.source for cell in notebook.cells))
        assert leaks("".join(load_checks(name, packed).sources.values())) == []
        assert not re.search(r"SOLUTION|secret_|<<\w+>>|```\{|\+\+\+|hidden=True|Rubric", written)
        solutions = nbformat.writes(source.read(name, TEXTS[name]).notebook(solved=True))
        assert len(leaks(solutions)) > 10  # so the search can find them


def test_the_site_offers_the_notebooks_and_holds_no_secret(site):
    page = (site / "book" / "coursework.html").read_text(encoding="utf-8")
    for name in TEXTS:
        (link,) = set(re.findall(rf'href="(\.\./[^"]*{name}\.ipynb)"', page))
        assert nbformat.read(site / "book" / link, 4).metadata.otter.assignment_name == name
    for path in site.rglob("*"):
        assert not (path.name == "autograder.zip" or path.stem.endswith("-solutions"))
        if path.suffix in (".html", ".ipynb", ".md", ".txt", ".py", ".json", ".js") and "mathjax" not in path.parts:
            text = path.read_text(encoding="utf-8", errors="replace")
            assert leaks(html.unescape(re.sub(r"<[^>]*>", "", text)) if path.suffix == ".html" else text) == [], path


def test_public_checks_give_plain_hints_with_no_file_and_no_otter(notebooks, tmp_path):
    notebook = nbformat.reads(nbformat.writes(notebooks[FIRST]), 4)
    (cell,) = [cell for cell in notebook.cells if "x_later = ..." in cell.source]
    cell.source = cell.source.replace("x_later = ...", "x_later = y0 * sp.exp(-t)")
    (cell,) = [cell for cell in notebook.cells if "rival = ..." in cell.source]
    cell.source = f"np.exp(t)\n{cell.source}"
    notebook.cells.append(nbformat.v4.new_code_cell("import sys; print('otter' in sys.modules)"))
    NotebookClient(notebook, allow_errors=True, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = {cell.source: str(cell.get("outputs")) for cell in notebook.cells}
    assert "Have you given z in place of x?" in shown['grader.check("q1")']
    assert "level_train has no value yet" in shown["grader.check_all()"]
    assert "On symbols, use sp.exp" in shown['grader.check("q3")']
    assert "Error at line" not in shown["grader.check_all()"]
    assert notebook.cells[-1].outputs[0].text == "False\n"


def test_a_seed_changes_the_numbers_and_is_written_nowhere():
    for name, text in TEXTS.items():
        seeded = source.read(name, text, "plum walrus")
        assert seeded.edition != source.read(name, text).edition
        assert seeded.notebook() == source.read(name, text, "plum walrus").notebook()
        assert "walrus" not in nbformat.writes(seeded.notebook())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("slip", [[], ["--seed", "plum warlus"]], ids=["forgotten", "mistyped"])
def test_a_slip_in_the_seed_does_not_lose_the_autograder_that_a_class_needs(tmp_path, capsys, slip):
    write = ["assignments", str(tmp_path)]
    for _ in range(2):
        assert main([*write, "--seed", "plum walrus"]) == 0
    assert not (tmp_path / "backup").exists()
    handed_out = {path.relative_to(tmp_path / FIRST): path.read_bytes() for path in (tmp_path / FIRST).glob("*/*")}

    assert main([*write, *slip]) == 0
    backup = tmp_path / "backup" / f"{FIRST}-1"
    assert f"grade its work with the copy in {backup}." in capsys.readouterr().out
    assert main([*write, "--seed", "a third"]) == 0
    assert len(handed_out) == 3
    assert {path.relative_to(backup): content for path, content in contents(backup).items()} == handed_out


def test_reruns_update_the_files_but_never_one_that_was_edited(tmp_path, capsys):
    write = ["assignments", str(tmp_path)]
    student = tmp_path / FIRST / "student" / f"{FIRST}.ipynb"
    assert main(write) == 0
    assert list(student.parent.iterdir()) == [student]
    with zipfile.ZipFile(tmp_path / FIRST / "autograder" / "autograder.zip") as archive:
        assert all(archive.read(name).isascii() for name in archive.namelist())  # otter needs that on Windows
    original = contents(tmp_path)

    assert main([*write, "--seed", "x"]) == 0
    assert all(path.read_bytes() != content for path, content in original.items())
    assert main(write) == 0
    assert all(path.read_bytes() == content for path, content in original.items())

    student.write_text("my work")
    edited = contents(tmp_path / FIRST)
    assert main(write) == 0
    assert main([*write, "--seed", "x"]) == 1
    assert str(student) in capsys.readouterr().err
    assert contents(tmp_path / FIRST) == edited

    (tmp_path / FIRST / ".written.json").write_text("garbled")
    assert main(write) == 1
    assert student.read_text() == "my work"
    student.unlink()
    assert main(write) == 0
    assert student.read_bytes() == original[student]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    # END SOLUTION\n```", "```", "would leave a solution"),
        ("placed  # SOLUTION", "placed # solution", "would leave a solution"),
        (":tags: [hidden]", ":tags: [hiden]", "cannot have the tag 'hiden'"),
        (":tags: [hidden]", "", "stands where students would see it"),
        ("level = <<level>>", "level = <<secret_cases>>", "stands where students would see it"),
        ("level = <<level>>", "level = <<levle>>", "not set"),
        ("(6 points)", "(7 points)", "says 7 points, but its marking gives 6"),
        ("## Question 2.", "## Qestion 2.", "heading misspelt"),
        ("def hints(x_later)", "def hint(x_later)", "function named hints"),
        ('+++ {"tags": ["rubric"]}', "", "says 4 points"),
    ],
)
def test_a_slip_in_a_source_is_refused(old, new, message):
    assert old in TEXTS[FIRST]
    with pytest.raises(ValueError, match=message):
        source.read(FIRST, TEXTS[FIRST].replace(old, new))


def test_importing_the_course_needs_no_extra():
    heavy = "{'otter', 'nbformat', 'jupytext', 'psutil', 'sympy', 'matplotlib', 'sphinx'}"
    code = f"import sys, astrobook.course; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_exercise_serves_a_learning_goal():
    book = SOURCES.parent
    chapters = "".join(path.read_text(encoding="utf-8") for path in book.glob("*.md"))
    goals = (book / "instructors.md").read_text(encoding="utf-8").split("## Learning goals")[1].split("\n## ")[0]
    assert set(re.findall(r"`(ex-[\w-]+)`", goals)) == set(re.findall(r"^:label: (ex-[\w-]+)", chapters, re.MULTILINE))


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/release/*/submissions/solved.ipynb")), ids=lambda p: p.parts[-3]
)
def test_the_wording_of_a_released_notebook_is_not_taken_for_the_students(path):
    first_release = autograder.Autograder.read(ROOT / "tests" / "release" / "1fc0e49" / "autograder.zip")
    notebook = SimpleNamespace(cells=nbformat.read(path, 4).cells)
    assert Reader(["q5"], first_release.prose()["given"], [], {}).read(notebook).elsewhere == ""
