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
from astrobook.course.autograder import Autograder
from astrobook.course.public import PublicChecks
from astrobook.course.shell import Session


class _Examiner(PublicChecks):
    """Stands in for the notebook's ``grader``, and marks a question whenever the notebook checks it."""

    def __init__(self, autograder: Autograder) -> None:
        from otter.test_files import ExceptionTestFile

        super().__init__(autograder.name, autograder.tests)
        self.cases = {name: ExceptionTestFile.from_string(text).test_cases for name, text in self.sources.items()}
        self.marks: dict[str, dict[str, Any]] = {}

    def _hint(self, question: str, notebook: dict[str, Any]) -> str:
        self.marks[question] = self._mark(question, notebook)
        return self.marks[question]["hint"]

    def check_all(self) -> None:  # type: ignore[override]
        """``finish`` does this."""

    def __getattr__(self, name: str) -> Any:
        return lambda *args, **kwargs: None  # there is nobody to export the notebook for

    def finish(self, notebook: dict[str, Any]) -> dict[str, dict[str, Any]]:
        """Each question's marks at its last check or now, whichever are higher.

        So an answer may be mended further down, and its name may be reused once it has been checked.
        """
        for question in self.cases:
            if question not in self.marks or self.marks[question]["failures"]:
                now = self._mark(question, notebook)
                self.marks[question] = max(self.marks.get(question, now), now, key=lambda mark: mark["score"])
        return {question: self.marks[question] for question in self.cases}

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
