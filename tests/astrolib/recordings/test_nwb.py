"""``read_sweeps``, on NWB files that are laid out like those of the archives."""

import shutil
import sys
from datetime import UTC, datetime, timedelta, timezone

import h5py
import neo
import numpy as np
import pynwb
import pytest
from numpy.testing import assert_allclose
from pynwb import icephys
from reader_checks import advice
from sample_recordings import abf

import astrolib as al
from astrolib._recordings.reading.raw import nwb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DATA = np.random.default_rng(0).integers(-2000, 2000, (11, 30)).astype(np.int16)
T = np.arange(30) / 20_000
NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)


def write(path, series, began=NOON):
    """Each of the ``series`` is a dict of what differs from a voltage clamp sweep in pA, at 20 kHz."""
    session = pynwb.NWBFile("synthetic", "test", began)
    device = session.create_device(name="amplifier")
    for k, own in enumerate(series):
        fields = {"name": f"sweep{k}", "data": DATA[k], "conversion": 1e-12, "electrode": "electrode_0"}
        if "timestamps" not in own:
            fields |= {"rate": 20_000.0, "starting_time": 10.0 * k}
        fields |= own
        kind = fields.pop("kind", icephys.VoltageClampSeries)
        name = fields.pop("electrode")
        if issubclass(kind, icephys.PatchClampSeries):
            if name not in session.icephys_electrodes:
                session.create_icephys_electrode(name=name, device=device, description="")
            fields |= {"electrode": session.icephys_electrodes[name], "gain": 1.0}
        add = session.add_stimulus if fields.pop("is_command", False) else session.add_acquisition
        add(kind(**fields))
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(session, cache_spec=False)
    return path


def sweep(number, protocol, **fields):
    return {"sweep_number": np.uint32(number), "stimulus_description": protocol, **fields}


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """Two electrodes, both clamp modes, two protocols and two rates. The names are not in order of time."""
    padded = np.where(np.arange(30) < 20, DATA[3], np.nan)
    series = [
        sweep(20, "seal test"),
        sweep(21, "pairs", name="z"),
        sweep(22, "pairs", name="y", data=DATA[2] + 40, offset=-40e-12),
        sweep(23, "pairs", name="x", data=padded / 1000, conversion=1e-9),
        sweep(24, "pairs", rate=50_000.0),
        sweep(25, "pairs", kind=icephys.CurrentClampSeries, conversion=1e-3),
        sweep(21, "pairs", electrode="electrode_1", starting_time=10.0),
        sweep(21, "pairs", kind=icephys.VoltageClampStimulusSeries, conversion=1e-3, is_command=True),
    ]
    return write(tmp_path_factory.mktemp("nwb") / "session.nwb", series)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write(tmp_path_factory.mktemp("nwb") / "plain.nwb", [{}, {}])


@pytest.fixture(scope="module", params=["path", "neo"])
def source(request, session):
    if request.param == "path":
        yield session
        return
    reader = neo.NWBIO(str(session))
    yield reader.read_block()
    reader.close()


def test_following_the_advice_leads_to_the_commonest_kind_of_sweep(source):
    with pytest.raises(ValueError, match=r"channel=.*\['0: electrode_0', '1: electrode_1'\]"):
        al.read_sweeps(source)
    arguments = {"channel": 0}
    for _ in range(3):
        arguments |= advice(al.read_sweeps, source, "where", **arguments)
    assert arguments["where"] == {"clamp": "voltage", "protocol": "pairs", "rate": 20_000}

    t, sweeps = recording = al.read_sweeps(source, **arguments)
    expected = DATA[1:4].astype(float)
    expected[2, 20:] = np.nan
    assert_allclose(t, T)
    assert_allclose(sweeps, expected, atol=1e-9)
    assert recording.unit == "pA"
    assert_allclose([recording.starts, recording._origins], [[10, 20, 30]] * 2)


@pytest.mark.parametrize(
    "channel, where, rows, unit",
    [
        ("electrode_1", None, [6], "pA"),
        (0, {"clamp": "current"}, [5], "mV"),
        (0, {"sweep": range(20, 23)}, [0, 1, 2], "pA"),
    ],
)
def test_other_sweeps_can_be_picked(source, channel, where, rows, unit):
    recording = al.read_sweeps(source, channel, where=where)
    assert_allclose(recording[1], DATA[rows], atol=1e-9)
    assert recording.unit == unit


@pytest.mark.parametrize("source", ["neo"], indirect=True)
def test_a_signal_from_neo_can_still_be_read_by_its_name(source):
    assert_allclose(al.read_sweeps(source, "z")[1], DATA[1:2])


@pytest.mark.parametrize("source", ["neo"], indirect=True)
@pytest.mark.parametrize(
    "where, message",
    [
        ({"mode": "voltage"}, "one of 'clamp', 'protocol', 'rate', 'sweep'; got 'mode'"),
        ({"protocol": "trains"}, "one of 'seal test', 'pairs'; got 'trains'"),
        ({"sweep": [21, 24]}, "differ in their 'rate'"),
        ({"sweep": [21, 25]}, "differ in their 'clamp'"),
        ("voltage", "where must be a dict"),
    ],
)
def test_a_wrong_choice_is_explained(source, where, message):
    with pytest.raises((ValueError, TypeError), match=message):
        al.read_sweeps(source, 0, where=where)


