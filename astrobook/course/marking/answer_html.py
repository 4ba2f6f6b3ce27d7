"""The renderer's worker, which turns each line of its input from an answer's Markdown into HTML.

As in Jupyter, the formulas are set aside, the rest goes through Markdown and a sanitiser, and the formulas come back.
"""

import json
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from html import escape

from markdown_it import MarkdownIt
from py_mini_racer import JSOOMException

from astrobook.course.marking import formulas, sanitising
from astrobook.course.marking.formulas import Formula, Typesetter
from astrobook.course.marking.rendering import PICTURE, READY, empty_image
from astrobook.course.marking.sanitising import MARK

_MAX_HTML = 2_000_000  # characters, without the pictures. An answer with a hundred formulas has a tenth of that.
_MARKED = re.compile(rf"{MARK}(?P<index>\d+){MARK}")
_MARKED_OR_CODE_TAG = re.compile(rf"{_MARKED.pattern}|<(?P<closing>/?)(?:code|pre)\b")
_MISSING_PICTURE = re.compile(r"\[a picture that is not in the notebook: [^\]\n]*\]")

_MARKDOWN = MarkdownIt("gfm-like")
assert _MARKDOWN.linkify
_MARKDOWN.linkify.set({"fuzzy_link": False})  # or "model.py" would be a link to Paraguay


@dataclass
class _Piece:
    """Something that Markdown must not see. In code it comes back as ``in_code``, and elsewhere as ``content``."""

    content: Formula | str
    in_code: str


class _Answer:
    """The pieces that have been set aside from one answer's cells, each leaving its index between two marks."""

    def __init__(self) -> None:
        self._pieces: list[_Piece] = []

    def cell_html(self, cell: str) -> str:
        text = re.sub(r"\r\n?", "\n", cell).replace(MARK, "")
        text = PICTURE.sub(self._set_aside_picture, text)
        text = _MISSING_PICTURE.sub(self._set_aside_words, text)
        parts = [part if is_fenced else self._set_aside_formulas(part) for part, is_fenced in _split_at_fences(text)]
        return sanitising.clean_text(_MARKDOWN.render("\n".join(parts)))

    def restore(self, html: str, typesetter: Typesetter | None, id_prefix: str) -> str:
        """Put the pieces back. With no typesetter, the formulas are left for Jupyter's."""
        places = list(self._places(html))
        found = [content for _, content in places if isinstance(content, Formula)]
        if typesetter and found:
            glyphs, shown = typesetter.typeset(found, id_prefix)
        else:
            glyphs, shown = "", [formulas.for_jupyter(formula) for formula in found]
        remaining = iter(shown)
        parts, position = [glyphs], 0
        for place, content in places:
            parts.append(html[position : place.start()])
            parts.append(next(remaining) if isinstance(content, Formula) else content)
            position = place.end()
        return "".join(parts) + html[position:]

    def _places(self, html: str) -> Iterator[tuple[re.Match[str], Formula | str]]:
        """Each mark, and what belongs there. Only now is it known which are in indented code or a ``<code>`` tag."""
        code_depth = 0
        for match in _MARKED_OR_CODE_TAG.finditer(html):
            if match["index"] is None:
                code_depth += -1 if match["closing"] else 1
            else:
                piece = self._pieces[int(match["index"])]
                yield match, piece.in_code if code_depth else piece.content

    def _set_aside(self, content: Formula | str, in_code: str) -> str:
        self._pieces.append(_Piece(content, in_code))
        return f"{MARK}{len(self._pieces) - 1}{MARK}"

    def _set_aside_picture(self, placeholder: re.Match[str]) -> str:
        image = empty_image(placeholder["number"])
        return self._set_aside(image, in_code=image)

    def _set_aside_words(self, placeholder: re.Match[str]) -> str:
        words = escape(placeholder[0])
        return self._set_aside(words, in_code=words)

    def _set_aside_formulas(self, text: str) -> str:
        parts, position = [], 0
        for start, end, content in formulas.find(text):
            parts.append(text[position:start])
            parts.append(self._set_aside(content, in_code=escape(text[start:end])))
            position = end
        return "".join(parts) + text[position:]


def _split_at_fences(text: str) -> Iterator[tuple[str, bool]]:
    """Runs of lines, and whether each is fenced code."""
    lines = text.split("\n")
    position = 0
    for token in _MARKDOWN.parse(text):
        if token.type == "fence" and token.map:
            start, end = token.map
            if start > position:
                yield "\n".join(lines[position:start]), False
            yield "\n".join(lines[start:end]), True
            position = end
    yield "\n".join(lines[position:]), False


def _answer_html(typesetter: Typesetter, cells: list[str], id_prefix: str, for_notebook: bool) -> str | None:
    answer = _Answer()
    try:
        html = "".join(answer.cell_html(cell) for cell in cells)
        html = answer.restore(html, None if for_notebook else typesetter, id_prefix)
    except (ValueError, IndexError, RecursionError):  # HTML that never settles, a forged mark, or endless nesting
        return None
    return html if len(html) <= _MAX_HTML else None


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the renderer, which then stops this process
    # An engine that has run out of memory is spent. The renderer notices that we have gone, and starts another.
    with Typesetter() as typesetter, suppress(JSOOMException):
        print(READY, end="", flush=True)
        for line in sys.stdin:
            html = _answer_html(typesetter, **json.loads(line))
            print(json.dumps(html), flush=True)


if __name__ == "__main__":
    _serve()
