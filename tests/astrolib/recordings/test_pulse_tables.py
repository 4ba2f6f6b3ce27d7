"""Tables that count their pulses, as files and as DataFrames. All values are synthetic."""

import io

import numpy as np
import pandas as pd
import pytest
import quantities as pq
from numpy.testing import assert_allclose
from reader_checks import advice, assert_trains

import astrolib as al

pytestmark = pytest.mark.filterwarnings("error")

TWO_SWEEPS = [([0, 0.04, 0.08], [-90.5, -70, -52]), ([0, 0.04, 0.08], [-93, np.nan, -55])]
ACROSS = "1,-90.5,-70,-52\n2,-93,,-55\n"
DOWN = "1,-90.5,-93\n2,-70,\n3,-52,-55\n"
LAYOUTS = [
    *(f"Sweep,{name.format(1)},{name.format(2)},{name.format(3)}\n{ACROSS}" for name in ["P{}", "{}", "S{} (pA)"]),
    *(f",{name.format(1)},{name.format(2)},{name.format(3)}\n{ACROSS}" for name in ["Pulse {}", "IPSC_0{}", "amp{}"]),
    "Time (s),1st EPSC,2nd EPSC,3rd EPSC\n0,-90.5,-70,-52\n15,-93,,-55\n",
    "Sweep,P1,P2,P3\n-,pA,pA,pA\n" + ACROSS,
    "P0,P1,P2\n-90.5,-70,-52\n-93,,-55\n",
    "P3,P1,P2,P2/P1,Rs (MOhm)\n-52,-90.5,-70,0.77,12\n-55,-93,,,13\n",
    "Amp1,Latency1,Amp2,Latency2,Amp3,Latency3\n-90.5,2,-70,2,-52,3\n-93,3,,,-55,4\n",
    "Pulse,Sweep 1,Sweep 2\n" + DOWN,
    ",Trial 1,Trial 2\n" + DOWN,
    "Stimulus,Sweep 1,Sweep 2\nP1,-90.5,-93\nP2,-70,\nP3,-52,-55\n",
    "sweep,pulse,amp\na,1,-90.5\nb,1,-93\na,2,-70\nb,2,\na,3,-52\nb,3,-55\n",
]


@pytest.mark.parametrize("content", LAYOUTS, ids=lambda _: "")
@pytest.mark.parametrize("spacing", [{"interval": 0.04}, {"rate": 25}, {"interval": 40 * pq.ms}])
def test_each_layout_gives_the_same_sweeps_from_a_file_and_from_pandas(save, content, spacing):
    for source in [save(content), pd.read_csv(io.StringIO(content.replace("-,pA,pA,pA", "")))]:
        assert_allclose(list(al.read_amplitudes(source, **spacing).values()), TWO_SWEEPS)


def test_a_workbook_and_a_german_file_with_titles_and_totals(save):
    rows = [["Cell 3"], ["Sweep", "P1", "P2", "P3"], [1, -90.5, -70, -52], [2, -93, None, -55], ["Stdev", 2, 0, 2]]
    german = "\n".join(";".join(str(cell or "").replace(".", ",") for cell in row) for row in rows)
    for content in [{"data": rows}, german]:
        assert_allclose(list(al.read_amplitudes(save(content), interval=0.04).values()), TWO_SWEEPS)


@pytest.mark.parametrize(
    "name, cells, arguments",
    [
        ("ISI (ms)", ["25", "100"], {}),
        ("Gap", ["25", "100"], {"interval": "gap", "unit": "ms"}),
        ("Interval", ["25 ms", "100ms"], {}),
        ("Stim frequency (Hz)", ["40", "10"], {}),
        ("Protocol", ["40 Hz", "10 Hz"], {"rate": "Protocol"}),
    ],
)
def test_a_column_gives_each_sweep_its_spacing(save, name, cells, arguments):
    expected = [([0, 0.025], [5, 7]), ([0, 0.1], [6, 8])]
    across = f"{name},P1,P2\n{cells[0]},5,7\n{cells[1]},6,8\n"
    down = "{0},Pulse,amp\n{1},1,5\n{1},2,7\n{2},1,6\n{2},2,8\n".format(name, *cells)
    for content in [across, down]:
        assert_allclose(list(al.read_amplitudes(save(content), **arguments).values()), expected)


