"""Keep together what a line break should not part, so that the sources can use plain spaces."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_BEFORE_UNIT = re.compile(r"(?<=\d)\s(?=(?:s|ms|Hz|µM|mM|nM|µm|nm|mV|pA|MB|GB)\b)")
_BEFORE_NUMBER = re.compile(r"\b(Fig\.|Figure|Table|Exercise|Appendix|[Cc]hapter|[Ee]quation)\s(?=S?\d|[A-C]\d?\b)")
_PUNCTUATION = re.compile(r"(?:['’]s\b|/s\b|[.,;:?)])+")
_VERBATIM = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.raw)


def bind_numbers(text: str) -> str:
    """Tie each number to its unit, or to a word such as "chapter"."""
    with_units = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)
    return _BEFORE_NUMBER.sub("\\1\N{NO-BREAK SPACE}", with_units)


def bind(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for element in list(doctree.findall(nodes.TextElement)):
        _join_lines(element)
    for text in list(doctree.findall(nodes.Text)):
        bound = bind_numbers(text)
        if bound != text and not isinstance(text.parent, _VERBATIM):
            text.parent.replace(text, nodes.Text(bound))
    if app.builder.format == "html":
        for formula in list(doctree.findall(nodes.math)):
            _bind_punctuation(formula)


def _join_lines(element: nodes.TextElement) -> None:
    """Each line of the source arrives as a text of its own, which would hide a number from a unit on the next line."""
    joined: list[nodes.Node] = []
    for child in element.children:
        if joined and isinstance(joined[-1], nodes.Text) and isinstance(child, nodes.Text):
            joined[-1] = nodes.Text(joined[-1] + child)
        else:
            joined.append(child)
    element[:] = joined


def _bind_punctuation(formula: nodes.math) -> None:
    """A browser treats a typeset formula as a box, and may start the next line with the comma after it."""
    parent = formula.parent
    at = parent.index(formula)
    after = parent[at + 1] if at + 1 < len(parent) else None
    if isinstance(after, nodes.Text) and (mark := _PUNCTUATION.match(after)):
        unbroken = nodes.inline("", "", formula.deepcopy(), nodes.Text(mark[0]), classes=["unbroken"])
        parent[at : at + 2] = [unbroken, nodes.Text(after[mark.end() :])]
