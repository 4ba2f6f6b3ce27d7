"""The book's look in matplotlib. ``COLORS`` gives each role one colour, the same on every page."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from astrolib._optional import needs
from astrolib._units import plain, unit_of

with needs("matplotlib", "Plotting"):
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.ticker import FuncFormatter, NullFormatter

__all__ = ["COLORS", "label", "log_axis", "mark_releases", "spikes", "stems", "use_style"]

# From the colour-blind-safe schemes of Okabe and Ito and of Paul Tol.
COLORS = {
    "control": "#0072B2",
    "decreasing": "#009E73",
    "increasing": "#AA3377",
    "facilitation": "#E69F00",
    "depression": "#332288",
    "recovery": "#56B4E9",
    "threshold": "#D55E00",
    "astrocyte": "#8C6D31",
    "ink": "#222222",
    "muted": "#8A8A8A",
}

# Every figure starts from these sizes, so that the lettering looks the same throughout the book.
_FIGURE_SIZE = (7.0, 3.0)  # inches
_DOTS_PER_INCH = 130
_FONT_SIZE = 10  # points
_LEGEND_FONT_SIZE = 9  # points

# Widths and sizes in points. The ticks and stems of a train stand close together, so they are thinner than a curve.
_CURVE_WIDTH = 1.6
_STEM_WIDTH = 1.2
_TICK_WIDTH = 1
_DOT_SIZE = 4
_RELEASE_MARKER_SIZE = 6  # Releases are few, and should stand out from the dots.

_SPIKE_PANEL_TOP = 1.15  # A spike's tick has a height of 1, so this leaves a gap above the ticks.


def use_style() -> None:
    """Give all later figures the book's sizes, fonts and colours."""
    # A notebook applies its own settings when pyplot first picks a backend, so let that happen first.
    plt.close(plt.figure())

    default_colors = [COLORS[role] for role in ("control", "ink", "muted", "astrocyte")]
    plt.rc("figure", figsize=_FIGURE_SIZE, dpi=_DOTS_PER_INCH)
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("font", size=_FONT_SIZE)
    plt.rc("axes", titlesize=_FONT_SIZE, titlelocation="left", titleweight="bold")
    plt.rc("axes", prop_cycle=plt.cycler(color=default_colors))
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("lines", linewidth=_CURVE_WIDTH, markersize=_DOT_SIZE)
    plt.rc("legend", frameon=False, fontsize=_LEGEND_FONT_SIZE)


def label(ax: Axes, x: str = "", y: str = "", title: str = "") -> None:
    """Label the two axes, and give the panel a title. Any of the three that you leave out becomes blank.

    Args:
        ax: The matplotlib panel to label.
        x: The label of the horizontal axis.
        y: The label of the vertical axis.
        title: The title above the panel.
    """
    ax.set(xlabel=x, ylabel=y, title=title)


def log_axis(ax: Axes, which: str = "x") -> None:
    """Make an axis logarithmic, with plain numbers such as 0.1 and 10 at its ticks.

    Args:
        ax: The matplotlib panel to change.
        which: ``"x"`` for the horizontal axis, ``"y"`` for the vertical axis, or ``"xy"`` for both.
    """
    if which not in ("x", "y", "xy"):
        raise ValueError(f"which must be 'x', 'y' or 'xy'; got {which!r}.")
    if "x" in which:
        ax.set_xscale("log")
        _use_plain_numbers(ax.xaxis)
    if "y" in which:
        ax.set_yscale("log")
        _use_plain_numbers(ax.yaxis)


def _use_plain_numbers(axis: Axis) -> None:
    """Write 100 in place of 10² at the major ticks, and nothing at the minor ticks."""
    axis.set_major_formatter(FuncFormatter(lambda value, _position: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def spikes(ax: Axes, t: ArrayLike, name: str = "spikes", color: str = COLORS["ink"]) -> None:
    """Draw a train as a row of ticks, in a panel of its own.

    Args:
        ax: The matplotlib panel to draw in. Its vertical axis is hidden.
        t: The times of the spikes, in s.
        name: The label to the left of the row.
        color: The colour of the ticks.
    """
    times = plain("t", t, "s", gaps=True)
    ax.vlines(times, 0, 1, color=color, linewidth=_TICK_WIDTH)
    ax.set(ylim=(0, _SPIKE_PANEL_TOP), yticks=[])
    ax.set_ylabel(name, rotation=0, ha="right", va="center")
    ax.spines["left"].set_visible(False)


def stems(ax: Axes, t: ArrayLike, heights: ArrayLike, color: str = COLORS["control"], **style: Any) -> None:
    """Draw one stem with a dot on top for each spike.

    Args:
        ax: The matplotlib panel to draw in.
        t: The times of the spikes, in s.
        heights: The height of each stem, such as the ``RR`` of a `~astrolib.Response`.
        color: The colour of the stems and the dots.
        style (keywords): These go to matplotlib's ``plot``, which draws the dots. For example, ``label="control"``
            names the dots in a legend.
    """
    times = plain("t", t, "s", gaps=True)
    heights = plain("heights", heights, unit_of(heights) or "", gaps=True)
    ax.vlines(times, 0, heights, color=color, linewidth=_STEM_WIDTH)
    ax.plot(times, heights, "o", color=color, **style)


def mark_releases(ax: Axes, releases: ArrayLike) -> None:
    """Mark the astrocyte's releases with triangles along the top of a panel.

    Args:
        ax: The matplotlib panel to draw in. Its horizontal axis must be time in s.
        releases: The times of the releases, in s.
    """
    # With this transform x is a time, while y runs from 0 at the bottom of the panel to 1 at the top.
    transform = ax.get_xaxis_transform()
    times = plain("releases", releases, "s", gaps=True)
    top = np.ones(np.shape(times))
    ax.plot(times, top, "v", color=COLORS["ink"], markersize=_RELEASE_MARKER_SIZE, transform=transform, clip_on=False)
