"""The plot of a fit: a column for each protocol, with its residuals below."""

import math
import os

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from astrolib._checks import Array
from astrolib._recordings.fitting.data import Data
from astrolib.plot import COLORS


def draw(data: Data, residuals: list[Array], fitted: Array) -> Figure:
    protocols = data.protocols()[:12]
    width = min(len(protocols), 4)
    height = math.ceil(len(protocols) / width)
    figure = plt.figure(figsize=(7, 3.6 * height), layout="constrained")
    axes = figure.subplots(2 * height, width, squeeze=False, height_ratios=[2, 1] * height)
    tops, bottoms = axes[::2].ravel(), axes[1::2].ravel()
    for top, bottom in zip(tops, bottoms, strict=True):
        top.sharex(bottom)
        top.sharey(tops[0])
        bottom.sharey(bottoms[0])
    for ax in axes.flat:
        ax.autoscale()  # sharing an axis freezes its limits
        ax.tick_params(labelleft=ax in axes[:, 0])
    amplitudes, fits = data.split(data.amplitudes), data.split(fitted)
    for top, bottom, sweeps in zip(tops, bottoms, protocols, strict=False):
        spike = np.arange(1, len(fits[sweeps[0]]) + 1)
        dots = {"color": COLORS["control"], "markersize": 3, "alpha": max(0.3, 1 / math.sqrt(len(sweeps)))}
        recorded = top.plot(spike, np.transpose([amplitudes[k] for k in sweeps]), "o", **dots)
        line = top.plot(spike, fits[sweeps[0]], color=COLORS["ink"])
        bottom.plot(spike, np.transpose([residuals[k] for k in sweeps]), "o", **dots)
        bottom.axhline(0, color=COLORS["ink"], linewidth=0.8)
        top.set_title(_title([data.names[k] for k in sweeps], data.trains[sweeps[0]]), parse_math=False, size=9)
        top.tick_params(labelbottom=False)
        bottom.set_xlabel("spike number")
        bottom.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    for ax in [*tops[len(protocols) :], *bottoms[len(protocols) :]]:
        ax.set_visible(False)
    for row, ax in enumerate(axes[:, 0]):
        ax.set_ylabel("residual" if row % 2 else "amplitude")
    figure.legend([recorded[0], line[0]], ["data", "fit"], loc="outside upper right", ncols=2)
    return figure


def _title(names: list[str], t: Array) -> str:
    """What the sweeps' names share: "protocol 20 Hz" for "protocol 20 Hz, sweep 1" and its like, or their rate."""
    shared = os.path.commonprefix([name.split(", ") for name in names])
    rate = f" at {1 / (t[1] - t[0]):.3g} Hz" if len(t) > 1 and t[1] > t[0] else ""
    return ", ".join(shared)[:24] or f"{len(names)} sweeps{rate}"
