"""Put the files that came with a notebook into its working folder, so that it can import and read them."""

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from astrobook.course.running.archives import File
from astrobook.course.running.notebook import Notebook
from astrobook.course.running.students import Student

# As much as a student's own zip file may hold.
MAX_FILES, MAX_MB = 2_000, 200


def choose(student: Student, notebook: Notebook) -> tuple[dict[str, File], list[str]]:
    """The files to copy, by their paths in the working folder, and the paths for which there is no room."""
    files = {path: file for path, file in student.beside(notebook.file).items() if _stays_inside(path)}
    unowned = set(student.neighbours)
    wanted = {path: file for path, file in files.items() if file not in unowned}
    wanted |= _named_in(notebook.code, {path: file for path, file in files.items() if file in unowned})

    chosen: dict[str, File] = {}
    room = MAX_MB * 1e6
    for path in sorted(wanted, key=lambda path: (not path.endswith(".py"), wanted[path].size)):
        if wanted[path].size <= room and len(chosen) < MAX_FILES:
            chosen[path] = wanted[path]
            room -= wanted[path].size
    return chosen, [path for path in wanted if path not in chosen]


def copy(files: dict[str, File], folder: Path) -> None:
    """Make the folder, with the files that ``choose`` gave."""
    folder.mkdir()
    for path, file in files.items():
        with suppress(Exception):  # a damaged file, or a name that this system refuses. The notebook will miss it.
            content = file.read()
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)


def _stays_inside(path: str) -> bool:
    """The path comes from a student's archive. Windows has every way to leave a folder that other systems have."""
    parsed = PureWindowsPath(path)
    # A part made of dots and spaces is ".." or, on Windows, may be read as it.
    return bool(parsed.parts) and not parsed.anchor and all(part.strip(". ") for part in parsed.parts)


def _named_in(code: list[str], files: dict[str, File]) -> dict[str, File]:
    """Of files that may be a whole class's, those whose name or folder is in the code, or in a module that it names."""
    named: dict[str, File] = {}
    while code:
        text = "\n".join(code)
        mentioned = {
            name for name in set(map(_first_name, files)) if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)
        }
        found = {path: file for path, file in files.items() if path not in named and _first_name(path) in mentioned}
        named |= found
        code = [_text(file) for path, file in found.items() if path.endswith(".py")]
    return named


def _first_name(path: str) -> str:
    """What code has to say to reach the file: ``tools`` for tools.py and tools/fit.py, but all of ``scan.csv``."""
    return PurePosixPath(path).parts[0].removesuffix(".py")


def _text(file: File) -> str:
    with suppress(Exception):  # damaged archives raise errors of many kinds
        return file.read().decode(errors="replace")
    return ""
