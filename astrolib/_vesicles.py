"""The same synapse with a few whole vesicles, each released by chance."""

import numpy as np

from astrolib import _checks as check
from astrolib import _kernels as kernels
from astrolib._checks import Indices
from astrolib._packing import Trains, pack_if_several
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Trials
from astrolib._simulation import Several, Train, simulate
from astrolib._trains import Seed

_MAX_SITES = 1_000_000


def release_vesicles(
    synapse: Synapse, spikes: Train, sites: int = 5, n: int | None = None, rng: Seed = None,
    astrocyte: Astrocyte | None = None, releases: Train | Several = (),
) -> Indices:  # fmt: skip
    """The number of vesicles that each spike of one train releases, with a row for each of ``n`` trials from rest.

    At a spike, each full site releases its vesicle with the probability u. An empty one refills at the rate Ω_d.
    So each count is binomial, with the mean ``sites``·RR. More than 50 million counts are refused.

    Args:
        sites: The number of docking sites, at most a million.
        n: By default 1, or as many trials as ``releases`` has entries for.
        rng: A seed or a ``numpy.random.Generator``; without it, each call gives new trials.
        astrocyte, releases: As in ``simulate``.

    >>> release_vesicles(Synapse(U0=0.5, Omega_d=2, Omega_f=3.33), [0, 0.1], sites=5, n=3, rng=0).tolist()
    [[3, 2], [0, 2], [4, 1]]
    """
    if isinstance(train := pack_if_several("spikes", spikes), Trains):
        raise ValueError(f"spikes must be one train, which every trial repeats; got {len(train)} trains.")
    if (sites := check.count("sites", sites, least=1)) > _MAX_SITES:
        raise ValueError(f"sites must be at most {_MAX_SITES:,}; got {sites}. For more, use simulate.")
    t, generator = check.times("spikes", train), check.generator(rng)
    model = simulate(check.instance("synapse", synapse, Synapse), t, astrocyte, releases)
    rows = len(model) if isinstance(model, Trials) else 1
    n = rows if n is None else check.count("n", n)
    if isinstance(model, Trials) and n != rows:
        raise ValueError(f"n must equal the {rows} trials in releases; got {n}.")
    check.affordable("n × spikes", n * max(len(t), 1))
    vesicles = np.empty((n, len(t)), dtype=np.int64)
    kernels.draw_vesicles(generator, t, model.u.reshape(rows, len(t)), synapse.Omega_d, sites, vesicles)
    return vesicles
