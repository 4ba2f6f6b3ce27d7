"""Mark the questions of a running notebook, and put each mark in the journal as soon as it is made."""

import traceback
from typing import Any

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.checks import Hint
from astrobook.course.public import PublicChecks, Result
from astrobook.course.running import machine
from astrobook.course.running.journal import NOT_REACHED, Journal, Mark
from astrobook.course.running.shell import Shell


class Examiner(PublicChecks):
    """Stands in for the notebook's ``grader``.

    A question is marked at its first check, at its last, and at the end. So an answer may be mended further down, or
    changed to explore, but a loop of guesses gains nothing from the checks in between.
    """

    def __init__(self, autograder: Autograder, shell: Shell, journal: Journal, stopped: dict[str, str]) -> None:
        from otter.test_files import ExceptionTestFile

        super().__init__(autograder.name, autograder.tests)
        self._cases = {name: ExceptionTestFile.from_string(text).test_cases for name, text in self.sources.items()}
        self._shell, self._journal, self._stopped = shell, journal, stopped
        self._first: dict[str, Mark] = {}
        self._last: dict[str, Mark] = {}

    def check_all(self) -> Result:
        """The latest hints. ``finish`` does the marking."""
        return Result({question: mark.hint for question, mark in self._last.items()})

    def __getattr__(self, name: str) -> Any:
        return lambda *args, **kwargs: None  # there is nobody to export the notebook for

    def finish(self, notebook: dict[str, Any]) -> None:
        """Mark each question that does not have all its points yet."""
        for question in self._cases:
            if all(marks[question].failures for marks in (self._first, self._last) if question in marks):
                self._journal.mark(question, "end", self._mark(question, notebook))

    def _hint(self, question: str, notebook: dict[str, Any]) -> str:
        mark = self._last[question] = self._mark(question, notebook)
        self._journal.mark(question, "last", mark)
        if question not in self._first:
            self._first[question] = mark
            self._journal.mark(question, "first", mark)
        return mark.hint

    def _mark(self, question: str, notebook: dict[str, Any]) -> Mark:
        hidden = [case for case in self._cases[question] if case.points]
        public = [case for case in self._cases[question] if not case.points]
        faults = [NOT_REACHED] * len(hidden)
        for number, case in enumerate(hidden):
            faults[number] = self._fault(question, case, notebook)
            self._journal.mark(question, "unfinished", _tally(hidden, faults))  # in case the next check never ends
        mark = _tally(hidden, faults)
        if mark.failures:
            # What had to be stopped in a hidden check would most likely have to be stopped in the public one too.
            reasons = [self._stopped.get(_step_name(question, case), "") for case in hidden]
            hints = (self._fault(question, case, notebook) for case in public)
            mark.hint = next(filter(None, reasons), "") or next(hints, "")
        return mark

    def _fault(self, question: str, case: Any, notebook: dict[str, Any]) -> str:
        name = _step_name(question, case)
        if name in self._stopped:
            return self._stopped[name]
        with self._journal.step(name, f'grader.check("{question}")'):
            try:
                case.body.call_func(notebook)
            except BaseException as hint:  # a student's code may even raise KeyboardInterrupt
                self._note_if_of_the_machine(hint)
                return str(hint) or type(hint).__name__
        return ""

    def _note_if_of_the_machine(self, error: BaseException) -> None:
        while isinstance(error, Hint) and error.__context__:
            error = error.__context__
        failure = machine.failure(self._shell.own_line(traceback.walk_tb(error.__traceback__)), error)
        if failure.of_the_machine:
            self._journal.note(failure)


def _step_name(question: str, case: Any) -> str:
    return f"{question}, {case.name}"


def _tally(cases: list[Any], faults: list[str]) -> Mark:
    outcomes = list(zip(cases, faults, strict=True))
    score = sum(case.points for case, fault in outcomes if not fault)
    return Mark(score, [(case.name, case.points, fault) for case, fault in outcomes if fault])
