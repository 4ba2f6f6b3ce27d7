"""The readers, on small synthetic files saved in the ways that labs save them."""

import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reader_checks import advice, assert_trains

import astrolib as al
from astrolib._recordings.reading import files

pytestmark = pytest.mark.filterwarnings("error")

SPIKES = [0.0105, 0.2, 1.10025]
TRAINS = {"10 Hz": ([0, 0.1, 1.1005], [-100.5, np.nan, -1071.125]), "20 Hz": ([0, 0.05], [-99.5, -70.25])}
ROWS = [
    ["protocol", "time (ms)", "amplitude (pA)"],
    ["10 Hz", 0, -100.5],
    ["10 Hz", 100, None],
    ["10 Hz", 1100.5, -1071.125],
    ["20 Hz", 0, -99.5],
    ["20 Hz", 50, -70.25],
]
CLEAN = "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n\n"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "|"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("100,\n", "100,#N/A\n"),
        CLEAN.replace("100,\n", "100,NaN\n"),
        CLEAN.replace("100,\n", "100\n"),
        CLEAN.replace("10 Hz,100", "10hz,100"),
        CLEAN.replace("1100.5", '"1,100.5"'),
        CLEAN.replace("time (ms)", "TIME_MS").replace("protocol", "Protocol"),
        CLEAN.replace("time (ms),amplitude (pA)", "Stim time,EPSC\n,ms,pA"),
        CLEAN.replace("10 Hz,1", ",1").replace("20 Hz,5", ",5"),
        CLEAN.replace("20 Hz,0", '# the 5" pipette moved\n' + CLEAN.splitlines()[0] + "\n20 Hz,0"),
        "Cell 3, 12 May\nStart time,12:30\nSampling rate,20000\n\n" + CLEAN + "Total,1250.5,-1341\n",
        "# " + CLEAN,
        "".join(f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(CLEAN.splitlines())),
        GERMAN,
        "sep=;\n" + GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace("1100", "1.100"),
        GERMAN.replace("1100", "1\u00a0100").replace("1071", "1\u00a0071").encode("cp1252"),
        '"protocol" "t_ms" "amp"\n"1" "10 Hz" 0 -100.5\n"2" "10 Hz" 100 NA\n"3" "10 Hz" 1100.5 -1071.125\n'
        '"4" "20 Hz" 0 -99.5\n"5" "20 Hz" 50 -70.25\n',
        {"data": ROWS},
        {"notes": [["a good cell"]], "data": [["Cell 3"], [], *([None, *row] for row in ROWS)]},
        {"data": [line.split(";") for line in GERMAN.splitlines()]},
    ],
    ids=lambda _: "",
)
def test_an_ordinary_file_reads_like_a_clean_one(save, content):
    assert_trains(al.read_amplitudes(save(content)), TRAINS)


@pytest.mark.parametrize(
    "content",
    [
        "time (ms)\n10.5\n200\n1100.25",
        "Spike times of cell 3\n\nTime [msec]\n10,5\n200\n1100,25\n",
        "Experiment 12\nt / s\n0,0105\n0,2\n1,10025\n",
        "time_s\n1.05e-2\n2E-1\n1.10025\n",
        *(f"{name}\n10.5\n200\n1100.25\n" for name in ["Time..ms.", "time.ms"]),
        "spikeTimeMs\n10.5\n200\n1100.25\n",
        "# spike times in ms\n10.5\n200\n1100.25\n",
        "#\ttime (ms)\n1\t10.5\n2\t200\n3\t1100.25\n",
        "index   time (ms)\n  1   10.5\n  2  200\n  3 1100.25\n",
        "spike,time (ms),ISI (ms),rise time (ms)\n1,10.5,,1.1\n2,200,189.5,1.2\n3,1100.25,900.25,1.3\n",
        "unit,time (ms)\n7,10.5\n7,200\n7,1100.25\n",
        *("t [µs]\n10500\n200000\n1100250\n".encode(page) for page in ["utf-8", "cp1252", "cp1251", "mac-roman"]),
        "T [ΜS]\n10500\n200000\n1100250\n",
        {"spikes": [["time (s)"], *([t] for t in SPIKES)]},
    ],
    ids=lambda _: "",
)
def test_the_header_gives_the_unit(save, content):
    assert_allclose(al.read_spike_times(save(content)), SPIKES)


