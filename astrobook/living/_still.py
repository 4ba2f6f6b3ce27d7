"""A frame in matplotlib: for print, and where scripts are off. paint() in view.js is its twin."""

import io
import re
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path

from astrobook.explore._labels import as_mathtext
from astrobook.living._drawing import HEIGHT, WIDTH
from astrolib.plot import COLORS

_POINT = 72 * 3.5 / WIDTH  # points in one unit of a sheet, which is 3.5 inches wide


def still(frame: dict[str, Any]) -> bytes:
    figure = Figure(figsize=(7, 3.5 * HEIGHT / WIDTH / 0.9), constrained_layout=False)
    figure.text(0.01, 0.02, "A still of the living synapse. In a browser it runs, and has buttons.", size=8.5)
    for k, sheet in enumerate(frame["sheets"]):
        ax = figure.add_axes((k / 2, 0.1, 0.5, 0.9), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
        ax.axis("off")
        for outline, role, opacity in sheet.cells:
            ax.add_patch(PathPatch(_path(outline), fc=(COLORS[role], opacity), ec=COLORS[role], lw=1.5 * _POINT))
        for xs, ys, width, role, opacity in sheet.lines:
            ax.plot(xs, ys, lw=width * _POINT, color=(COLORS[role], opacity), solid_capstyle="butt")
        for x, y, radius, role, opacity in sheet.discs:
            ax.add_patch(Circle((x, y), radius, fc=(COLORS[role], opacity), lw=0, zorder=2))
        for x, y, text, role in sheet.labels:
            ax.text(x, y, as_mathtext(text), color=COLORS[role], size=11.5 * _POINT, ha="center", va="center")
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=200, facecolor="white")
    return png.getvalue()


def _path(outline: str) -> Path:
    """An SVG path of absolute moves, lines and cubic curves."""
    kinds = {"M": Path.MOVETO, "L": Path.LINETO, "C": Path.CURVE4}
    points, codes = [], []
    for command, numbers in re.findall(r"([MLC])([^MLC]+)", outline):
        for x, y in re.findall(r"(\S+) (\S+)", numbers):
            points.append((float(x), float(y)))
            codes.append(kinds[command])
    return Path(points, codes)
