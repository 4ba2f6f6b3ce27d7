"""Write an inline formula as a line of text, which search can match and quote."""

import re
from collections.abc import Iterator
from html.entities import html5

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_STYLES = {"mathrm", "text", "operatorname", "left", "right", "big"}
_FRACTIONS = {"frac", "dfrac", "tfrac"}
_ACCENTS = {"bar": "\N{COMBINING MACRON}", "hat": "\N{COMBINING CIRCUMFLEX ACCENT}", "tilde": "\N{COMBINING TILDE}"}
# Most TeX symbols have an HTML entity of the same name. These do not, or it is another shape.
_SIGNS = {"infty": "∞", "to": "→", "cdot": "·", "dots": "…", "sqrt": "√", "partial": "∂", "varepsilon": "ε", "!": ""}
_SPACES = {",", ";", " ", "quad", "qquad"}
_FUNCTIONS = {"exp", "ln", "log", "sin", "cos", "min", "max"}


def plain_formula(tex: str) -> str:
    r"""The formula with Unicode for its commands. Subscripts and superscripts stay, in braces that never nest.

    >>> plain_formula(r"U_\mathrm{thr} = \frac{\Omega_d}{\Omega_d + \Omega_f}")
    'U_{thr} = Ω_{d}/(Ω_{d} + Ω_{f})'
    >>> plain_formula(r"RR_\infty e^{-\Omega_d t}")
    'RR_{∞} e^(-Ω_{d} t)'
    """
    return _group(iter(_TOKEN.findall(tex)))


def _group(tokens: Iterator[str]) -> str:
    """Read up to the closing brace, or to the end."""
    text = ""
    for token in tokens:
        if token == "}":
            break
        text += _item(token, tokens)
    return text


def _argument(tokens: Iterator[str]) -> str:
    token = next((token for token in tokens if not token.isspace()), "")
    return _item(token, tokens)


def _item(token: str, tokens: Iterator[str]) -> str:
    if token == "{":
        return _group(tokens)
    if token in ("_", "^"):
        script = _argument(tokens)
        return f"{token}({script})" if "{" in script else f"{token}{{{script}}}"
    if not token.startswith("\\"):
        return token
    name = token[1:]
    if name in _STYLES:
        return _argument(tokens)
    if name in _FRACTIONS:
        return f"{_bracketed(_argument(tokens))}/{_bracketed(_argument(tokens))}"
    if name in _ACCENTS:
        return _argument(tokens) + _ACCENTS[name]
    if name == "sqrt":
        return _SIGNS[name] + _bracketed(_argument(tokens))
    if name in _SPACES:
        return " "
    if name in _FUNCTIONS:
        return name
    return _SIGNS.get(name, html5.get(f"{name};", name))


def _bracketed(text: str) -> str:
    return f"({text})" if re.search(r"[-+/ ]", text) else text