def test_a_late_test_pulse_an_empty_column_and_ten_or_more_pulses(save):
    order = sorted(range(1, 12), key=str)
    path = save(",".join(f"P{k}" for k in order) + "\n" + ",".join(str(-k) if k != 3 else "" for k in order))
    ((t, amplitudes),) = al.read_amplitudes(path, interval=[0.1] * 9 + [2]).values()
    assert_allclose(t, [*np.arange(10) / 10, 2.9])
    assert_allclose(amplitudes, [-1, -2, np.nan, *range(-4, -12, -1)])


@pytest.mark.parametrize(
    "content, pulses", [(ACROSS, "columns"), ("-90.5,-70,-52\n-93,,-55\n", "columns"), (DOWN, "rows")]
)
def test_bare_numbers_need_to_be_told_which_way_the_pulses_run(save, content, pulses):
    matrix = pd.DataFrame([amplitudes for _, amplitudes in TWO_SWEEPS])
    for source in [save(content), matrix if pulses == "columns" else matrix.T]:
        with pytest.raises(ValueError, match="pulses='columns' if each row is a sweep"):
            al.read_amplitudes(source, interval=0.04)
        assert_allclose(list(al.read_amplitudes(source, interval=0.04, pulses=pulses).values()), TWO_SWEEPS)


@pytest.mark.parametrize("name", ["Cell", "Condition", "Ca (mM)"])
def test_rows_of_different_synapses_are_pooled_only_on_request(save, name):
    path = save(f"{name},P1,P2\n2,5,7\n4,6,8\n")
    one = al.read_amplitudes(path, rate=10, **advice(al.read_amplitudes, path, "where", rate=10))
    assert_trains(one, {"amplitude": ([0, 0.1], [5, 7])})
    assert len(al.read_amplitudes(path, rate=10, **advice(al.read_amplitudes, path, "by", rate=10))) == 2


@pytest.mark.parametrize(
    "content, arguments, message",
    [
        (LAYOUTS[0], {}, "interval=0.05"),
        (LAYOUTS[6], {}, "look like pulses.*interval=0.05"),
        (LAYOUTS[0], {"interval": 0.04, "rate": 25}, "one of time, interval and rate"),
        (LAYOUTS[0], {"interval": -1}, "interval must be one number.*-1"),
        (LAYOUTS[0], {"rate": [10, 20, 30]}, "or 2, for gaps"),
        (LAYOUTS[0], {"interval": "ISI"}, "interval must name one of"),
        (LAYOUTS[0], {"rate": 25, "pulses": "across"}, "pulses must be"),
        ("P1,P2,P5\n5,4,3\n", {"rate": 25}, "Each needs a column"),
        ("Sweep,First,Second,Ratio\n1,5,7,1.4\n", {"rate": 25, "pulses": "columns"}, "list the pulses"),
        ("Sweep,P1,P2\n1,5,7\n2,6,8\n\n,5.5,7.5\n", {"rate": 25}, "line 5 has no label"),
        (",P1,P2\nCell 1,5,7\nCell 2,6,8\n", {"rate": 25}, "different synapses"),
        (",P1,P2\n10 Hz,5,7\n25 Hz,6,8\n", {"rate": 25}, "'frequency' contradicts rate=25"),
        (",Amp 1,Amp 2\nPulse 1,5,7\nPulse 2,6,8\n", {"rate": 25}, "pulses='rows'"),
        ("Pulse,10 Hz,25 Hz\n1,5,7\n2,6,8\n", {"rate": 25, "column": "10 Hz"}, "column='10 Hz', rate=10"),
        ("dt (ms),1st,2nd\n20,5,7\n50,6,8\n", {}, r"interval='dt \(ms\)'"),
        (LAYOUTS[0], {"interval": 40, "unit": "ms"}, "contradicts"),
        ("-90,,-52\n-93,,-55\n", {"rate": 25, "pulses": "columns"}, "list the pulses"),
        (LAYOUTS[0], {"interval": 1e-4}, "1 ms or more"),
        ("Pulse,amp\n1,5\n2,4\n4,3\n", {"rate": 25}, "line 4. Give every pulse a row"),
        ("Pulse,amp\n1,5\n2,4\n1,6\n2,3\n", {"rate": 25}, "line 4.*by="),
        ("Pulse,ISI (ms),amp\n1,20,5\n2,20,4\n3,500,6\n", {}, "Uneven pulses need a column of times"),
        ("Stimulus,EPSC1,EPSC2\n1,5,7\n2,6,8\n", {"rate": 25}, "pulses='columns'"),
        ("AMPA1,AMPA2,NMDA1,NMDA2\n5,7,2,3\n", {"rate": 25}, r"column=\['AMPA1', 'AMPA2'\]"),
        ("ISI,P1,P2\n20,5,7\n", {}, "no unit"),
        ("ISI (ms),P1,P2\n20,5,7\n0,6,8\n", {}, "positive intervals"),
        ("Frequency,P1,P2\n20,5,7\n", {"interval": "Frequency"}, "rate="),
        ("ISI (ms),P1,P2\n20,5,7\n", {"rate": "ISI"}, "in Hz"),
    ],
    ids=lambda _: "",
)
def test_a_doubtful_table_is_refused_with_its_cause(save, content, arguments, message):
    with pytest.raises(ValueError, match=message):
        al.read_amplitudes(save(content), **arguments)


