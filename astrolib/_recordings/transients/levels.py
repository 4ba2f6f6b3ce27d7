"""The baseline of a calcium trace, and the levels between that baseline and the highest peak."""

import numpy as np

from astrolib._checks import Array

# The baseline is the level below which this fraction of the samples lie. The very lowest sample would be mostly noise,
# and the median would lie inside the transients of a busy cell.
BASELINE_QUANTILE = 0.1


def baseline_of(trace: Array) -> float:
    """The level at which the trace rests between its transients."""
    return float(np.quantile(trace, BASELINE_QUANTILE))


def level_at(trace: Array, fraction: float) -> float:
    """The level that lies ``fraction`` of the way from the baseline to the highest peak."""
    baseline = baseline_of(trace)
    return baseline + fraction * (trace.max() - baseline)
