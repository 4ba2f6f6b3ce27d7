"""The shape that all of a recording's responses share, and the size of each."""

from collections.abc import Iterator

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.artefacts import tail


class Shape:
    """After a latency, an exponential rise and a fast and a slow decay, with a peak of 1."""

    def __init__(self, parameters: Array) -> None:
        latency_ms, *log_steps, slow = self.parameters = parameters
        self.latency, self.taus = latency_ms / 1000, np.cumsum(np.exp(log_steps))[:, None] / 1000
        self.weights = np.array([-1, 1 - slow, slow])
        ages = np.geomspace(self.taus[0, 0] / 2, 2 * self.taus[-1, 0], 300)
        heights = self(ages)
        self.time_to_peak, self.weights = ages[heights.argmax()], self.weights / heights.max()

    def __call__(self, age: Array) -> Array:
        return self.weights @ np.exp(-np.maximum(age, 0) / self.taus)


def peel(t: Array, sweep: Array, stimuli: Array, shape: Shape, reach: float) -> tuple[Array, Array, Array]:
    """The amplitudes, then what each response stands on and what it adds, up to ``reach`` seconds from its onset.

    The tails of the earlier responses are taken away. What is left is fitted as a level plus amplitude × shape. That
    is linear in the data, so noise is as likely to lower an amplitude as to raise it.
    """
    amplitudes, (ground, added) = np.full(len(stimuli), np.nan), np.full((2, len(t)), np.nan)
    left, last = np.zeros(3), -np.inf  # of each exponential, at the last onset
    for k, (onset, part) in enumerate(windows(t, sweep, stimuli, shape, reach)):
        own, tails = shape(t[part] - onset), left @ np.exp((last - t[part]) / shape.taus)
        left, last = left * np.exp((last - onset) / shape.taus[:, 0]), onset
        if len(own) > 2 and np.ptp(own) > 0.3:  # or too little of it was recorded
            rest, centred = sweep[part] - tails, own - own.mean()
            amplitudes[k] = rest @ centred / (centred @ centred)
            added[part] = amplitudes[k] * own
            ground[part] = tails + (rest - added[part]).mean()
            left += amplitudes[k] * shape.weights
    return amplitudes, ground, added


def windows(t: Array, sweep: Array, stimuli: Array, shape: Shape, reach: float) -> Iterator[tuple[float, Indices]]:
    """Each response's onset, and its recorded samples. They begin a little before it, and end at the next one's."""
    onsets, recorded = stimuli + shape.latency, np.flatnonzero(~np.isnan(sweep))
    edges = np.maximum(onsets - np.diff(stimuli, prepend=-np.inf) / 3, stimuli - 0.011)
    bounds = np.maximum(edges, onsets - reach), np.minimum(np.append(edges[1:], np.inf), onsets + reach)
    return zip(onsets, (recorded[a:b] for a, b in np.searchsorted(t[recorded], bounds).T), strict=True)


def near(t: Array, stimuli: Array, before: float, after: float) -> np.ndarray:
    return np.searchsorted(stimuli - before, t) > np.searchsorted(stimuli + after, t)


def fit_shape(t: Array, sweeps: list[tuple[Array, Array]], guess: Shape | None = None) -> tuple[Shape, Array]:
    """The shape, and the artefacts' ``tail``, that best explain the first 24 responses in these sweeps and stimuli."""
    traces, wanted = [], 24
    for sweep, stimuli in sweeps:
        kept = near(t, stimuli[:wanted], 0.01, 0.15) & ~near(t, stimuli[wanted:], 0.011, np.inf) & ~np.isnan(sweep)
        if kept.sum() > 10:
            traces.append((t[kept], sweep[kept], stimuli[:wanted]))
            wanted = max(0, wanted - len(stimuli))
    if not traces:
        raise ValueError("sweeps must have samples near the stimuli, and outside blank; got none.")
    span = np.ptp(traces[0][1]) or 1

    def residuals(x: Array) -> Array:
        misses, shape = [], Shape(x[:5])
        for t, trace, stimuli in traces:
            trace = trace - tail(t, stimuli, span * x[5], x[6] / 1000)
            _, ground, added = peel(t, trace, stimuli, shape, np.inf)
            misses.append(np.where(np.isnan(added), trace - trace.mean(), trace - ground - added) / span)
        return np.concatenate([*misses, [x[5] / 2]])  # where the two cannot be told apart, it is the response

    def starts() -> Iterator[Array]:
        late, early = list(np.geomspace(1.01, 29, 25)), [-7.01, -4.01, -1.01]  # in ms; stimuli may be given too late
        for ms, latencies in [((0.25, 1, 5), late), ((0.3, 6, 30), late), ((1.5, 15, 60), late), ((1, 8, 30), early)]:
            grid = [np.array([latency, *np.log(ms), 0.2, 0, 0.7]) for latency in latencies]
            yield min(grid, key=lambda start: np.sum(residuals(start) ** 2))

    bounds = [-9, *np.log([0.05, 0.1, 0.1]), 0, -2, 0.1], [30, *np.log([50, 500, 500]), 1, 2, 5]
    first = starts() if guess is None else [np.append(guess.parameters, [0, 0.7])]
    fits = [scipy.optimize.least_squares(residuals, x, bounds=bounds, ftol=1e-4, max_nfev=40) for x in first]
    best = min(fits, key=lambda fit: fit.cost).x
    return Shape(best[:5]), best[5:] * [span, 0.001]
