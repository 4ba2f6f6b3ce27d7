"""Try an exercise as students would: with its solution, its starter, its known wrong answers and other seeds.

To try the exercises of a page that you are writing, with 20 other seeds, run

    python tests/support/exercise_audit.py book/01-synapse.md 20 [LABEL ...]
"""

import io
import sys
import time
from contextlib import redirect_stdout, suppress
from pathlib import Path
from unittest.mock import patch

import matplotlib
import numpy as np

from astrobook.practice import keys, slicing
from astrobook.practice.browser import absent
from astrobook.practice.checking import judge
from astrobook.practice.exercise import CHOICE
from astrobook.publish.exercises import read_exercises
from astrobook.sources import Page

matplotlib.use("agg")

SAFE_MARGIN = 4.5  # standard deviations, beyond which correct work fails under a few seeds in a million
NO_SPREAD = 1e-12  # a standard deviation this small is only rounding


def run(exercise, code, seed=None):
    """The variables after ``code``, and whether it drew random numbers. A ``seed`` changes all of its own seeds."""
    variables, default_rng, drawn = {"__name__": "__main__"}, np.random.default_rng, []

    def reseeded(given=None):
        drawn.append(given)
        is_number = isinstance(given, int | np.integer)
        return default_rng([seed, given] if seed is not None and is_number else given)

    with redirect_stdout(io.StringIO()):
        for statement in slicing.needed(exercise.chapter, f"{code}\n{exercise.key_code}"):
            exec(statement, variables)
        # A student may also draw from the chapter's generator, in any state.
        generators = [name for name, value in variables.items() if isinstance(value, np.random.Generator)]
        if seed is not None:
            variables |= {name: default_rng([seed, 0, place]) for place, name in enumerate(generators)}
        states = {name: (variables[name], variables[name].bit_generator.state) for name in generators}
        with patch("numpy.random.default_rng", reseeded):
            exec(code, variables)
    used_the_chapters = any(generator.bit_generator.state != state for generator, state in states.values())
    return variables, bool(drawn) or used_the_chapters


def working(exercise):
    """The statements of the solution that lead to its answers, right and wrong."""
    return "\n".join(slicing.needed(exercise.solution, exercise.key_code))


def computed_parts(exercise):
    return [part for part in exercise.parts if part.kind != CHOICE]


def failed_parts(exercise, variables, key):
    verdicts = [judge(part, variables, lambda: key) for part in computed_parts(exercise)]
    return [verdict for verdict in verdicts if not verdict.right]


def passed_by_the_starter(exercise, key):
    """The answers that the starter gets right with its blanks still in it, even if it goes on past each error."""
    variables = {"__name__": "__main__"}
    own = [statement.source for statement in slicing.statements(exercise.starter)]
    with redirect_stdout(io.StringIO()):
        for statement in [*slicing.needed(exercise.chapter, exercise.starter), *own]:
            with suppress(Exception):
                exec(statement, variables)
    return [part.name for part in computed_parts(exercise) if judge(part, variables, lambda: key).right]


def mistakes_without_their_reply(exercise, solved, key):
    missed = []
    for part in computed_parts(exercise):
        for mistake in part.mistakes:
            verdict = judge(part, solved | {part.name: eval(mistake.expression, dict(solved))}, lambda: key)
            if verdict.right or verdict.reply != mistake.reply:
                missed.append(mistake.expression)
    return missed


def margins(exercise, key, seeds):
    """For each answer, how many of its standard deviations lie between its mean over seeds and the nearest failure."""
    samples = {part.name: [] for part in computed_parts(exercise)}
    for seed in seeds:
        variables, _ = run(exercise, working(exercise), seed)
        for part in computed_parts(exercise):
            samples[part.name].append(keys.measure(part, variables[part.name], variables))
    found = {}
    for name, values in samples.items():
        right = key[name][0]
        room = right["within"] - abs(np.mean(values, axis=0) - right["values"])
        spread = np.std(values, axis=0, ddof=1)
        found[name] = float(np.min(room / np.maximum(spread, NO_SPREAD))), float(spread.max())
    return found


def report(exercise, n_seeds):
    print(f"\n== {exercise.label}")
    start = time.process_time()
    key = keys.solve(exercise)
    print(f"key: {time.process_time() - start:.1f} s")
    for part in computed_parts(exercise):
        values = [np.round(entry["values"], 5).tolist() for entry in key[part.name][: 1 + len(part.mistakes)]]
        print(f"  {part.name} = {values[0]} {part.unit}, within {part.within}; wrong: {values[1:]}")
    solved, is_random = run(exercise, working(exercise))
    faults = failed_parts(exercise, solved, key) + mistakes_without_their_reply(exercise, solved, key)
    if exercise.starter:
        print("\n".join(f"  | {line}" for line in exercise.starter.splitlines()))
        start = time.process_time()
        run(exercise, exercise.filled_starter)
        print(f"filled starter: {time.process_time() - start:.1f} s; needs {absent.needed_by(exercise) or 'nothing'}")
        faults += [f"the starter passes {name}" for name in passed_by_the_starter(exercise, key)]
    if is_random and n_seeds > 1:
        for name, (margin, spread) in margins(exercise, key, range(1, n_seeds + 1)).items():
            if spread > NO_SPREAD:
                print(f"  {name} is random, with a standard deviation of {spread:.2g} and a margin of {margin:.1f}")
            if margin < SAFE_MARGIN:
                faults.append(f"{name} needs a margin of {SAFE_MARGIN} standard deviations")
    for fault in faults:
        print("FAULT:", fault)


if __name__ == "__main__":
    path, n_seeds, *labels = sys.argv[1:]
    for each in read_exercises(Page(Path(path))):
        if not labels or each.label in labels:
            report(each, int(n_seeds))
