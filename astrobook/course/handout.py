"""Write an assignment's files: the students' notebook, and the instructor's autograder and solutions."""

import itertools
import json
import shutil
from pathlib import Path

from astrobook._hashes import hash_of, read_hashes
from astrobook.course.authoring import autograder
from astrobook.course.authoring.source import Assignment
from astrobook.sources import BuildError

# In an assignment's folder: the hashes of the files as they were written, which tell whether anyone has edited them.
_RECORD = ".written.json"
_GRADESCOPE = "autograder/gradescope.zip"
_BACKUPS = "backup"  # beside the assignments' folders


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
    hashes = {name: hash_of(content) for name, content in files.items()}
    recorded = read_hashes(folder / _RECORD)
    present = {name: hash_of((folder / name).read_bytes()) for name in files if (folder / name).exists()}
    due = [name for name in files if name not in present or hashes[name] not in (present[name], recorded.get(name))]
    if edited := [folder / name for name in due if name in present and present[name] != recorded.get(name)]:
        return edited
    if due and (backup := _back_up_other_numbers(assignment, folder)):
        print(f"{folder} had other numbers. If a class has that version, grade its work with the copy in {backup}.")
    for name in due:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
    (folder / _RECORD).write_text(json.dumps(hashes, indent=1))
    return []


def holds_namesake(assignment: Assignment, folder: Path) -> bool:
    """Whether ``folder`` holds the book's assignment where this one is private, or the other way round."""
    earlier = _autograder_in(folder)
    return earlier is not None and earlier.private != assignment.private


def _autograder_in(folder: Path) -> autograder.Autograder | None:
    try:
        return autograder.Autograder.read(folder)
    except (FileNotFoundError, BuildError):  # there is none yet, or ``write`` will report it as edited
        return None


def _back_up_other_numbers(assignment: Assignment, folder: Path) -> Path | None:
    """Copy the files that have other numbers than ``assignment``, and return the folder of the copies.

    A class may be working on those files. They cannot be made again without their seed, which is stored nowhere.
    """
    earlier = _autograder_in(folder)
    if earlier is None or earlier.edition == assignment.edition:
        return None
    places = (folder.parent / _BACKUPS / f"{folder.name}-{number}" for number in itertools.count(1))
    backup = next(place for place in places if not place.exists())
    for part in ("student", "autograder"):
        if (folder / part).is_dir():
            shutil.copytree(folder / part, backup / part)
    return backup
