"""Run one experiment over a grid of parameters."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astrolib._units import plain, unit_of

# Every combination is held in memory before the first call, so a grid that is far too large is refused at once.
_MAX_POINTS = 1_000_000


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Collection[Any]],
    *,
    executor: Executor | None = None,
    progress: bool = True,
) -> NDArray[Any]:
    """Call ``function`` at every combination of the values in ``grid``.

    Args:
        function (callable): The experiment. It takes the grid's names as keywords, and returns a number or an array
            whose shape is always the same. If it draws random numbers, give the seed inside the function, so that the
            order of the calls does not matter.
        grid (dict): A list of values for each parameter's name. There may be at most a million combinations.
        executor (concurrent.futures.Executor): Where the calls run. It may be a pool of threads or of processes, or a
            Dask cluster's ``client.get_executor()``. By default the calls run one after another.
        progress: Whether to show a progress bar.

    Returns:
        An array of the results. It has one axis for each parameter, in the grid's order, and then the axes of a single
        result. If the results carry units, all are given in the unit of the first. A masked result becomes NaN.

    >>> sweep(lambda a, b: a * b, {"a": [1, 2], "b": [10, 20, 30]}, progress=False)
    array([[10, 20, 30],
           [20, 40, 60]])
    """
    shape = _checked_shape(grid)
    combinations = itertools.product(*grid.values())
    points = [dict(zip(grid, values, strict=True)) for values in combinations]

    if executor is None:
        pending = (function(**point) for point in points)
        results = _collect(pending, len(points), progress)
    else:
        results = _run_on(executor, function, points, progress)

    unit = unit_of(results) or ""
    stacked = np.array(plain("each result", results, unit, gaps=True))
    shape_of_one_result = stacked.shape[1:]
    return stacked.reshape(shape + shape_of_one_result)


def _checked_shape(grid: Mapping[str, Collection[Any]]) -> tuple[int, ...]:
    """Check the grid, and return the number of values that it has for each parameter."""
    if not isinstance(grid, Mapping):
        raise TypeError(f"grid must be a dict such as {{'f_in': [1, 2]}}; got {grid!r:.80}.")
    for name, values in grid.items():
        if isinstance(values, str) or not isinstance(values, Collection):
            raise TypeError(f"grid[{name!r}] must be a list of values; got {values!r:.80}.")
    shape = tuple(len(values) for values in grid.values())
    n_points = math.prod(shape)
    if n_points > _MAX_POINTS:
        raise ValueError(f"grid may have at most {_MAX_POINTS:,} combinations; got {n_points:,}.")
    return shape


def _run_on(
    executor: Executor, function: Callable[..., Any], points: list[dict[str, Any]], progress: bool
) -> list[Any]:
    """Hand all the calls to the executor, and wait for their results in order."""
    futures = [executor.submit(_call, function, point) for point in points]
    try:
        pending = (future.result() for future in futures)
        return _collect(pending, len(points), progress)
    finally:
        # After an error or an interrupt, the calls that have not started yet should not run.
        for future in futures:
            future.cancel()


def _collect(pending: Iterable[Any], n_points: int, progress: bool) -> list[Any]:
    """Wait for each result in turn, with a progress bar if one is wanted."""
    from tqdm import tqdm

    if progress:
        # Passing ``disable`` here would overrule the environment's TQDM_DISABLE, which the book's build sets.
        pending = tqdm(pending, total=n_points, leave=False)
    return list(pending)


def _call(function: Callable[..., Any], point: dict[str, Any]) -> Any:
    """Take the keywords as one argument, because Dask's ``submit`` would mistake some names for its own options."""
    return function(**point)
