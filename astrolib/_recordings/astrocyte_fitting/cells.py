"""Check the cells and the releases that ``fit_astrocyte`` is given."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._packing import Trains, pack_if_several
from astrolib._recordings.amplitudes import Amplitudes, on_one_clock
from astrolib._recordings.astrocyte_fitting.experiment import SWEEP_GAP, Cell, Experiment
from astrolib._recordings.fitting.data import MAX_SPIKES, Pair, checked_pair, is_one_pair, unpacked
from astrolib._units import unit_of

MIN_SWEEPS = 3  # On each side of the first release. Fewer would leave nothing to judge a level and a slope by.
MAX_RELEASES = 10_000  # In all the cells together. Like the stimuli, each is simulated thousands of times.
# No cell is held for this long, while a recording of a single minute would seem longer if its times were in ms.
MAX_HOURS = 12
SECONDS_PER_HOUR = 3600
# A cell's amplitudes are divided by their mean. If that were within this many standard errors of zero, the division
# would magnify mere noise until it outweighed the other cells.
LEAST_RESPONSE = 3

ONE_CLOCK = (
    "Each cell needs all its sweeps in one (t, amplitudes), on the experiment's clock. Add each sweep's start to its "
    "times and join the sweeps, or pass what measure_amplitudes returns as it is."
)


def gather(cells: Any, releases: Any) -> Experiment:
    """Check a dict or a list of cells, or one cell, together with the releases."""
    given = _by_name(cells)
    pairs = {key: _checked_recording(_argument(cells, key, place), given[key]) for place, key in enumerate(given)}
    n_stimuli = sum(len(pair.t) for pair in pairs.values())
    if n_stimuli > MAX_SPIKES:
        raise ValueError(f"cells may have at most {MAX_SPIKES:,} stimuli in all; got {n_stimuli:,}.")

    checked = {}
    for place, (key, own_releases) in enumerate(_releases_by_cell(releases, list(pairs)).items()):
        name = _argument(cells, key, place)
        checked[key] = Cell(*pairs[key], own_releases)
        _check_sweeps(name, checked[key])
        _check_responds(name, checked[key])
    return Experiment(checked)


def _is_one_cell(cells: Any) -> bool:
    if isinstance(cells, list | tuple):
        return is_one_pair(cells)
    return isinstance(cells, Amplitudes)


def _by_name(cells: Any) -> Mapping[Hashable, Any]:
    """The cells by name. Those that come without names are called "cell 1" and so on."""
    if _is_one_cell(cells):
        cells = [cells]
    if not isinstance(cells, list | tuple | Mapping):
        raise TypeError(f"cells must be a list or a dict, with one (t, amplitudes) for each cell; got {cells!r:.80}.")
    if len(cells) == 0:
        raise ValueError("cells must hold at least one cell; got none.")
    if isinstance(cells, Mapping):
        return cells
    return {f"cell {k}": cell for k, cell in enumerate(cells, 1)}


def _argument(cells: Any, key: Hashable, place: int) -> str:
    """What an error message calls one of the cells."""
    if _is_one_cell(cells):
        return "cells"
    return f"cells[{key!r}]" if isinstance(cells, Mapping) else f"cells[{place}]"


def _checked_recording(name: str, cell: Any) -> Pair:
    if isinstance(cell, Amplitudes):
        cell = on_one_clock(name, cell)
    elif isinstance(cell, Mapping):
        raise TypeError(f"{name} must be a pair (t, amplitudes); got a plain dict of {len(cell)} sweeps. {ONE_CLOCK}")
    pair = unpacked(name, cell)

    # The usual advice for times that are out of order is to sort them, which here would shuffle the sweeps together.
    t = np.ravel(check.numbers(f"{name}: t", pair.t, "s"))
    setbacks = np.flatnonzero(np.diff(t) <= 0)
    if len(setbacks) > 0:
        before, after = t[setbacks[0] : setbacks[0] + 2]
        raise ValueError(f"{name} must have times that keep rising; got {after:g} after {before:g}. {ONE_CLOCK}")
    return checked_pair(name, pair, unit_of(pair.amplitudes) or "")


def _releases_by_cell(releases: Any, names: list[Hashable]) -> dict[Hashable, Array]:
    """Each cell's releases, from one list for all the cells or from a list for each."""
    several = pack_if_several("releases", releases, names if isinstance(releases, Mapping) else None)
    trains = list(several) if isinstance(several, Trains) else [check.times("releases", several)] * len(names)
    if len(trains) != len(names):
        raise ValueError(
            f"releases must be one list of times, or a list for each of the {len(names)} cells; "
            f"got {len(trains)} lists."
        )
    n_releases = sum(map(len, trains))
    if n_releases > MAX_RELEASES:
        raise ValueError(f"releases may have at most {MAX_RELEASES:,} times over all the cells; got {n_releases:,}.")

    by_cell = dict(zip(names, trains, strict=True))
    for name, train in by_cell.items():
        if len(train) == 0:
            raise ValueError(f"releases must have at least one time for each cell; got none for {name!r}.")
    return by_cell


def _first_responses(cell: Cell) -> Pair:
    """The measured responses that begin a sweep."""
    chosen = cell.begins_sweep() & ~np.isnan(cell.amplitudes)
    return Pair(cell.t[chosen], cell.amplitudes[chosen])


def _check_sweeps(name: str, cell: Cell) -> None:
    """Refuse a cell that lacks sweeps on either side of its first release."""
    n_sweeps = np.count_nonzero(cell.begins_sweep())
    if n_sweeps < 2 * MIN_SWEEPS:
        raise ValueError(
            f"{name} must have at least {2 * MIN_SWEEPS} sweeps, with gaps of {SWEEP_GAP} s or more between them; "
            f"got {n_sweeps}. {ONE_CLOCK}"
        )
    start, end = cell.t[0], cell.t[-1]
    if end - start > MAX_HOURS * SECONDS_PER_HOUR:
        raise ValueError(
            f"{name} must have its times in seconds, and last at most {MAX_HOURS} hours; "
            f"got times from {start:g} to {end:g}. If those are in ms, divide them by 1000."
        )

    release = cell.releases[0]
    is_before = _first_responses(cell).t <= release
    for side, count in [("before", np.sum(is_before)), ("after", np.sum(~is_before))]:
        if count < MIN_SWEEPS:
            raise ValueError(
                f"{name} must have at least {MIN_SWEEPS} sweeps with a measured first response {side} the first "
                f"release; got {count}. Its times run from {start:g} to {end:g}, and that release is at {release:g}. "
                "Both must be in seconds, on the same clock."
            )


def _check_responds(name: str, cell: Cell) -> None:
    """Refuse a cell whose responses cannot be given relative to their mean, or to their baseline."""
    measured = cell.amplitudes[~np.isnan(cell.amplitudes)]
    mean = measured.mean()
    error = measured.std() / math.sqrt(len(measured))
    if abs(mean) <= LEAST_RESPONSE * error:
        raise ValueError(
            f"{name} must have amplitudes whose mean is clearly not zero; got {mean:.3g} ± {error:.2g}. "
            "Look for a wild value, or leave out a cell that does not respond."
        )

    first = _first_responses(cell)
    baseline = first.amplitudes[first.t <= cell.releases[0]].mean()
    if baseline / mean <= 0:
        raise ValueError(
            f"{name} must respond before the first release, with the sign of its mean amplitude, {mean:.3g}; "
            f"got a mean first response of {baseline:.3g}."
        )
