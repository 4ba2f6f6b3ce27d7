"""What a spreadsheet cannot hold of a submission, such as its pictures, kept in a folder beside the grades.

A stored file is named after its content, and is never changed or removed. So every copy and backup of the grades
still finds the work that its marks were given for.
"""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from astrobook.course.marking.columns import ANSWER, STORED_WORK
from astrobook.course.marking.saving import write_whole
from astrobook.course.running.grading import Row
from astrobook.course.running.notebook import fingerprint
from astrobook.course.running.writing import PICTURE_MARK, Writing

MISPLACED = "(Not under the question, but found elsewhere:)"
CUT_SHORT = " (cut short)"

_STORED_NAME = re.compile(r"[0-9a-f]{16}\.json")
_NAME_OF_AN_ATTACHMENT = re.compile(r"^.*: (?=\[(picture \d|a file ))", re.MULTILINE)


@dataclass(frozen=True)
class Work:
    """One submission. If only a row of the grades is left of it, it is not ``whole``, and has no fingerprints."""

    file: str
    writing: Writing
    whole: bool = True
    notebook: str = ""  # a fingerprint of all its cells
    code: str = ""  # and of its code alone
    notes: list[str] = field(default_factory=list)  # the grader's, which tells them from any that were typed later
    replaced: list[str] = field(default_factory=list)  # the fingerprints of the student's earlier notebooks
    marked_before: Writing | None = None  # the answer that the row's earlier marks were given for

    @classmethod
    def of(cls, row: Row) -> "Work":
        return cls(row.file, row.writing, True, row.notebook_fingerprint, row.code_fingerprint, row.notes)

    @classmethod
    def from_cells(cls, text: dict[str, str]) -> "Work":
        """As much of the work as a row of the grades holds."""
        writing = Writing(elsewhere=text.get("other text", ""))
        for column in filter(None, map(ANSWER.fullmatch, text)):
            answer = text[column[0]]
            writing.answers[column["question"]] = "" if answer.startswith(MISPLACED) else answer
        return cls(text["file"], writing, whole=False)

    @property
    def lacks_pictures(self) -> bool:
        texts = [*self.writing.answers.values(), self.writing.elsewhere]
        return not self.whole and any(map(PICTURE_MARK.search, texts))

    def answer_fingerprint(self, question: str) -> str:
        """It changes if the marker would have to read the answer again: with its words, pictures or documents."""
        documents = [content for name, content in self.writing.documents.items() if not name.endswith(".py")]
        return fingerprint([words_of(self.writing, question).split(), self.writing.pictures, documents])

    def store(self, folder: Path) -> str:
        """Write the work into the folder, and return the text by which ``load`` finds it."""
        content = asdict(self)
        path = folder / f"{fingerprint(content)}.json"
        write_whole(path, json.dumps(content).encode())
        return path.as_posix()

    @classmethod
    def load(cls, text: dict[str, str], grades: Path) -> "Work":
        """The work of one row of ``grades``. A browser saves that file anywhere, so two places are searched."""
        stored = PurePosixPath(text.get(STORED_WORK, ""))
        if _STORED_NAME.fullmatch(stored.name):
            for path in _places(stored, grades):
                with suppress(OSError, ValueError):
                    content = json.loads(path.read_bytes())
                    if fingerprint(content) == stored.stem:
                        return cls._from_json(content)
        return cls.from_cells(text)

    @classmethod
    def _from_json(cls, content: dict) -> "Work":
        for name in ("writing", "marked_before"):
            content[name] = content[name] and Writing(**content[name])
        return cls(**content)


def folder_for(grades: Path) -> Path:
    return grades.with_name(f"{grades.stem.removesuffix('-marked')}-answers")


def _places(stored: PurePosixPath, grades: Path) -> list[Path]:
    """Beside the grades, where a spreadsheet may have garbled the folder's name, and where the work was written."""
    return [*grades.parent.glob(f"*-answers/{stored.name}"), Path(stored)]


def words_of(writing: Writing, question: str) -> str:
    """What the marker reads for a question. The names of attached files are left out, as each upload has a new one."""
    return writing.answers.get(question) or _NAME_OF_AN_ATTACHMENT.sub("", writing.elsewhere)
