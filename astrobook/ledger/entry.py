"""A row of the ledger, and the rules that turn measurements into its verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from enum import Enum
from itertools import pairwise
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike


class Verdict(Enum):
    REPRODUCED = "Reproduced"
    CONDITIONAL = "Reproduced under a condition"
    UNJUDGED = "Cannot be judged without the image"
    NOT_REPRODUCED = "Not reproduced"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One claim. ``holds`` is the criterion's outcome, and ``holds_if`` its outcome under ``condition``.

    If the claim turns on something that only the figure's image shows, ``lacking`` names it in place of a condition,
    and ``holds_if`` says whether some plausible value of it meets the criterion. So such a row can still fail.

    The texts name symbols plainly (U_thr, f_in), and ``see`` is a page's stem or a key of ``report.LABELS``.
    """

    source: str
    title: str
    says: str
    found: str
    criterion: str
    see: str
    holds: bool | np.bool_ = False
    assumed: str = ""
    condition: str = ""
    lacking: str = ""
    holds_if: bool | np.bool_ = False

    @property
    def verdict(self) -> Verdict:
        if self.holds:
            return Verdict.REPRODUCED
        if self.lacking and self.holds_if:
            return Verdict.UNJUDGED
        return Verdict.CONDITIONAL if self.condition and self.holds_if else Verdict.NOT_REPRODUCED


@dataclass(frozen=True)
class Estimate:
    """A mean over independent trials, with its standard error."""

    mean: float
    error: float = 0.0

    @classmethod
    def of(cls, samples: ArrayLike) -> "Estimate":
        values = np.asarray(samples, dtype=float)
        return cls(float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values))))

    def __float__(self) -> float:
        return self.mean

    def __format__(self, specification: str) -> str:
        """The error, rounded up to one digit, sets how many digits the mean is given."""
        if not 0 < self.error < math.inf:
            return f"{self.mean:.3g}"
        error = Context(prec=1, rounding=ROUND_UP).create_decimal(self.error)
        digits = max(0, -error.adjusted())
        return f"{self.mean:.{digits}f} ± {error:.{digits}f}"


def rises(*values: Estimate | float) -> bool:
    """Whether each value exceeds the one before by more than three standard errors of their difference."""
    estimates = [value if isinstance(value, Estimate) else Estimate(value) for value in values]
    return all(b.mean - a.mean > 3 * math.hypot(a.error, b.error) for a, b in pairwise(estimates))


def falls(*values: Estimate | float) -> bool:
    return rises(*reversed(values))


def matches(value: SupportsFloat, quoted: str) -> bool:
    """Whether a value is less than one unit in the last digit from a number that the paper states flatly."""
    number = Decimal(quoted)
    return abs(float(value) - float(number)) < 10.0 ** int(number.as_tuple().exponent)


def about(value: SupportsFloat, quoted: SupportsFloat, within: float = 0.2) -> bool:
    """Whether a value is near a number that the paper gives as approximate."""
    return abs(float(value) - float(quoted)) <= within * abs(float(quoted))


def listed(values: Iterable[object], specification: str = ".3g") -> str:
    """Values as a phrase: "1, 2 and 3"."""
    *others, last = (value if isinstance(value, str) else format(value, specification) for value in values)
    return f"{', '.join(others)} and {last}" if others else last
