"""Find, open and copy the source files of assignments, in the book's folder or in an instructor's own."""

import re
import unicodedata
from pathlib import Path

from astrobook.sources import ROOT, BuildError

BOOK_ASSIGNMENTS = ROOT / "book" / "assignments"

_NOT_AN_ASSIGNMENT = re.compile(r"readme\.md|[.~#].*", re.IGNORECASE)  # editors begin their own files' names so
_NOT_IN_A_NAME = "\"'\\&<>"  # the name must read the same in a notebook's code and in the marking page's HTML


def sources_in(folder: Path) -> list[Path]:
    """The assignments in a folder, in the order of their names."""
    if not folder.is_dir():
        fault = "is a file" if folder.exists() else "does not exist"
        raise BuildError(f"The assignments must be in a folder; got {folder}, which {fault}.")
    markdown = [path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".md"]
    sources = [path for path in markdown if not _NOT_AN_ASSIGNMENT.fullmatch(path.name)]
    if not sources:
        raise BuildError(
            f"There are no assignments (.md files) in {folder}. "
            "To start from one of the book's, run astrolib copy-assignment."
        )
    return sources


def name_of(source: Path) -> str:
    """The assignment's name. Its numbers depend on it, so an accent must be spelt in one way on every system."""
    name = unicodedata.normalize("NFC", source.stem).strip()
    if not name or not name.isprintable() or set(name) & set(_NOT_IN_A_NAME):
        forbidden = " ".join(_NOT_IN_A_NAME)
        raise BuildError(f"{source}: the name must be printable, with none of {forbidden} in it. Rename the file.")
    return name


def text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise BuildError(f"{path}: the file must be UTF-8, and line {line} is not. Save it again as UTF-8.") from None


def earlier_wording(source: Path) -> str:
    """The lines that the assignment once had, which notebooks that were handed out then still have."""
    path = source.parent / "earlier-wording" / f"{source.stem}.txt"
    return text_of(path) if path.is_file() else ""


def copy_from_book(name: str, folder: Path) -> Path:
    """Copy the source of one of the book's assignments into a folder, and return the copy's path."""
    sources = {path.stem: path for path in sources_in(BOOK_ASSIGNMENTS)}
    if name not in sources:
        raise BuildError(f"NAME must be one of {', '.join(sources)}; got {name!r}.")
    if folder.is_file():
        raise BuildError(f"DIR must be a folder; got the file {folder}.")
    folder.mkdir(parents=True, exist_ok=True)
    copy = folder / sources[name].name
    try:
        with copy.open("xb") as file:
            file.write(sources[name].read_bytes())
    except FileExistsError:
        raise BuildError(f"{copy} exists, and was left as it is. For a fresh copy, rename it first.") from None
    return copy
