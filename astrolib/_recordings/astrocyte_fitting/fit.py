"""``fit_astrocyte``, and the result that it returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._parameters import DEPRESSING, Astrocyte, Synapse
from astrolib._recordings.astrocyte_fitting.cells import gather
from astrolib._recordings.astrocyte_fitting.experiment import Experiment
from astrolib._recordings.astrocyte_fitting.intervals import verdict_and_intervals
from astrolib._recordings.astrocyte_fitting.notes import write_notes
from astrolib._recordings.astrocyte_fitting.search import Search
from astrolib._recordings.astrocyte_fitting.time_course import time_course
from astrolib._recordings.fitting.fit import is_wide
from astrolib._recordings.fitting.report import report, rounded, row

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class AstrocyteFit:
    """A fitted astrocyte, and how far to trust it. Print it for a report.

    Attributes:
        astrocyte (Astrocyte): The best fit's alpha and Omega_G, with the assumed values of the other parameters.
        synapse (Synapse): The best fit's U0, with the assumed Omega_d and Omega_f.
        scales (dict): For each cell, the amplitude that RR = 1 would give, with the unit and the sign of its data. The
            cells of a list are called "cell 1", "cell 2" and so on.
        detected: Whether the data rule out an astrocyte that does nothing. Such an astrocyte is detected by
            mistake in fewer than 5 experiments in 100. If this is False, do not use the best alpha or Omega_G.
        change: The fitted change in the first response, as a fraction of its baseline, so that −0.6 is a fall of 60%.
            It is taken at the sweep where it is largest, and averaged over the cells.
        intervals (dict): 95% intervals ``(low, high)`` of change, duration, U0, alpha and Omega_G. An end that the data
            leave open is 0 or infinite, or 1 for a probability.
        unidentified (tuple of str): Those of duration, U0, alpha and Omega_G that the data do not fix.
        notes (tuple of str): Each reason for caution, in words. The last says what was assumed.
    """

    astrocyte: Astrocyte
    synapse: Synapse
    scales: dict[Hashable, float]
    detected: bool
    change: float
    intervals: dict[str, tuple[float, float]]
    unidentified: tuple[str, ...]
    notes: tuple[str, ...]
    _experiment: Experiment = field(kw_only=True)
    _RR: Array = field(kw_only=True)

    @property
    def duration(self) -> float:
        """How long the change lasts, in s. This is 1/Ω_G, the time in which it fades to 37% of its size."""
        return 1 / self.astrocyte.Omega_G

    def __repr__(self) -> str:
        n_cells = len(self.scales)
        cells = "1 cell" if n_cells == 1 else f"{n_cells} cells"
        direction = "increasing" if self.change > 0 else "decreasing"
        verdict = f"a release-{direction} astrocyte" if self.detected else "no detectable effect"
        return report(f"Best fit to {len(self._RR)} amplitudes of {cells}: {verdict}", self._table(), self.notes)

    def _table(self) -> list[str]:
        """The lines of the report that give each quantity's best value and interval."""
        best = {
            "change": _percentage(self.change),
            "duration": f"{rounded(self.duration)} s",
            "U0": _probability(self.synapse.U0),
            "alpha": _probability(self.astrocyte.alpha),
            "Omega_G": f"{rounded(self.astrocyte.Omega_G)} /s",
        }
        writers = {"change": _percentage, "U0": _probability, "alpha": _probability}
        lines = []
        for name, (low, high) in self.intervals.items():
            write = writers.get(name, rounded)
            lines.append(row(name, best[name], write(low), write(high), name in self.unidentified))
        return lines

    def to_frame(self, bin_width: float | None = None) -> "pandas.DataFrame":
        """The time course of the first response and of the paired-pulse ratio, as a pandas table.

        Each cell's amplitudes are divided by its mean first response before the release, and averaged within each bin.
        Those means are then averaged over the cells. The paired-pulse ratio is the ratio of two such averages.

        Args:
            bin_width: The width of a bin, in s. One bin ends at the first release. By default there are about 30 bins,
                each as wide as a whole number of sweeps.

        Returns:
            A ``DataFrame`` with a row for each bin. "time (s)" is the mean time of its sweeps since the first release,
            and "cells" counts the cells that have a sweep in it. Then come "amplitude", "amplitude SEM" and "amplitude
            fit", and the same three for "PPR". An SEM is the standard error over the cells, and is NaN for one cell.
        """
        with needs("pandas", "A table"):
            import pandas

        course = time_course(self._experiment, self._RR, bin_width)
        columns: dict[str, Any] = {"time (s)": course.time, "cells": course.n_cells}
        for name, curve in [("amplitude", course.amplitude), ("PPR", course.ratio)]:
            columns |= {name: curve.measured, f"{name} SEM": curve.error, f"{name} fit": curve.fitted}
        return pandas.DataFrame(columns)

    def plot(self, bin_width: float | None = None) -> "Figure":
        """Draw the time course that ``to_frame`` gives, with the fit, and mark the releases.

        Args:
            bin_width: The width of a bin, in s, as for ``to_frame``.

        Returns:
            The matplotlib ``Figure``. It has a panel for the first response, and below it one for the paired-pulse
            ratio, unless there were only single pulses.
        """
        with needs("matplotlib", "Plotting a fit"):
            from astrolib._recordings.astrocyte_fitting.figure import draw

        experiment = self._experiment
        releases = np.unique(np.concatenate([times - times[0] for times in experiment.releases]))
        during_recording = releases[releases <= experiment.time.max()]
        return draw(time_course(experiment, self._RR, bin_width), during_recording, len(self.scales))


