"""Make harmless the ways in which this machine differs from the student's. A notebook's first run does without this."""

import builtins
import functools
import getpass
import io
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.backend_bases import FigureCanvasBase

from astrobook.course import diagnosis
from astrobook.course.running.machine import NoScreen
from astrobook.course.running.shell import Shell
from astrobook.course.running.stand_in import MissingPackage

# More than a person would answer, so a loop that asks this often is waiting for an answer that will never come.
_MAX_UNANSWERED = 1000
# These look at the folder themselves. Others, such as savefig and np.save, leave that to open().
_PANDAS_WRITERS = ("to_csv", "to_excel", "to_json", "to_pickle", "to_latex")


class Leniency:
    """Replaces functions of Python and its packages for the rest of this process, and notes each time that it helps."""

    def __init__(self, shell: Shell, missing: list[str]) -> None:
        self._shell, self._missing = shell, missing
        self._folder = Path.cwd()
        self._diverted: dict[str, str] = {}  # where each file that could not be written went instead
        self._unanswered = 0

    def apply(self) -> None:
        self._allow_writing()
        self._answer_for_the_student()
        self._do_without_a_screen()
        self._supply_stand_ins()

    def _allow_writing(self) -> None:
        builtins.open = io.open = self._diverting(io.open)
        self._shell.user_ns["open"] = builtins.open  # IPython 8 gives the notebook an open() of its own
        np.savetxt = self._skipping(np.savetxt, OSError)
        for table in (pd.DataFrame, pd.Series):
            for name in _PANDAS_WRITERS:
                setattr(table, name, self._skipping(getattr(table, name), OSError))
        for owner, name in [(os, "chdir"), (os, "mkdir"), (os, "makedirs"), (Path, "mkdir")]:
            setattr(owner, name, self._skipping(getattr(owner, name), OSError, only_for_the_student=True))

    def _answer_for_the_student(self) -> None:
        def answer(*args: Any, **kwargs: Any) -> str:
            self._wait("Nobody was there to answer, so the answer was empty.")
            return ""

        builtins.input = getpass.getpass = answer

    def _do_without_a_screen(self) -> None:
        def wait_for_a_click(canvas: FigureCanvasBase, timeout: float = 0) -> None:
            if timeout <= 0:
                self._wait("Nobody was there to click.")

        FigureCanvasBase.start_event_loop = wait_for_a_click  # type: ignore[method-assign, assignment]
        plt.switch_backend = self._skipping(plt.switch_backend, NoScreen)
        self._shell.enable_matplotlib = self._skipping(  # type: ignore[method-assign]
            self._shell.enable_matplotlib, NoScreen, instead=(None, plt.get_backend())
        )

    def _supply_stand_ins(self) -> None:
        real_import = builtins.__import__

        def import_or_stand_in(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> Any:
            try:
                return real_import(name, globals, locals, fromlist, level)
            except ModuleNotFoundError as error:
                if error.name not in self._missing or not self._is_the_students(globals or {}):
                    raise
                self._shell.note_skipped(f"The grader has no {error.name}, so the lines that use it did nothing.")
            # `import scipy.gone` sets the name scipy, which must stay the real package.
            package = None if fromlist else sys.modules.get(name.partition(".")[0])
            return package or MissingPackage()

        def dropped_from_pyplot(name: str) -> MissingPackage:
            if name.startswith("_") or not self._is_the_students(sys._getframe(1).f_globals):
                raise AttributeError(f"module {plt.__name__!r} has no attribute {name!r}")
            self._shell.note_skipped(f"The grader's pyplot has no {name}.")
            return MissingPackage()

        builtins.__import__ = import_or_stand_in
        vars(plt)["__getattr__"] = dropped_from_pyplot

    def _diverting(self, real_open: Callable[..., Any]) -> Callable[..., Any]:
        """``open``, with a temporary file for any that cannot be written. No folder is made where the path says."""

        def open_somewhere(file: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
            if not isinstance(file, str | os.PathLike) or "opener" in kwargs:
                return real_open(file, mode, *args, **kwargs)
            path = os.path.abspath(file)
            try:
                return real_open(self._diverted.get(path, file), mode, *args, **kwargs)
            except OSError as error:
                if "r" in mode or isinstance(error, FileExistsError):
                    raise
                self._shell.note_skipped(diagnosis.describe(error))
            self._diverted[path] = os.path.join(tempfile.mkdtemp(), "diverted")
            return real_open(self._diverted[path], mode, *args, **kwargs)

        return open_somewhere

    def _skipping(
        self, function: Any, harmless: type[Exception], instead: Any = None, only_for_the_student: bool = False
    ) -> Any:
        """The function, made to return ``instead`` where it would raise that kind of error."""

        @functools.wraps(function)
        def skipping(*args: Any, **kwargs: Any) -> Any:
            try:
                return function(*args, **kwargs)
            except harmless as error:
                if only_for_the_student and not self._is_the_students(sys._getframe(1).f_globals):
                    raise
                self._shell.note_skipped(diagnosis.describe(error))
                return instead

        return skipping

    def _wait(self, note: str) -> None:
        self._unanswered += 1
        if self._unanswered > _MAX_UNANSWERED:
            raise EOFError("nobody is there to answer")
        self._shell.note_skipped(note)

    def _is_the_students(self, variables: dict[str, Any]) -> bool:
        """Whether these are the globals of the notebook or of a file beside it. Libraries must meet the real errors."""
        return variables is self._shell.user_ns or self._folder in Path(variables.get("__file__") or "").parents
