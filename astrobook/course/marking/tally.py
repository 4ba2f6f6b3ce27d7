"""How many students failed each check. The class may be shown this, so it holds nothing that names a student.

It is counted afresh from the whole record, and so does not depend on who was in the latest download.
"""

import ast
import re
import textwrap
from collections import Counter, defaultdict
from dataclasses import dataclass

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.authoring.question import HEADING
from astrobook.course.marking.marks import Marks

MIN_STUDENTS = 2  # a count or a message of fewer would be one student's own result
_MAX_MESSAGES = 2  # for each question, so that an assignment fits on one screen
_MAX_MESSAGE_LENGTH = 300

_COUNTED_STATUSES = ("ok", "cell errors")
# Each reason follows a number of students.
_STOPPED = "whose notebook was stopped or crashed"
_REASON_FOR_STATUS = {
    "other numbers": "whose notebook was made with other numbers",
    "wrong assignment": "who handed in another assignment",
    "unreadable": "whose file could not be read",
    "timed out": _STOPPED,
    "out of memory": _STOPPED,
    "crashed": _STOPPED,
    "interrupted": _STOPPED,
}
_NO_NOTEBOOK = "with no notebook"
_OTHER_CHECKS = "whose notes do not match these checks (grade them again)"

# After an error's name, a message quotes the student's code, which may hold their name or the path of their folder.
_ERROR_AND_QUOTATION = re.compile(r"(?P<error>\braised \w+)[:,].*", re.DOTALL)


@dataclass(frozen=True)
class Check:
    """One of the checks that earn points."""

    question: str
    name: str
    points: int


@dataclass(frozen=True)
class Question:
    """The number of students who failed each check of one question, and who got each of its commonest messages."""

    number: str
    title: str
    failed: dict[str, int]
    messages: dict[str, int]


@dataclass(frozen=True)
class Tally:
    """``left_out`` has the number of students who were not counted, by the reason."""

    counted: int
    left_out: dict[str, int]
    questions: list[Question]

    @property
    def students(self) -> int:
        return self.counted + sum(self.left_out.values())

    @property
    def most_failed(self) -> int:
        return max((failed for question in self.questions for failed in question.failed.values()), default=0)


def count(students: list[Marks], autograder: Autograder, handout: str) -> Tally:
    """``handout`` is the text of the assignment's notebook, which has the questions' titles."""
    checks = {question: _checks_in(question, test_file) for question, test_file in autograder.tests.items()}
    reasons = {marks: _reason_to_leave_out(marks, checks) for marks in students}
    counted = [marks for marks in students if not reasons[marks]]
    left_out = Counter(reason for reason in reasons.values() if reason)

    questions = []
    for question, its_checks in checks.items():
        failures = Counter(check for marks in counted for check in _failures(marks, its_checks))
        failed = {check.name: failures[check] for check in its_checks}
        messages = _commonest_messages(counted, question, its_checks)
        number = question.removeprefix("q")
        questions.append(Question(number, _title(number, handout), failed, messages))
    return Tally(len(counted), dict(left_out.most_common()), questions)


def _checks_in(question: str, test_file: str) -> list[Check]:
    """The checks that a test file declares with otter's ``@test_case``. The file is read, and not run."""
    checks = []
    for node in ast.walk(ast.parse(test_file)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "test_case":
            declared = {keyword.arg: ast.literal_eval(keyword.value) for keyword in node.keywords}
            if declared["points"]:
                checks.append(Check(question, declared["name"], declared["points"]))
    return checks


def _title(number: str, handout: str) -> str:
    return next((heading["title"] for heading in HEADING.finditer(handout) if heading["number"] == number), "")


def _reason_to_leave_out(marks: Marks, checks: dict[str, list[Check]]) -> str:
    """Why the row does not show which checks the student can pass, or nothing if it does."""
    status = marks.text.get("status", "")
    if status not in _COUNTED_STATUSES:
        return _REASON_FOR_STATUS.get(status, _NO_NOTEBOOK)
    # A check that the notes do not name counts as passed. So they must account for every point that was lost.
    for question, its_checks in checks.items():
        failures = _failures(marks, its_checks)
        earned = sum(check.points for check in its_checks if check not in failures)
        if earned != marks.from_checks.get(question):
            return _OTHER_CHECKS
    return ""


def _failures(marks: Marks, checks: list[Check]) -> dict[Check, str]:
    """Those of the checks that the student failed, each with its message."""
    messages = {check: _note(marks, f"{check.question}, {check.name} (-{check.points}):") for check in checks}
    return {check: message for check, message in messages.items() if message is not None}


def _note(marks: Marks, label: str) -> str | None:
    """What follows a label in the grader's notes. The stored ones are preferred, as nobody can have edited them."""
    notes = marks.work.notes if marks.work.whole else marks.text.get("notes", "").splitlines()
    return next((note.removeprefix(label) for note in notes if note.startswith(label)), None)


def _commonest_messages(students: list[Marks], question: str, checks: list[Check]) -> dict[str, int]:
    """Each student who lost points counts once: under their hint, which names the mistake, or their first failure."""
    files_by_message = defaultdict(list)
    for marks in students:
        if failures := _failures(marks, checks):
            message = _note(marks, f"{question}, hint:") or next(iter(failures.values()))
            files_by_message[_fit_to_show(message)].append(marks.work.file)
    # The rows of a group have one file between them, and so its message is still that of a single notebook.
    shared = {message: len(files) for message, files in files_by_message.items() if len(set(files)) >= MIN_STUDENTS}
    return dict(Counter(shared).most_common(_MAX_MESSAGES))


def _fit_to_show(message: str) -> str:
    without_quotation = _ERROR_AND_QUOTATION.sub(r"\g<error>.", message)
    return textwrap.shorten(without_quotation, _MAX_MESSAGE_LENGTH, placeholder=" …")
