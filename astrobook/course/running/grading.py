"""Give each student a row, whatever is wrong with what they handed in."""

import json
import tempfile
import threading
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running import scratch
from astrobook.course.running.archives import File
from astrobook.course.running.limits import OverLimit, run_limited
from astrobook.course.running.notebook import Notebook, fingerprint
from astrobook.course.running.students import NOT_OPENED, Student, latest
from astrobook.course.running.writing import ELSEWHERE, PICTURE_MARK, Reader, ReaderOfVersion2, Writing

_WORKER = "from astrobook.course.running.worker import main; main()"
_MAX_LINES_NOTED = 8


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
    """One assignment's autograder, with the limits under which each notebook runs."""

    def __init__(self, autograder: Autograder, seconds: float, gigabytes: float) -> None:
        self.autograder, self.seconds, self.gigabytes = autograder, seconds, gigabytes
        self.prose = autograder.prose()
        self.stop = threading.Event()

    def grade_all(self, students: list[Student], jobs: int) -> Generator[Row, None, None]:
        """The students' rows, in order. To close the iterator stops the notebooks that are running."""
        with ThreadPoolExecutor(jobs) as pool:
            try:
                yield from pool.map(self.grade, students)
            finally:
                self.stop.set()
                pool.shutdown(cancel_futures=True)

    def grade(self, student: Student) -> Row:
        """Grade the student's latest attempt at this assignment, and name the others in the notes."""
        notebooks, rejected = self._open(student.notebooks)
        if notebooks:
            row = self._latest_attempt(notebooks)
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
            if notebook.assignment in (None, self.autograder.name):
                notebooks[file] = notebook
            else:
                note = f"This notebook is {notebook.assignment!s:.100}, not {self.autograder.name}."
                rejected.append(Row("wrong assignment", file.name, [note]))
        return notebooks, rejected

    def _latest_attempt(self, notebooks: dict[File, Notebook]) -> Row:
        """A notebook that earns nothing, such as the blank one or a chapter, does not displace an earlier one."""
        waiting = [file for file in notebooks if notebooks[file].assignment] or list(notebooks)
        rows: list[Row] = []  # latest first
        while waiting and not any(row.total == self.autograder.code_worth for row in rows):
            tied = latest(waiting)
            rows.append(max((self._run(notebooks[file]) for file in tied), key=lambda row: row.total))
            if len(tied) > 1:
                rows[-1].notes.append("The files do not show which attempt was last, so the best was taken.")
            waiting = [file for file in waiting if file not in tied]
        counted = next((row for row in rows if row.total or not row.scores), rows[0])
        if (best := max(rows, key=lambda row: row.total)).total > counted.total:
            counted.doubt(f"An earlier file, {best.file}, would earn {best.total} points for the code.")
        return counted

    def _run(self, notebook: Notebook) -> Row:
        row = self._run_code(notebook.code)
        row.file = notebook.file.name
        if notebook.edition not in (None, self.autograder.edition):
            row.status = "other numbers" if row.scores else row.status
            row.notes.insert(0, "This notebook was made with another course seed, and needs that seed's autograder.")
        return row

    def _run_code(self, code: list[str]) -> Row:
        with tempfile.TemporaryDirectory(prefix="astrolib-", ignore_cleanup_errors=True) as name:
            cells, report, log = (Path(name, file) for file in ("cells.json", "report.json", "log.txt"))
            python, variables = scratch.prepare(Path(name))
            cells.write_text(json.dumps(code))
            command = [str(python), "-c", _WORKER, str(cells), str(self.autograder.path), str(report)]
            try:
                run_limited(command, variables, log, self.seconds, self.gigabytes, self.stop)
                return _row(json.loads(report.read_bytes()))
            except OverLimit as reason:
                limits = f"{self.seconds:g} s and {self.gigabytes:g} GB"
                return Row(str(reason), notes=[f"It was stopped. The limits are {limits}."])
            except (OSError, ValueError):
                last = log.read_text(errors="replace").strip().splitlines()[-1:] if log.exists() else []
                cause = f"The grader ended with {last[0]:.300}" if last else "Python died while running the notebook."
                return Row("crashed", notes=[cause])


def _row(report: dict[str, Any]) -> Row:
    marks = report["marks"]
    failed = sorted(report["failed"], key=lambda failure: failure[2])  # real errors first
    notes = [
        f"{'Skipped' if harmless else 'Error in'} `{line:.100}`: {error}"
        for line, error, harmless in failed[:_MAX_LINES_NOTED]
    ]
    if len(failed) > _MAX_LINES_NOTED:
        notes.append(f"{len(failed) - _MAX_LINES_NOTED} more lines failed.")
    for question, mark in marks.items():
        if mark["hint"] and mark["hint"] not in (fault for _, _, fault in mark["failures"]):
            notes.append(f"{question}, hint: {mark['hint']}")
        notes += [f"{question}, {check} (-{points}): {fault}" for check, points, fault in mark["failures"]]
    scores = {question: mark["score"] for question, mark in marks.items()}
    hints = {question: mark["hint"] for question, mark in marks.items()}
    return Row("cell errors" if failed else "ok", notes=notes, scores=scores, hints=hints)
