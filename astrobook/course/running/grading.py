"""Give each student a row, whatever is wrong with what they handed in."""

import math
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from astrobook.course.authoring import labels
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running import companions, unrun
from astrobook.course.running.archives import File
from astrobook.course.running.journal import Failure
from astrobook.course.running.notebook import Notebook, fingerprint
from astrobook.course.running.runs import Limits, Outcome, Runs, Stop
from astrobook.course.running.students import NOT_OPENED, Student, latest
from astrobook.course.running.writing import ELSEWHERE, PICTURE_MARK, Reader, ReaderOfVersion2, Writing

_MAX_LINES_NOTED = 8
_RAN_TO_THE_END = ("ok", "cell errors", "other numbers")


@dataclass
class Row:
    """The outcome for one student. It has scores only if the checks ran."""

    status: str
    file: str = ""
    notes: list[str] = field(default_factory=list)
    scores: dict[str, int] = field(default_factory=dict)
    hints: dict[str, str] = field(default_factory=dict)
    writing: Writing = field(default_factory=Writing)
    student: Student = field(default_factory=lambda: Student(""))
    doubts: list[str] = field(default_factory=list)  # why the instructor should have a look
    as_in_version_2: Writing = field(default_factory=Writing)  # by which older grades and marks are recognised
    notebook_fingerprint: str = ""
    code_fingerprint: str = ""

    @property
    def total(self) -> int:
        return sum(self.scores.values())

    def doubt(self, note: str) -> None:
        self.notes.append(note)
        self.doubts.append(note)


