"""Synthetic files that could be read in a wrong way: each is refused, and the advice leads to the right one."""

import gzip
import re
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose
from reader_checks import advice, assert_trains

import astrolib as al

pytestmark = pytest.mark.filterwarnings("error")


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def suggested(read, path, argument, **arguments):
    with pytest.raises(ValueError) as refusal:
        read(path, **arguments)
    return {argument: re.search(rf"{argument}=\[?'(.*?)'", str(refusal.value))[1]}


@pytest.mark.parametrize(
    "read, decoy, right",
    [
        *(
            (al.read_amplitudes, name, "GABA (pA)")
            for name in ["Leak current (pA)", "Stim amplitude", "Amplitude (uA)"]
        ),
        *((al.read_calcium, name, "Soma") for name in ["LED intensity", "F0", "Command signal"]),
    ],
)
def test_a_familiar_word_does_not_win_and_the_advice_names_the_other_column(save, read, decoy, right):
    path = save(table(f"t_s,{decoy},{right}", [0, 1, 2], [4, 6, 5], [9, 7, 8]))
    assert suggested(read, path, "column") == {"column": right}


@pytest.mark.parametrize(
    "read, header",
    [
        (al.read_amplitudes, "Pipette current (pA),NMDA (pA)"),
        (al.read_amplitudes, "Response,Slope"),
        (al.read_calcium, "Neuropil fluorescence,Cell 1"),
        (al.read_calcium, "Signal,Process"),
    ],
)
def test_a_vague_name_leaves_the_choice_open(save, read, header):
    with pytest.raises(ValueError, match="could each hold.*column="):
        read(save(table("t_s," + header, [0, 1, 2], [4, 6, 5], [9, 7, 8])))


@pytest.mark.parametrize(
    "header", ["EPSC amplitude (pA),Holding (pA)", "AMPA current (pA),Rs (MΩ)", "Peak,Ihold", "Amp (mV),Vm"]
)
def test_a_plain_name_or_a_lack_of_rivals_settles_it(save, header):
    ((_, amplitudes),) = al.read_amplitudes(save(table("t_s," + header, [0, 1, 2], [4, 6, 5], [9, 7, 8]))).values()
    assert_allclose(amplitudes, [4, 6, 5])


@pytest.mark.parametrize("decoy", ["Dwell Time", "Open time", "Reaction time (ms)"])
def test_a_time_that_is_a_duration_does_not_beat_the_events_starts(save, decoy):
    path = save(table(f"Level,Start,{decoy}", [1, 1, 1], [12, 47, 80], [3, 1, 2]))
    chosen = suggested(al.read_spike_times, path, "time", unit="ms", by=[])
    assert_allclose(al.read_spike_times(path, "ms", **chosen), [0.012, 0.047, 0.08])


@pytest.mark.parametrize("rate, digits", [(1000, 3), (20_000, 5), (30_000, 5)])
@pytest.mark.parametrize("name", ["Im (pA)", "Amplitude", "Sweep 1"])
def test_a_raw_trace_is_not_events(save, rate, digits, name):
    t, trace = np.round(np.arange(60) / rate, digits), np.random.default_rng(0).normal(size=60).round(3)
    path = save(table(f"time (s),{name}", t, trace))
    for read, arguments in [
        (al.read_spike_times, {}),
        (al.read_amplitudes, {"column": name}),
        (al.read_amplitudes, {"rate": 5}),
    ]:
        with pytest.raises(ValueError, match="like samples.*read_sweeps"):
            read(path, **arguments)
    assert_allclose(al.read_sweeps(path)[1], [trace])


def test_a_raw_trace_with_no_clock_is_sent_to_read_sweeps(save):
    sweeps = np.random.default_rng(0).normal(-65, 1, (2, 300)).round(2)
    with pytest.raises(ValueError, match="read_sweeps"):
        al.read_spike_times(save(table("Vm", sweeps[0])), "ms")
    path = save(table("Sweep 1,Sweep 2", *sweeps))
    with pytest.raises(ValueError, match="pulses='rows'.*read_sweeps"):
        al.read_amplitudes(path, rate=20)
    assert_allclose(al.read_sweeps(path, unit=1e-4)[1], sweeps)
    assert_allclose([a for _, a in al.read_amplitudes(path, rate=20, pulses="rows").values()], sweeps)


