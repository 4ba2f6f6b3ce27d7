"""The plot of a measurement: a row for each sweep, with the pauses between the responses cut short."""

import matplotlib.pyplot as plt
import numpy as np

from astrolib._checks import Array
from astrolib._recordings.measuring.shape import near
from astrolib.plot import COLORS


def draw(t: Array, sweeps: Array, stimuli: list[Array], ground: Array, added: Array) -> None:
    figure = plt.figure(figsize=(7, 1 + 1.2 * len(sweeps)), layout="constrained")
    axes = figure.subplots(len(sweeps), sharex=True, sharey=True, squeeze=False)
    measured, marks = ~np.isnan(added), np.unique(np.concatenate(stimuli))
    shown = near(t, marks, 0.01, 0.05) | measured.any(axis=0)
    pause = 0.2 * shown.sum() / len(marks) * (np.diff(shown.astype(int), prepend=0) < 0)
    x = np.cumsum(shown + pause)
    for k, ax in enumerate(axes[:, 0]):
        ax.plot(x, np.where(shown, sweeps[k], np.nan), color=COLORS["muted"], linewidth=0.6, label="sweep")
        ax.plot(x, ground[k] + added[k], color=COLORS["control"], label="measured response")
        ax.plot(x, ground[k], color=COLORS["ink"], linewidth=1, label="what it stands on")
        ax.plot(np.interp(stimuli[k], t, x), 0 * stimuli[k], "k^", transform=ax.get_xaxis_transform(), clip_on=False)
        ax.set_ylabel(f"sweep {k + 1}")
    if measured.any():  # the artefacts may run off the panels
        low, high = np.nanmin([ground, ground + added]), np.nanmax([ground, ground + added])
        ax.set_ylim(low - 0.3 * (high - low), high + 0.3 * (high - low))
    marks = marks[:: 1 + len(marks) // 11]
    ax.set_xticks(np.interp(marks, t, x), [f"{round(mark, 3):g}" for mark in marks])
    ax.set_xlabel("stimulus at (s); long pauses are cut short")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=3)
