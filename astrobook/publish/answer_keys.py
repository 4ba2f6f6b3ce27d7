"""Have the build compute each exercise's key, straight after its solution, and keep the keys beside the outputs."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from astrobook.practice.exercise import to_plain
from astrobook.practice.keys import Key
from astrobook.publish.exercises import solved_exercises
from astrobook.sources import Page


class AnswerKeys:
    """The keys of one page. They depend on its prose, which holds the wrong answers, as well as on its code."""

    def __init__(self, page: Page, notebook: NotebookNode, cache_dir: Path) -> None:
        solved = solved_exercises(page, notebook)
        self.exercises = [exercise for _, exercise in solved]
        self._requests = []
        for index, exercise in solved:
            plain = json.dumps(to_plain([replace(exercise, starter="", solution=(), chapter=())]))
            # Without an import statement, which would add a variable to the page.
            source = f"__import__('astrobook.practice.keys').practice.keys.print_key({plain!r}, globals())"
            self._requests.append((index, exercise.label, source))
        code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        digest = hashlib.sha256(repr([code, self._requests]).encode()).hexdigest()[:16]
        self._path = cache_dir / "keys" / f"{page.name}-{digest}.json"

    @property
    def are_stored(self) -> bool:
        return not self._requests or self._path.is_file()

    def read(self) -> dict[str, Key]:
        """The key of each exercise, by label."""
        return json.loads(self._path.read_text(encoding="utf-8")) if self._requests else {}

    def add_cells(self, notebook: NotebookNode) -> None:
        """Put a cell that prints the key after each solution, before the page is run."""
        for index, label, source in reversed(self._requests):
            notebook.cells.insert(index + 1, new_code_cell(source, metadata={"key_of": label}))

    def collect(self, notebook: NotebookNode) -> None:
        """Store what those cells printed, and take them out again, so that Sphinx finds the page as it was written."""
        added = [cell for cell in notebook.cells if "key_of" in cell.metadata]
        notebook.cells = [cell for cell in notebook.cells if "key_of" not in cell.metadata]
        keys = {cell.metadata["key_of"]: json.loads("".join(out.text for out in cell.outputs)) for cell in added}
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps(keys), encoding="utf-8")
