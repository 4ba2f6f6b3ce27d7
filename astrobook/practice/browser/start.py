"""Make Pyodide ready for astrolib. The worker calls ``start`` before anything imports the library."""

import importlib
import io
import os
import site
import sys
import zipfile
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType, SimpleNamespace
from typing import Any

from astrobook.practice.browser import kernels

ON_DEMAND = ("sympy", "mpmath")


def start(download: Callable[[str], Any], announce: Callable[[str], None]) -> None:
    """``download`` gives the bytes of one of the site's archives, and ``announce`` tells the reader of a wait.

    An empty announcement says that the wait is over.
    """
    sys.meta_path.append(_OnDemand(download, announce))
    sys.modules["numba"] = _module("numba", njit=kernels.njit, config=SimpleNamespace(NUMBA_NUM_THREADS=1))

    # astrolib imports scipy, but uses it only for recordings. A stand-in that stayed would mislead sympy's lambdify.
    sys.modules["scipy"] = _module("scipy", __getattr__=_no_scipy)
    threads = importlib.import_module("astrolib._threads")
    del sys.modules["scipy"]
    vars(threads)["ThreadPoolExecutor"] = _OneThread

    os.environ["TQDM_DISABLE"] = "1"
    importlib.import_module("tqdm").tqdm.monitor_interval = 0  # or it would start a thread

    from astrobook.practice.browser import runner

    sys.modules["IPython.display"] = _module("IPython.display", display=runner.display)


class _OnDemand(MetaPathFinder):
    """Downloads sympy when it is first imported. It is a quarter of the whole, and most exercises do without it."""

    def __init__(self, download: Callable[[str], Any], announce: Callable[[str], None]) -> None:
        self._download, self._announce = download, announce

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in ON_DEMAND:
            return None
        self._announce("Loading sympy, once for this page…")
        # Importing straight from the archive would compile each module twice.
        with zipfile.ZipFile(io.BytesIO(self._download(f"{name}.zip").to_bytes())) as archive:
            archive.extractall(site.getsitepackages()[0])
        importlib.invalidate_caches()
        spec = PathFinder.find_spec(name)
        if name == "sympy" and spec and spec.loader:
            vars(spec.loader)["exec_module"] = partial(self._import, spec.loader.exec_module)
        return spec

    def _import(self, execute: Callable[[ModuleType], None], module: ModuleType) -> None:
        execute(module)
        self._announce("")


class _OneThread(Executor):
    """Does each task at once, because Pyodide cannot start a thread."""

    def __init__(self, n_threads: int) -> None:
        pass

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        future: Future = Future()
        future.set_result(function(*arguments, **options))
        return future


def _module(name: str, **contents: Any) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(contents)
    return module


def _no_scipy(name: str) -> None:
    if name.startswith("__"):
        raise AttributeError(name)
    raise ModuleNotFoundError("No module named 'scipy'", name="scipy")
