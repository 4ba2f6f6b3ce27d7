"""The same synapse with a few whole vesicles, each released by chance."""

import numpy as np

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Indices
from astrolib._inputs import Several, Train
from astrolib._packing import Trains, pack_if_several
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Response, Trials
from astrolib._simulation import simulate
from astrolib._trains import Seed

# With this many sites, a count scatters about its mean by a thousandth of them or less, and ``simulate`` does as well.
_MAX_SITES = 1_000_000


def release_vesicles(
    synapse: Synapse,
    spikes: Train,
    sites: int = 5,
    n: int | None = None,
    rng: Seed = None,
    astrocyte: Astrocyte | None = None,
    releases: Train | Several = (),
) -> Indices:
    """Draw the number of vesicles that each spike of a train releases, in one or more trials.

    At a spike, each full site releases its vesicle with the probability u. An empty one refills at the rate Ω_d.
    So each count is binomial, with the mean ``sites``·RR. More than 50 million counts are refused.

    Args:
        synapse: The `Synapse`. It starts each trial from rest, with every site full.
        spikes: One train of sorted spike times in s, which every trial repeats.
        sites: The number of docking sites, at most a million.
        n: The number of trials. By default it is 1, or the number of trains if ``releases`` holds several.
        rng: A seed or a ``numpy.random.Generator``. Without it, each call gives new trials.
        astrocyte: The `Astrocyte` whose releases change the synapse's U0. By default there is none.
        releases: The sorted times at which the astrocyte releases glutamate, in s, or a train of them for each trial.

    Returns:
        An array of whole numbers, with a row for each trial and a column for each spike.

    >>> release_vesicles(Synapse(U0=0.5, Omega_d=2, Omega_f=3.33), [0, 0.1], sites=5, n=3, rng=0).tolist()
    [[3, 2], [0, 2], [4, 1]]
    """
    train = pack_if_several("spikes", spikes)
    if isinstance(train, Trains):
        raise ValueError(f"spikes must be one train, which every trial repeats; got {len(train)} trains.")
    sites = check.count("sites", sites, least=1)
    if sites > _MAX_SITES:
        raise ValueError(f"sites must be at most {_MAX_SITES:,}; got {sites}. For more, use simulate.")
    t = check.times("spikes", train)
    generator = check.generator(rng)
    check.instance("synapse", synapse, Synapse)

    # u does not depend on which vesicles were released, so the model without chance supplies it.
    without_chance = simulate(synapse, t, astrocyte, releases)
    n = _count_trials(n, without_chance)
    check.affordable("n × spikes", n * max(len(t), 1))
    if isinstance(without_chance, Trials):
        u = without_chance.u.reshape(n, len(t))
    else:
        u = np.broadcast_to(without_chance.u, (n, len(t)))  # the same row for every trial, without a copy

    vesicles = np.empty((n, len(t)), dtype=np.intp)
    kernels.draw_vesicles(generator, t, u, synapse.Omega_d, sites, vesicles)
    return vesicles


def _count_trials(n: int | None, simulated: Response | Trials) -> int:
    """The number of trials to draw. If each trial has its own releases, they fix that number."""
    if n is None:
        return len(simulated) if isinstance(simulated, Trials) else 1
    n = check.count("n", n)
    if isinstance(simulated, Trials) and n != len(simulated):
        raise ValueError(f"n must equal the {len(simulated)} trials in releases; got {n}.")
    return n
