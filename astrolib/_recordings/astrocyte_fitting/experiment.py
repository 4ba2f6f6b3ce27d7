"""The cells of an experiment, stored end to end."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from astrolib._checks import Array, Indices
from astrolib._packing import pack

Mask: TypeAlias = NDArray[np.bool_]

# A stimulus that follows a gap of this many seconds begins a new sweep. That keeps a train at 2 Hz together, and
# makes a sweep of each single pulse at 1 Hz, even if their times jitter.
SWEEP_GAP = 0.9
# With two cells, a 95% interval would reach 12.7 standard errors to either side, and so would say almost nothing.
MIN_CELLS_AS_UNITS = 3


class Cell(NamedTuple):
    """One checked cell. Its stimuli and the astrocyte's releases are on the same clock."""

    t: Array
    amplitudes: Array
    releases: Array

    def begins_sweep(self) -> Mask:
        """Whether each stimulus is the first of its sweep."""
        return np.diff(self.t, prepend=-np.inf) >= SWEEP_GAP


class Experiment:
    """All the cells. Every array has an entry for each measured response, with the cells end to end.

    Attributes:
        names: The name of each cell.
        stimuli: Each cell's stimuli, including those whose response was not measured.
        releases: Each cell's releases.
        measured: For each stimulus, whether its response was measured. This picks the responses out of a simulation.
        cell: The number of the response's cell.
        sweep: The number of its sweep. The count runs on from one cell to the next.
        pulse: Its place in the sweep, which is 0 for the first response.
        time: When its sweep began, in s after the cell's first release.
        amplitudes: Its amplitude, in the cell's own unit.
        relative: Its amplitude divided by the cell's mean amplitude, which makes large and small cells alike.
    """

    def __init__(self, cells: Mapping[Hashable, Cell]) -> None:
        self.names = list(cells)
        self.stimuli = pack("cells", [cell.t for cell in cells.values()])
        self.releases = pack("releases", [cell.releases for cell in cells.values()])

        amplitudes = np.concatenate([cell.amplitudes for cell in cells.values()])
        since_release = np.concatenate([cell.t - cell.releases[0] for cell in cells.values()])
        begins_sweep = np.concatenate([cell.begins_sweep() for cell in cells.values()])
        cell_number = np.repeat(np.arange(len(cells)), [len(cell.t) for cell in cells.values()])
        sweep_number = np.cumsum(begins_sweep, dtype=np.intp) - 1
        first_of_sweep = np.flatnonzero(begins_sweep)[sweep_number]
        pulse = np.arange(len(amplitudes)) - first_of_sweep

        self.measured = ~np.isnan(amplitudes)
        self.cell = cell_number[self.measured]
        self.sweep = sweep_number[self.measured]
        self.pulse = pulse[self.measured]
        self.time = since_release[first_of_sweep][self.measured]
        self.amplitudes = amplitudes[self.measured]
        self._responses_per_cell = np.bincount(self.cell)
        self.relative = self.over_cell_mean(self.amplitudes)

    @property
    def in_baseline(self) -> Mask:
        """Whether each response's sweep began before the first release could act on it."""
        return self.time <= 0

    @property
    def has_pairs(self) -> bool:
        """Whether any response was measured after the first of its sweep."""
        return bool(self.pulse.any())

    @property
    def cells_are_units(self) -> bool:
        """Whether there are enough cells to judge the fit by their scatter. If not, the sweeps stand in for them."""
        return len(self.names) >= MIN_CELLS_AS_UNITS

    @property
    def units(self) -> Indices:
        """The number of each response's unit, which is its cell if there are enough of them, and else its sweep."""
        return self.cell if self.cells_are_units else self.sweep

    def cell_means(self, values: Array, among: Mask | None = None) -> Array:
        """Each cell's mean of ``values``, over all its responses or only ``among`` some."""
        if among is None:
            return np.bincount(self.cell, values) / self._responses_per_cell
        return np.bincount(self.cell, values * among) / np.bincount(self.cell, among)

    def over_cell_mean(self, values: Array) -> Array:
        """Each value divided by the mean of its cell."""
        return values / self.cell_means(values)[self.cell]
