"""Time astrolib beside Brian2 and NEST, and print Markdown tables. Run it in .venv-peers, on Linux: make bench.

docs/benchmarks.md says what each column measures.
"""

import multiprocessing
import os
import platform
import re
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numba
import numpy as np

import astrolib as al
from astrolib._packing import pack

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS / "support"), str(TESTS / "peers")]
os.environ["PYNEST_QUIET"] = "1"

from grid import on_grid  # noqa: E402

DURATION = 100.0
SYNAPSE, ASTROCYTE = al.DEPRESSING, al.Astrocyte(alpha=0)
RELEASES = al.regular_train(0.1, DURATION, start=5.0)
CORES = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
CHECKED = (0, -1)
PEER_RUNS = 3
# astrolib's runs are short, so it repeats them for about this many seconds.
BUDGET = 1.0


@dataclass
class Measurement:
    setup: float
    run: float
    memory: str
    spikes: list[np.ndarray]
    RR: list[np.ndarray]


def draw(n: int) -> Sequence[np.ndarray]:
    return al.poisson_trains(1.5, DURATION, n, rng=0)


def model(full: bool) -> tuple[Any, ...]:
    return (ASTROCYTE, RELEASES) if full else ()


def best_time(call: Callable[[], Any]) -> float:
    first = timeit.timeit(call, number=1)
    return min(timeit.repeat(call, number=1, repeat=max(5, int(BUDGET / first))))


def peak_memory(status: Path = Path("/proc/self/status")) -> str:
    """In MB. getrusage will not do, since a child inherits its parent's peak."""
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", status.read_text())
    return f"{int(kibibytes) * 1024 / 1e6:.0f}"


def measure_astrolib(listed: list[np.ndarray], full: bool, threads: int) -> Measurement:
    """The trains come ready drawn: drawing them here would start numba before the set-up is timed."""
    numba.config.NUMBA_NUM_THREADS = threads  # type: ignore[attr-defined]
    start = time.perf_counter()
    trains = pack("spikes", listed)
    al.simulate(SYNAPSE, [1.0], *model(full))
    setup = time.perf_counter() - start
    run = best_time(lambda: al.simulate(SYNAPSE, trains, *model(full)))
    trials = al.simulate(SYNAPSE, trains, *model(full))
    return Measurement(setup, run, peak_memory(), [trains[k] for k in CHECKED], [trials[k].RR for k in CHECKED])


def measure_brian2(n: int) -> Measurement:
    import brian2_model

    trains = [on_grid(train) for train in draw(n)]
    save_status = 'std::ofstream("status") << std::ifstream("/proc/self/status").rdbuf();'
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        # One step more, for a spike that was rounded up to the very end.
        run = brian2_model.build(SYNAPSE, trains, ASTROCYTE, RELEASES, DURATION + 1e-4, folder, save_status)
        setup, times = time.perf_counter() - start, []
        for _ in range(PEER_RUNS):
            RR, seconds = run()
            times.append(seconds)
        memory = f"{peak_memory()} + {peak_memory(Path(folder, 'status'))}"
    return Measurement(setup, min(times), memory, [trains[k] for k in CHECKED], [RR[k] for k in CHECKED])


def measure_nest(n: int) -> Measurement:
    import nest_model

    trains = [on_grid(train) for train in draw(n)]
    setups, times, peaks = [], [], []
    for _ in range(PEER_RUNS):
        start = time.perf_counter()
        run = nest_model.build_synapses(SYNAPSE, trains, DURATION)
        setups.append(time.perf_counter() - start)
        RR, seconds = run()
        times.append(seconds)
        peaks.append(peak_memory())
    return Measurement(min(setups), min(times), peaks[0], [trains[k] for k in CHECKED], [RR[k] for k in CHECKED])


def in_fresh_process(measure: Callable[..., Measurement], *arguments: Any) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def error(measured: Measurement, trains: list[np.ndarray], full: bool) -> str:
    from ode_reference import solve  # here, so that scipy does not count toward the workers' memory

    reference = np.concatenate([solve(SYNAPSE, train, *model(full))[0] for train in trains])
    return f"{np.abs(np.concatenate(measured.RR) - reference).max():.0e}"


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def compare(title: str, peer: str, measure_peer: Callable[[int], Measurement], full: bool) -> None:
    costs = ["Set-up (s)", "Run (ms)", f"Speed over {peer}", "Solver error", "Total error", "Peak memory (MB)"]
    table(title, "N", "Simulator", *costs)
    for n in (100, 10_000):
        trains = list(draw(n))
        results = {peer: in_fresh_process(measure_peer, n)}
        for threads in sorted({1, CORES}):
            name = f"astrolib, {threads} thread{'s' * (threads > 1)}"
            results[name] = in_fresh_process(measure_astrolib, trains, full, threads)
        true_times = [trains[k] for k in CHECKED]
        for name, m in results.items():
            errors = error(m, m.spikes, full), error(m, true_times, full)
            speed = f"{results[peer].run / m.run:,.0f}"
            row(f"{n:,}", name, f"{m.setup:.2f}", f"{1000 * m.run:,.2f}", speed, *errors, m.memory)


def scale(label: int, trains: Sequence[np.ndarray], releases: np.ndarray, events: int) -> None:
    seconds = best_time(lambda: al.simulate(SYNAPSE, trains, ASTROCYTE, releases))
    tracemalloc.start()
    al.simulate(SYNAPSE, trains, ASTROCYTE, releases)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    each = f"{1e9 * seconds / events:,.1f}", f"{peak / events:.0f}"
    row(f"{label:,}", f"{1000 * seconds:,.2f}", f"{peak / 1e6:,.2f}", *each)


def main() -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "brian2", "nest-simulator"))
    print(f"{CORES} cores ({platform.machine()}), load {os.getloadavg()[0]:.1f} at the start.")
    print(f"Python {platform.python_version()}, {versions}.")
    al.simulate(SYNAPSE, [1.0], ASTROCYTE, RELEASES)  # fills numba's cache
    compare("Full model", "Brian2", measure_brian2, full=True)
    compare("Bare synapse", "NEST", measure_nest, full=False)

    table("Scaling with trains", "N", "Run (ms)", "Memory (MB)", "ns a spike", "Bytes a spike")
    for n in (1_000, 100_000):  # the comparison with Brian2 has 100 and 10,000
        trains = draw(n)
        scale(n, trains, RELEASES, events=sum(map(len, trains)))

    # Releases stay at 0.1 Hz and the run grows, with one spike for each, so that the mix of work is constant.
    table("Scaling with releases", "Releases", "Run (ms)", "Memory (MB)", "ns a release", "Bytes a release")
    for n in (1_000, 10_000, 100_000, 1_000_000):
        releases = al.regular_train(0.1, 10 * n)
        scale(n, pack("spikes", [releases + 5]), releases, events=n)


if __name__ == "__main__":
    main()
