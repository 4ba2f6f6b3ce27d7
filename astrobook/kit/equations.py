"""Draw displayed formulas as pictures, which look the same in every program that opens a deck."""

from collections.abc import Iterable
from pathlib import Path

from resvg_py import svg_to_bytes

from astrobook.mathjax import start_mathjax

PIXELS_PER_EM = 128  # sharp on a 4K screen


def draw_formulas(formulas: Iterable[str]) -> dict[str, bytes]:
    """A PNG file for each formula's LaTeX."""
    parts = ["output/svg.js", "output/svg/fonts/tex.js"]
    with start_mathjax(parts, Path(__file__).with_name("equations.js")) as engine:
        drawings = {tex: engine.call("draw", tex.strip().rstrip(".,"), PIXELS_PER_EM) for tex in formulas}
    return {tex: svg_to_bytes(svg, background="white", skip_system_fonts=True) for tex, svg in drawings.items()}
