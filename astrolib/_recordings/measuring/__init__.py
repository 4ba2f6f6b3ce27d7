"""From sweeps to amplitudes: ``measure`` leaves out ``artefacts``, and scales one ``shape`` at each ``latency``."""
