"""What ``astrolib grade`` and ``astrolib gradebook`` do, and what they tell the instructor."""

import argparse
import csv
import sys
from collections import Counter
from contextlib import ExitStack, closing

from tqdm import tqdm

from astrobook.course.authoring.autograder import Autograder, zipped
from astrobook.course.marking import marks, pages
from astrobook.course.marking.gradebook import read_gradebook
from astrobook.course.marking.tables import refuse_to_replace
from astrobook.course.running import archives, students
from astrobook.course.running.grading import Grader
from astrobook.sources import BuildError


def grade(args: argparse.Namespace) -> int:
    grader = Grader(Autograder.read(args.assignment), args.timeout, args.memory)
    output, page = args.output, args.output.with_name(f"{args.output.stem}-marking.html")
    with ExitStack() as stack:
        ours = {output.resolve(), page.resolve(), grader.autograder.path}
        files = archives.list_files(args.submissions, stack, skip=ours)
        everyone, strays = students.by_student(files)
        if not any(student.notebooks for student in everyone):
            raise FileNotFoundError(f"There are no .ipynb files or other notebooks in {args.submissions}.")
        refuse_to_replace([output], args.overwrite)
        refuse_to_replace([page], args.overwrite or pages.is_marking_page(page))
        output.parent.mkdir(parents=True, exist_ok=True)
        # The byte-order mark tells Excel that the file is UTF-8.
        sheet = stack.enter_context(output.open("w", encoding="utf-8-sig", errors="backslashreplace", newline=""))
        writer = csv.writer(sheet, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(marks.header(grader.autograder))
        rows = []
        try:
            with closing(grader.grade_all(everyone, args.jobs)) as graded:
                for row in tqdm(graded, desc="Grading", total=len(everyone), unit="student"):
                    writer.writerow(marks.cells(grader.autograder, row))
                    sheet.flush()
                    rows.append(row)
        except KeyboardInterrupt:
            print(f"Interrupted. {output} has only the rows that were finished.", file=sys.stderr)
            return 130
    page.write_text(pages.marking_page(grader, rows, strays, output), encoding="utf-8", errors="backslashreplace")

    statuses = Counter(row.status for row in rows)
    print(f"Wrote {output}: " + ", ".join(f"{count} {status}" for status, count in statuses.most_common()) + ".")
    _list("Not notebooks, and not graded", [file.name for file in strays + [f for s in everyone for f in s.others]], 10)
    _list("Of several attempts, these were counted", [row.file for row in rows if len(row.student.notebooks) > 1])
    _list("These need a look", [f"{row.student.name}: {doubt}" for row in rows for doubt in row.doubts])
    if statuses["crashed"] and not any(row.scores for row in rows):
        cause = next(row.notes[0] for row in rows if row.status == "crashed")
        raise BuildError(f"Every notebook that was run failed, so the fault may be this machine's. {cause}")
    print(f"Mark the written answers at {page.resolve().as_uri()}")
    return 0


def gradebook(args: argparse.Namespace) -> int:
    rows = marks.read_marks(args.grades)
    if not rows:
        raise BuildError(f"{args.grades} has no students in it.")
    folder = args.feedback or args.grades.with_name(f"{args.grades.stem}-feedback")
    feedback = pages.feedback_pages(rows)
    texts = {folder / name: page.encode() for name, (_, page) in feedback.items()}
    if upload := pages.for_upload(feedback):
        texts[folder.resolve().with_name(f"{folder.resolve().name}.zip")] = zipped(upload)
    output = args.output or args.grades.with_name(f"{args.grades.stem}-upload.csv")

    book = read_gradebook(args.export, args.column, rows[0].worth) if args.export else None
    if book:
        title = book.rows[0][book.column]
        if book.worth not in (None, rows[0].worth) and not args.scale:
            raise BuildError(
                f"The totals are out of {rows[0].worth}, but {title!r} in {args.export} is out of {book.worth:g}. "
                "Change that on the platform and export again, or pass --scale."
            )
        if output.resolve() == args.grades.resolve():
            raise BuildError(f"--output must not be the grades themselves; got {output}.")
        refuse_to_replace([output], args.overwrite)
        book.fill(rows, args.regrade)
        for reason, names in book.unfilled.items():
            _list(reason, names)
        if not book.filled:
            raise BuildError("No grade could be entered, so nothing was written.")
    refuse_to_replace(texts, args.overwrite, "folder with --feedback")

    folder.mkdir(parents=True, exist_ok=True)
    for path, content in texts.items():
        path.write_bytes(content)
    print(
        f"Wrote {len(feedback)} feedback page(s) into {folder}"
        + (f", and as {folder}.zip to upload." if upload else ".")
    )
    if book:
        output.parent.mkdir(parents=True, exist_ok=True)
        book.write(output)
        print(f"Wrote {output} for {book.platform}, with {book.filled} of {len(book.entries)} grades in {title!r}.")
    return 0


def _list(heading: str, items: list[str], most: int | None = None) -> None:
    if items:
        # A file's name must not be able to send commands to the terminal.
        lines = ["".join(letter if letter.isprintable() else "?" for letter in item) for item in items[:most]]
        lines += [f"and {len(items) - len(lines)} more, on the marking page"] * (len(items) > len(lines))
        print(f"{heading}:", *lines, sep="\n  ")
