"""What ``measure_amplitudes`` returns, and the fits accept."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from astrolib._checks import Array
from astrolib._optional import needs
from astrolib._recordings.prefixes import conversion_factor

if TYPE_CHECKING:
    import pandas


class Amplitudes(dict[str, tuple[Array, Array]]):
    """The measured responses of a recording: a dict that gives ``(stimuli, amplitudes)`` for each sweep.

    To leave out a sweep, delete it, as in ``del measured["sweep 3"]``. The expression ``one | two`` keeps all the
    sweeps of two measurements, and numbers those of the second on from those of the first.

    Attributes:
        unit (str or None): The unit of the amplitudes, such as ``"pA"``, if it is known.
    """

    def __init__(self, sweeps: Any = (), unit: str | None = None, starts: Mapping[str, float] | None = None) -> None:
        super().__init__(sweeps)
        self.unit = unit
        # The time on the experiment's clock at which each sweep's own clock read 0. It goes by the sweep's name, so
        # that it stays right when a sweep is deleted.
        self._starts = dict(starts or {})

    def to_frame(self) -> "pandas.DataFrame":
        """The amplitudes as a pandas table, with a row for each stimulus.

        Returns:
            A ``DataFrame`` with the columns "sweep", "pulse", "time (s)" and "amplitude". The last heading includes the
            unit, if that is known. The times are on the experiment's clock if the starts of the sweeps are known, and
            otherwise on each sweep's own clock.
        """
        with needs("pandas", "A table"):
            import pandas

        rows = []
        for name, (stimuli, amplitudes) in self.items():
            start = self._starts[name] if self._has_starts() else 0.0
            for pulse, (time, amplitude) in enumerate(zip(stimuli, amplitudes, strict=True), 1):
                rows.append((name, pulse, start + time, amplitude))
        heading = f"amplitude ({self.unit})" if self.unit else "amplitude"
        return pandas.DataFrame(rows, columns=["sweep", "pulse", "time (s)", heading])

    def __or__(self, other: Any) -> Any:
        if not isinstance(other, Mapping):
            return NotImplemented
        joined = Amplitudes(self, self.unit, self._starts)
        joined |= other
        return joined

    def __ior__(self, other: Any) -> Any:
        if not isinstance(other, Amplitudes):  # A plain dict replaces the sweeps that it names.
            self.update(other)
            return self
        factor = 1.0
        if self.unit and other.unit:
            known_factor = conversion_factor(other.unit, self.unit)
            if known_factor is None:
                raise ValueError(
                    f"Amplitudes can be joined only in units of one kind; got {self.unit} and {other.unit}."
                )
            factor = known_factor
        else:
            self.unit = None

        number = len(self)
        for stimuli, amplitudes in list(other.values()):
            number += 1
            while f"sweep {number}" in self:
                number += 1
            self[f"sweep {number}"] = (stimuli, factor * amplitudes)
            # The two may have different clocks, so the start of a joined sweep is not known.
            self._starts.pop(f"sweep {number}", None)
        return self

    def _has_starts(self) -> bool:
        return all(name in self._starts for name in self)


def on_one_clock(name: str, measured: Amplitudes) -> tuple[Array, Array]:
    """All the stimuli on the experiment's clock, and their amplitudes. ``name`` is the argument, for a message."""
    if not measured._has_starts():
        raise ValueError(
            f"{name} must say when each of its sweeps started. Pass the whole result of read_sweeps to "
            "measure_amplitudes, or give that function starts=, in s. For a cell that is in several files, pass a "
            "list of them to read_sweeps."
        )
    # The empty arrays let this work when every sweep has been deleted.
    times = [measured._starts[sweep] + stimuli for sweep, (stimuli, _) in measured.items()]
    sizes = [amplitudes for _, amplitudes in measured.values()]
    return np.concatenate([np.empty(0), *times]), np.concatenate([np.empty(0), *sizes])