@pytest.mark.parametrize(
    "content",
    [
        "10.5\n200\n1100.25\n",
        "10.5,200,1100.25\n",
        "time\n10.5\n200\n1100.25\n",
        "0\t10.5\n1\t200\n2\t1100.25\n",
        ",0\n0,10.5\n1,200.0\n2,1100.25\n",
        "# rate (Hz): 100\n# time of pause (s): 7\n10.5\n200\n1100.25\n\n\n",
        "Spike times, first 10 s\n10.5\n200\n1100.25\n",
        "spike(s)\n10.5\n200\n1100.25\n",
        "time (?s)\n10.5\n200\n1100.25\n",
    ],
)
def test_a_unit_is_never_guessed(save, content):
    with pytest.raises(ValueError, match="rig.dat: .*no unit.*unit='ms'"):
        al.read_spike_times(save(content))
    assert_allclose(al.read_spike_times(save(content), unit="ms"), SPIKES)


@pytest.mark.parametrize(
    "content, cause, settled, expected",
    [
        ("time (ms)\n1\n2\n", None, {"unit": "MS"}, [0.001, 0.002]),
        ("1\n2\n3\n", "no unit", {"unit": "s"}, [1, 2, 3]),
        ("sample\n300\n600\n", "time=", {"unit": 1 / 30000}, [0.01, 0.02]),
        ("onset (s),peak time (s)\n1,1.5\n3,3.5\n", "'onset .*'peak time.*time=", {"time": "Peak time"}, [1.5, 3.5]),
        ("time (s)\tnote\n1,250\ta\n2,500\tb\n", "'1,250' on line 2.*decimal=", {"decimal": ","}, [1.25, 2.5]),
        ("time (s);note\n1.250;a\n2.500;b\n", "decimal=", {"decimal": ","}, [1250, 2500]),
        ("1,5\n2,25\n", "one number or two.*decimal=", {"decimal": ",", "unit": "s"}, [1.5, 2.25]),
        ("time (ms)\n1,234\n2,345\n", "decimal=", {"decimal": "."}, [1.234, 2.345]),
        ("time (ms)\n950\n1,234\n", "decimal=", {"decimal": "."}, [0.95, 1.234]),
        ("Time (samples)\n200\n400\n", "unit=1/20000", {"unit": 1 / 20000}, [0.01, 0.02]),
        ("time (s)\n3\n1\n", "line 3.*by=", {"by": []}, [1, 3]),
        ({"a": [["t_s"], [1.234]], "b": [["t_s"], [2.345]]}, "sheet=.*'a', 'b'", {"sheet": "B"}, [2.345]),
        ({"a": [["t_s"], [0.5], ["1,234"]]}, "decimal=", {"decimal": ","}, [0.5, 1.234]),
        ("t [µs]\n5\n".encode("cp437"), "no unit", {"encoding": "cp437"}, [5e-6]),
    ],
    ids=lambda _: "",
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(save, content, cause, settled, expected):
    if cause:
        with pytest.raises(ValueError, match=cause):
            al.read_spike_times(save(content))
    assert_allclose(al.read_spike_times(save(content), **settled), expected)


@pytest.mark.parametrize(
    "content, arguments, message",
    [
        (CLEAN, {"unit": "s"}, "contradicts the header"),
        (CLEAN, {"unit": "hours"}, "unit must be"),
        (CLEAN, {"column": "charge"}, "column must name one of .*'charge'"),
        (CLEAN, {"where": {"protocol": "5 Hz"}}, "one of '10 Hz', '20 Hz'"),
        (CLEAN, {"decimal": ";"}, "decimal must be"),
        (CLEAN, {"sheet": "a"}, "xlsx"),
        (CLEAN, {"encoding": "klingon"}, "klingon"),
        (CLEAN.replace("Hz,100,", "Hz,,-80"), {}, "line 3 has no time"),
        (CLEAN.replace("-99.5", "about 99"), {}, "'about 99' on line 5"),
        (CLEAN.replace("-99.5", "1e999"), {}, "finite"),
        (CLEAN.replace(".", ","), {}, "line 2 has 4 cells.*decimal commas"),
        (CLEAN.replace("20 Hz,0", '"20 Hz,0'), {}, "quotation mark"),
        (CLEAN.replace("10 Hz,1100", ",1100"), {}, "line 4 has no 'protocol'"),
        ("t_ms,amp\n0,1\n50,0.8\n0,1.1\n50,0.7\n", {}, "line 4.*sweep.*by="),
        ("t_ms,amp\n0,1\n0,1.1\n50,0.8\n50,0.7\n", {"by": []}, "line 3"),
        ("t_ms amp sweep\n0 1 1\n50 1\n", {}, "line 3 has 2 cells.*NaN"),
        ("t_ms,amp\n0 ms,1\n50 ms,0.8\n", {}, "'0 ms' on line 2"),
        ("pulse,amp\n1,1\n2,0.8\n", {"unit": "ms"}, "no column seems to hold times"),
        ("t_ms,10 Hz,20 Hz\n0,1,1\n50,,0.7\n100,0.8,0.6\n", {}, "'10 Hz', '20 Hz'.*column="),
        ("t_ms,EPSC1,EPSC2\n0,1,0.5\n50,0.8,0.7\n", {}, "column="),
        (CLEAN.replace("-99.5", "failure"), {}, "Write 0 for a failure"),
        ({"a": [["t_ms", "amp"], [0, 1], ["=A2+50", 2]]}, {}, "formula, open and save"),
        ("", {}, "empty"),
        ({"a": []}, {}, "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), {}, "xls"),
        (b"PK\x03\x04 and no more", {}, "damaged"),
    ],
    ids=lambda _: "",
)
def test_a_faulty_file_or_argument_is_refused_with_its_cause(save, content, arguments, message):
    with pytest.raises(ValueError, match=message):
        al.read_amplitudes(save(content), **arguments)


@pytest.mark.parametrize("first", ["", "NaN", "n/a", "about 1"])
def test_a_faulty_first_row_is_not_taken_for_the_header(save, first):
    with pytest.raises(ValueError, match="line 2"):
        al.read_spike_times(save(f"unit,time\na,{first}\na,2\na,3\n"), unit="s")


def test_units_come_apart_whether_stacked_or_side_by_side(save):
    stacked = save("cluster_id,t_s\n4,0.1\n9,0.2\n4,0.3\n")
    assert_trains(al.read_spike_times(stacked), {"4": [0.1, 0.3], "9": [0.2]})
    assert_allclose(al.read_spike_times(stacked, where={"Cluster_ID": 4}), [0.1, 0.3])
    assert_allclose(al.read_spike_times(stacked, by=[]), [0.1, 0.2, 0.3])
    wide = save("Unit 1,Unit 2\n0.1,0.2\n0.3,\n")
    assert_trains(al.read_spike_times(wide, "s"), {"Unit 1": [0.1, 0.3], "Unit 2": [0.2]})


def test_each_sweep_of_each_protocol_is_a_train(save):
    first, second = ([0, 0.1], [1, 0.8]), ([0, 0.1], [1.1, np.nan])
    stacked = "freq (Hz),sweep,pulse,t_ms,amp,amp SD\n10,1,1,0,1,0\n10,1,2,100,.8,0\n10,2,1,0,1.1,0\n10,2,2,100,,0\n"
    found = al.read_amplitudes(save(stacked + "20,1,1,0,0.9,0\n"))
    assert list(found) == ["freq (Hz) 10, sweep 1", "freq (Hz) 10, sweep 2", "freq (Hz) 20, sweep 1"]
    assert_allclose(list(found.values())[:2], [first, second])
    wide = save("t_ms,Sweep 1,Sweep 2,mean\n0,1,1.1,1.05\n100,0.8,,0.8\n")
    assert_trains(al.read_amplitudes(wide), {"Sweep 1": first, "Sweep 2": second})


def test_protocols_side_by_side_are_read_one_at_a_time(save):
    path = save("t10 (ms),a10,t20 (ms),a20\n0,1,0,1.1\n100,0.8,50,0.7\n,,100,0.6\n")
    assert_trains(al.read_amplitudes(path, time="t10", column="a10"), {"a10": ([0, 0.1], [1, 0.8])})


def test_different_cells_are_pooled_only_on_request(save):
    path = save("cell,t_ms,amp\nA,0,1\nA,50,0.8\nB,0,5\nB,50,6\n")
    with pytest.raises(ValueError, match=r"different synapses.*where=\{'cell': 'A'\}"):
        al.read_amplitudes(path)
    assert_trains(al.read_amplitudes(path, where={"cell": "b"}), {"amp": ([0, 0.05], [5, 6])})
    assert list(al.read_amplitudes(path, by="cell")) == ["A", "B"]


@pytest.mark.parametrize(
    "content, arguments, cause",
    [
        ("frame,Time (s),ΔF/F\n1,0,0.1\n2,0.25,\n3,0.5,0.9\n4,1,0.3\n", {}, None),
        ("t_ms;ROI 1;background\n0;0,1;7\n500;0,9;8\n1000;0,3;7\n", {}, None),
        ("0 0.1\n0.5 0.9\n1 0.3\n", {"unit": "s"}, "unit="),
        ("time (s),ROI 1,ROI 2\n0,5,0.1\n0.5,6,0.9\n1,8,0.3\n", {"column": "roi 2"}, "column='ROI 1'"),
        ("time (s),1,2\n0,5,0.1\n0.5,6,0.9\n1,8,0.3\n", {"column": "2"}, "column="),
        ("roi,t_s,F\n1,0,5\n2,0,.1\n1,.5,6\n2,.5,.9\n2,1,.3\n", {"where": {"roi": 2}}, "where="),
        (" ,Area,Mean,Min,Max\n1,40,0.1,0,2\n2,40,0.9,0,3\n3,40,0.3,0,2\n", {"unit": 0.5}, "seconds per frame"),
        (" , C00, C01\nTime(s)/Cell Status, accepted, rejected\n0,.1,5\n.5,.9,6\n1,.3,7\n", {"column": "C00"}, "C00"),
        ("0.1\n0.9\n0.3\n", {"unit": 0.5}, "seconds per frame"),
    ],
    ids=lambda _: "",
)
def test_one_calcium_trace_is_picked_out(save, content, arguments, cause):
    assert_allclose(al.read_calcium(save(content), **arguments), [[0, 0.5, 1], [0.1, 0.9, 0.3]])
    if cause:
        with pytest.raises(ValueError, match=cause):
            al.read_calcium(save(content))


def test_whole_numbers_under_a_region_s_name_are_a_trace(save):
    assert_allclose(al.read_calcium(save("t_s,ROI\n0,900\n1,950\n2,910\n"))[1], [900, 950, 910])
    assert_allclose(al.read_calcium(save("t_s,ROI\n0,7\n1,9\n2,7\n3,7\n"), column="ROI")[1], [7, 9, 7, 7])


def sweeps(name, labels):
    """A pair of pulses for each label, in sweeps numbered consecutively."""
    rows = (f"{label},{k},0,{k}\n{label},{k},50,0.5\n" for k, label in enumerate(labels, 1))
    return f"{name},Sweep,t_ms,amp\n" + "".join(rows)


@pytest.mark.parametrize(
    "content",
    [
        *(sweeps(name, "12") for name in ["Group", "Slice", "Genotype", "Ca (mM)", "Solution", "File", "Zelle"]),
        sweeps("Bedingung", ["Kontrolle", "DHPG"]),
        "Condition,t_ms,amp\ncontrol,0,1\ncontrol,50,0.5\nDHPG,0,2\nDHPG,50,0.5\n",
        "Condition,t_ms,amp\ncontrol,0,1\ncontrol,50,0.5\nDHPG,60000,2\nDHPG,60050.1,0.5\n",
    ],
)
def test_conditions_with_the_same_spikes_are_pooled_only_on_request(save, content):
    path = save(content)
    (one,) = al.read_amplitudes(path, **advice(al.read_amplitudes, path, "where")).values()
    assert_allclose(one, [[0, 0.05], [1, 0.5]])
    assert len(al.read_amplitudes(path, **advice(al.read_amplitudes, path, "by"))) == 2


def test_conditions_side_by_side_are_not_pooled(save):
    path = save("t_ms,Control sweep 1,Control sweep 2,DHPG sweep 1\n0,1,2,3\n50,4,5,6\n")
    found = al.read_amplitudes(path, **advice(al.read_amplitudes, path, "column"))
    assert list(found) == ["Control sweep 1", "Control sweep 2"]


@pytest.mark.parametrize(
    "content",
    [
        sweeps("Rs (MOhm)", [12, 12, 13]),
        sweeps("Quality", "AAB"),
        sweeps("Stable", ["yes", "no", "yes"]),
        sweeps("Clock", ["12:30:05", "12:30:25", "12:30:45"]),
        sweeps("Slice", "444"),
        "Condition,File,t_ms,amp\n10 Hz,a,0,1\n10 Hz,a,100,2\n20 Hz,b,0,1\n20 Hz,b,50,2\n50 Hz,c,0,1\n50 Hz,c,20,2\n",
        "Protocol,t_ms,amp\n10 Hz,0,1\n20 Hz,0,1\n50 Hz,0,1\n50 Hz,20,2\n20 Hz,50,2\n10 Hz,100,2\n",
        "Sweep,Pulse,t_ms,ISI (ms),Latency (ms),amp\n"
        + "".join(f"{k},1,0,,2.1,1\n{k},2,50,50,2.{k},2\n" for k in "123"),
        "t_ms,Sweep 1,Sweep 2,Sweep 3\n0,1,,1\n50,,2,2\n",
    ],
)
def test_records_of_a_sweep_and_different_protocols_just_load(save, content):
    assert [len(t) for t, _ in al.read_amplitudes(save(content)).values()] == [2, 2, 2]


@pytest.mark.parametrize("name, labels", [("Frequency (Hz)", ["", 20, 20, 2]), ("Condition", [*"ttt", "recovery"])])
def test_a_label_that_changes_in_mid_sweep_does_not_cut_it(save, name, labels):
    rows = [f"{k},{t},{label},1\n" for k in "12" for t, label in zip([0, 50, 100, 600], labels, strict=True)]
    train = [0, 0.05, 0.1, 0.6], [1] * 4
    assert_trains(al.read_amplitudes(save(f"Sweep,t_ms,{name},amp\n" + "".join(rows))), {"1": train, "2": train})


def test_a_label_that_may_cut_an_unnumbered_sweep_is_refused(save):
    path = save("Frequency,t_ms,amp\n20,0,1\n20,50,1\n2,550,1\n50,0,1\n50,20,1\n")
    assert list(al.read_amplitudes(path, **advice(al.read_amplitudes, path, "by"))) == ["20", "2", "50"]


def test_a_rate_splits_spikes_only_if_it_is_the_stimulus_s(save):
    own = save("t_ms,Frequency (Hz)\n0,\n50,20\n100,20\n600,2\n700,10\n")
    assert_allclose(al.read_spike_times(own), [0, 0.05, 0.1, 0.6, 0.7])
    tones = save("t_ms,Frequency (Hz)\n10,440\n30,880\n50,440\n90,880\n")
    assert_trains(al.read_spike_times(tones), {"440": [0.01, 0.05], "880": [0.03, 0.09]})


@pytest.mark.parametrize("name", ["ID", "spike_clusters", "sender", "gid", "template", "Name", "Neurone", "Zelle"])
def test_neurons_come_apart_under_other_names(save, name):
    path = save(f"time (s),{name}\n0.1,1\n0.15,2\n0.2,1\n0.3,2\n")
    assert_trains(al.read_spike_times(path), {"1": [0.1, 0.2], "2": [0.15, 0.3]})


@pytest.mark.parametrize("header", ["sweep,ID", "cluster,template"])
def test_a_count_of_spikes_or_a_second_label_does_not_split_a_neuron(save, header):
    path = save(f"{header},t_s\n1,1,0.1\n1,2,0.2\n2,1,0.15\n2,2,0.3\n")
    assert_trains(al.read_spike_times(path), {"1": [0.1, 0.2], "2": [0.15, 0.3]})


@pytest.mark.parametrize(
    "content, t",
    [
        ('F\n0.1\n0.2\n""\n0.4\n0.5\n', [0, 0.5, 1.5, 2]),
        ({"a": [["F"], [0.1], [0.2], [None], [0.4], [0.5]]}, [0, 0.5, 1.5, 2]),
        ("F,background\n0.1,1\n0.2,1\n,\n0.4,1\n0.5,1\n,\n", [0, 0.5, 1.5, 2]),
        (",F\n0,0.1\n1,0.2\n4,0.4\n5,0.5\n", [0, 0.5, 2, 2.5]),
        ("F\nnan\n0.1\n0.2\n0.4\n0.5\n", [0.5, 1, 1.5, 2]),
        ("F\n\n0.1\n\n0.2\n\n0.4\n\n0.5\n", [0, 0.5, 1, 1.5]),
        (",F\n0,0.1\n1,0.2\n,\n2,0.4\n3,0.5\n", [0, 0.5, 1, 1.5]),
        ({"a": [["Cell 3"], [], ["F"], [0.1], [], [0.2], [], [0.4], [], [0.5]]}, [0, 0.5, 1, 1.5]),
    ],
    ids=lambda _: "",
)
def test_a_missing_frame_still_takes_time(save, content, t):
    assert_allclose(al.read_calcium(save(content), unit=0.5), [t, [0.1, 0.2, 0.4, 0.5]])


@pytest.mark.parametrize("header, first, second", [("Label", "a.tif:roi1:{}", "a.tif:roi2:{}"), ("Area", "50", "70")])
def test_imagej_s_interleaved_regions_are_not_one_trace(save, header, first, second):
    rows = (f"{2 * k - 1},{first.format(k)},10{k}.5\n{2 * k},{second.format(k)},2{k}.5\n" for k in (1, 2, 3))
    path = save(f" ,{header},Mean\n" + "".join(rows))
    found = al.read_calcium(path, unit=0.5, **advice(al.read_calcium, path, "where", unit=0.5))
    assert_allclose(found, [[0, 0.5, 1], [101.5, 102.5, 103.5]])


def test_a_mean_beats_statistics_but_not_regions(save):
    rows = "\n0,1,3,2\n1,2,6,4\n"
    for header in ["ROI1,ROI2,Mean", "Soma,Process,Mean F"]:
        with pytest.raises(ValueError, match="could each hold calcium"):
            al.read_calcium(save("t_s," + header + rows))
        assert_allclose(al.read_calcium(save("t_s," + header + rows), column=header[:4])[1], [1, 2])
    for header in ["Min,IntDen,Mean", "Quality,StdDev,Mean"]:
        assert_allclose(al.read_calcium(save("t_s," + header + rows))[1], [2, 4])


def test_pandas_header_is_dropped_if_it_cannot_be_data(save):
    assert_allclose(al.read_calcium(save("0,1\n0.0,7.5\n0.5,8.5\n"), unit="s"), [[0, 0.5], [7.5, 8.5]])
    assert_allclose(al.read_spike_times(save("0\n50\n100.5\n"), unit="ms"), [0, 0.05, 0.1005])
    assert_allclose(al.read_spike_times(save("time\n0\n0.1\n0.2\n"), unit="s"), [0, 0.1, 0.2])


@pytest.mark.parametrize(
    "read, content, arguments, message",
    [
        (al.read_spike_times, "0\n0.1\n0.2\n", {"unit": "s"}, "read as data.*pandas"),
        (al.read_calcium, "F\n0.1\n0.2\n\n0.4\n", {"unit": 0.5}, "Line 4 was not counted"),
        (al.read_amplitudes, "t_ms,5 Hz,20 Hz\n0,1,1\n50,,2\n100,,3\n200,4,\n", {"column": "5 Hz"}, "each spike a row"),
        (al.read_amplitudes, "P1,P2\n9,7\n7,5\n\n8,6\n", {"rate": 25}, "Line 4 was not counted"),
        (al.read_spike_times, "t_s,phase\n1,a\n2.5,a\n3,b\n7,b\n", {}, "may label separate trains"),
        (al.read_calcium, "F\n" + "700\n200\n" * 6, {"unit": 0.5}, "rows alternate"),
        (al.read_spike_times, "Контроль до стимуляции\nt_s\n1\n2\n".encode("cp1251"), {}, "names no encoding"),
    ],
    ids=["pandas header", "blank line", "shared times", "skipped pulse", "phases", "channels", "code page"],
)
def test_a_doubtful_reading_is_announced(save, read, content, arguments, message):
    with pytest.warns(UserWarning, match=message) as caught:
        read(save(content), **arguments)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "content, by",
    [
        ("Slice,Sweep,t_ms,amp\n1,1,0,1\n1,1,50,2\n2,1,0,3\n2,1,50,4\n", ["Slice", "Sweep"]),
        (
            "Protokoll,Lauf,t_ms,amp\n" + "".join(f"{p},{k},0,1\n{p},{k},50,2\n" for p in "AB" for k in "12"),
            ["Protokoll", "Lauf"],
        ),
        ("Protocol,Sweep,t_ms,amp\nA,1,50,1\nA,2,0,2\nA,1,0,3\nA,2,50,4\n", ["Protocol", "Sweep"]),
    ],
)
def test_the_advice_on_backward_times_works(save, content, by):
    assert advice(al.read_amplitudes, save(content), "by") == {"by": by}
    assert all(list(t) == [0, 0.05] for t, _ in al.read_amplitudes(save(content), by=by).values())


def test_sorting_is_not_offered_for_repeated_times(save):
    with pytest.raises(ValueError, match=r"name it with by=\.$"):
        al.read_amplitudes(save("t_ms,amp\n0,1\n50,2\n0,3\n50,4\n"))


def test_sweeps_may_be_labelled_like_comments(save):
    assert list(al.read_amplitudes(save("Sweep,t_ms,amp\n#1,0,1\n#1,50,2\n#2,0,3\n#2,50,4\n"))) == ["#1", "#2"]
    assert_trains(al.read_amplitudes(save("Sweep,t_ms,amp\n1,0,1\n#1,20,9\n1,50,2\n")), {"amp": ([0, 0.05], [1, 2])})


def test_a_guessed_code_page_is_announced(save):
    path = save(CLEAN.replace("10 Hz", "Контроль до стимуляции"), "cp1251")
    with pytest.warns(UserWarning, match="encoding="):
        assert_allclose(list(al.read_amplitudes(path).values())[0], TRAINS["10 Hz"])
    assert "Контроль до стимуляции" in al.read_amplitudes(path, encoding="cp1251")


def test_files_past_the_limits_are_refused(save, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="50,000,000 bytes"):
        al.read_spike_times(tmp_path / "huge.csv")
    with pytest.raises(ValueError, match="1,000,000 rows"):
        al.read_spike_times(save("1\n" * (files.MAX_ROWS + 1)))
    with pytest.raises(ValueError, match="5,000,000 cells"):
        al.read_calcium(save(("1.5," * 999 + "1\n") * 5100))


def test_a_small_workbook_cannot_unpack_into_a_huge_one(save):
    path = save({"data": ROWS})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(files.MAX_BYTES))
    assert path.stat().st_size < 100_000
    with pytest.raises(ValueError, match="once unzipped"):
        al.read_amplitudes(path)
    with pytest.raises(ValueError, match="5,000,000 cells"):
        al.read_amplitudes(save({"data": [{"XFD": 1}] * 400}))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*',;\t \n\n"#.-', "1", "25", "0.5", "t_s", "unit", "amp", "ms", "NA", "sum"])))
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_text_gives_sorted_times_or_a_message(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "jumble.csv"
    path.write_text("".join(pieces))
    try:
        trains = al.read_amplitudes(path, unit="s")
    except ValueError as error:
        assert str(error).startswith("jumble.csv: ") and str(error).endswith((".", "?"))
    else:
        assert all((np.diff(t) > 0).all() and t.shape == a.shape for t, a in trains.values())
