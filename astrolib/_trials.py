"""Simulate many trials at once. The steps are those of ``simulate_one``, on blocks of trials that threads share."""

from collections.abc import Callable

import numpy as np

from astrolib import _kernels as kernels
from astrolib._astrocyte import astrocyte_constants, one_trial, run_releases, sample_Gamma
from astrolib._checks import Array, Indices
from astrolib._inputs import Batch, check_astrocyte
from astrolib._packing import Trains
from astrolib._parameters import Astrocyte, Synapse
from astrolib._results import Trials, blank_response
from astrolib._threads import in_blocks


def simulate_trials(batch: Batch, astrocyte: Astrocyte | None) -> Trials:
    """``simulate`` for several trials. Their results lie end to end in one ``Response``, as their spikes do."""
    all_releases = batch.releases._flat if isinstance(batch.releases, Trains) else batch.releases
    check_astrocyte(astrocyte, all_releases)
    Gamma_at_spikes = _receptors(astrocyte, batch.releases)
    alpha = 0.0 if astrocyte is None else astrocyte.alpha  # it has no effect where Γ is 0
    U0_star, Omega_d, Omega_f = _parameters_by_trial(batch.synapse, len(batch.spikes))
    response = blank_response(batch.spikes._flat)

    def simulate_block(trials: slice) -> None:
        span, starts = batch.spikes._block(trials)  # where these trials lie among all the spikes
        t = response.t[span]
        kernels.respond_in_trials(
            t=t,
            starts=starts,
            Gamma=Gamma_at_spikes(trials, t, starts),
            alpha=alpha,
            U0_star=U0_star[trials],
            Omega_d=Omega_d[trials],
            Omega_f=Omega_f[trials],
            U0_out=response.U0[span],
            u_out=response.u[span],
            x_out=response.x[span],
            RR_out=response.RR[span],
        )

    in_blocks(simulate_block, _events_before_each_trial(batch))
    return Trials(batch.spikes, response, batch.labels)


def _receptors(astrocyte: Astrocyte | None, releases: Array | Trains) -> Callable[[slice, Array, Indices], Array]:
    """A function that gives Γ for a block of trials, from those trials, their spikes and where each trial starts."""
    if astrocyte is None:
        return lambda trials, t, starts: np.zeros(len(t))
    constants = astrocyte_constants(astrocyte)

    if isinstance(releases, Trains):

        def from_own_releases(trials: slice, t: Array, starts: Indices) -> Array:
            release_span, release_starts = releases._block(trials)
            pulses = run_releases(constants, releases._flat[release_span], release_starts)
            return sample_Gamma(constants, pulses, t, starts)

        return from_own_releases

    # With the same releases in every trial, Γ depends on the time alone. So the astrocyte is run only once, and the
    # spikes of a whole block are looked up as if they were one trial's.
    shared_pulses = run_releases(constants, releases, one_trial(releases))
    return lambda trials, t, starts: sample_Gamma(constants, shared_pulses, t, one_trial(t))


def _parameters_by_trial(synapse: Synapse | list[Synapse], n_trials: int) -> tuple[Array, Array, Array]:
    """U0*, Omega_d and Omega_f, each with one value for every trial."""
    synapses = synapse if isinstance(synapse, list) else [synapse]
    # np.full repeats a single value, and copies a list that has one for each trial.
    U0_star = np.full(n_trials, [each.U0 for each in synapses])
    Omega_d = np.full(n_trials, [each.Omega_d for each in synapses])
    Omega_f = np.full(n_trials, [each.Omega_f for each in synapses])
    return U0_star, Omega_d, Omega_f


def _events_before_each_trial(batch: Batch) -> Indices:
    """The work is shared out by events: the spikes, and the releases too if each trial has its own."""
    if isinstance(batch.releases, Trains):
        return batch.spikes._starts + batch.releases._starts
    return batch.spikes._starts
