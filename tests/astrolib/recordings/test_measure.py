"""``measure_amplitudes``, on synthetic sweeps whose amplitudes are known, and mostly not of the shape that it fits."""

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import astrolib as al

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(4000) / 10_000
STIMULI = np.append(0.03 + np.arange(6) / 50, 0.33)
SIZES = np.array([1, 0.7, 0.45, 0, 0.3, 0.25, 0.8])
SHAPES = {
    "slow": lambda s: np.exp(-s / 0.04) - np.exp(-s / 0.002),
    "fast": lambda s: np.exp(-s / 0.002) - np.exp(-s / 0.0003),
    "NMDA": lambda s: np.exp(-s / 0.12) - np.exp(-s / 0.006),
    "alpha": lambda s: s * np.exp(-s / 0.005),
    "sigmoid": lambda s: (1 - np.exp(-s / 0.0008)) ** 3 * np.exp(-s / 0.025),
}


def record(sizes=SIZES, shape="slow", latency=0.003, artefact=0, noise=0.03, n=4, stimuli=STIMULI, fade=3e-4):
    ages = T - np.array(stimuli)[:, None]
    responses = SHAPES[shape](np.maximum(ages - np.reshape(latency, (-1, 1)), 0)) / SHAPES[shape](T / 10).max()
    artefacts = np.sum((ages > -1e-9) * np.exp(-np.abs(ages) / fade), axis=0)
    return sizes @ responses + artefact * artefacts - 2.5 + np.random.default_rng(0).normal(0, noise, (n, len(T)))


def amplitudes(*arguments, **keywords):
    return np.array([found for _, found in al.measure_amplitudes(*arguments, **keywords).values()])


@pytest.mark.parametrize(
    "shape, sign, latency, artefact",
    [
        ("slow", 1, 0.002, 0),
        ("slow", -1, 0.007, -15),
        ("fast", -1, 0.004, 15),
        ("NMDA", 1, 0.002, 8),
        ("alpha", 1, 0.0015, 8),
        ("sigmoid", -1, 0.005, 0),
    ],
)
def test_means_are_within_five_per_cent_of_the_largest(shape, sign, latency, artefact):
    sweeps = record(sign * SIZES, shape, latency, artefact) + 0.2 * T
    assert_allclose(amplitudes(T, sweeps, STIMULI).mean(axis=0), sign * SIZES, atol=0.05)


@pytest.mark.parametrize("scale", [3e-11, 200])
def test_clean_overlapping_sweeps_are_measured_one_by_one_in_any_unit(scale):
    sizes = scale * np.random.default_rng(1).uniform(0, 1, (4, 7))
    assert_allclose(amplitudes(T, record(sizes / scale, noise=0) * scale, STIMULI), sizes, atol=0.005 * scale)


def test_failures_scatter_about_zero_and_far_less_than_the_noise_s_peaks():
    failures = amplitudes(T, record(-SIZES, noise=0.1, n=100), STIMULI)[:, 3]
    assert abs(failures.mean()) < 3 * failures.std() / 10 and failures.std() < 0.03


def test_a_latency_that_grows_during_the_train_costs_no_amplitude():
    sweeps = record(shape="fast", latency=0.004 + np.linspace(0, 0.0005, 7), noise=0.01)
    assert_allclose(amplitudes(T, sweeps, STIMULI).mean(axis=0), SIZES, atol=0.05)


@pytest.mark.parametrize("shape, jitter, n", [("fast", 0.0006, 8), ("fast", 0.0007, 1), ("sigmoid", 0.001, 8)])
def test_a_latency_that_jitters_costs_no_amplitude_and_a_failure_stays_one(shape, jitter, n):
    rng = np.random.default_rng(2)
    sweeps = np.vstack([record(-SIZES, shape, rng.normal(0.005, jitter, 7), 10, noise=0, n=1) for _ in range(n)])
    found = amplitudes(T, sweeps + rng.normal(0, 0.03, sweeps.shape))
    assert_allclose(found, np.tile(-SIZES, (n, 1)), atol=0.05)


def test_an_artefact_s_slow_tail_is_not_counted_as_response():
    sweeps = record(-SIZES, "fast", latency=0.002, artefact=-2, fade=0.0015)
    assert_allclose(amplitudes(T, sweeps, STIMULI).mean(axis=0), -SIZES, atol=0.05)


def test_artefacts_are_found_though_a_large_response_follows_at_once():
    ((t, _),) = al.measure_amplitudes(T, record(-9 * SIZES, "fast", latency=0.0006, artefact=6, n=1)).values()
    assert_allclose(t, STIMULI)


