"""How often the fits' intervals hold the truth, and how often their verdicts are wrong, in simulated experiments.

    python benchmarks/fit_coverage.py [REPEATS]

Every experiment has whole vesicles and recording noise. Each figure is a percentage, with its Monte Carlo standard
error. The default number of repeats takes about five minutes, and four times as many would halve the errors.
"""

import math
import sys
from dataclasses import replace

import numpy as np

import astrolib as al
from astrobook.sources import ROOT
from astrolib._recordings.fitting.data import gather
from astrolib._recordings.fitting.fit import find_objections
from astrolib._recordings.fitting.search import Search

sys.path.append(str(ROOT / "tests" / "support"))
from synthetic_experiments import CHANGES, SCHEDULES, Design, postsynaptic, record_sweeps, run_down  # noqa: E402

REPEATS = 10
CELL_COUNTS = (3, 6, 12)
SPREAD = 0.3  # Cells that differ have odds and durations that scatter by about 30%.
DESIGNS = {
    "Fall, cells alike": Design(),
    "Fall": Design(spread=SPREAD),
    "Rise": Design(U0=0.17, alpha=0.6, duration=150.0, spread=SPREAD),
    "Weak fall": Design(alpha=0.32, spread=SPREAD / 2),
    "α = 0": Design(alpha=0.0, spread=SPREAD),
    "α = 0.97": Design(U0=0.3, alpha=0.97, duration=60.0, spread=SPREAD),
    "Three releases": Design(releases=(295.0, 335.0, 375.0), duration=50.0, spread=SPREAD),
    "Single pulses": Design(pulses=(0.0,), spread=SPREAD),
    "Ends before recovery": Design(duration=600.0, length=500.0, spread=SPREAD),
}
QUANTITIES = ("change", "U0", "alpha", "Omega_G")
# Words that pick out each note.
NOTES = {"Drift": "drifting", "Ratio": "does not follow", "No recovery": "outlast", "More cells": "Record more cells"}


def percent(outcomes: list[bool]) -> str:
    share = np.mean(outcomes)
    error = math.sqrt(share * (1 - share) / len(outcomes))
    return f"{100 * share:.1f} ± {100 * error:.1f}"


def heading(*columns: str) -> None:
    print("\n| " + " | ".join(columns) + " |\n|---|" + "---:|" * (len(columns) - 1))


def line(*entries: object) -> None:
    print("| " + " | ".join(map(str, entries)) + " |", flush=True)


def coverage_line(name: str, trials: list[tuple[Design, al.AstrocyteFit]]) -> None:
    covered = {quantity: [] for quantity in QUANTITIES}
    for design, fit in trials:
        for quantity, value in design.truth().items():
            low, high = fit.intervals[quantity]
            covered[quantity].append(low <= value <= high)
    line(name, len(trials), *map(percent, covered.values()), percent([fit.detected for _, fit in trials]))


def coverage(repeats: int, rng: np.random.Generator) -> list[al.AstrocyteFit]:
    """Print the coverage by design and by the number of cells, and return the fits."""
    heading("Experiment", "Fits", *QUANTITIES, "Detected")
    everything = []
    for name, design in DESIGNS.items():
        trials = [(design, design.fit(design.record(n, rng))) for n in CELL_COUNTS for _ in range(repeats)]
        coverage_line(name, trials)
        everything += trials
    for n in CELL_COUNTS:
        coverage_line(f"All with {n} cells", [(design, fit) for design, fit in everything if len(fit.scales) == n])
    coverage_line("All of those", everything)

    alike = Design()
    trials = [(alike, alike.fit(alike.record(n, rng))) for n in (1, 2) for _ in range(repeats)]
    coverage_line("Fall, 1 or 2 cells alike", trials)
    return [fit for _, fit in everything]


def verdict_line(name: str, fits: list[al.AstrocyteFit]) -> None:
    noted = [[words in " ".join(fit.notes) for fit in fits] for words in NOTES.values()]
    line(name, len(fits), percent([fit.detected for fit in fits]), *map(percent, noted))


def verdicts(true_fits: list[al.AstrocyteFit], repeats: int, rng: np.random.Generator) -> None:
    """Print how often an effect is detected, and how often each note appears, with and without a reason."""
    heading("Truth", "Fits", "Detected", *NOTES)
    verdict_line("The effects above", true_fits)

    fall = Design(spread=SPREAD)
    inert = replace(fall, alpha=None)
    for counts in [(1, 2), CELL_COUNTS]:
        fits = [inert.fit(inert.record(n, rng)) for n in counts for _ in range(2 * repeats)]
        verdict_line(f"No effect, {counts[0]} to {counts[-1]} cells", fits)

    wrong_rates = al.Synapse(fall.U0, Omega_d=1.4, Omega_f=50.0)
    hazards = {
        "Rundown to half": lambda: fall.fit(run_down(inert.record(6, rng), loss=0.5)),
        "Postsynaptic fall": lambda: fall.fit(postsynaptic(fall, inert.record(6, rng))),
        "Ω_f assumed ten times too fast": lambda: al.fit_astrocyte(fall.record(6, rng), fall.releases, wrong_rates),
    }
    for name, run in hazards.items():
        verdict_line(f"{name}, 6 cells", [run() for _ in range(repeats)])


def objections_to(sweeps: list) -> str:
    """What ``fit_synapse`` would object. This skips its intervals, which take most of its time."""
    data = gather(sweeps)
    search = Search(data)
    residuals = data.amplitudes - search.scale_at(search.best) * data.released(search.best.synapse())
    return " ".join(find_objections(data, residuals))


def changing_synapses(repeats: int, rng: np.random.Generator) -> None:
    """Print how often ``fit_synapse`` says that the synapse changed, and how often it objects in any way."""
    heading("fit_synapse", "Change", "Fits", "Said to have changed", "Not adequate")
    for schedule_name, schedule in SCHEDULES.items():
        for change_name, change in CHANGES.items():
            n_fits = 4 * repeats if change_name == "none" else repeats // 2
            found = []
            for _ in range(n_fits):
                synapse = al.Synapse(rng.uniform(0.2, 0.6), rng.uniform(1, 5), rng.uniform(2, 10))
                found.append(objections_to(record_sweeps(schedule, synapse, rng.integers(5, 40), rng, change)))
            changed = percent(["changed" in words for words in found])
            line(schedule_name, change_name, n_fits, changed, percent([bool(words) for words in found]))


def main(repeats: int) -> None:
    rng = np.random.default_rng(0)
    true_fits = coverage(repeats, rng)
    verdicts(true_fits, repeats, rng)
    changing_synapses(repeats, rng)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else REPEATS)
