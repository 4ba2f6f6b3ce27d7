"""Compare each spike's response with the one before it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from astrolib import _checks as check
from astrolib._checks import Array, Indices
from astrolib._compile import kernel
from astrolib._packing import is_flat_array
from astrolib._results import Arrays, Response, Trials
from astrolib._threads import in_blocks

# The kinds of pair, as the kernels write them.
_TIED = 0
_DEPRESSION = 1
_RECOVERY = 2
_FACILITATION = 3
_N_KINDS = 4

# A smaller change in RR is rounding error, as between two spikes that both find the synapse at rest.
_TIE = 1e-12
# A float holds a time only to within this share of its size. Call that uncertainty a spike's blur.
_FLOAT_PRECISION = 2.0**-52
# Two intervals count as equal if they differ by no more than this many blurs: one for each of their four ends.
_BLURS_IN_TWO_INTERVALS = 4.0
# Bounds on how fast RR can change with a spike's time. After an interval T, each of u and x relaxes at no more than
# Ω·exp(−ΩT) per second, which is below 1/T for any Ω. The paper's pulse of glutamate moves U0 by about 100 per second.
_RELAXING_VARIABLES = 2.0
_SPEED_OF_A_PULSE = 100.0


@dataclass(frozen=True, eq=False, repr=False)
class Pairs(Arrays):
    """The kind of each pair of consecutive spikes (equation S22). A pair with equal responses is of no kind.

    Attributes:
        t: Time of the pair's second spike, in s.
        facilitation: RR rose, and so did u.
        depression: RR fell.
        recovery: RR rose although u did not, because the resources refilled.
    """

    t: Array
    facilitation: NDArray[np.bool_]
    depression: NDArray[np.bool_]
    recovery: NDArray[np.bool_]


@dataclass(frozen=True, eq=False, repr=False)
class TrialPairs(Pairs):
    """The `Pairs` of several trials, one trial after another.

    Attributes:
        trial: The trial that each pair belongs to.
    """

    trial: Indices


@dataclass(frozen=True, eq=False, repr=False)
class PairCounts:
    """How many pairs of each kind there were, with one value for each trial.

    Attributes:
        facilitation: Pairs in which RR rose, and so did u.
        depression: Pairs in which RR fell.
        recovery: Pairs in which RR rose although u did not.
    """

    facilitation: Indices
    depression: Indices
    recovery: Indices

    @property
    def ratio(self) -> Array:
        """The paper's PPF/PPD (paired-pulse facilitation over paired-pulse depression) in each trial.

        It is all the rises, recovery included, over the falls. It is inf or NaN if nothing fell.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return (self.facilitation + self.recovery) / self.depression

    @property
    def pooled_ratio(self) -> float:
        """PPF/PPD of all trials together. Unlike the mean of ``ratio``, it survives a trial in which nothing fell."""
        rises = np.sum(self.facilitation + self.recovery)
        falls = np.sum(self.depression)
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(rises / falls)

    def __repr__(self) -> str:
        totals = ", ".join(f"{np.sum(counts)} {kind}" for kind, counts in vars(self).items())
        return f"<PairCounts of {np.size(self.depression)} trial(s): {totals}>"


def paired_pulse_ratio(response: Response) -> Array:
    """Each spike's RR over the RR of the spike before.

    Args:
        response: The `Response` to one train.

    Returns:
        An array with a ratio for each spike but the first. For a `paired_train`, every other ratio compares two
        different pairs, so take ``[::2]`` of the result.

    >>> import astrolib as al
    >>> paired_pulse_ratio(al.simulate(al.FACILITATING, [0, 0.1])).round(3)
    array([1.488])
    """
    RR = _checked(response).RR
    return RR[1:] / RR[:-1]


@overload
def classify_pairs(response: Response) -> Pairs: ...
@overload
def classify_pairs(response: Trials) -> TrialPairs: ...
def classify_pairs(response: Response | Trials) -> Pairs:
    """Sort the pairs of consecutive spikes into facilitation, depression and recovery, in one trial or in all.

    A change below 1e-12 counts as none. In a regular train, so does one that the rounding of the times could cause.

    Args:
        response: A `Response` or `Trials`, as `simulate` returns them.

    Returns:
        `Pairs` for a single response. For several trials the result is `TrialPairs`, which also says which trial each
        pair belongs to.

    >>> import astrolib as al
    >>> classify_pairs(al.simulate(al.DEPRESSING, [0, 0.1, 2])).recovery
    array([False,  True])
    """
    if not isinstance(response, Trials):
        return classify_one(response)
    kinds, _ = _kinds_and_counts(response)
    trial = response._per_spike("trial")
    ends_a_pair = np.diff(trial, prepend=-1) == 0  # true unless the spike is the first of its trial
    kinds = kinds[ends_a_pair]
    return TrialPairs(
        t=response.t[ends_a_pair],
        facilitation=kinds == _FACILITATION,
        depression=kinds == _DEPRESSION,
        recovery=kinds == _RECOVERY,
        trial=trial[ends_a_pair],
    )


def classify_one(response: Response) -> Pairs:
    """``classify_pairs`` for a single trial. This is the part that an explorer runs in the browser."""
    response = _checked(response)
    kinds = np.zeros(len(response.t))
    _classify(response.t, response.u, response.RR, kinds)
    kinds = kinds[1:]  # the first spike ends no pair
    return Pairs(
        t=response.t[1:],
        facilitation=kinds == _FACILITATION,
        depression=kinds == _DEPRESSION,
        recovery=kinds == _RECOVERY,
    )


