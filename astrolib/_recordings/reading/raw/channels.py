"""Pick the channel that the user asked for."""

from typing import Any

from astrolib._recordings.reading import names
from astrolib._recordings.reading.table import listed

ALL_HINT = " If these are sweeps of one channel, say channel='all'."


def choose_channel(titles: list[str], channel: Any, hint: str = "") -> int:
    """The position of the channel that the user gave by its number, or by its title with or without the unit.

    If ``channel`` is None, there must be only one channel.
    """
    if isinstance(channel, str):
        found = channels_called(titles, channel)
    else:
        found = [k for k in range(len(titles)) if channel in (None, k)]
    if len(found) != 1:
        choices = listed(f"{k}: {title}" for k, title in enumerate(titles))
        raise ValueError(f"say which channel= to read, by its number or name: [{choices}]; got {channel!r:.40}.{hint}")
    return found[0]


def channels_called(titles: list[str], name: str) -> list[int]:
    """The positions of the titles that are this name, with or without their unit."""
    found = []
    for k, title in enumerate(titles):
        title_without_unit = title.rsplit(" (", 1)[0]
        if names.fold(name) in (names.fold(title), names.fold(title_without_unit)):
            found.append(k)
    return found
