"""Look for what could imitate an astrocyte, and put each reason for caution into words.

The tests here take the sweeps as their units. A fault in these cells matters whether or not other cells would share it.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from astrolib._astrocyte import receptor_activation
from astrolib._checks import Array
from astrolib._parameters import Astrocyte, Synapse
from astrolib._recordings.astrocyte_fitting.intervals import rules_out_no_effect
from astrolib._recordings.astrocyte_fitting.scatter import shows
from astrolib._recordings.astrocyte_fitting.search import LOWER, UPPER, Point, Search
from astrolib._recordings.fitting.report import rounded

SIGNIFICANCE = 0.01  # Each test for a hazard objects to a true model about this often, or less.
AT_LIMIT = 0.001  # An alpha this close to 0 or 1 has reached it. A search can stop just short.
DERIVATIVE_STEP = 1e-6  # It is taken toward the middle of each range, so that it never leaves the limits.
PULSE_LIFETIMES = 20  # After this many of its lifetimes, nothing is left of a pulse of glutamate.


def write_notes(search: Search, detected: bool, intervals: dict[str, tuple[float, float]]) -> tuple[str, ...]:
    """Each reason for caution, and last of all what was assumed."""
    experiment = search.experiment
    notes = []
    if not detected:
        notes.append(_about_no_effect(search))
    if _baseline_drifts(search):
        notes.append(
            "The responses were already drifting before the first release. "
            "Rundown or drift can imitate an effect, or hide one, so do not trust these numbers."
        )
    if experiment.has_pairs and _ratio_contradicts(search, detected):
        notes.append(
            "The paired-pulse ratio does not follow the fit. Either Omega_d and Omega_f are wrong for this synapse, "
            "or the change is not one of release probability: it may be postsynaptic. Do not trust U0 or alpha."
        )
    if not experiment.has_pairs:
        notes.append(
            "Single pulses fix the change and its duration, but not U0 or alpha, and cannot show that the change is "
            "presynaptic. That takes pairs."
        )
    if detected:
        notes.extend(_about_the_effect(search, intervals))
    if not experiment.cells_are_units:
        these_cells = "this one cell" if len(experiment.names) == 1 else "these two cells together"
        notes.append(
            f"The intervals and the verdict come from the scatter between sweeps, and describe only {these_cells}. "
            "They say nothing of how cells differ. That takes at least three cells."
        )
    notes.append(_assumptions(*search.model_at(search.best.point)))
    return tuple(notes)


def _about_no_effect(search: Search) -> str:
    if rules_out_no_effect(search, search.experiment.sweep, SIGNIFICANCE):
        return (
            "There is no detectable effect on the typical cell. The responses did change by more than the sweeps "
            "scatter, but the cells are too few or too different to show that others would too. Record more cells."
        )
    return (
        "There is no detectable effect, so the best alpha and Omega_G mean nothing. "
        "The interval of the change shows how large an effect could have been missed."
    )


def _about_the_effect(search: Search, intervals: dict[str, tuple[float, float]]) -> list[str]:
    notes = []
    _, longest_duration = intervals["duration"]
    if longest_duration > search.experiment.time.max():
        notes.append(
            "The effect may outlast the recording, so its duration is poorly known. "
            "Without a recovery, a lasting effect is hard to tell from rundown or drift."
        )
    for limit in (LOWER.alpha, UPPER.alpha):
        if search.experiment.has_pairs and abs(search.best.point.alpha - limit) < AT_LIMIT:
            notes.append(
                f"The best alpha is at its limit, {limit:g}. The true change may be larger than the model can give "
                "with these assumptions, so compare the fit with the data in the plot."
            )
    return notes


def _assumptions(synapse: Synapse, astrocyte: Astrocyte) -> str:
    lasting = replace(astrocyte, Omega_G=math.exp(LOWER.log_Omega_G))
    activated = receptor_activation(lasting, [0.0], PULSE_LIFETIMES / astrocyte.Omega_c)
    return (
        f"Assumed: Omega_d = {rounded(synapse.Omega_d)} /s, Omega_f = {rounded(synapse.Omega_f)} /s, and that one "
        f"release activates {activated:.0%} of the receptors (O_G = {rounded(astrocyte.O_G)}). U0 and alpha depend on "
        "these, and their intervals do not allow for that. One release cannot separate alpha from O_G."
    )


def _baseline_drifts(search: Search) -> bool:
    """Whether the responses rise or fall with time before the first release."""
    experiment = search.experiment
    middle = experiment.cell_means(experiment.time, among=experiment.in_baseline)[experiment.cell]
    ramp = experiment.in_baseline * (experiment.time - middle) * search.best.RR
    return shows(ramp, search.best.residuals, experiment.sweep, SIGNIFICANCE)


def _ratio_contradicts(search: Search, detected: bool) -> bool:
    """Whether the fit misses the paired-pulse ratio of the baseline, or the way in which the ratio then changes."""
    experiment = search.experiment
    best = search.best
    patterns = [_later_pulses_in_baseline(search)]
    if detected:
        patterns.append(_beyond_the_fit(search, _postsynaptic_change(search)))
    return any(shows(pattern, best.residuals, experiment.sweep, SIGNIFICANCE / len(patterns)) for pattern in patterns)


def _later_pulses_in_baseline(search: Search) -> Array:
    """The pattern of a baseline whose later responses are larger than was fitted, and whose first ones are smaller."""
    experiment = search.experiment
    is_later = (experiment.pulse > 0).astype(float)
    share = experiment.cell_means(is_later, among=experiment.in_baseline)[experiment.cell]
    return experiment.in_baseline * (is_later - share)


def _postsynaptic_change(search: Search) -> Array:
    """The pattern of a change that scales all the responses of a sweep alike, less the change that was fitted."""
    best = search.best
    unchanged = search.candidate(best.point._replace(alpha=best.point.U0))
    over_mean = search.experiment.over_cell_mean
    return over_mean(unchanged.RR * best.U0) - over_mean(best.RR)


def _beyond_the_fit(search: Search, pattern: Array) -> Array:
    """The part of a pattern that no change of the parameters could imitate. The fit has absorbed the rest."""
    point = np.array(search.best.point)
    steps = np.copysign(DERIVATIVE_STEP, np.mean([LOWER, UPPER], axis=0) - point)
    slopes = scipy.optimize.approx_fprime(point, lambda moved: search.candidate(Point(*moved)).residuals, steps)
    imitation, *_ = np.linalg.lstsq(slopes, pattern, rcond=None)
    return pattern - slopes @ imitation
