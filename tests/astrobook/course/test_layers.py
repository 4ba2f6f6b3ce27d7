"""Imports within ``astrobook/course`` point one way, as docs/architecture.md says."""

import ast
import graphlib
from pathlib import Path

import astrobook.course

COURSE = Path(astrobook.course.__file__).parent
LAYERS = [
    ["checks", "public", "diagnosis"],
    ["authoring"],
    ["running"],
    ["marking"],
    ["commands", "handout", "gradescope"],
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
MODULES = {
    ".".join(path.relative_to(COURSE).with_suffix("").parts): path
    for path in COURSE.rglob("*.py")
    if path.stem != "__init__"
}


def imported_by(module):
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {other for other in MODULES if f"astrobook.course.{other}" in names}


def height(module):
    return HEIGHT[module.partition(".")[0]]


def test_no_module_imports_from_a_layer_above_it_or_in_a_circle():
    imports = {module: imported_by(module) for module in MODULES}
    assert "checks" in imports["public"]
    assert [(module, other) for module in imports for other in imports[module] if height(other) > height(module)] == []
    graphlib.TopologicalSorter(imports).prepare()  # raises CycleError