def count_pairs(trials: Response | Iterable[Response]) -> PairCounts:
    """Count the pairs of each kind in every trial.

    Args:
        trials: `Trials` from `simulate`, or a list of responses. A single `Response` counts as one trial.

    Returns:
        `PairCounts`, with the numbers of pairs that facilitate, depress and recover in each trial.

    >>> import astrolib as al
    >>> counts = count_pairs(al.simulate(al.DEPRESSING, [[0, 0.1, 0.2], [0, 0.1, 2]]))
    >>> counts.depression, round(counts.pooled_ratio, 2)
    (array([2, 1]), 0.33)
    """
    if isinstance(trials, Trials):
        _, counts = _kinds_and_counts(trials)
        return PairCounts(counts[:, _FACILITATION], counts[:, _DEPRESSION], counts[:, _RECOVERY])

    responses = trials if isinstance(trials, Iterable) else [trials]
    facilitation = []
    depression = []
    recovery = []
    for response in responses:
        pairs = classify_one(response)
        facilitation.append(np.count_nonzero(pairs.facilitation))
        depression.append(np.count_nonzero(pairs.depression))
        recovery.append(np.count_nonzero(pairs.recovery))
    return PairCounts(
        facilitation=np.array(facilitation, dtype=np.intp),
        depression=np.array(depression, dtype=np.intp),
        recovery=np.array(recovery, dtype=np.intp),
    )


def _kinds_and_counts(trials: Trials) -> tuple[NDArray[np.int8], Indices]:
    """The kind of pair that each spike ends, and for each trial how many there are of each kind."""
    # A user who has shortened trials.t means to count fewer spikes. Refuse that, rather than count them all.
    trials._per_spike("t")
    t = trials._trains._flat  # the times as they were simulated, which decide how much rounding there was
    u = _for_kernel(trials, "u")
    RR = _for_kernel(trials, "RR")
    kinds = np.full(len(t), _TIED, dtype=np.int8)
    counts = np.zeros((len(trials), _N_KINDS), dtype=np.intp)

    def classify_block(block: slice) -> None:
        span, starts = trials._trains._block(block)
        _classify_in_trials(t[span], u[span], RR[span], starts, kinds[span], counts[block])

    in_blocks(classify_block, trials._trains._starts)
    return kinds, counts


def _for_kernel(trials: Trials, name: str) -> Array:
    """One of the trials' arrays as bare floats. A user may have replaced it with a list or a masked array."""
    values = trials._per_spike(name)
    if is_flat_array(values):
        return values
    return check.numbers(f"trials.{name}", values, gaps=True)


def _checked(response: Response) -> Response:
    """A response may be made by hand, of lists or of noisy and masked amplitudes, and a kernel would not notice."""
    check.instance("response", response, Response)
    t = check.series("response.t", response.t, "s")
    u = check.series("response.u", response.u, gaps=True)
    RR = check.series("response.RR", response.RR, gaps=True)
    if np.ndim(t) != 1 or np.ndim(u) != 1 or np.ndim(RR) != 1:
        raise ValueError(f"response must have a flat t, u and RR; got the shapes {t.shape}, {u.shape} and {RR.shape}.")
    if not len(t) == len(u) == len(RR):
        raise ValueError(f"response must have a t, a u and an RR for each spike; got {t.size}, {u.size} and {RR.size}.")
    return Response(t, u, response.x, response.U0, RR)


@kernel
def _classify(t: Array, u: Array, RR: Array, kinds_out: NDArray[Any]) -> None:
    """Fill in the kind of the pair that ends at each spike but the first (equation S22)."""
    previous_interval = -1.0  # no interval is equal to this
    for i in range(len(t) - 1):
        interval = t[i + 1] - t[i]
        tie = _largest_tie(t[i + 1], interval, previous_interval)
        RR_change = RR[i + 1] - RR[i]
        u_change = u[i + 1] - u[i]

        kind = _TIED
        if RR_change < -tie:
            kind = _DEPRESSION
        if RR_change > tie:
            kind = _FACILITATION if u_change > tie else _RECOVERY
        kinds_out[i + 1] = kind
        previous_interval = interval


@kernel
def _largest_tie(t: float, interval: float, previous_interval: float) -> float:
    """The largest change that still counts as none, for a spike at the time ``t``.

    Late in a regular train, the intervals differ in their last digits, and so the steady response flickers. Where an
    interval equals the one before but for such rounding, a change that the rounding could cause is a tie.
    """
    blur = _FLOAT_PRECISION * abs(t)
    allowance = _BLURS_IN_TWO_INTERVALS * blur
    is_regular = abs(interval - previous_interval) <= allowance
    if is_regular and interval > allowance:
        fastest_change = _RELAXING_VARIABLES / interval + _SPEED_OF_A_PULSE
        return max(_TIE, blur * fastest_change)
    return _TIE


@kernel
def _classify_in_trials(
    t: Array, u: Array, RR: Array, starts: Indices, kinds_out: NDArray[np.int8], counts_out: Indices
) -> None:
    """``_classify`` each of several trials that lie end to end, and add up its kinds in its row of ``counts_out``."""
    for trial in range(len(starts) - 1):
        first = starts[trial]
        stop = starts[trial + 1]
        kinds = kinds_out[first:stop]
        _classify(t[first:stop], u[first:stop], RR[first:stop], kinds)
        for kind in kinds:
            counts_out[trial, kind] += 1
