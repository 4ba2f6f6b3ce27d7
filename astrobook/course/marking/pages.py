"""The marker's page, and each student's page of feedback. Both are single files that need no network."""

import hashlib
import importlib.metadata
import json
import re
import secrets
from collections import defaultdict
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import jinja2
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from astrobook.course.marking import marks as sheet
from astrobook.course.marking.marks import Marks
from astrobook.course.running.archives import File
from astrobook.course.running.students import platform_part

if TYPE_CHECKING:
    from astrobook.course.running.grading import Grader, Row

_NOTE = re.compile(r"(?P<question>q\d+)(?:, (?P<check>[^:(]+?)(?: \(-(?P<lost>\d+)\))?)?: (?P<text>.*)")


def _markdown(text: str) -> Markup:
    """The instructor's text as HTML, with its formulas left for MathJax."""
    parser = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, renderer=lambda tex, _: _escaped(tex))
    return Markup(parser.render(text))


def _escaped(tex: str) -> str:
    return str(Markup.escape(f"${tex}$"))


_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True)
_TEMPLATES.filters["markdown"] = _markdown


def marking_page(grader: "Grader", rows: list["Row"], strays: list[File], grades: Path) -> str:
    """Every written answer beside the rubric, with a button that saves ``grades`` with the marker's points in it."""
    autograder = grader.autograder
    files = importlib.metadata.files("sphinx-mathjax-offline") or []
    # The browser files what was typed under these, so it outlasts a regrading but never moves to another answer.
    identities = (
        [autograder.name, row.student.name, row.file, row.writing.answers, row.writing.pictures] for row in rows
    )
    return _TEMPLATES.get_template("marking.html").render(
        name=autograder.name,
        written=autograder.written,
        code_worth=autograder.code_worth,
        prose=grader.prose,
        rows=rows,
        strays=strays,
        table=[sheet.header(autograder), *(sheet.cells(autograder, row) for row in rows)],
        keys=[hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16] for identity in identities],
        saved_as=f"{grades.stem}-marked.csv",
        mathjax=next((file.read_text("utf-8") for file in files if file.name == "tex-svg.js"), ""),
        nonce=secrets.token_hex(16),
    )


def is_marking_page(path: Path) -> bool:
    """Such a page holds nothing of the marker's, so it may be replaced."""
    return path.is_file() and b'<script type="application/json" id="grades">' in path.read_bytes()


def feedback_page(marks: Marks) -> str:
    """It is made from the student's own row alone, which holds no solution, model answer or rubric."""
    notes = defaultdict(list)
    for line in filter(None, marks.text.get("notes", "").splitlines()):
        if note := _NOTE.fullmatch(line):
            label = (note["check"] or "") + (f" (−{note['lost']})" if note["lost"] else "")
            notes[note["question"]].append((_sentence(label), note["text"] if label else _sentence(note["text"])))
        else:
            notes[""].append(("", line))
    skipped = any(line.startswith("Skipped") for _, line in notes[""])
    file = PurePosixPath(marks.text["file"]).name
    answers = {part.name: marks.text.get(f"{part.name} answer", "") for part in marks.written}
    for question, text in answers.items():  # less what was addressed to the marker
        answers[question] = text.removeprefix(sheet.MISPLACED).replace(", on the marking page]", "]").strip()
    template = _TEMPLATES.get_template("feedback.html")
    return template.render(marks=marks, notes=notes, answers=answers, skipped=skipped, file=file)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def feedback_pages(marks: list[Marks]) -> dict[str, tuple[Marks, str]]:
    """Each row and its page, under a file name that is safe on any system and unlike the others in any case."""
    pages: dict[str, tuple[Marks, str]] = {}
    for row in marks:
        stem = (
            re.sub(r"[\W_]+", "-", f"{row.student} {row.id}".lower()).strip("-").encode()[-100:].decode(errors="ignore")
        )
        names = (f"{stem}-feedback{f'-{k}' if k > 1 else ''}.html" for k in range(1, len(marks) + 1))
        pages[next(name for name in names if name not in pages)] = row, feedback_page(row)
    return pages


def for_upload(pages: dict[str, tuple[Marks, str]]) -> dict[str, str]:
    """The finished pages under the names by which Moodle or Canvas hands each to its student."""
    files = {}
    for row, page in pages.values():
        # A row that the marker has copied for someone else must not go to the file's owner.
        if not (part := platform_part(row.text["file"])) or part["id"] != row.id or row.total is None:
            continue
        if "serial" not in part.groupdict():
            files[f"student_{row.id}_assignsubmission_file_feedback.html"] = page
        elif part["serial"]:
            # Canvas shows a returned file under the name of the notebook that it answers, so it has to be one.
            files[f"student_{row.id}_{part['serial']}_feedback.ipynb"] = _as_notebook(page)
    return files


def _as_notebook(page: str) -> str:
    import nbformat.v4 as nb

    body = page[page.index("<main") : page.rindex("</html>")].replace('class="text"', 'style="white-space: pre-wrap"')
    output = nb.new_output("display_data", {"text/html": body})
    return nb.writes(nb.new_notebook(cells=[nb.new_code_cell("# Your feedback", outputs=[output])]))
