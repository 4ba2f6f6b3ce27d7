"""Find a student's written answers and their pictures, wherever in the submission they were put."""

import base64
import html
import mimetypes
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from astrobook.course.authoring.source import UNANSWERED
from astrobook.course.running.archives import File
from astrobook.course.running.notebook import Notebook, joined

ELSEWHERE = ""  # stands in a question's place, for whatever lies under no written question
PICTURE_MARK = re.compile(r"\[picture (\d+), on the marking page\]")

_PICTURE = re.compile(r"""!\[[^\]\n]{0,300}\]\(<?([^)>\n]+)>?\)|<img\b[^<>]{0,300}?\bsrc=["']([^"']+)["'][^<>]*>""")
_DATA = re.compile(r"data:image/[\w.+-]+;base64,[\w+/=]+", re.ASCII)
_BOUNDARY = re.compile(r"^#+ *(?:Question (\d+)\.|Hand it in).*", re.MULTILINE)
_AFTER_THE_QUESTIONS = "q"
_PHOTOS = ("image/png", "image/jpeg", "image/gif", "image/webp")
_SVG = "image/svg+xml"
# These keep the marking page of a large class to a size that a browser can open.
_MAX_PICTURES = 12
_MAX_DOCUMENTS = 5
_MAX_DOCUMENT_BYTES = 10_000_000
_MAX_TEXT_FILE_BYTES = 100_000

Cell = dict[str, Any]


@dataclass
class Writing:
    """A student's words by question, what they wrote elsewhere, and the pictures that all these refer to by number."""

    answers: dict[str, str] = field(default_factory=dict)
    elsewhere: str = ""
    pictures: list[str] = field(default_factory=list)  # as data: addresses
    documents: dict[str, str] = field(default_factory=dict)  # files that a page cannot show, in base 64, by name
    cells: dict[str, list[str]] = field(default_factory=dict)  # the same words as Markdown cells, with code fenced

    def markdown(self, question: str) -> list[str]:
        """The cells of one answer, or those from ``ELSEWHERE``."""
        text = self.elsewhere if question == ELSEWHERE else self.answers.get(question, "")
        return self.cells.get(question) or ([text] if text else [])

    def add(self, question: str, text: str, markdown: str | None = None) -> None:
        """Add a paragraph to an answer. ``markdown`` is how to show it, if it is not Markdown itself."""
        if not text:
            return
        self.cells.setdefault(question, []).append(markdown or text)
        if question == ELSEWHERE:
            self.elsewhere = f"{self.elsewhere}\n\n{text}".lstrip()
        else:
            self.answers[question] = f"{self.answers[question]}\n\n{text}".lstrip()


