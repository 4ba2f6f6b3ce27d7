"""Classifying and counting pairs, against equation S22 written plainly."""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import astrolib as al

ODD = al.Synapse(U0=0.23, Omega_d=1.4, Omega_f=6.1)
KINDS = ("facilitation", "depression", "recovery")


def by_hand(response):
    rose, u_rose = np.diff(response.RR) > 1e-12, np.diff(response.u) > 1e-12
    return rose & u_rose, np.diff(response.RR) < -1e-12, rose & ~u_rose


@pytest.mark.parametrize("rate, duration", [(6, 70), (0.05, 1e4), (0.4, 3)])
def test_all_trials_at_once_are_each_trial_by_hand(rate, duration):
    trials = al.simulate(ODD, al.poisson_trains(rate, duration, 300, rng=3), al.Astrocyte(0.6), [1, 40])
    pairs, expected = al.classify_pairs(trials), [by_hand(response) for response in trials]
    assert_array_equal(pairs.t, np.concatenate([response.t[1:] for response in trials]))
    assert_array_equal(pairs.trial, [k for k, response in enumerate(trials) for _ in response.t[1:]])
    for k, kind in enumerate(KINDS):
        assert_array_equal(getattr(pairs, kind), np.concatenate([each[k] for each in expected]))
        for counts in (al.count_pairs(trials), al.count_pairs(iter(trials))):
            assert_array_equal(getattr(counts, kind), [each[k].sum() for each in expected])


def test_the_pooled_ratio_survives_a_trial_in_which_nothing_fell():
    counts = al.count_pairs(al.simulate(al.FACILITATING, [[0, 0.1], [0, 0.1, 5], [0, 0.1, 5], []]))
    assert counts.ratio[0] == math.inf and counts.pooled_ratio == 3 / 2
    assert math.isnan(al.count_pairs([]).pooled_ratio)


@pytest.mark.parametrize("start", [-1e6, 1e3, 1e4, 86_400, 1.7e9])
@pytest.mark.parametrize("rate", [0.7, 30, 900])
@pytest.mark.parametrize("synapse", [al.DEPRESSING, al.Synapse(0.6, 900, 700), al.Synapse(0.02, 40, 3)])
def test_a_late_start_adds_no_pair_to_a_regular_train(synapse, rate, start):
    early, late = (al.classify_pairs(al.simulate(synapse, al.regular_train(rate, 20, t))) for t in (0, start))
    for kind in KINDS[:2]:
        assert not (getattr(late, kind) & ~getattr(early, kind)).any()
    assert not (late.recovery & ~(early.recovery | early.facilitation)).any()
    assert [getattr(late, kind)[0] for kind in KINDS] == [getattr(early, kind)[0] for kind in KINDS]


def test_a_late_start_keeps_the_real_changes():
    counts = al.count_pairs(al.simulate(al.DEPRESSING, al.regular_train(30, 10, start=1e4)))
    assert counts.pooled_ratio == 0 and counts.depression[0] > 20
    assert al.count_pairs(al.simulate(al.DEPRESSING, [1e9] * 4)).depression[0] == 3


def test_a_spike_inside_each_pulse_does_not_flicker():
    releases = al.regular_train(0.3, 1000, start=1e5)
    pairs = al.classify_pairs(al.simulate(ODD, releases + 0.01, al.Astrocyte(0.9, Omega_G=1), releases))
    assert not any(getattr(pairs, kind)[50:].any() for kind in KINDS)


def test_a_response_made_by_hand_is_checked():
    assert al.count_pairs(al.Response([0, 1, 3], [1, 2, 1], None, None, [5, 6, 7])).recovery[0] == 1
    with pytest.raises(ValueError, match="a t, a u and an RR for each spike; got 3, 3 and 2"):
        al.classify_pairs(al.Response([0, 1, 3], [1, 2, 1], None, None, [5, 6]))


@pytest.mark.parametrize("use", [al.classify_pairs, al.count_pairs, al.paired_pulse_ratio])
@pytest.mark.parametrize("array", [np.ones((3, 3)), np.ones((2, 2, 2)), 1.0], ids=["table", "cube", "number"])
def test_a_response_that_is_not_flat_is_refused(use, array):
    with pytest.raises(ValueError, match="response must have a flat t, u and RR; got the shapes"):
        use(al.Response(array, array, array, array, array))


@pytest.fixture
def trials():
    """Enough spikes to be shared among threads."""
    return al.simulate(ODD, al.poisson_trains(6, 70, 300, rng=3))


MISFITS = {
    "masked": lambda values: values[values > np.median(values)],
    "one short": lambda values: values[1:],
    "one long": lambda values: np.append(values, 0),
    "empty": lambda values: values[:0],
    "two columns": lambda values: np.column_stack([values, values]),
    "a number": lambda values: values.mean(),
    "nothing": lambda values: None,
}


@pytest.mark.parametrize("use", [al.classify_pairs, al.count_pairs])
@pytest.mark.parametrize("name", ["t", "u", "RR"])
@pytest.mark.parametrize("misfit", MISFITS.values(), ids=MISFITS)
def test_an_array_of_trials_that_no_longer_fits_the_spikes_is_refused(trials, use, name, misfit):
    n_spikes = len(trials.t)
    setattr(trials, name, misfit(getattr(trials, name)))
    with pytest.raises(ValueError, match=f"trials.{name} must have one value for each of the {n_spikes} spikes; got"):
        use(trials)


@pytest.mark.parametrize("use", [al.classify_pairs, al.count_pairs, lambda trials: trials[0], list])
def test_arrays_that_agree_with_each_other_but_not_with_the_trials_are_refused(trials, use):
    late = trials.t > 10
    for name in ("trial", "t", "u", "x", "U0", "RR"):
        setattr(trials, name, getattr(trials, name)[late])
    with pytest.raises(ValueError, match="must have one value for each"):
        use(trials)


@pytest.mark.parametrize("hold", [np.array, list, np.float32, np.ma.masked_array, lambda RR: RR.astype(">f8")])
def test_a_replacement_with_a_value_for_every_spike_is_counted(trials, hold):
    noise = np.random.default_rng(0).normal(0, 0.05, len(trials.RR))
    trials.RR = hold(trials.RR + noise)
    same_trial = np.diff(trials.trial) == 0
    fell = np.diff(trials.RR) < 0
    assert al.count_pairs(trials).depression.sum() == np.count_nonzero(fell & same_trial)


def test_a_masked_response_belongs_to_no_pair():
    trials = al.simulate(al.DEPRESSING, [[0, 0.1, 0.2, 0.3]] * 2)
    trials.RR = np.ma.masked_array(trials.RR, mask=[0, 1, 0, 0, 0, 0, 0, 0])
    assert al.count_pairs(trials).depression.tolist() == [1, 3]
