"""``measure_amplitudes``."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._packing import holds_several
from astrolib._recordings.measuring import artefacts
from astrolib._recordings.measuring.latency import follow
from astrolib._recordings.measuring.shape import fit_shape, near, peel
from astrolib._units import unit_of


def measure_amplitudes(
    t: ArrayLike, sweeps: ArrayLike, stimuli: Any = None, *, blank: float = 0.001, plot: bool = False
) -> dict[str, tuple[Array, Array]]:
    """Measure the response to each stimulus of each sweep, ready for `fit_synapse`.

    First, one shape is fitted to the mean sweep. This shape has a latency of up to 30 ms, a rise and two decays. Each
    response is then measured by scaling the shape to fit the sweep, from just before the response's onset to past its
    peak. The scaled shape stands on the tails of the earlier responses, and on a constant level that is fitted for
    that response alone.

    The method therefore assumes that responses add up and keep their shape, although their latency may jitter. If the
    shape fits poorly, you get a warning.

    Args:
        t: Evenly spaced times in s, as `read_sweeps` returns.
        sweeps: One sweep, or an array with a row for each sweep and a column for each time, as `read_sweeps` returns.
            A sample that is NaN is skipped.
        stimuli: The times of the stimuli in s, on the same clock as ``t``. Give one list for all the sweeps, or a list
            for each sweep. By default the stimuli are found from their artefacts, which are large jumps that are
            mostly over within 1 ms.
        blank: How long a stretch to ignore after each stimulus, in s. Whatever remains of the artefact after that
            stretch is fitted as an exponential.
        plot: Whether to draw what was measured over the first 10 sweeps. To see later sweeps, pass ``sweeps[10:]``.

    Returns:
        A dict that gives a pair of arrays, ``(stimuli, amplitudes)``, for "sweep 1", "sweep 2" and so on. An amplitude
        is the height of a response's peak, in the unit of the sweeps, and is negative for an inward current. A stimulus
        that released nothing gives about 0, and a response that was not recorded gives NaN.
    """
    times, traces = check.times("t", t), np.atleast_2d(check.series("sweeps", sweeps, unit_of(sweeps) or "", gaps=True))
    if traces.shape[1:] != times.shape or len(times) < 20 or not len(traces):
        raise ValueError(f"sweeps must be sweeps × the {len(times)} times in t (20 or more); got shape {traces.shape}.")
    if not 0 < (step := float(np.median(np.diff(times)))) <= 0.002:
        raise ValueError(f"t must be in seconds, with samples at most 2 ms apart; got a step of {step:g}.")
    trains = _found(times, traces) if stimuli is None else _given(times, stimuli, len(traces))
    blank = check.positive("blank", blank, "s", zero=True)
    alike: dict[bytes, list[int]] = {}  # sweeps with the same stimuli and the same gaps are averaged
    for k, train in enumerate(trains):
        alike.setdefault(train.tobytes() + np.packbits(np.isnan(traces[k])).tobytes(), []).append(k)
    groups, bare = list(alike.values()), np.where([near(times, own, 3 * step, blank) for own in trains], np.nan, traces)
    shape, artefact = fit_shape(times, [(bare[rows].mean(axis=0), trains[rows[0]]) for rows in groups])
    ground, added = np.array([artefacts.tail(times, train, *artefact) for train in trains]), np.empty(traces.shape)
    bare -= ground
    reach, amplitudes = max(5 * step, 3 * shape.time_to_peak), {}
    moved, shape = follow(times, bare, groups, trains, shape, reach)
    for k, own in enumerate(moved):
        amplitudes[k], level, added[k] = peel(times, bare[k], own, shape, reach)
        ground[k] += level
    # Noise hardly survives being multiplied by itself a little later, and a wrong shape does.
    (miss, size), lag = np.ma.masked_invalid([traces - ground - added, added]), 1 + int(0.0005 / step)
    wrong = np.ma.median((miss[:, lag:] * miss[:, :-lag]).mean(axis=1) / (size**2).max(axis=1)) > 0.1**2
    clear = miss[groups[0]].mean(axis=0).std() < 0.15 * abs(size[groups[0]].mean(axis=0)).max()
    if wrong or not clear or shape.time_to_peak < max(0.0002, blank - shape.latency) or shape.latency < -0.001:
        message = "No clear response of one shape was found. Check stimuli and blank, and cut off any test pulse."
        warnings.warn(f"{message} Look with plot=True.", stacklevel=2)
    elif shape.latency + shape.time_to_peak / 2 > np.diff(trains[0]).min(initial=np.inf):
        warnings.warn("The next stimulus comes before a response has risen. Look with plot=True.", stacklevel=2)
    if plot:
        with needs("matplotlib", "Plotting the sweeps"):
            from astrolib._recordings.measuring.figure import draw
        draw(times, traces[:10], trains[:10], ground[:10], added[:10])
    return {f"sweep {k + 1}": (train.copy(), amplitudes[k]) for k, train in enumerate(trains)}


def _found(t: Array, sweeps: Array) -> list[Array]:
    """Each sweep's stimuli. Those that differ from the first sweep's by a sample or two are the same."""
    found = [artefacts.find_stimuli(t, sweep, f"sweep {k}") for k, sweep in enumerate(sweeps, 1)]
    if len(set(counts := list(map(len, found)))) > 1:
        warnings.warn(f"The sweeps have {counts} artefacts. If some were missed, give stimuli.", stacklevel=3)
    return [found[0] if len(own) == counts[0] and np.allclose(own, found[0], 0, 3e-4) else own for own in found]


def _given(t: Array, stimuli: Any, n: int) -> list[Array]:
    trains = [check.times("stimuli", own) for own in (stimuli if holds_several(stimuli) else [stimuli] * n)]
    if len(trains) != n:
        raise ValueError(f"stimuli must be one list of times, or one for each of the {n} sweeps; got {len(trains)}.")
    for own in trains:
        if not (len(own) and t[0] <= own[0] and own[-1] < t[-1] and (np.diff(own) >= artefacts.BRIEF).all()):
            raise ValueError(f"stimuli must lie from {t[0]:g} to {t[-1]:g} s, 1 ms or more apart; got {own!s:.80}.")
    return trains
