"""Read a page's exercises, and the directives inside them. docs/exercises.md shows how they are written.

The site and the PDF (``practice.py``), the notebooks (``notebooks.py``) and the keys all start from this reading.
"""

import ast
import keyword
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from astrobook.practice import slicing
from astrobook.practice.exercise import CHOICE, CODE, DEFAULT_TOLERANCE, NUMBER, Exercise, Mistake, Part
from astrobook.practice.starter import make_starter
from astrobook.publish import questions
from astrobook.publish.directives import directives, split_options
from astrobook.publish.pins import is_removed
from astrobook.sources import BuildError, Page

if TYPE_CHECKING:
    from nbformat import NotebookNode

PART_OPTIONS = {NUMBER: ("unit", "within"), CHOICE: (), CODE: ("probe", "within")}
_BULLET = re.compile(r"^- ", re.MULTILINE)
_MISTAKE = re.compile(r"^- (?=`)", re.MULTILINE)
_NUMBERED = re.compile(r"^\d+\. ", re.MULTILINE)


def read_exercises(page: Page) -> list[Exercise]:
    """The exercises of ``page`` that have something to check."""
    return [exercise for _, exercise in solved_exercises(page, page.read())]


def solved_exercises(page: Page, notebook: "NotebookNode") -> list[tuple[int, Exercise]]:
    """Each exercise that has something to check, after the index of the cell in which its solution ends."""
    try:
        found = [(index, exercise) for index, exercise in _walk(notebook) if exercise.parts]
        _check_names([exercise for _, exercise in found])
    except (ValueError, SyntaxError) as error:
        raise BuildError(f"{page.path.name}: {error}") from None
    return found


def read_part(kind: str, name: str, content: str) -> Part:
    options, body = split_options(content)
    if not name.isidentifier() or keyword.iskeyword(name):
        raise ValueError(f"{{{kind}}} must be followed by the name of a variable; got {name!r}.")
    if unknown := sorted(set(options) - set(PART_OPTIONS[kind])):
        raise ValueError(f"{name} may have the options {PART_OPTIONS[kind]}; got {unknown}.")
    if kind == CHOICE:
        prompt, items = questions.read_question(body)
        return Part(kind, name, prompt, options=tuple(items))

    within = options.get("within", DEFAULT_TOLERANCE)
    if not re.fullmatch(r"\d+(\.\d+)?%?", within):
        raise ValueError(f":within: of {name} must be an amount or a percentage, such as 0.05 or 5%; got {within!r}.")
    prompt, *mistakes = _MISTAKE.split(body)
    if not prompt.strip():
        raise ValueError(f"{name} needs a prompt, which says what to give; got {body!r:.60}.")
    return Part(kind, name, prompt.strip(), mistakes=tuple(map(_read_mistake, mistakes)), **options)


def read_hints(body: str) -> list[str]:
    before, *hints = _NUMBERED.split(body)
    if before.strip() or len(hints) != 2:
        raise ValueError(f"{{hints}} must be a list of two, '1. ' and '2. '; got {body.strip()!r:.60}.")
    return [_unindented(hint) for hint in hints]


def read_checklist(body: str) -> list[str]:
    before, *points = _BULLET.split(body)
    if before.strip() or not points:
        raise ValueError(f"{{checklist}} must be a list whose items start '- '; got {body.strip()!r:.60}.")
    return [" ".join(point.split()) for point in points]


def precision(part: Part) -> str:
    """What the reader is told of a number's unit and tolerance, such as "in Hz, to within 2%"."""
    unit = "per second" if part.unit == "/s" else part.unit and f"in {part.unit}"
    tolerance = "exactly" if part.within == "0" else f"to within {part.within}"
    return ", ".join(filter(None, [unit, tolerance]))


def _walk(notebook: "NotebookNode") -> Iterator[tuple[int, Exercise]]:
    chapter: list[str] = []
    solution: list[NotebookNode] | None = None
    exercise = None
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            if solution is not None:
                solution.append(cell)
            elif not is_removed(cell):
                chapter.append(cell.source)
            continue
        for name, _, content in directives(cell.source):
            if name == "exercise":
                exercise = _read_exercise(content, chapter)
            elif name == "solution-start":
                solution = []
            elif name == "solution-end":
                if exercise and solution is not None:
                    yield index, _with_solution(exercise, solution)
                exercise = solution = None


def _read_exercise(content: str, chapter: list[str]) -> Exercise:
    options, body = split_options(content)
    parts = [read_part(*directive) for directive in directives(body) if directive[0] in PART_OPTIONS]
    return Exercise(options.get("label", ""), tuple(parts), starter="", solution=(), chapter=tuple(chapter))


def _with_solution(exercise: Exercise, cells: list["NotebookNode"]) -> Exercise:
    starter = make_starter([cell.source for cell in cells if not is_removed(cell)])
    in_starter = slicing.bound_names(starter)
    for part in exercise.parts:
        if part.kind == CODE and part.name not in in_starter:
            raise ValueError(f"The starter code of {exercise.label} must set {part.name}, which only code can give.")
    if starter and not in_starter & {part.name for part in exercise.parts}:
        raise ValueError(f"The starter code of {exercise.label} must set one of its answers; got {sorted(in_starter)}.")
    # A removed cell may compute an answer out of sight. Its pins would mean nothing outside the build.
    solution = [_without_pins(cell.source) if is_removed(cell) else cell.source for cell in cells]
    return replace(exercise, starter=starter, solution=tuple(solution))


def _without_pins(source: str) -> str:
    kept = [ast.unparse(node) for node in ast.parse(source).body if not isinstance(node, ast.Expr | ast.Assert)]
    return "\n".join(line for line in kept if "astrobook.publish" not in line)


def _check_names(exercises: list[Exercise]) -> None:
    """A notebook has one set of variables, in which a value from elsewhere must not be taken for an answer."""
    for exercise in exercises:
        elsewhere = list(exercises[-1].chapter) + [other.starter for other in exercises if other is not exercise]
        taken = {name for cell in elsewhere for name in slicing.bound_names(cell)}
        taken |= {part.name for other in exercises if other is not exercise for part in other.parts}
        for part in exercise.parts:
            if part.name in taken:
                raise ValueError(f"An answer needs a name that nothing else on its page sets; got {part.name}.")
            taken.add(part.name)


def _read_mistake(source: str) -> Mistake:
    item = questions.read_item(source)
    if not re.fullmatch(r"`[^`]+`", item.text):
        raise ValueError(f"A wrong answer must be a Python expression between backticks; got {item.text!r:.80}.")
    return Mistake(item.text.strip("`"), item.reply)


def _unindented(item: str) -> str:
    return re.sub(r"(?m)^ {1,3}", "", item).strip()
