"""How often ``measure_amplitudes`` is within 5% on synthetic trains, and whether it warns when it is not.

    python benchmarks/measuring_accuracy.py

It measures every combination of ten shapes, two trains, four changes of shape and three artefacts, at three rates.
"""

import itertools
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from synthetic_sweeps import SHAPES, amplitudes, record  # noqa: E402

RATES = (20, 50, 100)  # Hz
TOLERANCE = 0.05
TRAINS = [  # pA
    -100 * np.array([1, 2.5, 4, 5.5, 7, 8, 9, 10]),
    -400 * np.array([1, 0.6, 0.4, 0.25, 0.2, 0.15, 0.12, 0.1]),
]
CHANGES = [
    {},
    {"decay": np.linspace(1, 1.5, 8)},
    {"rise": np.linspace(1, 1.6, 8), "latency": np.linspace(0.002, 0.0026, 8)},
    {"decay": [1] + [1.4] * 7, "rise": [1] + [1.3] * 7},
]
TAILS = [(0, 1), (-200, 0.0012), (150, 0.003)]  # The size in pA, and the time constant in s.


def errors_and_warning(
    rate: int, shape: str, sizes: np.ndarray, seed: int, **features: object
) -> tuple[np.ndarray, bool]:
    """The relative error of each pulse's mean over six sweeps, and whether there was a warning."""
    stimuli = 0.03 + np.arange(len(sizes)) / rate
    t = np.arange(0, stimuli[-1] + 0.15, 0.0001)
    sweeps = record(t, stimuli, sizes, shape, n=6, artefact=600, seed=seed, **features)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = amplitudes(t, sweeps, stimuli)
    return np.abs(found.mean(axis=0) / sizes - 1), bool(caught)


def main() -> None:
    print("| Rate (Hz) | Trains | All within 5% | Of those, warned | Out, and warned | Out, in silence |", end="")
    print(" Worst silent error | Worst first pulse |\n|" + "--:|" * 8)
    for rate in RATES:
        counts: Counter[tuple[bool, bool]] = Counter()
        worst_silent = worst_first = 0.0
        for seed, (shape, sizes, change, tail) in enumerate(itertools.product(SHAPES, TRAINS, CHANGES, TAILS)):
            errors, warned = errors_and_warning(rate, shape, sizes, seed, tail=tail, **change)
            counts[bool(errors.max() < TOLERANCE), warned] += 1
            worst_first = max(worst_first, errors[0])
            if not warned:
                worst_silent = max(worst_silent, errors.max())
        right = counts[True, True] + counts[True, False]
        cells = [rate, counts.total(), right, counts[True, True], counts[False, True], counts[False, False]]
        print("| " + " | ".join(map(str, cells)) + f" | {worst_silent:.1%} | {worst_first:.1%} |", flush=True)


if __name__ == "__main__":
    main()