def test_sweeps_that_all_start_at_zero_have_no_starts_and_keep_the_order_of_their_names(tmp_path):
    scaled = {"starting_time": 0.0, "conversion": 0.61e-12, "offset": 5e-12}
    recording = al.read_sweeps(write(tmp_path / "cell.nwb", [scaled] * 11))
    assert_allclose(recording[1], 0.61 * DATA + 5)
    assert recording.starts is None


def test_timestamps_stand_in_for_a_rate_if_they_are_even(tmp_path):
    two_stretches = np.where(T < 0.001, T, T + 10)
    path = write(
        tmp_path / "cell.nwb", [{"timestamps": times} for times in [T + 301.7, T + 911.3, two_stretches + 999]]
    )
    t, sweeps = recording = al.read_sweeps(path, where={"sweep": [0, 1]})
    assert_allclose([t, *sweeps], [T, *DATA[:2]])
    assert_allclose(recording.starts, [301.7, 911.3])
    with pytest.raises(ValueError, match="cell.nwb: the timestamps of 'sweep2' are not evenly spaced"):
        al.read_sweeps(path, where={"sweep": 2})


def test_series_with_no_electrode_are_channels(tmp_path):
    field = {"kind": pynwb.TimeSeries, "unit": "volts", "conversion": 1e-6}
    path = write(tmp_path / "field.nwb", [field, field | {"name": "probe", "data": DATA[1:3].T}])
    with pytest.raises(ValueError, match=r"'0: probe\[0\]', '1: probe\[1\]', '2: sweep0'.*channel='all'"):
        al.read_sweeps(path)
    assert_allclose(al.read_sweeps(path, 1)[1], DATA[2:3] / 1000)
    assert_allclose(al.read_sweeps(path, "all")[1], DATA[:3] / 1000)


def test_several_files_share_a_clock_across_time_zones(plain, tmp_path, save):
    began = (NOON + timedelta(minutes=5)).astimezone(timezone(timedelta(hours=-8)))
    later = write(tmp_path / "later.nwb", [{}], began)
    assert_allclose(al.read_sweeps([plain, later]).starts, [0, 10, 300])
    axon = save(abf(DATA[:2, :, None], date=20260301, rate=20_000))
    assert al.read_sweeps([plain, axon]).starts is None


@pytest.fixture
def copy(plain, tmp_path):
    return shutil.copy(plain, tmp_path / "cell.nwb")


def test_the_unit_is_the_files_own_even_where_pynwb_replaces_it(copy):
    with h5py.File(copy, "a") as file:
        file["acquisition/sweep1/data"].attrs.update(unit="nA", conversion=1.0)
    assert_allclose(al.read_sweeps(copy)[1], DATA[:2] * [[1], [1000]])


def test_a_series_with_no_rate_does_not_cost_the_file(copy):
    with h5py.File(copy, "a") as file:
        file["acquisition/sweep0/starting_time"].attrs["rate"] = np.nan
    with pytest.warns(UserWarning, match="no sampling rate for 'sweep0'"):
        assert_allclose(al.read_sweeps(copy)[1], DATA[1:2])


def test_what_is_too_large_is_refused_before_it_is_loaded(copy, monkeypatch):
    with h5py.File(copy, "a") as file:
        attributes = dict(file["acquisition/sweep1/data"].attrs)
        del file["acquisition/sweep1/data"]
        file.create_dataset("acquisition/sweep1/data", (10**12,), "i2", chunks=(1000,)).attrs.update(attributes)
    with pytest.raises(ValueError, match="limit is 50,000,000.*where="):
        al.read_sweeps(copy)
    assert_allclose(al.read_sweeps(copy, where={"sweep": 0})[1], DATA[:1])
    monkeypatch.setattr(nwb, "MAX_SERIES", 1)
    with pytest.raises(ValueError, match="limit of 1 series"):
        al.read_sweeps(copy)


def test_other_hdf5_files_and_damaged_ones_are_named_and_closed(copy):
    whole = copy.read_bytes()
    with h5py.File(copy, "a") as file:
        del file["acquisition/sweep0"], file["acquisition/sweep1"]
    with pytest.raises(ValueError, match="cell.nwb: it has no sweeps"):
        al.read_sweeps(copy)
    with h5py.File(copy, "a") as file:  # h5py would refuse this if the file were still open.
        del file["session_start_time"]
    with pytest.raises(ValueError, match="cell.nwb: it is damaged"):
        al.read_sweeps(copy)
    for name, message in [("traces", "HDF5 file, but not an NWB file"), ("nwb_version", "version 1 of NWB")]:
        with h5py.File(copy, "w") as file:
            file[name] = "NWB-1.0.5"
        with pytest.raises(ValueError, match=message):
            al.read_sweeps(copy)
    copy.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(ValueError, match="cell.nwb: it is damaged"):
        al.read_sweeps(copy)


def test_the_missing_package_and_a_keyword_for_tables_are_named(plain, monkeypatch):
    with pytest.raises(TypeError, match="no 'unit'"):
        al.read_sweeps(plain, unit="ms")
    monkeypatch.setitem(sys.modules, "pynwb", None)
    with pytest.raises(ModuleNotFoundError, match="pip install pynwb$"):
        al.read_sweeps(plain)
