"""Draw a fit. Each protocol gets a panel for its amplitudes, with a panel for its residuals below."""

import math
import os
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from astrolib._checks import Array, Indices
from astrolib._recordings.fitting.data import Data
from astrolib.plot import COLORS

FIGURE_WIDTH = 7  # inches, as for the book's other figures
ROW_HEIGHT = 3.6  # inches, for a row of amplitudes together with its residuals
HEIGHT_RATIOS = [2, 1]  # The amplitudes span a wider range than the residuals, so their panel is taller.
MAX_COLUMNS = 4  # More panels than this would be too narrow to read.
MAX_PROTOCOLS = 3 * MAX_COLUMNS  # Three rows are about as tall as a page.

# A panel may be only a quarter of the figure wide, so its title is small and short, and it has few ticks.
TITLE_SIZE = 9  # points
MAX_TITLE_LENGTH = 24  # characters
MAX_TICK_INTERVALS = 4

DOT_SIZE = 3  # points. The dots are small because those of repeated sweeps overlap.
LEAST_OPACITY = 0.3  # The dots fade as more sweeps overlap, but a lone dot must stay visible.
ZERO_LINE_WIDTH = 0.8  # points. It is thinner than the fit, since it only guides the eye.


class _Panels(NamedTuple):
    """The two panels of one protocol."""

    amplitudes: Axes
    residuals: Axes


def draw(data: Data, residuals: list[Array], fitted: Array) -> Figure:
    """Draw the first protocols. ``residuals`` has an array for each train, and ``fitted`` a value for each spike."""
    protocols = data.protocols()[:MAX_PROTOCOLS]
    figure, all_panels = _empty_figure(len(protocols))
    amplitudes_by_train = data.split(data.amplitudes)
    fitted_by_train = data.split(fitted)

    for panels, sweeps in zip(all_panels, protocols, strict=True):
        first_sweep = sweeps[0]  # The sweeps of a protocol have the same intervals, and so the same fit.
        dots = _draw_sweeps(panels.amplitudes, [amplitudes_by_train[k] for k in sweeps])
        line = _draw_fit(panels.amplitudes, fitted_by_train[first_sweep])
        _draw_sweeps(panels.residuals, [residuals[k] for k in sweeps])
        panels.residuals.axhline(0, color=COLORS["ink"], linewidth=ZERO_LINE_WIDTH)
        title = _title([data.names[k] for k in sweeps], data.trains[first_sweep])
        _label(panels, title)

    figure.legend([dots, line], ["data", "fit"], loc="outside upper right", ncols=2)
    return figure


def _empty_figure(n_protocols: int) -> tuple[Figure, list[_Panels]]:
    """A figure, and the panels in it for each protocol."""
    n_columns = min(n_protocols, MAX_COLUMNS)
    n_rows = math.ceil(n_protocols / n_columns)
    figure = plt.figure(figsize=(FIGURE_WIDTH, ROW_HEIGHT * n_rows), layout="constrained")
    axes = figure.subplots(2 * n_rows, n_columns, squeeze=False, height_ratios=HEIGHT_RATIOS * n_rows)
    amplitude_axes = axes[::2].ravel()
    residual_axes = axes[1::2].ravel()
    all_panels = [_Panels(*pair) for pair in zip(amplitude_axes, residual_axes, strict=True)]

    for panels in all_panels:
        panels.amplitudes.sharex(panels.residuals)
        panels.amplitudes.sharey(all_panels[0].amplitudes)
        panels.residuals.sharey(all_panels[0].residuals)
    left_column = axes[:, 0]
    for ax in axes.flat:
        ax.autoscale()  # Sharing an axis has frozen its limits.
        ax.tick_params(labelleft=ax in left_column)

    for leftmost in all_panels[::n_columns]:
        leftmost.amplitudes.set_ylabel("amplitude")
        leftmost.residuals.set_ylabel("residual")
    for unused in all_panels[n_protocols:]:
        unused.amplitudes.set_visible(False)
        unused.residuals.set_visible(False)
    return figure, all_panels[:n_protocols]


def _spike_numbers(values: Array) -> Indices:
    return np.arange(1, len(values) + 1)


def _draw_sweeps(ax: Axes, sweeps: list[Array]) -> Line2D:
    """Draw a dot for each spike of each sweep, and return the dots of one sweep for the legend."""
    opacity = max(LEAST_OPACITY, 1 / math.sqrt(len(sweeps)))
    spike_numbers = _spike_numbers(sweeps[0])
    dots = ax.plot(
        spike_numbers, np.transpose(sweeps), "o", color=COLORS["control"], markersize=DOT_SIZE, alpha=opacity
    )
    return dots[0]


def _draw_fit(ax: Axes, fitted: Array) -> Line2D:
    (line,) = ax.plot(_spike_numbers(fitted), fitted, color=COLORS["ink"])
    return line


def _label(panels: _Panels, title: str) -> None:
    # The title comes from the user's file, where a dollar sign does not begin a formula.
    panels.amplitudes.set_title(title, parse_math=False, size=TITLE_SIZE)
    panels.amplitudes.tick_params(labelbottom=False)
    panels.residuals.set_xlabel("spike number")
    panels.residuals.xaxis.set_major_locator(MaxNLocator(MAX_TICK_INTERVALS, integer=True))


def _title(names: list[str], t: Array) -> str:
    """The part that the sweeps' names share, such as "20 Hz" for "20 Hz, sweep 1" and "20 Hz, sweep 2".

    If the names share nothing, the title gives the number of sweeps and the rate of their first two spikes.
    """
    shared_parts = os.path.commonprefix([name.split(", ") for name in names])
    shared = ", ".join(shared_parts)[:MAX_TITLE_LENGTH]
    description = f"{len(names)} sweeps"
    if len(t) > 1 and t[1] > t[0]:
        rate = 1 / (t[1] - t[0])
        description += f" at {rate:.3g} Hz"
    return shared or description
