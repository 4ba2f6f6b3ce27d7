"""An explorer's panels in matplotlib: for JupyterLab, for print, and for browsers without scripts."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from astrobook.explore._labels import as_mathtext
from astrobook.explore._panels import Dots, HLine, Line, Mark, Panel, Stems, VLine, arrange
from astrolib.plot import COLORS

_WIDTH = 7.0  # inches


class Picture:
    """A figure that is laid out once and then redrawn with new numbers, so that its axes hold still."""

    def __init__(self, panels: Sequence[Panel], width: int = 910, margin: float = 0.7) -> None:
        """``width`` is in pixels, and ``margin`` is the height for a title and a caption, in inches."""
        rows = arrange(panels)
        heights = [2.3 + 0.8 * max(map(len, row)) for row in rows]
        # Not through pyplot, which would show the figure a second time under the cell.
        self._figure = Figure(figsize=(_WIDTH, sum(heights) + margin), dpi=width / _WIDTH, layout="constrained")
        self._lines: list[tuple[Panel, Mark, Line2D]] = []
        grid = self._figure.add_gridspec(len(rows), 2, height_ratios=heights)
        for i, row in enumerate(rows):
            for j, stack in enumerate(row):
                cells = (grid[i, j] if len(row) == 2 else grid[i, :]).subgridspec(len(stack), 1)
                for k, panel in enumerate(stack):
                    ax = self._figure.add_subplot(cells[k])
                    _frame(ax, panel, last=k == len(stack) - 1, tall=len(stack) == 1)
                    lines = [_line(ax, mark) for mark in panel.marks]
                    self._lines += [(panel, mark, line) for mark, line in zip(panel.marks, lines, strict=True)]
                    _legend(ax, panel, lines, room=100 // len(row))
                self._figure.align_ylabels(self._figure.axes[-len(stack) :])

    def draw(self, result: Mapping[str, Any], title: str = "", caption: str = "") -> bytes:
        """A PNG of one run of the model."""
        for panel, mark, line in self._lines:
            _update(line, mark, panel, result)
        if title:
            self._figure.suptitle(as_mathtext(title), x=0.01, ha="left", size=11, weight="bold")
        if caption:
            self._figure.supxlabel(_wrap(caption, 112), x=0.01, ha="left", size=8.5)
        png = io.BytesIO()
        self._figure.savefig(png, format="png", dpi="figure", facecolor="white")
        self._figure.set_layout_engine("none")
        return png.getvalue()


class MovingPicture(Picture):
    """A picture quick enough to follow a slider. Axes and text, which take nearly all the time, are drawn once."""

    def __init__(self, panels: Sequence[Panel], width: int) -> None:
        super().__init__(panels, width, margin=0)
        self._figure.set_facecolor("white")
        self._canvas = FigureCanvasAgg(self._figure)
        # The spines lie over the marks, so they too stay out of the background.
        self._foreground = [artist for ax in self._figure.axes for artist in (*ax.lines, *ax.spines.values())]
        for artist in self._foreground:
            artist.set_animated(True)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self._figure.bbox)
        self._palette = _palette({COLORS[mark.color] for panel in panels for mark in panel.marks})

    def redraw(self, result: Mapping[str, Any]) -> bytes:
        """What ``draw`` would give, as a GIF: a quarter of a JPEG's bytes, and twice as quick as a PNG to decode."""
        for panel, mark, line in self._lines:
            _update(line, mark, panel, result)
        self._canvas.restore_region(self._background)
        for artist in self._foreground:
            self._figure.draw_artist(artist)
        gif, pixels = io.BytesIO(), Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        indexed = pixels.quantize(palette=self._palette, dither=Image.Dither.NONE)
        indexed.save(gif, "gif", optimize=False, interlace=False)
        return gif.getvalue()


