"""The public surface is a promise, so it is exactly what the book's reference lists."""

import ast
import importlib.metadata
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import astrolib as al

REFERENCE = (Path(__file__).parents[2] / "book" / "api.md").read_text(encoding="utf-8")


def test_the_reference_lists_every_public_name_and_no_other():
    listed = re.findall(r"(?:autoclass::|autofunction::|`al\.) ?(\w+)", REFERENCE)
    assert {*listed, "exact", "meanfield"} == set(al.__all__)


def test_the_reference_lists_every_public_module():
    public = {path.stem for path in Path(al.__file__).parent.glob("*.py") if path.name[0] not in "_."}
    assert public == set(re.findall(r"automodule:: astro(?:lib|book)\.(\w+)", REFERENCE))


def documented_callables():
    """Each function, method and class that the reference lists, except the classes that only the library makes."""
    found = {name: getattr(al, name) for name in al.__all__}
    for module in map(importlib.import_module, re.findall(r"automodule:: (\S+)", REFERENCE)):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        for name in getattr(module, "__all__", own):
            found[f"{module.__name__}.{name}"] = getattr(module, name)
    for name, value in list(found.items()):
        if inspect.isclass(value):
            found |= {f"{name}.{method}": function for method, function in vars(value).items()}

    results = re.findall(r"autoclass:: (\w+)\(\)", REFERENCE)
    public = {name: value for name, value in found.items() if "._" not in name and name not in results}
    return {name: value for name, value in public.items() if inspect.isfunction(value) or inspect.isclass(value)}


CALLABLES = documented_callables()


def section(thing, title):
    """The indented text under a heading of a docstring, or nothing."""
    found = re.search(rf"^{title}:\n((?: +.*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("thing", CALLABLES.values(), ids=CALLABLES)
def test_every_argument_has_its_own_entry(thing):
    arguments = [name for name in inspect.signature(thing).parameters if name != "self"]
    entries = re.findall(r"^    (\w+)(?: \(.*?\))?: \S", section(thing, "Args"), re.MULTILINE)
    assert entries == arguments


FUNCTIONS = {name: thing for name, thing in CALLABLES.items() if inspect.isfunction(thing)}


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_result_is_described_and_its_class_is_linked(function):
    returned = function.__annotations__["return"]
    described = section(function, "Returns")
    assert bool(described) == (returned is not None)
    for option in typing.get_args(returned) or [returned]:
        if getattr(option, "__name__", None) in al.__all__:
            assert f"`{option.__name__}`" in described.replace("``", "")


def imported_modules(path):
    """Every module that a file could be importing, inside its functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_model_imports_nothing_from_the_recordings():
    library = Path(al.__file__).parent
    # A function of the recordings could also be fetched by its public name, as in "from astrolib import fit_synapse".
    public = {
        f"astrolib.{name}" for name in al.__all__ if "_recordings" in getattr(getattr(al, name), "__module__", "")
    }
    forbidden = {"astrolib", *public}
    importers = set()
    for path in library.rglob("*.py"):
        if any("_recordings" in module or module in forbidden for module in imported_modules(path)):
            importers.add(path.relative_to(library).parts[0])
    assert importers == {"__init__.py", "_recordings"}


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout


def test_the_bare_import_stays_light_and_so_does_a_simulation():
    heavy = {"sympy", "matplotlib", "sphinx", "openpyxl", "scipy.optimize", "dask", "astrobook", "pandas"}
    heavy |= {"neo", "quantities", "pynapple", "brian2", "pint", "astropy", "unyt", "xarray"}
    use = "al.count_pairs(al.simulate(al.DEPRESSING, {'a': [0, 1]}))"
    assert python(f"import sys, astrolib as al; {use}; print(sorted({heavy} & set(sys.modules)))") == "[]\n"


def test_only_the_forwarders_import_the_machinery():
    library = Path(al.__file__).parent
    texts = {path.relative_to(library).as_posix(): path.read_text("utf-8") for path in library.rglob("*.py")}
    forwarders = {name for name, text in texts.items() if re.search(r"(import|from) astrobook", text)}
    assert {name.split("/")[0] for name in forwarders} == {"__main__.py", "explore.py", "_course", "_ledger"}
    assert all(texts[name].count("\n") < 10 for name in forwarders)


def test_the_version_is_the_installed_one():
    assert al.__version__ == importlib.metadata.version("astrolib")


BARE = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "cycler", "sympy", "pandas", "ipywidgets"]))
import astrolib as al
t = [0, 0.02, 0.04, 0.1, 0.5]
response = al.simulate(al.DEPRESSING, t)
for line in {lines}:
    try:
        exec(line)
    except ImportError as error:
        print(repr(str(error)))
"""


def test_the_bare_install_says_what_to_install():
    needed = {
        "from astrolib import plot": "matplotlib",
        "from astrolib import symbolic": "sympy",
        "from astrolib import explore": "matplotlib",
        "from astrobook import explore": "matplotlib",
        "al.fit_synapse((t, response.RR)).plot()": "matplotlib",
        "response.to_frame()": "pandas",
    }
    for package, message in zip(needed.values(), python(BARE.format(lines=list(needed))).splitlines(), strict=True):
        assert f"python -m pip install {package}" in message and ".[book]" in message


TYPED = """
from typing import assert_type
import numpy as np
import astrolib as al
S, A, train, trains = al.DEPRESSING, al.Astrocyte(0), al.regular_train(1, 1), al.poisson_trains(1, 1, 2)
assert_type(al.simulate(S, [0, 0.1]), al.Response)
assert_type(al.simulate(S, train, A, [10]), al.Response)
assert_type(al.simulate(S, np.arange(3), A, releases=train), al.Response)
assert_type(al.simulate(S, trains, A, train), al.Trials)
assert_type(al.simulate(S, [[0], [1]])[0], al.Response)
assert_type(al.simulate(S, {"a": train}), al.Trials)
assert_type(al.simulate(S, (t + 1 for t in trains)), al.Trials)
assert_type(al.simulate([S, S], train), al.Trials)
assert_type(al.simulate(S, train, A, releases=trains), al.Trials)
assert_type(al.simulate(S, al.read_spike_times("a.csv")), al.Response | al.Trials)
assert_type(al.classify_pairs(al.simulate(S, trains)), al.TrialPairs)
al.simulate(S, train).RRR
al.simulate(S, trains).RRR
"""


@pytest.mark.slow
def test_a_type_checker_knows_what_simulate_returns(tmp_path):
    (tmp_path / "use.py").write_text(TYPED)
    # Away from the clone, mypy takes the library for an installed one, which needs py.typed.
    command = [sys.executable, "-m", "mypy", "--no-error-summary", "use.py"]
    found = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    errors = [line.split("error: ")[-1].split(";")[0] for line in found.splitlines()]
    assert errors == ['"Response" has no attribute "RRR"', '"Trials" has no attribute "RRR"']
