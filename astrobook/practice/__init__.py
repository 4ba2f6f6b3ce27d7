"""Check the chapters' exercises, in a notebook or in the page. docs/exercises.md describes how."""

from astrobook.practice.notebook import load_exercises

__all__ = ["load_exercises"]
