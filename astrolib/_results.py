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
        groups = groupby(vars(self), lambda name: np.size(getattr(self, name)))
        parts = [f"{', '.join(names)} of length {n}" for n, names in groups]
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
        """A pandas table with a row for each spike, and the columns t, u, x, U0 and RR."""
        with needs("pandas", "to_frame"):
            from pandas import DataFrame

        return DataFrame(vars(self))


class Trials(Sequence[Response]):
    """Responses to several trains. ``trials[i]`` is the ``Response`` of trial ``i``, counted from 0.

    The arrays ``t`` (read-only), ``u``, ``x``, ``U0`` and ``RR`` hold every spike, trial after trial. So two
    neighbours in them are a pair of spikes only where their ``trial`` is the same.

    Attributes:
        trial: The trial that each spike belongs to.
        labels (tuple): If the trials came from a dict, its keys. ``trials["7"]`` is then the one with the key "7" or 7.

    >>> import astrolib as al
    >>> trials = al.simulate(al.DEPRESSING, {"pair": [0, 0.1], "single": [2]})
    >>> trials.trial, trials.RR.round(3), trials["single"].t
    (array([0, 0, 1]), array([0.5  , 0.401, 0.5  ]), array([2.]))
    """

    def __init__(self, trains: Trains, flat: Response, labels: tuple[Hashable, ...]) -> None:
        self._trains, self.labels = trains, labels
        self.t, self.u, self.x, self.U0, self.RR = flat.t.view(), flat.u, flat.x, flat.U0, flat.RR
        self.t.flags.writeable = False  # it is the trains' own, and they may be simulated again

    @cached_property
    def trial(self) -> Indices:
        return np.repeat(np.arange(len(self)), np.diff(self._trains._starts))

    def __len__(self) -> int:
        return len(self._trains)

    @overload
    def __getitem__(self, index: int | str) -> Response: ...
    @overload
    def __getitem__(self, index: slice) -> list[Response]: ...
    def __getitem__(self, index: int | str | slice) -> Response | list[Response]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if isinstance(index, str):
            names = self.labels if index in self.labels else tuple(map(str, self.labels))
            if index not in names:
                raise KeyError(f"index must be a trial's number, or one of the labels {names!r:.80}; got {index!r}.")
            index = names.index(index)
        span = self._trains._span(index)
        return Response(self._trains[index], self.u[span], self.x[span], self.U0[span], self.RR[span])

    def __repr__(self) -> str:
        return f"<{len(self)} responses, {len(self.t)} spikes in all>"

    def to_frame(self) -> "DataFrame":
        """A pandas table with a row for each spike: its trial, its label if there are any, and t, u, x, U0 and RR."""
        table = Response(self.t, self.u, self.x, self.U0, self.RR).to_frame()
        table.insert(0, "trial", self.trial)
        if self.labels:
            table.insert(1, "label", [self.labels[k] for k in self.trial])
        return table
