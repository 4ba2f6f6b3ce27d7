"""The subcommands ``assignments``, ``copy-assignment``, ``grade`` and ``gradebook`` of ``astrolib``."""

import argparse
import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from astrobook import repository
from astrobook.course import handout
from astrobook.course.authoring import files, source
from astrobook.course.running import DEFAULT_GIGABYTES, DEFAULT_SECONDS
from astrobook.sources import ROOT


def add_commands(subparsers: Any) -> None:
    """Add the subcommands. Each sets ``run``, which takes the parsed arguments and returns the exit status."""
    summary = "write the students' notebooks, and the instructor's autograders and solutions"
    make = subparsers.add_parser("assignments", help=summary, description=f"{summary.capitalize()}.")
    make.add_argument("folder", type=_path, metavar="DIR", help="gets NAME/student and NAME/autograder for each")
    make.add_argument(
        "--from", dest="own", type=_path, metavar="SOURCES", help="your own folder of assignments (default: the book's)"
    )
    make.add_argument("--seed", default="", help="a secret phrase that changes the numbers (default: the book's own)")
    make.add_argument("--gradescope", action="store_true", help="also write NAME/autograder/gradescope.zip")
    make.set_defaults(run=_assignments)

    summary = "copy the source of one of the book's assignments, for you to change"
    copy = subparsers.add_parser("copy-assignment", help=summary, description=f"{summary.capitalize()}.")
    copy.add_argument("name", metavar="NAME", help="such as 1-two-step-synapse")
    copy.add_argument("folder", type=_path, metavar="DIR", help="your own folder of assignments; files in it are kept")
    copy.set_defaults(run=_copy_assignment)

    grade = subparsers.add_parser(
        "grade",
        help="grade the students' notebooks into a CSV file and a page for marking",
        description="Grade the students' notebooks into a CSV file, and write a page for marking the written answers. "
        "This RUNS THE STUDENTS' CODE with your rights: the book's page 'For instructors' says how to isolate it.",
    )
    grade.add_argument("assignment", type=_path, metavar="ASSIGNMENT", help="DIR/NAME, or its autograder.zip")
    grade.add_argument(
        "submissions",
        type=_path,
        metavar="SUBMISSIONS",
        nargs="?",
        help="a platform's zip file, or a folder. With --update, leave it out to renew only the marking page",
    )
    grade.add_argument("-o", "--output", type=_path, default=Path("grades.csv"), help="default: %(default)s")
    if_it_exists = grade.add_mutually_exclusive_group()
    if_it_exists.add_argument("--update", action="store_true", help="add to the output, and keep the marks in it")
    if_it_exists.add_argument("--overwrite", action="store_true", help="start the output afresh, and keep a backup")
    for flag, kind, default, meaning in [
        ("--timeout", float, DEFAULT_SECONDS, "seconds for one run of a notebook"),
        ("--memory", float, DEFAULT_GIGABYTES, "gigabytes for each notebook"),
        ("--jobs", int, max(1, min(4, (os.cpu_count() or 1) // 2)), "notebooks at a time"),
    ]:
        grade.add_argument(flag, type=_positive(kind), default=default, help=f"{meaning} (default: %(default)s)")
    grade.set_defaults(run=_grade)

    summary = "enter the totals in Canvas's or Moodle's gradebook, and write each student's feedback"
    fill = subparsers.add_parser("gradebook", help=summary, description=f"E{summary[1:]}.")
    fill.add_argument("grades", type=_path, metavar="GRADES", help="the CSV file, with the marker's points in it")
    fill.add_argument("export", type=_path, metavar="EXPORT", nargs="?", help="leave it out for the feedback alone")
    fill.add_argument("-o", "--output", type=_path, help="the filled gradebook (default: GRADES-upload.csv)")
    fill.add_argument("--feedback", type=_path, metavar="DIR", help="for the pages (default: GRADES-feedback)")
    fill.add_argument("--column", metavar="TITLE", help="the column to fill, or part of its title")
    fill.add_argument("--scale", action="store_true", help="convert the totals to the column's own maximum")
    fill.add_argument("--regrade", action="store_true", help="replace grades that the gradebook has already")
    fill.add_argument(
        "--student", metavar="ID", action="append", default=[], help="only this student, by id or name; can be repeated"
    )
    fill.add_argument("--overwrite", action="store_true", help="replace the output and the pages if they exist")
    fill.set_defaults(run=_gradebook)


def _path(text: str) -> Path:
    return Path(text).expanduser()  # Windows shells leave ~ as it is


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:  # argparse puts this name in its message
        if not 0 < kind(text) < math.inf:
            raise argparse.ArgumentTypeError(f"must be a positive number; got {text}")
        return kind(text)

    return number


def _assignments(args: argparse.Namespace) -> int:
    status, install = 0, repository.install_cell(repository.find(ROOT))
    for assignment in source.read_all(args.own or files.BOOK_ASSIGNMENTS, args.seed, private=bool(args.own)):
        if not _hand_out(assignment, install, args):
            status = 1
    print("Hand out only the notebooks in student/. The folders autograder/ hold the solutions.")
    if warning := repository.colab_warning(ROOT):
        print(f"Warning: {warning}", file=sys.stderr)
    return status


def _hand_out(assignment: source.Assignment, install: str, args: argparse.Namespace) -> bool:
    """Write one assignment's folder, say what became of it, and return whether it is up to date."""
    folder = args.folder / assignment.name
    if handout.holds_namesake(assignment, folder):
        if assignment.private:
            reason = "it holds the book's assignment of that name. Move it, or name another DIR"
        else:
            reason = "it holds your own assignment of that name. Add --from, or name another DIR"
        print(f"Left {folder} as it was, because {reason}.", file=sys.stderr)
        return False
    if edited := handout.write(assignment, folder, install, args.gradescope):
        names = " and ".join(map(str, edited))
        print(f"Left {folder} as it was, to keep your edits to {names}. Move them, and run again.", file=sys.stderr)
        return False
    if args.seed:
        print(f"{folder} has the numbers of your seed.")
    elif assignment.private:
        print(f"{folder} was made with no --seed, so any numbers that you kept from the book are the book's.")
    else:
        print(f"{folder} has the same numbers as the book.")
    if assignment.private:  # its author may have changed the points, and the platform has to be told them
        worth = sum(question.points for question in assignment.questions)
        checked = sum(question.points for question in assignment.questions if question.hidden)
        print(f"  It is worth {worth} point(s), of which the computer gives {checked}.")
    return True


def _copy_assignment(args: argparse.Namespace) -> int:
    copy = files.copy_from_book(args.name, args.folder)
    print(f"Wrote {copy}. Its solutions are public until you change its questions.")
    print(f"To hand it out, give {args.folder} to astrolib assignments with --from.")
    return 0


def _grade(args: argparse.Namespace) -> int:
    from astrobook.course.marking import grade_command

    return grade_command.run(args)


def _gradebook(args: argparse.Namespace) -> int:
    from astrobook.course.marking import gradebook_command

    return gradebook_command.run(args)
