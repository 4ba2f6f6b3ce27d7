"""From an assignment's source file to its notebooks and its autograder."""
