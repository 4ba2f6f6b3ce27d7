"""Share trials among threads. They are plain ones, since numba's own pool is unsafe within a sweep or after a fork."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numba
import numpy as np

from astrolib._checks import Indices

# This many events, and all that is computed for them, fit in the processor's cache.
_EVENTS_PER_BLOCK = 50_000


def in_blocks(work: Callable[[slice], None], starts: Indices) -> None:
    """Call ``work`` on blocks of consecutive trials, until every trial has been in one block.

    ``starts[k]`` is the number of events before trial k, and its last entry is the number of events in all.
    """
    n_trials = len(starts) - 1
    n_events = starts[-1]
    if n_trials == 1 or n_events <= _EVENTS_PER_BLOCK:
        work(slice(0, n_trials))
        return

    # A trial is never divided, so each cut moves to the start of the next trial.
    cuts_in_events = np.arange(_EVENTS_PER_BLOCK, n_events, _EVENTS_PER_BLOCK)
    cuts_in_trials = np.searchsorted(starts, cuts_in_events)
    edges = np.unique([0, *cuts_in_trials, n_trials]).tolist()
    blocks = [slice(first, stop) for first, stop in pairwise(edges)]

    n_threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(work, blocks))  # asking for the results raises any error that a thread met
