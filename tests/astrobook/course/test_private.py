"""An instructor's own assignments: the recipe in docs/assignments.md, and what a folder of their own may hold."""

import json
import re
import shlex
import subprocess
import sys
import unicodedata
import zipfile
from pathlib import Path

import nbformat
import pytest
from classroom import BY_HAND, CODE, NAME, Instructor, read_rows, row_of, type_in, write_rows
from nbclient import NotebookClient

from astrobook.cli import main
from astrobook.course import commands
from astrobook.course.authoring import source
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running.grading import Grader, Row
from astrobook.sources import ROOT

BOOKS_SOURCE = ROOT / "book" / "assignments" / f"{NAME}.md"
MAKE = ["assignments", "course", "--from", "mine"]
SMALL = """\
# Intervals à la carte

```{code-cell}
:tags: [numbers]
rate = rng.integers(2, 1000)
```

## Question 1. The interval (7 points)

Find the interval at <<rate>> Hz.

```{code-cell}
%matplotlib inline
interval = 1 / <<rate>>  # SOLUTION
```

```{code-cell}
:tags: [public]
def hints(interval):
    assert number(interval, "The interval") < 1, "Is it in s, and not in µs?"
```

```{code-cell}
:tags: [hidden]
@points(7)
def is_the_inverse(interval):
    assert np.isclose(interval * <<rate>>, 1), "It is wrong."
```
"""
WRITTEN = """
## Question 2. Why? (1 point)

Say why.

+++ {"tags": ["answer"]}

Because.

+++ {"tags": ["rubric"]}

- **1 point.** A reason.
"""


@pytest.fixture
def instructor(tmp_path, monkeypatch, capsys):
    """Unlike the instructor of conftest.py, this one really runs the notebooks."""
    monkeypatch.chdir(tmp_path)
    return Instructor(None, capsys)