def test_sweeps_that_lie_along_the_lines_are_not_transposed(tmp_path):
    np.savetxt(path := tmp_path / "sweeps.txt", sweeps := np.random.default_rng(0).normal(size=(25, 60)))
    with pytest.raises(ValueError, match="each line is a sweep.*np.loadtxt.*channel='all'"):
        al.read_sweeps(path, unit=1e-4)
    assert_allclose(al.read_sweeps(path, unit=1e-4, channel="all")[1], sweeps.T)


def test_a_slow_trace_is_events_only_on_request_but_a_regular_train_just_loads(save):
    t, values = np.arange(300) / 20, np.random.default_rng(0).normal(size=300)
    path = save(table("time (s),dF/F", t, values))
    for read, settled in [(al.read_spike_times, {"time": "time"}), (al.read_amplitudes, {"column": "dF/F"})]:
        with pytest.raises(ValueError, match=f"like samples.*{next(iter(settled))}="):
            read(path)
        assert len(read(path, **settled)) in (1, 300)
    path = save(table("time (s),EPSC", t / 10, values))
    assert_allclose(al.read_spike_times(path), t / 10)
    assert_allclose(al.read_amplitudes(path)["EPSC"], [t / 10, values])


def test_a_raster_s_spikes_are_its_ones(save):
    path = save(table("t_ms,spiked", range(0, 200, 25), [0, 1, 0, 0, 0, 1, 1, 0]))
    assert_allclose(al.read_spike_times(path, **advice(al.read_spike_times, path, "where")), [0.025, 0.125, 0.15])


@pytest.mark.parametrize("name, a, b", [("node_ids", 3, 8), ("i", "0.0", "1.0"), ("index", 7, 2), ("Quelle", "a", "b")])
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [2, 0, 3, 1]], ids=["sorted", "unsorted"])
def test_neurons_under_an_unknown_name_are_not_merged(save, name, a, b, order):
    path = save(table(f"t_s,{name}", np.array([0.1, 0.15, 0.4, 0.7])[order], np.array([a, b, a, b])[order]))
    found = al.read_spike_times(path, **suggested(al.read_spike_times, path, "by"))
    assert_trains(found, {str(a): [0.1, 0.4], str(b): [0.15, 0.7]})


def test_phases_of_one_train_are_only_pointed_out(save):
    t = [0.1, 0.15, 0.4, 0.7, 1.5, 1.6]
    with pytest.warns(UserWarning, match=r"by=\['phase'\]"):
        assert_allclose(al.read_spike_times(save(table("t_s,phase", t, "aaabbb"))), t)


@pytest.mark.parametrize("levels", [[700, 200], [700, 200, 450], [700, 200, 200, 200]])
def test_interleaved_channels_are_announced(save, levels):
    trace = np.tile(levels, 20) + np.random.default_rng(0).normal(0, 9, 20 * len(levels))
    with pytest.warns(UserWarning, match=rf"alternate.*calcium\[::{len(levels)}\]"):
        al.read_calcium(save(table("F", trace)), 0.5)


def test_noise_and_coarse_steps_are_not_taken_for_channels(save):
    for seed in range(30):
        trace = np.random.default_rng(seed).normal(50, [0.3, 9][seed % 2], 40).round()
        assert_allclose(al.read_calcium(save(table("F", trace)), 0.5)[1], trace)


