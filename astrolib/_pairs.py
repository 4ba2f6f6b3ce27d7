"""Compare each spike's release with the one before it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from astrolib import _checks as check
from astrolib._checks import Array, Indices
from astrolib._kernels import kernel
from astrolib._results import Arrays, Response, Trials
from astrolib._threads import in_blocks

_TIED, _DEPRESSION, _RECOVERY, _FACILITATION = range(4)
# A smaller change in RR is rounding error, as between two spikes that both find the synapse at rest.
_TIE = 1e-12
_EPSILON = 2.0**-52


@dataclass(frozen=True, eq=False, repr=False)
class Pairs(Arrays):
    """The kind of each pair of consecutive spikes (equation S22). A pair with equal releases is of no kind.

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
    """The ``Pairs`` of several trials, one trial after another.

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
        """The paper's PPF/PPD, which is all rises, recovery included, over falls. It is inf or NaN if nothing fell."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return (self.facilitation + self.recovery) / self.depression

    @property
    def pooled_ratio(self) -> float:
        """PPF/PPD of all trials together. Unlike the mean of ``ratio``, it survives a trial in which nothing fell."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(np.sum(self.facilitation + self.recovery) / np.sum(self.depression))

    def __repr__(self) -> str:
        totals = ", ".join(f"{np.sum(counts)} {kind}" for kind, counts in vars(self).items())
        return f"<PairCounts of {np.size(self.depression)} trial(s): {totals}>"


def paired_pulse_ratio(response: Response) -> Array:
    """Each spike's RR over the RR of the spike before. For a ``paired_train``, take ``[::2]`` of the result.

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

    A change that the rounding of the spikes' times could cause counts as none.

    >>> import astrolib as al
    >>> classify_pairs(al.simulate(al.DEPRESSING, [0, 0.1, 2])).recovery
    array([False,  True])
    """
    if not isinstance(response, Trials):
        return classify_one(response)
    kinds, _ = _kinds_and_counts(response)
    second = np.diff(response.trial, prepend=-1) == 0  # a trial's first spike ends no pair
    t, kinds, trial = response.t[second], kinds[second], response.trial[second]
    return TrialPairs(t, kinds == _FACILITATION, kinds == _DEPRESSION, kinds == _RECOVERY, trial)


def classify_one(response: Response) -> Pairs:
    """``classify_pairs`` for a single trial. This is the part that an explorer runs in the browser."""
    r = _checked(response)
    kinds = np.zeros(len(r.t))
    _classify(r.t, r.u, r.RR, kinds)
    return Pairs(r.t[1:], kinds[1:] == _FACILITATION, kinds[1:] == _DEPRESSION, kinds[1:] == _RECOVERY)


def count_pairs(trials: Response | Iterable[Response]) -> PairCounts:
    """Count the pairs of each kind in every trial. A single response counts as one trial.

    >>> import astrolib as al
    >>> counts = count_pairs(al.simulate(al.DEPRESSING, [[0, 0.1, 0.2], [0, 0.1, 2]]))
    >>> counts.depression, round(counts.pooled_ratio, 2)
    (array([2, 1]), 0.33)
    """
    if not isinstance(trials, Trials):
        each = map(classify_one, trials if isinstance(trials, Iterable) else [trials])
        rows = [[np.count_nonzero(kind) for kind in (p.facilitation, p.depression, p.recovery)] for p in each]
        return PairCounts(*np.array(rows, dtype=np.int64).reshape(-1, 3).T)
    _, counts = _kinds_and_counts(trials)
    return PairCounts(counts[:, _FACILITATION], counts[:, _DEPRESSION], counts[:, _RECOVERY])


def _kinds_and_counts(trials: Trials) -> tuple[NDArray[np.int8], Indices]:
    """The kind of pair that each spike ends, and for each trial how many there are of each kind."""
    t, starts = trials._trains._flat, trials._trains._starts
    kinds, counts = np.full(len(t), _TIED, dtype=np.int8), np.zeros((len(trials), 4), dtype=np.int64)
    in_blocks(lambda a, b: _classify_each(t, trials.u, trials.RR, starts[a : b + 1], kinds, counts[a:b]), starts)
    return kinds, counts


def _checked(response: Response) -> Response:
    """A response may be made by hand, of lists or of noisy and masked amplitudes, and a kernel would not notice."""
    r = check.instance("response", response, Response)
    t, u = check.series("response.t", r.t, "s"), check.series("response.u", r.u, "", True)
    RR = check.series("response.RR", r.RR, "", True)
    if not np.shape(t) == np.shape(u) == np.shape(RR):
        raise ValueError(f"response must have a t, a u and an RR for each spike; got {t.size}, {u.size} and {RR.size}.")
    return Response(t, u, r.x, r.U0, RR)


@kernel
def _classify(t: Array, u: Array, RR: Array, kinds: NDArray[Any]) -> None:
    """Fill the kind of the pair that ends at each spike but the first."""
    previous = -1.0
    for i in range(len(t) - 1):
        tie, interval, blur = _TIE, t[i + 1] - t[i], _EPSILON * abs(t[i + 1])
        # Rounding blurs a late time, and so makes the steady response to a regular train flicker. Relaxation
        # moves RR by less than 1/interval a second, and a pulse of glutamate by about 100.
        if abs(interval - previous) <= 4.0 * blur < interval:
            tie = max(tie, blur * (2.0 / interval + 100.0))
        rose, fell, u_rose = RR[i + 1] - RR[i] > tie, RR[i] - RR[i + 1] > tie, u[i + 1] - u[i] > tie
        # Arithmetic, because the processor would guess half of all branches wrong.
        kinds[i + 1] = fell * _DEPRESSION + rose * (_RECOVERY + u_rose * (_FACILITATION - _RECOVERY))
        previous = interval


@kernel
def _classify_each(t: Array, u: Array, RR: Array, starts: Indices, kinds: NDArray[np.int8], counts: Indices) -> None:
    for k in range(len(starts) - 1):
        a, b = starts[k], starts[k + 1]
        _classify(t[a:b], u[a:b], RR[a:b], kinds[a:b])
        for kind in kinds[a:b]:
            counts[k, kind] += 1
