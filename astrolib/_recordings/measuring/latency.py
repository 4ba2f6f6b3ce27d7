"""Responses that come early or late: latency grows during a train, and jitters from sweep to sweep."""

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.measuring.shape import Shape, fit_shape, peel, windows


def aligned(t: Array, sweep: Array, stimuli: Array, shape: Shape, reach: float, leeway: float) -> Array:
    """The stimuli, each moved by up to ``leeway`` × ``reach`` to where its response fits best."""
    shifts = np.linspace(-1, 1, 41) * min(leeway * reach, np.diff(stimuli).min(initial=np.inf) / 4)
    (amplitudes, ground, _), moved = peel(t, sweep, stimuli, shape, reach), stimuli.copy()
    for k, (onset, part) in enumerate(windows(t, sweep, stimuli, shape, reach)):
        if not np.isnan(amplitudes[k]):
            rest, tried = sweep[part] - ground[part], shape(t[part] - onset - shifts[:, None, None])
            tried -= tried.mean(axis=1, keepdims=True)
            misses = len(rest) * rest.var() - (tried @ rest) ** 2 / (tried**2).sum(axis=1).clip(1e-9)
            # A shift that gains little has only fitted the noise, and would make a failure look like a response.
            moved[k] += shifts[misses.argmin()] * (misses.min() < 0.7 * misses[len(shifts) // 2])
    return moved


def follow(
    t: Array, sweeps: Array, groups: list[list[int]], stimuli: list[Array], shape: Shape, reach: float
) -> tuple[list[Array], Shape]:
    """Align the mean of each group of sweeps, and then single responses. If many move, ``shape`` was a blur: refit."""
    shared = dict(enumerate(stimuli))
    for rows in groups:
        shared |= dict.fromkeys(rows, aligned(t, sweeps[rows].mean(axis=0), stimuli[rows[0]], shape, reach, 0.25))
    best = list(shared.values())
    for _ in range(4):
        moved = [aligned(t, sweep, own, shape, reach, 0.6) for sweep, own in zip(sweeps, best, strict=True)]
        if np.mean(np.concatenate(moved) != np.concatenate(stimuli)) < 0.1:
            break
        stimuli, best, shape = moved, moved, fit_shape(t, list(zip(sweeps, moved, strict=True)), shape)[0]
    return best, shape
