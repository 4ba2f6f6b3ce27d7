"""Copy the fetched files into the site, with an archive of the book's own library."""

import shutil
import zipfile
from pathlib import Path

from sphinx.application import Sphinx

import astrolib
from astrobook.sources import PACKAGE

# The parts of astrobook that run in the browser.
_MACHINERY = (
    "course/checks.py",
    "course/diagnosis.py",
    "explore/_translate/*.*",
    "practice/[a-z]*.py",
    "practice/browser/*.py",
    "_frozen.py",
)
# These packages get an empty __init__.py, because their own imports modules that the browser does without.
_EMPTIED = ("", "course/", "explore/", "practice/")


def write(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and error is None and app.config.astrolib_python_in_page:
        folder = Path(app.outdir, "_static", "python")
        shutil.copytree(app.config.astrolib_python_in_page, folder, dirs_exist_ok=True)
        write_library(folder / "astrolib.zip")


def write_library(path: Path) -> None:
    library = Path(astrolib.__file__).parent
    files = {f"astrolib/{file.relative_to(library).as_posix()}": file.read_bytes() for file in library.rglob("*.py")}
    for file in (file for pattern in _MACHINERY for file in PACKAGE.glob(pattern)):
        files[f"astrobook/{file.relative_to(PACKAGE).as_posix()}"] = file.read_bytes()
    files |= {f"astrobook/{package}__init__.py": b"" for package in _EMPTIED}
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(files):
            # A ZipInfo has a fixed date, so that the same sources give the same archive.
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
