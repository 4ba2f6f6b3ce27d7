"""Test whether the synapse or the scale changed during a recording. A fit assumes that neither did.

The tests in ``misfit`` cannot see such a change, because they take the differences between sweeps for noise.
"""

import math

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.fitting.data import Data, group_by_intervals
from astrolib._recordings.fitting.misfit import NEGLIGIBLE_MISS, SIGNIFICANCE
from astrolib._recordings.fitting.stretches import SHORTEST, striking_stretch

# A long train is cut into sweeps at each gap of this many seconds. That parts pairs which come every 3 s, and leaves a
# train with the test spike that follows it by a second or two.
SWEEP_GAP = 2.5
MAX_GROUPS = 20  # Only the commonest protocols get groups of their own, since each adds a pass over all the stretches.
# Units differ by a factor of 1000 or more. Sweeps of one synapse do not differ by this much, unless every spike fails.
UNIT_GAP = 100


def change_during_recording(data: Data, residuals: Array) -> str | None:
    """A note that says what changed and where, or None if there is no evidence of a change."""
    return _change_of_unit(data) or _change_of_responses(data, residuals)


def _change_of_unit(data: Data) -> str | None:
    """Look for trains whose responses are real, but far too small to be in the unit of the others."""
    trains = [amplitudes[~np.isnan(amplitudes)] for amplitudes in data.split(data.amplitudes)]
    sizes = np.array([np.abs(amplitudes).mean() for amplitudes in trains])
    usual_size = np.average(sizes, weights=sizes)  # Weighted so, it ignores the small trains however many they are.
    small = np.flatnonzero(sizes < usual_size / UNIT_GAP)
    if len(small) == 0 or not _are_responses(np.concatenate([trains[k] for k in small])):
        return None
    return (
        f"The scale changed during the recording: the amplitudes of {len(small)} of the {len(trains)} trains, "
        f"beginning with {data.names[small[0]]!r}, are over {UNIT_GAP} times smaller than the others. "
        "Are they in another unit, such as nA for pA?"
    )


def _are_responses(amplitudes: Array) -> bool:
    """Whether the amplitudes lie clearly to one side of zero. Those of failures scatter about it."""
    n = len(amplitudes)
    if n < 2:
        return False
    critical_t = scipy.special.stdtrit(n - 1, 1 - SIGNIFICANCE / 2)
    return bool(abs(amplitudes.mean()) > critical_t * amplitudes.std(ddof=1) / math.sqrt(n))


def _change_of_responses(data: Data, residuals: Array) -> str | None:
    """Look for a stretch of sweeps whose responses are larger or smaller than those of the other sweeps."""
    t = data.trains._flat
    begins_sweep = np.diff(t, prepend=-np.inf) >= SWEEP_GAP
    begins_sweep[data.trains._starts[:-1]] = True
    starts = np.flatnonzero(begins_sweep)
    group = _groups(np.split(t, starts[1:]))

    # A change of U0 shows most in a sweep's first response, and a change of scale in the sum of its responses.
    relative = _without_gaps(residuals / np.nanmean(data.amplitudes), starts, group)
    scores = np.array([relative[starts], np.add.reduceat(relative, starts)])
    # A measure that hardly varies is left out. Its variation is only rounding, or the optimiser's own error.
    varies = [max(np.ptp(measure[group == k]) for k in np.unique(group)) > NEGLIGIBLE_MISS for measure in scores]
    stretch = striking_stretch(scores[varies], group)
    if stretch is None:
        return None

    return (
        f"The synapse changed during the recording, or its scale did: {_describe(data, starts, stretch)} by more than "
        "noise allows. Look for rundown, or fit each part alone. If an astrocyte was stimulated, use fit_astrocyte."
    )


def _groups(sweeps: list[Array]) -> Indices:
    """The number of each sweep's protocol. Protocols that are seldom repeated share one number."""
    protocols = sorted(group_by_intervals(sweeps), key=len, reverse=True)[:MAX_GROUPS]
    repeated = [members for members in protocols if len(members) >= SHORTEST]
    group = np.full(len(sweeps), len(repeated), dtype=np.intp)
    for number, members in enumerate(repeated):
        group[members] = number
    return group


def _without_gaps(residuals: Array, starts: Indices, group: Indices) -> Array:
    """The residuals, with the mean of the same spike in the same group for each that was not measured.

    A zero would stand out wherever the model misses that spike, and a run of missing values would look like a change.
    """
    lengths = np.diff(starts, append=len(residuals))
    pulse = np.arange(len(residuals)) - np.repeat(starts, lengths)
    spike = np.repeat(group, lengths) * lengths.max() + pulse
    measured = ~np.isnan(residuals)
    means = np.bincount(spike, np.nan_to_num(residuals)) / np.maximum(np.bincount(spike, measured), 1)
    return np.where(measured, residuals, means[spike])


def _describe(data: Data, starts: Indices, stretch: slice) -> str:
    """Name a stretch of sweeps by its first and last trains, or by its times if it lies within one train."""
    if len(starts[stretch]) == len(starts):
        return "the responses drift from the first sweep to the last"
    spikes = starts[stretch][[0, -1]]
    first, last = np.searchsorted(data.trains._starts, spikes, side="right") - 1
    if first != last:
        return f"the trains from {data.names[first]!r} to {data.names[last]!r} differ from the others"
    start, end = data.trains._flat[spikes]
    return f"the responses from {start:g} s to {end:g} s in {data.names[first]!r} differ from the others"
