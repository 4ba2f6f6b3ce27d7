"""Fit the synapse to recorded amplitudes.

- ``data`` checks the recordings.
- ``point`` defines the four numbers that the search varies, and their limits.
- ``search`` finds the best fit, and the fits that are nearly as good.
- ``intervals`` turns those fits into a 95% interval for each quantity.
- ``misfit`` tests whether the residuals look like noise.
- ``changes`` tests whether the synapse or the scale changed during the recording, with the help of ``stretches``.
- ``fit`` puts the answer together, ``report`` lays it out, and ``figure`` draws it.
"""
