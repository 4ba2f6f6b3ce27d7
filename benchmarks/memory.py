"""Memory per student: the peaks of a JupyterLab server and its kernel, added, after running each chapter.

Each chapter gets a new server and is run through Chromium, widgets included. Linux only.
"""

import os
import sys
import tempfile
from pathlib import Path

from browsing import chromium

from astrobook.publish.notebooks import page_notebooks, save
from astrobook.sources import ROOT

sys.path.append(str(ROOT / "tests" / "support"))
from jupyterlab_driver import jupyterlab, run_all  # noqa: E402

LIMIT_MB = 1000


def main(names: list[str]) -> int:
    peaks = []
    print("| Notebook | Before running (MB) | Peak (MB) |\n|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for name, notebook in page_notebooks(ROOT).items():
            if all(cell.cell_type != "code" for cell in notebook.cells) or (names and name not in names):
                continue
            save(notebook, Path(folder, f"{name}.ipynb"))
            with jupyterlab(sys.executable, folder, dict(os.environ)) as lab:
                tab = lab.open(browser, f"{name}.ipynb")
                idle = lab.peak_memory()
                if errors := [output["evalue"] for output in run_all(tab) if output["output_type"] == "error"]:
                    raise SystemExit(f"{name} failed: {errors[0]}")
                peaks.append(lab.peak_memory())
                tab.close()
            print(f"| {name} | {idle:.0f} | {peaks[-1]:.0f} |", flush=True)
    print(f"\nThe highest peak is {max(peaks):.0f} MB; the limit is {LIMIT_MB} MB.")
    return int(max(peaks) >= LIMIT_MB)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
