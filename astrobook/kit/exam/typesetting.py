"""Turn Markdown with formulas into HTML that needs no script, no network and no other file."""

import base64
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from py_mini_racer import MiniRacer

from astrobook.mathjax import mathjax_folder
from astrobook.publish import formulas
from astrobook.publish.typography import bind_numbers
from astrobook.sources import BuildError

_FONT = re.compile(r'url\("mathjax/([^"]+\.woff)"\)')
# The spaces round the sign in "$\beta$ = 130", at which a line must not break.
_BESIDE_EQUALS = re.compile(r"(?<=\$) (?==)|(?<=\$ =) ")


class Typesetter:
    def __init__(self, engine: MiniRacer) -> None:
        self._engine = engine
        self._parser = MarkdownIt(options_update={"typographer": True}).enable(["table", "smartquotes"])
        self._parser.use(dollarmath_plugin, renderer=self._formula)

    def html(self, markdown: str) -> Markup:
        bound = _BESIDE_EQUALS.sub("\N{NO-BREAK SPACE}", bind_numbers(markdown))
        return Markup(self._parser.render(bound))

    def style_sheet(self) -> Markup:
        """The rules for the formulas that have been typeset so far, with their fonts inside."""
        return Markup(_FONT.sub(_embedded_font, self._engine.call("styleSheet")))

    def _formula(self, tex: str, options: dict[str, Any]) -> str:
        result = self._engine.call("typeset", tex, options["display_mode"])
        if "error" in result:
            raise BuildError(f"The exam's formula {tex} cannot be typeset: {result['error']}")
        return result["html"]


@contextmanager
def start_typesetter() -> Iterator[Typesetter]:
    """A typesetter that runs the same script as the site's."""
    with formulas.start_engine() as engine:
        yield Typesetter(engine)


def _embedded_font(address: re.Match[str]) -> str:
    font = (mathjax_folder() / address[1]).read_bytes()
    return f'url("data:font/woff;base64,{base64.b64encode(font).decode()}")'
