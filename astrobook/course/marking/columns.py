"""The columns of the grades file. docs/marks.md says what each one holds."""

import re

from astrobook.course.authoring.autograder import Autograder

ADJUSTMENT = "adjustment"
REASON = "reason for adjustment"
NEEDS_A_LOOK = "needs a look"
EARLIER = "earlier marks"
FROM_CHECKS = "points from the checks"
STORED_WORK = "stored work"
BROWSER_EDITS = "browser edits"

# Programs read the columns by position, so new ones go at the end.
LAST = [
    "notes",  # where version 1 of the file ended
    "comment",
    "student",
    "id",
    "late",
    "other text",
    "assignment",  # and version 2
    ADJUSTMENT,
    REASON,
    NEEDS_A_LOOK,
    EARLIER,
    FROM_CHECKS,
    STORED_WORK,
    BROWSER_EDITS,
]
POINTS = re.compile(r"(?P<part>autograded|q\d+)(?P<by_hand> by hand)? \(of (?P<worth>\d+)\)")
ANSWER = re.compile(r"(?P<question>q\d+) answer")


def header(autograder: Autograder) -> list[str]:
    titles = ["file", "status", f"autograded (of {autograder.code_worth})"]
    titles += [f"{question} (of {points})" for question, points in autograder.checked.items()]
    for question, points in autograder.written.items():
        titles += [f"{question} answer", f"{question} by hand (of {points})"]
    return titles + LAST


def holds_a_number(title: str) -> bool:
    return title == ADJUSTMENT or bool(POINTS.fullmatch(title))


def is_ours(title: str) -> bool:
    """Whether the commands know the column. The instructor may have added others."""
    return title in ("file", "status", *LAST) or holds_a_number(title) or bool(ANSWER.fullmatch(title))
