"""From a download of submissions to the points for each student's code."""

# The limits for each notebook, unless the instructor gives others.
DEFAULT_SECONDS = 300
DEFAULT_GIGABYTES = 4
