"""Signs that the rows are not what a reader takes them for. Each is refused or announced, with what settles it."""

import re
import warnings
from typing import Any

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.reading import names, trains
from astrolib._recordings.reading.cells import is_missing, to_number
from astrolib._recordings.reading.columns import matching, measurements, value_columns
from astrolib._recordings.reading.table import RAW, Table, listed


def refuse_raster(table: Table, labels: list[str], spikes: dict[str, Array], settled: bool) -> None:
    """Spike times are rarely a clock beside another quantity. A short, regular train is, so it takes more signs."""
    values = [name for name in measurements(table, labels) if len(set(table.columns[name])) > 1]
    per_spike = names.PLAIN[names.AMPLITUDE], names.RECORD, names.PULSE, names.VAGUE
    other = [name for name in values if not matching([name], *per_spike)]
    marks = [name for name in other if {"0", "0.0"} & set(table.columns[name])]
    cure = f"If a 1 marks a spike, say where={ {marks[0]: 1} }. " if marks else ""
    signs = marks or matching(other, names.CALCIUM, names.NUMBERED_TRAIN) or (other and len(table.lines) > 200)
    ask = signs and not settled
    for name, t in spikes.items():
        _refuse_samples(t, values, f"{cure}If each row is a spike, say time={name!r}." if ask else "")


def refuse_trace(table: Table, taken: list[str], t: Array, settled: bool) -> None:
    """Hundreds of rows at a high rate, or of calcium, are amplitudes only if the user says so."""
    values = value_columns(table, taken, names.AMPLITUDE)
    fast = 0.79 if matching(values, names.PLAIN[names.AMPLITUDE]) else 1.99  # s for 200 rows
    ask = not settled and len(t) > 200 and (t[200] - t[0] < fast or matching(values, names.CALCIUM))
    _refuse_samples(t, values, "If every row is a response, name the amplitudes with column=." if ask else "")


def _refuse_samples(t: Array, values: list[str], cure: str) -> None:
    """Refuse evenly spaced rows of ``values``: always from 1 kHz up, and below that if there is a ``cure``."""
    t = t[: np.argmax(np.append(np.diff(t[:100]) < 0, True)) + 1]  # the start of the first sweep
    if len(t) < 5 or not values or not (step := (t[-1] - t[0]) / (len(t) - 1)) > 0:
        return
    raw = len(t) >= 20 and step < 1.001e-3
    # A clock's rounding does not add up over the rows, as a neuron's jitter does.
    if (raw or cure) and np.abs(t - np.linspace(t[0], t[-1], len(t))).max() < len(t) / 200 * step:
        cause = f"its rows are {step:.3g} s apart, like samples of {values[0]!r} and not like events."
        raise ValueError(f"{cause} {'' if raw else cure + ' '}{RAW}")


def refuse_merging(table: Table, labels: list[str], t: Array) -> None:
    """Spikes of several cells can be in order of time. Only a column of recurring labels then shows it."""
    train = trains.groups(table, labels)
    for name in table.without(set(labels)).columns:
        if not 1 < len(found := set(table.columns[name])) < len(t) or "" in found or matching([name], names.ASIDE):
            continue
        finer = trains.groups(table, [*labels, name])
        whole = all((to_number(cell, ".") or 0) % 1 == 0 and cell[0] != "-" for cell in found)
        measured = matching([name], names.RECORD, names.AMPLITUDE, names.PULSE, names.PROTOCOL)
        cure = f"{name!r} may label separate trains. Split them with by={[*labels, name]}, or merge with by={labels}."
        label = whole and not measured and train.max() < finer.max() < len(t) - 1 and not matching(labels, names.SOURCE)
        in_blocks = (np.diff(finer[np.argsort(train, kind="stable")]) != 0).sum() == finer.max()
        if label and not (in_blocks and trains.advances(train, t)):
            raise ValueError(cure)
        if label or len(found) <= min(1000, len(t) / 3):
            warnings.warn(cure, stacklevel=3)


def refuse_several(table: Table, name: str, where: Any, pool: list[str] | None = None) -> None:
    """Refuse a column with several labels. ``pool`` is the ``by`` that would read them all."""
    if len(found := dict.fromkeys(table.labels(name))) > 1:
        choice = {**(where or {}), name: next(iter(found))}
        why = "" if pool is None else ", which may be different synapses"
        cure = f"Choose one, as in where={choice}" + ("" if pool is None else f", or pool them with by={pool}")
        raise ValueError(f"{name!r} takes the values {listed(found)}{why}. {cure}.")


def refuse_totals(table: Table, name: str) -> None:
    """Among numbered sweeps, a row with no number is a mean or the like, in whatever words."""
    cells = table.columns[name]
    numbered = [cell for cell in cells if re.search(r"\d", cell)]
    serial = len(set(numbered)) == len(numbered) > 1 and not matching([name], names.PROTOCOL, names.PREPARATION)
    odd = [cell for cell in cells if serial and not (is_missing(cell) or re.search(r"\d", cell))]
    if odd or (not cells[-1] and len(set(cells[: cells.index("") + 1])) > 2):
        line = table.lines[cells.index(odd[0] if odd else "")]
        raise ValueError(f"line {line} has no label like the others'. Give it one; if it is a total, delete it.")


def warn_of_gap(table: Table, counted: Any, cure: str) -> None:
    """Where only its place says what a row is, a skipped line matters, unless all are evenly spaced."""
    if len(set(skipped := np.diff(table.lines) - counted)) > 1:
        warnings.warn(f"Line {table.lines[skipped.argmax()] + 1} was not counted. {cure}", stacklevel=4)


def warn_of_shared_times(table: Table, t: Array, sweeps: list[str]) -> None:
    """Protocols that share a column of times leave many blanks where they have no spike."""
    kinds = {re.sub(r"\d+", "", name) for name in sweeps}
    beside = [name for name in table.numeric if re.sub(r"\d+", "", name) in kinds]
    measured = {name: np.array([not is_missing(cell) for cell in table.columns[name]]) for name in beside}
    spikes = ~np.isnan(t) & np.any(list(measured.values()), axis=0)
    for name in set(sweeps) & set(beside):
        share = 1 / 2 if names.NUMBERED_SWEEP.search(names.words(name)) else 1 / 4
        if (spikes & ~measured[name]).sum() >= max(2, share * spikes.sum()):
            done = "Each blank amplitude was read as a spike whose response was not measured."
            cure = "give each spike a row, under the headers protocol, time, amplitude."
            return warnings.warn(f"{done} If the columns are protocols with different spikes, {cure}", stacklevel=3)
