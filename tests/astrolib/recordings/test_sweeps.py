"""``read_sweeps``, on synthetic recordings."""

import pickle
import sys
import tracemalloc

import neo
import numpy as np
import pandas as pd
import pytest
import quantities as pq
from numpy.testing import assert_allclose
from sample_recordings import abf, text

import astrolib as al
from astrolib._recordings.reading import sweeps
from astrolib._recordings.reading.raw import parts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DATA = np.random.default_rng(0).integers(-2000, 2000, (3, 40, 2)) / 4  # sweeps × samples × channels
T = np.arange(40) / 10_000


def atf(units, starts="", t=T):
    titles = "\t".join(f'"Trace #{k} ({unit})"' for k in (1, 2, 3) for unit in units)
    header = (
        'ATF\t1.0\n2\t7  \n"YTop=200,10"\n'
        + f'"SweepStartTimesMS={starts}"\n"Signals="'
        + '\t"Im"\t"Vm"' * 3
        + f'\n"Time (s)"\t{titles}'
    )
    return text(header, np.column_stack([t, *DATA]), "\t")


def block():
    result = neo.Block()
    for k, sweep in enumerate(DATA):
        result.segments.append(neo.Segment())
        for name, unit, values in zip(["Im", "Vm"], ["pA", "mV"], sweep.T, strict=True):
            signal = neo.AnalogSignal(values, unit, t_start=k * pq.s, sampling_rate=10 * pq.kHz, name=name)
            result.segments[-1].analogsignals.append(signal)
    return result


STACKED = [[k, 1000 * t, *sample] for k, sweep in enumerate(DATA) for t, sample in zip(T + k, sweep, strict=True)]


@pytest.mark.parametrize(
    "content, name",
    [
        (abf(DATA), "vm"),
        (abf(DATA, listed=False), "Vm (mV)"),
        (atf(["pA", "mV"]), "Trace #1 (mV)"),
        (atf(["pA", "pA"]), 1),
        (text("sweep,time (ms),Im,Vm", STACKED), "Vm"),
        (block(), "Vm"),
        (list(block().segments), "Vm"),
    ],
    ids=["abf", "abf with no list of sweeps", "atf", "atf of one unit", "stacked", "block", "segments"],
)
def test_several_channels_are_a_question_and_each_can_be_read(save, content, name):
    source = save(content) if isinstance(content, str | bytes) else content
    for wrong in [None, 2, -1, "Aux"]:
        with pytest.raises(ValueError, match="channel=.*'0: .*'1: "):
            al.read_sweeps(source, wrong)
    for channel, k in [(0, 0), (np.int64(1), 1), (name, 1)]:
        t, found = al.read_sweeps(source, channel=channel)
        assert_allclose(t, T, atol=1e-12)
        assert_allclose(found, DATA[..., k])


def test_one_channel_needs_no_argument(save):
    one = DATA[..., 0]
    signals = [segment.analogsignals[0] for segment in block().segments]
    for source in [abf(DATA[..., :1]), text("t_s,Sweep 1,Sweep 2,Sweep 3", np.column_stack([T, *one])), signals]:
        assert_allclose(al.read_sweeps(source if source is signals else save(source))[1], one)
    assert_allclose(al.read_sweeps(signals[1])[1], one[1:2])


def test_the_signals_of_one_segment_are_not_sweeps():
    with pytest.raises(ValueError, match="channel="):
        al.read_sweeps(list(block().segments[0].analogsignals))


def test_bare_columns_may_be_channels_or_sweeps(save):
    path = save(text("", DATA[..., 0].T, " "))
    with pytest.raises(ValueError, match="channel='all'"):
        al.read_sweeps(path, unit=1e-4)
    t, found = al.read_sweeps(path, "all", unit=1e-4)
    assert_allclose([t, *found], [T, *DATA[..., 0]])


def test_short_sweeps_are_padded_and_unlike_ones_refused():
    def signal(n, unit="pA", rate=10):
        return neo.AnalogSignal(np.ones(n), unit, sampling_rate=rate * pq.kHz)

    assert_allclose(al.read_sweeps([signal(2), signal(3)])[1], [[1, 1, np.nan], [1, 1, 1]])
    for other, fault in [(signal(3, "mV"), "'pA', 'mV'"), (signal(3, ""), "no unit"), (signal(3, rate=20), "20000 Hz")]:
        with pytest.raises(ValueError, match=fault):
            al.read_sweeps([signal(3), other])


@pytest.mark.parametrize(
    "source", [None, [], np.ones((2, 5)), neo.Block(), neo.SpikeTrain([1], 2, "s")], ids=lambda _: ""
)
def test_what_holds_no_signal_is_refused(source):
    with pytest.raises(TypeError, match="source must be"):
        al.read_sweeps(source)


