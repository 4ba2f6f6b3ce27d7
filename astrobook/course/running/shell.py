"""Run a student's cells in this process, on a machine with no screen and nobody at the keyboard."""

import builtins
import getpass
import subprocess
from typing import Any, NoReturn

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.backend_bases import FigureCanvasBase
from traitlets.config import Config

from astrobook.course import diagnosis
from astrobook.course.running import forgiving
from astrobook.course.running.forgiving import Failure, Forgiver

_SECONDS_FOR_A_COMMAND = 60
# In numpy 2.0, which students may have, but not in the latest.
_RENAMED_IN_NUMPY = {"trapz": np.trapezoid, "in1d": np.isin, "row_stack": np.vstack}


class _Shell(InteractiveShell):
    """IPython without a kernel, so that no kernel of the instructor's can be chosen in its place."""

    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        _choose_backend(gui or "inline")
        return None, "agg"

    def system(self, command: str) -> None:  # type: ignore[override]
        subprocess.run(self.var_expand(command, depth=1), shell=True, check=True, timeout=_SECONDS_FOR_A_COMMAND)

    def showtraceback(self, *args: Any, **kwargs: Any) -> None:
        """Nobody would read it."""


class Session:
    """One notebook's variables, and the lines of it that failed. A process can hold only one."""

    def __init__(self, cells: list[str]) -> None:
        self._cells = cells
        # numba cannot compile a function once it has been rewritten.
        self._forgiver = Forgiver(inside_functions=not any("numba" in cell for cell in cells))
        config = Config({"HistoryManager": {"enabled": False}, "DisplayFormatter": {"active_types": []}})
        shell = self._shell = _Shell.instance(config=config)
        shell.ast_transformers.append(self._forgiver)
        shell.input_transformers_post.append(forgiving.without_newer_f_strings)
        setattr(builtins, forgiving.NAME, self._forgiver)
        self.variables: dict[str, Any] = shell.user_ns
        self._whole_cells: list[Failure] = []
        _leave_unattended()

    @property
    def failures(self) -> list[Failure]:
        return [*self._whole_cells, *self._forgiver.failures.values()]

    def run(self) -> None:
        for cell in self._cells:
            known, self._forgiver.last_line = len(self._forgiver.failures), None
            result = self._shell.run_cell(cell, store_history=True)
            error = result.error_before_exec or result.error_in_exec
            if isinstance(result.error_in_exec, Exception) and self._forgiver.last_line is not None:
                self._forgiver.forgives(self._forgiver.last_line, result.error_in_exec)
                error = None
            new = list(self._forgiver.failures.values())[known:]
            if error:  # of syntax, or one that the cell raised on purpose
                new.append(Failure((getattr(error, "text", None) or cell).strip().partition("\n")[0], error, False))
                self._whole_cells.append(new[-1])
            if new:
                diagnosis.note_failure(cell, min(new, key=lambda failure: failure.harmless).error)
            plt.close("all")


def _leave_unattended() -> None:
    """Make whatever would wait for a person fail at once."""
    plt.switch_backend("agg")
    plt.figure()  # pyplot has now settled on its back end
    matplotlib.use = plt.switch_backend = _choose_backend  # type: ignore[assignment]
    builtins.input = getpass.getpass = FigureCanvasBase.start_event_loop = _nobody_there  # type: ignore[method-assign]
    for old, new in _RENAMED_IN_NUMPY.items():
        vars(np).setdefault(old, new)


def _choose_backend(backend: str, **options: Any) -> None:
    if backend.lower() != "agg" and "inline" not in backend:
        raise OSError("the grader has no screen")


def _nobody_there(*args: Any, **kwargs: Any) -> NoReturn:
    raise EOFError("nobody is there to answer")
