"""``fit_synapse``, and the result that it returns."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from astrolib import meanfield
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._parameters import Synapse
from astrolib._recordings.fitting.changes import change_during_recording
from astrolib._recordings.fitting.data import Data, gather
from astrolib._recordings.fitting.intervals import (
    PAIR_GAP,
    profile_intervals,
    ratio_interval,
    reported_values,
    resting_ratio,
)
from astrolib._recordings.fitting.misfit import misfit
from astrolib._recordings.fitting.report import report, rounded, row
from astrolib._recordings.fitting.search import Search
from astrolib._recordings.reading.readers import is_frame, read_amplitudes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A parameter is unidentified if the ends of its interval differ by more than this factor, because then the data do
# not give even its order of magnitude.
WIDEST_IDENTIFIED = 10
# The standard synapses forget a spike within this many seconds. If no interval is shorter, the times may be in ms.
SUSPICIOUS_INTERVAL = 5

UNITS = {"U0": "", "Omega_d": " /s", "Omega_f": " /s", "scale": "", "U_thr": "", "f_lim": " Hz"}
# The advice for each parameter that the data may fail to identify.
REMEDIES = {
    "U0": "Add a fast train that uses up the resources.",
    "Omega_d": "Add test spikes at several delays after a train.",
    "Omega_f": "Add shorter and longer gaps between spikes. If Omega_f has no upper limit, facilitation may be absent.",
    "scale": "Only scale × U0, the first response, is measured directly.",
}


@dataclass(frozen=True, eq=False, repr=False)
class SynapseFit:
    """A fitted synapse, and how far to trust it. Print it for a report.

    Attributes:
        synapse (Synapse): The best fit.
        scale: The amplitude that RR = 1 would give, with the unit and the sign of the data.
        rmse: Root mean square of the residuals, in the unit of the data.
        residuals (dict of ndarray): The recorded amplitudes minus the fitted ones, for each train.
        intervals (dict): 95% intervals ``(low, high)`` of U0, Omega_d, Omega_f, scale, U_thr and f_lim. An end that the
            data leave open is 0 or infinite, or 1 for a probability.
        unidentified (tuple of str): The parameters whose interval is open, or spans more than a factor of 10.
        adequate: False if the residuals show that the model does not fit, or that the synapse or the scale changed
            during the recording.
        notes (tuple of str): Each reason for caution, in words.
        PPR_interval (tuple): The 95% interval ``(low, high)`` of the paired-pulse ratio at 50 ms.
    """

    synapse: Synapse
    scale: float
    rmse: float
    residuals: dict[str, Array]
    intervals: dict[str, tuple[float, float]]
    unidentified: tuple[str, ...]
    adequate: bool
    notes: tuple[str, ...]
    PPR_interval: tuple[float, float] = field(default=(0.0, 2.0), kw_only=True)  # All that the model allows.
    _data: Data = field(kw_only=True)

    @property
    def U_thr(self) -> float:
        """The best fit's threshold between facilitation and depression."""
        return self.synapse.U_thr

    @property
    def f_lim(self) -> float:
        """The best fit's limiting frequency, in Hz."""
        return meanfield.f_lim(self.synapse)

    @property
    def PPR(self) -> float:
        """The best fit's paired-pulse ratio, for two spikes 50 ms apart that find the synapse at rest."""
        return resting_ratio(self.synapse)

    @property
    def regime(self) -> str:
        """The best fit's regime, "facilitating" or "depressing". If the data allow both, one of the notes says so.

        The regime says whether slow, sustained input raises or lowers the mean response. A close pair of spikes can do
        the opposite, so a depressing synapse may have a paired-pulse ratio above 1.
        """
        return "facilitating" if self.synapse.U0 < self.U_thr else "depressing"

    def __repr__(self) -> str:
        n_measured = np.count_nonzero(~np.isnan(self._data.amplitudes))
        summary = f"Best fit to {n_measured} amplitudes: a {self.regime} synapse, RMSE {self.rmse:.3g}"
        return report(f"{summary}\n{self._about_pairs()}", self._table(), self.notes)

    def _about_pairs(self) -> str:
        """The paired-pulse ratio in words, with an explanation if it seems to contradict the regime."""
        words = f"Its paired-pulse ratio (PPR) at {1000 * PAIR_GAP:g} ms is {rounded(self.PPR)}."
        printed_ratio = float(rounded(self.PPR))  # A ratio that is printed as 1 contradicts neither regime.
        if self.regime == "depressing" and printed_ratio > 1:
            return f"{words} So this pair rises, although slow, sustained input depresses the synapse."
        if self.regime == "facilitating" and printed_ratio < 1:
            return f"{words} So this pair falls, although slow, sustained input facilitates the synapse."
        return words

    def _table(self) -> list[str]:
        """The lines of the report that give each quantity's best value and interval."""
        best = reported_values(self.synapse, self.scale)
        lines = []
        for name, (low, high) in self.intervals.items():
            value = rounded(best[name]) + UNITS[name]
            lines.append(row(name, value, rounded(low), rounded(high), name in self.unidentified))
        low, high = self.PPR_interval
        lines.append(row("PPR", rounded(self.PPR), rounded(low), rounded(high), unidentified=False))
        return lines

    def plot(self) -> "Figure":
        """Draw the amplitudes, the fit and the residuals, spike by spike, for the first 12 protocols.

        Trains that have the same intervals between their spikes count as sweeps of one protocol.

        Returns:
            The matplotlib ``Figure``. Each protocol has a panel of amplitudes, with a panel of residuals below it.
        """
        with needs("matplotlib", "Plotting a fit"):
            from astrolib._recordings.fitting.figure import draw

        fitted = self.scale * self._data.released(self.synapse)
        return draw(self._data, list(self.residuals.values()), fitted)


