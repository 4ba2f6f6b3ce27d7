"""Panels, their fixed axes, and the marks that draw a model's results in them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from astrobook.explore._controls import check_list, check_range
from astrobook.explore._labels import check_text
from astrolib import _checks as check
from astrolib._checks import Array
from astrolib._units import plain
from astrolib.plot import COLORS


@dataclass(frozen=True)
class Axis:
    """An axis that holds still while the sliders move. What falls outside it is cut off.

    Args:
        label: The axis's title, with its unit, as in ``"time (s)"``.
        low: The value at its left or lower end.
        high: The value at its right or upper end.
        log: Whether the scale is logarithmic.
    """

    label: str
    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        check_text("an axis's label", self.label)
        check_range(f"the axis {self.label!r}", self.low, self.high, self.log)
        vars(self).update(low=float(self.low), high=float(self.high), log=bool(self.log))

    def _fraction(self, value: float) -> float:
        """How far along the axis ``value`` lies."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def _ticks(self, most: int) -> dict[float, str]:
        """Round values, with their text, that cut the axis into no more than ``most`` parts or so."""
        if self.log and self.high >= 5 * self.low:
            decades = math.log10(self.high / self.low)
            factors = (1, 2, 5) if 3 * decades <= max(most, 4.5) else (1,)
            first, last = math.ceil(math.log10(self.low) - 1e-9), math.ceil(math.log10(self.high))
            stride = math.ceil(decades / most)
            values = [factor * 10.0**k for k in range(first - stride, last + 1, stride) for factor in factors]
        else:
            values = list(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(self.low, self.high))
        inside = [x + 0.0 for x in values if (x > 0 or not self.log) and -1e-9 <= self._fraction(x) <= 1 + 1e-9]
        return {x: np.format_float_positional(x, 8, fractional=False, trim="-").replace("-", "−") for x in inside}


@dataclass(frozen=True)
class Mark:
    """How to draw one of the model's results.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: Whether a line is dashed.
    """

    key: str
    color: str = "control"
    dashed: bool = False

    def __post_init__(self) -> None:
        check_text("key", self.key)
        if self.key == "note":
            raise ValueError("key must not be 'note', which holds the sentence under the panels.")
        if not isinstance(self.color, str) or self.color not in COLORS:
            raise ValueError(f"color of {self.key!r} must be one of {', '.join(COLORS)}; got {self.color!r:.80}.")

    def _read(self, result: Mapping[str, Any]) -> tuple[Array, ...]:
        """This mark's numbers: x and y, or the one position of a straight line."""
        if self.key not in result:
            raise ValueError(
                f"model must return the key {self.key!r}; got {list(result)}. To draw nothing, give NaN or ([], [])."
            )
        value, straight = plain(repr(self.key), result[self.key], "", gaps=True), isinstance(self, HLine | VLine)
        try:
            if straight and np.ndim(value) == 0:
                return (np.array([float(value)]),)
            if not straight and isinstance(value, list | tuple):
                x, y = (np.asarray(part, dtype=float) for part in value)
                if max(x.ndim, y.ndim) <= 1 and (x.shape == y.shape or min(x.ndim, y.ndim) == 0):
                    return tuple(np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y)))
        except (TypeError, ValueError):
            pass
        expected = "one number" if straight else "a pair (x, y) of flat arrays of the same length"
        raise ValueError(f"{self.key!r} is drawn as {type(self).__name__} and must be {expected}; got {value!r:.80}.")


class Line(Mark):
    """Joins the points of a result ``(x, y)``. A NaN leaves a gap.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: Whether the line is dashed.
    """


class Dots(Mark):
    """Draws a dot at each point of a result ``(x, y)``. The more dots there are, the smaller they get.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: It has no effect on dots.
    """


class Stems(Mark):
    """Draws a stem from zero to each point of a result ``(x, y)``, as for the release at each spike.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: Whether the stems are dashed.
    """


class HLine(Mark):
    """Draws a horizontal line at a result that is one number. NaN draws nothing.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: Whether the line is dashed.
    """


class VLine(Mark):
    """Draws a vertical line at a result that is one number. NaN draws nothing.

    Args:
        key: The key of the model's result that is drawn. It is also the entry in the legend.
        color: A role in ``astrolib.plot.COLORS``, such as ``"control"``.
        dashed: Whether the line is dashed.
    """


@dataclass(frozen=True)
class Panel:
    """One plot. Neighbours with the same ``x`` axis are stacked and share it; others stand side by side.

    Args:
        x: The horizontal `Axis`.
        y: The vertical `Axis`.
        marks: A list of `Line`, `Dots`, `Stems`, `HLine` and `VLine`, which are drawn in that list's order.
        title: The heading above the plot.
    """

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    title: str = ""

    def __post_init__(self) -> None:
        check.instance("a panel's x", self.x, Axis)
        check.instance("a panel's y", self.y, Axis)
        check_text("a panel's title", self.title, empty=True)
        vars(self).update(marks=check_list("marks", self.marks, (Line, Dots, Stems, HLine, VLine)))

    def _count_dots(self, result: Mapping[str, Any]) -> int:
        return sum(len(result[mark.key][0]) for mark in self.marks if isinstance(mark, Dots))


def arrange(panels: Sequence[Panel]) -> list[list[list[Panel]]]:
    """Rows of one or two stacks. The panels of a stack share their x axis."""
    stacks = [list(stack) for _, stack in groupby(panels, key=lambda panel: panel.x)]
    return [stacks[k : k + 2] for k in range(0, len(stacks), 2)]
