"""Test whether the residuals of a fit look like noise. If they do not, the model is wrong for these data."""

import math

import numpy as np
import scipy

from astrolib._checks import Array
from astrolib._recordings.fitting.data import Data
from astrolib._recordings.fitting.point import N_PARAMETERS
from astrolib._recordings.fitting.search import LEAST_NOISE

# A test objects if noise would give its result with less than this probability. There are two such tests here,
# and one in ``changes``. Together they accuse a true model about once in 100 times, or less.
SIGNIFICANCE = 0.003
# Residuals below this fraction of the mean amplitude are not tested. In noise-free data they are only the
# optimiser's own error, which need not look like noise.
NEGLIGIBLE_MISS = 10 * LEAST_NOISE
# A miss above this fraction of the mean amplitude is reported even if it could be noise, because a short recording
# gives the two tests too little to go on.
TOLERABLE_MISS = 0.3
# With fewer spikes than this, the correlation is too far from normally distributed for its test to hold.
MIN_SPIKES_FOR_PATTERN = 8
# A fit absorbs the slow part of the noise. That alone makes the correlation between n residuals about −3/n.
CORRELATION_BIAS = 3


def misfit(data: Data, residuals: Array) -> str | None:
    """The evidence against the model in words, or None if there is no such evidence."""
    relative = residuals / abs(np.nanmean(data.amplitudes))
    if np.nanmean(relative**2) < NEGLIGIBLE_MISS**2:
        return None

    by_train = data.split(relative)
    repeats: list[Array] = []  # For each spike of each protocol, its residuals in all the sweeps.
    means_by_protocol: list[Array] = []
    for sweeps in data.protocols():
        spikes = _by_spike([by_train[k] for k in sweeps])
        repeats.extend(spikes)
        means_by_protocol.append(np.array([spike.mean() for spike in spikes]))

    if _chance_of_offsets(repeats) < SIGNIFICANCE:
        return "it misses the mean amplitudes by more than the scatter between sweeps allows"
    if _chance_of_pattern(means_by_protocol) < SIGNIFICANCE:
        return "the residuals follow a pattern from one spike to the next, as independent noise would not"
    miss = _miss_beyond_scatter(repeats)
    if miss > TOLERABLE_MISS:
        return f"it misses by {miss:.0%} of the mean amplitude (if that is noise, record more sweeps)"
    return None


def _by_spike(sweeps: list[Array]) -> list[Array]:
    """Regroup the residuals of one protocol into an array for each spike, leaving out what was not measured."""
    spikes = []
    for residuals in np.array(sweeps).T:
        measured = residuals[~np.isnan(residuals)]
        if len(measured) > 0:
            spikes.append(measured)
    return spikes


def _miss_beyond_scatter(repeats: list[Array]) -> float:
    """The root mean square of the spikes' mean residuals, less what the scatter between sweeps would give by itself."""
    squares = np.mean([spike.mean() ** 2 for spike in repeats])
    noise = np.mean([spike.var(ddof=1) / len(spike) if len(spike) > 1 else 0.0 for spike in repeats])
    return math.sqrt(max(squares - noise, 0.0))


def _chance_of_offsets(repeats: list[Array]) -> float:
    """The probability that noise would put the mean residuals of the spikes this far from zero.

    This is the lack-of-fit F test, which compares those means with the scatter between the sweeps.
    """
    # A spike with no scatter says nothing about the noise. Normalising to the first response makes such a spike.
    spikes = [spike for spike in repeats if np.ptp(spike) > 0]
    if len(spikes) <= N_PARAMETERS:
        return 1.0

    offset_freedom = len(spikes) - N_PARAMETERS
    scatter_freedom = sum(len(spike) - 1 for spike in spikes)
    offsets = sum(len(spike) * spike.mean() ** 2 for spike in spikes) / offset_freedom
    scatter = sum(len(spike) * spike.var() for spike in spikes) / scatter_freedom

    # Large responses often scatter more than small ones, which leaves fewer degrees of freedom.
    variances = np.array([spike.var(ddof=1) for spike in spikes])
    evenness = variances.mean() ** 2 / np.mean(variances**2)
    return float(scipy.special.fdtrc(evenness * offset_freedom, evenness * scatter_freedom, offsets / scatter))


def _chance_of_pattern(means_by_protocol: list[Array]) -> float:
    """The probability that noise would correlate each spike's mean residual this strongly with the next spike's."""
    n_spikes = sum(len(means) for means in means_by_protocol)
    sum_of_squares = sum(float(means @ means) for means in means_by_protocol)
    if n_spikes < MIN_SPIKES_FOR_PATTERN or sum_of_squares < n_spikes * LEAST_NOISE**2:
        return 1.0

    sum_of_products = sum(float(means[1:] @ means[:-1]) for means in means_by_protocol)
    correlation = sum_of_products / sum_of_squares
    excess = correlation + CORRELATION_BIAS / n_spikes
    # For noise, the excess is about normal with a variance of 1/n. This is the probability in its two tails.
    return math.erfc(abs(excess) * math.sqrt(n_spikes / 2))
