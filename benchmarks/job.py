"""Time all that a user waits for: draw 10,000 trains, simulate them, and count their pairs.

The same job is run with the library of an earlier commit, in processes that take turns with today's.
The exit status is 1 if the job is less than four times as fast as at 1fc0e49.
docs/benchmarks.md says what each row measures.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

import astrolib as al

ROOT = Path(__file__).resolve().parents[1]
BASELINE = "1fc0e49"
LEAST_GAIN = 4  # over the baseline. Speed beyond this may be traded for plainer code.
N, ROUNDS, REPEATS = 10_000, 5, 8
SYNAPSE, ASTROCYTE, RELEASES = al.DEPRESSING, al.Astrocyte(alpha=0), al.regular_train(0.1, 100.0, start=5.0)

Calls = dict[str, Callable[[], Any]]


def draw() -> Any:
    return al.poisson_trains(1.5, 100.0, N, rng=0)


def simulate(trains: Any, releases: Any = RELEASES, synapse: Any = SYNAPSE) -> Any:
    return al.simulate(synapse, trains, ASTROCYTE, releases)


def best_ms(calls: Calls, rounds: int = 1) -> dict[str, float]:
    """The calls take turns, so that a slow spell of the machine falls on all of them."""
    times = [[min(timeit.repeat(call, number=1, repeat=REPEATS)) for call in calls.values()] for _ in range(rounds)]
    return dict(zip(calls, 1000 * np.min(times, axis=0), strict=True))


def measure_job() -> dict[str, Any]:
    """This part uses only what every release has."""
    trains = draw()
    trials = simulate(trains)
    found = np.concatenate([*trains, *vars(al.count_pairs(trials)).values()])
    steps: Calls = {"Draw": draw, "Simulate": lambda: simulate(trains), "Count": lambda: al.count_pairs(trials)}
    times = best_ms(steps | {"The whole job": lambda: al.count_pairs(simulate(draw()))})
    return {"times": times, "digest": hashlib.sha256(found.tobytes()).hexdigest(), "library": al.__file__}


def job_in(folder: Path) -> dict[str, Any]:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    found = json.loads(subprocess.check_output([sys.executable, __file__, "--measure"], env=environment))
    assert Path(found["library"]).is_relative_to(folder), found["library"]
    return found


def compare(commit: str) -> float:
    """Print the job's times beside those of an earlier commit, and return how many times as fast it is now."""
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "--end-of-options", commit, "astrolib"])
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        runs = [(job_in(Path(earlier)), job_in(ROOT)) for _ in range(ROUNDS)]
    if len({run["digest"] for both in runs for run in both}) > 1:
        raise SystemExit(f"The trains or the counts differ from those of {commit}.")
    print(f"\n| Step | At {commit} (ms) | Now (ms) | Gain |\n|---|--:|--:|--:|")
    gains = {}
    for step in runs[0][0]["times"]:
        before = min(earlier_run["times"][step] for earlier_run, _ in runs)
        now = min(present_run["times"][step] for _, present_run in runs)
        gains[step] = before / now
        print(f"| {step} | {before:.1f} | {now:.1f} | {gains[step]:.1f} |")
    return gains["The whole job"]


def other_inputs() -> None:
    trains, releases = draw(), al.poisson_trains(0.1, 100.0, N, rng=1)
    listed, listed_releases = list(trains), list(releases)
    synapses = [al.Synapse(U0, 2.0, 3.33) for U0 in np.linspace(0.1, 0.9, N)]
    calls: Calls = {
        "Packed trains, shared releases": lambda: simulate(trains),
        "Trains in a list of arrays": lambda: simulate(listed),
        "A synapse for each trial": lambda: simulate(trains, synapse=synapses),
        "Releases for each trial, packed": lambda: simulate(trains, releases),
        "Releases for each trial, in a list of arrays": lambda: simulate(trains, listed_releases),
        "Trains and releases both in lists": lambda: simulate(listed, listed_releases),
    }
    times = best_ms(calls, 2 * ROUNDS)
    print("\n| Input | Run (ms) | Cost |\n|---|--:|--:|")
    for name, ms in times.items():
        print(f"| {name} | {ms:.1f} | {ms / next(iter(times.values())):.1f} |")


def profile() -> None:
    """On one thread. Each run adds one part of the work to the run before."""
    numba.config.NUMBA_NUM_THREADS = 1  # type: ignore[attr-defined]
    trains = draw()
    spikes, instant = sum(map(len, trains)), al.Astrocyte(alpha=0, Omega_c=6e7, O_G=1.5e6)
    calls: Calls = {
        "Writing the results to new memory": lambda: np.ones(4 * spikes),
        "The synapse": lambda: al.simulate(SYNAPSE, trains),
        "Γ between pulses": lambda: al.simulate(SYNAPSE, trains, instant, RELEASES),
        "Γ inside pulses": lambda: simulate(trains),
    }
    print("\n| Part | ns a spike |\n|---|--:|")
    for name, ms in zip(calls, np.diff([0, *best_ms(calls, 2 * ROUNDS).values()]), strict=True):
        print(f"| {name} | {1e6 * ms / spikes:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=BASELINE, help="the one to compare with (default: %(default)s)")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure_job()))
    else:
        gain = compare(args.commit)
        other_inputs()
        profile()
        if args.commit == BASELINE and gain < LEAST_GAIN:
            raise SystemExit(f"The job must be {LEAST_GAIN} times as fast as at {BASELINE}; got {gain:.1f} times.")
