"""Start a real JupyterLab on loopback and use it through a browser. The benchmarks share this."""

import secrets
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

PATIENCE = 300  # seconds
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
READY = f"{KERNEL}?.status === 'idle' && {KERNEL}.connectionStatus === 'connected'"
CELLS = """() => window.jupyterapp.shell.currentWidget.model.toJSON().cells.filter(
    (cell) => cell.cell_type === "code" && /^\\s*[^#\\s]/m.test(cell.source))"""


@dataclass
class Lab:
    url: str
    token: str
    process: psutil.Process

    def open(self, browser, path):
        """A new tab with the notebook at ``path``, once its kernel is ready."""
        tab = browser.new_page(viewport={"width": 1280, "height": 1000})
        tab.set_default_timeout(PATIENCE * 1000)
        tab.goto(f"{self.url}lab/tree/{path}?reset&token={self.token}")
        tab.wait_for_function(READY, polling=200)
        return tab

    def peak_memory(self):
        """The sum, in MB, of the highest resident memory of the server and of each kernel. Linux only."""
        peaks = []
        for process in [self.process, *self.process.children(recursive=True)]:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks += [int(line.split()[1]) * 1024 / 1e6 for line in status.splitlines() if line.startswith("VmHWM")]
        return sum(peaks)


def switch(tab, path):
    """Drop the tab's notebook and its kernel for the one at ``path``, which is much quicker than a new tab."""
    tab.evaluate(
        """async (path) => {
            const old = window.jupyterapp.shell.currentWidget;
            await old.sessionContext.shutdown();
            old.dispose();
            await window.jupyterapp.commands.execute("docmanager:open", {path});
        }""",
        path,
    )
    tab.wait_for_function(READY, polling=200)


def run_all(tab):
    """Choose Run All Cells, wait, and return every output."""
    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    failed = "cell.outputs.some((output) => output.output_type === 'error')"
    finished = f"(cells) => cells.every((cell) => cell.execution_count) || cells.some((cell) => {failed})"
    tab.wait_for_function(f"({finished})(({CELLS})())", polling=500)
    return [output for cell in tab.evaluate(CELLS) for output in cell["outputs"]]


def show_explorer(tab, number=0):
    """Scroll to one of the notebook's explorers, since JupyterLab draws only the cells in view, and return it."""
    tab.evaluate(
        """async (number) => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            const isWidget = (output) => output.data?.["application/vnd.jupyter.widget-view+json"];
            const cell = notebook.widgets.filter((each) => each.model.toJSON().outputs?.some(isWidget))[number];
            await notebook.scrollToCell(cell, "end");
            cell.node.dataset.explorer = number;
        }""",
        number,
    )
    explorer = tab.locator(f"[data-explorer='{number}'] .widget-vbox")
    explorer.locator("img").evaluate("(image) => image.decode()")
    explorer.scroll_into_view_if_needed()
    return explorer


@contextmanager
def holding(slider):
    """Hold the mouse down on a slider's handle. Gives a function that drags it to a fraction of its track."""
    mouse = slider.page.mouse
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    mouse.down()
    yield lambda to, steps=1: mouse.move(track["x"] + to * track["width"], track["y"], steps=steps)
    mouse.up()


@contextmanager
def jupyterlab(python, folder, environment):
    with tempfile.TemporaryDirectory() as scratch, open(Path(scratch, "log"), "w+") as log:
        token = secrets.token_hex()
        command = [
            *(python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
            "--expose-app-in-browser",
            # These three would go to the network.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
        ]
        private = {"JUPYTER_TOKEN": token, "JUPYTER_RUNTIME_DIR": scratch, "JUPYTERLAB_WORKSPACES_DIR": scratch}
        server = psutil.Popen(command, cwd=folder, env=environment | private, stdout=log, stderr=subprocess.STDOUT)
        try:
            deadline = time.monotonic() + PATIENCE
            # An older server reports its port as 0, so the system is asked.
            while not (ports := [each.laddr.port for each in server.net_connections() if each.status == "LISTEN"]):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"JupyterLab did not start:\n{Path(log.name).read_text()}")
                time.sleep(0.1)
            yield Lab(f"http://127.0.0.1:{ports[0]}/", token, server)
        finally:
            server.terminate()  # it shuts its kernels down
            server.wait(PATIENCE)
