"""Write an assignment's files: the students' notebook, and the instructor's autograder and solutions."""

import hashlib
import json
from pathlib import Path

from astrobook.course.authoring import autograder
from astrobook.course.authoring.source import Assignment
from astrobook.sources import BuildError

# In an assignment's folder: the hashes of the files as they were written, which tell whether anyone has edited them.
_RECORD = ".written.json"
_GRADESCOPE = "autograder/gradescope.zip"


def write(assignment: Assignment, folder: Path, install: str = "", gradescope: bool = False) -> list[Path]:
    """Bring ``folder`` up to date. If edited files are in the way, return them and change nothing.

    It is all or nothing because a notebook and its autograder must have the same numbers.
    """
    import nbformat

    name, checks = assignment.name, autograder.members(assignment)
    files = {
        f"student/{name}.ipynb": nbformat.writes(assignment.notebook(False, install)).encode(),
        f"autograder/{name}-solutions.ipynb": nbformat.writes(assignment.notebook(True, install)).encode(),
        "autograder/autograder.zip": autograder.zipped(checks),
    }
    if gradescope or (folder / _GRADESCOPE).exists():  # once there, it must follow the notebook's numbers
        from astrobook.course.gradescope import installation

        files[_GRADESCOPE] = autograder.zipped(installation() | checks)
    hashes = {name: _hash(content) for name, content in files.items()}
    recorded = _recorded(folder)
    present = {name: _hash((folder / name).read_bytes()) for name in files if (folder / name).exists()}
    due = [name for name in files if name not in present or hashes[name] not in (present[name], recorded.get(name))]
    if edited := [folder / name for name in due if name in present and present[name] != recorded.get(name)]:
        return edited
    for name in due:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
    (folder / _RECORD).write_text(json.dumps(hashes, indent=1))
    return []


def holds_namesake(assignment: Assignment, folder: Path) -> bool:
    """Whether ``folder`` holds the book's assignment where this one is private, or the other way round."""
    try:
        return autograder.Autograder.read(folder).private != assignment.private
    except (FileNotFoundError, BuildError):  # there is none yet, or ``write`` will report it as edited
        return False


def _recorded(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
