"""The fit of the astrocyte, on synthetic cells. ``benchmarks/fit_coverage.py`` has the full study of its intervals."""

import math
from dataclasses import replace

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose
from scipy import stats
from synthetic_experiments import Design, postsynaptic, run_down

import astrolib as al
from astrolib._recordings.amplitudes import Amplitudes
from astrolib._recordings.astrocyte_fitting import intervals
from astrolib._recordings.astrocyte_fitting.cells import gather
from astrolib._recordings.astrocyte_fitting.notes import write_notes
from astrolib._recordings.astrocyte_fitting.scatter import scatter_along
from astrolib._recordings.astrocyte_fitting.search import Search

pytestmark = pytest.mark.filterwarnings("error")

FALL = Design(spread=0.2, releases=(195.0,), length=600.0)
T, RR = FALL.exact()


def best_values(fit):
    return [fit.synapse.U0, fit.astrocyte.alpha, fit.astrocyte.Omega_G]


def quiet_cells(design, n, seed=0):
    """Cells that are alike, with little noise."""
    rng = np.random.default_rng(seed)
    t, RR = design.exact()
    return [(t, RR + rng.normal(0, 0.02, len(t))) for _ in range(n)]


def search_of(cells):
    """The best fit alone. This spares the intervals, which take most of the time."""
    return Search(gather(cells, FALL.releases), FALL.synapse, FALL.astrocyte)


@pytest.fixture(scope="module")
def cells():
    return FALL.record(6, np.random.default_rng(0))


@pytest.fixture(scope="module")
def fit(cells):
    return FALL.fit(cells)


def test_perfect_cells_that_have_nothing_else_in_common_give_back_the_parameters():
    synapse = al.Synapse(0.23, 3.1, 7.0)
    astrocyte = al.Astrocyte(0.71, O_G=0.6, U_A=0.4, Omega_G=1 / 47)
    stimuli = {
        "pairs": al.paired_train(0.03, 0.1, 400.0),
        "trains": np.add.outer(np.arange(1000, 1500, 15.0), np.arange(4) / 20).ravel(),
        7: np.arange(0, 200, 2.0),
    }
    releases = {7: [61.0], "trains": [1100.0, 1130.0], "pairs": [95.0]}
    scales = {"pairs": -210.0, "trains": 3e-9, 7: 5.0}
    cells = {k: (t, scales[k] * al.simulate(synapse, t, astrocyte, releases[k]).RR) for k, t in stimuli.items()}
    cells["trains"][1][::5] = np.nan

    assumed = replace(astrocyte, alpha=0, Omega_G=1)
    fit = al.fit_astrocyte(cells, releases, replace(synapse, U0=0.9), astrocyte=assumed)
    assert_allclose(best_values(fit), [0.23, 0.71, 1 / 47], rtol=1e-4)
    assert fit.scales == pytest.approx(scales, rel=1e-4, abs=0)
    assert fit.detected and fit.unidentified == () and fit.duration == pytest.approx(47, rel=1e-3)
    activated = 1 - math.exp(-0.6 * 0.4 * 130 / 60)
    assert len(fit.notes) == 1 and f"activates {activated:.0%}" in fit.notes[0] and "Omega_d = 3.1" in fit.notes[0]


def test_neither_a_cells_unit_nor_the_given_u0_matters(cells, fit):
    rescaled = [(t, factor * a) for (t, a), factor in zip(cells, [1e6, -1, 1e-9, 1, 1, 3], strict=True)]
    rescaled[3] = (1000 * T * pq.ms, cells[3][1] * pq.pA)
    again = al.fit_astrocyte(rescaled, [3.25] * pq.min, replace(FALL.synapse, U0=0.02))
    assert_allclose(best_values(again), best_values(fit), rtol=1e-4)
    assert_allclose(list(again.intervals.values()), list(fit.intervals.values()), rtol=1e-3, atol=1e-4)
    assert again.scales["cell 1"] == pytest.approx(1e6 * fit.scales["cell 1"], rel=1e-4)


def test_for_equal_units_the_margin_is_that_of_students_t_test():
    values = np.random.default_rng(0).normal(size=(5, 4))
    scatter = scatter_along(np.ones(20), values.ravel(), np.repeat(np.arange(5), 4))
    low, high = stats.ttest_1samp(values.mean(axis=1), 0).confidence_interval()
    assert scatter.margin(0.05) / math.sqrt(20) == pytest.approx((high - low) / 2)


