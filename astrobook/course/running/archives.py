"""List the files in a folder or a zip archive, and in the archives inside it. Nothing is unpacked onto the disk."""

import io
import time
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from astrobook.sources import BuildError

MAX_FILE_MB = 50
# For the platform's download, and for each archive in it with all that it holds.
_DOWNLOAD_LIMITS = (20_000, 5_000)  # files, MB unpacked
_STUDENT_LIMITS = (2_000, 200)
_MAX_DEPTH = 2  # of archives within the download: a student's own, and otter's export in that
_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini", "__zip_filename__")


@dataclass(frozen=True)
class File:
    """A file that was handed in. An archive that cannot be opened is one file, with the reason as its ``fault``."""

    name: str  # its path, with a / after each archive on the way
    size: int
    time: float
    content: Callable[[], bytes]
    fault: str = ""

    def read(self) -> bytes:
        if self.fault:
            raise ValueError(self.fault)
        if self.size > MAX_FILE_MB * 1e6:
            raise ValueError(f"it is larger than {MAX_FILE_MB} MB. Clear its outputs.")
        return self.content()


def list_files(given: Path, stack: ExitStack, skip: Collection[Path] = ()) -> list[File]:
    """Every file but checkpoints and the litter of operating systems. They can be read until ``stack`` closes."""
    if not given.exists():
        raise FileNotFoundError(
            f"The submissions must be a folder, a zip file or a notebook; got {given}, which does not exist."
        )
    if given.is_dir():
        files = [_on_disk(path, given) for path in given.rglob("*") if path.is_file() and path.resolve() not in skip]
    elif given.suffix.lower() == ".zip" or zipfile.is_zipfile(given):
        try:
            archive = stack.enter_context(zipfile.ZipFile(given))
            files = _members(archive, "", _Allowance(*_DOWNLOAD_LIMITS), lambda: archive)
        except (zipfile.BadZipFile, ValueError) as error:
            raise BuildError(f"{given} cannot be opened: {error}") from None
    else:
        files = [_on_disk(given, given.parent)]
    found = [inner for file in files if not _is_litter(file.name) for inner in _opened(file)]
    return sorted(found, key=lambda file: file.name)


class _Allowance:
    """Counts the sizes that an archive declares. zipfile reads no further than those."""

    def __init__(self, files: int, megabytes: int) -> None:
        self.limit = f"the limits for this archive are {files:,} files and {megabytes:,} MB, once unpacked."
        self.files, self.bytes = files, megabytes * 1e6

    def spend(self, members: list[zipfile.ZipInfo]) -> None:
        self.files -= len(members)
        self.bytes -= sum(member.file_size for member in members)
        if self.files < 0 or self.bytes < 0:
            raise ValueError(self.limit)


def _on_disk(path: Path, folder: Path) -> File:
    return File(path.relative_to(folder).as_posix(), path.stat().st_size, path.stat().st_mtime, path.read_bytes)


def _opened(file: File, allowance: _Allowance | None = None, depth: int = 1) -> Iterator[File]:
    """The file itself, or what is in it if it is an archive."""
    if not file.name.lower().endswith(".zip"):
        yield file
        return
    allowance = allowance or _Allowance(*_STUDENT_LIMITS)
    reopen = partial(_archive, file)
    try:
        if depth > _MAX_DEPTH:
            raise ValueError(f"archives may lie at most {_MAX_DEPTH} deep.")
        if file.size > _STUDENT_LIMITS[1] * 1e6:
            raise ValueError(allowance.limit)
        members = _members(reopen(), f"{file.name}/", allowance, reopen)
    except Exception as error:  # zipfile and its decompressors raise errors of many kinds
        yield File(file.name, file.size, file.time, file.content, f"this archive was not opened: {error}")
        return
    for member in members:
        if not _is_litter(member.name):
            yield from _opened(member, allowance, depth + 1)


@lru_cache(4)  # so that a whole class's archives are never in memory together
def _archive(file: File) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(file.content()))


def _members(
    archive: zipfile.ZipFile, prefix: str, allowance: _Allowance, reopen: Callable[[], zipfile.ZipFile]
) -> list[File]:
    members = [member for member in archive.infolist() if not member.is_dir()]
    allowance.spend(members)
    return [
        File(prefix + _name(member), member.file_size, _time(member), partial(_read, reopen, member))
        for member in members
    ]


def _read(reopen: Callable[[], zipfile.ZipFile], member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise ValueError("its archive has a password.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile cannot bound the others
        raise ValueError("its archive uses an unusual compression. Unpack it first.")
    with reopen().open(member) as file:
        return file.read(member.file_size)


def _name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & 0x800:  # many programs write UTF-8 and do not say so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/").lstrip("/")


def _time(member: zipfile.ZipInfo) -> float:
    return time.mktime((*member.date_time, 0, 0, -1))


def _is_litter(name: str) -> bool:
    return any(part in _LITTER or (part.startswith(".") and part.strip(".")) for part in name.split("/"))
