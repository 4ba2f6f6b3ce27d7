"""Find a page's figures, and write each under a name that says what it shows."""

import base64
import re
import unicodedata
from dataclasses import dataclass

from nbformat import NotebookNode

from astrobook.kit.text import Prose, plain
from astrobook.sources import BuildError

CREDIT = (
    "From “A tale of two stories”, an executable textbook, under the licence CC BY 4.0 "
    "(https://creativecommons.org/licenses/by/4.0/).",
    "The model and its findings are those of De Pittà M, Volman V, Berry H and Ben-Jacob E (2011), “A tale of two "
    "stories: astrocyte regulation of synaptic depression and facilitation”, PLoS Comput Biol 7(12): e1002293 "
    "(https://doi.org/10.1371/journal.pcbi.1002293).",
    "The paper's authors did not write the book, and have not reviewed it.",
)
_LONGEST_NAME = 70  # characters. Windows refuses a path of more than 260 in all.


@dataclass(frozen=True)
class Picture:
    png: bytes
    alt: str


@dataclass(frozen=True)
class Figure:
    number: str  # such as "Fig. 1.2"
    finding: str  # the caption's bold opening, in Markdown
    details: str  # the rest of the caption
    picture: Picture


def output(cell: NotebookNode, mime_type: str) -> str:
    """The last of the cell's outputs that has this type."""
    found = [each.data[mime_type] for each in cell.outputs if mime_type in each.get("data", {})]
    if not found:
        raise BuildError(f"The kit needs an output of the type {mime_type} from this cell:\n\n{cell.source}")
    return found[-1]


def read_picture(cell: NotebookNode, alt: str) -> Picture:
    return Picture(base64.b64decode(output(cell, "image/png")), alt)


def read_figure(cell: NotebookNode, prose: Prose) -> Figure | None:
    """The numbered figure that this cell drew, if it drew one."""
    options = cell.metadata.get("mystnb", {})
    if "figure" not in options:
        return None
    name, caption = options["figure"]["name"], " ".join(options["figure"]["caption"].split())
    parts = re.fullmatch(r"\*\*(.+?)\.?\*\* ?(.*)", caption)
    if not parts:
        raise BuildError(f"The caption of {name} must open with its finding in bold; got {caption!r:.60}.")
    return Figure(prose.references[name], parts[1], parts[2], read_picture(cell, options["image"]["alt"]))


def figure_files(notebook: NotebookNode, prose: Prose) -> dict[str, bytes]:
    """Each figure of a page that has been run, and beside it a text file with its caption and its credit."""
    files = {}
    for figure in filter(None, (read_figure(cell, prose) for cell in notebook.cells)):
        finding, details = plain(prose.line(figure.finding)), plain(prose.line(figure.details))
        name = _file_name(f"{figure.number} {finding}")
        text = [f"{figure.number}. {finding}. {details}", f"Alternative text: {figure.picture.alt}", " ".join(CREDIT)]
        files[f"{name}.png"] = figure.picture.png
        files[f"{name}.txt"] = ("\n\n".join(text) + "\n").encode()
    return files


def _file_name(title: str) -> str:
    """A name that every system accepts.

    >>> _file_name("Fig. 3.1 The synapse's U_0 follows α, and IP₃")
    'fig-3-1-the-synapses-u0-follows-alpha-and-ip3'
    """
    text = unicodedata.normalize("NFKD", title).lower()
    text = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), text)
    name = "-".join(re.findall("[a-z0-9]+", re.sub("[_'\u0300-\u036f]", "", text)))
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME + 1].rpartition("-")[0]