def test_faulty_files_and_arguments_are_named(save, monkeypatch):
    with pytest.raises(ValueError, match="rig.dat is damaged"):
        al.read_sweeps(save(abf(DATA)[:-100]), 0)
    with pytest.raises(TypeError, match="no 'unit'"):
        al.read_sweeps(save(abf(DATA)), 0, unit="ms")
    with pytest.raises(ValueError, match="column called 'sweep'"):
        al.read_sweeps(save("t_ms,I\n0,5\n1,6\n0,7\n1,8\n"))
    with (path := save(abf(DATA))).open("ab") as file:
        file.truncate(sweeps.MAX_ABF_BYTES + 1)
    with pytest.raises(ValueError, match="100,000,000 bytes"):
        al.read_sweeps(path, 0)
    monkeypatch.setitem(sys.modules, "neo.io", None)
    with pytest.raises(ModuleNotFoundError, match="pip install neo"):
        al.read_sweeps(save(abf(DATA)), 0)


def assert_starts(recording, expected):
    if expected is None:
        assert recording.starts is None
    else:
        assert_allclose(recording.starts, expected, atol=1e-5)


def test_a_recording_is_a_pair_that_keeps_its_facts_when_copied():
    recording = pickle.loads(pickle.dumps(al.read_sweeps(block(), "Vm")))
    t, found = recording
    assert isinstance(recording, al.Recording) and recording.unit == "mV"
    assert_allclose(found, DATA[..., 1])
    assert_starts(recording, [0, 1, 2])


@pytest.mark.parametrize(
    "options, starts",
    [
        ({"counts": [8000, 808_000, 1_700_000], "tick": 12.5}, [0.1, 10.1, 21.25]),
        # Two channels at 10 kHz make 20,000 samples a second.
        ({"counts": [0, 60_000, 130_000]}, [0, 3, 6.5]),
        ({"counts": [0, 0, 0]}, None),
        ({"counts": [-1, 5000, 10_000]}, None),
        ({"listed": False}, None),
    ],
    ids=["ticks", "samples", "all at once", "an average", "no list"],
)
def test_an_abf_file_gives_the_starts_that_it_lists(save, options, starts):
    recording = al.read_sweeps(save(abf(DATA, **options)), 1)
    assert_starts(recording, starts)
    assert recording[0][0] == 0


@pytest.mark.parametrize("stored, unit", [(b"pA", "pA"), (b"\xb5V", "µV"), (b"", None), (b"mmHg", "mmHg")])
def test_an_abf_file_gives_its_unit(save, stored, unit):
    assert al.read_sweeps(save(abf(DATA, units=[b"nA", stored])), 1).unit == unit


