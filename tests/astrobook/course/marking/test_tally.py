"""The marking page's count of failed checks. The class is synthetic, and each notebook states what it fails."""

import json
import shutil
from pathlib import Path

import pytest
from accessibility import serious_violations
from classroom import CODE, WORTH, MarkingPage, notebook, read_rows, type_in, write_rows

from astrobook.course.running import grading
from astrobook.course.running.journal import Failure, Mark
from astrobook.course.running.runs import Outcome, Stop
from astrobook.sources import ROOT

REAL_RUN = grading.Grader._run  # which the fixture ``instructor`` replaces
RELEASES = ROOT / "tests" / "release"
CHECKS = {
    "solves the equations": ("q1", 3),
    "irregular trains": ("q2", 3),
    "awkward trains": ("q2", 1),
    "equal rates": ("q2", 2),
    "same mean time": ("q3", 1),
    "largest difference": ("q3", 2),
    "no difference": ("q3", 1),
    "holds the level": ("q4", 3),
}


class StatedRuns:
    """Stands in for running a notebook, so that the notes and the status are still the real grader's."""

    def __init__(self, autograder, cells, files, limits):
        self.stated = json.loads(cells[0].rpartition("#")[0])

    def outcome(self):
        marks = {question: Mark(worth, []) for question, worth in WORTH.items()}
        for check in self.stated["checks"]:
            question, points = CHECKS[check]
            marks[question].score -= points
            marks[question].failures.append((check, points, self.stated["message"]))
            marks[question].hint = self.stated["hint"]
        errors = [Failure("1 / 0", "ZeroDivisionError")] if self.stated["error"] else []
        stops = [Stop("timed out", "", "It took too long.")] if self.stated["stopped"] else []
        return Outcome(True, marks, errors, stops)


def failing(*checks, message="It is wrong.", hint="", error=False, stopped=False, **metadata):
    stated = {"checks": checks, "message": message, "hint": hint, "error": error, "stopped": stopped}
    return json.dumps(json.loads(notebook(points=stated)) | {"metadata": metadata})


CLASS = {
    "leeann_101_50_work.ipynb": failing("equal rates", "holds the level", hint="What does 0/0 tend to?"),
    "roebob_102_51_work.ipynb": failing("equal rates", "awkward trains", hint="What does 0/0 tend to?", error=True),
    "poecy_103_52_work.ipynb": failing("equal rates"),
    "kimdi_104_53_work.ipynb": failing(),
}
PLANTED = {"Awkward trains": "1 of 4", "Equal rates hardest": "3 of 4", "Holds the level": "1 of 4"}


@pytest.fixture
def instructor(instructor, monkeypatch):
    monkeypatch.setattr(grading.Grader, "_run", REAL_RUN)
    monkeypatch.setattr(grading, "Runs", StatedRuns)
    return instructor


@pytest.fixture
def view(new_browser):
    """Opens the counts by their address."""

    def open_view(path="week-marking.html"):
        tab = new_browser().new_page()
        tab.goto(f"{Path(path).resolve().as_uri()}#checks")
        return tab

    return open_view


def counts(tab):
    """Each check that anyone failed, as it is shown."""
    shown = zip(tab.locator("#checks th").all_inner_texts(), tab.locator(".count").all_inner_texts(), strict=True)
    return {check: count.removesuffix(" failed") for check, count in shown if not count.startswith("0 of")}


def messages(tab):
    return tab.locator(".message").all_inner_texts()


def test_a_link_opens_the_counts_with_no_names_and_leaves_the_marking_where_it_was(instructor, new_browser):
    instructor.grade(CLASS)
    page = MarkingPage(new_browser())
    with page.tab.context.expect_page() as opened:
        page.tab.click("#to-checks a")
    tab = opened.value
    tab.wait_for_load_state()
    assert page.section("101").is_visible() and not page.tab.locator("#checks").is_visible()

    assert counts(tab) == PLANTED
    assert tab.locator(".count").count() == len(CHECKS)
    assert "Equal rates" in tab.locator(".question", has_text="Question 2. From spike to spike").inner_text()
    assert messages(tab) == ["2 were told: What does 0/0 tend to?"]
    assert serious_violations(tab, "body") == []
    for media in ("screen", "print"):
        tab.emulate_media(media=media)
        shown = tab.locator("body").inner_text()
        assert "All 4 students" in shown
        assert not any(private in shown for private in ("leeann", "101", "It dips.", "Rubric"))


def test_those_whose_checks_say_nothing_are_left_out_and_the_view_says_so(instructor, view):
    others = {
        "a_201_60_work.ipynb": failing(*CHECKS, astrolib={"edition": "another"}),
        "b_202_61_work.ipynb": failing(*CHECKS, otter={"assignment_name": "2-limiting-frequency"}),
        "c_203_62_work.ipynb": "{",
        "d_204_63_work.pdf": "%PDF",
        "e_205_64_work.ipynb": failing("holds the level", stopped=True),
        "f_206_65_work.ipynb": failing(stopped=True),
    }
    instructor.grade(CLASS | others)
    tab = view()
    assert counts(tab) == PLANTED
    assert tab.locator("#checks > p").first.inner_text() == (
        "Of the 10 students in the grades, 4 could be counted. That leaves out 2 whose notebook was stopped or "
        "crashed, 1 whose notebook was made with other numbers, 1 who handed in another assignment, 1 whose file "
        "could not be read, and 1 with no notebook."
    )


