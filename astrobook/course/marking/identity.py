"""Decide which rows of the grades a newly graded submission belongs to. In doubt, it belongs to none."""

import posixpath
import re
import unicodedata
from dataclasses import dataclass

from astrobook.course.marking.marks import Marks, name_in_file
from astrobook.course.marking.names import name_words, names_agree
from astrobook.course.marking.tables import could_be
from astrobook.course.marking.work import CUT_SHORT, words_of
from astrobook.course.running.students import plain_name, platform_part
from astrobook.course.running.writing import Writing

# What a browser or a student adds to a second copy. A bare "-2" is left out, as it may number the students.
_ANOTHER_COPY = re.compile(r"(\s*\(\d+\)|[ _-](v|attempt[ _-]?)\d+)$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Submission:
    """A newly graded row, and its writing as version 2 of the grades would have had it."""

    marks: Marks
    as_in_version_2: Writing

    def same_answer(self, row: Marks, question: str) -> bool:
        """Whether the row was marked for this very answer."""
        if row.work.whole:
            return row.work.answer_fingerprint(question) == self.marks.work.answer_fingerprint(question)
        saved = words_of(row.work.writing, question)
        candidates = [words_of(writing, question) for writing in (self.marks.work.writing, self.as_in_version_2)]
        if saved.endswith(CUT_SHORT):
            saved = saved.removesuffix(CUT_SHORT)
            candidates = [text[: len(saved)] for text in candidates]
        return any(could_be(saved, text) for text in candidates)

    def same_work(self, row: Marks) -> bool:
        """Whether the row has the same written answers. If those are blank, it must have the same code too."""
        questions = [part.name for part in row.written]
        if not all(self.same_answer(row, question) for question in questions):
            return False
        if any(words_of(row.work.writing, question) for question in questions):
            return True
        return row.work.code == self.marks.work.code if row.work.whole else row.from_checks == self.marks.from_checks


def match(rows: list[Marks], submissions: list[Submission]) -> dict[Marks, Submission]:
    """The submission that continues each row, if one does. A row that was copied for a group follows its original."""
    matches: dict[Marks, Submission] = {}
    for is_same in (_typed_for, _same_file, _same_student):
        for row in rows:
            found = [submission for submission in submissions if is_same(row, submission)]
            if len(found) == 1:
                matches.setdefault(row, found[0])

    # A file that no platform has named is known by its path. If that has changed, the work must be the same.
    rows_left = [row for row in rows if row not in matches]
    submissions_left = [each for each in submissions if each not in matches.values() and not each.marks.id]
    pairs = [(row, each) for row in rows_left for each in submissions_left if _renamed(row, each, rows)]
    for row, submission in pairs:
        rivals = [(other, each) for other, each in pairs if other is row or each is submission]
        if all(each is submission and other.work.file == row.work.file for other, each in rivals):
            matches[row] = submission
    return matches


def resembles(row: Marks, submission: Submission) -> bool:
    """Whether a person should decide if a row and a submission that were not matched are one student's."""
    new = submission.marks
    if new.id and new.id in (row.id, row.id_in_file):
        return True
    if new.id and row.id_in_file:
        return False
    same_name = _stem(row.work.file) == _stem(new.work.file) or name_words(row.student) == name_words(new.student)
    same_folder = _folder(row.work.file) == _folder(new.work.file) != ""
    return same_name or same_folder or submission.same_work(row)


def _typed_for(row: Marks, submission: Submission) -> bool:
    """A person gave the row this student's id. The name must agree, as they may have meant another kind of number."""
    new = submission.marks
    id_was_typed = bool(new.id) and row.id == new.id != row.id_in_file
    return id_was_typed and names_agree(row.student, new.student, words_needed=2)


def _same_file(row: Marks, submission: Submission) -> bool:
    return _composed(row.work.file) == _composed(submission.marks.work.file)


def _same_student(row: Marks, submission: Submission) -> bool:
    new = submission.marks
    if not new.id:
        return _composed(plain_name(row.work.file)) == _composed(new.student)
    if row.id_in_file != new.id or _only_look_like_canvas(row.work.file, new.work.file):
        return False
    return names_agree(name_in_file(row.work.file), new.student) or submission.same_work(row)


def _only_look_like_canvas(old: str, new: str) -> bool:
    """Canvas never gives two files one number, as it would have done to hw_1_2_ann and hw_1_2_bob."""
    one, other = platform_part(old), platform_part(new)
    if not (one and other and one.groupdict().get("serial")) or one["serial"] != other.groupdict().get("serial"):
        return False
    return not could_be(one.string[one.end("serial") :], other.string[other.end("serial") :])


def _renamed(row: Marks, submission: Submission, rows: list[Marks]) -> bool:
    old, new = _composed(plain_name(row.work.file)), _composed(submission.marks.student)
    in_another_folder = old.endswith(f"/{new}") or new.endswith(f"/{old}")
    another_copy = _ANOTHER_COPY.sub("", old) == _ANOTHER_COPY.sub("", new)
    files_in_folder = {each.work.file for each in rows if _folder(each.work.file) == _folder(old)}
    in_own_folder = _folder(old) == _folder(new) != "" and len(files_in_folder) == 1 and len(rows) > 1
    related = in_another_folder or another_copy or in_own_folder or could_be(old, new)
    return related and submission.same_work(row)


def _composed(name: str) -> str:
    """macOS stores an accent apart from its letter, and other systems do not."""
    return unicodedata.normalize("NFC", name)


def _folder(file: str) -> str:
    return posixpath.dirname(_composed(file))


def _stem(file: str) -> str:
    return _ANOTHER_COPY.sub("", posixpath.basename(_composed(plain_name(file))))