def test_a_long_abf_file_takes_little_memory_and_few_open_files(save):
    resource = pytest.importorskip("resource")
    data = np.random.default_rng(1).integers(-2000, 2000, (300, 3000, 1)) / 4
    path = save(abf(data))
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))  # as on macOS
    tracemalloc.start()
    try:
        _, found = al.read_sweeps(path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert np.array_equal(found, data[..., 0])
    assert peak < 1.3 * found.nbytes


@pytest.mark.parametrize(
    "content, channel, starts",
    [
        (atf(["pA", "mV"], "250.000,10250.000,20500.500"), 1, [0.25, 10.25, 20.5005]),
        (
            atf(["pA", "mV"], "250.000,10250.000,20500.500").replace(".", ",").replace("1,0", "1.0", 1),
            1,
            [0.25, 10.25, 20.5005],
        ),
        (atf(["pA", "mV"], "7000,9000,11000", t=T + 0.1), 0, [7, 9, 11]),
        (atf(["pA", "mV"], "7000,9000,11000", t=T + 7), 0, [0, 2, 4]),
        (atf(["pA", "mV"], "0.000"), 0, None),
        (atf(["pA", "mV"], "0,0,0"), 0, None),
        (atf(["pA", "pA"], "0,1000,2000"), "all", None),
    ],
    ids=["points", "commas", "late window", "running clock", "too few", "all at once", "two channels"],
)
def test_an_atf_file_gives_the_starts_in_its_header(save, content, channel, starts):
    assert_starts(al.read_sweeps(save(content), channel), starts)


@pytest.mark.parametrize(
    "first_times, runs_on",
    [
        ([0, 10, 20], True),
        ([612.5, 622.5, 640], True),
        ([30, 10, 20], True),
        ([0, T[-1], 2 * T[-1]], True),
        ([0, 0, 0], False),
        ([-0.001, -0.0011, -0.0009], False),
    ],
)
def test_stacked_sweeps_and_neo_signals_have_starts_only_if_time_runs_on(save, first_times, runs_on):
    clock = np.add.outer(first_times, T)
    rows = [[k, t, value] for k in range(3) for t, value in zip(clock[k], DATA[k, :, 0], strict=True)]
    table = al.read_sweeps(save(text("sweep,time (s),I (pA)", rows)))
    signals = al.read_sweeps(
        [neo.AnalogSignal(T, "pA", t_start=1000 * first * pq.ms, sampling_rate=10 * pq.kHz) for first in first_times]
    )
    assert_allclose([table[0], signals[0]], [clock[0], T])
    assert_allclose(signals._origins, first_times)
    for recording in [table, signals]:
        if runs_on:
            assert_allclose(np.add.outer(recording.starts, recording[0]), clock, atol=1e-9)
        else:
            assert recording.starts is None


def test_two_blocks_do_not_share_a_clock():
    later = block()
    for segment in later.segments:
        segment.analogsignals[0].t_start += 0.5 * pq.s
    assert al.read_sweeps([block(), later], "Im").starts is None


@pytest.mark.parametrize(
    "heading, unit",
    [
        *[(heading, "pA") for heading in ["I (pA)", "I [pA]", "I_pA", "i_pa", "I / pA", "Sweep 1 pA", "ch1_pA"]],
        *[(heading, "µV") for heading in ["LFP (uV)", "LFP (μV)", "LFP (microvolts)", "LFP (µV) (filtered)"]],
        ("Vm （V）", "V"),
        ("Ca (uM)", "µM"),
        ("J (pA/pF)", "pA/pF"),
        *[(heading, None) for heading in ["Sweep 1", "I (control)", "I (Na)", "Cell A", "Step 50 pA", "I (-70 mV)"]],
    ],
)
def test_a_heading_gives_the_unit(save, heading, unit):
    recording = al.read_sweeps(save(text(f"time (s),{heading}", zip(T, DATA[0, :, 0], strict=True))))
    assert (recording.unit, recording.starts) == (unit, None)


@pytest.mark.parametrize("units, factor", [(["pA", "nA"], 1e3), (["V", "mV"], 1e-3), (["mV", "uV"], 1e-3)])
def test_sweeps_of_one_quantity_are_converted(save, units, factor):
    values = [DATA[0, :, 0], DATA[1, :, 0] / factor]
    path = save(text("t (s),Sweep 1 ({}),Sweep 2 [{}]".format(*units), np.column_stack([T, *values])))
    signals = [neo.AnalogSignal(*pair, sampling_rate=10 * pq.kHz) for pair in zip(values, units, strict=True)]
    tables = [
        pd.DataFrame({"t (s)": T, f"I_{unit}" if len(unit) > 1 else f"I ({unit})": sweep})
        for sweep, unit in zip(values, units, strict=True)
    ]
    for recording in [
        al.read_sweeps(path),
        al.read_sweeps(path, "all"),
        al.read_sweeps(signals),
        al.read_sweeps(tables),
    ]:
        assert recording.unit == units[0]
        assert_allclose(recording[1], DATA[:2, :, 0])
    assert_allclose(signals[1].magnitude[:, 0], DATA[1, :, 0] / factor)


@pytest.mark.parametrize(
    "header, channel, message",
    [
        ("Sweep 1 (pA),Sweep 2 (mV),Sweep 3 (pA)", "all", "'pA', 'mV'.*rig.dat"),
        ("Sweep 1 (pA),Sweep 2 (mV),Sweep 3 (pA)", None, "channel="),
        ("Sweep 1 (pA),Sweep 2 (nA),Sweep 3", "all", "no unit"),
        ("Trace #1 (pA),Trace #1 (nA),Trace #2 (pA)", None, "channel="),
        ("Cell 1 (pA),Cell 2 (nA),Cell 3 (pA)", None, "channel="),
    ],
)
def test_sweeps_that_may_be_different_things_are_not_merged(save, header, channel, message):
    with pytest.raises(ValueError, match=message):
        al.read_sweeps(save(text(f"t (s),{header}", np.column_stack([T, *DATA[..., 0]]))), channel)


def test_remarks_in_brackets_and_a_unit_on_one_column_do_not_stop_sweeps_being_read(save):
    for header in ["Sweep 1 (before),Sweep 2 (drug),Sweep 3 (wash)", "Sweep 1 (pA),Sweep 2,Sweep 3"]:
        recording = al.read_sweeps(save(text(f"t (s),{header}", np.column_stack([T, *DATA[..., 0]]))), "all")
        assert recording.unit is None
        assert_allclose(recording[1], DATA[..., 0])


@pytest.fixture
def save_all(tmp_path):
    def save_all(*contents):
        paths = [tmp_path / f"cell_{k}" for k in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return paths

    return save_all


EVERY_10_S = {"counts": [0, 1000, 2000], "tick": 10_000}
BEFORE_MIDNIGHT = {"date": 20260131, "second": 86_350.25}


def test_several_abf_files_are_joined_on_one_clock(save_all):
    after = abf(DATA[:, :30], units=[b"nA", b"mV"], date=20260201, second=10.5, **EVERY_10_S)
    paths = save_all(abf(DATA, **BEFORE_MIDNIGHT, **EVERY_10_S), after)
    t, found = recording = al.read_sweeps(paths, "Im")
    assert recording.unit == "pA"
    assert_allclose(t, T)
    assert_allclose(found[:3], DATA[..., 0])
    assert_allclose(found[3:, :30], 1000 * DATA[:, :30, 0])
    assert np.isnan(found[3:, 30:]).all()
    assert_starts(recording, [0, 10, 20, 60.25, 70.25, 80.25])
    assert_starts(al.read_sweeps(paths[::-1], "Im"), [60.25, 70.25, 80.25, 0, 10, 20])


@pytest.mark.parametrize(
    "other",
    [
        abf(DATA, **EVERY_10_S),
        abf(DATA, counts=[500, 1500, 2500], tick=10_000, **BEFORE_MIDNIGHT),
        abf(DATA, listed=False, date=20260201),
        atf(["pA", "mV"], "50000,60000,70000"),
    ],
    ids=["no date", "the same date", "no list", "a table"],
)
def test_files_that_do_not_say_when_they_began_have_no_starts(save_all, other):
    recording = al.read_sweeps(save_all(abf(DATA, **BEFORE_MIDNIGHT, **EVERY_10_S), other), 0)
    assert recording.starts is None
    assert_allclose(recording[1], np.tile(DATA[..., 0], (2, 1)))


def test_tables_with_rounded_or_running_times_are_joined(save_all):
    t = np.arange(40) / 30_000
    contents = [atf(["pA", "mV"], t=times) for times in [t, t.round(5), t + 600]]
    assert_allclose(al.read_sweeps(save_all(*contents), 0)[0], t)


@pytest.mark.parametrize(
    "other, message",
    [
        (abf(DATA, rate=10_010), "10000 Hz in cell_0 and 10010 Hz in cell_1"),
        (atf(["pA", "mV"], t=0.8 * T), "12500 Hz in cell_1"),
        (atf(["pA", "mV"], t=T - 0.001), "begin at the same time"),
        (abf(DATA, units=[b"mV", b"pA"]), "'pA', 'mV'.*cell_1"),
        (abf(DATA)[:-100], "cell_1 is damaged"),
    ],
    ids=["rate", "rate of a table", "shifted times", "quantity", "damage"],
)
def test_a_file_that_does_not_match_is_named(save_all, other, message):
    with pytest.raises(ValueError, match=message):
        al.read_sweeps(save_all(abf(DATA), other), 0)


def test_the_limits_hold_for_several_files_together(save_all, monkeypatch):
    paths = save_all(abf(DATA), abf(DATA))
    with pytest.raises(ValueError, match="cell_0 twice"):
        al.read_sweeps([*paths, str(paths[0])], 0)
    monkeypatch.setattr(parts, "MAX_SAMPLES", 200)
    assert al.read_sweeps(paths[:1], 0)[1].size == 120
    with pytest.raises(ValueError, match="240 samples in all"):
        al.read_sweeps(paths, 0)
    for path in paths:
        with path.open("ab") as file:
            file.truncate(sweeps.MAX_ABF_BYTES // 2 + 1)
    with pytest.raises(ValueError, match="100,000,002 bytes in all"):
        al.read_sweeps(paths, 0)


def test_the_leftmost_doubtful_label_is_asked_about(save):
    labels = ["cell", "drug", "animal", "protocol", "condition", "roi"]
    rows = [[*[k] * len(labels), t, 5.5] for k in (1, 2) for t in T]
    for k in range(len(labels)):
        order = labels[k:] + labels[:k]
        with pytest.raises(ValueError, match=f"'{order[0]}' takes the values"):
            al.read_sweeps(save(text(",".join([*order, "t_s", "I"]), rows)))


def test_a_warning_points_to_the_callers_line(save):
    path = save("Контроль до стимуляции\nt_s,I\n0,5\n0.1,6\n", "cp1251")
    with pytest.warns(UserWarning, match="names no encoding") as caught:
        al.read_sweeps(path)
        al.read_sweeps([path])
    assert [warning.filename for warning in caught] == [__file__] * 2
