"""An autograder for Gradescope: otter's installer, a copy of this library, and our own grader to run the notebook."""

import importlib.metadata
import json
import re
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import astrolib
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.running import DEFAULT_GIGABYTES, DEFAULT_SECONDS, archives, limits, students
from astrobook.course.running.grading import Grader
from astrobook.sources import PACKAGE

# These can change a mark, so they are held at the versions that the instructor has.
_PINNED = ("ipython", "numba", "numpy", "scipy", "sympy", "matplotlib")
# For all the notebooks of a submission. By default Gradescope gives up after 600 s, and then shows no marks at all.
_SECONDS_IN_ALL = 540
_RUN = '''"""Grade the submission as `astrolib grade` would."""

import sys
from pathlib import Path

source = Path(__file__).resolve().parent
sys.path.insert(0, str(source / "files"))

from astrobook.course.gradescope import grade

grade(source.parent)
'''


@cache
def installation() -> dict[str, str]:
    """What an autograder needs beyond its checks. Otter puts ``files`` on the path too, so ``otter run`` also works."""
    from otter.generate import main as generate

    needs = [line for line in importlib.metadata.requires("astrolib") or [] if ";" not in line]
    needs = [line for line in needs if re.split(r"[^\w.-]", line)[0] not in _PINNED]
    needs += ["psutil", *(f"{name}=={importlib.metadata.version(name)}" for name in _PINNED)]
    with tempfile.TemporaryDirectory() as folder:
        requirements, archive = Path(folder, "requirements.txt"), Path(folder, "autograder.zip")
        requirements.write_text("\n".join(needs))
        generate(
            tests_dir=folder,
            output_path=str(archive),
            no_config=True,
            no_environment=True,
            requirements=str(requirements),
            python_version="{}.{}".format(*sys.version_info),
        )
        with zipfile.ZipFile(archive) as generated:
            files = {name: generated.read(name).decode() for name in generated.namelist()}
    for package in (Path(astrolib.__file__).parent, PACKAGE):
        for path in sorted(package.rglob("*.py")):
            files[f"files/{path.relative_to(package.parent).as_posix()}"] = path.read_text(encoding="utf-8")
    return files | {"run_otter.py": _RUN}


def grade(root: Path) -> None:
    """Grade ``root/submission`` with the autograder unpacked in ``root/source``, into ``root/results/results.json``."""
    with ExitStack() as stack:
        archive = Path(stack.enter_context(tempfile.TemporaryDirectory()), "autograder.zip")
        with zipfile.ZipFile(archive, "w") as packed:
            for path in [root / "source" / "assignment.json", *root.glob("source/tests/*.py")]:
                packed.write(path, path.relative_to(root / "source"))
        autograder = Autograder.read(archive)
        files = archives.list_files(root / "submission", stack)
        notebooks = [file for student in students.by_student(files)[0] for file in student.notebooks]
        student = students.Student("", notebooks=notebooks, others=[file for file in files if file not in notebooks])
        deadline = limits.now() + _SECONDS_IN_ALL
        row = Grader(autograder, DEFAULT_SECONDS, DEFAULT_GIGABYTES, deadline).grade(student)

    # A student can submit again and again, so only the public checks answer before the marks are published.
    general = [note for note in row.notes if not re.match(r"q\d+,", note)]
    hints = [f"{question}: {hint}" for question, hint in row.hints.items() if hint]
    tests: list[dict[str, Any]] = [
        {
            "name": f"Question {question[1:]}",
            "score": row.scores.get(question, 0),
            "max_score": worth,
            "output": "\n".join(note for note in row.notes if note.startswith(f"{question},")),
            "visibility": "after_published",
        }
        for question, worth in autograder.checked.items()
    ]
    results = {
        "output": "\n".join([f"Status: {row.status}", *general, *hints]),
        "output_format": "text",
        "tests": tests,
    }
    (root / "results").mkdir(exist_ok=True)
    (root / "results" / "results.json").write_text(json.dumps(results, indent=1))
