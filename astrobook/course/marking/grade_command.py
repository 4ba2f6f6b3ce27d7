"""``astrolib grade``: from a download of submissions to the record of marks, and its marking page."""

import argparse
import sys
from collections import Counter
from contextlib import ExitStack, closing

from tqdm import tqdm

from astrobook.course.authoring.autograder import Autograder
from astrobook.course.marking import marking_page
from astrobook.course.marking.record import Record
from astrobook.course.marking.saving import back_up, refuse_to_replace, write_whole
from astrobook.course.marking.tables import is_workbook
from astrobook.course.marking.terminal import print_list
from astrobook.course.marking.update import Outcome, update
from astrobook.course.marking.work import folder_for
from astrobook.course.running import archives, students
from astrobook.course.running.archives import File
from astrobook.course.running.grading import Grader, Row
from astrobook.course.running.students import Student
from astrobook.sources import BuildError

_INTERRUPTED = 130  # the exit status of a command that Ctrl-C has stopped
_MAX_OTHER_FILES_LISTED = 10


def run(args: argparse.Namespace) -> int:
    grader = Grader(Autograder.read(args.assignment), args.timeout, args.memory)
    if not (args.submissions or (args.update and args.output.exists())):
        raise BuildError("SUBMISSIONS is missing. It can be left out only with --update, on grades that exist.")
    with ExitStack() as stack:
        everyone, strays = _find_students(args, grader.autograder, stack) if args.submissions else ([], [])
        _refuse_unusable_output(args, grader.autograder)
        rows, interrupted = _grade(grader, everyone, args.jobs)

    _record(args, grader, rows, strays)
    if interrupted:
        print(f"Interrupted. Only {len(rows)} of the {len(everyone)} students were graded.", file=sys.stderr)
        return _INTERRUPTED
    crashed = [row for row in rows if row.status == "crashed"]
    if crashed and not any(row.total for row in rows):
        cause = crashed[0].notes[0]
        raise BuildError(f"Every notebook that was run failed, so the fault may be this machine's. {cause}")
    print(f"Mark the written answers at {marking_page.path_for(args.output).resolve().as_uri()}")
    return 0


def _find_students(
    args: argparse.Namespace, autograder: Autograder, stack: ExitStack
) -> tuple[list[Student], list[File]]:
    """The output may lie among the submissions, and is not one of them."""
    ours = [args.output, marking_page.path_for(args.output), autograder.path, *folder_for(args.output).glob("*.json")]
    files = archives.list_files(args.submissions, stack, skip={path.resolve() for path in ours})
    everyone, strays = students.by_student(files)
    if not any(student.notebooks for student in everyone):
        raise FileNotFoundError(f"There are no .ipynb files or other notebooks in {args.submissions}.")
    return everyone, strays


def _refuse_unusable_output(args: argparse.Namespace, autograder: Autograder) -> None:
    """Find out before the notebooks are run, which can take an hour."""
    page = marking_page.path_for(args.output)
    if not (args.overwrite or args.update):
        remedy = "Pass --update to add to it and keep its marks, or --overwrite to start afresh, or name another file"
        refuse_to_replace([args.output], f"{remedy} with --output.")
    if not (args.overwrite or marking_page.is_marking_page(page)):
        refuse_to_replace([page], "It is not a marking page. Move it, or name another file with --output.")
    _starting_record(args, autograder)
    folder_for(args.output).mkdir(parents=True, exist_ok=True)
    if args.output.exists():
        args.output.open("ab").close()  # which fails on Windows while Excel has the file open


def _starting_record(args: argparse.Namespace, autograder: Autograder) -> Record:
    record = Record(args.output, {})
    if args.update and args.output.exists() and args.output.stat().st_size:
        if is_workbook(args.output):
            raise BuildError(f"--update needs a CSV file; got the workbook {args.output}. Save it as CSV UTF-8 first.")
        record = Record.read(args.output)
    record.prepare_for(autograder)
    return record


def _grade(grader: Grader, everyone: list[Student], jobs: int) -> tuple[list[Row], bool]:
    """The rows that were finished, and whether the instructor interrupted the rest."""
    rows = []
    try:
        with closing(grader.grade_all(everyone, jobs)) as graded:
            for row in tqdm(graded, desc="Grading", total=len(everyone), unit="student", disable=not everyone):
                rows.append(row)
    except KeyboardInterrupt:
        return rows, True
    return rows, False


def _record(args: argparse.Namespace, grader: Grader, rows: list[Row], strays: list[File]) -> None:
    # The file is read again, because someone may have saved marks into it while the notebooks ran.
    record = _starting_record(args, grader.autograder)
    had_students = bool(record.students)
    outcome = update(record, rows, grader.autograder)
    _save(record)
    marking_page.write(record, grader, rows, strays)

    statuses = Counter(row.status for row in rows)
    summary = ", ".join(f"{count} {status}" for status, count in statuses.most_common()) or "nothing was graded"
    print(f"{'Updated' if had_students else 'Wrote a new'} {record.path}: {summary}.")
    other_files = strays + [file for row in rows for file in row.student.others]
    print_list("Not notebooks, and not graded", [file.name for file in other_files], _MAX_OTHER_FILES_LISTED)
    print_list("Of several attempts, these were graded", [row.file for row in rows if len(row.student.notebooks) > 1])
    if had_students:
        _print_changes(outcome)
    print_list("These need a look", outcome.doubts)
    _warn_of_the_record(record)


def _save(record: Record) -> None:
    """A person may have typed into any cell of the old file, so it is always kept."""
    path = record.path
    content = record.as_bytes()
    if path.exists() and path.read_bytes() not in (content, b""):
        print(f"The earlier {path} was kept as {back_up(path)}.")
    write_whole(path, content)


def _print_changes(outcome: Outcome) -> None:
    print_list("Added", outcome.added)
    print_list("A new attempt replaces the earlier one", outcome.resubmitted)
    print_list("Marks that changed", outcome.changed)
    if not outcome.changed:
        print("No mark that was already in the file has changed.")


def _warn_of_the_record(record: Record) -> None:
    if record.encoding_guessed:
        print(f"{record.path} was not UTF-8, so its encoding was guessed. Check the accents in your comments.")
    marked = record.path.with_name(marking_page.saved_as(record.path))
    if marked != record.path and marked.exists():
        print(f"The marks in {marked} were not read. To add to those, run again with -o {marked} --update.")
