"""Numbers as a key shows them, and the means to refuse a draw that would make a poor question."""

FIGURES = 3  # significant figures, which the cover also asks students to keep
_HAIR = 1e-9  # far more than the error of a float, and far less than the last figure shown


class Unsuitable(Exception):
    """These numbers would make a poor question, so others must be drawn."""


def require(condition: object) -> None:
    if not condition:
        raise Unsuitable


def figures(value: float) -> str:
    """The value with its significant figures, even if the last are zeros.

    >>> figures(0.5), figures(0.0041237), figures(120.4)
    ('0.500', '0.00412', '120')
    """
    return f"{value:#.{FIGURES}g}".rstrip(".")


class Step(float):
    """A result in the key's working. It holds the rounded value, so later steps use just what the key shows.

    ``shown`` is what the key's line gives on a calculator. If that line starts from rounded results, pass the model's
    own value as ``exact``. The draw is refused unless both round to the same figures.
    """

    def __new__(cls, shown: float, exact: float | None = None) -> "Step":
        rounded = figures(shown)
        require(exact is None or figures(exact) == rounded)
        # People and computers round a final 5 in different ways.
        require(figures(shown * (1 - _HAIR)) == figures(shown * (1 + _HAIR)))
        return super().__new__(cls, rounded)


class Answer(Step):
    """A result that the paper asks for. The key accepts a range about it, which no other version's range overlaps."""

    tolerance = 0.02  # which leaves room for a student who rounds at other steps than the key does

    @property
    def lowest(self) -> float:
        return float(figures(self * (1 - self.tolerance)))

    @property
    def highest(self) -> float:
        return float(figures(self * (1 + self.tolerance)))

    def overlaps(self, other: "Answer") -> bool:
        return self.lowest <= other.highest and other.lowest <= self.highest


class SensitiveAnswer(Answer):
    """An answer that comes from a small difference, which magnifies the rounding of the earlier steps."""

    tolerance = 0.05
