"""The object ``practice`` in a chapter's notebook. It carries its exercises with it, so it needs no other file."""

import base64
import html
import json
import sys
import zlib
from dataclasses import dataclass
from functools import cache
from typing import Any

from astrobook.practice import keys
from astrobook.practice.checking import Verdict, judge
from astrobook.practice.exercise import Exercise, from_plain, to_plain

_NOT_STARTED = "This starter code has blanks. Replace each ... with your own code, and run the cell again."


@dataclass(frozen=True, repr=False)
class Result:
    verdicts: list[Verdict]

    @property
    def passed_all(self) -> bool:
        return all(verdict.right for verdict in self.verdicts)

    def __repr__(self) -> str:
        lines = [f"{_headline(each)} {each.message}{_reply(each)}".rstrip() for each in self.verdicts]
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        paragraphs = []
        for verdict in self.verdicts:
            headline = f"<b>{html.escape(_headline(verdict))}</b>"
            if verdict.message:
                # Markdown is not read inside a block of HTML, and these classes keep MathJax from reading it.
                text = html.escape(" ".join(verdict.message.split()))
                paragraphs.append(f'<p class="tex2jax_ignore mathjax_ignore">{headline} {text}</p>')
            else:
                paragraphs.append(f"{headline} {_reply(verdict)}")
        return "\n\n".join(paragraphs)


class Practice:
    """The checks of one chapter's exercises."""

    def __init__(self, exercises: dict[str, Exercise]) -> None:
        self._exercises = exercises
        self._solve = cache(keys.solve)

    def check(self, label: str, variables: dict[str, Any] | None = None) -> Result:
        """Check the answers to one exercise. The first check runs its solution, and may take a few seconds."""
        if label not in self._exercises:
            raise ValueError(f"label must be one of {', '.join(self._exercises)}; got {label!r}.")
        exercise = self._exercises[label]
        notebook = sys._getframe(1).f_globals if variables is None else variables
        return Result([judge(part, notebook, lambda: self._solve(exercise)) for part in exercise.parts])

    def _skip_untouched_starter(self, lines: list[str]) -> list[str]:
        """A starter's blanks would raise an error, and so stop "Run all" in the middle of the chapter."""
        starters = {exercise.starter.strip() for exercise in self._exercises.values() if exercise.starter}
        return [f"print({_NOT_STARTED!r})\n"] if "".join(lines).strip() in starters else lines


def pack(exercises: list[Exercise]) -> str:
    """The exercises as one line of text, which a notebook can carry in a cell without showing their solutions."""
    return base64.b64encode(zlib.compress(json.dumps(to_plain(exercises)).encode(), 9)).decode()


def load_exercises(packed: str) -> Practice:
    practice = Practice(from_plain(json.loads(zlib.decompress(base64.b64decode(packed)))))
    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        shell.input_transformers_cleanup.append(practice._skip_untouched_starter)
    return practice


def _headline(verdict: Verdict) -> str:
    return f"{verdict.name} is right." if verdict.right else f"{verdict.name} is not right yet."


def _reply(verdict: Verdict) -> str:
    """A choice's reply has a verdict of its own, which the headline has given already."""
    return verdict.reply.removeprefix("**Right.** ").removesuffix(" *(Not the answer.)*")
