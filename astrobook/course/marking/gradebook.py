"""Enter the totals in an export, and say what was changed, what was left, and why."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from astrobook.course.marking import columns, roster
from astrobook.course.marking.exports import MOODLE, Entry, Export
from astrobook.course.marking.marks import Marks
from astrobook.course.marking.tables import number

UNMARKED = "Not fully marked. Give the points that are missing, even if they are 0"
_UNMATCHED = "Not matched with one student in the gradebook. Put their login in 'id', or their name in 'student'"
_TO_CHECK = "Matched by a login or a typed id, and not by name. Check that these are the right students"
_ABSENT = "In the gradebook, but with no submission"
_DISAGREEING = "In several rows of the grades, with different totals. Delete all but one"
_EXCUSED = "Excused, or not given this assignment"
_LOCKED = "Locked in Moodle, which would skip them. Unlock their grades, and export again"
_OVER_THE_MAXIMUM = "Above the maximum grade, which Moodle would skip. Lower their adjustment"
_KEPT = "Graded otherwise in the gradebook. Pass --regrade to replace that, and --student to choose whose"
_REPLACED = "Grades in the gradebook that this upload changes"
_LATE = "Late, and entered with no adjustment"
_DRAFT = "Entered, although Moodle has the work as a draft"
_UNUSUAL = "Entered, with an unusual status in Moodle, which may mean that the work is late or a draft"
_TICK_THE_BOX = (
    "Moodle cannot read the dates of these grades, and will skip them unless you tick 'Allow updating records that "
    "have been modified more recently in Moodle than in the spreadsheet' when you upload"
)

_EXCUSES = ("EX", "N/A")
_NO_GRADE = ("", "-")
_ENGLISH_DATE = re.compile(r"[A-Z][a-z]+day, (\d+ [A-Z][a-z]+|[A-Z][a-z]+ \d+,) \d{4}, \d+:\d\d( [AP]M)?")


@dataclass
class Gradebook:
    """An export, as it is being filled."""

    export: Export
    regrade: bool
    notices: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # students, under each heading
    entered: dict[Marks, Entry] = field(default_factory=dict)  # the rows whose total the gradebook will hold
    overruled: set[Marks] = field(default_factory=set)  # and those for whom it will hold something else

    def fill(self, rows: list[Marks], whole_class: bool = True) -> None:
        """Enter each total that is safe to enter. Everyone else goes into ``notices``."""
        matched = defaultdict(list)
        for row in rows:
            found = roster.candidates(row, self.export.entries)
            if len(found) != 1:
                self.notices[_UNMATCHED].append(str(row))
                continue
            matched[found[0]].append(row)
            if roster.needs_checking(row, found[0]):
                self.notices[_TO_CHECK].append(f"{row} is {found[0]}")

        for entry in self.export.entries:
            present = self._present(entry)
            if number(present) is not None:  # both platforms read a point in any language, but not a comma
                entry.cells[self.export.column] = present.replace(",", ".")
            if matched[entry]:
                self._enter(entry, matched[entry])
            elif whole_class:
                self.notices[_ABSENT].append(str(entry))

    def scaled(self, row: Marks) -> float | None:
        """The row's total, as a share of the column's worth."""
        return None if row.total is None else round(row.total * (self.export.worth or row.worth) / row.worth, 2)

    def _present(self, entry: Entry) -> str:
        return entry.cells[self.export.column].strip()

    def _enter(self, entry: Entry, rows: list[Marks]) -> None:
        totals = {self.scaled(row) for row in rows}
        total = totals.pop()
        present = self._present(entry)
        if totals:  # even if one row is still unmarked, since that may be the attempt that counts
            self._leave(entry, rows, _DISAGREEING)
        elif present.upper() in _EXCUSES:
            self._leave(entry, rows, _EXCUSED)
        elif total is None:
            self._leave(entry, rows, UNMARKED)
        elif number(present) == total:
            self._write(entry, rows, total)
        elif entry.locked:
            self._leave(entry, rows, _LOCKED)
        elif self.export.platform == MOODLE and total > (self.export.worth or total):
            self._leave(entry, rows, _OVER_THE_MAXIMUM)
        elif present not in _NO_GRADE and not self.regrade:
            self._leave(entry, rows, _KEPT, f": {present} there, and {total:.2f} in the grades")
        else:
            self._remark_on_new_grade(entry, rows[0], total)
            self._write(entry, rows, total)

    def _leave(self, entry: Entry, rows: list[Marks], reason: str, detail: str = "") -> None:
        self.notices[reason].append(f"{entry}{detail}")
        if reason != UNMARKED or self._present(entry) not in _NO_GRADE:
            self.overruled.update(rows)

    def _write(self, entry: Entry, rows: list[Marks], total: float) -> None:
        entry.cells[self.export.column] = f"{total:.2f}"
        self.entered |= dict.fromkeys(rows, entry)

    def _remark_on_new_grade(self, entry: Entry, row: Marks, total: float) -> None:
        present = self._present(entry)
        if present not in _NO_GRADE:
            self.notices[_REPLACED].append(f"{entry}: from {present} to {total:.2f}")
        if self.export.platform == MOODLE and self._has_unreadable_date(entry):
            self.notices[_TICK_THE_BOX].append(str(entry))

        with_status = f"{entry}: {entry.status}" if entry.status else str(entry)
        is_late = row.text.get("late", "").strip() or re.search(r"\blate\b", entry.status)
        if is_late and not row.text.get(columns.ADJUSTMENT, "").strip():
            self.notices[_LATE].append(with_status)
        if entry.status.startswith("Draft"):
            self.notices[_DRAFT].append(with_status)
        elif not self.export.in_english and entry.status != self._usual_status():
            self.notices[_UNUSUAL].append(with_status)

    def _has_unreadable_date(self, entry: Entry) -> bool:
        """Moodle skips a row whose date is older than its own grade, and takes an unreadable date for 1970."""
        if self.export.in_english:
            return entry.graded_on not in _NO_GRADE and not _ENGLISH_DATE.fullmatch(entry.graded_on)
        # After the grade and its maximum come the date of the submission, and that of any grade or comment.
        dates = [cell for cell in entry.cells[self.export.column + 2 :] if re.search(r"\d[:.]\d\d", cell)]
        return self._present(entry) not in _NO_GRADE or len(dates) > 1

    def _usual_status(self) -> str:
        return Counter(entry.status for entry in self.export.entries).most_common(1)[0][0]