@pytest.mark.parametrize("header, label", [("Sweep", "{}"), ("", "run {}"), ("Recording", "{}.abf")])
@pytest.mark.parametrize("totals", [["Mean (pA)", "Std. Error"], ["Average", "PPR"], ["Mittelwert"]])
@pytest.mark.parametrize("on_top", [False, True])
def test_a_row_of_totals_is_no_sweep_whatever_it_is_called(save, header, label, totals, on_top):
    sweeps, sums = [f"{label.format(k)},{9 + k},7" for k in (1, 2, 3)], [f"{name},11,7" for name in totals]
    content = "\n".join([f"{header},P1,P2", *(sums + sweeps if on_top else sweeps + sums)])
    with pytest.raises(ValueError, match=f"line {2 if on_top else 5} has no label.*total"):
        al.read_amplitudes(save(content), rate=25)


def test_labels_need_not_all_be_numbered_if_they_are_conditions(save):
    path = save("Condition,P1,P2\ncontrol,5,7\n1 uM,6,8\n10 uM,7,9\n")
    assert list(al.read_amplitudes(path, rate=25, by="Condition")) == ["control", "1 uM", "10 uM"]


@pytest.mark.parametrize("header", ["P1,P2", "Sweep 1,Sweep 2"])
@pytest.mark.parametrize("gap", [",", ""])
def test_an_empty_line_among_unlabelled_rows_is_announced_unless_all_are_spaced_so(save, header, gap):
    with pytest.warns(UserWarning, match="Line 4 was not counted.*pulse is missing.*totals"):
        al.read_amplitudes(save(f"{header}\n9,7\n7,5\n{gap}\n8,6\n"), rate=25)
    spaced = al.read_amplitudes(save(f"\n{gap}\n".join([header, "9,7", "7,5", "8,6"])), rate=25)
    assert sum(len(t) for t, _ in spaced.values()) == 6


@pytest.mark.parametrize(
    "content, arguments",
    [
        ("Start (ms),EPSC1,EPSC2\n0,5,7\n9000,6,8\n", {}),
        ("Sweep,Pulse,EPSC1,Peak 2\na,1,5,7\na,2,6,8\n", {"rate": 25}),
    ],
)
def test_neither_start_times_nor_labels_are_offered_as_the_interval(save, content, arguments):
    with pytest.raises(ValueError, match="look like pulses") as refusal:
        al.read_amplitudes(save(content), **arguments)
    assert "interval='S" not in str(refusal.value)


