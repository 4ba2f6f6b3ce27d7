"""The accuracy of ``measure_amplitudes``, on synthetic sweeps that do not have the shape that it fits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from synthetic_sweeps import amplitudes, amplitudes_despite_warnings, hum, record, response, spontaneous

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(3400) / 10_000
PAIR = [0.05, 0.1]
AT_20_HZ = 0.04 + np.arange(5) / 20
AT_50_HZ = np.append(0.03 + np.arange(6) / 50, 0.28)
FACILITATING = -np.array([60, 200, 420, 650, 900])
DEPRESSING = -np.array([400, 240, 150, 100, 80])
WITH_FAILURE = -np.array([200, 140, 90, 0, 60, 50, 160])
SLOWING = {"rise": np.linspace(1, 1.5, 5), "decay": np.linspace(1, 1.5, 5), "latency": np.linspace(0.002, 0.0026, 5)}


def assert_means(found, sizes):
    """Each mean is within 5% of its own true value. A failure's is within 2 pA, which is the noise of one sample."""
    allowed = np.where(sizes == 0, 2, 0.05 * np.abs(sizes))
    assert np.all(np.abs(found.mean(axis=0) - sizes) < allowed), found.mean(axis=0)


@pytest.mark.parametrize(
    "shape, sizes, tail",
    [
        ("fast", FACILITATING, (-200, 0.0012)),
        ("AMPA", FACILITATING, (0, 1)),
        ("slow", -FACILITATING, (150, 0.003)),
        ("alpha", DEPRESSING, (0, 1)),
        ("sigmoid", FACILITATING, (150, 0.001)),
        ("ramp", -DEPRESSING, (0, 1)),
        ("power law", DEPRESSING, (-200, 0.0012)),
        ("lognormal", FACILITATING, (0, 1)),
        ("undershoot", -FACILITATING, (0, 1)),
    ],
)
def test_a_shape_that_changes_through_the_train_costs_no_amplitude(shape, sizes, tail):
    sweeps = record(T, AT_20_HZ, sizes, shape, artefact=900, tail=tail, **SLOWING)
    assert_means(amplitudes(T, sweeps), sizes)


@pytest.mark.parametrize("shape, latency", [("slow", 0.007), ("NMDA", 0.002), ("alpha", 0.0015), ("sigmoid", 0.005)])
def test_responses_that_overlap_are_measured_from_the_tails_of_the_earlier_ones(shape, latency):
    sweeps = record(T, AT_50_HZ, WITH_FAILURE, shape, latency=latency, n=8)
    assert_means(amplitudes(T, sweeps, AT_50_HZ), WITH_FAILURE)


def test_each_response_leaves_a_tail_of_its_own_shape():
    stimuli = 0.03 + np.arange(5) / 100
    sweeps = record(T, stimuli, DEPRESSING, decay=[0.7, 1.3, 1.3, 1.3, 1.3])
    assert_means(amplitudes_despite_warnings(T, sweeps, stimuli), DEPRESSING)


@pytest.mark.parametrize("blank", [0.0005, 0.0015, 0.002])
def test_a_longer_blank_takes_nothing_from_the_first_response(blank):
    sweeps = record(T, AT_20_HZ, FACILITATING, artefact=600, latency=0.0012, decay=np.linspace(1, 1.4, 5))
    assert_means(amplitudes(T, sweeps, blank=blank), FACILITATING)


@pytest.mark.parametrize("latency, tail", [(0.0013, (250, 0.001)), (0.002, (-300, 0.003)), (0.007, (-200, 0.004))])
def test_an_artefact_s_tail_is_not_counted_however_soon_the_response_follows(latency, tail):
    sweeps = record(T, AT_20_HZ, FACILITATING, artefact=900, tail=tail, latency=latency, n=10)
    assert_means(amplitudes(T, sweeps), FACILITATING)


@pytest.mark.parametrize("blank", [0.001, 0.002])
def test_an_artefact_s_tail_may_have_a_fast_and_a_slow_part(blank):
    sweeps = record(T, PAIR, [-100, -150], artefact=900, tail=(300, 0.0004), n=10)
    sweeps += record(T, PAIR, [0, 0], tail=(40, 0.005), noise=0, level=0, n=1)
    assert_means(amplitudes_despite_warnings(T, sweeps, PAIR, blank=blank), np.array([-100, -150]))


def test_later_responses_do_not_change_the_first():
    def first(later_sizes, **changes):
        sweeps = record(T, AT_20_HZ, [-60, *later_sizes], artefact=900, tail=(150, 0.001), **changes)
        return amplitudes(T, sweeps)[:, 0].mean()

    alone = first([0, 0, 0, 0])
    assert alone == pytest.approx(-60, rel=0.05)
    assert first([-900] * 4) == pytest.approx(alone, rel=0.01)
    assert first([-900] * 4, rise=[1, 2, 2, 2, 2], decay=[1, 2, 2, 2, 2]) == pytest.approx(alone, rel=0.01)
    assert first([-300] * 4, latency=[0.002] + [0.0035] * 4) == pytest.approx(alone, rel=0.01)


