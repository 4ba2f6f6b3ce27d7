"""What a simulation of the synapse returns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, overload

import numpy as np

from astrolib._checks import Array, Indices
from astrolib._optional import needs
from astrolib._packing import Trains

if TYPE_CHECKING:
    from pandas import DataFrame


class Arrays:
    """A record of arrays. It prints their names and lengths, since their values could fill many pages."""

    def __repr__(self) -> str:
        lengths = {name: np.size(array) for name, array in vars(self).items()}
        groups = groupby(lengths, key=lengths.get)
        parts = [f"{', '.join(names)} of length {length}" for length, names in groups]
        return f"<{type(self).__name__}: {'; '.join(parts)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Response(Arrays):
    """A synapse's response to one train, with one value for each spike.

    Attributes:
        t: Spike times, in s.
        u: Release probability, just after the spike has raised it.
        x: Available resources, just before the spike draws on them.
        U0: Basal release probability at the spike.
        RR: Released resources, u·x.
    """

    t: Array
    u: Array
    x: Array
    U0: Array
    RR: Array

    def to_frame(self) -> "DataFrame":
        """The response as a table.

        Returns:
            A pandas ``DataFrame`` with a row for each spike, and the columns t, u, x, U0 and RR.
        """
        with needs("pandas", "to_frame"):
            from pandas import DataFrame

        return DataFrame(vars(self))


class Trials(Sequence[Response]):
    """Responses to several trains. ``trials[i]`` is the `Response` of trial ``i``, counted from 0.

    The arrays ``t`` (read-only), ``u``, ``x``, ``U0`` and ``RR`` hold every spike, trial after trial. So two
    neighbours in them are a pair of spikes only where their ``trial`` is the same.

    You may replace one of these arrays, for instance with a noisy copy of ``RR``, but it must keep a value for every
    spike. To look at only some spikes, put them in a variable of your own: ``late = trials.RR[trials.t > 10]``.

    Attributes:
        trial: The trial that each spike belongs to.
        labels (tuple): If the trials came from a dict, its keys. ``trials["7"]`` is then the one with the key "7" or 7.

    >>> import astrolib as al
    >>> trials = al.simulate(al.DEPRESSING, {"pair": [0, 0.1], "single": [2]})
    >>> trials.trial, trials.RR.round(3), trials["single"].t
    (array([0, 0, 1]), array([0.5  , 0.401, 0.5  ]), array([2.]))
    """

    def __init__(self, trains: Trains, flat: Response, labels: tuple[Hashable, ...]) -> None:
        self._trains = trains
        self.labels = labels
        self.t = flat.t.view()
        self.t.flags.writeable = False  # these times belong to the trains, which may be simulated again
        self.u = flat.u
        self.x = flat.x
        self.U0 = flat.U0
        self.RR = flat.RR

    @cached_property
    def trial(self) -> Indices:
        spikes_in_each = np.diff(self._trains._starts)
        return np.repeat(np.arange(len(self)), spikes_in_each)

    def __len__(self) -> int:
        return len(self._trains)

    @overload
    def __getitem__(self, index: int | str) -> Response: ...
    @overload
    def __getitem__(self, index: slice) -> list[Response]: ...
    def __getitem__(self, index: int | str | slice) -> Response | list[Response]:
        if isinstance(index, slice):
            chosen = range(len(self))[index]
            return [self[k] for k in chosen]
        if isinstance(index, str):
            index = self._number_of(index)
        span = self._trains._span(index)
        return Response(
            t=self._trains[index],
            u=self._per_spike("u")[span],
            x=self._per_spike("x")[span],
            U0=self._per_spike("U0")[span],
            RR=self._per_spike("RR")[span],
        )

    def __repr__(self) -> str:
        return f"<{len(self)} responses, {len(self.t)} spikes in all>"

    def to_frame(self) -> "DataFrame":
        """All the trials as one table.

        Returns:
            A pandas ``DataFrame`` with a row for each spike. Its columns are trial, then label if the trials came from
            a dict, and then t, u, x, U0 and RR.
        """
        table = Response(self.t, self.u, self.x, self.U0, self.RR).to_frame()
        table.insert(0, "trial", self.trial)
        if self.labels:
            table.insert(1, "label", [self.labels[k] for k in self.trial])
        return table

    def _per_spike(self, name: str) -> Array:
        """The array called ``name``, once it is certain that it still has one value for each spike.

        A user may have replaced it. With any other length, its values would fall into the wrong trials, and a kernel
        would read past its end.
        """
        values = getattr(self, name)
        n_spikes = len(self._trains._flat)
        if np.shape(values) != (n_spikes,):
            raise ValueError(
                f"trials.{name} must have one value for each of the {n_spikes} spikes; got shape {np.shape(values)}. "
                f"To keep only some spikes, leave trials as it is, and write part = trials.{name}[mask]."
            )
        return values

    def _number_of(self, label: str) -> int:
        """The number of the trial with this label. If no label matches, compare them as text, so "7" finds 7."""
        if label in self.labels:
            return self.labels.index(label)
        written = tuple(map(str, self.labels))
        if label not in written:
            raise KeyError(f"index must be a trial's number, or one of the labels {written!r:.80}; got {label!r}.")
        return written.index(label)


def blank_response(t: Array) -> Response:
    """A response to the spikes at the times ``t``, whose other arrays are still to be filled in."""
    n = len(t)
    memory = np.empty(4 * n)  # one large block is quicker to get from the system than four
    return Response(t, u=memory[:n], x=memory[n : 2 * n], U0=memory[2 * n : 3 * n], RR=memory[3 * n :])


def shaped_like(given: Array, values: Array) -> Array:
    """The flat ``values`` in the shape of ``given``. If that is a single number, the result is one too."""
    return np.reshape(values, np.shape(given))[()]  # [()] takes the number out of an array with no axes
