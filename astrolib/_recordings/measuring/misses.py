"""How well a pulse's baseline and curve account for its mean response."""

from typing import NamedTuple

import numpy as np

from astrolib._checks import Array
from astrolib._recordings.measuring.curve import MARGIN, Curve

CLEAR_SLOPE = 2  # A slope is clear if the trace rises along it by this many times its scatter about it.


class Misses(NamedTuple):
    """The root mean square of the mean residual over three stretches, each of which gives 0 if it was not recorded.

    Attributes:
        quiet: Before the stimulus, about its own mean. This is the noise.
        gap: Between the stimulus and the onset of the response.
        rise: From the onset to the end of the top.
        slope: The slope before the stimulus, per second, or 0 if there is no clear one.
    """

    quiet: float
    gap: float
    rise: float
    slope: float


def find_misses(ages: Array, residuals: Array, curve: Curve) -> Misses:
    """The misses of a mean response, whose ``residuals`` end with its top."""
    recorded = ~np.isnan(residuals)
    quiet = recorded & (ages < 0)
    gap = recorded & (ages >= 0) & (ages < curve.onset - MARGIN)
    rise = recorded & ~quiet & ~gap
    slope = _clear_slope(ages[quiet], residuals[quiet])
    noise = float(residuals[quiet].std()) if quiet.any() else 0.0
    return Misses(noise, _rms(residuals[gap]), _rms(residuals[rise]), slope)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else 0.0


def _clear_slope(ages: Array, values: Array) -> float:
    if len(values) < 3:
        return 0.0
    line = np.polyfit(ages, values, 1)
    fitted = np.polyval(line, ages)
    return float(line[0]) if np.ptp(fitted) > CLEAR_SLOPE * np.std(values - fitted) else 0.0
