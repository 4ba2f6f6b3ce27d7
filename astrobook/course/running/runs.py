"""Run a notebook as often as it takes to learn what it earns: once, unless it is stopped or misses its own machine."""

import json
import math
import tempfile
import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running import companions, limits, scratch
from astrobook.course.running.archives import File
from astrobook.course.running.journal import Failure, Mark, Plan, Progress, Step
from astrobook.course.running.limits import INTERRUPTED, OUT_OF_MEMORY, TIMED_OUT, OverLimit

CRASHED = "crashed"
_WORKER = "from astrobook.course.running.worker import main; main()"
# All the runs of a notebook share its time limit and this fraction more. With the default limit of 300 s, that makes
# nine minutes, and Gradescope allows ten.
_EXTRA_TIME = 0.8
_MIN_EXTRA_SECONDS = 150  # under a small limit, there is still time to start Python for each run
# Once a notebook has been stopped, a step that has never finished gets this share of the time that is left.
_SHARE_FOR_A_STEP = 1 / 8
_MIN_SECONDS_FOR_A_STEP = 10  # enough for sympy to solve an equation, or for numba to compile
_MAX_RUNS = 12  # one function that never returns can hold up three checks, and several statements of later questions
# Of equal marks the earliest in this list is reported, because its messages are about the answer as it was checked.
_MOMENTS = ("last", "first", "end", "unfinished")


@dataclass(frozen=True)
class Limits:
    """What one notebook may use."""

    seconds: float
    gigabytes: float
    interrupt: threading.Event = field(default_factory=threading.Event)
    deadline: float = math.inf  # on the clock limits.now, for all notebooks together


@dataclass(frozen=True)
class Stop:
    """Why a run did not reach its end. The line is empty if no step of the notebook was to blame."""

    status: str
    line: str
    reason: str


@dataclass
class Outcome:
    """What all the runs of a notebook have shown."""

    began: bool = False  # whether any of its code ran
    marks: dict[str, Mark] = field(default_factory=dict)  # the best for each question that was reached
    failures: list[Failure] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)


