"""From sweeps to amplitudes: ``measure`` leaves out the ``artefacts``, and scales one ``shape`` to each response."""
