"""Stimulus artefacts: where they are, and what they leave behind."""

import numpy as np

from astrolib._checks import Array

BRIEF = 0.001  # s. An artefact has mostly gone by then, and a response has not.


def find_stimuli(t: Array, sweep: Array, name: str) -> Array:
    """The starts of the jumps that are far above the noise, brief, and a tenth or more of the largest such."""
    jumps, brief = np.abs(np.diff(sweep)), max(2, round(BRIEF / np.median(np.diff(t))))
    starts = np.flatnonzero(jumps[:-brief] > 7 * np.nanmean(jumps))
    starts = starts[np.diff(starts, prepend=-2 * brief) > brief]
    swings = sweep[starts[:, None] + np.arange(1, brief + 1)] - sweep[starts, None]
    reached = np.maximum.accumulate(np.abs(swings), axis=1)
    back = swings * np.sign(swings[:, :1]) < reached / 2
    sizes = np.where(back.any(axis=1), reached[np.arange(len(starts)), back.argmax(axis=1)], 0)
    # If even the largest is near the threshold, others may lie below it.
    kept = (sizes > sizes.max(initial=0) / 10) & (sizes.max(initial=0) > 20 * np.nanmean(jumps))
    signs, times = set(np.sign(swings[kept, 0])), t[starts[kept] + 1]
    if len(signs) != 1:  # the two edges of a test pulse have opposite signs
        found = f"jumps of both signs, at {times[:30].round(4).tolist()} s" if signs else "no clear artefacts"
        raise ValueError(f"stimuli must be given, in s, since {name} has {found}.")
    return times


def tail(t: Array, stimuli: Array, size: float, tau: float) -> Array:
    """What is left of the latest artefact once its brief part is over: an exponential, the same for every stimulus."""
    latest = np.append(-np.inf, stimuli)[np.searchsorted(stimuli, t)]
    return size * np.exp(np.minimum(latest + BRIEF - t, BRIEF / 2) / tau)
