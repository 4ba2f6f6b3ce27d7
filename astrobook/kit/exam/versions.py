"""Turn a seed into the numbers of every version."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from astrobook.course.authoring.source import generator
from astrobook.kit.exam.questions import QUESTIONS, Numbers
from astrobook.kit.exam.rounding import Answer, Unsuitable
from astrobook.sources import BuildError

VERSIONS = "ABCD"
_MOST_DRAWS = 100_000  # for one version of one question, which usually needs fewer than a hundred


def draw_versions(seed: str) -> dict[str, dict[str, Numbers]]:
    """The numbers by version, and then by the question's name."""
    versions: dict[str, dict[str, Numbers]] = {version: {} for version in VERSIONS}
    for question, cases in QUESTIONS.items():
        name = question.__name__
        # Each question has its own generator, so that changing one question leaves the others' numbers alone.
        rng = generator(f"exam {name}", seed)
        orders = {argument: rng.permutation(len(VERSIONS)) for argument in cases}
        earlier: list[Numbers] = []
        for index, version in enumerate(VERSIONS):
            case = {argument: values[orders[argument][index]] for argument, values in cases.items()}
            numbers = _draw_unlike(earlier, partial(question, rng, **case), name)
            versions[version][name] = numbers
            earlier.append(numbers)
    return versions


def _draw_unlike(earlier: list[Numbers], draw: Callable[[], Numbers], name: str) -> Numbers:
    for _ in range(_MOST_DRAWS):
        with suppress(Unsuitable):
            numbers = draw()
            if not any(_share_an_answer(numbers, other) for other in earlier):
                return numbers
    raise BuildError(
        f"The exam's question {name} found no suitable numbers in {_MOST_DRAWS:,} draws. "
        "If you have changed it, check its formulas and widen its ranges. Otherwise, try another seed."
    )


def _share_an_answer(numbers: Numbers, other: Numbers) -> bool:
    return any(value.overlaps(other[name]) for name, value in numbers.items() if isinstance(value, Answer))
