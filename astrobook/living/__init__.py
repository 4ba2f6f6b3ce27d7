"""The living synapse: a drawing that runs the model in time. Like the ledger, it serves the book's own pages."""

from astrolib._optional import needs

with needs("matplotlib", "The living synapse"):
    from astrobook.living._page import LivingSynapse

__all__ = ["LivingSynapse"]
