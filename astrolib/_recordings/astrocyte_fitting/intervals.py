"""Decide whether the astrocyte had an effect, and give each quantity a 95% interval.

Both ask whether a rival fits much worse than the best fit. As in ``fit_synapse``, the rise in the sum of squares is
compared with the noise. But here the noise is the scatter among the cells, along the difference between the two fits.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import scipy

from astrolib._checks import Indices
from astrolib._recordings.astrocyte_fitting.scatter import scatter_along
from astrolib._recordings.astrocyte_fitting.search import LOWER, UPPER, Candidate, Search
from astrolib._recordings.fitting.search import CONFIDENCE

# The search tries every duration, and so finds an effect in noise more often than one test would. In simulations it
# does so nearly three times as often, and this factor leaves a little to spare.
SEARCH_ADVANTAGE = 3.3
END_TOLERANCE = 0.002  # An end is found to within this fraction of its distance from the best value.
PROGRESS_DELAY = 2  # s. A fit that is over sooner shows no progress bar.


class _Profiled(NamedTuple):
    """A quantity that gets an interval."""

    of: Callable[[Candidate], float]
    limits: tuple[float, float]
    first_step: float  # About the half-width of a usual interval. It affects only how soon an end is found.


def rules_out_no_effect(search: Search, units: Indices, significance: float = 1 - CONFIDENCE) -> bool:
    """Whether the data rule out an astrocyte that does nothing, if they are judged by the scatter of these units."""
    return _excess(search.no_effect, search.best, units, significance / SEARCH_ADVANTAGE) > 0


def verdict_and_intervals(search: Search) -> tuple[bool, dict[str, tuple[float, float]]]:
    """Whether there is an effect, and the interval ``(low, high)`` of each quantity, in the order of the report."""
    quantities = _quantities(search)
    ends = _find_ends(search, {name: quantities.pop(name) for name in ("change", "U0")})
    # An effect whose direction is in doubt has not been detected, however badly "no effect" fits.
    has_direction = min(ends["change"]) > 0 or max(ends["change"]) < 0
    detected = has_direction and rules_out_no_effect(search, search.experiment.units)
    if detected:
        ends |= _find_ends(search, quantities)
    else:
        # An astrocyte that does nothing is plausible. Its change is 0, and its Ω_G can be anything. An effect that
        # fades before the next sweep is just as invisible, so alpha can be anything too.
        ends |= {name: list(quantity.limits) for name, quantity in quantities.items()}
        ends["change"].append(0.0)

    low_U0, high_U0 = ends["U0"]
    low_alpha, high_alpha = ends["alpha"]
    if low_U0 == LOWER.U0:  # The change fixes only alpha/U0, so alpha can follow U0 down.
        low_U0 = low_alpha = 0.0

    slowest, fastest = ends["log_Omega_G"]
    low_Omega_G = 0.0 if slowest == LOWER.log_Omega_G else math.exp(slowest)
    high_Omega_G = math.inf if fastest == UPPER.log_Omega_G else math.exp(fastest)
    return detected, {
        "change": (min(ends["change"]), max(ends["change"])),
        "duration": (1 / high_Omega_G, 1 / low_Omega_G if low_Omega_G > 0 else math.inf),
        "U0": (low_U0, high_U0),
        "alpha": (low_alpha, high_alpha),
        "Omega_G": (low_Omega_G, high_Omega_G),
    }


def _quantities(search: Search) -> dict[str, _Profiled]:
    greatest_change = UPPER.alpha / LOWER.U0 - 1
    return {
        "change": _Profiled(search.change, (-1.0, greatest_change), first_step=0.15),
        "U0": _Profiled(lambda fit: fit.point.U0, (LOWER.U0, UPPER.U0), first_step=0.08),
        "alpha": _Profiled(lambda fit: fit.point.alpha, (LOWER.alpha, UPPER.alpha), first_step=0.1),
        "log_Omega_G": _Profiled(
            lambda fit: fit.point.log_Omega_G, (LOWER.log_Omega_G, UPPER.log_Omega_G), first_step=0.5
        ),
    }


def _find_ends(search: Search, quantities: dict[str, _Profiled]) -> dict[str, list[float]]:
    """The two ends of each quantity's interval, with a progress bar if they take long."""
    from tqdm import tqdm

    tasks = [(name, limit) for name, quantity in quantities.items() for limit in quantity.limits]
    ends: dict[str, list[float]] = {name: [] for name in quantities}
    for name, limit in tqdm(tasks, desc="Finding the intervals", delay=PROGRESS_DELAY, leave=False):
        ends[name].append(_end(search, quantities[name], limit))
    return ends


def _end(search: Search, quantity: _Profiled, limit: float) -> float:
    """The value at which the data begin to reject a quantity, on its way to ``limit``. If they never do, the limit."""
    best = quantity.of(search.best)
    room = abs(limit - best)
    side = math.copysign(1, limit - best)
    plausible = {0.0: search.best}  # by their distance from the best value

    @functools.cache
    def excess_at(distance: float) -> float:
        if distance == 0:
            return -1.0
        start = plausible[max(plausible)].point
        rival = search.holding(quantity.of, best + side * distance, start)
        excess = _excess(rival, search.best, search.experiment.units, 1 - CONFIDENCE)
        if excess <= 0:
            plausible[distance] = rival
        return excess

    # Double the distance until a value is rejected. The end lies between that value and the one before.
    inside = 0.0
    outside = min(quantity.first_step, room)
    while excess_at(outside) <= 0:
        if outside == room:
            return limit
        inside = outside
        outside = min(2 * outside, room)
    return best + side * scipy.optimize.brentq(excess_at, inside, outside, rtol=END_TOLERANCE, disp=False)


def _excess(rival: Candidate, best: Candidate, units: Indices, significance: float) -> float:
    """How much worse a rival fits than chance allows. It is −1 for the best fit, and above 0 for a rejected one."""
    scatter = scatter_along(rival.residuals - best.residuals, best.residuals, units)
    rise = max(rival.squares - best.squares, 0.0)
    return math.sqrt(rise) / scatter.margin(significance) - 1
