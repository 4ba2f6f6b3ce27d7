"""Fill a question's file with one version's numbers, and divide it into its parts and their keys."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from astrobook.course.authoring.question import rubric_points
from astrobook.kit.exam.questions import Numbers
from astrobook.kit.exam.rounding import Answer, Step, figures
from astrobook.sources import BuildError

_FOLDER = Path(__file__).with_name("wording")
_PART = re.compile(r"^## Part *$", re.MULTILINE)
_KEY = re.compile(r"^### Key *$", re.MULTILINE)


@dataclass(frozen=True)
class Part:
    """The texts here and in a question are Markdown."""

    task: str
    key: str

    @property
    def points(self) -> int:
        return sum(rubric_points(self.key))


@dataclass(frozen=True)
class Question:
    title: str
    introduction: str
    parts: list[Part]

    @property
    def points(self) -> int:
        return sum(part.points for part in self.parts)


def read_question(name: str, numbers: Numbers) -> Question:
    opening, *sections = _PART.split(fill(name, numbers))
    title, _, introduction = opening.removeprefix("# ").partition("\n")
    parts = []
    for section in sections:
        task, *keys = _KEY.split(section)
        if len(keys) != 1 or not rubric_points(keys[0]):
            raise BuildError(f"{name}.md: each '## Part' needs one '### Key', with steps such as '- **1 point.** ...'.")
        parts.append(Part(task, keys[0]))
    return Question(title, introduction, parts)


def fill(name: str, numbers: Numbers) -> str:
    """The file's text, with a value for each ``<<name>>``, as in the assignments. Braces would clash with TeX."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        variable_start_string="<<",
        variable_end_string=">>",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_written,
    )
    try:
        return environment.get_template(f"{name}.md").render(numbers, accept=_accept)
    except jinja2.TemplateError as error:
        raise BuildError(f"{name}.md: {error}") from error


def _written(value: Any) -> Any:
    if isinstance(value, Step):
        return figures(value)
    return f"{value:g}" if isinstance(value, float) else value


def _accept(answer: Answer) -> str:
    return f"*(Accept {figures(answer.lowest)} to {figures(answer.highest)}.)*"
