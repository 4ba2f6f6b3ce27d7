"""``astrolib gradebook``: from the record of marks to a file for the platform, and each student's feedback."""

import argparse
import io
import zipfile
from pathlib import Path

from astrobook.course.marking import columns, feedback, roster
from astrobook.course.marking.exports import MOODLE, Export, read_export
from astrobook.course.marking.feedback import Feedback
from astrobook.course.marking.gradebook import UNMARKED, Gradebook
from astrobook.course.marking.marks import Marks
from astrobook.course.marking.names import name_words
from astrobook.course.marking.record import Record
from astrobook.course.marking.rendering import Renderer
from astrobook.course.marking.saving import back_up, refuse_to_replace, write_whole
from astrobook.course.marking.tables import as_csv
from astrobook.course.marking.terminal import print_list
from astrobook.course.marking.work import folder_for
from astrobook.sources import BuildError


def run(args: argparse.Namespace) -> int:
    record = Record.read(args.grades)
    if not record.students:
        raise BuildError(f"{args.grades} has no students in it.")
    export = _read_export(args, record) if args.export else None
    rows = _chosen(record.students, args.student, export)

    output = args.output or args.grades.with_name(f"{args.grades.stem}-upload.csv")
    folder = args.feedback or args.grades.with_name(f"{args.grades.stem}-feedback")
    names = feedback.file_names(record.students)
    pages = {row: folder / names[row] for row in rows}
    archive = folder.resolve().with_name(f"{folder.resolve().name}.zip")
    if export and output.resolve() == args.grades.resolve():
        raise BuildError(f"--output must not be the grades themselves; got {output}.")
    if not args.overwrite:
        refuse_to_replace([output] if export else [], "Name another file with --output, or pass --overwrite.")
        refuse_to_replace([*pages.values(), archive], "Name another folder with --feedback, or pass --overwrite.")

    _warn_of_the_record(record, rows)
    book = _fill(export, rows, args) if export else None
    if not book:
        print_list(UNMARKED, [str(row) for row in rows if row.total is None])

    with Renderer() as renderer:
        _write_pages(pages, book, renderer)
        uploads = _uploads(rows, book, renderer)
    _write_archive(archive, uploads)
    print(f"Wrote {len(pages)} feedback page(s) into {folder}.")
    if uploads:
        print(f"Wrote {folder}.zip, with the feedback of {len(uploads)} student(s), to upload.")
    if book:
        _write_gradebook(output, book)
    if book and book.export.platform == MOODLE and uploads:
        print(f"Upload {output} first, and the feedback afterwards. In the other order, Moodle skips the grades.")
    return 0


def _read_export(args: argparse.Namespace, record: Record) -> Export:
    assignments = sorted({row.text.get("assignment", "").strip() for row in record.students} - {""})
    if len(assignments) > 1:
        raise BuildError(f"{args.grades} must have the grades of one assignment; got {' and '.join(assignments)}.")
    export = read_export(args.export, args.column, "".join(assignments))
    worth = record.students[0].worth
    if export.worth not in (None, worth) and not args.scale:
        raise BuildError(
            f"The totals are out of {worth}, but {export.title!r} in {args.export} is out of {export.worth:g}. "
            "Change that on the platform and export again, or pass --scale."
        )
    return export


def _chosen(rows: list[Marks], wanted: list[str], export: Export | None) -> list[Marks]:
    """The rows of the students whom ``--student`` names, or all the rows if it names nobody."""

    def student_of(row: Marks) -> object:
        found = roster.candidates(row, export.entries) if export else []
        return found[0] if len(found) == 1 else row.id or row

    def names_of(row: Marks) -> set[tuple[str, ...]]:
        found = roster.candidates(row, export.entries) if export else []
        in_export = [name for entry in found for name in (entry.id, entry.name, *entry.logins)]
        return {name_words(name) for name in (row.id, row.student, *in_export) if name}

    students = set()
    for name in wanted:
        called = [row for row in rows if name_words(name) in names_of(row)]
        if len({student_of(row) for row in called}) != 1:
            found = " and ".join(map(str, called)) or "nobody"
            raise BuildError(f"--student must be the id or name of one student in the grades; got {name!r}: {found}.")
        students.add(student_of(called[0]))
    return [row for row in rows if not wanted or student_of(row) in students]


