"""The object ``practice`` in a chapter's notebook. It carries its exercises with it, so it needs no other file."""

import html
import sys
from dataclasses import dataclass
from functools import cache
from typing import Any

from astrobook.course import diagnosis, public
from astrobook.practice import keys
from astrobook.practice.checking import Verdict, judge
from astrobook.practice.exercise import Exercise, from_plain, to_plain

_NOT_STARTED = "This starter code has blanks. Replace each ... with your own code, and run the cell again."
_OUTDATED = "The cell that sets it stopped at an error. Mend that cell, and run it again."


@dataclass(frozen=True, repr=False)
class Result:
    verdicts: list[Verdict]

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
        self._answers: dict[str, Any] = {}  # as the last cell left them
        self._outdated: set[str] = set()

    def check(self, label: str, variables: dict[str, Any] | None = None) -> Result:
        """Check the answers to one exercise. The first check runs its solution, and may take a few seconds."""
        if label not in self._exercises:
            raise ValueError(f"label must be one of {', '.join(self._exercises)}; got {label!r}.")
        exercise = self._exercises[label]
        notebook = sys._getframe(1).f_globals if variables is None else variables
        verdicts = []
        for part in exercise.parts:
            if variables is None and part.name in self._outdated:
                verdicts.append(Verdict(part.name, False, _OUTDATED))
            else:
                verdicts.append(judge(part, notebook, lambda: self._solve(exercise)))
        return Result(verdicts)

    def _note_outdated(self, notebook: dict[str, Any], result: Any) -> None:
        """If a cell fails before it sets an answer, the value from an earlier run must not be judged in its place."""
        names = [part.name for exercise in self._exercises.values() for part in exercise.parts]
        answers = {name: notebook[name] for name in names if name in notebook}
        for name, answer in answers.items():
            is_unchanged = name in self._answers and self._answers[name] is answer
            sets_it = result is not None and diagnosis.sets(result.info.raw_cell, name)
            if sets_it and is_unchanged and not result.success:
                self._outdated.add(name)
            elif sets_it or not is_unchanged:
                self._outdated.discard(name)
        self._answers = answers

    def _skip_untouched_starter(self, lines: list[str]) -> list[str]:
        """A starter's blanks would raise an error, and so stop "Run all" in the middle of the chapter."""
        starters = {exercise.starter.strip() for exercise in self._exercises.values() if exercise.starter}
        return [f"print({_NOT_STARTED!r})\n"] if "".join(lines).strip() in starters else lines


def pack(exercises: list[Exercise]) -> str:
    """The exercises as one line of text, which a notebook can carry in a cell without showing their solutions."""
    return public.pack(to_plain(exercises))


def load_exercises(packed: str) -> Practice:
    practice = Practice(from_plain(public.unpack(packed)))
    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        shell.input_transformers_cleanup.append(practice._skip_untouched_starter)
        shell.events.register("post_run_cell", lambda result: practice._note_outdated(shell.user_ns, result))
    return practice


def _headline(verdict: Verdict) -> str:
    return f"{verdict.name} is right." if verdict.right else f"{verdict.name} is not right yet."


def _reply(verdict: Verdict) -> str:
    """A choice's reply has a verdict of its own, which the headline has given already."""
    return verdict.reply.removeprefix("**Right.** ").removesuffix(" *(Not the answer.)*")
