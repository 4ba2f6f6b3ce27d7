"""Run a command under limits of time and memory, and leave none of its processes behind."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

TIMED_OUT, OUT_OF_MEMORY, INTERRUPTED = "timed out", "out of memory", "interrupted"
_SECONDS_BETWEEN_LOOKS = 0.2  # a notebook can fill only a few hundred MB in this time


class OverLimit(Exception):
    """The command was stopped. The message is one of the three reasons above."""


def now() -> float:
    """The clock by which every limit is measured."""
    return time.monotonic()


def run_limited(
    command: list[str],
    environment: dict[str, str],
    folder: Path,
    log: Path,
    seconds: float,
    gigabytes: float,
    watch: Callable[[float, int], None],
) -> None:
    """Run ``command`` in ``folder`` until it ends, with its output going to ``log``.

    ``watch`` is told the command's age and memory at each look, and may stop it by raising ``OverLimit``.
    """
    began = now()
    with log.open("wb") as output:
        root = psutil.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    # A kernel starts a process group of its own, and Windows has none. So follow the family tree, and remember
    # its members, because a process whose parent has died can no longer be found in it.
    family = {root}
    try:
        while root.poll() is None:
            age, memory = now() - began, _survey(family)
            watch(age, memory)
            if memory > gigabytes * 1e9:
                raise OverLimit(OUT_OF_MEMORY)
            if age > seconds:
                raise OverLimit(TIMED_OUT)
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    finally:
        _survey(family)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        root.wait()


def _survey(family: set[psutil.Process]) -> int:
    """Add all new descendants to ``family``, and return the bytes of memory that it holds."""
    covered: set[psutil.Process] = set()
    for process in sorted(family, key=lambda member: member.pid):
        if process not in covered:
            with suppress(psutil.Error):
                covered.update(process.children(recursive=True))
    family |= covered
    memory = 0
    for process in family:
        with suppress(psutil.Error):
            memory += process.memory_info().rss if process.is_running() else 0
    return memory
