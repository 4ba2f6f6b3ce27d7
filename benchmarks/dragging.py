"""How closely each explorer follows a slider that is dragged in JupyterLab.

    python benchmarks/dragging.py [02-mean-field ...]

Each page is opened in Chromium with its prose and the cells that its explorers need. Each slider is dragged with the
mouse, with the others at their defaults: first from end to end in steps, each of which waits for its picture, and then
back in a quarter of a second or so, without waiting. A time runs from the mouse event that moved the slider until the
last picture is on the screen. "Settling" is that time for the fast drag's last move, on the slowest slider; it can span
two redraws. A step that leaves the picture as it was is not counted, and none is left out as a warm-up.
The exit status is 1 if an explorer's median step takes over 100 ms. The 95th percentile is reported, but not judged.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import jupytext
import nbformat
import numpy as np
from browsing import chromium
from playwright.sync_api import Locator

from astrobook.sources import ROOT

sys.path.append(str(ROOT / "tests" / "support"))
from jupyterlab_driver import holding, jupyterlab, run_all, show_explorer, switch  # noqa: E402

MEDIAN_LIMIT_MS = 100
STEPS = 8

# Gives a function that waits until all is quiet, and returns the time from the last step to the last picture.
STOPWATCH = """root => {
    const image = root.querySelector("img"), unanswered = new Set();
    let moved, stepped = 0, shown = 0, showing = image.src;
    window.addEventListener("mousemove", (event) => { moved = event.timeStamp; }, true);
    new MutationObserver((changes) => {
        if (changes.some(({target, oldValue}) => target.ariaValueNow !== oldValue)) stepped = moved;
    }).observe(root, {subtree: true, attributeFilter: ["aria-valuenow"], attributeOldValue: true});
    // Chromium's own record of when a picture reached the screen. Awaiting image.decode() would decode it twice.
    image.setAttribute("elementtiming", "picture");
    new PerformanceObserver((list) => {
        for (const {element, renderTime} of list.getEntries()) {
            if (element === image) [showing, shown] = [image.src, renderTime];
        }
    }).observe({type: "element"});
    window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.anyMessage.connect((_, {msg, direction}) => {
        if (direction === "send" && msg.header.msg_type === "comm_msg") unanswered.add(msg.header.msg_id);
        if (msg.content.execution_state === "idle") unanswered.delete(msg.parent_header.msg_id);
    });
    return async () => {
        for (let quiet = 0; quiet < 2; quiet = unanswered.size || showing !== image.src ? 0 : quiet + 1) {
            await new Promise((done) => setTimeout(done, 8));
        }
        const time = shown - stepped;
        stepped = Infinity;
        return time > 0 ? time : null;
    };
}"""


def notebooks() -> dict[str, tuple[nbformat.NotebookNode, int]]:
    """Each page that has explorers, less the code that they do not need, and how many it has."""
    found = {}
    for path in sorted((ROOT / "book").glob("*.md")):
        notebook = jupytext.read(path)
        code = [(cell, set(cell.metadata.get("tags", []))) for cell in notebook.cells if cell.cell_type == "code"]
        unneeded = {cell.id for cell, tags in code[1:] if not tags & {"explorer", "shared"}}
        notebook.cells = [cell for cell in notebook.cells if cell.id not in unneeded]
        notebook.metadata.pop("jupytext", None)
        if count := sum("explorer" in tags for _, tags in code):
            found[path.stem] = notebook, count
    return found


def drag(explorer: Locator) -> tuple[list[float], list[float]]:
    """The times of the steps, and of settling."""
    stopwatch = explorer.evaluate_handle(STOPWATCH)
    steps, settling = [], []

    def wait() -> list[float]:
        time = stopwatch.evaluate("(wait) => wait()")
        if explorer.locator("img").is_hidden():
            raise SystemExit(explorer.inner_text())
        return [] if time is None else [time]

    for slider in explorer.locator(".widget-slider").all():
        with holding(slider) as move:
            for k in range(STEPS + 1):
                move(k / STEPS)
                steps += wait()
            move(0, steps=15)  # Chromium delivers one move in each frame
            settling += wait()
        explorer.get_by_role("button", name="Reset").dispatch_event("click")
        wait()
    if not steps:
        raise SystemExit(f"The picture did not follow the mouse:\n{explorer.inner_text()}")
    return steps, settling


def main() -> int:
    pages = notebooks()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("page", nargs="*", help="all of them, if none is named")
    names = parser.parse_args().page or list(pages)
    if not set(names) <= set(pages):
        parser.error(f"page must be one of {', '.join(pages)}; got {', '.join(names)}.")
    print(f"The limit of {MEDIAN_LIMIT_MS} ms applies to each explorer's median step.\n")
    print("| Page | Explorer | Steps | Median (ms) | 95th percentile (ms) | Settling (ms) |\n|---|---|--:|--:|--:|--:|")
    too_slow, tab = 0, None
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(sys.executable, folder, dict(os.environ)) as lab,
        chromium() as browser,
    ):
        for name in names:
            notebook, count = pages[name]
            nbformat.write(notebook, Path(folder, f"{name}.ipynb"))
            if tab is None:
                tab = lab.open(browser, f"{name}.ipynb")
            else:
                switch(tab, f"{name}.ipynb")
            if errors := [output["evalue"] for output in run_all(tab) if output["output_type"] == "error"]:
                raise SystemExit(f"{name} failed: {errors[0]}")
            for number in range(count):
                explorer = show_explorer(tab, number)
                steps, settling = drag(explorer)
                median, high = np.percentile(steps, [50, 95])
                too_slow += median > MEDIAN_LIMIT_MS
                title, slowest = explorer.locator("b").first.inner_text(), max(settling, default=0)
                print(f"| {name} | {title} | {len(steps)} | {median:.0f} | {high:.0f} | {slowest:.0f} |", flush=True)
    return int(too_slow > 0)


if __name__ == "__main__":
    sys.exit(main())
