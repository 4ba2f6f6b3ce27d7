"""How large a table may be, and how much of it is searched for its layout."""

from astrolib._recordings.reading.faults import FileFault

# Every cell is held as a Python string, so these limits bound the memory and the time that one file can take.
MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000

# The header and the separator are looked for in this many rows. That leaves room for a long preamble, and keeps
# the search short in a large file.
TOP_ROWS = 300


def refuse_over(size: int, limit: int, what: str = "cells") -> None:
    """Refuse a file whose ``size`` is over the ``limit``. ``what`` names the things that were counted."""
    if size > limit:
        raise FileFault(f"it is over the limit of {limit:,} {what}.", "Save the part that you need as a smaller file.")