class Runs:
    """The runs of one notebook. ``files`` go into its working folder, by their paths there."""

    def __init__(self, autograder: Autograder, cells: list[str], files: dict[str, File], allowed: Limits) -> None:
        self._autograder, self._files, self._allowed = autograder, files, allowed
        self._plan, self._outcome = Plan(cells), Outcome()
        self._completed: set[str] = set()  # the steps that have finished in some run
        extra = max(_EXTRA_TIME * allowed.seconds, _MIN_EXTRA_SECONDS)
        self._deadline = min(limits.now() + allowed.seconds + extra, allowed.deadline)

    def outcome(self) -> Outcome:
        for _ in range(_MAX_RUNS):
            progress, stop, culprit = self._run_once()
            self._keep(progress)
            if stop:
                self._outcome.stops.append(stop)
            if stop and culprit:
                self._plan.stopped[culprit.name] = stop.reason
            elif stop:
                break
            is_more_lenient = self._allow_for_the_machine(progress)
            earned = sum(mark.score for mark in self._outcome.marks.values())
            if earned == self._autograder.code_worth or not (stop or is_more_lenient) or self._seconds_left() <= 0:
                break
        return self._outcome

    def _seconds_left(self) -> float:
        return self._deadline - limits.now()

    def _keep(self, progress: Progress) -> None:
        """Add a run to the outcome. A later run has got further, so its messages replace those of an equal mark."""
        outcome = self._outcome
        outcome.began |= bool(progress.steps) or progress.finished
        self._completed |= progress.completed
        for question, marks in progress.marks.items():
            candidates = [marks.get(moment) for moment in _MOMENTS]
            candidates.insert(_MOMENTS.index("unfinished"), outcome.marks.get(question))
            outcome.marks[question] = max(filter(None, candidates), key=lambda mark: mark.score)
        earlier = [] if progress.finished else outcome.failures
        outcome.failures = list(dict.fromkeys([*earlier, *progress.failures]))

    def _allow_for_the_machine(self, progress: Progress) -> bool:
        """Change the plan if errors of the machine escaped the student's code. Return whether it has changed."""
        escaped = [failure for failure in progress.failures if failure.of_the_machine and failure.raised]
        # A run that was stopped says nothing yet about lost points, and the first complete run must be a plain one.
        if not escaped or not (progress.finished or self._plan.lenient):
            return False
        modules = {failure.module for failure in escaped if failure.module}.difference(self._plan.missing)
        has_changed = bool(modules) or not self._plan.lenient
        self._plan.lenient = True
        self._plan.missing += sorted(modules)
        return has_changed

    def _run_once(self) -> tuple[Progress, Stop | None, Step | None]:
        """What the run did, why it was stopped if it was, and the step to blame."""
        with tempfile.TemporaryDirectory(prefix="astrolib-", ignore_cleanup_errors=True) as name:
            plan, journal, log, work = (Path(name, part) for part in ("plan.json", "journal", "log.txt", "work"))
            python, variables = scratch.prepare(Path(name))
            companions.copy(self._files, work)
            plan.write_text(json.dumps(asdict(self._plan)))
            journal.touch()
            progress = Progress(journal)
            # -P keeps the working folder off the path while the worker imports its own modules.
            command = [str(python), "-P", "-c", _WORKER, str(plan), str(self._autograder.path), str(journal)]
            seconds = min(self._allowed.seconds, self._seconds_left())
            try:
                limits.run_limited(
                    command, variables, work, log, seconds, self._allowed.gigabytes, self._watcher(progress)
                )
                progress.read(0, 0)  # the last lines. Time and memory matter only for a run that is stopped.
            except OverLimit as error:
                if not progress.finished:
                    return progress, *self._blame(error, progress)
            except (OSError, ValueError, LookupError) as error:  # as when the notebook has deleted the journal
                return progress, Stop(CRASHED, "", f"The grader ended with {error!r:.300}"), None
            if progress.finished:
                return progress, None, None
            return progress, *_blame_for_dying(progress, log)

    def _watcher(self, progress: Progress) -> Callable[[float, int], None]:
        seconds_for_a_step = max(_SHARE_FOR_A_STEP * self._seconds_left(), _MIN_SECONDS_FOR_A_STEP)

        def watch(seconds: float, memory: int) -> None:
            if self._allowed.interrupt.is_set():
                raise OverLimit(INTERRUPTED)
            progress.read(seconds, memory)
            is_new = progress.running and progress.running[-1].place not in self._completed
            if self._plan.stopped and is_new and progress.quiet_seconds > seconds_for_a_step:
                raise _StepOverdue(TIMED_OUT)

        return watch

    def _blame(self, error: OverLimit, progress: Progress) -> tuple[Stop, Step | None]:
        status = str(error)
        if status == INTERRUPTED:
            return Stop(status, "", "The grading was interrupted."), None
        if status == TIMED_OUT and self._plan.stopped and self._seconds_left() <= 0:
            return Stop(status, "", "There was no time left to run the rest of the notebook."), None
        if status == OUT_OF_MEMORY:
            culprit = _costliest(progress.steps, lambda step: step.growth)
            reason = f"It needed more than {self._allowed.gigabytes:g} GB of memory, and was stopped."
        elif isinstance(error, _StepOverdue):
            culprit = progress.running[-1]
            reason = f"It took too long, and was stopped after {progress.quiet_seconds:.0f} s."
        else:
            culprit = _costliest(progress.steps, lambda step: step.seconds)
            reason = f"It took too long, and was stopped. The notebook's limit is {self._allowed.seconds:g} s."
        return Stop(status, culprit.line if culprit else "", reason), culprit


class _StepOverdue(OverLimit):
    """The step that is running has used up its own share of the time."""


def _costliest(steps: list[Step], cost: Callable[[Step], float]) -> Step | None:
    """The step that cost most, or a step within it that accounts for most of that. Of equals, the latest."""
    if not steps:
        return None
    outer = max(reversed(steps), key=cost)
    inner = _costliest(outer.inner, cost)
    return inner if inner and cost(inner) >= cost(outer) / 2 else outer


def _blame_for_dying(progress: Progress, log: Path) -> tuple[Stop, Step | None]:
    written = log.read_text(errors="replace").strip().splitlines() if log.exists() else []
    if progress.running:
        culprit = progress.running[-1]
        return Stop(CRASHED, culprit.line, "Python died while running it."), culprit
    reason = f"The grader ended with {written[-1]:.300}" if written else "Python died while running the notebook."
    return Stop(CRASHED, "", reason), None
