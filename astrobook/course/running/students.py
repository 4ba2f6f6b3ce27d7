"""Sort the files of a download by student, and each student's notebooks by age."""

import json
import posixpath
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from astrobook.course.running.archives import MAX_FILE_MB, File

# docs/grading.md says where these patterns come from.
_MOODLE = re.compile(r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]+")
# A name may hold any letter or combining mark, and a spreadsheet may have put "?" for those in the grades file.
_CANVAS = re.compile(
    r"""(?P<name>[\w?\x80-\U0010ffff]*?) _? (?P<late>(?<![^_])(?:LATE|late)_)? (?<![^_]) (?P<id>anon_[a-zA-Z0-9]{5}|\d+)
        _ (?: (?P<serial>\d+)_. | (?:text|link)\.html$ )""",
    re.VERBOSE,
)
_COPY_NUMBER = re.compile(r"(?:\s*\(|-|[ _-]v|[ _-]attempt[ _-]?)(\d{1,3})\)?(?:\.[a-z]+)+$", re.IGNORECASE)
_UPLOADED_AGAIN = re.compile(r"-\d+(?=\.\w+$)")  # Canvas calls a second helper.py helper-1.py
NOT_OPENED = (".7z", ".rar", ".tar", ".gz", ".tgz")
_SAME_MOMENT = 60  # s: a platform may stamp each file with the time at which it joined the download


@dataclass
class Student:
    """One row of the grades. Only a platform's download says whose a file is: otherwise each notebook is a row."""

    name: str
    id: str = ""
    late: bool = False
    notebooks: list[File] = field(default_factory=list)
    others: list[File] = field(default_factory=list)
    neighbours: list[File] = field(default_factory=list)  # files of no known owner, in or below the notebook's folder

    def beside(self, notebook: File) -> dict[str, File]:
        """The files that came with a notebook, by the paths at which the notebook would look for them."""
        folder = posixpath.dirname(notebook.name)
        by_path: dict[str, File] = {}
        by_name: dict[str, File] = {}
        for file in sorted([*self.others, *self.neighbours], key=_serial):  # so that the latest upload wins
            for name in _own_names(file):
                by_name[name] = file
            if not folder or file.name.startswith(f"{folder}/"):
                by_path[file.name.removeprefix(f"{folder}/")] = file
        # A platform flattens a student's folders, so their files are found by name too. A stranger's are not.
        return (by_name if self.id else {}) | by_path


def by_student(files: list[File]) -> tuple[list[Student], list[File]]:
    """The students, and the files that are neither notebooks nor known to be anyone's."""
    lookalikes = _not_from_canvas(files)
    students: dict[object, Student] = {}
    strays = []
    for file in files:
        match, is_notebook = platform_part(file.name), _could_be_a_notebook(file)
        if match and (match.re is _MOODLE or match["id"] not in lookalikes):
            student = students.setdefault(match["id"], Student(match["name"] or match["id"], match["id"]))
            student.late |= bool(match.groupdict().get("late"))
            (student.notebooks if is_notebook else student.others).append(file)
        elif is_notebook:
            students[file] = Student(plain_name(file.name), notebooks=[file])
        else:
            strays.append(file)
    for student in students.values():
        if not student.id:
            folder = posixpath.dirname(student.notebooks[0].name)
            student.neighbours = [file for file in strays if not folder or file.name.startswith(f"{folder}/")]
    return list(students.values()), strays


def _own_names(file: File) -> list[str]:
    """What the student may have called a file, before the platform added to its name."""
    name = posixpath.basename(file.name)
    match = platform_part(file.name)
    if not match or match.string != name:
        return [name]
    if match.re is _MOODLE:
        return [name[match.end() :].lstrip("_")]
    if not match["serial"]:
        return [name]
    name = name[match.end("serial") + 1 :]
    return [name, _UPLOADED_AGAIN.sub("", name)]


def _not_from_canvas(files: list[File]) -> set[str]:
    """Would-be ids that two names share, or under which two files have one number, as in hw_1_2_ann and hw_1_2_bob."""
    seen = defaultdict(set)
    for part in (platform_part(file.name) for file in files):
        if part and part.re is _CANVAS:
            seen[part["id"], "name"].add(part["name"])
            seen[part["id"], part["serial"]].add(part.string)
    return {identity for (identity, _), found in seen.items() if len(found) > 1}


def plain_name(name: str) -> str:
    """What to call the author of a file that no platform has named."""
    return re.sub(r"(\.(ipynb|json|txt))+$", "", name)


def platform_part(name: str) -> re.Match[str] | None:
    """The folder or file in this path that Moodle or Canvas named."""
    *folders, file = name.split("/")
    for part in [*folders, file]:
        is_upload = part is file or part.lower().endswith(".zip")  # Canvas makes no folders
        found = filter(None, [_MOODLE.match(part), _CANVAS.match(part) if is_upload else None])
        # The student chose whatever follows the platform's own prefix, so the first id is the one to trust.
        if match := min(found, key=lambda match: match.start("id"), default=None):
            return match
    return None


def latest(files: list[File]) -> list[File]:
    """The last of a student's files, or all of those among which neither number, time nor name can decide."""
    last = max(map(_serial, files))
    files = [file for file in files if _serial(file) == last]
    newest = max(file.time for file in files)
    files = [file for file in files if file.time >= newest - _SAME_MOMENT]
    copies = {file: _copy(file) for file in files}
    highest = dict(sorted(copies.values()))  # by name
    return [file for file, (name, number) in copies.items() if number == highest[name]]


def serial_number(name: str) -> int:
    """Canvas numbers its files as they arrive. Any other file has the number 0."""
    match = platform_part(name)
    return int(match and match.groupdict().get("serial") or 0)


def _serial(file: File) -> int:
    return serial_number(file.name)


def _copy(file: File) -> tuple[str, int]:
    """The name and the number in ``work (2).ipynb``."""
    match = _COPY_NUMBER.search(file.name)
    return (file.name[: match.start()], int(match[1])) if match else (plain_name(file.name), 0)


def _could_be_a_notebook(file: File) -> bool:
    """Browsers and platforms rename notebooks, so the content counts too. In doubt, a file gets a row."""
    suffix = PurePosixPath(file.name.lower()).suffix
    if file.fault or suffix == ".ipynb" or suffix in NOT_OPENED or re.search(r"\.ipynb.*\.(json|txt)$", file.name):
        return True
    if file.size > MAX_FILE_MB * 1e6:
        return suffix == ".json"
    try:
        content = file.read()
    except Exception:  # the row will give the reason
        return suffix in (".json", ".txt", "")
    text = content[:100_000].decode(json.detect_encoding(content), "ignore").lstrip()
    return text.startswith("{") and '"cell_type"' in text
