"""The time and the peak memory of reading and measuring, for synthetic files of a usual size and of ten times that.

Each file is read and measured in a new process, whose peak includes Python and the imported packages. Linux only.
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
from synthetic_sweeps import record  # noqa: E402

RATE = 20_000  # Hz
REPEATS = 3  # The quickest of these counts.
MOST_MEMORY = 1000  # MB. The target, which leaves room within what Binder gives.
STIMULI = 0.05 + 0.05 * np.arange(5)  # s
SIZES = [-100, -160, -200, -220, -230]  # pA


def synthetic(n_sweeps: int, n_samples: int) -> np.ndarray:
    t = np.arange(n_samples) / RATE
    return record(t, STIMULI, SIZES, artefact=700, noise=3, n=n_sweeps)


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


def run_once(path: str) -> None:
    """Print the seconds of processor time for reading and for measuring, and this process's peak memory in MB."""
    start = time.process_time()
    recording = al.read_sweeps(path)
    read = time.process_time()
    measured = al.measure_amplitudes(recording)
    done = time.process_time()
    np.testing.assert_allclose(np.mean([sizes for _, sizes in measured.values()], axis=0), SIZES, rtol=0.02)
    # getrusage would also count the memory of the process that started this one.
    (peak_kib,) = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())
    print(read - start, done - read, int(peak_kib) * 1024 / 1e6)


def cost(path: Path) -> list[float]:
    output = subprocess.run([sys.executable, __file__, path], stdout=subprocess.PIPE, text=True, check=True).stdout
    return [float(number) for number in output.split()]


def main() -> None:
    print("| File | Sweeps × samples | Size (MB) | Reading (s) | Measuring (s) | Peak memory (MB) |")
    print("|---|--:|--:|--:|--:|--:|")
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording")
        for kind, (write, usual, n_samples) in FILES.items():
            for n_sweeps in (usual, 10 * usual):
                write(path, synthetic(n_sweeps, n_samples))
                reading, measuring, peak = np.min([cost(path) for _ in range(REPEATS)], axis=0)
                shape = f"{n_sweeps:,} × {n_samples:,}"
                size = path.stat().st_size / 1e6
                print(f"| {kind} | {shape} | {size:.0f} | {reading:.1f} | {measuring:.1f} | {peak:.0f} |", flush=True)
                peaks.append(peak)
    if max(peaks) >= MOST_MEMORY:
        sys.exit(f"A file took {max(peaks):.0f} MB, and the target is under {MOST_MEMORY}.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        run_once(sys.argv[1])
    else:
        main()
