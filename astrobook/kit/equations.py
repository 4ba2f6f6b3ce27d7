"""Draw displayed formulas as pictures, which look the same in every program that opens a deck."""

from collections.abc import Iterable
from pathlib import Path

from py_mini_racer import JSEvalException, MiniRacer
from resvg_py import svg_to_bytes

from astrobook.mathjax import start_mathjax
from astrobook.sources import BuildError

PIXELS_PER_EM = 128  # sharp on a 4K screen


def draw_formulas(formulas: Iterable[str]) -> dict[str, bytes]:
    """A PNG file for each formula's LaTeX."""
    parts = ["output/svg.js", "output/svg/fonts/tex.js"]
    with start_mathjax(parts, Path(__file__).with_name("equations.js")) as engine:
        drawings = {tex: _draw(engine, tex) for tex in formulas}
    return {tex: svg_to_bytes(svg, background="white", skip_system_fonts=True) for tex, svg in drawings.items()}


def _draw(engine: MiniRacer, tex: str) -> str:
    try:
        return engine.call("draw", tex.strip().rstrip(".,"), PIXELS_PER_EM)
    except JSEvalException as error:
        reason = str(error).partition("\n")[0].partition("Error: ")[2]  # the further lines quote MathJax's own source
        raise BuildError(f"The formula {tex.strip()!r:.80} cannot be drawn. {reason}") from None
