"""Write a twin of each figure for the dark theme, in the colours that the explorers have there.

Recolouring the pixels spares drawing each figure twice, and asks nothing of a page's code.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image, ImageFilter
from scipy.interpolate import LinearNDInterpolator
from sphinx.application import Sphinx

from astrobook._palette import DARK_COLORS
from astrolib.plot import COLORS

PAGE = "#121212"  # the theme's dark background
_STEPS = 65


def write(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and error is None:
        table = color_table()
        figures = [path for path in Path(app.outdir, "_images").glob("*.png") if not path.name.endswith(".dark.png")]
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda path: _recolor(path, table), figures))


def color_table() -> ImageFilter.Color3DLUT:
    """White goes to the page, each colour of the book to its dark twin, and a tint to the same share of that twin.

    A pixel is read as an amount of ink with a hue. Hues between the book's own are interpolated.
    """
    pairs = [(COLORS[role], DARK_COLORS[role]) for role in COLORS if role != "muted"]  # muted is a tint of ink
    pairs += [(pure, pure) for pure in ("#00ffff", "#ff00ff", "#ffff00")]  # the corners, which enclose every hue
    light, dark = (np.array([to_rgb(pair[k]) for pair in pairs]) for k in (0, 1))
    page, amounts = np.array(to_rgb(PAGE)), (1 - light).sum(axis=1, keepdims=True)
    glow = LinearNDInterpolator(((1 - light) / amounts)[:, :2], (dark - page) / amounts, fill_value=0)

    levels = np.linspace(1, 0, _STEPS)
    ink = np.stack(np.meshgrid(levels, levels, levels, indexing="ij")[::-1], axis=-1).reshape(-1, 3) + 1e-9
    amount = ink.sum(axis=1, keepdims=True)
    return ImageFilter.Color3DLUT(_STEPS, np.clip(page + amount * glow((ink / amount)[:, :2]), 0, 1).astype("float32"))


def _recolor(path: Path, table: ImageFilter.Color3DLUT) -> None:
    with Image.open(path) as image:
        on_white = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    on_white.convert("RGB").filter(table).save(path.with_suffix(".dark.png"), compress_level=3)
