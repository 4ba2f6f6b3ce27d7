"""The names under which a browser keeps what a marker has typed. templates/edits.js has the format of the values.

Each mark is kept with its *basis*, a fingerprint of what it was given for. So a mark follows its student through a
regrading, but never counts for an answer that the marker has not read.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from astrobook.course.marking import columns
from astrobook.course.marking.marks import Marks, read_marks
from astrobook.course.marking.tables import from_text
from astrobook.course.marking.work import Work
from astrobook.course.running.grading import Row
from astrobook.course.running.notebook import fingerprint
from astrobook.course.running.students import plain_name, platform_part

_PAGE_DATA = re.compile(r'<script type="application/json" id="grades">(.*?)</script>', re.DOTALL)


def student_key(marks: Marks) -> str:
    """The platform's id, or else the file's name. An id that a person may type in later must not change it."""
    if marks.id_in_file and marks.id:
        return f"#{marks.id_in_file}"
    return plain_name(marks.work.file) or f"#{marks.id or marks.student}"


def student_keys(rows: list[Marks]) -> list[str]:
    """A different key for each row, since those that were copied for a group are marked apart."""
    counts = Counter(map(student_key, rows))
    keys: list[str] = []
    for marks in rows:
        key = student_key(marks)
        if counts[key] > 1 and marks.id != marks.id_in_file:
            key += f" for {marks.id}"
        while key in keys:
            key += " again"
        keys.append(key)
    return keys


def bases(marks: Marks) -> dict[str, str]:
    """The basis of each column that the page can fill."""
    answers = {part.column: marks.work.answer_fingerprint(part.name) for part in marks.written}
    all_answers = fingerprint(list(answers.values()))
    code = {marks.code.column: fingerprint([marks.from_checks, all_answers])}
    return answers | code | dict.fromkeys(["comment", columns.ADJUSTMENT, columns.REASON], all_answers)


def first_version_key(row: Row, assignment: str) -> str:
    """The name that the page of release c2a96f0 gave to a student's marks. It changed with the file and the answer."""
    name = row.student.name
    part = platform_part(row.file)
    if part and "serial" in part.groupdict() and not re.fullmatch(r"\w*", name):
        name = plain_name(row.file)  # that release did not know such a name for one of Canvas's
    writing = row.as_in_version_2
    return fingerprint([assignment, name, row.file, writing.answers, writing.pictures])


def first_version_owner(marks: Marks) -> dict[str, Any]:
    """Whose the marks under such a name are, and what they were given for."""
    return {"student": student_key(marks), "bases": bases(marks)}


def first_version_owners(page: Path, assignment: str) -> dict[str, dict[str, Any]]:
    """The names that a page knows, which is about to be replaced. They cannot be worked out again from newer work."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        data = json.loads(_PAGE_DATA.findall(page.read_text(encoding="utf-8"))[-1])
        if "keys" not in data:
            return data["firstVersion"] if data["assignment"] == assignment else {}
        header, *rows = data["table"]
        owners = {}
        for key, row in zip(data["keys"], rows, strict=True):
            text = {title: from_text(str(cell)) for title, cell in zip(header, row, strict=True)}
            if text["assignment"] == assignment:
                owners[key] = first_version_owner(read_marks(text, Work.from_cells(text)))
        return owners
    return {}
