"""What an exercise's hints, answers and starter code become in a notebook."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from string import ascii_lowercase

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from astrobook.practice.exercise import CHOICE, NUMBER, Exercise, Part
from astrobook.practice.notebook import pack
from astrobook.publish import exercises

DIRECTIVES = (*exercises.PART_OPTIONS, "hints", "checklist")


def fold(title: str) -> str:
    return f"<details>\n<summary><b>{title}</b></summary>\n\n"


def markdown(name: str, argument: str, content: str) -> str:
    """One of ``DIRECTIVES``, as ordinary Markdown."""
    if name == "hints":
        idea, first_step = exercises.read_hints(content)
        # The second hint is inside the first, so that they open one at a time.
        second = f"{fold('Hint 2: the first step')}{first_step}\n\n</details>"
        return f"{fold('Hint 1: the idea')}{idea}\n\n{second}\n\n</details>\n"
    if name == "checklist":
        points = "\n".join(f"- [ ] {point}" for point in exercises.read_checklist(content))
        return f"{fold('Afterwards: what a good answer contains')}{points}\n\n</details>\n"
    return _asked(exercises.read_part(name, argument, content))


def loading_cell(page_exercises: Iterable[Exercise], resolve: Callable[[str], str]) -> NotebookNode:
    """``resolve`` turns the roles and links in a reply into ordinary Markdown."""
    packed = pack([_with_plain_replies(exercise, resolve) for exercise in page_exercises])
    source = (
        "# Run this cell too: it loads the checks of the exercises.\n"
        "from astrobook.practice import load_exercises\n\n"
        f'practice = load_exercises("{packed}")'
    )
    return new_code_cell(source, metadata={"jupyter": {"source_hidden": True}})


def work_cells(exercise: Exercise) -> list[NotebookNode]:
    """The starter code, if there is any, and a cell that takes the other answers and checks them all."""
    typed = [part for part in exercise.parts if part not in exercise.parts_in_starter]
    lines = [f"{part.name} = ...  # {_what_to_type(part)}" for part in typed]
    lines.append(f'practice.check("{exercise.label}")')
    return [new_code_cell(source) for source in (exercise.starter, "\n".join(lines)) if source]


def _with_plain_replies(exercise: Exercise, resolve: Callable[[str], str]) -> Exercise:
    parts = []
    for part in exercise.parts:
        mistakes = tuple(replace(mistake, reply=resolve(mistake.reply)) for mistake in part.mistakes)
        options = tuple(replace(option, reply=resolve(option.reply)) for option in part.options)
        parts.append(replace(part, mistakes=mistakes, options=options))
    return replace(exercise, parts=tuple(parts))


def _asked(part: Part) -> str:
    text = f"**Give `{part.name}`.** {part.prompt}"
    if part.kind == NUMBER:
        return f"{text} *(A number, {exercises.precision(part)}.)*\n"
    options = [f"- ({letter}) {option.text}\n" for letter, option in zip(ascii_lowercase, part.options, strict=False)]
    return f"{text}\n\n{''.join(options)}"


def _what_to_type(part: Part) -> str:
    if part.kind == CHOICE:
        return 'a letter in quotes, such as "a"'
    return f"a number, {exercises.precision(part)}"
