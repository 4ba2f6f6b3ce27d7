"""``fit_synapse`` on a synapse that changes during the recording, and on several measurements together."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from synthetic_experiments import CHANGES, SCHEDULES, Design, record_sweeps

import astrolib as al
from astrolib._recordings.amplitudes import Amplitudes
from astrolib._recordings.fitting.data import gather
from astrolib._recordings.fitting.fit import find_objections

pytestmark = pytest.mark.filterwarnings("error")

SYNAPSE = al.Synapse(0.37, 1.8, 5.5)


def objections_to(sweeps, synapse=SYNAPSE):
    """What the residuals of the synapse as it began would say. This spares the search, which takes most of the time."""
    data = gather(sweeps)
    RR = data.released(synapse)
    return " ".join(find_objections(data, data.amplitudes - RR * np.nanmean(data.amplitudes) / RR.mean()))


@pytest.mark.parametrize(
    "schedule, change, words",
    [
        ("30 trains, interleaved", "step in U0", "differ from the others"),
        ("30 trains, in blocks", "passing fall in U0", "differ from the others"),
        ("90 pairs", "passing fall in U0", "from 'train 24' to 'train 54'"),
        ("30 trains, interleaved", "rundown to half", "drift from the first sweep"),
        ("30 trains, in blocks", "rundown to half", "drift from the first sweep"),
    ],
)
def test_a_change_is_noticed_and_placed(schedule, change, words):
    sweeps = record_sweeps(SCHEDULES[schedule], SYNAPSE, 300, np.random.default_rng(0), CHANGES[change])
    found = objections_to(sweeps)
    assert "The synapse changed" in found and words in found


def test_a_fit_to_a_synapse_that_changed_is_not_adequate():
    schedule = SCHEDULES["12 trains, interleaved"]
    fit = al.fit_synapse(record_sweeps(schedule, SYNAPSE, 3000, np.random.default_rng(0), CHANGES["step in U0"]))
    assert not fit.adequate and "The synapse changed" in fit.notes[0]


def test_the_astrocytes_experiment_is_not_one_synapse_as_sweeps_or_as_one_train():
    design = Design()
    t = design.stimuli
    (vesicles,) = al.release_vesicles(design.synapse, t, 30, 1, 0, design.astrocyte, design.releases)
    sweeps = [(design.pulses, pair) for pair in vesicles.reshape(-1, 2)]
    assert "use fit_astrocyte" in objections_to(sweeps, design.synapse)
    assert "from 300 s to" in objections_to((t, vesicles), design.synapse)


@pytest.mark.parametrize("in_nA", [slice(6, None), slice(0, 10), slice(1, None, 3)], ids=str)
def test_a_change_of_unit_is_called_one(in_nA):
    sweeps = record_sweeps(SCHEDULES["12 trains, interleaved"], SYNAPSE, 8, np.random.default_rng(0))
    sweeps[in_nA] = [(t, amplitudes / 1000) for t, amplitudes in sweeps[in_nA]]
    assert "The scale changed" in objections_to(sweeps)


def test_a_steady_synapse_is_seldom_accused_even_with_few_vesicles():
    rng = np.random.default_rng(0)
    runs = [record_sweeps(schedule, SYNAPSE, 3, rng) for schedule in SCHEDULES.values() for _ in range(15)]
    assert sum(bool(objections_to(sweeps)) for sweeps in runs) <= stats.binom.ppf(0.999, len(runs), 0.01)


def test_failures_are_not_another_unit_and_missing_values_are_not_a_change():
    rng = np.random.default_rng(0)
    pair = np.array([0, 0.04])
    counts = al.release_vesicles(SYNAPSE, pair, 1, 60, rng)
    assert "changed" not in objections_to([(pair, row + rng.normal(0, 1e-4, 2)) for row in counts])

    sweeps = record_sweeps(SCHEDULES["90 pairs"], SYNAPSE, 300, rng)
    for _, amplitudes in sweeps[:40]:
        amplitudes[0] = np.nan
    assert "changed" not in objections_to(sweeps, al.FACILITATING)


def measurement(rate, scale, unit):
    t = np.append(np.arange(6) / rate, 1.7)
    return Amplitudes({f"sweep {k}": (t, scale * al.simulate(SYNAPSE, t).RR) for k in (1, 2)}, unit)


def test_two_measurements_are_fitted_together_in_the_unit_of_the_first():
    fit = al.fit_synapse([measurement(10, -200, "pA"), measurement(40, -0.2, "nA")])
    assert list(fit.residuals) == [f"recording {k}, sweep {sweep}" for k in (1, 2) for sweep in (1, 2)]
    assert_allclose([*vars(fit.synapse).values(), fit.scale], [0.37, 1.8, 5.5, -200], rtol=1e-3)


def test_plain_dicts_and_pairs_may_be_mixed_and_unlike_units_may_not():
    one = measurement(10, -200, "pA")
    data = gather({"slow": dict(one), "extra": one["sweep 1"]})
    assert data.names == ["slow, sweep 1", "slow, sweep 2", "extra"]
    with pytest.raises(ValueError, match=r"\['sweep 1'\] must have amplitudes that can be converted to pA.*got mV"):
        al.fit_synapse([one, measurement(40, 2, "mV")])