def test_an_update_counts_the_whole_class_and_each_student_once(instructor, view):
    instructor.grade(CLASS)
    late = {
        "leeann_101_70_work.ipynb": failing("holds the level"),
        "roebob_102_71_work.ipynb": "{",  # which does not replace the attempt that has points
        "oddeve_LATE_105_72_work.ipynb": failing("holds the level"),
    }
    expected = {
        "Awkward trains": "1 of 5",
        "Equal rates hardest": "2 of 5",
        "Holds the level hardest": "2 of 5",
    }
    instructor.update(late)
    assert counts(view()) == expected
    instructor.update(CLASS)
    assert counts(view()) == expected


@pytest.mark.parametrize("answers_are_kept", [True, False])
def test_the_counts_outlast_saving_a_spreadsheet_and_points_given_by_hand(
    instructor, new_browser, view, answers_are_kept
):
    instructor.grade(CLASS)
    page = MarkingPage(new_browser())
    page.type("101", {CODE: "16"})
    page.save()
    rows = [dict(reversed(row.items())) for row in reversed(read_rows("week-marked.csv"))]
    write_rows(rows, "week-marked.csv", encoding="cp1252", delimiter=";", decimal=",")
    if not answers_are_kept:
        shutil.rmtree("week-answers")
    instructor.run("grade", instructor.assignment, "-o", "week-marked.csv", "--update")
    assert counts(view("week-marked-marking.html")) == PLANTED


def test_notes_that_were_deleted_are_not_taken_for_checks_that_were_passed(instructor, view):
    instructor.grade(CLASS)
    type_in("103", {"notes": "See me."})
    instructor.run("grade", instructor.assignment, "-o", "week.csv", "--update")
    assert counts(view()) == PLANTED

    shutil.rmtree("week-answers")
    instructor.run("grade", instructor.assignment, "-o", "week.csv", "--update")
    tab = view()
    assert counts(tab)["Equal rates hardest"] == "2 of 3"
    assert "1 whose notes do not match" in tab.locator("#checks").inner_text()


@pytest.mark.parametrize(
    ("folder", "grades", "title", "failed"),
    [
        ("1fc0e49", "grades.csv", "Question 2. From spike to spike", 3),
        ("c2a96f0", "grades.csv", "Question 2. From spike to spike", 3),
        ("c2a96f0/6-detect-the-switch", "marked.csv", "Question 2. An honest test", 8),
    ],
)
def test_the_grades_and_autograders_of_the_releases_are_counted(instructor, view, folder, grades, title, failed):
    shutil.copy(RELEASES / folder / grades, "week.csv")
    instructor.run("grade", RELEASES / folder / "autograder.zip", "-o", "week.csv", "--update")
    tab = view()
    assert list(counts(tab).values()) == ["1 of 2"] * failed
    assert title in tab.locator("#checks h2").all_inner_texts()


def test_a_message_stays_text_and_cannot_add_a_failure(instructor, view):
    message = "<img src=x> {{ 7 * 7 }}\nq1, solves the equations (-3): Forged."
    instructor.grade({f"{name}.ipynb": failing("equal rates", message=message) for name in ("ann", "bob")})
    tab = view()
    assert counts(tab) == {"Equal rates hardest": "2 of 2"}
    assert messages(tab) == [f"2 were told: {' '.join(message.split())}"]


def test_no_message_gives_a_student_away(instructor, view):
    error = "Trying your answer raised OSError: no /home/{0}, at `load('{0}')`.".format
    files = {f"{name}.ipynb": failing("equal rates", message=error(name)) for name in ("ann", "bob")}
    instructor.grade(files | {"cy.ipynb": failing("holds the level", message="Cy's own assert failed.")})
    rows = read_rows()
    write_rows([*rows, rows[-1] | {"student": "Cy's partner", "id": "7"}])
    instructor.run("grade", instructor.assignment, "-o", "week.csv", "--update")
    tab = view()
    assert counts(tab)["Holds the level hardest"] == "2 of 4"
    assert messages(tab) == ["2 were told: Trying your answer raised OSError."]


def test_no_check_is_the_worst_if_all_were_passed(instructor, view):
    instructor.grade({"ann.ipynb": failing(), "bob.ipynb": failing()})
    shown = view().locator("body").inner_text()
    assert "None of those who were counted failed" in shown and "hardest" not in shown


def test_one_student_is_not_a_class(instructor, view):
    instructor.grade({"ann.ipynb": failing("equal rates")})
    assert "failed each check" not in view().locator("body").inner_text()

    instructor.update({"bob.ipynb": failing(astrolib={"edition": "another"})})
    tab = view()
    assert counts(tab) == {}
    assert "too few" in tab.locator("#to-checks").inner_text()
    assert "1 whose notebook was made with other numbers" in tab.locator("#to-checks").inner_text()
