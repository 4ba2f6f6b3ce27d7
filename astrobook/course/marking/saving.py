"""Write files so that nothing a person typed is lost."""

import itertools
import shutil
from collections.abc import Iterable
from pathlib import Path


def refuse_to_replace(paths: Iterable[Path], remedy: str) -> None:
    for path in paths:
        if path.exists():
            raise FileExistsError(f"{path} exists. {remedy}")


def back_up(path: Path, folder: Path | None = None) -> Path:
    """Copy a file to a name that is not taken, beside it or in ``folder``. An identical backup is not made twice."""
    folder = folder or path.parent
    folder.mkdir(parents=True, exist_ok=True)
    for count in itertools.count(1):
        backup = folder / f"{path.stem}-backup-{count}{path.suffix}"
        if not backup.exists():
            shutil.copyfile(path, backup)
            break
        if backup.is_file() and backup.read_bytes() == path.read_bytes():
            break
    return backup


def write_whole(path: Path, content: bytes) -> None:
    """Write a file in one step, so that a crash or a full disk leaves the old one as it was."""
    path = path.resolve()  # so that a link stays a link
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.unfinished")
    try:
        unfinished.write_bytes(content)
        if path.exists():
            shutil.copymode(path, unfinished)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
