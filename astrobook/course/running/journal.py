"""What the grader and the process that runs a notebook tell each other.

The grader sends a ``Plan``. The process answers in a journal, a line at a time, since it may be killed at any moment.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import psutil

NOT_REACHED = "The notebook was stopped before this check."


@dataclass
class Plan:
    """How to run a notebook this time."""

    cells: list[str]
    stopped: dict[str, str] = field(default_factory=dict)  # the steps to leave out, by name, each with the reason
    lenient: bool = False  # whether to make the differences from the student's machine harmless
    missing: list[str] = field(default_factory=list)  # the modules that get a stand-in


@dataclass(frozen=True)
class Failure:
    """A line that did not do what it says."""

    line: str
    reason: str
    of_the_machine: bool = False  # it may well have worked for the student
    raised: bool = True  # False if the code around it carried on
    module: str = ""  # the one that it could not find


@dataclass
class Mark:
    """The outcome of marking one question once."""

    score: int
    failures: list[tuple[str, int, str]]  # the name, points and message of each check that failed
    hint: str = ""


class Journal:
    """The end at which the notebook's process writes."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("ab", buffering=0)
        self._process = psutil.Process()
        self._noted: set[Failure] = set()

    @contextmanager
    def step(self, name: str, line: str) -> Iterator[None]:
        """Record a top-level statement or a single check. ``name`` must be the same in every run."""
        self._write("start", name=name, line=line, memory=self._process.memory_info().rss)
        try:
            yield
        finally:
            self._write("end", memory=self._process.memory_info().rss)

    def note(self, failure: Failure) -> None:
        if failure not in self._noted:
            self._noted.add(failure)
            self._write("failure", **asdict(failure))

    def mark(self, question: str, moment: str, mark: Mark) -> None:
        """Record a mark, in the place of any that this run has given the question for the same moment."""
        self._write("mark", question=question, moment=moment, **asdict(mark))

    def finish(self) -> None:
        self._write("finish")

    def _write(self, event: str, **facts: Any) -> None:
        if os.getpid() == self._process.pid:  # and not a fork of it
            self._file.write(json.dumps([event, facts]).encode() + b"\n")


@dataclass
class Step:
    """A step as the grader saw it. Checks are steps within the statement that asked for them."""

    name: str
    line: str
    place: str  # its name, after those of the steps around it
    began: float  # s, on the grader's clock
    memory_before: int
    seconds: float = 0
    growth: int = 0  # bytes
    inner: list["Step"] = field(default_factory=list)


class Progress:
    """The end at which the grader reads: what one run has done so far."""

    def __init__(self, path: Path) -> None:
        self.steps: list[Step] = []
        self.running: list[Step] = []  # outermost first
        self.completed: set[str] = set()  # places
        self.failures: list[Failure] = []
        self.marks: dict[str, dict[str, Mark]] = {}  # by question and moment
        self.finished = False
        self.quiet_seconds = 0.0  # since a step last began or ended
        self._path, self._position = path, 0
        self._last_reading = self._last_event = 0.0

    def read(self, seconds: float, memory: int) -> None:
        """Take in the new lines, given the run's age and the bytes that its processes hold."""
        for line in self._new_lines():
            event, facts = json.loads(line)
            self._take(event, facts)
        for step in self.running:
            step.seconds = seconds - step.began
            step.growth = memory - step.memory_before
        self.quiet_seconds = seconds - self._last_event
        self._last_reading = seconds

    def _new_lines(self) -> list[bytes]:
        with self._path.open("rb") as file:
            file.seek(self._position)
            *lines, unfinished = file.read().split(b"\n")
            self._position = file.tell() - len(unfinished)
        return lines

    def _take(self, event: str, facts: dict[str, Any]) -> None:
        if event == "start":
            self._start(**facts)
        elif event == "end":
            self._end(**facts)
        elif event == "failure":
            self.failures.append(Failure(**facts))
        elif event == "mark":
            question, moment = facts.pop("question"), facts.pop("moment")
            self.marks.setdefault(question, {})[moment] = Mark(**facts)
        elif event == "finish":
            self.finished = True

    def _start(self, name: str, line: str, memory: int) -> None:
        # An event is dated to the reading before it, so the time between two readings goes to the later step.
        self._last_event = self._last_reading
        place = "/".join([*(step.name for step in self.running), name])
        step = Step(name, line, place, self._last_event, memory)
        (self.running[-1].inner if self.running else self.steps).append(step)
        self.running.append(step)

    def _end(self, memory: int) -> None:
        self._last_event = self._last_reading
        step = self.running.pop()
        step.seconds = self._last_event - step.began
        step.growth = memory - step.memory_before
        self.completed.add(step.place)