def test_the_interval_is_the_t_interval_of_the_cells_own_values():
    alphas = [0.16, 0.19, 0.2, 0.21, 0.24]
    fit = FALL.fit([replace(FALL, alpha=alpha).exact() for alpha in alphas])
    assert_allclose(fit.intervals["alpha"], stats.ttest_1samp(alphas, 0).confidence_interval(), atol=0.003)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    rng = np.random.default_rng(0)
    covered = []
    for design in 3 * [FALL, replace(FALL, U0=0.17, alpha=0.6)]:
        fit = design.fit(design.record(5, rng))
        covered += [fit.intervals[name][0] <= value <= fit.intervals[name][1] for name, value in design.truth().items()]
    assert sum(covered) >= stats.binom.ppf(0.001, len(covered), 0.95)


def test_an_astrocyte_that_does_nothing_has_no_detectable_effect():
    inert = replace(FALL, alpha=None)
    fit = inert.fit(inert.record(6, np.random.default_rng(0)))
    assert not fit.detected and "no detectable effect" in str(fit).splitlines()[0]
    assert fit.intervals["Omega_G"] == fit.intervals["duration"] == (0, math.inf)
    assert fit.unidentified == ("duration", "alpha", "Omega_G")
    assert fit.intervals["change"][0] <= 0 <= fit.intervals["change"][1]


def test_three_cells_that_disagree_show_no_effect_on_the_typical_cell():
    search = search_of([replace(FALL, alpha=alpha).exact() for alpha in (0.05, 0.2, 0.35)])
    assert not intervals.rules_out_no_effect(search, search.experiment.units)
    assert "Record more cells" in write_notes(search, False, {})[0]


def test_single_pulses_fix_only_the_change_and_its_duration():
    design = replace(FALL, pulses=(0.0,))
    fit = design.fit(quiet_cells(design, 4))
    assert fit.unidentified == ("U0", "alpha") and fit.intervals["U0"] == (0, 1)
    assert_allclose(fit.intervals["change"], design.truth()["change"], atol=0.08)
    assert "Single pulses" in fit.notes[0] and fit.to_frame()["PPR"].isna().all()


def test_an_effect_that_never_fades_has_an_open_duration_and_may_be_at_the_limit():
    design = replace(FALL, alpha=0.0, duration=1e7)
    cells = quiet_cells(design, 4)
    fit = al.fit_astrocyte(cells, design.releases, design.synapse, astrocyte=al.Astrocyte(0, O_G=1.4))
    assert fit.intervals["duration"][1] == math.inf and fit.intervals["Omega_G"][0] == 0
    assert "outlast the recording" in " ".join(fit.notes) and "at its limit, 0" in " ".join(fit.notes)


@pytest.mark.parametrize(
    "distort, words",
    [
        (lambda cells: run_down(cells, loss=0.3), "already drifting"),
        (lambda cells: postsynaptic(FALL, cells), "may be postsynaptic"),
        (lambda cells: [(t, a * np.resize([1, 4], len(t))) for t, a in cells], "Omega_f are wrong"),
    ],
    ids=["rundown", "a postsynaptic change", "an impossible ratio"],
)
def test_what_imitates_an_astrocyte_is_pointed_out(distort, words):
    search = search_of(distort(quiet_cells(replace(FALL, alpha=None), 5)))
    assert words in " ".join(write_notes(search, True, {"duration": (1, 2)}))


def test_measured_sweeps_are_put_on_one_clock_and_one_cell_speaks_only_for_itself():
    ((_, amplitudes),) = quiet_cells(FALL, 1)
    sweeps = {f"sweep {k}": (np.array([0.1, 0.14]), pair) for k, pair in enumerate(amplitudes.reshape(-1, 2))}
    measured = Amplitudes(sweeps, "pA", starts=dict(zip(sweeps, T[::2] - 0.1, strict=True)))
    fit = FALL.fit(measured)
    assert fit.detected and "only this one cell" in " ".join(fit.notes)
    assert_allclose(best_values(fit), [0.42, 0.12, 1 / 90], rtol=0.15)
    assert gather([measured, measured], FALL.releases).names == ["cell 1", "cell 2"]