def _palette(colors: set[str]) -> Image.Image:
    """White, the tints of each colour for its smooth edges, and in the room left, those of each two that cross."""
    inks = np.array([to_rgb(color) for color in ("black", *sorted(colors))])
    blends = np.array([(one + other) / 2 for one, other in combinations(inks, 2)])
    levels = 15, min(15, (255 - 15 * len(inks)) // len(blends))
    tints = [np.linspace(each, 1, n, endpoint=False) for each, n in zip((inks, blends), levels, strict=True)]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.round(255 * np.vstack([np.ones(3), *tints[0], *tints[1]])).astype(np.uint8).tobytes())
    return palette


def _wrap(label: str, width: int) -> str:
    return "\n".join(map(as_mathtext, textwrap.wrap(label, width, break_long_words=False)))


def _frame(ax: Axes, panel: Panel, last: bool, tall: bool) -> None:
    for name, axis, ticks in (("x", panel.x, panel.x._ticks(6)), ("y", panel.y, panel.y._ticks(5 if tall else 4))):
        ax.set(**{f"{name}scale": "log" if axis.log else "linear"})
        labelled = last or name == "y"
        drawn = ax.xaxis if name == "x" else ax.yaxis
        drawn.set_ticks(list(ticks), list(ticks.values()) if labelled else [], fontsize=9)
        drawn.set_label_text(_wrap(axis.label, 45 if name == "x" else 28 if tall else 20) * labelled, fontsize=9.5)
        ax.set(**{f"{name}lim": (axis.low, axis.high)})
    ax.minorticks_off()
    ax.grid(color="#ebebeb", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)


def _line(ax: Axes, mark: Mark) -> Line2D:
    (line,) = ax.plot([], [], color=COLORS[mark.color], linestyle="--" if mark.dashed else "-", linewidth=1.6)
    if isinstance(mark, Dots | Stems):
        line.set(marker="o", markersize=4, markeredgewidth=0, linewidth=1.1 * isinstance(mark, Stems))
    elif isinstance(mark, HLine | VLine):
        line.set(linewidth=1.2)
    return line


def _legend(ax: Axes, panel: Panel, lines: list[Line2D], room: int) -> None:
    """Above the panel, where it hides no data. ``room`` is the panel's width in characters."""
    keys = [mark.key for mark in panel.marks]
    widths = sorted((len(key) + 6 for key in keys), reverse=True)
    ax.legend(
        lines,
        [as_mathtext(key) for key in keys],
        title=as_mathtext(panel.title) or None,
        title_fontproperties={"weight": "bold", "size": 9.5},
        alignment="left",
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, int(np.count_nonzero(np.cumsum(widths) <= room))),
        fontsize=8.5,
        frameon=False,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.6,
        handletextpad=0.5,
        labelspacing=0.25,
    )


def _update(line: Line2D, mark: Mark, panel: Panel, result: Mapping[str, Any]) -> None:
    data = result[mark.key]
    if isinstance(mark, HLine):
        line.set_data([panel.x.low, panel.x.high], np.repeat(data[0], 2))
    elif isinstance(mark, VLine):
        line.set_data(np.repeat(data[0], 2), [panel.y.low, panel.y.high])
    elif isinstance(mark, Stems):
        x, y = data
        foot = np.full(len(x), panel.y.low if panel.y.log else 0.0)
        line.set_data(np.repeat(x, 3), np.column_stack([foot, y, foot * np.nan]).ravel())
        line.set(markevery=slice(1, None, 3), markersize=np.clip(200 / max(1, len(x)), 1.5, 4))
    elif isinstance(mark, Line):
        line.set_data(*data)
    else:  # dots are left out rather than clipped, so that one on the edge is whole
        x, y = data
        inside = (panel.x.low <= x) & (x <= panel.x.high) & (panel.y.low <= y) & (y <= panel.y.high)
        line.set(data=(x[inside], y[inside]), clip_on=False, in_layout=False)
        line.set_markersize(6 if len(x) <= 3 else np.clip(115 / panel._count_dots(result) ** 0.5, 0.6, 4))
