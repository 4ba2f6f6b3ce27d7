"""The reasons not to trust a measurement, each as the text of a warning."""

from collections.abc import Iterator

import numpy as np

from astrolib._checks import Array, Indices
from astrolib._recordings.measuring.artefact_tail import DECAYS
from astrolib._recordings.measuring.curve import HIGHEST, Curve
from astrolib._recordings.measuring.faults import Kind, Spoiled
from astrolib._recordings.measuring.peeling import LEAD
from astrolib._recordings.measuring.plain import Reading
from astrolib._recordings.measuring.pulse import BASELINE_LIMITS, NEAR_PEAK, Pulse
from astrolib._recordings.measuring.stimuli import SAME_TIME, find_artefacts, times_of
from astrolib._recordings.measuring.traces import EARLY_SAMPLES, Traces, lie_near, mean_of_recorded
from astrolib._recordings.measuring.typical import LONGEST_RESPONSE, Typical

LOOK = "Look with plot=True."
MAX_NAMED = 5  # A warning names at most this many responses.

RISE = 0.002  # s. A response changes the trace sharply within this time.
# Such a change is taken for a response if it is this many times the median change, and this fraction of the largest.
STRAY_OVER_NOISE = 10
STRAY_OVER_LARGEST = 0.2

LEAST_CLARITY = 7  # The largest mean response must be this many times the error of the typical curve.
NARROWEST = 0.0005  # s. Whatever is narrower than this at half its height is an artefact, and no response.
LASTING_ARTEFACT = 0.2  # An artefact that does not die away matters if it is this fraction of the first response.

# An amplitude may lie outside the plain measurement's limits by this fraction of them, or by the noise.
TOLERANCE = 0.1
LEFTOVER = 0.03  # It may also be out by this fraction of an earlier response, whose tail is known only that well.

# A response stands on a steep tail if the tail changes by this fraction of its amplitude while it rises.
STEEP_TAIL = 0.4
RECENT_PULSES = 10  # Older responses add little to that change.
CHANGED_SHAPE = 0.06  # The shape of such a tail is in doubt if the pulses' curves differ by this fraction of a peak.


def about_counts(traces: Traces) -> str | None:
    """A warning if the sweeps were found to have different numbers of stimuli."""
    counts = sorted({len(stimuli) for stimuli in traces.stimuli})
    if len(counts) == 1:
        return None
    return f"The sweeps have from {counts[0]} to {counts[-1]} artefacts. If some were missed, give stimuli."


def about_stimuli(traces: Traces, blank: float, clock_is_unknown: bool) -> str | None:
    """A warning if the artefacts of the mean sweep do not match the stimuli that were given.

    ``clock_is_unknown`` says that the stimuli are on a neo source's clock, which may not be the clock of the sweeps.
    """
    rows = traces.protocols()[0]
    stimuli = traces.stimuli[rows[0]]
    mean = traces.mean(rows)
    artefacts = find_artefacts(mean, traces.step)
    early = max(1, traces.samples(SAME_TIME))
    late = max(early, traces.samples(blank))
    all_marked = lie_near(stimuli, artefacts.columns, before=late, after=early).all()
    if clock_is_unknown and not all_marked:
        advice = (
            "t counts from the start of each sweep, and a neo Event may not. To put both on one clock, pass the whole "
            "result of read_sweeps in place of t and sweeps."
        )
        stray = _largest_stray_change(mean, stimuli, traces)
        if stray is not None:
            raise ValueError(
                f"stimuli must be on the same clock as t; got {times_of(traces, stimuli)} s, but the trace moves "
                f"sharply at {traces.t[stray]:.3f} s. {advice}"
            )
        return f"No artefacts confirm the times of the stimuli. {advice}"

    # A jump soon after a stimulus may be a very fast response, or an action potential.
    others = artefacts.columns[~lie_near(artefacts.columns, stimuli, early, traces.samples(HIGHEST.latency))]
    if len(others) and artefacts.have_one_sign and not all_marked:
        return (
            f"The artefacts are at {times_of(traces, artefacts.columns)} s, but the stimuli are at "
            f"{times_of(traces, stimuli)} s. Are the stimuli on the same clock as t?"
        )
    in_the_way = others[lie_near(others, stimuli, traces.samples(LEAD), traces.samples(LONGEST_RESPONSE))]
    if len(in_the_way):
        return (
            f"The sweeps have jumps at {times_of(traces, in_the_way)} s that are not among the stimuli. "
            "If that is a test pulse, leave it out with window=(start, end), in s."
        )
    return None


def _largest_stray_change(sweep: Array, stimuli: Indices, traces: Traces) -> int | None:
    """The column of the sharpest change that follows no stimulus, if it is as sharp as a response might be."""
    lag = max(1, traces.samples(RISE))
    changes = np.nan_to_num(np.abs(sweep[lag:] - sweep[:-lag]))
    follows = lie_near(np.arange(len(changes)), stimuli, 2 * lag, traces.samples(HIGHEST.latency) + lag)
    strays = np.where(follows, 0, changes)
    is_sharp = strays.max() > max(STRAY_OVER_NOISE * np.median(changes), STRAY_OVER_LARGEST * changes.max())
    return int(strays.argmax()) if is_sharp else None


def about_faults(spoiled: Spoiled) -> Iterator[str]:
    """A warning for each kind of fault that spoiled some responses."""
    for kind, responses in spoiled.items():
        if kind is not Kind.MISSING:
            named = _first_few([f"pulse {pulse + 1} of sweep {row + 1}" for row, pulse in sorted(responses)])
            yield kind.value.format(named)


