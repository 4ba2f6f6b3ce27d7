"""An exercise, as the notebooks and the page receive it. ``publish/exercises.py`` reads it from the book's source."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from astrobook.practice import slicing
from astrobook.practice.starter import starter_cells

NUMBER, CHOICE, CODE = "answer-number", "answer-choice", "answer-code"
DEFAULT_TOLERANCE = "2%"


@dataclass(frozen=True)
class Item:
    """An option or a task, and what the reader is told afterwards. Both are Markdown."""

    text: str
    reply: str
    right: bool = False


@dataclass(frozen=True)
class Mistake:
    """A common wrong answer. ``expression`` computes it from the solution's variables, and ``reply`` is Markdown."""

    expression: str
    reply: str


@dataclass(frozen=True)
class Part:
    """One thing that an exercise checks: a number, a choice, or something that only code can hold."""

    kind: str
    name: str  # the variable that holds the answer, in the solution and in the student's code
    prompt: str
    unit: str = ""
    within: str = DEFAULT_TOLERANCE  # either a percentage or an absolute amount
    probe: str = ""  # an expression that turns a formula or a function into numbers, which can be compared
    mistakes: tuple[Mistake, ...] = ()
    options: tuple[Item, ...] = ()


@dataclass(frozen=True)
class Exercise:
    label: str
    parts: tuple[Part, ...]
    starter: str  # empty if the exercise needs no code
    solution: tuple[str, ...]  # its code cells
    chapter: tuple[str, ...]  # the page's code cells above the exercise, other than those of solutions

    @property
    def filled_starter(self) -> str:
        """The starter code, with its blanks filled as the solution fills them."""
        return "\n\n".join(starter_cells(self.solution))

    @property
    def parts_in_starter(self) -> list[Part]:
        """The parts whose answers the starter code sets. The student types the others."""
        names = slicing.bound_names(self.starter)
        return [part for part in self.parts if part.name in names]

    @property
    def key_code(self) -> str:
        """The expressions that give the right and the wrong answers, one to a line."""
        right = [part.probe or part.name for part in self.parts]
        wrong = [mistake.expression for part in self.parts for mistake in part.mistakes]
        return "\n".join(right + wrong)


def to_plain(exercises: list[Exercise]) -> dict[str, Any]:
    """The exercises of one page, ready for JSON. They share the page's cells, which are therefore stored once."""
    cells = max((exercise.chapter for exercise in exercises), key=len, default=())
    entries = [asdict(exercise) | {"chapter": len(exercise.chapter)} for exercise in exercises]
    return {"cells": cells, "exercises": entries}


def from_plain(page: dict[str, Any]) -> dict[str, Exercise]:
    """The exercises by label. Saved notebooks hold this format, so a later version must go on reading it."""
    exercises = {}
    for entry in page["exercises"]:
        exercises[entry["label"]] = Exercise(
            label=entry["label"],
            parts=tuple(_part_from_plain(part) for part in entry["parts"]),
            starter=entry["starter"],
            solution=tuple(entry["solution"]),
            chapter=tuple(page["cells"][: entry["chapter"]]),
        )
    return exercises


def _part_from_plain(part: dict[str, Any]) -> Part:
    mistakes = tuple(Mistake(**mistake) for mistake in part["mistakes"])
    options = tuple(Item(**option) for option in part["options"])
    return replace(Part(**part), mistakes=mistakes, options=options)
