"""``read_sweeps``, on synthetic recordings."""

import struct
import sys

import neo
import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import astrolib as al
from astrolib._recordings.reading import sweeps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DATA = np.random.default_rng(0).integers(-2000, 2000, (3, 40, 2)) / 4  # sweeps × samples × channels
T = np.arange(40) / 10_000


def abf(data, listed=True):
    """An ABF 1 file of episodes, at 10 kHz and a quarter of a unit per count."""
    n, samples, channels = data.shape
    header = bytearray(13 * 512)
    for offset, kind, *values in [
        (0, "4sfhi", b"ABF ", 1.83, 5, data.size),
        (16, "ii", n, 20260101),
        (40, "i", 13),
        (92, "ii", 12, n * listed),
        (120, "hf", channels, 100 / channels),
        (244, "f4xi", 8192, 32768),
        (410, "16h", *range(channels), *[-1] * (16 - channels)),
        (442, "10s10s", b"Im".ljust(10), b"Vm".ljust(10)),
        (602, "8s8s", b"pA".ljust(8), b"mV".ljust(8)),
        *((offset, "16f", *[1] * 16) for offset in (730, 922, 1050)),
        *((12 * 512 + 8 * k, "ii", 5000 * k, samples * channels) for k in range(n)),
    ]:
        struct.pack_into("<" + kind, header, offset, *values)
    return bytes(header) + (4 * data).astype("<i2").tobytes()


def text(header, rows, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)])


def atf(units):
    titles = "\t".join(f'"Trace #{k} ({unit})"' for k in (1, 2, 3) for unit in units)
    header = 'ATF\t1.0\n2\t7  \n"YTop=200,10"\n"Signals="' + '\t"Im"\t"Vm"' * 3 + f'\n"Time (s)"\t{titles}'
    return text(header, np.column_stack([T, *DATA]), "\t")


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
    for other in [signal(3, "nA"), signal(3, rate=20)]:
        with pytest.raises(ValueError, match="one sampling rate and one unit"):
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
