"""The machine that a notebook finds: it has no screen and no keyboard, but it has the names that Colab still has."""

import getpass
import subprocess
from types import ModuleType
from typing import Any, NoReturn

import matplotlib.cm
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.error import UsageError
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends import BackendFilter, backend_registry

from astrobook.course import diagnosis
from astrobook.course.running.journal import Failure

_INLINE = ("inline", "module://matplotlib_inline.backend_inline")
_WITHOUT_A_WINDOW = {*_INLINE, *backend_registry.list_builtin(BackendFilter.NON_INTERACTIVE)}
# In numpy 2.0 and matplotlib 3.10, which students may have, but not in the latest.
_RENAMED: dict[ModuleType, dict[str, Any]] = {
    np: {"trapz": np.trapezoid, "in1d": np.isin, "row_stack": np.vstack},
    matplotlib.cm: {"get_cmap": plt.get_cmap},
}
_OF_THE_MACHINE = (ImportError, OSError, EOFError, UsageError, subprocess.SubprocessError)


class NoScreen(ImportError):
    """It is an ImportError because matplotlib raises one on a machine that really has no screen."""


def set_up() -> None:
    """Make whatever would wait for a person fail at once, even on the instructor's desktop."""
    switch_backend = plt.switch_backend

    def switch_without_a_window(newbackend: str) -> None:
        refuse_a_window(newbackend)
        switch_backend(newbackend)
        plt.uninstall_repl_displayhook()  # or each cell would end by drawing figures that nobody sees

    plt.switch_backend = switch_without_a_window  # matplotlib.use calls it too
    FigureCanvasBase.start_event_loop = _wait_for_a_click  # type: ignore[method-assign]
    getpass.getpass = _nobody_there  # it would ask at the instructor's terminal, whereas input() finds stdin empty
    for module, names in _RENAMED.items():
        for old, new in names.items():
            vars(module).setdefault(old, new)


def refuse_a_window(backend: object) -> None:
    if str(backend).lower() not in _WITHOUT_A_WINDOW:
        raise NoScreen("the grader has no screen")


def failure(line: str, error: BaseException) -> Failure:
    """The record of an error that the student's code did not catch."""
    dropped_from_pyplot = isinstance(error, AttributeError) and error.obj is plt
    of_the_machine = dropped_from_pyplot or isinstance(error, _OF_THE_MACHINE)
    module = error.name if isinstance(error, ModuleNotFoundError) else None
    return Failure(line, diagnosis.describe(error), of_the_machine, module=module or "")


def _wait_for_a_click(self: FigureCanvasBase, timeout: float = 0) -> None:
    """No click will come, so a wait with a limit, such as plt.pause, can end at once."""
    if timeout <= 0:
        _nobody_there()


def _nobody_there(*args: Any, **kwargs: Any) -> NoReturn:
    raise EOFError("nobody is there to answer")
