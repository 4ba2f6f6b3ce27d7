"""Find one release for each transient of a calcium recording.

- ``levels`` finds the baseline of a trace, and the levels between that baseline and the peak.
- ``noise`` measures the noise, and ``smoothing`` averages some of it away.
- ``releases`` decides which crossings of the threshold are releases.
"""

from astrolib._recordings.transients.releases import release_times

__all__ = ["release_times"]
