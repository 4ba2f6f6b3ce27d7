"""The book's look in matplotlib. ``COLORS`` gives each role one colour, the same on every page."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from astrolib._optional import needs
from astrolib._units import plain, unit_of

with needs("matplotlib", "Plotting"):
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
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


def use_style() -> None:
    """Give all later figures the book's sizes, fonts and colours."""
    # A notebook applies its own settings when pyplot first picks a backend, so let that happen first.
    plt.close(plt.figure())
    cycle = plt.cycler(color=[COLORS[role] for role in ("control", "ink", "muted", "astrocyte")])
    plt.rc("figure", figsize=(7.0, 3.0), dpi=130)
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("font", size=10)
    plt.rc("axes", titlesize=10, titlelocation="left", titleweight="bold", prop_cycle=cycle)
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("lines", linewidth=1.6, markersize=4)
    plt.rc("legend", frameon=False, fontsize=9)


def label(ax: Axes, x: str = "", y: str = "", title: str = "") -> None:
    """Label the two axes, and give the panel a title."""
    ax.set(xlabel=x, ylabel=y, title=title)


def log_axis(ax: Axes, which: str = "x") -> None:
    """Make the ``"x"`` axis, the ``"y"`` axis or both (``"xy"``) logarithmic, with plain numbers at the ticks."""
    if which not in ("x", "y", "xy"):
        raise ValueError(f"which must be 'x', 'y' or 'xy'; got {which!r}.")
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = ax.xaxis if name == "x" else ax.yaxis
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def spikes(ax: Axes, t: ArrayLike, name: str = "spikes", color: str = COLORS["ink"]) -> None:
    """Draw a train as a row of ticks, in a panel of its own."""
    ax.vlines(plain("t", t, "s", gaps=True), 0, 1, color=color, linewidth=1)
    ax.set(ylim=(0, 1.15), yticks=[])
    ax.set_ylabel(name, rotation=0, ha="right", va="center")
    ax.spines["left"].set_visible(False)


def stems(ax: Axes, t: ArrayLike, heights: ArrayLike, color: str = COLORS["control"], **style: Any) -> None:
    """Draw one stem with a dot on top for each spike. ``style`` goes to the dots, as in ``label=``."""
    t, heights = plain("t", t, "s", gaps=True), plain("heights", heights, unit_of(heights) or "", gaps=True)
    ax.vlines(t, 0, heights, color=color, linewidth=1.2)
    ax.plot(t, heights, "o", color=color, **style)


def mark_releases(ax: Axes, releases: ArrayLike) -> None:
    """Mark the astrocyte's releases with triangles along the top of a panel."""
    top, t = ax.get_xaxis_transform(), plain("releases", releases, "s", gaps=True)
    ax.plot(t, np.ones(np.shape(t)), "v", color=COLORS["ink"], markersize=6, transform=top, clip_on=False)
