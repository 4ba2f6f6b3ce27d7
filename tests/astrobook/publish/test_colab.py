"""Run the notebooks where the library is missing, in an environment like Colab's. Colab itself is not involved.

It needs the network and several minutes, so set ASTROLIB_CLEAN_COLAB to 1, or to the Python to make it with.
"""

import json
import os
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from repository_copy import copy_repository, git

from astrobook.sources import ROOT, pages

WANTED = os.environ.get("ASTROLIB_CLEAN_COLAB", "")
ADDRESS = "https://github.com/lab/course"
# What Colab has of the packages that we or its kernel use, by pip-freeze.txt in github.com/googlecolab/backend-info.
COLAB = """charset-normalizer==3.4.9 ipykernel==6.17.1 ipython==7.34.0 ipywidgets==7.7.1 jupyter_client==7.4.9
matplotlib==3.10.0 numba==0.61.2 numpy==2.1.3 openpyxl==3.1.5 pandas==2.2.3 pillow==11.3.0 psutil==5.9.5 pyzmq==27.0.2
requests==2.32.4 scipy==1.16.3 sympy==1.14.0 tqdm==4.67.3 traitlets==5.7.1 widgetsnbextension==3.6.10""".split()
# otter takes a shell for Colab's if its repr has "google.colab" in it.
KERNEL = """
import ipywidgets, matplotlib, numpy, pandas
from ipykernel.ipkernel import IPythonKernel
from ipykernel.kernelapp import IPKernelApp
from ipykernel.zmqshell import ZMQInteractiveShell

shell = type("Shell", (ZMQInteractiveShell,), {"__module__": "google.colab._shell"})
IPKernelApp.launch_instance(kernel_class=type("Kernel", (IPythonKernel,), {"shell_class": shell}))
"""
MOVE_SLIDERS = """
import ipywidgets
for box in [each for each in ipywidgets.Widget.widgets.values() if isinstance(each, ipywidgets.VBox)]:
    *_, controls, picture, note = box.children
    before = bytes(picture.value)
    for control in controls.children:
        control.index = (control.index + 1) % len(control.options)
    assert before.startswith(b"data:image/gif") and bytes(picture.value) != before, note.value
    print("moved")
"""


class Colab:
    def __init__(self, folder):
        self.folder, self.python = folder, folder / "environment" / "bin" / "python"
        (source := folder / "source").mkdir()
        copy_repository(source, ADDRESS)
        config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8")) | {"repository": {}}
        (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
        git(source, "add", ".")
        git(source, "commit", "--quiet", "--message", "The book")
        subprocess.run([sys.executable, "-m", "astrolib", "notebooks", folder / "github"], cwd=source, check=True)
        # The notebooks are left as they are, and git is told to fetch their address from the copy.
        rewrite = {"COUNT": "1", "KEY_0": f"url.{source.as_uri()}.insteadOf", "VALUE_0": ADDRESS}
        self.environment = os.environ | {f"GIT_CONFIG_{name}": value for name, value in rewrite.items()}
        self.environment |= {"PYTHONPATH": "", "TQDM_DISABLE": "1"}  # a progress bar goes to stderr

        subprocess.run([sys.executable if WANTED == "1" else WANTED, "-m", "venv", self.python.parents[1]], check=True)
        self.pip("install", *COLAB)
        (folder / "kernels" / "colab").mkdir(parents=True)
        spec = {"argv": [str(self.python), "-c", KERNEL, "-f", "{connection_file}"], "language": "python"}
        (folder / "kernels" / "colab" / "kernel.json").write_text(json.dumps(spec))
        (folder / "content").mkdir()

    def pip(self, *arguments):
        result = subprocess.run([self.python, "-m", "pip", *arguments], cwd=self.folder, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
        return result.stdout

    def versions(self):
        return {each["name"].lower(): each["version"] for each in json.loads(self.pip("list", "--format=json"))}

    def read(self, name):
        return nbformat.read(self.folder / "github" / f"{name}.ipynb", 4)

    def run(self, notebook, last_cell):
        """As on Colab, the notebook's file is not in the working folder. Return what the added last cell printed."""
        notebook.cells.append(nbformat.v4.new_code_cell(last_cell))
        specs = KernelSpecManager(kernel_dirs=[str(self.folder / "kernels")])
        manager = AsyncKernelManager(kernel_name="colab", kernel_spec_manager=specs)
        client = NotebookClient(notebook, manager, timeout=900, startup_timeout=180)
        client.execute(cwd=self.folder / "content", env=self.environment, cleanup_kc=True)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
        return shown(notebook.cells[-1])


def shown(cell):
    return "".join(output.get("text") or output.get("data", {}).get("text/plain", "") for output in cell.outputs)


@pytest.fixture(scope="module")
def colab(tmp_path_factory):
    if not WANTED or sys.platform != "linux":
        pytest.skip("set ASTROLIB_CLEAN_COLAB=1, on Linux")
    return Colab(tmp_path_factory.mktemp("colab"))


def test_our_own_bounds_admit_colabs_versions():
    """This much needs no network, so it always runs."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["notebook"])
    bounds = {canonicalize_name(each.name): each.specifier for each in wanted if not each.marker}
    versions = {canonicalize_name(name): version for name, version in (pin.split("==") for pin in COLAB)}
    shared = bounds.keys() & versions.keys()
    assert "ipython" in shared
    assert [name for name in shared if versions[name] not in bounds[name]] == []


def test_the_first_cell_of_a_chapter_replaces_nothing_and_brings_no_sphinx(colab):
    before, notebook = colab.versions(), colab.read("01-synapse")
    del notebook.cells[1:]
    assert colab.run(notebook, "import astrolib; print(astrolib.__file__)").startswith(str(colab.python.parents[1]))
    after = colab.versions()
    assert "astrolib" not in before and before.items() < after.items() and "sphinx" not in after
    colab.pip("check")


def test_every_page_runs_and_its_sliders_redraw(colab):
    for page in pages(ROOT):
        if "kernelspec" in page.read().metadata:
            notebook = colab.read(page.name)
            moved = colab.run(notebook, MOVE_SLIDERS).count("moved")
            assert moved == nbformat.writes(notebook).count('"application/vnd.jupyter.widget-view+json"'), page.name
            assert moved or "Explorer(" not in "".join(cell.source for cell in notebook.cells if "outputs" in cell)


def test_an_assignment_installs_the_library_and_gives_a_hint(colab):
    colab.pip("uninstall", "--yes", "astrolib")
    before, notebook = colab.versions(), colab.read("assignments/1-two-step-synapse")
    check = next(k for k, cell in enumerate(notebook.cells) if cell.source.startswith("grader.check("))
    notebook.cells[check:] = [nbformat.v4.new_code_cell("x_later = sp.exp(-t)")]
    assert "Have you given z in place of x?" in colab.run(notebook, 'grader.check("q1")')
    assert before.items() < colab.versions().items()

    colab.pip("install", "otter-grader>=7,<8")
    detect = "from otter.check.utils import IPythonInterpreter; assert IPythonInterpreter.COLAB.value.running()"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(detect))
    assert "Have you given z in place of x?" in colab.run(notebook, 'grader.check("q1")')
