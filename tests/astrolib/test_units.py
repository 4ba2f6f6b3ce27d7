"""Whatever carries a unit or a mask is converted or refused. tests/peers does the same for Brian2."""

import datetime
import inspect
from collections import deque

import astropy.table
import astropy.units
import astropy.utils.masked
import neo
import numpy as np
import pandas as pd
import pint
import pynapple as nap
import pytest
import quantities as pq
import unyt
import xarray as xr
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from unit_cases import (
    AMPLITUDES,
    CALCIUM,
    CALLS,
    GLIA,
    GRID,
    SPIKES,
    SYNAPSE,
    assert_units_are_converted,
    in_other_units,
)

import astrolib as al
from astrolib import exact, meanfield, plot

PINT = pint.UnitRegistry()
PACKAGES = {
    "quantities": (pq.ms, pq.UnitQuantity("nanomolar", pq.uM / 1000, symbol="nM")),
    "pint": (1 * PINT.ms, 1 * PINT.nmol / PINT.L),
    "astropy": (1 * astropy.units.ms, 1 * astropy.units.nmol / astropy.units.L),
    "unyt": (unyt.unyt_quantity(1, "ms"), unyt.unyt_quantity(1, "nmol/L")),
}
MS = np.array([0, 20, 50, 110, 300, 700, 1900])
RR = al.simulate(SYNAPSE, SPIKES).RR
HOLED = np.ma.masked_array(SPIKES, SPIKES == 0.05)


@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize("call", CALLS)
def test_units_are_converted(call, package):
    assert_units_are_converted(call, in_other_units(*PACKAGES[package]))


def test_every_public_function_is_tried():
    functions = {name for name in al.__all__ if inspect.isfunction(getattr(al, name))}
    functions |= {f"{m.__name__.split('.')[1]}.{name}" for m in (exact, meanfield) for name in m.__all__}
    tried_below = {"basal_release", "sweep", "paired_pulse_ratio", "count_pairs"}
    tried_below |= {"read_spike_times", "read_amplitudes", "read_calcium"}
    tried_below |= {"read_sweeps", "measure_amplitudes"}  # in the tests of recordings
    tried_below |= {"fit_astrocyte"}  # in its own tests
    take_no_number = {"exact.f_thr", *(f"meanfield.{name}" for name in ("f_thr", "f_lim", "f_cutoff", "RR_lim"))}
    assert functions - set(CALLS) == tried_below | take_no_number


ONE_TRAIN = {
    "neo": neo.SpikeTrain(MS, units="ms", t_stop=2000),
    "neo event": neo.Event(MS / 60_000 * pq.min),
    "neo, item by item": list(neo.SpikeTrain(MS, units="ms", t_stop=2000)),
    "mixed units": (0, 20 * pq.ms, 0.05 * pq.s, 110 * PINT.ms, 0.3, np.timedelta64(700, "ms"), 1.9),
    "deque": deque(t * pq.ms for t in MS),
    "object array": np.fromiter((t * pq.ms for t in MS), object),
    "object series": pd.Series(np.fromiter((t * PINT.ms for t in MS), object)),
    "Ts": nap.Ts(MS, time_units="ms"),
    "Tsd": nap.Tsd(SPIKES, np.arange(7.0)),
    "TsdFrame": nap.TsdFrame(SPIKES, np.ones((7, 2))),
    "its index": nap.Ts(SPIKES).index,
    "timedelta64": MS.astype("timedelta64[ms]"),
    "timedeltas": [datetime.timedelta(milliseconds=int(t)) for t in MS],
    "pandas timedeltas": pd.Series(pd.to_timedelta(MS, unit="ms")),
    "pandas timedelta index": pd.to_timedelta(MS, unit="ms"),
    "astropy column": astropy.table.Column(MS, unit="ms"),
    "astropy column with no unit": astropy.table.Column(SPIKES),
    "xarray in seconds": xr.DataArray(SPIKES, attrs={"units": "seconds"}),
    "xarray of one neuron": xr.DataArray(SPIKES, {"unit": 3}, dims="spike"),
    "numbers kept as text": pd.Series(SPIKES.astype(str), dtype=object),
    "xarray of pint": xr.DataArray(MS * PINT.ms),
    "nothing masked": np.ma.masked_less(SPIKES, 0),
    "a series with an entry called unit": pd.Series(SPIKES, index=["unit", "units", *"abcde"]),
    "column": SPIKES[:, None],
    "column with a unit": MS[:, None] * pq.ms,
    "table of one column": pd.DataFrame({"unit": SPIKES}),
    "object column": SPIKES[:, None].astype(object),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ONE_TRAIN)