def about_typical(typical: Typical, traces: Traces, blank: float) -> str | None:
    """The first reason, if there is any, to doubt that the typical curve is a synaptic response that can be seen."""
    curve = typical.curve
    unclear = "No clear response of one shape was found"
    half_risen, half_fallen = curve.span_above(1 / 2)
    if half_fallen - half_risen < NARROWEST:
        return f"{unclear}, but only something as brief as an artefact. Check stimuli and blank. {LOOK}"
    if typical.clarity < LEAST_CLARITY:
        return f"{unclear}. Check stimuli and blank, and leave out any test pulse with window=(start, end). {LOOK}"
    if half_risen < 0:
        return f"{unclear}, since the trace moves before the stimuli. Are their times too late? {LOOK}"
    if curve.peak < blank:
        return f"{unclear}, since blank hides its peak. Make blank shorter than {blank:g} s if you can. {LOOK}"

    intervals = np.concatenate([np.diff(stimuli) for stimuli in traces.stimuli])
    last_seen = (intervals - EARLY_SAMPLES - 1) * traces.step
    if np.any(last_seen < curve.span_above(NEAR_PEAK)[0]):
        return f"The next stimulus comes before a response has risen, so its amplitude is an estimate. {LOOK}"
    return None


def about_artefact(first: Pulse) -> str | None:
    """A warning if the first pulse's artefact does not die away, and is large beside the response that stands on it."""
    left_at_peak = first.artefact(np.array(first.curve.peak))
    amplitude = mean_of_recorded(first.amplitudes, axis=0)
    if first.artefact.decay == DECAYS[-1] and abs(left_at_peak) > LASTING_ARTEFACT * abs(amplitude):
        return f"The artefact has hardly fallen by the time that the response begins. Try a longer blank. {LOOK}"
    return None


def disagreeing(readings: list[Reading], amplitudes: Array) -> dict[int, str]:
    """The pulses whose mean amplitude disagrees with the plain measurement, each with the two values in words."""
    found: dict[int, str] = {}
    largest_earlier = np.fmax.accumulate(np.abs(mean_of_recorded(amplitudes, axis=0)))
    leftovers = LEFTOVER * np.nan_to_num(np.append(0, largest_earlier))
    for reading in readings:
        height = _height(reading, amplitudes)
        slack = reading.noise + leftovers[reading.pulse]
        if reading.is_half:  # A half is checked for gross errors only, since it has fewer sweeps to average.
            slack += amplitudes[reading.rows, reading.pulse].std()
        too_small = height < reading.least - TOLERANCE * abs(reading.least) - slack
        too_large = height > reading.most + TOLERANCE * abs(reading.most) + slack
        if too_small or too_large:
            plainly = reading.least if too_small else reading.most
            values = f"{in_words(reading.sign * height)} against {in_words(reading.sign * plainly)}"
            found.setdefault(reading.pulse, f"{values} in sweeps {reading.rows[0] + 1} to {reading.rows[-1] + 1}")
    return found


def about_disagreement(disagreements: dict[int, str]) -> str | None:
    """The warning for a result of ``disagreeing``."""
    if not disagreements:
        return None
    named = _first_few([f"pulse {pulse + 1} ({values})" for pulse, values in disagreements.items()])
    return (
        f"The mean amplitude disagrees with a plain reading from foot to peak at {named}. The responses may not be of "
        f"one shape, or something may overlap them, such as an artefact's tail or a spontaneous event. {LOOK}"
    )


def about_overlap(amplitudes: Array, curves: list[Curve], traces: Traces) -> str | None:
    """A warning if responses stand on steep tails whose shape is in doubt. The plain reading cannot judge those."""
    ages = np.linspace(0, min(traces.usual_interval(), LONGEST_RESPONSE))
    shapes = [curve(curve.onset + ages) for curve in curves]
    if np.ptp(shapes, axis=0).max() < CHANGED_SHAPE:
        return None

    rows = traces.protocols()[0]
    times = traces.t[traces.stimuli[rows[0]]]
    means = mean_of_recorded(amplitudes[rows], axis=0)
    steep = []
    for pulse, time in enumerate(times):
        # The tails of the earlier responses, from the middle of this response's baseline to its peak.
        span = time + np.array([curves[pulse].onset - BASELINE_LIMITS[0] / 2, curves[pulse].peak])
        earlier = range(max(0, pulse - RECENT_PULSES), pulse)
        start, end = sum((means[k] * curves[k](span - times[k]) for k in earlier), np.zeros(2))
        # Next to a failure any tail is steep, so only a clear response counts.
        is_clear = abs(means[pulse]) > LEFTOVER * np.nanmax(np.abs(means), initial=0)
        if is_clear and abs(end - start) > STEEP_TAIL * abs(means[pulse]):
            steep.append(pulse)
    if not steep:
        return None
    named = _first_few([f"pulse {pulse + 1}" for pulse in steep])
    return (
        f"The responses change their shape, and stand on steep tails of the earlier ones at {named}. "
        f"Those amplitudes depend on tails that cannot be seen, and may be out by a tenth or more. {LOOK}"
    )


def in_words(amplitude: float) -> str:
    """An amplitude to three significant digits, with no exponent for an ordinary number such as 1100."""
    return f"{float(f'{amplitude:.3g}'):g}"


def _height(reading: Reading, amplitudes: Array) -> float:
    """The mean amplitude of the sweeps that a reading used, which is positive if it goes the same way."""
    return float(reading.sign * amplitudes[reading.rows, reading.pulse].mean())


def _first_few(items: list[str]) -> str:
    more = f" and {len(items) - MAX_NAMED} more" if len(items) > MAX_NAMED else ""
    return ", ".join(items[:MAX_NAMED]) + more
