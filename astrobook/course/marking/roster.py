"""Find the student in a platform's export whom a row of the grades belongs to."""

import re

from astrobook.course.marking.exports import Entry
from astrobook.course.marking.marks import Marks
from astrobook.course.marking.names import name_words, names_agree

# Names that people give to files and folders, such as hw1 or 2026. If one is also a login, that is chance.
_NOT_A_PERSON = re.compile(r"(a|hw|ps|ex|lab|week|assignment|homework)?[ _-]?\d{1,3}|20\d\d", re.IGNORECASE)


def candidates(row: Marks, entries: list[Entry]) -> list[Entry]:
    """The students whom the row could belong to. It is entered only if there is exactly one."""
    if not row.id:
        names = {name_words(part) for part in row.student.split("/") if not _NOT_A_PERSON.fullmatch(part)} - {()}
        return [entry for entry in entries if names & {*map(name_words, [entry.name, *entry.logins])}]
    if row.id != row.id_in_file:  # a person typed it, and may have meant any kind of id
        return [entry for entry in entries if entry.id == row.id or row.id.casefold() in entry.logins]
    # A number alone is not enough. Moodle numbers its groups apart from its students, and a file may only look as if
    # a platform had named it.
    return [entry for entry in entries if entry.id == row.id and _is_called(entry, row.student)]


def _is_called(entry: Entry, name: str) -> bool:
    """Anonymous work on Moodle is named as the identifiers are, with "Participant" in the site's language."""
    identifier = re.sub(r"[\W\d]", "", entry.cells[0])
    is_anonymous = re.sub(r"\W", "", name) == identifier
    return is_anonymous or names_agree(name, entry.name)


def needs_checking(row: Marks, entry: Entry) -> bool:
    """Whether the match rests on a file's name or a typed id, and the student's own name does not bear it out."""
    confirmed_by_platform = row.id == row.id_in_file == entry.id
    confirmed_by_name = any(names_agree(part, entry.name, words_needed=2) for part in row.student.split("/"))
    return not (confirmed_by_platform or confirmed_by_name)
