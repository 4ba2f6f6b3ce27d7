"""The start of the mean sweep, averaged in bins, in the form in which ``typical`` fits it.

The bins are narrow just after a stimulus, and widen with the time since it. That makes the fit quick, and gives the
brief rise of a response as much weight as its long decay.
"""

from typing import NamedTuple

import numpy as np
import scipy

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.traces import Traces

LEAD = 0.005  # s. This stretch before a burst of stimuli shows the level from which its responses start.
LONGEST_RESPONSE = 0.15  # s. Beyond this, drift and spontaneous events outweigh what is left of a response.
LONG_BURST = 0.5  # s. A longer burst may drift. In a shorter one, a slope could not be told from a slow decay.

NARROWEST_BIN = 0.0001  # s
BIN_GROWTH = 0.05  # Each bin is wider than the last by this fraction.


class BinnedTrain(NamedTuple):
    """One mean sweep in bins, or several end to end if the sweeps have different stimuli. Each array has a row per bin.

    Attributes:
        values: The mean of the trace in the bin.
        since_each: The time since each stimulus, with a column for each. It is negative for those of another sweep.
        since_latest: The time since the latest stimulus.
        resting_levels: Columns from which the level at rest can be made: a constant for each burst of stimuli, and a
            slope for each long burst. A column is 0 outside its burst.
    """

    values: Array
    since_each: Array
    since_latest: Array
    resting_levels: Array


def bin_train(traces: Traces, n_responses: int) -> BinnedTrain:
    """The first ``n_responses`` of the mean sweeps, beginning with the commonest protocol."""
    pieces = []
    n_wanted = n_responses
    for rows in traces.protocols():
        if n_wanted > 0:
            stimuli = traces.stimuli[rows[0]]
            pieces.append(_bin_sweep(traces, traces.mean(rows), stimuli, n_wanted))
            n_wanted -= len(stimuli)

    # A stimulus has nothing to do with the bins of another sweep, and neither has a resting level.
    same_sweep = scipy.linalg.block_diag(*(np.ones_like(piece.since_each) for piece in pieces))
    since_each = scipy.linalg.block_diag(*(piece.since_each for piece in pieces))
    return BinnedTrain(
        values=np.concatenate([piece.values for piece in pieces]),
        since_each=np.where(same_sweep, since_each, -1.0),
        since_latest=np.concatenate([piece.since_latest for piece in pieces]),
        resting_levels=scipy.linalg.block_diag(*(piece.resting_levels for piece in pieces)),
    )


def _bin_sweep(traces: Traces, sweep: Array, stimuli: Indices, n_wanted: int) -> BinnedTrain:
    """The bins of the first responses of one mean sweep."""
    next_stimuli = np.append(stimuli[1:], len(sweep))[:n_wanted]
    stimuli = stimuli[:n_wanted]
    starts_burst = np.diff(stimuli, prepend=-np.inf) > traces.samples(LONGEST_RESPONSE + LEAD)
    starts = np.maximum(stimuli - starts_burst * traces.samples(LEAD), 0)
    ends = np.minimum(stimuli + traces.samples(LONGEST_RESPONSE), next_stimuli)

    middles = []
    values = []
    for start, stimulus, end in zip(starts, stimuli, ends, strict=True):
        columns = np.arange(start, end)
        recorded = columns[~np.isnan(sweep[columns])]
        bins = _bin_numbers((recorded - stimulus) * traces.step)
        middles.append(np.bincount(bins, recorded) / np.bincount(bins))
        values.append(np.bincount(bins, sweep[recorded]) / np.bincount(bins))
    pulse_of_bin = np.repeat(np.arange(len(stimuli)), [len(own) for own in middles])
    since_each = (np.concatenate(middles)[:, None] - stimuli) * traces.step
    since_latest = since_each[np.arange(len(pulse_of_bin)), pulse_of_bin]

    burst_of_pulse = np.cumsum(starts_burst)
    constants = np.equal.outer(burst_of_pulse[pulse_of_bin], np.unique(burst_of_pulse))
    slopes = constants * since_each[:, starts_burst]
    is_long = slopes.max(axis=0, initial=0) > LONG_BURST
    resting_levels = np.column_stack([constants, slopes[:, is_long]])
    return BinnedTrain(np.concatenate(values), since_each, since_latest, resting_levels)


def _bin_numbers(ages: Array) -> Indices:
    """The bin of each sample, counting from 0. The bins widen in both directions from the stimulus."""
    bins_from_stimulus = np.log1p(BIN_GROWTH * np.abs(ages) / NARROWEST_BIN) / BIN_GROWTH
    _, numbers = np.unique(np.sign(ages) * np.ceil(bins_from_stimulus), return_inverse=True)
    return numbers
