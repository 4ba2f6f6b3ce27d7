"""How the readers raise errors and warnings."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class FileFault(ValueError):
    """A file cannot be read. The advice suits a recording, so a reader of other tables gives its own."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".rstrip())
        self.cause = cause


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put a file's name before the message of any ValueError. That is why the readers' messages begin in lower case."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def warn(message: str) -> None:
    """Give a warning that points to the user's own line, however many of the library's calls lie below that line."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("astrolib.", "contextlib")):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
