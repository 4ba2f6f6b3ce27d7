"""Each student's page of feedback. It is made from their own row and work, which hold no solution or rubric."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePosixPath

from astrobook.course.marking import columns
from astrobook.course.marking.layouts import TEMPLATES
from astrobook.course.marking.marks import Marks
from astrobook.course.marking.names import words_in
from astrobook.course.marking.rendering import Renderer
from astrobook.course.running.students import platform_part
from astrobook.course.running.writing import ELSEWHERE

_NOTE = re.compile(r"(?P<question>q\d+)(?:, (?P<check>[^:(]+?)(?: \(-(?P<lost>\d+)\))?)?: (?P<text>.*)")
_MAX_NAME_BYTES = 150  # file systems allow 255


@dataclass(frozen=True)
class Feedback:
    """What one student is told."""

    marks: Marks
    withheld: bool = False  # the gradebook holds something other than this row's total
    in_gradebook: str = ""  # the total on the gradebook's own scale, if that is another

    def page(self, renderer: Renderer) -> bytes:
        return _sealed(self._render(renderer, for_notebook=False).encode(errors="backslashreplace"))

    def upload(self, renderer: Renderer) -> tuple[str, bytes] | None:
        """The name by which Moodle or Canvas hands a file to the student who uploaded the notebook, and that file."""
        part = platform_part(self.marks.work.file)
        if not part:
            return None
        if "serial" not in part.groupdict():
            return f"student_{part['id']}_assignsubmission_file_feedback.html", self.page(renderer)
        if part["serial"]:
            # Canvas shows a returned file under the name of the notebook that it answers, so it has to be one.
            return f"student_{part['id']}_{part['serial']}_feedback.ipynb", self._notebook(renderer)
        return None

    def _notebook(self, renderer: Renderer) -> bytes:
        import nbformat.v4 as nb

        output = nb.new_output("display_data", {"text/html": self._render(renderer, for_notebook=True)})
        notebook = nb.new_notebook(cells=[nb.new_code_cell("# Your feedback", outputs=[output])])
        return nb.writes(notebook).encode(errors="backslashreplace")

    def _render(self, renderer: Renderer, for_notebook: bool) -> str:
        writing = self.marks.work.writing
        answers = {}
        for part in self.marks.written:
            if cells := writing.markdown(part.name) or writing.markdown(ELSEWHERE):
                answers[part.name] = renderer.render(cells, writing.pictures, for_notebook=for_notebook)
        text = self.marks.text
        notes = _notes_by_question(text.get("notes", ""))
        return TEMPLATES.get_template("feedback-body.html" if for_notebook else "feedback.html").render(
            feedback=self,
            marks=self.marks,
            file=PurePosixPath(self.marks.work.file).name,
            reason=text.get(columns.REASON, "").strip(),
            # In older grades, the points from the checks are only inferred.
            set_by_marker=self.marks.code_set_by_hand and bool(text.get(columns.FROM_CHECKS)),
            notes=notes,
            skipped=any(note.startswith("Skipped") for _, note in notes[""]),
            answers=answers,
        )


def _notes_by_question(cell: str) -> dict[str, list[tuple[str, str]]]:
    """A label and a sentence for each note. Those about the whole notebook are under the empty name."""
    notes = defaultdict(list)
    for line in filter(None, cell.splitlines()):
        if note := _NOTE.fullmatch(line):
            label = (note["check"] or "") + (f" (−{note['lost']})" if note["lost"] else "")
            notes[note["question"]].append((_sentence(label), note["text"] if label else _sentence(note["text"])))
        else:
            notes[""].append(("", line))
    return notes


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def file_names(rows: list[Marks]) -> dict[Marks, str]:
    """A name for each row's page that is safe on any system, and unlike the others in any case."""
    names: dict[Marks, str] = {}
    for row in rows:
        stem = "-".join(words_in(f"{row.student} {row.id}".lower()))
        stem = stem.encode()[-_MAX_NAME_BYTES:].decode(errors="ignore")
        choices = [f"{stem}-feedback.html", *(f"{stem}-feedback-{k}.html" for k in range(2, len(rows) + 1))]
        names[row] = next(name for name in choices if name not in names.values())
    return names


def _sealed(page: bytes) -> bytes:
    """The page with a hash of itself, which shows later whether anyone has typed into it."""
    return page + f"\n<!-- {hashlib.sha256(page).hexdigest()} -->".encode()


def is_as_written(page: bytes) -> bool:
    return _sealed(page.rpartition(b"\n")[0]) == page
