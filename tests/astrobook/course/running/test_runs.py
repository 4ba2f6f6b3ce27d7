"""When a notebook is run again, and what it then earns. The small autograder's points tell every check apart."""

import json
import time
from pathlib import Path

import pytest
from notebook_runs import file_of, notebook_file, small_autograder

from astrobook.course.running import limits
from astrobook.course.running.grading import Grader
from astrobook.course.running.students import Student

HOUR = 3600  # a limit that only a jump of the clock can reach
DOUBLE = "def double(x):\n    return 2 * x"


@pytest.fixture(scope="module")
def autograder(tmp_path_factory):
    return small_autograder(tmp_path_factory.mktemp("small"))


@pytest.fixture
def grade(autograder, tmp_path, monkeypatch):
    """Grade cells that can call ``spend(seconds)``, which moves the grader's clock. Gives the row and the runs."""
    diary = tmp_path / "diary"
    diary.touch()
    opening = f"""
import os, time
def spend(seconds):
    with open({str(diary)!r}, "a") as diary:
        diary.write(f"{{seconds}}\\n")
spend(0)
"""
    monkeypatch.setattr(limits, "now", lambda: time.monotonic() + sum(map(int, diary.read_text().split())))

    def grade(*cells, others=(), gigabytes=4):
        student = Student("a", notebooks=[notebook_file(opening, *cells)], others=list(others))
        row = Grader(autograder, HOUR, gigabytes).grade(student)
        return row, diary.read_text().split().count("0")

    return grade


def test_an_error_that_the_student_catches_changes_nothing_and_helpers_can_be_imported(grade):
    others = {
        "mine.py": "import astrolib\ndef double(x):\n    astrolib.paired_train(0.1, 1, 2)\n    return 2 * x",
        "tools/__init__.py": "",
        "tools/data.py": "def read():\n    return int(open('data/three.txt').read())",
        "data/three.txt": "3",
        **dict.fromkeys(["numpy.py", "json.py", "colorsys.py", "astrolib.py", "journal", "plan.json"], "raise OSError"),
    }
    row, runs = grade(
        "def load():\n    import absent\n    return 0\ntry:\n    one = load()\nexcept ImportError:\n    one = 1",
        "import colorsys\nfrom mine import double\nfrom tools.data import read\nthree = read()",
        f"assert sorted(os.listdir('.')) == {sorted({name.split('/')[0] for name in others} | {'__pycache__'})}",
        "grader.check('q1')\nassert grader.check_all().passed_all",
        others=[file_of(*item) for item in others.items()],
    )
    assert (row.status, row.scores, runs) == ("ok", {"q1": 1, "q2": 12, "q3": 16}, 1), row.notes
    assert "calls astrolib's paired_train" in row.notes[0]


def test_a_failed_line_that_costs_nothing_is_noted_but_not_listed_or_run_again(grade):
    row, runs = grade("import absent\none, three = 1, 3", DOUBLE)
    assert (row.status, row.total, row.doubts, runs) == ("cell errors", 31, [], 1)
    assert row.notes == ["Skipped `import absent`: ModuleNotFoundError: No module named 'absent'."]


def test_each_question_gets_the_better_of_a_plain_and_a_lenient_run(grade):
    row, runs = grade(
        "try:\n    one = int(input())\nexcept EOFError:\n    one = 1",  # right only in the plain run
        "def double(x):\n    open('figures/a.txt', 'w')\n    return 2 * x * x // x",  # with a real bug at 0
        "for k in [3]:\n    open('figures/b.txt', 'w')\n    from absent import bar\n    three = sum(bar([k]))",
    )
    assert (row.status, row.scores, runs) == ("cell errors", {"q1": 1, "q2": 10, "q3": 16}, 3), row.notes
    notes = "\n".join(row.notes)
    assert "Skipped `open('figures/a.txt', 'w')`: FileNotFoundError" in notes
    assert "Skipped `from absent import bar`: The grader has no absent" in notes
    assert "q2, zero (-4): Trying your answer raised ZeroDivisionError" in notes
    assert [doubt.startswith("Points were lost in q2, and ") for doubt in row.doubts] == [True]


def test_an_error_of_the_machine_that_only_a_check_meets_is_made_harmless_too(grade):
    row, runs = grade("import matplotlib.pyplot as plt\ndef double(x):\n    plt.removed()\n    return 2 * x")
    assert (row.scores["q2"], runs) == (14, 2)
    assert row.doubts == [
        "Points were lost in q1, q3, and a line failed. Skipped `plt.removed()`: The grader's pyplot has no removed."
    ]


