"""What ``measure_amplitudes`` makes of sweeps in which something is wrong, and when it warns. All are synthetic."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from synthetic_sweeps import amplitudes, amplitudes_despite_warnings, record, response

import astrolib as al
from astrolib._recordings.measuring import pulse

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(2000) / 10_000
PAIR = [0.04, 0.09]
NAN = np.nan


def currents(sizes=(-80, -120), **keywords):
    return record(T, PAIR, sizes, artefact=700, **keywords)


def potentials(**keywords):
    return record(T, PAIR, [4, 7], "slow", noise=0.08, level=-68, artefact=25, **keywords)


def narrow_peak(time, height):
    return height * np.exp(-(((T - time) / 0.0005) ** 2))


def assert_found(found, expected):
    assert_allclose(found, np.broadcast_to(expected, found.shape), rtol=0.05)


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("resolution", [1e-9, 0.61])
def test_a_clipped_response_has_no_amplitude_but_its_tail_is_still_taken_away(sign, resolution):
    stimuli = [0.04, 0.055]
    sweeps = record(T, stimuli, sign * np.array([[1300, 200], [500, 200]]), decay=2, artefact=-5000, n=2)
    sweeps = (sweeps / resolution).round().clip(-1000 / resolution, 1000 / resolution) * resolution
    with pytest.warns(UserWarning, match="clipped.* during pulse 1 of sweep 1[.]"):
        assert_found(amplitudes(T, sweeps, stimuli), sign * np.array([[NAN, 200], [500, 200]]))


def test_clipping_is_noticed_through_the_digitiser_s_own_noise():
    sweeps = currents([-500, -1600]).clip(min=-1000) + np.random.default_rng(0).normal(0, 0.2, (4, len(T)))
    with pytest.warns(UserWarning, match="clipped"):
        assert_found(amplitudes(T, sweeps), [-500, NAN])


@pytest.mark.parametrize("time, size", [(0.047, -900), (0.102, -900), (0.11, -3000)])
def test_a_large_stray_event_in_one_sweep_does_not_touch_the_others(time, size):
    sweeps = currents(n=8)
    sweeps[0] += size * response(T - time, "AMPA", rise=2, decay=2)
    assert_found(amplitudes_despite_warnings(T, sweeps, PAIR)[1:], [-80, -120])


def test_an_indirect_input_that_the_second_stimulus_recruits_does_not_touch_the_first_response():
    sweeps = currents() - 300 * response(T - 0.104, "AMPA", rise=3, decay=2)
    with pytest.warns(UserWarning, match=r"disagrees with a plain reading from foot to peak at pulse 2 "):
        assert_found(amplitudes(T, sweeps), [-80, -120])


@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_smooth_peak_on_a_coarse_scale_is_neither_clipped_nor_flat(noise):
    sweeps = record(T, PAIR, [4, 7], "slow", noise=noise, level=-68)
    assert_found(amplitudes(T, (sweeps / 0.03).round() * 0.03, PAIR), [4, 7])


@pytest.mark.parametrize("rows, scale", [([2], 1), ([0, 1, 2, 3], 1), ([0, 1, 2, 3], 0.001), ([2], 20)])
def test_an_action_potential_is_no_amplitude_in_one_sweep_or_in_all(rows, scale):
    sweeps = potentials()
    sweeps[rows] += narrow_peak(0.098, 90)
    expected = np.tile([4.0, 7.0], (4, 1))
    expected[rows, 1] = NAN
    with pytest.warns(UserWarning, match=f"action potential hides pulse 2 of sweep {rows[0] + 1}"):
        assert_found(amplitudes(T, scale * sweeps) / scale, expected)


@pytest.mark.parametrize("scale", [1, 0.001])
def test_a_cell_that_every_stimulus_fires_gives_no_amplitudes(scale):
    sweeps = potentials(n=2) + narrow_peak(0.047, 90) + narrow_peak(0.097, 90)
    with pytest.warns(UserWarning) as caught:
        assert np.isnan(amplitudes(T, scale * sweeps, PAIR)).all()
    assert "action potential" in str(caught[0].message)


def test_an_action_current_that_escapes_the_clamp_is_no_amplitude():
    sweeps = currents(decay=2)
    sweeps[1] += narrow_peak(0.044, -2000)
    with pytest.warns(UserWarning, match="action potential hides pulse 1 of sweep 2"):
        assert_found(amplitudes(T, sweeps, PAIR)[:2], [[-80, -120], [NAN, -120]])


def test_a_fast_current_is_no_action_potential_however_large_or_like_a_voltage():
    sizes = np.array([[15, 20], [20, 100], [15, 15], [20, 20]])
    assert_allclose(amplitudes(T, currents(sizes, shape="fast", level=-65, noise=1.5)), sizes, atol=2.5)


@pytest.mark.parametrize("stimuli", [PAIR, None])
@pytest.mark.parametrize("filler", [0, -41.5])
def test_a_stretch_that_was_filled_in_is_no_failure(filler, stimuli):
    sweeps = currents(n=3)
    sweeps[1, T > 0.07] = filler
    with pytest.warns(UserWarning, match="flat.* during pulse 2 of sweep 2[.]"):
        assert_found(amplitudes(T, sweeps, stimuli), [[-80, -120], [-80, NAN], [-80, -120]])


@pytest.mark.parametrize("stop, expected", [(0, [NAN, NAN]), (0.03, [NAN, NAN]), (0.0925, [-80, NAN])])
def test_a_sweep_that_stops_early_costs_only_its_own_responses(stop, expected):
    sweeps = currents(n=3)
    sweeps[0, T >= stop] = NAN
    assert_found(amplitudes(T, sweeps), [expected, [-80, -120], [-80, -120]])


def test_single_missing_samples_are_skipped_whether_they_are_nan_or_absent():
    sweeps = currents()
    kept = np.arange(len(T)) % 7 != 3
    assert_found(amplitudes(T[kept], sweeps[:, kept], PAIR), [-80, -120])
    sweeps[np.random.default_rng(0).random(sweeps.shape) < 0.05] = NAN
    assert_found(amplitudes(T, sweeps, PAIR), [-80, -120])


def test_a_sweep_that_was_not_stimulated_has_no_amplitudes():
    sweeps = currents()
    sweeps[3] = record(T, PAIR, [0, 0], n=1)
    with pytest.warns(UserWarning, match="No clear artefacts mark pulse 1 of sweep 4, pulse 2 of sweep 4"):
        assert_found(amplitudes(T, sweeps)[2:], [[-80, -120], [NAN, NAN]])


@pytest.mark.parametrize("start", [0.12, 0.009])
def test_a_test_pulse_is_left_out_by_the_window_that_the_messages_name(start):
    def edge(time):
        return (T >= time) * (50 + 400 * np.exp(-np.abs(T - time) / 0.0006))

    sweeps = currents() - edge(start) + edge(start + 0.022)
    with pytest.raises(ValueError, match="both signs.*window="):
        al.measure_amplitudes(T, sweeps)
    if start > PAIR[-1]:  # Once the stimuli are known, so is the place at which to stop.
        assert_found(amplitudes(T, sweeps, PAIR), [-80, -120])
    else:
        with pytest.warns(UserWarning) as caught:
            al.measure_amplitudes(T, sweeps, PAIR)
        assert "window=" in str(caught[0].message)
    assert_found(amplitudes(T, sweeps, window=(0.035, 0.118)), [-80, -120])


def test_the_plain_reading_notices_a_later_peak_that_the_curve_leaves_out():
    sweeps = currents([-50, -900]) - 90 * response(T - 0.055, "AMPA")
    with pytest.warns(UserWarning, match=r"disagrees with a plain reading.* pulse 1 \(-\d+.*plainly -9\d"):
        al.measure_amplitudes(T, sweeps)


@pytest.mark.parametrize("factor", [0.8, 1.3, -0.2])
def test_the_plain_reading_notices_any_fault_in_the_method(factor, monkeypatch):
    height_of_top = pulse._height_of_top
    monkeypatch.setattr(pulse, "_height_of_top", lambda *arguments: factor * height_of_top(*arguments))
    with pytest.warns(UserWarning, match="disagrees with a plain reading.* pulse 1 "):
        al.measure_amplitudes(T, currents([-100, -900]))


def long_artefacts():
    return currents(latency=0.004) + sum(60 * ((T > stimulus) & (T < stimulus + 0.0038)) for stimulus in PAIR)


def changing_and_overlapping():
    stimuli = 0.02 + np.arange(6) / 100
    sizes = [-400, -240, -160, -100, -80, -60]
    return record(T, stimuli, sizes, "lognormal", rise=np.linspace(1, 1.6, 6)), stimuli


@pytest.mark.parametrize(
    "sweeps, stimuli, blank, message",
    [
        (record(T, PAIR, [0, 0]), PAIR, 0.001, "No clear response"),
        (np.zeros((2, len(T))), PAIR, 0.001, "No clear response"),
        (record(T, PAIR, [-80, -120], "slow"), np.add(PAIR, 0.008), 0.001, "too late"),
        (record(T, PAIR, [-20, -30], tail=(900, 0.0001)), np.subtract(PAIR, 0.0012), 0.001, "as brief as an artefact"),
        (currents(), np.add(PAIR, 0.05), 0.001, r"artefacts are at \[0.04, 0.09\] s.*same clock"),
        (currents(), PAIR, 0.005, "blank hides its peak"),
        (np.vstack([currents(shape="fast"), currents([80, 120], shape="NMDA")]), PAIR, 0.001, "of one shape"),
        (long_artefacts(), PAIR, 0.001, "longer blank"),
        (currents(latency=0.003) + sum(narrow_peak(time + 0.0018, -50) for time in PAIR), PAIR, 0.001, "fibre volley"),
        (potentials() - 9 * np.exp(-T / 0.025), PAIR, 0.001, "still moving"),
        (
            currents(shape="fast", latency=[[0.002]] * 9 + [[0.005]] * 3, n=12),
            PAIR,
            0.001,
            "2.5 ms or more earlier or later",
        ),
        (*changing_and_overlapping(), 0.001, "steep tails"),
    ],
    ids=[
        "noise",
        "silence",
        "late times",
        "early times",
        "another clock",
        "long blank",
        "two shapes",
        "short blank",
        "volley",
        "slope",
        "latency",
        "changing tails",
    ],
)
def test_a_doubtful_measurement_is_announced_at_the_user_s_line(sweeps, stimuli, blank, message):
    with pytest.warns(UserWarning) as caught:
        al.measure_amplitudes(T, sweeps, stimuli, blank=blank)
    assert caught[0].filename == __file__
    assert re.search(message, str(caught[0].message))
