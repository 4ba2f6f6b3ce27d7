"""Add newly graded submissions to the record, and keep all that a person has typed into it."""

from dataclasses import dataclass, field, replace

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.marking import columns, identity
from astrobook.course.marking.identity import Submission
from astrobook.course.marking.marks import Marks, cells_of, name_in_file, read_marks
from astrobook.course.marking.record import Record
from astrobook.course.marking.tables import could_be
from astrobook.course.marking.work import CUT_SHORT, Work, folder_for
from astrobook.course.running.grading import Row
from astrobook.course.running.students import serial_number

_MAX_LOOKALIKES_NAMED = 3


@dataclass
class Outcome:
    """What the instructor is told, in a line for each student."""

    added: list[str] = field(default_factory=list)
    resubmitted: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def update(record: Record, rows: list[Row], autograder: Autograder) -> Outcome:
    """Change ``record`` in memory, and store the submissions' work beside its file."""
    submissions = [Submission(read_marks(cells_of(row, autograder), Work.of(row)), row.as_in_version_2) for row in rows]
    matches = identity.match(record.students, submissions)
    unmatched = [row for row in record.students if row not in matches]
    outcome = Outcome()

    for position, old in enumerate(record.lines):
        if isinstance(old, Marks) and old in matches:
            revision = _Revision(old, matches[old])
            new = record.lines[position] = revision.carry_out(record)
            if new.work.notebook != old.work.notebook and not revision.same_notebook:
                outcome.resubmitted.append(f"{new}: {new.work.file}")
            outcome.changed += [f"{new}: {change}" for change in _changes(old, new)]
            outcome.doubts += [f"{new}: {doubt}" for doubt in revision.doubts]

    for submission in submissions:
        if submission not in matches.values():
            doubts = _lines(submission.marks.text[columns.NEEDS_A_LOOK]) + _lookalikes(submission, unmatched)
            text = submission.marks.text | {columns.NEEDS_A_LOOK: "\n".join(doubts)}
            new = _stored(text, submission.marks.work, record)
            record.lines.append(new)
            outcome.added.append(f"{new}: {_points(new.code.points)} for the code")
            outcome.doubts += [f"{new}: {doubt}" for doubt in doubts]
    return outcome


