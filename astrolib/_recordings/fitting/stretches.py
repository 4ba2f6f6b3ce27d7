"""Find a stretch of consecutive sweeps that stands out from the others by more than chance allows.

A step is a stretch that reaches one end of the recording, and a passing change is one in its middle. A steady drift is
tried too, and counts as a stretch of all the sweeps. Sweeps are compared only with others of their own group, such as
their protocol, so it does not matter how well the model fits each group.
"""

import numpy as np

from astrolib._checks import Array, Indices

SHORTEST = 3  # sweeps. One or two odd sweeps are outliers, and not a change.
N_LENGTHS = 24  # The lengths that are tried rise in this many equal ratios. A near miss loses little of a change.
MAX_STARTS = 500  # for each length. To try every start in a very long recording would take minutes.
# Whole vesicles make the noise far from normal, so it is imitated by drawing from the sweeps themselves. A stretch
# stands out if no more than MOST_RIVALS of the imitations have one as striking, which is a chance of about 0.002.
N_IMITATIONS = 2000
MOST_RIVALS = 3
SEED = 0  # Any fixed seed gives the same verdict each time.
LEAST_SPREAD = (
    1e-9  # A stretch with less spread than this holds only whole groups, and has nothing to be compared with.
)


def striking_stretch(scores: Array, group: Indices) -> slice | None:
    """The stretch that stands out most, or None if chance could explain it.

    Args:
        scores: A row for each measure of the sweeps, and a column for each sweep in the order of recording.
        group: The number of each sweep's group. The numbers count up from 0, with none left out.
    """
    if len(group) < 2 * SHORTEST:
        return None
    scan = _Scan(group)
    share, stretch = scan.best(scores)

    # The imitations draw on the noise that is left once the stretch is explained. Otherwise a large change in a short
    # recording would count as noise, and hide itself.
    noise = scan.without(stretch, scores)
    rng = np.random.default_rng(SEED)
    n_rivals = 0
    for _ in range(N_IMITATIONS):
        rival_share, _ = scan.best(noise[:, scan.draw(rng)])
        n_rivals += rival_share >= share
        if n_rivals > MOST_RIVALS:
            return None
    return stretch


def _spaced_up_to(last: int) -> Indices:
    """Every index from 0 to ``last``, or evenly spaced ones if those would be too many."""
    return np.linspace(0, last, min(last + 1, MAX_STARTS)).round().astype(np.intp)


class _Scan:
    """All the stretches of one recording."""

    def __init__(self, group: Indices) -> None:
        self._group = group
        self._sizes = np.bincount(group)
        self._sweeps_by_group = np.argsort(group, kind="stable")

        lengths = np.unique(np.geomspace(SHORTEST, len(group) - SHORTEST, N_LENGTHS).round().astype(np.intp))
        starts = [_spaced_up_to(len(group) - length) for length in lengths]
        self._starts = np.concatenate(starts)
        self._stops = self._starts + np.repeat(lengths, [len(each) for each in starts])

        # The variance of a stretch's sum of centred scores, if each score has a variance of 1.
        spread = np.zeros(len(self._starts))
        for number, size in enumerate(self._sizes):
            inside = self._sums(group == number)
            spread += inside * (1 - inside / size)
        self._spread = np.where(spread < LEAST_SPREAD, np.inf, spread)

        ramp = self._centred(np.arange(len(group), dtype=float))
        self._drift = ramp / np.linalg.norm(ramp)
        self._everything = slice(0, len(group))

    def best(self, scores: Array) -> tuple[float, slice]:
        """The greatest share of any measure's variance that one stretch explains, and that stretch."""
        found = [(0.0, self._everything)]
        for measure in map(self._centred, scores):
            squares = measure @ measure
            if squares > 0:
                shares = self._sums(measure) ** 2 / (self._spread * squares)
                k = np.argmax(shares)
                found.append((shares[k], slice(self._starts[k], self._stops[k])))
                found.append((float(measure @ self._drift) ** 2 / float(squares), self._everything))
        return max(found, key=lambda share_and_stretch: share_and_stretch[0])

    def without(self, stretch: slice, scores: Array) -> Array:
        """The scores, less the change that the stretch stands for."""
        shape = self._drift if stretch == self._everything else self._step(stretch)
        return scores - np.outer(scores @ shape, shape)

    def _step(self, stretch: slice) -> Array:
        """The difference between a stretch and the other sweeps, with a length of 1."""
        is_inside = np.zeros(len(self._group))
        is_inside[stretch] = 1
        step = self._centred(is_inside)
        return step / np.linalg.norm(step)

    def draw(self, rng: np.random.Generator) -> Indices:
        """For each sweep, a random sweep of the same group."""
        group_starts = np.cumsum(self._sizes) - self._sizes
        places = group_starts[self._group] + rng.integers(self._sizes[self._group])
        return self._sweeps_by_group[places]

    def _centred(self, values: Array) -> Array:
        means = np.bincount(self._group, values) / self._sizes
        return values - means[self._group]

    def _sums(self, values: np.ndarray) -> Array:
        """The sum of the values in each stretch."""
        running = np.concatenate([[0.0], np.cumsum(values)])
        return running[self._stops] - running[self._starts]
