"""Whatever a source imports is declared, in a group that is installed wherever that source runs."""

import ast
import re
import sys
import tomllib
from pathlib import Path

import jupytext
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
FOLDERS = ("astrolib", "astrobook", "benchmarks", "tests", "tools")

NOTEBOOK, BOOK, DEV, PEERS = ("base", "notebook"), ("base", "book"), ("base", "book", "dev"), ("base", "peers")
# The groups that a source may draw on, by the start of its path. The first that fits counts.
INSTALLED = {
    "astrolib/_recordings/reading/raw/nwb.py": DEV,  # tells a user who has NWB files to install pynwb
    "astrolib/": NOTEBOOK,  # test_api.py checks that the bare library does without the extra
    "astrobook/course/checks.py": NOTEBOOK,
    "astrobook/course/diagnosis.py": NOTEBOOK,
    "astrobook/explore/": NOTEBOOK,
    "astrobook/ledger/": NOTEBOOK,
    "astrobook/practice/": NOTEBOOK,
    "astrobook/living/": NOTEBOOK,
    "astrobook/real_trace.py": NOTEBOOK,
    "astrobook/_download.py": NOTEBOOK,
    "astrobook/": BOOK,
    "book/": NOTEBOOK,
    "_config.yml": BOOK,
    "benchmarks/speed.py": PEERS,
    "benchmarks/": DEV,
    "tests/peers/": PEERS,
    "tests/": DEV,
    "tools/": (),  # make runs these before there is an environment
}
# The modules that are not named after their distribution.
DISTRIBUTIONS = {
    "PIL": "pillow",
    "bs4": "beautifulsoup4",
    "markdown_it": "markdown-it-py",
    "nest": "nest-simulator",
    "otter": "otter-grader",
    "pptx": "python-pptx",
    "py_mini_racer": "mini-racer",
    "yaml": "pyyaml",
    "zmq": "pyzmq",
}
# These take the name of a module or a distribution as text.
LOADERS = ("import_module", "importorskip", "distribution")


def declared(root):
    """The names in each group."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    peers = (root / "tests" / "peers" / "requirements.txt").read_text(encoding="utf-8")
    groups = {"base": project["dependencies"], **project["optional-dependencies"]}
    groups["peers"] = re.findall(r"^[^#\s]+", peers, re.MULTILINE)
    return {group: {canonicalize_name(Requirement(line).name) for line in lines} for group, lines in groups.items()}


def imports_in(code):
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Import():
                yield from (alias.name for alias in node.names)
            case ast.ImportFrom(level=0):
                yield node.module
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[ast.Constant(str(module)), *_]):
                if name in LOADERS:
                    yield module


def as_python(cell):
    """A cell without IPython's commands, and with a name in the place of each of an assignment's ``<<numbers>>``."""
    filled = re.sub(r"<<(\w+)>>", r"\1", cell)
    return re.sub(r"^( *)[%!]+\w.*", r"\1pass", filled, flags=re.MULTILINE)


def modules_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return list(imports_in(text))
    if path.suffix == ".md":
        cells = [cell.source for cell in jupytext.reads(text, "md:myst").cells if cell.cell_type == "code"]
        return [module for cell in cells for module in imports_in(as_python(cell))]
    return yaml.safe_load(text)["sphinx"]["config"]["extensions"]


def undeclared(root):
    """Each source and distribution for which none of the source's groups has a declaration."""
    groups = declared(root)
    scripts = [path for folder in FOLDERS for path in root.glob(f"{folder}/**/*.py")]
    # Tests and benchmarks import their helpers by the bare name of the file.
    helpers = {path.stem for path in scripts if path.relative_to(root).parts[0] in ("tests", "benchmarks")}
    # The module pyodide comes with the Python that runs in a browser.
    no_distribution = {"astrolib", "astrobook", "pyodide", *helpers, *sys.stdlib_module_names}
    found = set()
    for path in [*scripts, *root.glob("book/**/*.md"), *root.glob("_config.yml")]:
        name = path.relative_to(root).as_posix()
        installed = next(INSTALLED[start] for start in INSTALLED if name.startswith(start))
        available = {distribution for group in installed for distribution in groups[group]}
        packages = {module.partition(".")[0] for module in modules_of(path)} - no_distribution
        needed = {canonicalize_name(DISTRIBUTIONS.get(package, package)) for package in packages}
        found |= {(name, distribution) for distribution in needed - available}
    return sorted(found)


def test_every_import_is_declared():
    assert undeclared(ROOT) == [], "Add each to pyproject.toml, or to DISTRIBUTIONS if it is there by another name."


def test_the_book_extra_has_all_that_notebooks_need():
    groups = declared(ROOT)
    assert groups["notebook"] - groups["book"] == set()


def test_the_tests_that_guard_other_packages_internals_exist():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = re.findall(r"`(test_\w+\.py)::(\w+)`", table)
    sources = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py")}
    assert named
    assert [name for file, name in named if f"def {name}(" not in sources[file]] == []


PROJECT = """
[project]
dependencies = ["numpy>=2"]
optional-dependencies = {notebook = ["Pillow"], book = ["sphinx", "pillow"], dev = ["pytest"]}
"""


@pytest.mark.parametrize(
    ("name", "text", "missing"),
    [
        ("astrolib/a.py", "import os, numpy.linalg, PIL, astrolib\nfrom . import b\ndef f():\n import zmq", "pyzmq"),
        ("astrobook/explore/a.py", "from sphinx.util import logging", "sphinx"),
        ("astrobook/a.py", "import sphinx, pytest", "pytest"),
        ("tools/a.py", "import numpy", "numpy"),
        ("tests/a.py", "import pytest\npytest.importorskip('dask.array')", "dask"),
        ("tests/peers/a.py", "import brian2, sphinx", "sphinx"),
        ("book/assignments/a.md", "```{code-cell}\n%time 1\nn = <<n>>\nimport sphinx\n```\n", "sphinx"),
        ("_config.yml", "sphinx: {config: {extensions: [sphinx.ext.autodoc, sphinx_design]}}", "sphinx-design"),
    ],
)
def test_an_import_that_is_missing_or_in_the_wrong_group_is_found(tmp_path, name, text, missing):
    files = {"pyproject.toml": PROJECT, "tests/peers/requirements.txt": "brian2==2.9.0  # a remark\n", name: text}
    for file, content in files.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(content, encoding="utf-8")
    assert undeclared(tmp_path) == [(name, missing)]