def test_artefacts_give_each_sweep_its_own_stimuli():
    pairs = [[0.05, 0.05 + gap] for gap in (0.02, 0.05, 0.2)]
    sweeps = np.vstack([record(np.array([-1, -1.4]), artefact=9, n=1, stimuli=pair) for pair in pairs])
    for found in [al.measure_amplitudes(T, sweeps), al.measure_amplitudes(T, sweeps, pairs)]:
        assert list(found) == ["sweep 1", "sweep 2", "sweep 3"]
        assert_allclose([t for t, _ in found.values()], pairs)
        assert_allclose([a for _, a in found.values()], [[-1, -1.4]] * 3, atol=0.05)


def test_neither_a_response_nor_a_test_pulse_is_taken_for_an_artefact():
    with pytest.raises(ValueError, match="stimuli must be given.*no clear artefacts"):
        al.measure_amplitudes(T, record(shape="fast", noise=0.001))
    edges = record(np.zeros(1), artefact=5, stimuli=[0.005]) - record(np.zeros(1), artefact=5, stimuli=[0.015])
    with pytest.raises(ValueError, match=r"both signs, at \[0.005, 0.015, 0.03"):
        al.measure_amplitudes(T, record(artefact=9) + edges)


def test_a_wide_artefact_takes_a_longer_blank_and_units_are_converted():
    sweeps = record(latency=0.005) + 20 * (np.abs(T - STIMULI[:, None] - 0.0015) < 0.0015).sum(axis=0)
    found = amplitudes(1000 * T * pq.ms, sweeps * pq.mV, 1000 * STIMULI * pq.ms, blank=3.2 * pq.ms)
    assert_allclose(found.mean(axis=0), SIZES, atol=0.05)


def test_what_was_not_recorded_is_nan():
    sweeps = record()
    sweeps[2, T > 0.25] = np.nan
    expected = np.tile(SIZES, (4, 1))
    expected[2, -1] = np.nan
    assert_allclose(amplitudes(T, sweeps, STIMULI), expected, atol=0.05)


@pytest.mark.parametrize(
    "sweeps, stimuli, message",
    [
        (record(0 * SIZES), STIMULI, "No clear response"),
        (record(), STIMULI + 0.008, "No clear response"),
        (record(artefact=9, fade=1e-4), STIMULI - 0.0012, "No clear response"),
        (np.vstack([record(-SIZES, "fast"), record(shape="NMDA")]), STIMULI, "of one shape"),
        (record(latency=0.007, stimuli=STIMULI / 4 + 0.02), STIMULI / 4 + 0.02, "before a response has risen"),
    ],
    ids=["noise", "late times", "early times", "two shapes", "too fast"],
)
def test_a_doubtful_measurement_is_announced(sweeps, stimuli, message):
    with pytest.warns(UserWarning, match=message):
        al.measure_amplitudes(T, sweeps, stimuli)


@pytest.mark.parametrize(
    "t, sweeps, stimuli, message",
    [
        (T, record().T, STIMULI, r"sweeps × the 4000 times.*\(4000, 4\)"),
        (T * 1000, record(), STIMULI, "t must be in seconds"),
        (T, record(), STIMULI * 1000, "stimuli must lie from 0 to 0.3999 s"),
        (T, record(), [], "stimuli must lie"),
        (T, record(), [STIMULI] * 3, "each of the 4 sweeps; got 3"),
        (T, record() * np.nan, STIMULI, "must have samples"),
    ],
    ids=lambda _: "",
)
def test_bad_input_is_named(t, sweeps, stimuli, message):
    with pytest.raises(ValueError, match=message):
        al.measure_amplitudes(t, sweeps, stimuli)


def test_the_plot_shows_the_amplitudes_that_are_returned_over_the_sweeps():
    plt = pytest.importorskip("matplotlib.pyplot")
    sweeps = record(-SIZES, artefact=15, n=2)
    found = amplitudes(T, sweeps, plot=True)
    figure = plt.gcf()
    figure.canvas.draw()
    plt.close(figure)
    for ax, sweep, measured in zip(figure.axes, sweeps, found, strict=True):
        trace, fitted, ground = (line.get_ydata() for line in ax.lines[:3])
        assert_allclose(trace[~np.isnan(trace)], sweep[~np.isnan(trace)])
        assert np.nanstd(fitted - trace) < 0.04 and np.ptp(ax.get_ylim()) < 4
        assert np.nanmin(fitted - ground) == pytest.approx(measured[0], rel=0.01)
