"""Run and mark one notebook, in a process that can be killed. Its arguments are CELLS AUTOGRADER REPORT."""

import json
import os
import sys
import sysconfig
import traceback
from pathlib import Path
from typing import Any

from astrobook._quick_start import import_jsonschema
from astrobook.course import diagnosis
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.public import PublicChecks
from astrobook.course.running.shell import Session


class _Examiner(PublicChecks):
    """Stands in for the notebook's ``grader``, and marks a question whenever the notebook checks it."""

    def __init__(self, autograder: Autograder) -> None:
        from otter.test_files import ExceptionTestFile

        super().__init__(autograder.name, autograder.tests)
        self.cases = {name: ExceptionTestFile.from_string(text).test_cases for name, text in self.sources.items()}
        self.first: dict[str, dict[str, Any]] = {}
        self.last: dict[str, dict[str, Any]] = {}

    def _hint(self, question: str, notebook: dict[str, Any]) -> str:
        self.last[question] = self._mark(question, notebook)
        self.first.setdefault(question, self.last[question])
        return self.last[question]["hint"]

    def check_all(self) -> None:  # type: ignore[override]
        """``finish`` does this."""

    def __getattr__(self, name: str) -> Any:
        return lambda *args, **kwargs: None  # there is nobody to export the notebook for

    def finish(self, notebook: dict[str, Any]) -> dict[str, dict[str, Any]]:
        """Each question's best marks: at its first check, at its last, or now.

        So an answer may be mended further down, or changed to explore. A loop of guesses gains nothing from the rest.
        """
        best = {}
        for question in self.cases:
            marks = [checked[question] for checked in (self.last, self.first) if question in checked]
            if all(mark["failures"] for mark in marks):
                marks.append(self._mark(question, notebook))
            best[question] = max(marks, key=lambda mark: mark["score"])
        return best

    def _mark(self, question: str, notebook: dict[str, Any]) -> dict[str, Any]:
        hidden = [(case, _fault(case, notebook)) for case in self.cases[question] if case.points]
        failures = [(case.name, case.points, fault) for case, fault in hidden if fault]
        hints = (_fault(case, notebook) for case in self.cases[question] if failures and not case.points)
        score = sum(case.points for case, fault in hidden if not fault)
        return {"score": score, "failures": failures, "hint": next(hints, "")}


def _fault(case: Any, notebook: dict[str, Any]) -> str:
    try:
        case.body.call_func(notebook)
    except BaseException as hint:  # a student's code may even raise KeyboardInterrupt
        return str(hint) or type(hint).__name__
    return ""


def report(cells: list[str], autograder: Autograder) -> dict[str, Any]:
    """The marks of each question, and the lines that failed."""
    examiner = PublicChecks.stand_in = _Examiner(autograder)
    session = Session(cells)
    session.variables["grader"] = examiner  # in case its cell has been deleted
    session.run()
    marks = examiner.finish(session.variables)
    failed = [(each.line, diagnosis.describe(each.error), each.harmless) for each in session.failures]
    return {"marks": marks, "failed": failed}


def main() -> None:
    cells, autograder, destination = (Path(argument).resolve() for argument in sys.argv[1:])
    del sys.argv[1:]
    # What the notebook installs may add to our packages, but must not replace them halfway through.
    sys.path.sort(key=lambda folder: folder == sysconfig.get_path("purelib"))
    log = os.fdopen(os.dup(2), "w")
    for stream in (1, 2):  # or a loop that prints could fill the disk
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        import_jsonschema()
        destination.write_text(json.dumps(report(json.loads(cells.read_bytes()), Autograder.read(autograder))))
    except Exception:
        traceback.print_exc(file=log)
        log.flush()
    os._exit(0)  # without waiting for the notebook's threads