def _warn_of_the_record(record: Record, rows: list[Marks]) -> None:
    print_list(
        "The totals of these students may be too low, because their notebooks were made with another seed. Before you "
        "upload, grade them with that seed's autograder and --update",
        [str(row) for row in rows if row.text.get("status") == "other numbers"],
    )
    print_list(
        f"These columns do not count in the totals. To add or take off points, use a column '{columns.ADJUSTMENT}'",
        record.added_columns,
    )
    print_list(
        f"The pictures of these students were not found, so their feedback lacks them. Put the folder "
        f"{folder_for(record.path).name} beside the grades, or grade their work again with --update",
        [str(row) for row in rows if row.work.lacks_pictures],
    )


def _fill(export: Export, rows: list[Marks], args: argparse.Namespace) -> Gradebook:
    book = Gradebook(export, args.regrade)
    book.fill(rows, whole_class=not args.student)
    for heading, students in book.notices.items():
        print_list(heading, students)
    if not book.entered:
        raise BuildError("No grade could be entered, so nothing was written.")
    print_list(
        "The gradebook will not hold the totals of these students, so their feedback is held back",
        [str(row) for row in rows if row in book.overruled],
    )
    return book


def _feedback_for(row: Marks, book: Gradebook | None) -> Feedback:
    if book and row in book.entered and book.export.worth not in (None, row.worth):
        return Feedback(row, in_gradebook=f"{book.scaled(row):g} of {book.export.worth:g}")
    return Feedback(row, withheld=bool(book and row in book.overruled))


def _write_pages(pages: dict[Marks, Path], book: Gradebook | None, renderer: Renderer) -> None:
    backups = []
    for row, path in pages.items():
        if path.exists() and not feedback.is_as_written(path.read_bytes()):
            folder = path.resolve().parent
            backups.append(str(back_up(path, folder.with_name(f"{folder.name}-backup"))))
        write_whole(path, _feedback_for(row, book).page(renderer))
    print_list("Some feedback pages may have been edited, and were kept as", backups)


def _uploads(rows: list[Marks], book: Gradebook | None, renderer: Renderer) -> dict[str, bytes]:
    """The platform returns each file to whoever uploaded the notebook. So a row copied for a partner gets none."""
    if book:
        ready = [row for row in rows if row in book.entered and book.entered[row].id == row.id_in_file]
    else:
        totals = {row: {other.total for other in rows if other.id == row.id} for row in rows}
        ready = [row for row in rows if row.id == row.id_in_file and row.total is not None and len(totals[row]) == 1]
    return dict(filter(None, (_feedback_for(row, book).upload(renderer) for row in ready)))


def _write_archive(path: Path, files: dict[str, bytes]) -> None:
    """The old archive goes even if there is no new one, since it may contradict the gradebook."""
    if path.exists() and not _is_our_archive(path):
        print(f"{path} was not as this command writes it, and was kept as {back_up(path)}.")
    if not files:
        path.unlink(missing_ok=True)
        return
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    write_whole(path, buffer.getvalue())


def _is_our_archive(path: Path) -> bool:
    """Our files have no dates, and any program that adds or changes one gives it a date."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return all(member.date_time == zipfile.ZipInfo().date_time for member in archive.infolist())


def _write_gradebook(path: Path, book: Gradebook) -> None:
    export = book.export
    content = as_csv(export.rows)
    if path.exists() and path.read_bytes() != content:
        print(f"The earlier {path} was kept as {back_up(path)}.")
    write_whole(path, content)
    count = len(set(book.entered.values()))
    print(f"Wrote {path} for {export.platform}, with {count} of {len(export.entries)} grades in {export.title!r}.")
