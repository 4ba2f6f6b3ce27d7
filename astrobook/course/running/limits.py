"""Run a command under limits of time and memory, and leave none of its processes behind."""

import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil


class OverLimit(Exception):
    """The command was stopped. The message names the reason."""


def run_limited(
    command: list[str], environment: dict[str, str], log: Path, seconds: float, gigabytes: float, stop: threading.Event
) -> None:
    """Run ``command`` in the folder of ``log``, which takes its output, until it ends or ``stop`` is set."""
    with log.open("wb") as output:
        root = psutil.Popen(
            command, cwd=log.parent, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    # A kernel starts a process group of its own, and Windows has none. So follow the family tree, and remember
    # its members, because a process whose parent has died can no longer be found in it.
    family = {root}
    deadline = time.monotonic() + seconds
    try:
        while root.poll() is None:
            if _survey(family) > gigabytes * 1e9:
                raise OverLimit("out of memory")
            if time.monotonic() > deadline:
                raise OverLimit("timed out")
            if stop.wait(0.2):
                raise OverLimit("interrupted")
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