class Reader:
    """Reads one submission. It finds the answers by their place, as cells lose their tags."""

    def __init__(self, questions: list[str], given: str, others: list[File], beside: dict[str, File]) -> None:
        """``given`` is the text that the notebook came with.

        ``others`` are the student's other files, all of which the marker must see. ``beside`` has the files that a
        link can lead to, by path. They may belong to someone else, so they are shown only where they are linked.
        """
        self.questions = questions
        self.supplied = {_gist(line) for line in given.splitlines()}
        self.unseen = {file.name: file for file in others}
        self.beside = beside
        self.writing = Writing(dict.fromkeys(questions, ""))

    def read(self, notebook: Notebook | None) -> Writing:
        try:
            for section, cell in self._by_section(notebook.cells if notebook else []):
                if cell.get("cell_type") == "code":
                    self._read_code(section, cell)
                else:
                    self._read_prose(section, cell)
            for file in self.unseen.values():
                self.writing.add(ELSEWHERE, self._describe(file))
        except (TypeError, ValueError):  # tags, outputs or attachments that no Jupyter wrote
            return Writing(dict.fromkeys(self.questions, "[The answer could not be read: look in the notebook.]"))
        return self.writing

    def _by_section(self, cells: list[Cell]) -> Iterator[tuple[str, Cell]]:
        """Each cell, with the question under which it stands."""
        section = ""
        for cell in cells:
            text = cell["source"].replace(UNANSWERED, "")
            headings = [] if cell.get("cell_type") == "code" else _BOUNDARY.finditer(text)
            for heading in headings:
                if _gist(heading[0]) in self.supplied or not self.supplied:  # and not one of the student's own
                    section = f"q{heading[1]}" if heading[1] else _AFTER_THE_QUESTIONS
            section = self._tagged(cell) or section
            yield section, cell | {"source": text}

    def _tagged(self, cell: Cell) -> str | None:
        """The question whose answer the cell was provided for."""
        tags = _mapping(cell.get("metadata")).get("tags") or []
        return next((question for question in self.questions if f"answer-{question}" in tags), None)

    def _read_prose(self, section: str, cell: Cell) -> None:
        if self._tagged(cell) or not cell["source"].startswith("**Rubric**"):  # the instructor may try the solutions
            text = self._with_pictures(self._own_text(cell), cell)
            self.writing.add(section if section in self.questions else ELSEWHERE, text.strip())

    def _read_code(self, section: str, cell: Cell) -> None:
        if section == _AFTER_THE_QUESTIONS:  # where comments are likelier to be an answer than code
            comments = "\n".join(re.findall(r"^\s*#.*", cell["source"], re.MULTILINE))
            comments = self._with_pictures(comments, cell).strip()
            self.writing.add(ELSEWHERE, comments, _fenced(comments))
        elif section in self.questions and (self._tagged(cell) or not cell["source"].startswith("**Rubric**")):
            code = self._with_pictures(self._own_text(cell), cell)
            plots = "".join(f"\n{self._keep(address, address)}" for address in _drawn(cell))
            self.writing.add(section, (code + plots).strip(), _fenced(code.strip()) + plots)

    def _own_text(self, cell: Cell) -> str:
        """The cell's text, without the lines that the notebook came with."""
        lines = cell["source"].split("\n")
        supplied = [line for line in lines if _gist(line) and _gist(line) in self.supplied]
        if self._tagged(cell) or not self._shows_a_supplied_cell(supplied):
            return cell["source"]
        return "\n".join(line for line in lines if line not in supplied)

    def _shows_a_supplied_cell(self, lines: list[str]) -> bool:
        """A line with no letters, such as the rule of a table, could as well be the student's."""
        return any(letter.isalpha() for line in lines for letter in line)

    def _with_pictures(self, text: str, cell: Cell) -> str:
        """Keep each picture that the text links to, and put its number in the link's place."""

        def numbered(link: re.Match[str]) -> str:
            target = (link[1] or link[2]).strip()
            name = unquote(re.sub(r"""\s+["'].*""", "", target))  # less its title
            attachment = _mapping(cell.get("attachments")).get(name.removeprefix("attachment:"))
            address = _photo_in(attachment) or self._handed_in(name) or self._further_afield(name, attachment)
            return self._keep(address or name, name)

        return _PICTURE.sub(numbered, text)

    def _handed_in(self, name: str) -> str:
        """The address of the student's own file with that name, whatever folder the link expects it in."""
        base = posixpath.basename(name.replace("\\", "/"))
        endings = (f"/{base}", f"_{base}") if base else ()
        found = next((path for path in self.unseen if path == base or path.endswith(endings)), None)
        if found and mimetypes.guess_type(found)[0] in _PHOTOS:
            return _as_address(self.unseen.pop(found))
        return ""

    def _further_afield(self, name: str, attachment: Any) -> str:
        """The address of an attached drawing, or of the picture at the link's path."""
        if drawing := joined(_mapping(attachment).get(_SVG)):
            encoded = base64.b64encode(drawing.encode()).decode() if "<" in drawing else "".join(drawing.split())
            return f"data:{_SVG};base64,{encoded}"
        file = self.beside.get(posixpath.normpath(name.replace("\\", "/")))
        if file and mimetypes.guess_type(file.name)[0] in (*_PHOTOS, _SVG):
            self.unseen.pop(file.name, None)
            return _as_address(file)
        return ""

    def _keep(self, address: str, name: str) -> str:
        """Add a picture to the writing, and return the words that stand for it."""
        if not _DATA.fullmatch(address):
            return f"[a picture that is not in the notebook: {name:.200}]"
        if len(self.writing.pictures) >= _MAX_PICTURES:
            return "[one more picture: look in the notebook]"
        self.writing.pictures.append(address)
        return f"[picture {len(self.writing.pictures)}, on the marking page]"

    def _describe(self, file: File) -> str:
        """What a file that came with the notebook shows or says, if a page can hold that."""
        kind = mimetypes.guess_type(file.name)[0] or ""
        name = posixpath.basename(file.name)
        if kind in _PHOTOS:
            return f"{name}: {self._keep(_as_address(file), name)}"
        if file.size < _MAX_TEXT_FILE_BYTES and (kind in ("text/html", "text/plain") or name.endswith(".md")):
            with suppress(Exception):  # in a damaged archive
                text = file.read().decode(errors="replace")
                if kind == "text/html":
                    text = html.unescape(re.sub(r"<[^<>]*>", " ", text))
                return f"{name}: {text}".strip()
        with suppress(Exception):
            if len(self.writing.documents) < _MAX_DOCUMENTS and file.size < _MAX_DOCUMENT_BYTES:
                self.writing.documents[name] = base64.b64encode(file.read()).decode()
        return f"{name}: [a file that has to be opened]"


class ReaderOfVersion2(Reader):
    """Finds only what release c2a96f0 found. Its grades and its marks in a browser are known by that reading."""

    def _shows_a_supplied_cell(self, lines: list[str]) -> bool:
        return True

    def _further_afield(self, name: str, attachment: Any) -> str:
        return ""


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _gist(line: str) -> str:
    """A line without its numbers, which a seed changes. Too short a one could be the student's by chance."""
    letters = re.sub(r"[\W\d]", "", line)
    return letters if len(letters) > 3 else line.strip()


def _fenced(code: str) -> str:
    """Code as Markdown, with the pictures that it links to after it. No backticks in the code can end the fence."""
    if not code:
        return ""
    longest = max(map(len, re.findall(r"`+", code)), default=0)
    fence = "`" * max(3, longest + 1)
    pictures = "".join(f"\n{mark[0]}" for mark in PICTURE_MARK.finditer(code))
    words = PICTURE_MARK.sub(r"[picture \1]", code)
    return f"{fence}\n{words}\n{fence}\n{pictures}"


def _photo_in(bundle: Any) -> str:
    """The address of the first picture in an attachment or an output."""
    for kind, data in _mapping(bundle).items():
        if kind.startswith("image/") and "svg" not in kind:
            return f"data:{kind};base64,{''.join(joined(data).split())}"
    return ""


def _drawn(cell: Cell) -> list[str]:
    addresses = [_photo_in(_mapping(output).get("data")) for output in cell.get("outputs") or []]
    return [address for address in addresses if address]


def _as_address(file: File) -> str:
    with suppress(Exception):  # too large, or in a damaged archive
        return f"data:{mimetypes.guess_type(file.name)[0]};base64,{base64.b64encode(file.read()).decode()}"
    return ""
