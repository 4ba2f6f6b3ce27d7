"""Pick sweeps that belong together from an NWB file, which holds every electrode and protocol of a whole session."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np

from astrolib._recordings.prefixes import base_unit
from astrolib._recordings.reading.doubts import Where
from astrolib._recordings.reading.raw.channels import ALL_HINT, choose_channel
from astrolib._recordings.reading.raw.parts import Part, Sweep, if_in_turn, refuse_too_many_samples
from astrolib._recordings.reading.table import listed

Labels: TypeAlias = dict[str, str | float]

_CLAMPS = {"A": "voltage", "V": "current"}  # A voltage clamp records a current, and a current clamp a voltage.
_RATE_DIGITS = 5  # A rate that is worked out from timestamps varies from sweep to sweep in its later digits.


@dataclass(frozen=True)
class Series:
    """One sweep of one channel, with what an NWB file says about it.

    Attributes:
        name: Its name in the file.
        channel: The name of its electrode. A series with no electrode is a channel by itself.
        number: The number of the sweep, if the file gives one.
        protocol: The description of the stimulus, if the file gives one.
        start: When it started, in s on the file's clock.
        step: The time from one sample to the next, in s.
        sweep: Its samples.
    """

    name: str
    channel: str
    number: int | None
    protocol: str | None
    start: float
    step: float
    sweep: Sweep


def from_series(name: str, everything: list[Series], channel: Any, where: Where, began: datetime | None = None) -> Part:
    """The series of one channel that ``where`` asks for, in order of time. They must be repeats of one experiment."""
    if not isinstance(where, Mapping | None):
        raise TypeError(f"where must be a dict such as {{'clamp': 'voltage'}}; got {where!r:.80}.")
    where = where or {}
    in_order = sorted(_of_channel(everything, channel), key=_place_in_session)
    labelled = [(series, _labels(series, position)) for position, series in enumerate(in_order)]
    for key, wanted in where.items():
        labelled = _with_label(labelled, key, wanted)
    _refuse_mixture([labels for _, labels in labelled], where)

    chosen = [series for series, _ in labelled]
    sweeps = [series.sweep for series in chosen]
    refuse_too_many_samples(sweeps, "Choose some by their numbers, as in where={'sweep': range(10)}.")
    origins = np.array([series.start for series in chosen])
    return Part(name, sweeps, chosen[0].step, if_in_turn(origins.copy()), origins, began)


def _of_channel(everything: list[Series], channel: Any) -> list[Series]:
    if channel == "all":
        return everything
    titles = sorted({series.channel for series in everything}, key=_with_numbers_in_order)
    have_one_sweep_each = len(titles) == len(everything) > 1
    title = titles[choose_channel(titles, channel, ALL_HINT if have_one_sweep_each else "")]
    return [series for series in everything if series.channel == title]


def _with_numbers_in_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts "sweep2" before "sweep10"."""
    return [(len(piece) if piece.isdecimal() else 0, piece) for piece in re.split(r"(\d+)", name)]


def _place_in_session(series: Series) -> tuple[Any, ...]:
    """A key that sorts by time. Some files give every sweep the same time, or NaN, so numbers and names break ties."""
    start = 0.0 if math.isnan(series.start) else series.start
    return start, series.number or 0, _with_numbers_in_order(series.name)


def _labels(series: Series, position: int) -> Labels:
    """The labels by which ``where`` can pick the series."""
    rate = float(f"{1 / series.step:.{_RATE_DIGITS}g}")
    return {
        "clamp": _CLAMPS.get(base_unit(series.sweep.unit) or "", "none"),
        "protocol": str(series.protocol or "none"),
        "rate": int(rate) if rate.is_integer() else rate,
        "sweep": position if series.number is None else int(series.number),
    }


def _with_label(labelled: list[tuple[Series, Labels]], key: str, wanted: Any) -> list[tuple[Series, Labels]]:
    """The series whose label under ``key`` is the ``wanted`` one, or one of several."""
    _, first_labels = labelled[0]
    if key not in first_labels:
        raise ValueError(f"where must name one of {listed(first_labels)}; got {key!r:.80}.")
    options = wanted if isinstance(wanted, list | tuple | set | range | np.ndarray) else [wanted]
    kept = [(series, labels) for series, labels in labelled if labels[key] in options]
    if not kept:
        present = dict.fromkeys(labels[key] for _, labels in labelled)
        raise ValueError(f"where must give {key!r} one of {listed(present)}; got {wanted!r:.80}.")
    return kept


def _refuse_mixture(all_labels: list[Labels], where: Mapping[str, object]) -> None:
    """Refuse sweeps of several clamp modes or rates, and of several protocols unless the user has picked them."""
    may_pool = "protocol" in where or "sweep" in where
    for key in ["clamp", "rate"] if may_pool else ["clamp", "protocol", "rate"]:
        commonest_first = [label for label, _ in Counter(labels[key] for labels in all_labels).most_common()]
        if len(commonest_first) > 1:
            choice = {**where, key: commonest_first[0]}
            message = (
                f"its sweeps differ in their {key!r}: {listed(commonest_first)}. Choose one, as in where={choice}."
            )
            if key == "protocol":
                message += " To pool protocols, give a list of them, or the numbers of the sweeps under 'sweep'."
            raise ValueError(message)
