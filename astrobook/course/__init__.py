"""Make and grade the assignments. Importing this package needs nothing beyond the bare library."""

from astrobook.course.commands import add_commands
from astrobook.course.public import load_checks
from astrobook.course.source import student_notebooks

__all__ = ["add_commands", "load_checks", "student_notebooks"]
