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
from astrolib._recordings.measuring.shape import aligned, fit_shape, near, peel
from astrolib._units import unit_of


def measure_amplitudes(
    t: ArrayLike, sweeps: ArrayLike, stimuli: Any = None, *, blank: float | None = None, plot: bool = False
) -> dict[str, tuple[Array, Array]]:
    """Measure the response to each stimulus of each sweep, ready for ``fit_synapse``.

    One shape, with a latency of up to 30 ms, a rise and two decays, is fitted to the mean sweep. Each response is
    that shape, scaled to fit from just before its onset to past its peak, on top of a level of its own and the
    tails of the earlier ones. So responses must add up and keep their shape. A poor fit gives a warning.

    Args:
        t, sweeps: Evenly spaced times in s, and one sweep or sweeps × samples, as ``read_sweeps`` returns. NaN is
            skipped.
        stimuli: Times in s on the clock of ``t``, or a list of them for each sweep. By default, those of the artefacts:
            large jumps that are mostly over in 1 ms.
        blank: How long to ignore after each stimulus, in s. By default 1 ms, or up to 5 ms while an artefact fades.
        plot: Draw what was measured over the first 10 sweeps. To see others, pass ``sweeps[10:]``.

    Returns:
        ``(stimuli, amplitudes)`` for "sweep 1" and so on. An amplitude is a peak's height, in the sweeps' unit, and is
        negative for an inward current. A failure gives about 0, and a response that was not recorded NaN.
    """
    times, traces = check.times("t", t), np.atleast_2d(check.series("sweeps", sweeps, unit_of(sweeps) or "", gaps=True))
    if traces.shape[1:] != times.shape or len(times) < 20 or not len(traces):
        raise ValueError(f"sweeps must be sweeps × the {len(times)} times in t (20 or more); got shape {traces.shape}.")
    if not 0 < (step := float(np.median(np.diff(times)))) <= 0.002:
        raise ValueError(f"t must be in seconds, with samples at most 2 ms apart; got a step of {step:g}.")
    trains = _found(times, traces) if stimuli is None else _given(times, stimuli, len(traces))
    blank = artefacts.duration(times, traces, trains[0]) if blank is None else blank
    blank = check.positive("blank", blank, "s", zero=True)
    alike: dict[bytes, list[int]] = {}  # sweeps with the same stimuli and the same gaps are averaged
    for k, train in enumerate(trains):
        alike.setdefault(train.tobytes() + np.packbits(np.isnan(traces[k])).tobytes(), []).append(k)
    groups = [(rows, trains[rows[0]], traces[rows].mean(axis=0)) for rows in alike.values()]
    for _, train, mean in groups:
        mean[near(times, train, 3 * step, blank)] = np.nan
    shape = fit_shape(times, [(mean, train) for _, train, mean in groups])

    amplitudes: dict[int, Array] = {}
    (ground, added), reach = np.full((2, *traces.shape), np.nan), max(5, round(3 * shape.time_to_peak / step))
    for rows, train, mean in groups:
        kept = ~np.isnan(mean)
        part, moved = np.ix_(rows, kept), aligned(times[kept], mean[kept], train, shape, reach)
        found, ground[part], added[part] = peel(times[kept], traces[part], moved, shape, reach)
        amplitudes |= dict(zip(rows, found, strict=True))
    miss, size = (np.ma.masked_invalid(y[groups[0][0]].mean(axis=0)) for y in (traces - ground - added, added))
    if not miss.std() < 0.15 * np.abs(size).max() or shape.latency + shape.time_to_peak < blank:
        warnings.warn("No clear response was found. Look with plot=True, and check stimuli and blank.", stacklevel=2)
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
