"""The ``grader`` in a student's notebook, which gives hints. It needs no file and no otter, so it works in Colab."""

import base64
import html
import json
import sys
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from astrobook._quick_start import import_jsonschema
from astrobook.course import diagnosis
from astrobook.course.checks import Hint, run


@dataclass(frozen=True, repr=False)
class Result:
    """The hint for each question that was checked. A question that passes has an empty one."""

    hints: dict[str, str]

    @property
    def passed_all(self) -> bool:
        return not any(self.hints.values())

    def summary(self) -> str:
        return "\n".join(f"{name}: Hint: {hint}" if hint else f"{name} passed." for name, hint in self.hints.items())

    __repr__ = summary

    def _repr_html_(self) -> str:
        paragraphs = []
        for name, hint in self.hints.items():
            verdict = "is not right yet" if hint else "passed"
            advice = f"Hint: {hint}" if hint else ""
            text = f"<b>{html.escape(name)} {verdict}.</b> {html.escape(advice)}"
            # These classes keep versions 2 and 3 of MathJax from reading a $ in a hint as mathematics.
            paragraphs.append(f'<p class="tex2jax_ignore mathjax_ignore">{text}</p>')
        return "".join(paragraphs)


class PublicChecks:
    """The public checks of one assignment, as the source of a module for each question."""

    # Set while a notebook is being graded: the object that ``load_checks`` gives in the place of a new one.
    stand_in: "PublicChecks | None" = None

    def __init__(self, assignment: str, sources: dict[str, str]) -> None:
        self.assignment, self.sources = assignment, sources

    def check(self, question: str, global_env: dict[str, Any] | None = None) -> Result:
        """Check one answer, such as ``"q1"``."""
        if question not in self.sources:
            raise ValueError(f"question must be one of {', '.join(self.sources)}; got {question!r}.")
        return Result({question: self._hint(question, global_env or sys._getframe(1).f_globals)})

    def check_all(self) -> Result:
        """Check every answer."""
        notebook = sys._getframe(1).f_globals
        return Result({question: self._hint(question, notebook) for question in self.sources})

    def _hint(self, question: str, notebook: dict[str, Any]) -> str:
        module: dict[str, Any] = {}
        exec(self.sources[question], module)
        try:
            run(module["hints"], notebook, module.get("SUPPLIED", ""))
        except Hint as hint:
            return str(hint)
        return ""

    def __getattr__(self, name: str) -> Any:
        """Otter's other methods, such as ``export``, which saved notebooks may call."""
        if name not in ("export", "to_pdf", "run_plugin", "add_plugin_files"):
            raise AttributeError(f"The grader has check and check_all, but no {name}.")
        import otter

        return getattr(otter.Notebook(str(_find_notebook(self.assignment)[0]), tests_dir=""), name)


def pack(checks: dict[str, Any]) -> str:
    """The checks as one line of text, which a notebook can carry in a cell without showing their numbers."""
    return base64.b64encode(zlib.compress(json.dumps(checks).encode(), 9)).decode()


def unpack(packed: str) -> dict[str, Any]:
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def load_checks(assignment: str, packed: str = "") -> Any:
    """The grader of an assignment. Notebooks of version 1.0 keep their checks in their file's metadata instead."""
    if PublicChecks.stand_in:
        return PublicChecks.stand_in
    if (otter := sys.modules.get("otter")) and getattr(otter.Notebook, "_grading_mode", False):
        return otter.Notebook(tests_dir="")  # under `otter run`, which marks each question at its check
    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        shell.events.register("post_run_cell", _watch)  # which IPython does only once
    if packed:
        return PublicChecks(assignment, unpack(packed))
    import_jsonschema()  # these checks import otter
    return PublicChecks(assignment, _find_notebook(assignment)[1])


def _watch(result: Any) -> None:
    if result and (error := result.error_before_exec or result.error_in_exec):
        diagnosis.note_failure(result.info.raw_cell, error)


def _find_notebook(assignment: str) -> tuple[Path, dict[str, str]]:
    """The assignment's file in the working folder, whatever its name, and the checks in it."""
    for path in sorted(Path.cwd().glob("*.ipynb")):
        with suppress(OSError, ValueError, LookupError, TypeError):
            settings = json.loads(path.read_bytes())["metadata"]["otter"]
            if settings["assignment_name"] == assignment:
                return path, settings["tests"]
    raise FileNotFoundError(
        f"This needs the notebook of {assignment} as a file, and there is none in {Path.cwd()}. "
        "Save or upload a copy of this notebook into that folder."
    )