def fit_astrocyte(
    cells: Any, releases: Any, synapse: Synapse = DEPRESSING, *, astrocyte: Astrocyte | None = None
) -> AstrocyteFit:
    """Fit an astrocyte to the responses that one or more cells gave before and after it released glutamate.

    The cells share U0, alpha and Ω_G, and each has a scale of its own. Each cell's amplitudes are divided by their
    mean, so a large cell counts for no more than a small one, and all are then fitted together by least squares.

    The intervals are profile intervals that treat the cell as the unit: they come from how much the cells disagree, and
    describe the typical cell. With only one or two cells they come from the sweeps, and describe only those cells. A
    fit that takes more than a few seconds shows a progress bar.

    Args:
        cells (list, dict or tuple): One ``(t, amplitudes)`` for each cell, in a list or a dict, or one cell alone.
            ``t`` has all the cell's stimuli, in s on the experiment's clock. They may be pairs, single pulses or short
            trains, and a gap of 0.9 s or more begins a new sweep. A cell may also be what `measure_amplitudes` returns,
            if that knows when each sweep started. Amplitudes may have either sign and any unit, and are NaN or masked
            where a response was not measured. Each cell needs at least 3 sweeps on each side of its first release.
            There may be at most 100,000 stimuli in all.
        releases (list or dict): The times at which the astrocyte released, in s on the same clock. A flat list of times
            applies to every cell. To give each cell its own, pass a list of lists, or a dict with the keys of
            ``cells``. There may be at most 10,000 over all the cells.
        synapse: The `Synapse` whose Omega_d and Omega_f are assumed, such as the result of `fit_synapse`. Its U0 is
            not used.
        astrocyte: The `Astrocyte` whose O_G and other constants are assumed. Its alpha and Omega_G are not used. By
            default the constants have their standard values.

    Returns:
        An `AstrocyteFit`, which holds the fitted `Astrocyte`, the size and the duration of its effect, the 95%
        intervals and any reasons for caution. Print it for a report.

    >>> import astrolib as al
    >>> t = al.paired_train(0.05, rate=0.1, duration=600.0)
    >>> RR = al.simulate(al.DEPRESSING, t, al.Astrocyte(alpha=0.1), releases=[195.0]).RR
    >>> fit = fit_astrocyte([(t, -80 * RR), (t, -200 * RR), (t, -130 * RR)], releases=[195.0])
    >>> round(fit.astrocyte.alpha, 3), round(fit.change, 2), round(fit.duration)
    (0.1, -0.66, 120)
    """
    check.instance("synapse", synapse, Synapse)
    assumed = Astrocyte(alpha=0) if astrocyte is None else check.instance("astrocyte", astrocyte, Astrocyte)
    if assumed.O_G == 0:
        raise ValueError("astrocyte must have an O_G above 0, or its releases could do nothing; got O_G=0.")
    experiment = gather(cells, releases)

    search = Search(experiment, synapse, assumed)
    detected, intervals = verdict_and_intervals(search)
    fitted_synapse, fitted_astrocyte = search.model_at(search.best.point)
    scales = experiment.cell_means(experiment.amplitudes) / experiment.cell_means(search.best.RR)
    return AstrocyteFit(
        astrocyte=fitted_astrocyte,
        synapse=fitted_synapse,
        scales=dict(zip(experiment.names, scales.tolist(), strict=True)),
        detected=detected,
        change=search.change(search.best),
        intervals=intervals,
        unidentified=_unidentified(intervals),
        notes=write_notes(search, detected, intervals),
        _experiment=experiment,
        _RR=search.best.RR,
    )


def _unidentified(intervals: dict[str, tuple[float, float]]) -> tuple[str, ...]:
    """The quantities whose order of magnitude the data do not give."""
    is_unidentified = {name: is_wide(*intervals[name]) for name in ("duration", "U0", "Omega_G")}
    # An alpha of 0 is an ordinary value, so an interval that reaches it may still be narrow.
    is_unidentified["alpha"] = is_unidentified["U0"] or intervals["alpha"] == (0, 1)
    return tuple(name for name in intervals if is_unidentified.get(name))


def _percentage(fraction: float) -> str:
    return f"{fraction:+z.1%}"  # The z writes −0.0 as +0.0.


def _probability(value: float) -> str:
    """Three decimals, so that an alpha which the search left at 1e-12 is written 0."""
    return rounded(round(value, 3))