def write_source(content=SMALL, name="week 3.md"):
    path = Path("mine", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def write_export(title, worth, students):
    rows = [f"Student,ID,Section,{title} (12)", f"Points Possible,,,{worth}"]
    rows += [f"{name},{number},A," for number, name in enumerate(students, 1)]
    Path("export.csv").write_text("\n".join(rows), encoding="utf-8")


def apply_changes(diff, path):
    text = path.read_text(encoding="utf-8")
    for change in diff.strip().split("\n\n"):
        old, *new = [f"{line[1:]}\n" for line in change.splitlines()]
        assert text.count(old) == 1, old
        text = text.replace(old, "".join(new))
    path.write_text(text, encoding="utf-8")


def follow(step, instructor):
    """Make the changes and run the commands of one numbered step of the recipe."""
    page = (ROOT / "docs" / "assignments.md").read_text(encoding="utf-8")
    section = re.split(r"\n###? ", page.split(f"\n### {step}. ")[1])[0]
    for language, block in re.findall(r"^```(bash|diff)\n(.*?)^```", section, re.MULTILINE | re.DOTALL):
        if language == "diff":
            apply_changes(block, Path("my-assignments", f"{NAME}.md"))
            continue
        for command in block.splitlines():
            arguments = shlex.split(command)[1:]
            if arguments[0] == "gradebook":
                give_each_answer_one_point()
            instructor.run(*arguments)


def give_each_answer_one_point():
    write_rows([row | {BY_HAND: "1"} for row in read_rows("week-1.csv")], "week-1-marked.csv")


def results(path):
    return [(row["status"], row[CODE]) for row in read_rows(path)]


def test_the_recipe_makes_an_assignment_that_the_public_solutions_do_not_solve(instructor):
    folder = Path("course", NAME)
    solutions = folder / "autograder" / f"{NAME}-solutions.ipynb"
    for step in 1, 2, 3:
        follow(step, instructor)
    assert results("check.csv") == [("ok", "13"), ("ok", "0")]
    pasted = solutions.read_text(encoding="utf-8")

    follow(4, instructor)
    assert results("check.csv") == [("ok", "16"), ("ok", "0")]
    last_cell = NotebookClient(nbformat.read(solutions, 4)).execute().cells[-1]
    assert last_cell.outputs[0].data["text/plain"].splitlines() == [f"q{n} passed." for n in (1, 2, 3, 4)]

    # Even with the same seed, and from an editor that drops the metadata, the book's notebook is not this one.
    books = source.read_file(BOOKS_SOURCE, "four or five random words").notebook(solved=True)
    handed_in = {
        "ann": solutions.read_text(encoding="utf-8"),
        "bob": pasted,
        "cyd": (folder / "student" / f"{NAME}.ipynb").read_text(encoding="utf-8"),
        "dee": json.dumps(books),
        "eve": json.dumps(books | {"metadata": {}}),
    }
    with zipfile.ZipFile("submissions.zip", "w") as archive:
        for number, (student, notebook) in enumerate(handed_in.items(), 1):
            archive.writestr(f"{student}_{number}_90{number}_work.ipynb", notebook)
    write_export("Assignment 1", 20, handed_in)
    follow(5, instructor)
    assert results("week-1.csv") == [("ok", "16"), ("ok", "13"), ("ok", "0")] + [("wrong assignment", "")] * 2
    assert f"is the book's {NAME}, not the course's own" in row_of("dee", "week-1.csv")["needs a look"]
    totals = [row["Assignment 1 (12)"] for row in read_rows("week-1-marked-upload.csv")[1:]]
    assert totals == ["17.00", "14.00", "1.00", "", ""]
    assert "Falls in equal steps" in Path("week-1-marked-feedback/bob-2-feedback.html").read_text(encoding="utf-8")


def test_the_commands_on_the_instructors_page_work(instructor, monkeypatch):
    monkeypatch.setattr(Grader, "_run", lambda self, student, work: Row("ok", work.file.name))
    page = (ROOT / "book" / "instructors.md").read_text(encoding="utf-8")
    section = page.split("(private-assignments)=\n")[1].split("(paper-exam)=")[0]
    instructor.run("assignments", "course")  # as the page has said further up
    for command in re.findall(r"^astrolib (.*)", section, re.MULTILINE):
        instructor.run(*shlex.split(command))
    assert [row["status"] for row in read_rows("check.csv")] == ["ok", "ok"]


def test_an_assignment_with_any_name_and_total_and_no_written_question_reaches_the_gradebook(instructor):
    name = "Séance 3 (été)"
    write_source(name=unicodedata.normalize("NFD", f"{name}.md"))  # as macOS may spell it
    assert "worth 7 point(s), of which the computer gives 7" in instructor.run(*MAKE)
    assert [path.name for path in Path("course").iterdir()] == [name]
    solutions = Path("course", name, "autograder", f"{name}-solutions.ipynb").read_bytes()
    instructor.assignment = Path("course", name)
    instructor.grade({"ann_1_901_work.ipynb": solutions})

    write_export("Séance 2", 7, ["ann"])
    assert "--column must name" in instructor.run("gradebook", "week.csv", "export.csv", status=1)
    write_export("Week 3", 7, ["ann"])
    type_in("ann", {"adjustment": "-1"})
    instructor.run("gradebook", "week.csv", "export.csv")
    assert read_rows("week-upload.csv")[1]["Week 3 (12)"] == "6.00"
    feedback = Path("week-feedback/ann-1-feedback.html").read_text(encoding="utf-8")
    assert "6 of 7 points" in feedback and name in feedback


def test_gradescope_grades_a_private_assignment_and_not_its_namesake(instructor):
    write_source()
    instructor.run(*MAKE, "--gradescope")
    with zipfile.ZipFile("course/week 3/autograder/gradescope.zip") as archive:
        archive.extractall("source")
    Path("submission").mkdir()
    for private, score in [(True, 7), (False, 0)]:
        nbformat.write(source.read("week 3", SMALL, private=private).notebook(solved=True), "submission/work.ipynb")
        subprocess.run([sys.executable, "source/run_otter.py"], check=True)
        (question,) = json.loads(Path("results/results.json").read_bytes())["tests"]
        assert question["score"] == score


@pytest.mark.parametrize("url", ["", "https://github.com/lab/course"])
def test_the_command_warns_of_colab_only_if_it_knows_no_repository_and_still_succeeds(
    tmp_path, monkeypatch, capsys, url
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(commands, "ROOT", tmp_path)
    Path("_config.yml").write_text(f"repository:\n  url: {url}\n")
    write_source()
    assert main(MAKE) == 0
    warned = "will not be able to install the library on Colab" in capsys.readouterr().err
    installs = "git+https://github.com/lab/course" in Path("course/week 3/student/week 3.ipynb").read_text("utf-8")
    assert (warned, installs) == (not url, bool(url))


def test_a_copy_never_replaces_a_file(instructor):
    instructor.run("copy-assignment", NAME, "mine")
    copy = Path("mine", f"{NAME}.md")
    assert copy.read_bytes() == BOOKS_SOURCE.read_bytes()
    copy.write_text("my questions")
    assert f"{copy} exists" in instructor.run("copy-assignment", NAME, "mine", status=1)
    assert "must be a folder" in instructor.run("copy-assignment", NAME, copy, status=1)
    assert copy.read_text() == "my questions"
    assert f"must be one of {NAME}, 2-" in instructor.run("copy-assignment", "../index", "mine", status=1)


def test_a_copy_and_the_books_assignment_never_take_each_others_place(instructor):
    instructor.run("copy-assignment", NAME, "mine")
    instructor.run(*MAKE)
    instructor.run("assignments", "public")
    own, books = contents(f"course/{NAME}"), contents(f"public/{NAME}")
    assert "holds your own assignment" in instructor.run("assignments", "course", status=1)
    assert "holds the book's assignment" in instructor.run("assignments", "public", "--from", "mine", status=1)
    assert (contents(f"course/{NAME}"), contents(f"public/{NAME}")) == (own, books)

    # A browser keeps the marker's points under the name and the edition.
    assert Autograder.read(Path("course", NAME)).edition != Autograder.read(Path("public", NAME)).edition
    instructor.assignment = Path("public", NAME)
    instructor.grade({"ann_1_901_work.ipynb": own[Path("student", f"{NAME}.ipynb")]})
    assert row_of("ann")["status"] == "wrong assignment"


def test_earlier_wording_comes_from_the_assignments_own_folder(instructor):
    books_earlier = (BOOKS_SOURCE.parent / "earlier-wording" / f"{NAME}.txt").read_text(encoding="utf-8")
    write_source(SMALL + WRITTEN, f"{NAME}.md")
    write_source("Tell me why.", f"earlier-wording/{NAME}.txt")
    instructor.run(*MAKE)
    given = Autograder.read(Path("course", NAME)).prose()["given"]
    assert "Tell me why." in given and books_earlier.splitlines()[1] not in given


def test_a_mended_check_keeps_the_edition_and_another_seed_does_not():
    def edition(text, seed):
        return source.read("week 3", text, seed, private=True).edition

    assert edition(SMALL.replace("It is wrong", "No"), "a") == edition(SMALL, "a") != edition(SMALL, "b")


def test_other_files_and_the_way_that_a_source_was_saved_change_nothing(instructor):
    write_source()
    instructor.run("assignments", "plain", "--from", "mine")
    write_source(
        (
            "\ufeff---\ntitle: Mine\n---\n" + SMALL.replace("points)", "points) ").replace("SOLUTION", "SOLUTION ")
        ).replace("\n", "\r\n")
    )
    instructor.run(*MAKE)
    assert Autograder.read(Path("course/week 3")).tests == Autograder.read(Path("plain/week 3")).tests

    write_source(("\ufeff" + SMALL).replace("\n", "\r\n"))
    for name in "README.md", "Readme.md", "week 3.md~", "week 3.md.bak", ".#week 3.md", "._week 3.md", "~$eek 3.md":
        write_source(b"\xff", name)
    instructor.run(*MAKE)
    assert contents("course") == contents("plain")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2, 1000)", "2, 1000", "line 3, the code is not valid Python: '(' was never closed, at `rate = rng"),
        ("1 / <<rate>>", "1 / / <<rate>>", "line 12, the code is not valid Python"),
        ("def hints(interval):", "def hints(interval)", "line 17, the code is not valid Python"),
        ("inverse(interval):", "inverse(interval)", "line 23, the code is not valid Python"),
        ("1000)\n", "1000)\nrng.choice([])\n", "line 3, `rng.choice([])` raised ValueError"),
        ("rng.integers(2, 1000)", "np.pi", "line 3, `rate = np.pi` raised NameError"),
        ("1000)\n", "1000)\nraise SystemExit\n", "raised SystemExit"),
        ("at <<rate>>", "at <<rat>>", "line 7, <<rat>> is not set"),
        ("# Intervals", "---\ntitle: [\n---\n# Intervals", "the front matter"),
        ("# Intervals", "---\nonly words\n---\n# Intervals", "the front matter"),
        (":tags: [hidden]", ":tags: hidden", "Tags are written as"),
        ('{"tags": ["answer"]}', "{tags: answer}", "Tags are written as"),
        ('{"tags": ["answer"]}', '{"tag": ["answer"]}', "q2 needs both a cell tagged answer"),
        ("```{code-cell}\n%mat", "```python\n%mat", "'# SOLUTION' stands in the prose"),
        ("@points(7)", "@points(3.5 * 2)", "whole number above 0"),
        ("(1 point)", "(1.5 points)", "with whole points; got '## Question 2. Why? (1.5 points)'"),
        ("Question 2.", "Question 1.", "1 is used again"),
        ("is_the_inverse", "is_α", "must be ASCII, such as alpha for α; got `def is_α(interval):`"),
        (SMALL, "", "at least one question must have hidden checks"),
        (SMALL + WRITTEN, "Notes to myself", "If this is not an assignment"),
        (SMALL + WRITTEN, "", "If this is not an assignment"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_explained_with_its_file_and_nothing_is_written(instructor, old, new, message):
    assert (SMALL + WRITTEN).count(old) == 1
    write_source(name="a sound one.md")
    path = write_source((SMALL + WRITTEN).replace(old, new))
    printed = instructor.run(*MAKE, status=1)
    assert printed.startswith(f"astrolib assignments: {path}: ") and message in printed
    assert not Path("course").exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("week 3.md", SMALL.replace("à", "a").encode("cp1252"), "must be UTF-8, and line 20 is not"),
        ("week 3.md", SMALL.encode("utf-16"), "must be UTF-8, and line 1 is not"),
        ("Ohm's law.md", SMALL, "Rename the file"),
    ],
    ids=["cp1252", "utf-16", "apostrophe"],
)
def test_an_unusable_file_is_named(instructor, name, content, message):
    path = write_source(content, name)
    printed = instructor.run(*MAKE, status=1)
    assert f"{path}: " in printed and message in printed


def test_an_unusable_folder_is_named(instructor):
    assert "got mine, which does not exist" in instructor.run(*MAKE, status=1)
    readme = write_source(name="README.md")
    assert "no assignments (.md files) in mine" in instructor.run(*MAKE, status=1)
    assert f"got {readme}, which is a file" in instructor.run("assignments", "course", "--from", readme, status=1)
