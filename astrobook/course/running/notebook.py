"""Read what a student handed in: the code to run, and the written answers, wherever they were put."""

import base64
import html
import json
import mimetypes
import posixpath
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from astrobook.course.authoring.source import UNANSWERED
from astrobook.course.running.archives import File

_PICTURE = re.compile(r"""!\[[^\]\n]{0,300}\]\(<?([^)>\n]+)>?\)|<img\b[^<>]{0,300}?\bsrc=["']([^"']+)["'][^<>]*>""")
_DATA = re.compile(r"data:image/[\w.+-]+;base64,[\w+/=]+", re.ASCII)
_BOUNDARY = re.compile(r"^#+ *(?:Question (\d+)\.|Hand it in).*", re.MULTILINE)
_SHOWN = ("image/png", "image/jpeg", "image/gif", "image/webp")
_MAX_PICTURES = 12
_MAX_DOCUMENTS = 5


class Notebook:
    """A submitted notebook. It is not validated, since that would reject some which run well."""

    def __init__(self, file: File) -> None:
        self.file = file
        content = json.loads(file.read())
        if not isinstance(content, dict) or not isinstance(content.get("cells"), list):
            raise ValueError("it has no list of cells.")
        self.cells = [cell | {"source": _joined(cell.get("source"))} for cell in content["cells"]]
        self.code = [cell["source"] for cell in self.cells if cell.get("cell_type") == "code"]
        metadata = content.get("metadata") or {}
        # Some editors drop the metadata, but the cell that loads the checks names the assignment too.
        loaded = re.search(r"""load_checks\(\s*["']([^"']+)""", "\n".join(self.code))
        self.assignment = loaded[1] if loaded else metadata.get("otter", {}).get("assignment_name")
        self.edition = metadata.get("astrolib", {}).get("edition")


@dataclass
class Writing:
    """A student's words by question, what they wrote elsewhere, and the pictures that all these refer to by number."""

    answers: dict[str, str] = field(default_factory=dict)
    elsewhere: str = ""
    pictures: list[str] = field(default_factory=list)  # as data: addresses
    documents: dict[str, str] = field(default_factory=dict)  # files that a page cannot show, in base 64, by name


def read_writing(notebook: Notebook | None, others: list[File], questions: list[str], given: str) -> Writing:
    """Find the answers by their place, as cells lose their tags. ``given`` is the text that the notebook came with."""
    try:
        return _read_writing(notebook, others, questions, given)
    except (TypeError, ValueError):  # tags, outputs or attachments that no Jupyter wrote
        return Writing(dict.fromkeys(questions, "[The answer could not be read: look in the notebook.]"))


def _read_writing(notebook: Notebook | None, others: list[File], questions: list[str], given: str) -> Writing:
    writing = Writing()
    unused = {file.name: file for file in others}
    supplied = {_gist(line) for line in given.splitlines()}
    texts: dict[str, list[str]] = {question: [] for question in ["", *questions]}
    section = ""
    for cell in notebook.cells if notebook else []:
        text, is_code = cell["source"].replace(UNANSWERED, ""), cell.get("cell_type") == "code"
        for heading in [] if is_code else _BOUNDARY.finditer(text):
            if _gist(heading[0]) in supplied or not supplied:  # and not one of the student's own
                section = f"q{heading[1] or ''}"
        tags = _mapping(cell.get("metadata")).get("tags") or []
        tagged = next((question for question in questions if f"answer-{question}" in tags), None)
        section = tagged or section
        if is_code and section not in questions:
            # After the last question, comments are likelier to be an answer than code.
            text = "\n".join(re.findall(r"^\s*#.*", text, re.MULTILINE)) if section == "q" else ""
        elif not tagged and text.startswith("**Rubric**"):  # the instructor is trying the solutions
            continue
        elif not tagged:
            text = "\n".join(line for line in text.split("\n") if not _gist(line) or _gist(line) not in supplied)
        if is_code and section in questions:
            text += "".join(f"\n![]({address})" for address in _drawn(cell))
        text = _PICTURE.sub(lambda link: _picture(link[1] or link[2], cell, unused, writing), text)  # noqa: B023
        texts[section if section in questions else ""].append(text.strip())

    texts[""] += filter(None, (_beside(file, writing) for file in unused.values()))
    writing.elsewhere = "\n\n".join(filter(None, texts[""]))
    writing.answers = {question: "\n\n".join(filter(None, texts[question])) for question in questions}
    return writing


def _joined(text: Any) -> str:
    return text if isinstance(text, str) else "".join(text or [])


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _gist(line: str) -> str:
    """A line without its numbers, which a seed changes. Too short a one could be the student's by chance."""
    letters = re.sub(r"[\W\d]", "", line)
    return letters if len(letters) > 3 else line.strip()


def _addresses(bundle: Any) -> list[str]:
    images = {kind: data for kind, data in _mapping(bundle).items() if kind.startswith("image/") and "svg" not in kind}
    return [f"data:{kind};base64,{''.join(_joined(data).split())}" for kind, data in images.items()][:1]


def _drawn(cell: dict[str, Any]) -> list[str]:
    return [address for output in cell.get("outputs") or [] for address in _addresses(_mapping(output).get("data"))]


def _picture(target: str, cell: dict[str, Any], unused: dict[str, File], writing: Writing) -> str:
    """Add the picture that a link names to ``writing``, and return the words to stand in the link's place."""
    name = unquote(re.sub(r"""\s+["'].*""", "", target.strip()))
    attached = _addresses(_mapping(cell.get("attachments")).get(name.removeprefix("attachment:")))
    base = posixpath.basename(name.replace("\\", "/"))
    if file := next((key for key in unused if base and key.endswith((f"/{base}", f"_{base}")) or key == base), None):
        if not attached and mimetypes.guess_type(file)[0] in _SHOWN:
            attached = [_as_address(unused.pop(file))]
    return _keep(attached[0] if attached else name, name, writing)


def _keep(address: str, name: str, writing: Writing) -> str:
    if not _DATA.fullmatch(address):
        return f"[a picture that is not in the notebook: {name:.200}]"
    if len(writing.pictures) >= _MAX_PICTURES:
        return "[one more picture: look in the notebook]"
    writing.pictures.append(address)
    return f"[picture {len(writing.pictures)}, on the marking page]"


def _as_address(file: File) -> str:
    with suppress(Exception):  # too large, or in a damaged archive
        return f"data:{mimetypes.guess_type(file.name)[0]};base64,{base64.b64encode(file.read()).decode()}"
    return ""


def _beside(file: File, writing: Writing) -> str:
    """What a file that came with the notebook shows or says, if a page can hold that."""
    kind, name = mimetypes.guess_type(file.name)[0] or "", posixpath.basename(file.name)
    if kind in _SHOWN:
        return f"{name}: {_keep(_as_address(file), name, writing)}"
    if file.size < 100_000 and (kind in ("text/html", "text/plain") or name.endswith(".md")):
        with suppress(Exception):
            text = file.read().decode(errors="replace")
            return f"{name}: {html.unescape(re.sub(r'<[^<>]*>', ' ', text)) if kind == 'text/html' else text}".strip()
    with suppress(Exception):
        if len(writing.documents) < _MAX_DOCUMENTS and file.size < 10e6:
            writing.documents[name] = base64.b64encode(file.read()).decode()
    return f"{name}: [a file that has to be opened]"
