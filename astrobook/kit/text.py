"""Read the book's Markdown, and turn its prose into runs of styled text, which slides and captions can hold."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from astrobook.publish.plain_formulas import plain_formula
from astrobook.sources import BuildError

_PARSER = MarkdownIt().enable("table").use(dollarmath_plugin).use(myst_block_plugin).use(myst_role_plugin)
_SCRIPT = re.compile(r"([_^])\{([^{}]*)\}")
_VARIABLE = re.compile(r"(?<![A-Za-z])((?:[A-Za-z]|RR|[α-ω])[\u0300-\u036f]?)(?![A-Za-z])")
_LAYOUT = re.compile(r"\\(?:begin|end)\{\w+\}|&|\\underbrace")
_ROW_END = re.compile(r",?\s*\\\\(?:\[\w+\])?")
_SENTENCE_END = re.compile(r"(?<=[.?!])(?<!Fig\.) (?=[^a-z])|(?<=\.\)) |(?<=\.\*\*) ")


@dataclass(frozen=True)
class Run:
    text: str
    bold: bool = False
    italic: bool = False
    script: str = ""  # "_" for a subscript, and "^" for a superscript


Paragraph = list[Run]


def blocks(markdown: str) -> list[SyntaxTreeNode]:
    return SyntaxTreeNode(_PARSER.parse(markdown)).children


def sentences(markdown: str) -> list[str]:
    """Split one paragraph.

    >>> sentences("It is 0.5 in Fig. 2. (So it is.) $U_0$ falls.")
    ['It is 0.5 in Fig. 2.', '(So it is.)', '$U_0$ falls.']
    """
    return _SENTENCE_END.split(" ".join(markdown.split()))


def plain(paragraph: Paragraph) -> str:
    """The words without their styles. A subscript keeps its ``_``, and a superscript its ``^``."""
    parts = []
    for previous, run in zip([Run(""), *paragraph], paragraph, strict=False):
        parts.append(run.text if run.script == previous.script else run.script + run.text)
    return "".join(parts)


class Prose:
    """Converts Markdown. ``references`` gives the words that stand for each label, such as "Fig. 1.2"."""

    def __init__(self, references: Mapping[str, str]) -> None:
        self.references = references

    def line(self, markdown: str) -> Paragraph:
        return list(self._runs(SyntaxTreeNode(_PARSER.parseInline(markdown)), Run("")))

    def paragraphs(self, markdown: str) -> list[Paragraph]:
        return [paragraph for block in blocks(markdown) for paragraph in self.block(block)]

    def block(self, node: SyntaxTreeNode) -> list[Paragraph]:
        """A paragraph for each paragraph, displayed formula, item of a list or row of a table. Code gives none."""
        if node.type == "inline":
            return [self.line(node.content)]
        if node.type.startswith("math_block"):
            return [list(_formula(node.content, Run("")))]
        if node.type == "tr":
            return [self.line(" | ".join(cell.children[0].content for cell in node.children))]
        return [paragraph for child in node.children for paragraph in self.block(child)]

    def _runs(self, node: SyntaxTreeNode, style: Run) -> Iterator[Run]:
        if node.type == "math_inline":
            yield from _formula(node.content, style)
        elif node.type == "myst_role":
            yield replace(style, text=self._role(node.meta["name"], " ".join(node.content.split())))
        elif node.type in ("softbreak", "hardbreak"):
            yield replace(style, text=" ")
        elif node.type in ("text", "code_inline"):
            yield replace(style, text=node.content)
        else:
            style = replace(style, bold=style.bold or node.type == "strong", italic=style.italic or node.type == "em")
            for child in node.children:
                yield from self._runs(child, style)

    def _role(self, role: str, content: str) -> str:
        if titled := re.fullmatch(r"(.+?) ?<[^<>]+>", content):
            return titled[1]
        if role == "term":
            return content
        if content.lower() not in self.references:
            raise BuildError(f"A reference must name a label of the book; got {content!r}.")
        return self.references[content.lower()]


def _formula(tex: str, style: Run) -> Iterator[Run]:
    """A formula as text that can be edited, with italic variables and real subscripts."""
    one_row = _LAYOUT.sub("", _ROW_END.sub(";", tex))
    text = " ".join(plain_formula(one_row).split()).replace("-", "\N{MINUS SIGN}")
    text = re.sub(r" ([=<>≈≤≥]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", text)
    pieces = ["", *_SCRIPT.split(text)]  # a mark, its script, and then the text that follows at the usual height
    for script, small, usual in zip(["", *pieces[2::3]], pieces[::3], pieces[1::3], strict=True):
        yield from _italic_variables(small, replace(style, script=script))
        yield from _italic_variables(usual, style)


def _italic_variables(text: str, style: Run) -> Iterator[Run]:
    for place, piece in enumerate(_VARIABLE.split(text)):
        if piece:
            yield replace(style, text=piece, italic=place % 2 == 1)