class _Revision:
    """One row, and the student's newly graded submission."""

    def __init__(self, old: Marks, submission: Submission) -> None:
        self.old = old
        self.new = submission.marks
        self.submission = submission
        self.text = old.text | self.new.text  # which keeps the comment, the adjustment and any added columns
        self.work = replace(self.new.work, replaced=old.work.replaced, marked_before=old.work.marked_before)
        self.doubts = _lines(self.new.text[columns.NEEDS_A_LOOK])
        self.set_aside: list[str] = []  # what was typed, and no longer counts

        self.same_points = old.from_checks == self.new.from_checks
        if old.work.whole:
            self.same_code = old.work.code == self.new.work.code
            self.same_notebook = old.work.notebook == self.new.work.notebook
        else:
            self.same_code = self.same_notebook = self.same_points and could_be(old.work.file, self.new.work.file)

    def carry_out(self, record: Record) -> Marks:
        if reason := self._reason_to_keep_the_old():
            self.doubts = [f"{self.new.work.file} was not counted, because {reason}."]
            doubts = dict.fromkeys(_lines(self.old.text.get(columns.NEEDS_A_LOOK, "")) + self.doubts)
            return replace(self.old, text=self.old.text | {columns.NEEDS_A_LOOK: "\n".join(doubts)})

        self._carry_name()
        self._carry_code_points()
        self._carry_written_points()
        self._carry_notes()
        if not self.same_notebook and self.old.work.notebook:
            self.work = replace(self.work, replaced=[*self.work.replaced, self.old.work.notebook])
        standing = _lines(self.old.text.get(columns.NEEDS_A_LOOK, "")) if self._nothing_new() else []
        self.text[columns.NEEDS_A_LOOK] = "\n".join(dict.fromkeys(standing + self.doubts))
        earlier = [self.old.text.get(columns.EARLIER, ""), *self.set_aside]
        self.text[columns.EARLIER] = "\n".join(filter(None, earlier))
        return _stored(self.text, self.work, record)

    def _nothing_new(self) -> bool:
        return self.same_notebook and self.same_points

    def _reason_to_keep_the_old(self) -> str:
        """The rules that choose among the attempts in one download, applied across downloads."""
        old, new = self.old, self.new
        old_number, new_number = serial_number(old.work.file), serial_number(new.work.file)
        if old_number and new_number and old.id_in_file == new.id_in_file:
            if new_number < old_number:
                return f"it is older than {old.work.file}"
        elif new.work.notebook in old.work.replaced and not self.same_notebook:
            return "it is an earlier attempt, which a later one has replaced"
        if old.from_checks and not new.from_checks:
            return f"it could not be marked ({new.text['status']})"
        if any(old.from_checks.values()) and not new.code.points:
            if new.text["status"] == "crashed":
                return "it crashed and earned no points, which may be this machine's fault"
            if new.text["status"] in ("ok", "cell errors") and not self.same_code:
                return "it earns no points, and the earlier attempt did"
        if new.text["status"] == "other numbers" != old.text.get("status") and old.from_checks and self.same_code:
            return "it has already been graded with the autograder of its own seed"
        return ""

    def _carry_name(self) -> None:
        """Keep an id or a name that a person typed, and what they made of the lateness of this same file."""
        self.text["id"] = self.old.id or self.new.id
        if not could_be(self.old.student, name_in_file(self.old.work.file)):
            self.text["student"] = self.old.student
        if self.same_notebook and self.old.work.file == self.new.work.file:
            self.text["late"] = self.old.text.get("late", self.text["late"])
        elif self.text["late"] and not self.old.text.get("late", "late"):
            self.doubts.append("The new attempt is late, and the earlier one was not.")

    def _carry_code_points(self) -> None:
        """Points that a person gave the code stand, unless it is other code now and also earns other points."""
        old, new = self.old, self.new
        if not old.code_set_by_hand:
            return
        given, earned = _points(old.code.points), _points(new.code.points)
        if not (self.same_code or self.same_points):
            self.set_aside.append(f"For the earlier code, in {old.work.file}: {given} of {old.code.worth}")
            self.doubts.append(
                f"The new code earns {earned}. That replaces the {given} that you gave the earlier code."
            )
            return
        for part in [old.code, *old.checked]:
            self.text[part.column] = old.text[part.column]
        if not (self.same_code and self.same_points):
            change = "The checks now give" if self.same_code else "The code has changed, and the checks still give"
            self.doubts.append(f"{change} {earned}. The {given} that you gave the code still counts.")

    def _carry_written_points(self) -> None:
        """Points stay with the answer that they were given for, and so does the comment."""
        old = self.old
        changed = [part for part in old.written if not self.submission.same_answer(old, part.name)]
        for part in old.written:
            self.text[part.column] = "" if part in changed else old.text[part.column]
        if old.work.lacks_pictures and not changed and any(part.points is not None for part in old.written):
            self.doubts.append("The answer's words are the same, but its earlier pictures are not there to compare.")

        typed = [f"{part.name} had {part.points:g} of {part.worth}" for part in changed if part.points is not None]
        if changed and old.text.get("comment", "").strip():
            typed.append(f"the comment was: {old.text['comment']}")
            self.text["comment"] = ""
        if typed:
            self.set_aside.append(f"For the earlier answer, in {old.work.file}, {', and '.join(typed)}")
            self.doubts.append(
                "The written answer has changed since you marked it, so the earlier mark does not count."
            )
            self.work = replace(self.work, marked_before=old.work.writing)

    def _carry_notes(self) -> None:
        """The notes are the grader's, and are replaced. Any line that a person added to them is set aside."""
        by_the_grader = _lines("\n".join(self.old.work.notes + self.new.work.notes))
        for line in _lines(self.old.text.get("notes", "")):
            is_known = line.endswith(CUT_SHORT) or any(could_be(line, note) for note in by_the_grader)
            if self.old.work.whole and not is_known:
                self.set_aside.append(f"In the notes: {line}")


def _stored(text: dict[str, str], work: Work, record: Record) -> Marks:
    return read_marks(text | {columns.STORED_WORK: work.store(folder_for(record.path))}, work)


def _lookalikes(submission: Submission, rows: list[Marks]) -> list[str]:
    """A question for the instructor, if a new row may belong to a student who has one already."""
    similar = [row for row in rows if identity.resembles(row, submission)]
    if not similar or len(similar) > _MAX_LOOKALIKES_NAMED:  # a name such as work.ipynb, which says nothing
        return []
    names = " or ".join(f"{row} (total {_points(row.total)})" for row in similar)
    return [f"This has a new row, but may be the same student as {names}. If so, delete the row that should not count."]


def _changes(old: Marks, new: Marks) -> list[str]:
    """One line that names all the points that differ, or no line."""
    before = {part.name: part.points for part in [*old.checked, *old.written]}
    after = {part.name: part.points for part in [*new.checked, *new.written]}
    if old.code_set_by_hand or new.code_set_by_hand:  # then the code's questions may have no points of their own
        before = {part.name: part.points for part in old.written}
    pairs = {"code": (old.code.points, new.code.points)}
    pairs |= {name: (before[name], after[name]) for name in before}
    pairs["total"] = (old.total, new.total)
    moves = [f"{name} from {_points(was)} to {_points(now)}" for name, (was, now) in pairs.items() if was != now]
    return [", ".join(moves)] if moves else []


def _points(points: float | None) -> str:
    return "no mark" if points is None else f"{points:g}"


def _lines(cell: str) -> list[str]:
    return [line for line in cell.splitlines() if line.strip()]
