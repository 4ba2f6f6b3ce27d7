"""Run a student's cells as IPython does, except that a top-level statement which fails does not end its cell."""

import ast
import linecache
import subprocess
import sys
import traceback
from collections.abc import Iterable
from typing import Any, NoReturn

from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from traitlets.config import Config

from astrobook.course import diagnosis
from astrobook.course.running import fstrings, machine, statements
from astrobook.course.running.journal import Failure, Journal

_SECONDS_FOR_A_COMMAND = 60  # enough to install a package, and it leaves most of the default limit for the notebook


class Stopped(Exception):
    """Stands for the error of a statement that is left out, because an earlier run had to be stopped in it."""


class Shell(InteractiveShell):
    """IPython without a kernel, so that no kernel of the instructor's can be chosen in its place."""

    @classmethod
    def start(cls, journal: Journal, stopped: dict[str, str]) -> "Shell":
        """The one shell that this process can hold. ``stopped`` names the statements to leave out."""
        # As in a terminal, results are shown only as text. That spares the time to draw figures which nobody sees.
        config = Config({"HistoryManager": {"enabled": False}, "DisplayFormatter": {"active_types": ["text/plain"]}})
        shell = cls.instance(config=config, journal=journal, stopped=stopped)
        machine.set_up()
        shell.enable_matplotlib("inline")  # as in Jupyter, which closes the figures at plt.show() and after each cell
        return shell

    def __init__(self, journal: Journal, stopped: dict[str, str], **options: Any) -> None:
        super().__init__(**options)
        self._journal, self._stopped = journal, stopped
        self._step = ""  # the name of the cell or statement that is running
        self._line = ""
        self._at_top_level = True  # False while the student's own code runs, which may run cells too
        self._unset: set[str] = set()  # the names that failed statements would have set
        self._errors: list[BaseException] = []  # of this cell
        if sys.version_info < (3, 12):
            self.input_transformers_post.append(self._backport_f_strings)

    def run_notebook(self, cells: list[str]) -> None:
        for number, cell in enumerate(cells):
            self._step = str(number)
            self.run_cell(cell, store_history=True)
            if self._errors:
                likeliest_cause = min(self._errors, key=lambda error: machine.failure("", error).of_the_machine)
                diagnosis.note_failure(cell, likeliest_cause)
                self._errors.clear()

    def note_skipped(self, reason: str) -> None:
        """Note that the notebook's present line did not do what it says, although it raised no error."""
        frames = reversed(list(traceback.walk_stack(sys._getframe())))
        self._journal.note(Failure(self.own_line(frames), reason, of_the_machine=True, raised=False))

    def own_line(self, frames: Iterable[tuple[Any, int]]) -> str:
        """The innermost line of the notebook among these frames, which come outermost first."""
        own = [(frame.f_code.co_filename, number) for frame, number in frames if frame.f_globals is self.user_ns]
        lines = [statements.as_typed(linecache.getline(file, number)) for file, number in own]
        return next(filter(None, reversed(lines)), self._line)

    def run_cell(self, raw_cell: str, *args: Any, **kwargs: Any) -> ExecutionResult:
        result = super().run_cell(raw_cell, *args, **kwargs)
        error = result.error_before_exec or result.error_in_exec
        if error is not None and self._at_top_level:  # the cell as a whole could not be read
            line = getattr(error, "text", None) or raw_cell
            self._note_error(line.strip().partition("\n")[0], error)
        return result

    async def run_ast_nodes(
        self,
        nodelist: list[ast.stmt],
        cell_name: str,
        interactivity: str = "last_expr",
        compiler: Any = compile,
        result: Any = None,
    ) -> bool:
        """IPython compiles and runs each top-level statement apart, so to hand it one at a time changes nothing."""
        if not self._at_top_level:
            return await super().run_ast_nodes(nodelist, cell_name, interactivity, compiler, result)
        nodes, cell = list(statements.one_import_each(nodelist)), self._step
        for number, node in enumerate(nodes):
            self._step, self._line = f"{cell}.{number}", statements.first_line(node)
            if reason := self._stopped.get(self._step):
                self._unset |= statements.names_set(node)
                self._errors.append(Stopped(reason))
                continue
            shown = interactivity if node is nodes[-1] or interactivity == "all" else "none"
            with self._journal.step(self._step, self._line):
                error = await self._run_statement(node, cell_name, shown, compiler)
            if error is None:
                continue
            is_a_consequence = isinstance(error, NameError) and error.name in self._unset
            if not is_a_consequence:
                self._note_error(statements.first_line(node), error)
            self._unset |= statements.names_set(node)
            if isinstance(node, ast.Raise) or not isinstance(error, Exception):  # the student meant the cell to end
                break
        return False

    def system(self, command: str) -> None:  # type: ignore[override]
        """As in IPython, a command that fails raises nothing. Here it also has no keyboard, and a time limit."""
        if command.rstrip().endswith("&"):
            raise OSError("Background processes not supported.")
        command = self.var_expand(command, depth=1)
        try:
            finished = subprocess.run(
                command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=_SECONDS_FOR_A_COMMAND
            )
        except subprocess.TimeoutExpired:
            self.user_ns["_exit_code"] = 1
            self.note_skipped(f"The command was stopped after {_SECONDS_FOR_A_COMMAND} s.")
            return
        print(finished.stdout.decode(errors="replace"), end="")
        self.user_ns["_exit_code"] = finished.returncode
        if finished.returncode:
            self.note_skipped(f"The command failed, with the status {finished.returncode}.")

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        machine.refuse_a_window(gui or "inline")
        return super().enable_matplotlib(gui or "inline")

    def enable_gui(self, gui: str | None = None) -> None:
        """There is no window whose events need a loop."""

    def ask_exit(self) -> NoReturn:
        """IPython's ``exit()`` and ``quit()`` call this."""
        raise SystemExit

    def showtraceback(self, *args: Any, **kwargs: Any) -> None:
        """Nobody would read it."""

    async def _run_statement(self, node: ast.stmt, cell_name: str, shown: str, compiler: Any) -> BaseException | None:
        """Run one statement, and return its error. The body of ``%%time`` or ``%%capture`` is a cell in its turn."""
        magic, body = statements.cell_magic(node)
        if magic == "%%time":  # IPython would run the body in one piece
            self.run_cell(body)
            return None
        outcome = ExecutionResult(None)
        self._at_top_level = magic.partition(" ")[0] == "%%capture"
        try:
            await super().run_ast_nodes([node], cell_name, shown, compiler, outcome)
        finally:
            self._at_top_level = True
        return outcome.error_before_exec or outcome.error_in_exec

    def _note_error(self, line: str, error: BaseException) -> None:
        self._errors.append(error)
        self._journal.note(machine.failure(line, error))

    def _backport_f_strings(self, lines: list[str]) -> list[str]:
        cell, left_as_text = fstrings.backport("".join(lines))
        for text in left_as_text:
            reason = "The grader's Python cannot read this f-string, and took it as plain text."
            self._journal.note(Failure(text.partition("\n")[0], reason, of_the_machine=True, raised=False))
        return cell.splitlines(keepends=True)
