"""Synthetic sweeps with known amplitudes, built in ways that ``measure_amplitudes`` does not assume."""

import warnings

import numpy as np

import astrolib as al

# Each takes the time since the response began, and the factors by which its rise and its decay are slowed.
SHAPES = {
    "fast": lambda s, r, d: np.exp(-s / (0.002 * d)) * (1 - np.exp(-s / (0.00035 * r))),
    "AMPA": lambda s, r, d: np.exp(-s / (0.005 * d)) - np.exp(-s / (0.0005 * r)),
    "slow": lambda s, r, d: np.exp(-s / (0.04 * d)) - np.exp(-s / (0.002 * r)),
    "NMDA": lambda s, r, d: np.exp(-s / (0.12 * d)) - np.exp(-s / (0.006 * r)),
    "alpha": lambda s, r, d: s * np.exp(-s / (0.005 * np.sqrt(r * d))),
    "sigmoid": lambda s, r, d: (1 - np.exp(-s / (0.0008 * r))) ** 3 * np.exp(-s / (0.025 * d)),
    "ramp": lambda s, r, d: np.minimum(s / (0.0015 * r), 1) * np.exp(-np.maximum(s - 0.002 * r, 0) / (0.008 * d)),
    "power law": lambda s, r, d: np.tanh(s / (0.001 * r)) ** 2 / (1 + s / (0.008 * d)) ** 2,
    "lognormal": lambda s, r, d: np.exp(-(np.log((s + 1e-9) / (0.003 * r)) ** 2) / d),
    "undershoot": lambda s, r, d: (1 - np.exp(-s / (0.002 * r))) * (np.exp(-s / (0.02 * d)) - 0.2 * np.exp(-s / 0.08)),
}


def response(ages, shape, rise=1.0, decay=1.0):
    """One response with a peak of 1, at these times since it began."""
    peak = SHAPES[shape](np.geomspace(1e-5, 0.1, 2000), rise, decay).max()
    return SHAPES[shape](np.maximum(ages, 0), rise, decay) / peak


def record(t, stimuli, sizes, shape="AMPA", *, n=4, noise=2.0, latency=0.002, rise=1, decay=1, artefact=0, tail=(0, 1),
           level=-40, seed=0):  # fmt: skip
    """``n`` sweeps. ``sizes`` and ``latency`` may differ by sweep and pulse, and ``rise`` and ``decay`` by pulse.

    An artefact is a pulse 0.2 ms long. It may leave a ``tail``, which is given by its size and its time constant.
    """
    sizes = np.broadcast_to(sizes, (n, len(stimuli)))
    latency = np.broadcast_to(latency, sizes.shape)
    rise = np.broadcast_to(rise, len(stimuli))
    decay = np.broadcast_to(decay, len(stimuli))
    sweeps = level + np.random.default_rng(seed).normal(0, noise, (n, len(t)))
    for pulse, stimulus in enumerate(stimuli):
        ages = np.round(t - stimulus, 9)
        sweeps += (ages >= 0) * (artefact * (ages < 0.0002) + tail[0] * np.exp(-np.abs(ages) / tail[1]))
        for delay in np.unique(latency[:, pulse]):
            rows = latency[:, pulse] == delay
            sweeps[rows] += sizes[rows, pulse, None] * response(ages - delay, shape, rise[pulse], decay[pulse])
    return sweeps


def spontaneous(t, n, rate, size, seed=0):
    """``n`` sweeps of events that come at random times, with sizes that scatter about ``size``."""
    rng = np.random.default_rng(seed)
    sweeps = np.zeros((n, len(t)))
    for sweep in sweeps:
        for time in rng.uniform(t[0] - 0.05, t[-1], rng.poisson(rate * (t[-1] - t[0] + 0.05))):
            sweep += size * rng.gamma(4, 0.25) * response(t - time, "AMPA")
    return sweeps


def hum(t, n, frequency, size, locked, seed=0):
    """``n`` sweeps of mains hum with its third harmonic. If it is ``locked``, it has the same phase in each."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (1 if locked else n, 1))
    angles = 2 * np.pi * frequency * t + phases + np.zeros((n, 1))
    return size * (np.sin(angles) + 0.2 * np.sin(3 * angles + 1))


def amplitudes(*arguments, **keywords):
    """What ``measure_amplitudes`` finds, as an array of sweeps × pulses."""
    return np.array([found for _, found in al.measure_amplitudes(*arguments, **keywords).values()])


def amplitudes_despite_warnings(*arguments, **keywords):
    """The same, for sweeps that deserve a warning but must still be measured correctly."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return amplitudes(*arguments, **keywords)
