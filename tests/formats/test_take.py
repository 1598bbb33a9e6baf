"""Takes as files: cut off, corrected afterward, and put on an even clock."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.processes import ROOT
from support.takes import freed, take, write_take
from versor import VersorError, formats
from versor.formats import _take
from versor.formats._base.input_file import InputFile
from versor.streams.adjust import Adjustments
from versor.streams.protocol import Sample
from versor.streams.protocols import PROTOCOLS

pytestmark = pytest.mark.once


def times_read(tmp_path, arrivals):
    reading = formats.read(write_take(tmp_path / "a.take", [(time, freed()) for time in arrivals]))
    return reading.track.times + reading.start_time, reading


def test_the_stored_take_of_version_1_opens():
    reading = formats.read(ROOT / "tests" / "stored" / "version_1.take")
    steps = np.arange(10)
    assert (reading.format, reading.body, reading.warnings) == ("take", "1", ())
    assert reading.track.times == pytest.approx(steps / 25, abs=0.002)
    assert reading.track.positions == pytest.approx(np.outer(steps / 4, [1, 0, 0]) + [0, 0, 1.5])
    assert reading.track.lens["focal_length_mm"] == pytest.approx(20 + steps)
    expected = Rotation.from_euler("ZX", [[-5 * n, 90] for n in steps], degrees=True)
    turns = Rotation.from_quat(reading.track.quaternions.copy(), scalar_first=True)
    assert (turns * expected.inv()).magnitude().max() < 1e-9


@pytest.mark.parametrize("protocol", ["phone", "natnet", "mavlink"])
def test_the_stored_take_of_each_later_protocol_opens(protocol):
    reading = formats.read(ROOT / f"tests/stored/version_1_{protocol}.take")
    steps = np.arange(10)
    assert (reading.format, reading.warnings) == ("take", ())
    assert reading.track.times == pytest.approx(steps / 25, abs=0.002)
    assert reading.track.positions == pytest.approx(np.outer(steps / 4, [1, 0, 0]) + [0, 0, 1.5], abs=1e-6)
    expected = Rotation.from_euler("ZX", [[-5 * n, 90] for n in steps], degrees=True)
    turns = Rotation.from_quat(reading.track.quaternions.copy(), scalar_first=True)
    assert (turns * expected.inv()).magnitude().max() < 1e-6
    if protocol == "phone":
        assert reading.track.lens["focal_length_mm"] == pytest.approx(20 + steps)


def test_a_take_cut_off_at_any_byte_opens_with_all_its_whole_samples(tmp_path):
    path = write_take(tmp_path / "a.take", [(n / 50, freed(n)) for n in range(4)])
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        if (count := min(whole[:size].count(b"\n") - 2, 4)) < 1:
            with pytest.raises(VersorError, match=r"^a\.take"):
                formats.read(path)
            continue
        reading = formats.read(path)
        assert reading.track.positions[:, 0].tolist() == list(range(count))
        assert bool(reading.warnings) == (size < len(whole))


def test_zeros_from_a_power_cut_and_a_damaged_line_cost_only_themselves(tmp_path):
    path = take(tmp_path)
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([*lines[:5], b"0.06 ???\n", *lines[6:-1], bytes(4096)]))
    reading = formats.read(path)
    assert len(reading.track) == 19
    assert "Damaged lines left out: 1" in reading.warnings


def test_a_newer_version_is_refused(tmp_path):
    path = take(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"take 1", b"take 2"))
    with pytest.raises(VersorError, match="needs a newer Versor"):
        formats.read(path)


def test_stored_adjustments_apply_and_can_be_replaced(tmp_path):
    path, steps = take(tmp_path), np.arange(20)
    stored = formats.read(path).track
    assert stored.positions[:, 0] == pytest.approx(2 * np.sin(steps / 9), abs=1e-4)
    assert stored.lens["focal_length_mm"] == pytest.approx(20 + steps)
    adjusted = _take.parse(InputFile(path), Adjustments(swap_xy=True, zoom_table=[(0, 50), (100, 250)])).track
    assert adjusted.positions[:, 1] == pytest.approx(np.sin(steps / 9), abs=1e-4)
    assert adjusted.lens["focal_length_mm"] == pytest.approx(50 + 2 * steps)


def test_streams_are_bodies(tmp_path):
    packets = [(n / 50, freed(camera, camera=camera)) for n in range(10) for camera in (3, 8)]
    path = write_take(tmp_path / "a.take", packets, stream="8")
    assert formats.read(path).bodies == ("3", "8")
    assert [formats.read(path, body=body).track.positions[0, 0] for body in ("", "3")] == [8, 3]
    with pytest.raises(VersorError, match="no stream '5'; it has '3', '8'"):
        formats.read(path, body="5")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("rate", "jitter", "loss", "stall"),
    [(59.94, 0.002, 0, 0), (50, 0.002, 0.05, 0), (60, 0.002, 0.01, 0.25), (240, 0.0005, 0.02, 0.05)],
)
def test_jitter_losses_bursts_and_drift_are_removed(tmp_path, seed, rate, jitter, loss, stall):
    random = np.random.default_rng(seed)
    sent = 1 + np.arange(2000) / rate
    sent = (sent + 2e-6 * sent**2)[random.random(2000) >= loss]
    arrived = sent + random.exponential(jitter, len(sent))
    for start in (2.0, 4.3, 7.1):
        arrived[(arrived > start) & (arrived < start + stall)] = start + stall
    times, reading = times_read(tmp_path, np.maximum.accumulate(arrived))
    # Next to a loss, a packet that is a whole period late cannot be told from the lost one.
    assert np.percentile(np.abs(times - sent), 98) < jitter / 8
    missing = round((sent[-1] - sent[0]) * rate / (1 + 2e-6 * sent[-1])) + 1 - len(sent)
    assert reading.warnings == ((f"Samples missing from that rate: {missing}",) if loss else ())


def test_packets_that_always_come_in_threes_are_spread_out(tmp_path):
    sent = np.arange(600) / 60
    times, _ = times_read(tmp_path, np.repeat(sent[2::3], 3) + np.tile([0, 1e-5, 2e-5], 200))
    assert times == pytest.approx(sent, abs=1e-4)


def test_a_sender_without_a_steady_rate_keeps_its_arrival_times(tmp_path):
    arrived = np.cumsum(np.random.default_rng(1).uniform(0.005, 0.1, 500))
    assert times_read(tmp_path, arrived)[0] == pytest.approx(arrived, abs=1e-6)


def test_the_senders_clock_is_used_across_a_reset(tmp_path):
    encoder, steps = PROTOCOLS["opentrackio"].encoder(), np.arange(20)
    true = steps / 50 + (steps % 3) / 500
    late = np.where(np.isin(steps, (11, 12)), 0, 0.009 * (steps % 2))
    packets = [
        (true[n] + late[n], packet)
        for n in steps.tolist()
        for packet in encoder.encode(
            Sample(
                position=(n, 0, 0),
                lens={"focal_length_mm": 35.0 + n} if n > 1 else {},
                time=float(true[n]) + (5000 if n < 12 else 0),
                timecode=3600.0 + n,
            )
        )
    ]
    reading = formats.read(write_take(tmp_path / "a.take", packets, "opentrackio"))
    assert reading.track.times == pytest.approx(true, abs=1e-5)
    assert reading.track.positions[:, 0] == pytest.approx(steps)
    assert reading.track.lens["focal_length_mm"] == pytest.approx(35 + np.maximum(steps, 2))
    assert reading.track.timecode == pytest.approx(3600 + steps)
    assert any("Jumps of the sender's clock" in warning for warning in reading.warnings)


def test_a_take_is_never_overwritten(tmp_path):
    original = (ROOT / "tests/stored/version_1.take").read_bytes()
    (path := tmp_path / "kept.take").write_bytes(original)
    with pytest.raises(VersorError, match="never overwritten"):
        formats.write(formats.read(path).track, path, "csv")
    assert path.read_bytes() == original
