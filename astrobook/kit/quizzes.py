"""Make a quiz of each page's questions, for Moodle and for Canvas. No page has to be run."""

from pathlib import Path

from astrobook.kit.gift import gift_file
from astrobook.kit.qti import qti_package
from astrobook.kit.quiz_reading import read_quizzes
from astrobook.kit.text import Prose


def files(root: Path, prose: Prose) -> dict[str, bytes]:
    """Each quiz by its path in the kit. The same sources always give the same bytes."""
    found = {}
    for quiz in read_quizzes(root, prose):
        found[f"quizzes/moodle/{quiz.name}.txt"] = gift_file(quiz)
        found[f"quizzes/canvas/{quiz.name}.zip"] = qti_package(quiz)
    return found
