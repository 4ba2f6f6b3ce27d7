"""Say what to install, where the bare library is not enough."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(package: str, purpose: str, in_book: bool = True) -> Iterator[None]:
    """Surrounds the imports of a package that may be missing. ``in_book`` says that the extra "book" installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        message = f"{purpose} needs {package}. Install it with\n\n  python -m pip install {package}"
        if in_book:
            message += "\n\nor get all that the book uses, in a clone of the repository, with"
            message += '\n\n  python -m pip install ".[book]"'
        raise ModuleNotFoundError(message, name=error.name) from error
