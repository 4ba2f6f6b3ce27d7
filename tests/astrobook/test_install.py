"""The wheel, installed read-only and used from outside the clone."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from sample_book import ROOT, cell, write_book

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, as pip does, so that a file missing from either shows."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture
def installed(wheel, tmp_path):
    target = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--target", target, wheel]
    subprocess.run(pip, check=True)
    yield target
    subprocess.run(["chmod", "-R", "u+w", target], check=True)


def run_read_only(installed, *arguments):
    """Run Python beside ``installed``, with no right to write there or in the home folder."""
    subprocess.run(["chmod", "-R", "a-w", installed], check=True)
    prefix = []
    if os.geteuid() == 0:  # root ignores permissions until it gives up this capability
        if not shutil.which("setpriv"):
            pytest.skip("needs setpriv when run as root")
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(installed), "HOME": str(installed)}
    environment |= {name: value for name, value in os.environ.items() if name.startswith(("OPENBLAS", "LD_"))}
    # An ASCII locale stands in for a Windows code page: it breaks any file that is opened without an encoding.
    environment |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [*prefix, sys.executable, *arguments]
    result = subprocess.run(command, cwd=installed.parent, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_the_wheel_carries_the_sources_and_the_web_files(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    book = [ROOT / "_config.yml", ROOT / "_toc.yml", *(ROOT / "book").rglob("*.md")]
    web = [file for suffix in ("js", "css", "html", "tex") for file in (ROOT / "astrobook").rglob(f"*.{suffix}")]
    assert {f"astrobook/_book/{file.relative_to(ROOT).as_posix()}" for file in book} <= names
    assert {"astrolib/py.typed", "astrobook/py.typed"} <= names
    assert web and {file.relative_to(ROOT).as_posix() for file in web} <= names


def test_the_model_runs_from_a_read_only_install(installed):
    script = (
        "import os, astrolib as al; folder = os.path.dirname(al.__file__);"
        "print(folder, os.access(folder, os.W_OK), al.simulate(al.DEPRESSING, [0.0]).RR[0], sep='|')"
    )
    assert run_read_only(installed, "-c", script).strip() == f"{installed / 'astrolib'}|False|0.5"


def test_the_commands_run_from_a_read_only_install(installed, tmp_path):
    # One small chapter takes the place of the real ones, which the site fixture runs.
    write_book(installed / "astrobook" / "_book", "# Γ\n" + cell("import astrolib; print('α', astrolib.__file__)"))
    run_read_only(installed, installed / "bin" / "astrolib", "book", "site")
    run_read_only(installed, installed / "bin" / "astrolib", "notebooks", "work")
    assert f"α {installed}" in (tmp_path / "site" / "book" / "ch1.html").read_text(encoding="utf-8")
    assert "# Γ" in (tmp_path / "work" / "ch1.ipynb").read_text(encoding="utf-8")
    assert len(list((tmp_path / "work" / "assignments").glob("*.ipynb"))) == 6


def test_a_private_assignment_is_made_and_graded_from_a_read_only_install(installed, tmp_path):
    name, astrolib = "1-two-step-synapse", installed / "bin" / "astrolib"
    run_read_only(installed, astrolib, "copy-assignment", name, "mine")
    assert (tmp_path / "mine" / f"{name}.md").stat().st_mode & 0o200  # the instructor can edit it
    run_read_only(installed, astrolib, "assignments", "course", "--from", "mine")
    run_read_only(installed, astrolib, "grade", f"course/{name}", f"course/{name}/autograder")
    assert '"ok",16,' in (tmp_path / "grades.csv").read_text(encoding="utf-8")


def test_nothing_suggests_installing_the_package_by_name():
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("book/**/*.md"), *ROOT.glob("astro*/**/*.py")]
    by_name = re.compile(r"""pip install (?:-\S+ )*["']?astrolib(?![-/\w]|(?:\[[\w,]+\])? ?@)""")
    assert by_name.search('pip install "astrolib[book]"')
    assert [file.name for file in files if by_name.search(file.read_text(encoding="utf-8"))] == []