def fit_synapse(recordings: Any, **layout: Any) -> SynapseFit:
    """Fit amplitude = scale·RR to one or more trains by least squares, from 18 starting points.

    The search covers U0 from 0.001 to 1, and Ω_d and Ω_f from 0.01 to 1000 per second. Each interval is a profile
    interval, which holds the values that still fit when the other parameters compensate as well as they can. The
    intervals assume that the model is right, and that the errors are independent and of equal size.

    Args:
        recordings (dict, list, tuple or DataFrame): One pair ``(t, amplitudes)``, a list of such pairs, or a dict of
            them, as `read_amplitudes` and `measure_amplitudes` return. To fit several such dicts together, put them in
            a list or a dict. A DataFrame is first passed to `read_amplitudes`. Times are in s, and each train starts
            from rest. Give the trains in the order of their recording, so that a change can be noticed. Amplitudes may
            be negative, and are NaN or masked where a spike's response was not measured. If their units are known, they
            are converted to that of the first. There must be at least 5 amplitudes, and at most 100,000 spikes.
        layout (keywords): For a DataFrame, the keywords that tell `read_amplitudes` how to read it, such as
            ``interval=0.05``.

    Returns:
        A `SynapseFit`, which holds the fitted `Synapse`, its paired-pulse ratio, the 95% intervals and any reasons for
        caution. Print it for a report.

    >>> import astrolib as al
    >>> t = [0, 0.02, 0.04, 0.1, 0.2, 0.5, 1.5]
    >>> fit = fit_synapse((t, -80 * al.simulate(al.FACILITATING, t).RR))
    >>> round(fit.synapse.U0, 3), round(fit.scale), fit.regime
    (0.15, -80, 'facilitating')
    """
    if is_frame(recordings):
        recordings = read_amplitudes(recordings, **layout)
    elif layout:
        raise TypeError(f"{', '.join(layout)} can only describe a DataFrame; got recordings={recordings!r:.80}.")
    data = gather(recordings)

    search = Search(data)
    synapse = search.best.synapse()
    scale = search.scale_at(search.best)
    residuals = data.amplitudes - scale * data.released(synapse)

    intervals = profile_intervals(search)
    unidentified = tuple(name for name in REMEDIES if is_wide(*intervals[name]))
    objections = find_objections(data, residuals)
    return SynapseFit(
        synapse=synapse,
        scale=scale,
        rmse=math.sqrt(np.nanmean(residuals**2)),
        residuals=dict(zip(data.names, data.split(residuals), strict=True)),
        intervals=intervals,
        unidentified=unidentified,
        adequate=not objections,
        notes=(*objections, *_cautions(data, intervals, unidentified)),
        PPR_interval=ratio_interval(search),
        _data=data,
    )


def is_wide(low: float, high: float) -> bool:
    """Whether an interval is too wide to identify its parameter. Both ends are negative for an inward current."""
    smaller = min(abs(low), abs(high))
    larger = max(abs(low), abs(high))
    return larger > WIDEST_IDENTIFIED * smaller


def find_objections(data: Data, residuals: Array) -> list[str]:
    """What the residuals say against the model, in words."""
    notes = []
    evidence = misfit(data, residuals)
    if evidence is not None:
        notes.append(f"The model does not fit: {evidence}. Do not trust these numbers.")
    change = change_during_recording(data, residuals)
    if change is not None:
        notes.append(change)
    return notes


def _cautions(data: Data, intervals: dict[str, tuple[float, float]], unidentified: tuple[str, ...]) -> list[str]:
    """The reasons for caution that remain even if the model fits, in words."""
    notes = []
    for name in unidentified:
        notes.append(f"These data cannot identify {name}. {REMEDIES[name]}")

    lowest_f_lim, _ = intervals["f_lim"]
    if lowest_f_lim == 0:  # f_lim reaches 0 only at the boundary between the regimes.
        notes.append("The regime is uncertain: a depressing and a facilitating synapse both fit.")

    shortest_interval = min(np.diff(t).min(initial=math.inf) for t in data.trains)
    if shortest_interval >= SUSPICIOUS_INTERVAL:
        notes.append(f"No two spikes are less than {SUSPICIOUS_INTERVAL} s apart. Are the times really in seconds?")
    return notes
