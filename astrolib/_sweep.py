"""Run one experiment over a grid of parameters."""

import itertools
import math
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astrolib._units import plain, unit_of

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
        function (callable): Takes the grid's names as keywords, and returns a number or an array of fixed shape. If it
            draws random numbers, seed them inside it, so that the order of calls does not matter.
        grid (dict): The values of each parameter. At most a million combinations.
        executor (concurrent.futures.Executor): Where the calls run: threads, processes, or a Dask cluster's
            ``client.get_executor()``.
        progress: Whether to show a progress bar.

    Returns:
        One axis for each parameter, in the grid's order, and then the axes of a single result. Results that carry units
        are all given in the first one's, and a masked one is NaN.

    >>> sweep(lambda a, b: a * b, {"a": [1, 2], "b": [10, 20, 30]}, progress=False)
    array([[10, 20, 30],
           [20, 40, 60]])
    """
    from tqdm import tqdm

    if not isinstance(grid, Mapping):
        raise TypeError(f"grid must be a dict such as {{'f_in': [1, 2]}}; got {grid!r:.80}.")
    for name, values in grid.items():
        if isinstance(values, str) or not isinstance(values, Collection):
            raise TypeError(f"grid[{name!r}] must be a list of values; got {values!r:.80}.")
    shape = tuple(len(values) for values in grid.values())
    if math.prod(shape) > _MAX_POINTS:
        raise ValueError(f"grid may have at most {_MAX_POINTS:,} combinations; got {math.prod(shape):,}.")

    points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    futures = [] if executor is None else [executor.submit(_call, function, point) for point in points]
    pending = (function(**point) for point in points) if executor is None else (f.result() for f in futures)
    try:
        # Leaving `disable` out lets the environment's TQDM_DISABLE decide, as it does in the book's build.
        found = list(tqdm(pending, total=len(points), leave=False) if progress else pending)
    finally:
        for future in futures:  # after an error or an interrupt, do not leave the rest running
            future.cancel()
    results = np.array(plain("each result", found, unit_of(found) or "", gaps=True))
    return results.reshape(shape + results.shape[1:])


def _call(function: Callable[..., Any], point: dict[str, Any]) -> Any:
    """Pass the keywords as one argument: Dask's ``submit`` would take some names for its own options."""
    return function(**point)
