"""Run the pages side by side, and keep their outputs for Sphinx."""

import os
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import zmq
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from astrobook.publish import pins
from astrobook.publish.answer_keys import AnswerKeys
from astrobook.sources import BuildError, Page

# Explorers draw themselves for the web instead of making widgets, and sweeps show no progress bar.
# Idle BLAS threads spin, on the cores that the other pages need.
KERNEL_ENVIRONMENT = {"ASTROLIB_BUILD": "1", "TQDM_DISABLE": "1", "OPENBLAS_NUM_THREADS": "1"}
CELL_TIMEOUT = 600
MAX_KERNELS = 4


def execute_pages(pages: list[Page], cache_dir: Path) -> None:
    """Run each page whose code is not yet in the cache. Report every page that fails, not only the first."""
    # On a new machine matplotlib announces its font search on stderr, which would fail the first page.
    import matplotlib.font_manager  # noqa: F401

    cache = get_cache(cache_dir)
    pending = []
    for page in pages:
        notebook = page.read()
        # Before the cache is asked, since a change to the prose alone leaves the stored outputs valid.
        if faults := pins.faults(notebook):
            raise BuildError("\n".join([f"{page.path.name} quotes numbers that its pins do not vouch for:", *faults]))
        keys = AnswerKeys(page, notebook, cache_dir)
        if "kernelspec" in notebook.metadata and not (keys.are_stored and _is_stored(notebook, cache)):
            keys.add_cells(notebook)
            pending.append((page, notebook, keys))

    failures = []
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_KERNELS))
    try:
        runs = {pool.submit(_execute, notebook): (page, notebook, keys) for page, notebook, keys in pending}
        for done, run in enumerate(as_completed(runs), 1):
            page, notebook, keys = runs[run]
            try:
                outcome = f"{run.result():.0f} s"
                keys.collect(notebook)
                cache.cache_notebook_bundle(CacheBundleIn(notebook, str(page.path)), False, overwrite=True)
            except (CellExecutionError, CellTimeoutError, DeadKernelError, BuildError) as error:
                outcome = "FAILED"
                failures.append(f"{page.path.name} failed. " + re.sub(r"\x1b\[[\d;]*m", "", str(error)))
            print(f"[{done}/{len(runs)}] {page.path.name}: {outcome}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise BuildError("\n\n".join(failures))


def _is_stored(notebook: NotebookNode, cache: JupyterCacheAbstract) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


class _OwnKernel(AsyncKernelManager):
    """Runs this interpreter. With no folders to search, no ``python3`` kernel of the user's can take its place."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"kernel_name": "python3"}, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


def _execute(notebook: NotebookNode) -> float:
    """Fill in the outputs, working in an empty folder as a downloaded notebook would. Return the seconds taken."""
    start = time.perf_counter()
    config = Config({"KernelManager": {"transport_encryption": "auto" if zmq.has("curve") else "disabled"}})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        client = NotebookClient(notebook, config=config, timeout=CELL_TIMEOUT, startup_timeout=180, record_timing=False)
        client.kernel_manager_class = _OwnKernel
        client.extra_arguments = [
            "--InlineBackend.figure_formats=retina",  # sharp in print and on phones
            "--IPKernelApp.log_level=CRITICAL",  # a kernel may log its own orderly shutdown as an error
        ]
        client.execute(cwd=folder, env=os.environ | KERNEL_ENVIRONMENT)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise BuildError(f"This cell wrote to stderr:\n\n{cell.source}\n\n{output.text}")
    return time.perf_counter() - start
