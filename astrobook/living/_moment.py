"""What the model says at one moment, given all that the reader has pressed. This also runs in the browser."""

from dataclasses import dataclass

import numpy as np

import astrolib as al
from astrolib._checks import Array

PAIR = 0.1  # seconds between the spikes of a pair
_LIT = 0.4  # with fewer receptors active than this, the switch is hard to see
# The astrocyte's button plays one of the paper's calcium pulses, from this far into its period of ten seconds.
_ONSET = 3.4
_SAMPLES = np.linspace(0, 5, 5001)
_CROSSING = float(al.threshold_crossings(_SAMPLES, al.calcium_oscillation(_SAMPLES))[0])
DELAY = _CROSSING - _ONSET  # from the press to the release
REFRACTORY = 10 - _CROSSING - _ONSET  # until calcium is back under the threshold, and can cross it again


@dataclass(frozen=True)
class Moment:
    """``response`` and ``releases`` may reach a little past ``now``: a pair's second spike, or a release to come."""

    synapse: al.Synapse
    astrocyte: al.Astrocyte
    response: al.Response
    releases: Array
    now: float
    u: float
    x: float
    U0: float
    calcium: float
    x_A: float
    Gamma: float


def moment(synapse: al.Synapse, astrocyte: al.Astrocyte, spikes: Array, releases: Array, now: float) -> Moment:
    response = al.simulate(synapse, spikes, astrocyte, releases)
    terminal = al.synapse_trace(synapse, spikes, [now], astrocyte, releases)
    glia = al.astrocyte_trace(astrocyte, releases, [now])
    calcium = 0.0
    for release in releases[-2:]:
        phase = now - release + _CROSSING
        if _ONSET <= phase + 1e-9 < 10:
            calcium = max(calcium, al.calcium_oscillation([0.0, phase])[1])
    u, x, U0 = terminal.u[0], terminal.x[0], terminal.U0[0]
    return Moment(synapse, astrocyte, response, releases, now, u, x, U0, calcium, glia.x_A[0], glia.Gamma[0])


def narrate(m: Moment, with_astrocyte: bool) -> str:
    """What has just happened, and what to press next."""
    t, RR = m.response.t, m.response.RR
    if len(m.releases) > 0 and (len(t) == 0 or m.releases[-1] > t[-1]):
        if m.releases[-1] + 0.05 > m.now:
            return "Calcium is rising in the astrocyte…"
        if m.Gamma < _LIT:
            return "The receptors have faded. Press Astrocyte again, and then Pair."
        return "The astrocyte has lit the terminal’s receptors. Now press Pair."
    if len(t) == 0:
        return "Press Pair, then Astrocyte, then Pair." if with_astrocyte else "Press Pair, or tap Spike in any rhythm."
    told = f"response is {RR[-1]:.2f}."
    if len(t) > 1 and t[-1] - t[-2] < 1:
        change = "about the same" if abs(RR[-1] - RR[-2]) < 0.01 else "larger" if RR[-1] > RR[-2] else "smaller"
        told = f"second response is {change}: {RR[-2]:.2f}, then {RR[-1]:.2f}."
    if al.receptor_activation(m.astrocyte, m.releases, t[-1]) >= _LIT:
        return f"The synapse is turned {'down' if m.astrocyte.alpha < m.synapse.U0 else 'up'}. The {told}"
    return f"The {told} Now press Astrocyte." if with_astrocyte else f"The {told}"
