"""The ``astrolib`` command."""

import argparse
import importlib.metadata
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from astrobook import course
from astrobook._quick_start import collect_garbage_less_often, import_jsonschema
from astrobook.kit.command import add_command as add_kit_command
from astrobook.publish.serve import DEFAULT_PORT, serve
from astrobook.sources import ROOT, BuildError

_WRONG_JUPYTER_BOOK = """This book needs Jupyter Book 1, which is built on Sphinx; got version {}.
To leave that as it is, give the book an environment of its own. In a clone of the repository, run make book, or

  python -m venv .venv
  source .venv/bin/activate        # on Windows: .venv\\Scripts\\activate
  python -m pip install ".[book]"
"""


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="astrolib", description="Build the textbook, and the material for teaching it."
    )
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, run, metavar, summary, detail in [
        ("book", _book, "DIR", "run every page and write the HTML", "a new or empty folder, or an earlier build"),
        ("pdf", _pdf, "FILE", "run every page and typeset the book (needs xelatex)", "the PDF to create"),
        ("notebooks", _notebooks, "DIR", "write the chapters and assignments as .ipynb", "files in it are kept"),
    ]:
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        command.add_argument("destination", metavar=metavar, type=lambda text: Path(text).expanduser(), help=detail)
        command.set_defaults(run=run)
    _add_serve(commands)
    course.add_commands(commands)
    add_kit_command(commands)
    args = parser.parse_args(argv)

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # Windows code pages have no Γ
    if args.command in ("book", "pdf") and not (found := _version("jupyter-book") or "1.").startswith("1."):
        print(f"astrolib {args.command}: {_WRONG_JUPYTER_BOOK.format(found)}", file=sys.stderr)
        return 1
    if args.command != "serve" and (missing := _missing_packages()):
        quoted = " ".join(f'"{requirement}"' for requirement in missing)
        print(
            f"astrolib {args.command} needs the packages of the 'book' extra. Install them with\n\n"
            f"  python -m pip install {quoted}\n\n"
            'or, in a clone of the repository, with\n\n  python -m pip install ".[book]"',
            file=sys.stderr,
        )
        return 1

    if args.command != "serve":
        collect_garbage_less_often()
        import_jsonschema()
    try:
        return args.run(args)
    except (BuildError, OSError) as error:
        print(f"astrolib {args.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _add_serve(commands: argparse._SubParsersAction) -> None:
    summary = "serve a built book on this computer, so that its Run buttons work"
    command = commands.add_parser("serve", help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    command.add_argument("site", metavar="DIR", type=lambda text: Path(text).expanduser(), help="the built book")
    command.add_argument("--port", type=int, default=DEFAULT_PORT, help=f"{DEFAULT_PORT} by default; 0 for any")
    command.set_defaults(run=_serve)


def _missing_packages() -> list[str]:
    """The requirements of the ``book`` extra that are not installed."""
    missing = []
    for line in importlib.metadata.requires("astrolib") or []:
        requirement, _, marker = line.partition(";")
        name = re.split(r"[^\w.-]", requirement)[0]
        if re.fullmatch(r" *extra == ['\"]book['\"]", marker) and not _version(name):
            missing.append(requirement.strip())
    return missing


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return ""


def _book(args: argparse.Namespace) -> int:
    from astrobook.publish.build import build_html

    print(f"The book is ready. Open {build_html(args.destination.resolve()).as_uri()}")
    return 0


def _serve(args: argparse.Namespace) -> int:
    serve(args.site, args.port)
    return 0


def _pdf(args: argparse.Namespace) -> int:
    from astrobook.publish.build import build_pdf

    print(f"Wrote {build_pdf(args.destination)}")
    return 0


def _notebooks(args: argparse.Namespace) -> int:
    from astrobook.publish.notebooks import assignment_notebooks, page_notebooks, save

    assignments = {f"assignments/{name}": notebook for name, notebook in assignment_notebooks(ROOT).items()}
    notebooks = {args.destination / f"{name}.ipynb": nb for name, nb in (page_notebooks(ROOT) | assignments).items()}
    for path, notebook in notebooks.items():
        if not save(notebook, path):
            print(f"Kept {path}, which differs from the book's. For a fresh copy, rename it and run this again.")
    print(f'{len(notebooks)} notebooks are in {args.destination}. Open them with: jupyter lab "{args.destination}"')
    return 0