def test_the_table_is_a_ratio_of_means_with_errors_over_the_cells(cells, fit):
    table = fit.to_frame(bin_width=50)
    sweeps = np.array([amplitudes.reshape(-1, 2) for _, amplitudes in cells])
    relative = sweeps / sweeps[:, :20, :1].mean(axis=1, keepdims=True)
    first, second = relative[:, 20:25].mean(axis=1).T
    ratio = second.mean() / first.mean()
    fitted = al.simulate(fit.synapse, T, fit.astrocyte, FALL.releases).RR.reshape(-1, 2)
    expected = {
        "time (s)": 25,
        "cells": 6,
        "amplitude": first.mean(),
        "amplitude SEM": stats.sem(first),
        "amplitude fit": fitted[20:25, 0].mean() / fit.synapse.U0,
        "PPR": ratio,
        "PPR SEM": stats.sem(second - ratio * first) / first.mean(),
        "PPR fit": fitted[20:25, 1].mean() / fitted[20:25, 0].mean(),
    }
    assert len(table) == 12 and table.iloc[4].to_dict() == pytest.approx(expected)
    assert fit.change == pytest.approx(fitted[20, 0] / fit.synapse.U0 - 1)
    assert fit.to_frame(1e12)["time (s)"].tolist() == [-100, 200]
    with pytest.raises(ValueError, match="bin_width must be positive"):
        fit.to_frame(0)


def test_the_report_fits_a_page_and_the_plot_shows_the_table(fit):
    lines = str(fit).splitlines()
    assert max(map(len, lines)) <= 72 and "release-decreasing" in lines[0]
    assert [line.split()[0] for line in lines[2:7]] == list(fit.intervals)

    plt = pytest.importorskip("matplotlib.pyplot")
    figure = fit.plot()
    plt.close(figure)
    table = fit.to_frame()
    for ax, name in zip(figure.axes, ["amplitude", "PPR"], strict=True):
        _, dots, curve, releases = ax.lines
        assert_allclose(dots.get_ydata().astype(float), table[name])
        assert_allclose(curve.get_ydata()[~np.isnan(curve.get_xdata())], table[f"{name} fit"])
        assert list(releases.get_xdata()) == [0]


def test_only_a_long_fit_shows_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(intervals, "_end", lambda search, quantity, limit: limit)
    for delay, is_shown in [(1e6, False), (0, True)]:
        monkeypatch.setattr(intervals, "PROGRESS_DELAY", delay)
        FALL.fit((T, RR))
        assert ("Finding the intervals" in capsys.readouterr().err) == is_shown


RESTARTING = {f"sweep {k}": (np.array([0.1, 0.14]), np.array([1.0, 0.8])) for k in range(60)}


@pytest.mark.parametrize(
    "cells, releases, error, message",
    [
        ("cell.csv", [195], TypeError, "cells must be a list or a dict"),
        ([], [195], ValueError, "at least one cell"),
        ([(T, RR), 3, 4], [195], TypeError, r"cells\[1\] must be a pair"),
        (RESTARTING, [195], ValueError, "got 1. .* the experiment's clock"),
        ([RESTARTING, RESTARTING], [195], TypeError, "a plain dict of 60 sweeps"),
        (Amplitudes(RESTARTING), [195], ValueError, "when each of its sweeps started"),
        ((T % 10, RR), [195], ValueError, "times that keep rising"),
        ((T, RR[1:]), [195], ValueError, "for each of its 120 times"),
        ((T, RR), [], ValueError, "at least one time"),
        ((T, RR), [0], ValueError, "before the first release; got 1"),
        ((T, RR), [195_000], ValueError, "after the first release; got 0"),
        ((T, np.where(T < 195, np.nan, RR)), [195], ValueError, "before the first release; got 0"),
        ((1000 * T, RR), [195_000], ValueError, "If those are in ms"),
        ([(T, RR)] * 3, [[195], [195]], ValueError, "each of the 3 cells; got 2"),
        ({"a": (T, RR)}, {"b": [195]}, ValueError, "must have the keys"),
        ((T, np.resize([1, -1.01], len(T))), [195], ValueError, "clearly not zero"),
        ((T, RR * (T > 195)), [195], ValueError, "must respond before"),
        ([(T, RR)] * 834, [195], ValueError, "at most 100,000"),
        ((T, RR), np.linspace(195, 500, 10_001), ValueError, "at most 10,000"),
    ],
    ids=lambda _: "",
)
def test_bad_input_is_named(cells, releases, error, message):
    with pytest.raises(error, match=message):
        al.fit_astrocyte(cells, releases)


def test_the_assumed_model_is_checked():
    with pytest.raises(TypeError, match="synapse must be an astrolib Synapse"):
        al.fit_astrocyte((T, RR), [195], al.Astrocyte(0))
    with pytest.raises(ValueError, match="O_G above 0"):
        al.fit_astrocyte((T, RR), [195], astrocyte=al.Astrocyte(0, O_G=0))