class Grader:
    """One assignment's autograder, with the limits under which each notebook runs. ``Limits`` explains them."""

    def __init__(self, autograder: Autograder, seconds: float, gigabytes: float, deadline: float = math.inf) -> None:
        self.autograder = autograder
        self.limits = Limits(seconds, gigabytes, deadline=deadline)
        self.prose = autograder.prose()

    def grade_all(self, students: list[Student], jobs: int) -> Generator[Row, None, None]:
        """The students' rows, in order. To close the iterator stops the notebooks that are running."""
        with ThreadPoolExecutor(jobs) as pool:
            try:
                yield from pool.map(self.grade, students)
            finally:
                self.limits.interrupt.set()
                pool.shutdown(cancel_futures=True)

    def grade(self, student: Student) -> Row:
        """Grade the student's latest attempt at this assignment, and name the others in the notes."""
        notebooks, rejected = self._open(student.notebooks)
        if notebooks:
            row = self._latest_attempt(student, notebooks)
        elif rejected:
            row = rejected.pop()
        else:
            row = Row(
                "no notebook", student.others[0].name if student.others else "", ["None of the files is a notebook."]
            )
        row.student = student
        if row.status not in ("ok", "cell errors"):
            row.doubts.insert(0, f"{row.status.capitalize()}. {row.notes[0]}")
        for other in rejected:
            row.doubt(f"Not graded: {other.file}. {other.notes[0]}")
        row.notes += [f"Another attempt, not counted: {file.name}" for file in notebooks if file.name != row.file]
        self._add_writing(row, list(notebooks.values()))
        return row

    def _add_writing(self, row: Row, notebooks: list[Notebook]) -> None:
        questions, given = list(self.autograder.written), self.prose["given"]
        counted = next((notebook for notebook in notebooks if notebook.file.name == row.file), None)
        beside = row.student.beside(counted.file) if counted else {}
        writing = row.writing = Reader(questions, given, row.student.others, beside).read(counted)
        row.as_in_version_2 = ReaderOfVersion2(questions, given, row.student.others, {}).read(counted)
        if counted:
            row.notebook_fingerprint = fingerprint([[cell["source"] for cell in counted.cells], writing.pictures])
            row.code_fingerprint = fingerprint(counted.code)
        for question in (question for question in questions if counted and not writing.answers[question]):
            for other in notebooks:
                if answer := Reader(questions, given, [], {}).read(other).answers[question]:
                    # Its pictures are not kept, so their numbers must not lead to those of the notebook that counts.
                    words = PICTURE_MARK.sub("[a picture: look in that notebook]", answer)
                    writing.add(ELSEWHERE, f"In {other.file.name}:\n{words}")
                    row.as_in_version_2.add(ELSEWHERE, f"In {other.file.name}:\n{answer}")
            where = "under the question, but there is other text" if writing.elsewhere else "in the notebook"
            row.doubt(f"{question}: no answer was found {where}.")
        if counted and any(not name.endswith(".py") for name in writing.documents):
            row.doubts.append("A document came with the notebook, and may hold an answer.")

    def _open(self, files: list[File]) -> tuple[dict[File, Notebook], list[Row]]:
        notebooks, rejected = {}, []
        for file in files:
            try:
                notebook = Notebook(file)
            except Exception as error:  # malformed files and damaged archives raise errors of many kinds
                reason = "only zip archives are opened. Unpack it." if file.name.endswith(NOT_OPENED) else error
                rejected.append(
                    Row("unreadable", file.name, [f"It is not a notebook that can be read: {reason!s:.200}"])
                )
                continue
            if notebook.assignment in (None, self.autograder.label):
                notebooks[file] = notebook
            else:
                found = labels.in_words(str(notebook.assignment))
                note = f"This notebook is {found:.100}, not {labels.in_words(self.autograder.label)}."
                rejected.append(Row("wrong assignment", file.name, [note]))
        return notebooks, rejected

    def _latest_attempt(self, student: Student, notebooks: dict[File, Notebook]) -> Row:
        """A notebook that runs to its end and earns nothing, like the blank one, does not displace an earlier one."""
        waiting = [file for file in notebooks if notebooks[file].assignment] or list(notebooks)
        rows: list[Row] = []  # latest first
        while waiting and not any(row.total == self.autograder.code_worth for row in rows):
            tied = latest(waiting)
            rows.append(max((self._run(student, notebooks[file]) for file in tied), key=lambda row: row.total))
            if len(tied) > 1:
                rows[-1].notes.append("The files do not show which attempt was last, so the best was taken.")
            waiting = [file for file in waiting if file not in tied]
        counted = next((row for row in rows if row.total or row.status not in _RAN_TO_THE_END), rows[0])
        if (best := max(rows, key=lambda row: row.total)).total > counted.total:
            counted.doubt(f"An earlier file, {best.file}, would earn {best.total} points for the code.")
        return counted

    def _run(self, student: Student, notebook: Notebook) -> Row:
        files, left_out = companions.choose(student, notebook)
        row = self._run_code(notebook.code, files)
        row.file = notebook.file.name
        if notebook.edition not in (None, self.autograder.edition):
            note = "This notebook was made with another course seed, and needs that seed's autograder."
            if row.status in _RAN_TO_THE_END:
                row.status = "other numbers"
                row.notes.insert(0, note)
            else:
                row.doubt(note)
        if lost := self._questions_lost(row):
            for note in unrun.notes(notebook, [self.autograder.tests[question] for question in lost]):
                row.doubt(note)
            if left_out:
                row.doubt(f"There was no room beside the notebook for {', '.join(left_out):.200}.")
        return row

    def _run_code(self, code: list[str], files: dict[str, File]) -> Row:
        outcome = Runs(self.autograder, code, files, self.limits).outcome()
        failures = sorted(outcome.failures, key=lambda failure: failure.of_the_machine)  # real errors first
        row = Row(outcome.stops[0].status if outcome.stops else "cell errors" if failures else "ok")
        # The first stop is listed for a look with the status.
        row.notes += [_stop_note(stop) for stop in outcome.stops]
        row.notes += [_failure_note(failure) for failure in failures[:_MAX_LINES_NOTED]]
        if len(failures) > _MAX_LINES_NOTED:
            row.notes.append(f"{len(failures) - _MAX_LINES_NOTED} more lines failed.")
        if outcome.began:
            self._add_marks(row, outcome)
        if failures and (lost := self._questions_lost(row)):
            row.doubts.append(_safety_net(lost, failures))
        return row

    def _add_marks(self, row: Row, outcome: Outcome) -> None:
        for question, worth in self.autograder.checked.items():
            if not (mark := outcome.marks.get(question)):
                row.scores[question], row.hints[question] = 0, ""
                row.notes.append(f"{question}, not reached (-{worth}): The notebook was stopped before this question.")
                continue
            row.scores[question], row.hints[question] = mark.score, mark.hint
            if mark.hint and mark.hint not in (fault for _, _, fault in mark.failures):
                row.notes.append(f"{question}, hint: {mark.hint}")
            row.notes += [f"{question}, {check} (-{points}): {fault}" for check, points, fault in mark.failures]

    def _questions_lost(self, row: Row) -> list[str]:
        return [question for question, score in row.scores.items() if score < self.autograder.checked[question]]


def _stop_note(stop: Stop) -> str:
    return f"Error in `{stop.line:.100}`: {stop.reason}" if stop.line else stop.reason


def _failure_note(failure: Failure) -> str:
    return f"{'Skipped' if failure.of_the_machine else 'Error in'} `{failure.line:.100}`: {failure.reason}"


def _safety_net(lost: list[str], failures: list[Failure]) -> str:
    """Why a person should judge whether the grader's machine cost the points.

    It quotes the first line of each kind, because a real error may be the result of a line that was skipped.
    """
    errors = [failure for failure in failures if not failure.of_the_machine]
    skipped = sorted((failure for failure in failures if failure.of_the_machine), key=lambda each: not each.raised)
    count = "a line" if len(failures) == 1 else f"{len(failures)} lines"
    quoted = " ".join(map(_failure_note, errors[:1] + skipped[:1]))
    return f"Points were lost in {', '.join(lost)}, and {count} failed. {quoted}"
