"""Fit the synapse to recorded amplitudes.

- ``data`` checks the recordings.
- ``point`` defines the four numbers that the search varies, and their limits.
- ``search`` finds the best fit, and the fits that are nearly as good.
- ``intervals`` turns those fits into a 95% interval for each quantity.
- ``misfit`` tests whether the residuals look like noise.
- ``fit`` puts the answer together, and ``figure`` draws it.
"""
