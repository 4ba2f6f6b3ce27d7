"""Write and read ``autograder.zip``: otter's test files, and what else the grader must know of an assignment."""

import io
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

from astrobook.course.authoring import labels, source
from astrobook.course.authoring.files import BOOK_ASSIGNMENTS
from astrobook.sources import BuildError

_SYLLABUS = "assignment.json"


@dataclass(frozen=True)
class Autograder:
    """The contents of one archive. The dictionaries are by question, such as ``q1``."""

    path: Path
    name: str
    edition: str
    checked: dict[str, int]  # points
    written: dict[str, int]
    tests: dict[str, str]
    texts: dict
    private: bool = False  # it was made from an instructor's own folder

    @classmethod
    def read(cls, given: Path) -> "Autograder":
        """Open the archive, or the one in an assignment's folder."""
        places = (given, given / "autograder.zip", given / "autograder" / "autograder.zip")
        if not (path := next((place.resolve() for place in places if place.is_file()), None)):
            raise FileNotFoundError(
                f"There is no autograder at {given}. Give one assignment's folder, DIR/NAME, as "
                "'astrolib assignments DIR' wrote it, or its autograder.zip."
            )
        try:
            with zipfile.ZipFile(path) as archive:
                syllabus = json.loads(archive.read(_SYLLABUS))
                tests = {name: archive.read(f"tests/{name}.py").decode() for name in syllabus["checked"]}
            facts = [syllabus[key] for key in ("name", "edition", "checked", "written")]
        except (zipfile.BadZipFile, KeyError, ValueError):
            raise BuildError(f"{path} is not an autograder that 'astrolib assignments' wrote.") from None
        texts, private = syllabus.get("texts", {}), syllabus.get("private", False)
        return cls(path, *facts, tests, texts, private)  # type: ignore[call-arg, arg-type]

    @property
    def label(self) -> str:
        return labels.label(self.name, self.private)

    @property
    def code_worth(self) -> int:
        return sum(self.checked.values())

    def prose(self) -> dict:
        """The notebook's text as ``given``, and each written question's ``prompt``, ``model`` and ``rubric``.

        An archive of version 1.0 has none of these, so they are taken from the book's assignment of that name.
        """
        sources = {path.stem: path for path in BOOK_ASSIGNMENTS.glob("*.md")}
        if self.texts or self.name not in sources:
            return self.texts or {"given": ""}
        return _texts(source.read_file(sources[self.name]))


def members(assignment: source.Assignment) -> dict[str, str]:
    """The files of the archive, which ``otter run`` takes too."""
    checked = [question for question in assignment.questions if question.hidden]
    syllabus: dict[str, object] = {
        "name": assignment.name,
        "edition": assignment.edition,
        "checked": {question.name: question.points for question in checked},
        "written": {question.name: question.points for question in assignment.questions if question.rubric},
        "texts": _texts(assignment),
    }
    if assignment.private:
        syllabus["private"] = True
    files = {f"tests/{question.name}.py": question.test_file(with_hidden=True) for question in checked}
    return files | {"otter_config.json": json.dumps({"lang": "python"}), _SYLLABUS: json.dumps(syllabus, indent=1)}


def zipped(files: dict[str, str]) -> bytes:
    """An archive with no dates, so that reruns are identical."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = (0o100755 if text.startswith("#!") else 0o100644) << 16
            archive.writestr(member, text)
    return buffer.getvalue()


def _texts(assignment: source.Assignment) -> dict:
    given = "\n".join(cell["source"] for cell in assignment.student_cells if cell["cell_type"] == "markdown")
    # A notebook that was handed out before a question was reworded still has the old lines. They are not the student's.
    given += "\n" + assignment.earlier_wording
    return {"given": given} | {
        question.name: {"prompt": question.prompt, "model": question.model, "rubric": question.rubric}
        for question in assignment.questions
        if question.rubric
    }
