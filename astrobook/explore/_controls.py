"""Sliders and choices. Each has a finite list of values, the same in the browser and in JupyterLab."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from astrobook.explore._labels import as_plain, check_text
from astrolib import _checks as check

Value: TypeAlias = float | str
Settings: TypeAlias = dict[str, Value]

_MAX_STEPS = 10_000
# A log slider's stops in each decade: round numbers that are about evenly spaced on its scale.
_DECADE = np.array(
    "1 1.05 1.1 1.15 1.2 1.3 1.4 1.5 1.6 1.7 1.8 1.9 2 2.1 2.2 2.4 2.5 2.6 2.8 3 "
    "3.2 3.4 3.5 3.8 4 4.2 4.5 4.8 5 5.2 5.5 6 6.5 7 7.5 8 8.5 9 9.5".split(),
    dtype=float,
)


@dataclass(frozen=True)
class Slider:
    """A number that the reader drags.

    Args:
        name: The name of the model's argument that the slider sets.
        label: The text beside the slider.
        low: The value at its left end.
        high: The value at its right end.
        value: The value at which it starts.
        unit: The unit, which is shown after the value.
        log: Whether to give each factor of ten the same length, as suits a rate.
        step: The distance between neighbouring values. By default there are about 100 steps, or 40 to each factor of
            ten. If ``low`` and ``step`` are ints, the model gets an int.
    """

    name: str
    label: str
    low: float
    high: float
    value: float
    unit: str = ""
    log: bool = False
    step: float | None = None

    def __post_init__(self) -> None:
        _check_names(self)
        check_text(f"unit of {self.name}", self.unit, empty=True)
        check_range(self.name, self.low, self.high, self.log)
        if self.step is not None:
            steps = (self.high - self.low) / check.positive(f"step of {self.name}", self.step)
            if steps > _MAX_STEPS:
                raise ValueError(f"step of {self.name} must give at most {_MAX_STEPS:,} steps; got {steps:,.0f}.")
        self._accept(f"high of {self.name}", self.high)
        vars(self).update(value=self._accept(f"value of {self.name}", self.value))

    def _accept(self, name: str, value: Any) -> float:
        """``value`` as the model will get it."""
        if not self.low <= check.number(name, value) <= self.high:
            raise ValueError(f"{name} must lie between {self.low} and {self.high}; got {value}.")
        if isinstance(self.low, Integral) and isinstance(self.step, Integral):
            return check.count(name, value, least=int(self.low))
        return float(value)

    def _stops(self, wanted: Iterable[Any]) -> dict[Value, str]:
        """Every value, with its text. They are round numbers, so that what the reader sees is what the model gets."""
        if self.log:
            grid = np.outer(10.0 ** np.arange(math.floor(math.log10(self.low)), math.log10(self.high)), _DECADE).ravel()
            if self.step is not None:
                grid = np.round(grid / self.step) * self.step
        elif self.step is not None:
            grid = np.arange(self.low, self.high, self.step)
        else:
            finest = (self.high - self.low) / 150
            step = min(s for s in np.array([1, 2, 5, 10]) * 10.0 ** math.floor(math.log10(finest)) if s >= finest)
            grid = np.arange(math.ceil(self.low / step), self.high / step) * step
        digits = 12 - math.ceil(math.log10(self.low if self.log else self.high - self.low))
        inside = [x for x in (float(f"{round(x, digits):.12g}") + 0.0 for x in grid) if self.low < x < self.high]
        values = sorted({self._accept(self.name, x) for x in (*inside, self.low, self.high, self.value, *wanted)})
        unit = self.unit.removeprefix("1") if self.unit.startswith("1/") else self.unit  # "2 1/s" reads as a fraction
        return {x: f"{x:.{6 if x in inside else 4}g} {unit}".strip() for x in values}


@dataclass(frozen=True)
class Choice:
    """One of a few options, of which the first is chosen at the start.

    Args:
        name: The name of the model's argument that the choice sets.
        label: The text beside the options.
        options: A list of two or more strings or numbers. The model gets the one that the reader has chosen.
    """

    name: str
    label: str
    options: Sequence[Value]

    def __post_init__(self) -> None:
        _check_names(self)
        options = check_list(f"options of {self.name}", self.options, (str, int, float))
        if len(set(options)) < max(2, len(options)):
            raise ValueError(f"options of {self.name} must be two or more, all different; got {self.options!r:.80}.")
        vars(self).update(options=options)

    @property
    def value(self) -> Value:
        """The option that is chosen at the start."""
        return self.options[0]

    def _accept(self, name: str, value: Any) -> Value:
        if value not in self.options:
            raise ValueError(f"{name} must be one of {list(self.options)}; got {value!r:.80}.")
        return self.options[self.options.index(value)]

    def _stops(self, wanted: Iterable[Any]) -> dict[Value, str]:
        return {option: str(option) for option in self.options}


def _check_names(control: Slider | Choice) -> None:
    check_text("name", control.name)
    if not control.name.isidentifier():
        raise ValueError(f"name must be one of the model's arguments, such as 'U0'; got {control.name!r}.")
    check_text(f"label of {control.name}", control.label)


def check_range(name: str, low: Any, high: Any, log: bool) -> None:
    """Refuse ends that no slider or axis can have."""
    name = as_plain(name)
    if check.number(f"low of {name}", low) >= check.number(f"high of {name}", high):
        raise ValueError(f"low of {name} must be less than high; got {low} and {high}.")
    if log and low <= 0:
        raise ValueError(f"low of {name} must be positive on a log scale; got {low}.")


def check_list(name: str, items: Any, kinds: tuple[type, ...]) -> tuple[Any, ...]:
    """A list of one or more objects of the given classes, as a tuple."""
    if not (isinstance(items, list | tuple) and items and all(isinstance(item, kinds) for item in items)):
        expected = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"{name} must be a list of one or more {expected}; got {items!r:.80}.")
    return tuple(items)
