"""Typeset the site's formulas in the build, so that a reader's browser has only to show them."""

import shutil
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

from astrobook.mathjax import mathjax_folder, start_mathjax

if TYPE_CHECKING:
    from py_mini_racer import MiniRacer

RENDERER = "typeset-in-build"
_STYLE_SHEET = "formulas.css"
_MATHJAX_PARTS = ["output/chtml.js", "output/chtml/fonts/tex.js", "a11y/assistive-mml.js"]
_FONTS = "output/chtml/fonts/woff-v2"
_BROWSER_SCRIPT = "tex-chtml.js"  # practice/output.js loads it when the reader's own code displays a formula
_CLASSES = "math notranslate nohighlight"
# An inline formula cannot break across lines. Beyond this many ems it may not fit a phone, and gets a box that scrolls.
_WIDE = 13
logger = logging.getLogger(__name__)


def register(app: Sphinx) -> None:
    app.add_html_math_renderer(RENDERER, (_visit_inline, None), (_visit_displayed, None))
    app.add_css_file(_STYLE_SHEET)
    app.connect("build-finished", _finish)


def start_engine() -> "MiniRacer":
    """MathJax, ready to typeset as it does for the site. The caller must close it."""
    return start_mathjax(_MATHJAX_PARTS, Path(__file__).with_name("formulas.js"))


_engine = cache(start_engine)


@cache
def _typeset(tex: str, is_displayed: bool) -> dict[str, Any]:
    return _engine().call("typeset", tex, is_displayed)


def _html(node: nodes.Element, result: dict[str, Any]) -> str:
    if "error" in result:
        logger.warning(f"Cannot typeset {node.astext()!r}: {result['error']}", location=node)
    return result.get("html", "")


def _visit_inline(translator: HTML5Translator, node: nodes.math) -> None:
    result = _typeset(node.astext(), False)
    classes = f"{_CLASSES} wide" if result.get("width", 0) > _WIDE else _CLASSES
    translator.body += [translator.starttag(node, "span", "", CLASS=classes), _html(node, result), "</span>"]
    raise nodes.SkipNode


def _visit_displayed(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(translator.starttag(node, "div", CLASS=_CLASSES))
    if node["number"]:
        translator.body.append(f'<span class="eqno">({get_node_equation_number(translator, node)})</span>')
    translator.body += [_html(node, _typeset(node.astext(), True)), "</div>\n"]
    raise nodes.SkipNode


def _finish(app: Sphinx, error: Exception | None) -> None:
    """Write what the formulas need, and close the engine even if the build has failed."""
    try:
        if app.builder.format == "html" and error is None:
            _write_files(Path(app.outdir, "_static"))
    finally:
        if _engine.cache_info().currsize:
            _engine().close()
        _engine.cache_clear()
        _typeset.cache_clear()


def _write_files(static: Path) -> None:
    (static / _STYLE_SHEET).write_text(_engine().call("styleSheet"), encoding="utf-8")
    shutil.copytree(mathjax_folder() / _FONTS, static / "mathjax" / _FONTS, dirs_exist_ok=True)
    shutil.copyfile(mathjax_folder() / _BROWSER_SCRIPT, static / "mathjax" / _BROWSER_SCRIPT)