@pytest.mark.parametrize(
    "content, arguments, cause",
    [
        ("4 9 15 22\n6 11\n", {}, "If each line is a train"),
        ("4,9\n6,11,19\n", {}, "If each line is a train"),
        ("4\t9\t15\n6\t11\t19\n", {}, "If each line is a train"),
        ("time,Electrode 21\n4,-20\n\ntime,Electrode 22\n6,-19\n", {}, "another table starts on line 4"),
        ('ATF\t1.0\n0\t2\n"a"\t"b"\n' + "".join(f"1{k}\n90{k}\n" for k in range(4)), {}, "several quantities"),
    ],
)
def test_an_odd_layout_is_refused_for_the_right_cause(save, content, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        al.read_spike_times(save(content), "ms", **arguments)


@pytest.mark.parametrize(
    "write, pick",
    [
        (np.save, lambda loaded: loaded),
        (lambda file, t: np.savez(file, t=t), lambda loaded: dict(loaded)["t"]),
        (lambda file, t: scipy.io.savemat(file, {"t": t}), lambda loaded: loaded["t"]),
        (lambda file, t: file.write(gzip.compress(table("t", t).encode())), lambda loaded: loaded["t"]),
    ],
    ids=["npy", "npz", "mat", "gz"],
)
def test_the_line_offered_for_a_binary_file_loads_it(tmp_path, write, pick):
    with (path := tmp_path / "spikes.bin").open("wb") as file:
        write(file, [0.1, 0.5])
    with pytest.raises(ValueError, match="Load it with") as refusal:
        al.read_spike_times(path)
    line = str(refusal.value).partition("Load it with ")[2][:-1]
    assert_allclose(pick(eval(line, {"np": np, "scipy": scipy, "pandas": pd, "path": path})), [0.1, 0.5])


@pytest.mark.parametrize(
    "start, line", [(b"\x89HDF\r\n\x1a\n", "read_sweeps.*h5py"), (b"MATLAB 7.3", "h5py"), (b"ABF2", "read_sweeps")]
)
def test_other_binary_files_are_named(save, start, line):
    with pytest.raises(ValueError, match=line):
        al.read_calcium(save(start + bytes(200)))


@pytest.mark.parametrize(
    "read, first, name, arguments",
    [
        (al.read_amplitudes, "t_ms", "Sweep", {}),
        (al.read_amplitudes, "Sweep", "Pulse", {"rate": 20}),
        (al.read_spike_times, "row", "Unit", {"unit": "s"}),
        (al.read_spike_times, "row", "Unit 1 amp,Time of unit", {"unit": "s"}),
        (al.read_sweeps, "t_ms", "Trace", {}),
    ],
)
def test_the_work_grows_in_proportion_to_the_columns(save, read, first, name, arguments):
    def lines_run(n):
        count = [0]

        def trace(*_):
            count[0] += 1
            return trace

        header = ",".join([first, *(f"{name} {k + 1}" for k in range(n))])
        path, previous = save(table(header, [1, 2, 3], *[[4.5, 7.5, 9.5]] * header.count(","))), sys.gettrace()
        sys.settrace(trace)
        try:
            read(path, **arguments)
        finally:
            sys.settrace(previous)
        return count[0]

    assert lines_run(50) * 4.5 > lines_run(200) > 0


@pytest.mark.parametrize(
    "spikes",
    [
        [(1, 5.0), (2, 9.5), (1, 40.0), (2, 61.5)],
        [(4, 5.0), (4, 40.0), (9, 9.5), (9, 61.5)],
        [(-1, 5.0), (0, 9.5), (-1, 40.0), (0, 61.5), (0, 70.0)],
        [(2.0, 5), (6.0, 9), (2.0, 40), (6.0, 61), (2.0, 66)],
        [(1 + k % 3, 2.5 * k) for k in range(60)],
    ],
    ids=["in order of time", "by neuron", "unsorted spikes", "floats", "long"],
)
@pytest.mark.parametrize("neurons_first", [True, False])
def test_following_the_advice_never_merges_the_neurons_of_a_bare_file(save, spikes, neurons_first):
    path = save("".join(f"{n}\t{t}\n" if neurons_first else f"{t}\t{n}\n" for n, t in spikes))
    time = "column 2" if neurons_first else "column 1"
    with pytest.raises(ValueError, match=f"time='{time}'"):
        al.read_spike_times(path, "ms")
    by = ["column 1" if neurons_first else "column 2"]
    with pytest.raises(ValueError, match=re.escape(f"by={by}")):
        al.read_spike_times(path, "ms", time=time)
    expected = {str(neuron): [t / 1000 for n, t in spikes if n == neuron] for neuron, _ in spikes}
    assert_trains(al.read_spike_times(path, "ms", time=time, by=by), expected)


@pytest.mark.parametrize(
    "read, content, arguments, message",
    [
        (al.read_amplitudes, "t_ms,amp\n0,1\n50,2\n", {"column": []}, "column must name at least one"),
        (al.read_amplitudes, "P1,P2\n5,1\n6,2\n", {"column": (), "rate": 20, "pulses": "rows"}, "column must name"),
        (al.read_spike_times, "t_ms\n0\n50\n", {"time": []}, "time must name at least one"),
        (al.read_calcium, "index,F\n1,5.5\n2,6.5\n", {"column": "index", "unit": 0.5}, "only numbers the rows"),
        (al.read_sweeps, "t_ms,I\n,5\n,6\n", {}, "'t_ms' holds no times"),
        (al.read_calcium, "5\nt_s\n5\n", {}, "no rows of data"),
    ],
)
def test_nothing_to_read_is_said_plainly(save, read, content, arguments, message):
    with pytest.raises(ValueError, match=message):
        read(save(content), **arguments)
