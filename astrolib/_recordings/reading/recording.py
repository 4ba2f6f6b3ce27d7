"""What ``read_sweeps`` returns."""

from typing import Any

from astrolib._checks import Array


class Recording(tuple[Array, Array]):
    """One channel of a raw recording. It is the pair ``(t, sweeps)``, and also keeps what the file says about them.

    Attributes:
        unit (str or None): The unit of the sweeps, such as ``"pA"``. It is None if the file does not say.
        starts (ndarray or None): The time at which each sweep started, in s, on the clock of the whole experiment, so
            that ``starts[k] + t`` is that clock during sweep ``k``. It is None if the file does not say.
    """

    unit: str | None
    starts: Array | None
    # What the source's own clock read at t = 0 of each sweep. A neo Event gives its times on that clock. This differs
    # from ``starts`` if every sweep has a clock of its own, which need not begin at 0.
    _origins: Array | None

    def __new__(
        cls, t: Array, sweeps: Array, unit: str | None = None, starts: Array | None = None, origins: Array | None = None
    ) -> "Recording":
        recording = super().__new__(cls, (t, sweeps))
        recording.unit = unit
        recording.starts = starts
        recording._origins = origins
        return recording

    def __getnewargs__(self) -> tuple[Any, ...]:
        """The arguments with which pickle and copy make the tuple again. They restore the attributes by themselves."""
        return tuple(self)
