"""Synthetic experiments for the two fits, with whole vesicles and recording noise. The benchmark uses them too."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

import astrolib as al

RECORDING_NOISE = 0.25  # in vesicles
SITES = (4, 16)  # Each cell has at least the first of these numbers of docking sites, and fewer than the second.
PERIOD = 10.0  # s between sweeps


@dataclass(frozen=True)
class Design:
    """An experiment, and the typical cell on which it is done. None of the values is one of the library's presets.

    ``spread`` is the standard deviation between cells of the log odds of U0 and of alpha, and of the logarithm of the
    duration. An alpha of None is an astrocyte that does nothing.
    """

    U0: float = 0.42
    alpha: float | None = 0.12
    duration: float = 90.0
    spread: float = 0.0
    pulses: tuple = (0.0, 0.04)
    releases: tuple = (295.0,)
    length: float = 900.0

    @property
    def synapse(self):
        return al.Synapse(self.U0, Omega_d=1.4, Omega_f=5.0)

    @property
    def astrocyte(self):
        return al.Astrocyte(self.U0 if self.alpha is None else self.alpha, Omega_G=1 / self.duration)

    @property
    def stimuli(self):
        return np.add.outer(np.arange(0, self.length, PERIOD), self.pulses).ravel()

    def truth(self):
        """The typical cell's value of each quantity that gets an interval."""
        first = al.simulate(self.synapse, self.stimuli, self.astrocyte, self.releases).RR[:: len(self.pulses)]
        return {
            "change": max(first / self.U0 - 1, key=abs),
            "U0": self.U0,
            "alpha": self.astrocyte.alpha,
            "Omega_G": 1 / self.duration,
        }

    def exact(self):
        """The typical cell's ``(t, RR)``, with no noise."""
        return self.stimuli, al.simulate(self.synapse, self.stimuli, self.astrocyte, self.releases).RR

    def record(self, n_cells, rng):
        """``(t, amplitudes)`` for each of some new cells, which always differ in their sites and their scale."""
        return [self._another_cell(rng)._record_one(rng) for _ in range(n_cells)]

    def fit(self, cells):
        return al.fit_astrocyte(cells, self.releases, self.synapse)

    def _another_cell(self, rng):
        shifts = rng.normal(0, self.spread, 3)
        U0 = expit(logit(self.U0) + shifts[0])
        alpha = None if self.alpha is None else expit(logit(self.alpha) + shifts[1])
        return replace(self, U0=U0, alpha=alpha, duration=self.duration * np.exp(shifts[2]))

    def _record_one(self, rng):
        t = self.stimuli
        (vesicles,) = al.release_vesicles(self.synapse, t, rng.integers(*SITES), 1, rng, self.astrocyte, self.releases)
        quantum = -15 * rng.lognormal(0, 0.5)
        return t, quantum * (vesicles + rng.normal(0, RECORDING_NOISE, len(t)))


def postsynaptic(design, cells):
    """Cells that had no effect, with the design's change of the first response applied to every response alike."""
    U0 = al.simulate(design.synapse, design.stimuli, design.astrocyte, design.releases).U0
    return [(t, amplitudes * U0 / design.U0) for t, amplitudes in cells]


def run_down(cells, loss):
    """The cells, with responses that shrink steadily until they have lost this fraction of their size."""
    return [(t, amplitudes * (1 - loss * t / t[-1])) for t, amplitudes in cells]


_TRAINS = [np.append(np.arange(8) / rate, 7 / rate + pause) for rate, pause in [(5, 2.0), (20, 0.3), (50, 1.0)]]
# The sweeps of some experiments for ``fit_synapse``, in the order of their recording.
SCHEDULES = {
    "12 trains, interleaved": _TRAINS * 4,
    "30 trains, interleaved": _TRAINS * 10,
    "30 trains, in blocks": [train for train in _TRAINS for _ in range(10)],
    "90 pairs": [np.array([0, 0.04])] * 90,
}
# For each kind of change, the factors by which U0 and the scale are multiplied, some fraction of the way through.
CHANGES = {
    "none": lambda progress: (1, 1),
    "step in U0": lambda progress: (1 if progress < 0.5 else 0.3, 1),
    "passing fall in U0": lambda progress: (0.3 if 0.25 <= progress < 0.6 else 1, 1),
    "rundown to half": lambda progress: (1, 1 - progress / 2),
}


def record_sweeps(schedule, synapse, sites, rng, change=CHANGES["none"]):
    """``(t, amplitudes)`` for each sweep of a schedule, in vesicles."""
    sweeps = []
    for k, t in enumerate(schedule):
        U0_factor, gain = change(k / len(schedule))
        (vesicles,) = al.release_vesicles(replace(synapse, U0=U0_factor * synapse.U0), t, sites, 1, rng)
        sweeps.append((t, gain * vesicles + rng.normal(0, RECORDING_NOISE, len(t))))
    return sweeps