def test_any_holder_of_times_gives_the_same_response(kind):
    response = al.simulate(SYNAPSE, ONE_TRAIN[kind])
    assert type(response) is al.Response and type(response.t) is np.ndarray
    assert_allclose([response.t, response.RR], [SPIKES, RR], atol=1e-12)
    assert_allclose(al.simulate(SYNAPSE, {"a": ONE_TRAIN[kind], "b": []}).RR, RR, atol=1e-12)
    assert_allclose(al.astrocyte_trace(GLIA, [], ONE_TRAIN[kind]).t, SPIKES, atol=1e-12)


def segment():
    made = neo.Segment()
    made.spiketrains.extend([neo.SpikeTrain(MS, 3000, "ms"), neo.SpikeTrain(SPIKES + 1, 3, "s")])
    return made


@pytest.mark.parametrize(
    "trains",
    [
        segment(),
        segment().spiketrains,
        np.array([MS, MS + 1000]) * pq.ms,
        nap.TsGroup({4: nap.Ts(SPIKES), 9: nap.Ts(SPIKES + 1)}, time_support=nap.IntervalSet(0, 3)),
        [nap.Ts(SPIKES), nap.Tsd(SPIKES + 1, SPIKES)],
    ],
    ids=["Segment", "its trains", "rows", "TsGroup", "list of Ts"],
)
def test_any_holder_of_trains_gives_a_trial_for_each(trains):
    trials = al.simulate(SYNAPSE, trains)
    assert len(trials) == 2
    assert_allclose([trials.t, trials.RR], [[*SPIKES, *SPIKES + 1], [*RR, *RR]], atol=1e-9)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: al.simulate(SYNAPSE, MS * pq.mV), "spikes must be in s, .* got a quantity in mV"),
        (lambda: al.simulate(SYNAPSE, [SPIKES, MS * PINT.Hz]), r"spikes\[1\] must be in s, .* hertz"),
        (lambda: al.Synapse(0.5, 500 * pq.ms, 3), "Omega_d must be in 1/s, .* got a quantity in ms"),
        (lambda: al.Synapse(0.5, np.timedelta64(500, "ns"), 3), "Omega_d must be a number"),
        (lambda: al.Synapse(0.5 * pq.s, 2, 3), "U0 must be a pure number"),
        (lambda: al.Synapse(np.ma.masked, 2, 3), "U0 must have no masked entry"),
        (lambda: al.poisson_trains(1, 1, 3 * pq.s), "n must be a pure number"),
        (lambda: al.basal_release(SYNAPSE, GLIA, [0.5] * pq.mV), "Gamma must be a pure number"),
        (lambda: al.simulate(SYNAPSE, xr.DataArray(MS, attrs={"units": "ms"})), "labelled 'ms'"),
        (lambda: al.simulate(SYNAPSE, MS.astype("datetime64[ms]")), "spikes must hold numbers"),
        (lambda: al.simulate(SYNAPSE, nap.IntervalSet([0, 2], [1, 3])), "got a pynapple IntervalSet"),
        (lambda: al.synapse_trace(SYNAPSE, nap.TsGroup({4: nap.Ts(SPIKES)}), [0]), "got a pynapple TsGroup"),
        (lambda: meanfield.RR_inf(SYNAPSE, nap.Ts(SPIKES)), "f_in must be .* got a pynapple Ts"),
        (lambda: al.simulate(SYNAPSE, HOLED), r"spikes must have no masked entry; got 1\..*compressed"),
        (lambda: al.simulate(SYNAPSE, list(HOLED)), "no masked entry"),
        (lambda: al.simulate(SYNAPSE, np.ma.vstack([SPIKES, HOLED])), r"spikes\[1\] must have no masked"),
        (lambda: al.simulate(SYNAPSE, PINT.Quantity(HOLED, "s")), "no masked entry"),
        (lambda: al.simulate(SYNAPSE, astropy.utils.masked.Masked(SPIKES, HOLED.mask)), "no masked entry"),
        (lambda: al.simulate(SYNAPSE, astropy.table.MaskedColumn(HOLED, unit="s")), "no masked entry"),
        (lambda: al.release_times(SPIKES, HOLED), "calcium must have no masked entry"),
        (lambda: exact.RR_inf(SYNAPSE, HOLED), "f_in must have no masked entry"),
        (lambda: al.release_times(GRID, CALCIUM * pq.mM), "C_thr must carry a unit, .* µM or in the trace's mM"),
        (lambda: al.release_times(GRID, xr.DataArray(CALCIUM, attrs={"units": "nM"})), "C_thr must carry a unit"),
        (lambda: al.threshold_crossings(GRID, CALCIUM * pq.mV, 0.4 * pq.uM), "C_thr must be in mV"),
        (lambda: al.fit_synapse([(SPIKES, RR * pq.pA), (SPIKES, RR * pq.mV)]), "amplitudes must be in pA"),
    ],
)
def test_what_cannot_be_converted_is_refused(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_pure_number_is_simplified_first():
    assert al.Synapse(30 * pq.percent, 2, 3).U0 == pytest.approx(0.3)
    assert len(al.poisson_trains(1, 1, n=(10 * pq.Hz) * (500 * pq.ms))) == 5
    assert al.basal_release(SYNAPSE, GLIA, 1 * pq.percent) == pytest.approx(0.31 + 0.01 * 0.52)


@pytest.mark.parametrize(
    "calcium, C_thr",
    [
        (CALCIUM * pq.uM, 0.3),
        (CALCIUM * pq.mV, 0.3),
        (CALCIUM * pq.mV, 0.0003 * pq.V),
        (neo.AnalogSignal(CALCIUM, "dimensionless", sampling_rate=4 * pq.Hz), 0.3),
        (nap.Tsd(GRID, CALCIUM), 0.3),
    ],
)
def test_a_threshold_is_on_the_scale_of_its_trace(calcium, C_thr):
    crossings = al.threshold_crossings(GRID, calcium, C_thr)
    assert_allclose(crossings, np.arcsin((1 / 3) ** (1 / 8)) * 10 / np.pi + np.array([0, 10]), atol=0.01)


@pytest.mark.parametrize(
    "recordings",
    [
        (SPIKES, np.ma.masked_equal(np.where(HOLED.mask, 0, AMPLITUDES), 0)),
        (SPIKES, [np.ma.masked if gone else a for a, gone in zip(AMPLITUDES, HOLED.mask, strict=True)]),
        (SPIKES, pd.Series(AMPLITUDES, dtype="Float64").mask(HOLED.mask)),
        [(SPIKES, AMPLITUDES * pq.pA), (MS * pq.ms, AMPLITUDES / 1000 * pq.nA)],
        (nap.Ts(SPIKES), nap.Tsd(SPIKES, AMPLITUDES)),
        (SPIKES[:, None], AMPLITUDES[:, None]),
        (SPIKES, list(map(str, AMPLITUDES))),
    ],
    ids=["masked", "masked item", "pandas NA", "pA and nA", "pynapple", "columns", "text"],
)
def test_a_fit_skips_what_is_masked_and_has_one_unit(recordings):
    fit = al.fit_synapse(recordings)
    assert (*vars(fit.synapse).values(), fit.scale) == pytest.approx((0.31, 1.7, 4.9, -80), rel=1e-3)


def test_a_masked_response_makes_no_pair():
    response = al.simulate(SYNAPSE, SPIKES)
    holed = al.Response(**vars(response) | {"RR": np.ma.masked_array(RR, HOLED.mask)})
    assert np.isnan(al.paired_pulse_ratio(holed)).tolist() == [False, True, True, False, False, False]
    assert sum(vars(al.count_pairs(holed)).values()) == 4


def test_a_sweep_gives_its_results_in_one_unit():
    results = [5 * pq.ms, 2 * pq.s, np.ma.masked]
    assert_allclose(al.sweep(lambda k: results[k], {"k": range(3)}, progress=False), [5, 2000, np.nan])
    assert al.sweep(lambda f: len(al.regular_train(f, 1)), {"f": [2, 3] * pq.kHz}, progress=False)[1] == 3000


def test_a_readers_unit_may_be_a_quantity(tmp_path):
    (path := tmp_path / "frames.csv").write_text("time,value\n0,5\n10,6\n30,7\n")
    assert_allclose(al.read_spike_times(path, 2 * pq.ms, time="time"), [0, 0.02, 0.06])
    assert_allclose(al.read_calcium(path, 2 * pq.ms)[0], [0, 0.02, 0.06])
    assert_allclose(al.read_amplitudes(path, 2 * pq.ms).popitem()[1][0], [0, 0.02, 0.06])


def test_plots_are_in_seconds():
    ax, train = Figure().subplots(), ONE_TRAIN["neo"]
    plot.spikes(ax, train), plot.stems(ax, train, RR), plot.mark_releases(ax, train)
    drawn = [line.get_xdata() for line in ax.lines] + [np.array(c.get_segments())[:, 0, 0] for c in ax.collections]
    assert_allclose(drawn, [SPIKES] * 4)


def test_an_argument_is_left_as_it_was():
    al.simulate(SYNAPSE, train := MS * pq.ms)
    assert_array_equal(train.magnitude, MS)
    assert train.dimensionality.string == "ms"
