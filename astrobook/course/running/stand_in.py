"""What a notebook gets, in a lenient run, in the place of a package or function that the grader does not have."""

import inspect
from collections.abc import Iterable, Iterator
from typing import Any


class MissingPackage:
    """Accepts any use and does nothing. It is no number, so an answer that depends on it still fails its checks."""

    def __init__(self, items: Iterable[Any] = ()) -> None:
        self.__items = items

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        first = args[0] if args else None
        if inspect.isfunction(first) and len(args) == 1:  # as a decorator
            return first
        return MissingPackage(first if isinstance(first, Iterable) else ())  # as a progress bar

    def __iter__(self) -> Iterator[Any]:
        return iter(self.__items)

    def __getattr__(self, name: str) -> "MissingPackage":
        if name.startswith("_"):  # numpy and IPython ask for such names to learn what an object is
            raise AttributeError(name)
        return MissingPackage()

    def __getitem__(self, key: Any) -> "MissingPackage":
        return MissingPackage()

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __enter__(self) -> "MissingPackage":
        return self

    def __exit__(self, *error: Any) -> None:
        pass