def test_pulses_of_any_name_can_be_listed_and_a_pivot_reads_either_way(save):
    path = save("Sweep,0 ms,Second,R3S1\n" + ACROSS)
    assert_allclose(list(al.read_amplitudes(path, rate=25, column=["0 ms", "Second", "R3S1"]).values()), TWO_SWEEPS)
    wide = pd.read_csv(io.StringIO(LAYOUTS[0]), index_col="Sweep")
    assert_allclose(list(al.read_amplitudes(wide.T, rate=25).values()), TWO_SWEEPS)


def test_a_table_with_times_keeps_its_first_row_and_its_names(save):
    (train,) = al.read_amplitudes(save("a,0,1\na,40,0.8\n"), "ms").values()
    assert_allclose(train, [[0, 0.04], [1, 0.8]])
    path = save(",t_ms,amp\nrun 1,0,5\nrun 1,40,4\nrun 2,0,6\n")
    assert list(al.read_amplitudes(path, by="column 1")) == ["run 1", "run 2"]


@pytest.mark.parametrize("name", ["Drug", "Treatment", "Cell", "Condition"])
@pytest.mark.parametrize("sizes", [[-50, -61, -62, -58, -40], [5, 9, 9, 7, 6]])
def test_whole_amplitudes_under_a_labels_name_are_offered_as_a_column(save, name, sizes):
    rows = "".join(f"{k},{100 - k},{90 - k},{size},{2 * size}\n" for k, size in enumerate(sizes, 1))
    path, t = save(f"Pulse,Control,,{name},\n{rows}"), np.arange(5) / 25
    with pytest.raises(ValueError, match=f"'{name}', 'column 5' could each hold amplitudes. Choose, as in column="):
        al.read_amplitudes(path, rate=25)
    trains = al.read_amplitudes(path, rate=25, column=[name, "column 5"])
    assert_allclose(list(trains.values()), [(t, sizes), (t, 2 * np.array(sizes))])


@pytest.mark.parametrize(
    ("name", "labels", "refusal"),
    [
        ("sweep", [1, 1, 2, 2, 3], "lose count on line 4"),
        ("sweep", [1, 2, 3, 4, 5], "lose count on line 3"),
        ("trial", [11, 12, 14, 15, 15], "lose count on line 3"),
        ("cell", [1, 2, 3, 4, 5], "may be different synapses"),
    ],
)
def test_trains_are_not_merged_where_the_pulses_are_numbered_straight_through(save, name, labels, refusal):
    rows = "".join(f"{k},{label},{10 - k}\n" for k, label in enumerate(labels, 1))
    with pytest.raises(ValueError, match=refusal):
        al.read_amplitudes(save(f"pulse,{name},amp\n{rows}"), rate=25)


def test_the_fit_takes_a_dataframe_in_either_layout():
    truth, rates = al.Synapse(0.3, 2.5, 7), [4, 15, 60]
    rows = [-200 * al.simulate(truth, np.arange(6) / rate).RR for rate in rates]
    wide = pd.DataFrame(rows, pd.Index(rates, name="Hz applied"), [f"P{k}" for k in range(1, 7)])
    t = pd.to_timedelta(np.concatenate([np.arange(6) / rate for rate in rates]), unit="s")
    long = pd.DataFrame({"sweep": np.repeat(rates, 6), "time": t, "EPSC": np.ravel(rows)})
    for fit in [al.fit_synapse(wide, rate="Hz applied"), al.fit_synapse(long)]:
        assert_allclose([*vars(fit.synapse).values(), fit.scale], [0.3, 2.5, 7, -200], rtol=1e-4)
    assert long["time"].dtype.kind == "m"
    with pytest.raises(TypeError, match="rate can only describe a DataFrame"):
        al.fit_synapse((np.arange(6) / 4, rows[0]), rate=4)
