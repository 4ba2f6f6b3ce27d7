"""The subcommand ``astrolib kit``. Importing this needs nothing beyond the bare library."""

import argparse
import tempfile
from pathlib import Path

from astrobook import sources
from astrobook.kit.saving import save


def add_command(commands: argparse._SubParsersAction) -> None:
    summary = "write the slides, figures and quizzes for teaching"
    command = commands.add_parser("kit", help=summary, description=f"{summary.capitalize()}.")
    detail = "files that you have edited there are kept"
    command.add_argument("folder", metavar="DIR", type=lambda text: Path(text).expanduser(), help=detail)
    secret = "a secret phrase, from which to make an exam too, in several versions with their keys"
    command.add_argument("--seed", metavar="PHRASE", help=secret)
    command.set_defaults(run=_kit)


def _kit(args: argparse.Namespace) -> int:
    from astrobook.kit.contents import public_files
    from astrobook.kit.exam.files import exam_files
    from astrobook.publish.build import fetch_trace, run_pages

    root = sources.ROOT
    exam = {} if args.seed is None else exam_files(args.seed)
    args.folder.mkdir(parents=True, exist_ok=True)  # so that a bad path fails before the pages are run
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        settings = run_pages(root, Path(scratch), fetch_trace(root))
        files = public_files(root, Path(str(settings["nb_execution_cache_path"])))
    for path in save(files | exam, args.folder):
        print(f"Kept {path}, which differs from the book's. For a fresh copy, rename it and run this again.")
    folders = sorted({name.partition("/")[0] for name in files})
    print(f"The kit is in {args.folder}, in the folders {', '.join(folders)}.")
    if exam:
        exam_folder = args.folder / next(iter(exam)).partition("/")[0]
        print(f"The exam's papers and keys are in {exam_folder}. Open them in a browser to print them.")
        print("Leave that folder out if you share the kit with students.")
    else:
        print('For an exam too, with its keys, run this again with --seed "a secret phrase".')
    return 0
