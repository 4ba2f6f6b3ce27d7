"""Line up responses that come early or late, since the latency jitters from one sweep to the next."""

import numpy as np

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.curve import Curve

LEEWAY = 0.0025  # s. A response may come this much earlier or later than usual. Beyond that, it is some other event.
# A response is shifted only if that leaves less than this fraction of the squared error. Without such a rule, a
# failure would be shifted until it matched a bump in the noise, and would no longer measure zero on average.
SHIFT_GAIN = 0.7


def best_shifts(ages: Array, responses: Array, curve: Curve) -> Indices:
    """For each row of ``responses``, how many samples later than ``curve`` it comes."""
    step = ages[1] - ages[0]
    most = round(LEEWAY / step)
    shifts = np.arange(-most, most + 1)
    time_to_peak = curve.peak - curve.onset
    near_rise = (ages > curve.onset - LEEWAY - time_to_peak) & (ages < curve.peak + LEEWAY + time_to_peak)

    shapes = curve(ages[near_rise] - step * shifts[:, None])
    errors = _squared_errors(responses[:, near_rise], shapes)
    clearly_better = errors.min(axis=1) < SHIFT_GAIN * errors[:, most]
    return np.where(clearly_better, shifts[errors.argmin(axis=1)], 0)


def shifted(responses: Array, shifts: Indices) -> Array:
    """The responses, each moved earlier by its shift. The samples that this leaves empty are NaN."""
    moved = np.full_like(responses, np.nan)
    length = responses.shape[1]
    for row, shift in enumerate(shifts):
        start, end = max(shift, 0), length + min(shift, 0)
        moved[row, start - shift : end - shift] = responses[row, start:end]
    return moved


def _squared_errors(responses: Array, shapes: Array) -> Array:
    """For each response and each shape, the squared error of the best fit of a level plus a multiple of the shape.

    These are the sums of a straight-line regression of the response on the shape, over the recorded samples.
    """
    recorded = ~np.isnan(responses)
    n_samples = recorded.sum(axis=1, keepdims=True).clip(min=1)
    means = np.nansum(responses, axis=1, keepdims=True) / n_samples
    centred = np.nan_to_num(responses - means)

    response_squares = np.sum(centred**2, axis=1, keepdims=True)
    shape_squares = recorded @ (shapes**2).T - (recorded @ shapes.T) ** 2 / n_samples
    products = centred @ shapes.T
    # A shape that is flat wherever the response was recorded explains nothing.
    explained = products**2 / np.where(shape_squares > 1e-6, shape_squares, np.inf)
    return response_squares - explained
