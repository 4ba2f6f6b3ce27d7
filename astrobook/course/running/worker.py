"""Run and mark one notebook once, in a process that can be killed. Its arguments are PLAN AUTOGRADER JOURNAL."""

import json
import os
import sys
import sysconfig
import traceback
from pathlib import Path

from astrobook._quick_start import import_jsonschema
from astrobook.course.authoring.autograder import Autograder
from astrobook.course.public import PublicChecks
from astrobook.course.running.examiner import Examiner
from astrobook.course.running.journal import Journal, Plan
from astrobook.course.running.shell import Shell


def run(plan: Plan, autograder: Autograder, journal: Journal) -> None:
    shell = Shell.start(journal, plan.stopped)
    examiner = PublicChecks.stand_in = Examiner(autograder, shell, journal, plan.stopped)
    shell.user_ns["grader"] = examiner  # in case its cell has been deleted
    if plan.lenient:
        from astrobook.course.running.lenient import Leniency  # which takes the time to import pandas

        Leniency(shell, plan.missing).apply()
    sys.path.append("")  # the working folder comes last, so that no file in it can replace a module of ours
    shell.run_notebook(plan.cells)
    examiner.finish(shell.user_ns)
    journal.finish()


def main() -> None:
    plan, autograder, journal = (Path(argument).resolve() for argument in sys.argv[1:])
    del sys.argv[1:]
    # What the notebook installs may add to our packages, but must not replace them halfway through.
    sys.path.sort(key=lambda folder: folder == sysconfig.get_path("purelib"))
    log = os.fdopen(os.dup(2), "w")
    for stream in (1, 2):  # or a loop that prints could fill the disk
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        import_jsonschema()
        run(Plan(**json.loads(plan.read_bytes())), Autograder.read(autograder), Journal(journal))
    except Exception:
        traceback.print_exc(file=log)
        log.flush()
    os._exit(0)  # without waiting for the notebook's threads
