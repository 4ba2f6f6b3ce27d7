"""The time and the peak memory that ``read_sweeps`` takes, for files of a usual size and of ten times that.

Each file is read in a new process, whose peak includes Python and the imported packages. Linux only.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import astrolib as al

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from sample_recordings import abf  # noqa: E402

RATE = 20_000  # Hz
REPEATS = 3  # The quickest of these counts.


def noise(n_sweeps: int, n_samples: int) -> np.ndarray:
    return np.random.default_rng(0).normal(-40, 3, (n_sweeps, n_samples))


def write_side_by_side(path: Path, sweeps: np.ndarray) -> None:
    t = np.arange(sweeps.shape[1]) / RATE
    header = ",".join(["Time (s)", *(f"Sweep {k + 1} (pA)" for k in range(len(sweeps)))])
    np.savetxt(path, np.column_stack([t, *sweeps]), "%.5f", ",", header=header, comments="")


def write_stacked(path: Path, sweeps: np.ndarray) -> None:
    number, sample = np.indices(sweeps.shape)
    rows = np.column_stack([number.ravel(), sample.ravel() / RATE, sweeps.ravel()])
    np.savetxt(path, rows, ["%d", "%.5f", "%.3f"], ",", header="Sweep,Time (s),Current (pA)", comments="")


def write_abf(path: Path, sweeps: np.ndarray) -> None:
    path.write_bytes(abf(sweeps[..., None], rate=RATE))


# Each kind of file, with its usual number of sweeps and their length. Ten times as many come close to a limit.
FILES: dict[str, tuple[Callable[[Path, np.ndarray], None], int, int]] = {
    "CSV, side by side": (write_side_by_side, 12, 40_000),
    "CSV, stacked": (write_stacked, 12, 8_000),
    "ABF": (write_abf, 120, 41_000),
}


def read_once(path: str) -> None:
    """Print the seconds of processor time that reading takes, and this process's peak memory in MB."""
    start = time.process_time()
    al.read_sweeps(path)
    seconds = time.process_time() - start
    # getrusage would also count the memory of the process that started this one.
    (peak_kib,) = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())
    print(seconds, int(peak_kib) * 1024 / 1e6)


def cost(path: Path) -> tuple[float, float]:
    output = subprocess.run([sys.executable, __file__, path], stdout=subprocess.PIPE, text=True, check=True).stdout
    seconds, peak = map(float, output.split())
    return seconds, peak


def main() -> None:
    print("| File | Sweeps × samples | Size (MB) | Time (s) | Peak memory (MB) |\n|---|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording")
        for kind, (write, usual, n_samples) in FILES.items():
            for n_sweeps in (usual, 10 * usual):
                write(path, noise(n_sweeps, n_samples))
                seconds, peak = min(cost(path) for _ in range(REPEATS))
                size = path.stat().st_size / 1e6
                print(
                    f"| {kind} | {n_sweeps:,} × {n_samples:,} | {size:.0f} | {seconds:.2f} | {peak:.0f} |", flush=True
                )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        read_once(sys.argv[1])
    else:
        main()