@pytest.mark.parametrize("frequency, stimuli", [(50, PAIR), (60, PAIR), (60, [0.01, 0.06])])
def test_hum_with_the_same_phase_in_every_sweep_is_taken_away(frequency, stimuli):
    sizes = np.array([-40, -60])
    sweeps = record(T, stimuli, sizes, "alpha") + hum(T, 4, frequency, size=10, locked=True)
    assert_means(amplitudes(T, sweeps, stimuli), sizes)


def test_hum_with_any_phase_adds_no_scatter():
    sweeps = record(T, PAIR, [-40, -60], "alpha", n=8) + hum(T, 8, 50, size=10, locked=False)
    assert_allclose(amplitudes(T, sweeps, PAIR), np.tile([-40, -60], (8, 1)), atol=2)


def test_a_spontaneous_event_is_not_taken_for_hum():
    sweeps = record(T, PAIR, [-40, -60], n=8) + hum(T, 8, 50, size=4, locked=False)
    sweeps[0] -= 200 * response(T - 0.005, "AMPA")
    assert_allclose(amplitudes(T, sweeps, PAIR), np.tile([-40, -60], (8, 1)), atol=6)


def test_the_tail_of_an_earlier_event_is_not_taken_for_drift():
    stimuli = [0.06, 0.25]
    sweeps = record(T, stimuli, [30, 45], "slow", noise=0.5) + 60 * np.exp(-T / 0.07)
    assert amplitudes_despite_warnings(T, sweeps, stimuli)[:, 1].mean() == pytest.approx(45, rel=0.05)


def test_drift_is_not_counted_and_a_step_before_the_stimuli_is_not_taken_for_drift():
    sizes = np.array([30, 45])
    sweeps = record(T, PAIR, sizes, "slow", noise=1)
    assert_means(amplitudes(T, sweeps + 300 * T, PAIR), sizes)
    assert_means(amplitudes(T, sweeps + 15 * (T < 0.02), PAIR), sizes)


def test_spontaneous_events_leave_the_means_within_the_noise():
    sweeps = record(T, PAIR, [-50, -90], artefact=900, n=60) + spontaneous(T, 60, rate=15, size=-25)
    found = amplitudes(T, sweeps)
    standard_errors = found.std(axis=0) / np.sqrt(60)
    assert np.all(np.abs(found.mean(axis=0) - [-50, -90]) < 3 * standard_errors)
    assert standard_errors.max() < 1.5


@pytest.mark.parametrize("scale", [1e-12, 200])
def test_clean_overlapping_sweeps_are_measured_one_by_one_in_any_unit(scale):
    sizes = np.random.default_rng(1).uniform(0, 100, (4, 7))
    sweeps = scale * record(T, AT_50_HZ, sizes, "slow", noise=0)
    assert_allclose(amplitudes(T, sweeps, AT_50_HZ) / scale, sizes, atol=0.5)


def test_failures_scatter_about_zero_and_are_not_shifted_to_meet_the_noise():
    sizes = np.tile([-100.0, -100.0], (300, 1))
    sizes[::2, 0] = 0
    failures = amplitudes(T[:1300], record(T[:1300], PAIR, sizes, "fast", noise=8, n=300), PAIR)[::2, 0]
    assert abs(failures.mean()) < 3 * failures.std() / np.sqrt(150)
    # The top of this response has 7 samples and its baseline has 40, so the noise alone gives a scatter of 3.5 pA.
    assert failures.std() < 4.2


@pytest.mark.parametrize("shape, jitter, n", [("fast", 0.0007, 8), ("fast", 0.0007, 1), ("sigmoid", 0.001, 8)])
def test_a_latency_that_jitters_costs_no_amplitude_and_a_failure_stays_one(shape, jitter, n):
    latency = np.random.default_rng(2).normal(0.005, jitter, (n, 7))
    sweeps = record(T, AT_50_HZ, WITH_FAILURE, shape, latency=latency, artefact=900, n=n)
    # These are single responses on the tails of earlier ones, so allow 3% of the largest response.
    assert_allclose(amplitudes(T, sweeps), np.tile(WITH_FAILURE, (n, 1)), atol=6)


def test_a_response_may_be_2_ms_late_but_an_event_6_ms_late_is_not_the_response():
    latency = np.full((20, 2), 0.003)
    latency[:2, 0] = 0.005, 0.009
    found = amplitudes(T, record(T, PAIR, [-100, -100], "fast", latency=latency, n=20), PAIR)
    assert_allclose(found[:3, 0], [-100, 0, -100], atol=5)


def test_a_late_response_is_measured_although_the_next_stimulus_comes_first():
    stimuli = 0.03 + np.arange(5) / 100
    with pytest.warns(UserWarning, match="before a response has risen"):
        found = amplitudes(T, record(T, stimuli, DEPRESSING, "fast", latency=0.012), stimuli)
    assert_means(found, DEPRESSING)


def test_an_unbroken_recording_with_a_wandering_level_is_measured():
    t = np.arange(100_000) / 5000
    stimuli = (np.arange(1, 20)[:, None] + [0, 0.05]).ravel()
    sizes = np.tile([-100, -60], 19) * np.repeat(np.linspace(1, 0.5, 19), 2)
    sweep = record(t, stimuli, sizes, artefact=900, noise=1, n=1) + 80 * np.sin(t / 2)
    assert_means(amplitudes(t, sweep), sizes)