def test_whatever_has_to_be_stopped_costs_only_what_it_touches(grade):
    row, runs = grade(
        "import contextlib",
        f"while True:\n    with contextlib.suppress(BaseException):\n        spend({HOUR + 1}); time.sleep(600)",
        "%%time\none = 1\nos._exit(1)",
        f"def double(x):\n    if x == 0:\n        spend({HOUR // 5})\n        sum(range(10**12))\n    return 2 * x",
        "grader.check('q2')",
        "three = 3",
    )
    assert (row.status, row.scores, runs) == ("timed out", {"q1": 1, "q2": 10, "q3": 16}, 4), row.notes
    lines = ["Error in `while True:`", "Error in `os._exit(1)`", 'Error in `grader.check("q2")`', "q2, zero (-4)"]
    assert [note.partition(": ")[0] for note in row.notes] == lines
    assert row.doubts == [f"Timed out. {row.notes[0]}"]


def test_the_step_that_took_the_memory_is_blamed_even_if_it_has_finished(grade):
    row, runs = grade(
        "import psutil\nhoard = b'x' * (750_000_000 - psutil.Process().memory_info().rss)",
        "for last_straw in [b'x' * 100_000_000]:\n    time.sleep(600 if 'hoard' in dir() else 0)\n    one = 1",
        gigabytes=0.8,
    )
    assert (row.status, row.scores["q1"], runs) == ("out of memory", 1, 2)
    assert row.doubts[0].startswith("Out of memory. Error in `hoard = ")


def test_marks_that_were_made_are_kept_when_no_time_is_left(grade):
    row, runs = grade(
        "one = 1\ngrader.check('q1')",
        f"def double(x):\n    if x == 0:\n        spend({2 * HOUR})\n        time.sleep(600)\n    return 2 * x",
        "three = 3\ngrader.check('q2')",
    )
    assert (row.status, row.scores, runs) == ("timed out", {"q1": 1, "q2": 2, "q3": 0}, 1)
    assert row.notes[-1] == "q3, not reached (-16): The notebook was stopped before this question."


@pytest.fixture
def simulate(autograder, monkeypatch):
    """Grade a pretended notebook whose statements take these times. Gives the lines blamed, and the time in all."""
    clock = [0]
    monkeypatch.setattr(limits, "now", lambda: clock[0])
    monkeypatch.setattr("astrobook.course.running.scratch.prepare", lambda folder: ("python", {}))

    def simulate(durations, notebooks=1, **options):
        def run_limited(command, environment, folder, log, seconds, gigabytes, watch):
            stopped, began = json.loads(Path(command[-3]).read_bytes())["stopped"], clock[0]
            with open(command[-1], "a", buffering=1) as journal:
                for name in (name for name in durations if name not in stopped):
                    print(json.dumps(["start", {"name": name, "line": name, "memory": 0}]), file=journal)
                    for _ in range(durations[name]):
                        clock[0] += 1
                        watch(clock[0] - began, 0)
                        if clock[0] - began > seconds:
                            raise limits.OverLimit(limits.TIMED_OUT)
                    print(json.dumps(["end", {"memory": 0}]), file=journal)
                print(json.dumps(["finish", {}]), file=journal)

        monkeypatch.setattr(limits, "run_limited", run_limited)
        files = [notebook_file(name=f"{letter}.ipynb") for letter in "abc"[:notebooks]]
        row = Grader(autograder, 300, 4, **options).grade(Student("a", notebooks=files))
        return [note.split("`")[1] for note in row.notes if note.startswith("Error in")], clock[0]

    return simulate


@pytest.mark.parametrize(
    ("durations", "blamed"),
    [
        ({"slow": 290, "quick": 5}, []),
        ({"too slow": 298, "innocent": 5}, ["too slow"]),
        ({"slow": 100, "endless": HOUR, "quick": 5}, ["endless"]),
        ({"endless": HOUR, "quick": 20, "endless too": HOUR, "last": 20}, ["endless", "endless too"]),
    ],
)
def test_the_step_that_took_the_time_is_blamed(durations, blamed, simulate):
    assert simulate(durations)[0] == blamed


def test_a_notebook_of_endless_loops_ends_within_gradescopes_ten_minutes(simulate):
    blamed, seconds = simulate({"slow": 40} | {f"loop {k}": HOUR for k in range(50)})
    assert len(blamed) > 3 and "slow" not in blamed
    assert seconds < 550


def test_several_notebooks_can_share_one_deadline(simulate):
    assert simulate({"a": HOUR, "b": HOUR}, notebooks=3, deadline=540)[1] < 550
