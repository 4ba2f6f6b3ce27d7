"""The packages that a browser does not have, and which exercises need one."""

import ast

from astrobook.practice import slicing
from astrobook.practice.exercise import Exercise

PACKAGES = ("scipy", "matplotlib", "pandas", "neo", "nitime", "openpyxl", "ipywidgets")
# The book's own modules and functions that need one of those.
_NEEDED_BY = {
    "astrolib.plot": "matplotlib",
    "astrobook.explore": "matplotlib",
    "fit_astrocyte": "scipy",
    "fit_synapse": "scipy",
    "measure_amplitudes": "scipy",
    "release_times": "scipy",
}


def needed_by(exercise: Exercise) -> list[str]:
    """The absent packages that the exercise's code would use, once its blanks were filled as in the solution."""
    cells = [*slicing.needed(exercise.chapter, exercise.filled_starter), exercise.filled_starter]
    names = {name for cell in cells for node in ast.walk(ast.parse(cell)) for name in _names_in(node)}
    found = {package for name, package in _NEEDED_BY.items() if name in names}
    return [package for package in PACKAGES if package in found | names]


def _names_in(node: ast.AST) -> list[str]:
    """The modules that an import reaches, with their packages, or the name of a function of astrolib."""
    if isinstance(node, ast.Import):
        modules = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        modules = [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    else:
        return [node.attr] if isinstance(node, ast.Attribute) else []
    return modules + [module.partition(".")[0] for module in modules]
