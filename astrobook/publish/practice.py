"""An exercise's answers, hints and checklist, in Sphinx. ``practice_html`` and ``practice_latex`` give them a form."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import exercise_enumerable_node

from astrobook.practice.exercise import CHOICE, Exercise, Part
from astrobook.practice.keys import Key
from astrobook.publish import exercises
from astrobook.publish.answer_keys import AnswerKeys
from astrobook.publish.replies import Replying
from astrobook.sources import pages


class Answer(Replying):
    """A container of the prompt, and then of a choice's options or of the replies to wrong answers."""

    required_arguments = 1

    def _box(self, body: str) -> nodes.Element:
        part = exercises.read_part(self.name, self.arguments[0], body + "\n")
        box = division(part.kind, division("prompt", *self._parse(part.prompt)))
        if part.kind == CHOICE:
            box += self._list(list(part.options), "loweralpha")
        box += [division("reply", *self._parse(mistake.reply)) for mistake in part.mistakes]
        return box


class Hints(Replying):
    def _box(self, body: str) -> nodes.Element:
        return division("hints", *(division("hint-text", *self._parse(hint)) for hint in exercises.read_hints(body)))


class Checklist(Replying):
    def _box(self, body: str) -> nodes.Element:
        points = [nodes.list_item("", *self._parse(point)) for point in exercises.read_checklist(body)]
        return division("checklist", nodes.bullet_list("", *points))


@dataclass(frozen=True)
class Box:
    """An exercise in a document, with what the build knows about it."""

    node: nodes.Element
    exercise: Exercise
    key: Key

    @property
    def number(self) -> str:
        return self.node[0].astext().split()[1]

    def parts(self) -> Iterator[tuple[Part, nodes.Element]]:
        return zip(self.exercise.parts, self.find(*exercises.PART_OPTIONS), strict=True)

    def find(self, *classes: str) -> list[nodes.Element]:
        return [node for node in self.node.findall(nodes.container) if set(classes) & set(node["classes"])]


def boxes(app: Sphinx, document: nodes.Element) -> list[Box]:
    """The exercises in ``document`` that have something to check."""
    known = _known(Path(app.srcdir), Path(app.config.nb_execution_cache_path))
    found = document.findall(exercise_enumerable_node)
    return [Box(node, *known[node["label"]]) for node in found if node["label"] in known]


def division(name: str, *children: nodes.Node) -> nodes.container:
    return nodes.container("", *children, classes=[name], is_div=True)


def starter_code(exercise: Exercise) -> nodes.literal_block:
    return nodes.literal_block(exercise.starter, exercise.starter, language="python")


@cache
def _known(root: Path, cache_dir: Path) -> dict[str, tuple[Exercise, Key]]:
    known: dict[str, tuple[Exercise, Key]] = {}
    for page in pages(root):
        answer_keys = AnswerKeys(page, page.read(), cache_dir)
        keys = answer_keys.read()
        known |= {exercise.label: (exercise, keys[exercise.label]) for exercise in answer_keys.exercises}
    return known
