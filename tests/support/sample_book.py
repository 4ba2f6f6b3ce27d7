"""A small book with the real configuration, for testing the machinery without running the chapters."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
HEADER = "---\njupytext:\n  text_representation: {format_name: myst}\nkernelspec: {name: python3}\n---\n\n"


def cell(code, tags=""):
    return f"\n```{{code-cell}} ipython3\n:tags: [{tags}]\n{code}\n```\n"


def write_book(root, *chapters, welcome="# Welcome\n"):
    """Write a book whose pages are index, then the numbered chapters ch1, ch2, ..."""
    (root / "book").mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "_config.yml", root)
    (root / "book" / "index.md").write_text(welcome, encoding="utf-8")
    toc = "format: jb-book\nroot: book/index\nparts:\n"
    for number, text in enumerate(chapters, 1):
        (root / "book" / f"ch{number}.md").write_text(HEADER + text, encoding="utf-8")
        toc += f"  - {{caption: Part {number}, numbered: 1, chapters: [file: book/ch{number}]}}\n"
    (root / "_toc.yml").write_text(toc, encoding="utf-8")
    return root


def build(root, destination, **variables):
    """Run ``astrolib book`` on the book in ``root``, in a process of its own, since Sphinx keeps global state."""
    script = (
        "import sys, pathlib, astrobook.sources as sources, astrobook.cli as cli;"
        "sources.ROOT = pathlib.Path(sys.argv[1]); sys.exit(cli.main(['book', sys.argv[2]]))"
    )
    return _python("-c", script, root, destination, **variables)


def jupyter_book_build(root, *options, **variables):
    return _python("-c", "from jupyter_book.cli.main import main; main()", "build", root, *options, **variables)


def _python(*arguments, **variables):
    command, environment = [sys.executable, "-X", "utf8", *arguments], os.environ | variables
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
