"""Draw the time course of the first response and of the paired-pulse ratio, with the fit."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrolib._checks import Array
from astrolib._recordings.astrocyte_fitting.time_course import Curve, TimeCourse
from astrolib.plot import COLORS, mark_releases

FIGURE_WIDTH = 5  # inches
PANEL_HEIGHT = 1.7  # inches
MARGIN_HEIGHT = 0.8  # inches, for the legend and the time axis
DOT_SIZE = 3.5  # points
THIN_LINE = 0.8  # points. The error bars and the line at 1 are thinner than the fit, since they only guide the eye.


def draw(course: TimeCourse, releases: Array, n_cells: int) -> Figure:
    """A panel for the first response, and one for the ratio if there were pairs. The first release is at time 0."""
    curves = {"first response\n(baseline = 1)": course.amplitude}
    if not np.isnan(course.ratio.measured).all():
        curves["paired-pulse ratio"] = course.ratio

    size = (FIGURE_WIDTH, MARGIN_HEIGHT + PANEL_HEIGHT * len(curves))
    figure = plt.figure(figsize=size, layout="constrained")
    axes = figure.subplots(len(curves), sharex=True, squeeze=False).ravel()
    for ax, (label, curve) in zip(axes, curves.items(), strict=True):
        _draw_curve(ax, course.time, curve, "one cell" if n_cells == 1 else f"{n_cells} cells, mean ± SEM")
        mark_releases(ax, releases)
        ax.lines[-1].set_label("release")
        ax.set_ylabel(label)

    axes[-1].set_xlabel("time since the first release (s)")
    figure.align_ylabels()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def _draw_curve(ax: Axes, time: Array, curve: Curve, label: str) -> None:
    ax.axhline(1, color=COLORS["muted"], linestyle=":", linewidth=THIN_LINE)
    ax.errorbar(
        time,
        curve.measured,
        curve.error,
        fmt="o",
        color=COLORS["control"],
        markersize=DOT_SIZE,
        elinewidth=THIN_LINE,
        label=label,
    )
    # The line breaks at the first release. Joined up, it would show the effect beginning before its cause.
    n_before = np.count_nonzero(time <= 0)
    broken_time = np.insert(time, n_before, np.nan)
    broken_fit = np.insert(curve.fitted, n_before, np.nan)
    ax.plot(broken_time, broken_fit, color=COLORS["ink"], label="fit")
