"""Make and grade the assignments. Importing this package needs nothing beyond the bare library."""

from astrobook.course.authoring.source import student_notebooks
from astrobook.course.commands import add_commands
from astrobook.course.public import load_checks

__all__ = ["add_commands", "load_checks", "student_notebooks"]
