"""MAVLink, against pymavlink, real telemetry and a stand-in for a vehicle on loopback."""

import json
import math
import os
import random
import select
import sys
from collections import Counter
from functools import partial

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pymavlink.dialects.v20 import ardupilotmega as dialect
from scipy.spatial.transform import Rotation

from support.listening import LOOPBACK, address_of, listening, received, run_until, taking, tracker_socket
from support.takes import write_take
from support.wire import camera, decode
from versor import formats
from versor.streams.protocol import Sample
from versor.streams.protocols import PROTOCOLS, mavlink_packets

pytestmark = pytest.mark.once
ZURICH = (473977418, 85455939)


class Component:
    """Packs messages with pymavlink, and numbers them."""

    def __init__(self, system=1, component=1, version=2):
        self.link = dialect.MAVLink(None, system, component)
        self.version = version

    def pack(self, name, *fields):
        message = getattr(self.link, f"{name}_encode")(*fields)
        packet = message.pack(self.link, force_mavlink1=self.version == 1)
        self.link.seq = (self.link.seq + 1) % 256
        return packet

    def heartbeat(self, kind=2, autopilot=3):
        return self.pack("heartbeat", kind, autopilot, 0, 0, 4)

    def attitude(self, milliseconds, yaw=0, pitch=0, roll=0):
        return self.pack("attitude", milliseconds, *np.radians([roll, pitch, yaw]), 0, 0, 0)

    def local(self, milliseconds, *north_east_down):
        return self.pack("local_position_ned", milliseconds, *north_east_down, 0, 0, 0)

    def fix(self, milliseconds, latitude, longitude, height=500_000, above_home=2000):
        return self.pack(
            "global_position_int", milliseconds, latitude, longitude, height, above_home, 0, 0, 0, 0
        )

    def gimbal(self, milliseconds, yaw, flags, delta_yaw=math.nan, device=0):
        wxyz = np.roll(Rotation.from_euler("ZY", [yaw, -40], degrees=True).as_quat(), 1)
        fields = (0, 0, milliseconds, flags, wxyz, 0, 0, 0, 0, delta_yaw, 0, device)
        return self.pack("gimbal_device_attitude_status", *fields)


def assert_turn(quaternion, yaw, pitch=0, roll=0):
    assert (Rotation.from_quat(np.roll(quaternion, -1)) * camera(-yaw, pitch, roll).inv()).magnitude() < 1e-6


def parse(datagrams):
    return dialect.MAVLink(None).parse_buffer(b"".join(datagrams)) or []


def test_the_layouts_are_pymavlinks():
    for message, layout in mavlink_packets._LAYOUTS.items():
        theirs = dialect.mavlink_map[message]
        assert (message.name, layout.seed) == (theirs.msgname, theirs.crc_extra)


@pytest.mark.parametrize("protocol", ["mavlink", "auto"])
def test_the_collected_packets(devices, protocol):
    for entry in json.loads((devices / "mavlink/packets.json").read_text()):
        samples, decoder = decode(protocol, [bytes.fromhex(entry["hex"])])
        assert (decoder.rejected, len(samples)) == (0, 1 if entry["id"] else 0)
        for sample in samples:
            assert (sample.time, sample.stream) == (123.456, "1 gimbal" if entry["id"] == 285 else "1")
            if entry["id"] in (32, 33):
                assert sample.position == pytest.approx(
                    (-2.25, 1.5, 10) if entry["id"] == 32 else (0, 0, 10), abs=1e-6
                )
            else:
                assert_turn(sample.quaternion, 60 if entry["id"] == 285 else 30, -20, 10)


@pytest.mark.parametrize("name", ["sub_mavlink2", "vtol_mavlink1"])
def test_real_telemetry_as_a_serial_stream(devices, name):
    data = (devices / f"ardupilot/{name}.tlog").read_bytes()[:150_000]
    link = dialect.MAVLink(None)
    link.robust_parsing = True
    messages, start = [], 8
    while start + 300 < len(data) and data[start] in b"\xfd\xfe":
        size = data[start + 1] + (8 if data[start] == 0xFE else 12)
        messages += link.parse_buffer(data[start : start + size]) or []
        start += size + 8
    messages = [message for message in messages if message.get_type() != "BAD_DATA"]
    stream = b"".join(message.get_msgbuf() for message in messages)
    decoder = PROTOCOLS["mavlink"].decoder()
    samples = [
        sample for at in range(0, len(stream), 37) for sample in decoder.feed(stream[at : at + 37], "-")
    ]
    turns = [sample for sample in samples if sample.stream == "1" and sample.quaternion]
    attitudes = [message for message in messages if message.get_type() == "ATTITUDE"]
    assert decoder.rejected == 0 and len(attitudes) > 20
    for sample, attitude in zip(turns, attitudes, strict=True):
        assert_turn(sample.quaternion, *np.degrees([attitude.yaw, attitude.pitch, attitude.roll]))


def test_several_systems_versions_and_signatures_split_anywhere():
    old, signed = Component(1, version=1), Component(2)
    signed.link.signing.secret_key, signed.link.signing.sign_outgoing = bytes(range(32)), True
    stream = (
        old.attitude(5, 30)
        + signed.pack("system_time", 0xFDFE, 7)
        + signed.attitude(9, -70, 20, 5)
        + old.local(7, 1, 2, 3)
    )
    for sender in ("-", "127.0.0.1:1"):
        for at in range(len(stream)):
            decoder = PROTOCOLS["mavlink"].decoder()
            first, second, third = decoder.feed(stream[:at], sender) + decoder.feed(stream[at:], sender)
            assert (first.stream, second.stream, third.stream, decoder.rejected, decoder.lost) == (
                "1",
                "2",
                "1",
                0,
                0,
            )
    assert_turn(second.quaternion, -70, 20, 5)
    assert third.position == pytest.approx((2, 1, -3))


@pytest.mark.parametrize(
    ("flags", "delta_yaw", "yaw"),
    [(0, 0, 110), (16, 0, 10), (32, math.nan, 110), (32 | 16, 0, 110), (32, math.pi / 2, 100), (64, 1, 10)],
)
def test_a_gimbals_yaw_counts_from_north_or_from_the_nose(flags, delta_yaw, yaw):
    vehicle, gimbal = Component(), Component(1, 154)
    packets = [
        vehicle.attitude(1, 100, 15, 25),
        vehicle.local(1, 1, 2, -3),
        gimbal.gimbal(9, 10, flags, delta_yaw),
    ]
    *_, place, turn = decode("mavlink", packets)[0]
    assert (place.stream, place.position, turn.stream) == ("1 gimbal", pytest.approx((2, 1, 3)), "1 gimbal")
    assert_turn(turn.quaternion, yaw, -40)


def test_older_and_further_gimbals():
    vehicle = Component()
    old = partial(vehicle.pack, "mount_status", 0, 0, -4000, 500, 1000)
    packets = [vehicle.attitude(1, 100), old(), vehicle.pack("mount_orientation", 2, 5, -40, 10), old()]
    packets += [vehicle.gimbal(3, 0, 64, device=2), Component(1, 172).gimbal(3, 0, 64)]
    _, *samples = decode("mavlink", packets)[0]
    assert [sample.stream for sample in samples] == ["1 gimbal", "1 gimbal", "1 gimbal 2", "1 gimbal 3"]
    for sample in samples[:2]:
        assert_turn(sample.quaternion, 110, -40, 5)


@pytest.mark.parametrize("other", [154, 197])
def test_another_components_own_pose_is_not_the_vehicles(tmp_path, other):
    autopilot, device = Component(), Component(1, other)
    packets = []
    for step in range(20):
        packets += [
            device.attitude(70_000 + 20 * step, -70, -60),
            device.local(70_000 + 20 * step, 50, 50, 0),
        ]
        packets += [autopilot.attitude(20 * step, 30), autopilot.local(20 * step, step, 2, -3)]
    samples, decoder = decode("mavlink", packets)
    assert (len(samples), decoder.rejected) == (42, 0)
    arrivals = [(index / 200, packet) for index, packet in enumerate(packets)]
    track = formats.read(write_take(tmp_path / "a.take", arrivals, "mavlink")).track
    assert track.positions == pytest.approx(np.array([(2, step, 3) for step in range(20)]), abs=1e-6)
    for quaternion in track.quaternions:
        assert_turn(quaternion, 30)


def test_a_gimbals_own_attitude_is_no_heading():
    gimbal = Component(1, 154)
    samples, _ = decode("mavlink", [gimbal.attitude(1, 25, -40), gimbal.gimbal(1, 25, 0)])
    assert [sample.stream for sample in samples] == ["1", "1 gimbal"]
    for sample in samples:
        assert_turn(sample.quaternion, 25, -40)


def test_bad_packets_in_a_row_are_each_counted():
    vehicle = Component()
    cut = [vehicle.attitude(number, 10)[:-5] for number in range(3)]
    samples, decoder = decode("mavlink", [*cut, vehicle.attitude(3)])
    assert (len(samples), decoder.rejected, decoder.hint) == (1, 3, "A MAVLink packet is cut short")


def test_each_bad_packet_is_counted_and_spoils_no_other():
    rng, vehicle, decoder = random.Random(2), Component(), PROTOCOLS["mavlink"].decoder()
    hints = Counter()
    for number in range(600):
        bad = bytearray(vehicle.attitude(number, rng.uniform(-180, 180)))
        if number % 3:
            bad[rng.choice([0, 2, 4, 5, *range(10, len(bad))])] ^= rng.randrange(1, 256)
        else:
            del bad[rng.randrange(1, len(bad)) :]
        samples = decoder.feed(bytes(bad), "a") + decoder.feed(vehicle.local(number, number, 0, 0), "a")
        assert [sample.position for sample in samples] == [pytest.approx((0, number, 0), abs=1e-9)]
        assert decoder.rejected == number + 1
        hints[decoder.hint] += 1
    assert {hint.split()[-1] for hint in hints} == {"short", "wrong", "mark"}
    for angle in (math.inf, math.nan):
        samples, decoder = decode("mavlink", [vehicle.attitude(1, angle) + vehicle.attitude(2, 5)])
        assert (len(samples), decoder.rejected) == (1, 1) and "infinite" in decoder.hint


def test_random_fields_behind_a_right_checksum():
    rng, decoder = random.Random(5), PROTOCOLS["mavlink"].decoder()
    for number in range(2000):
        message = rng.choice(list(mavlink_packets.Message))
        payload = rng.randbytes(rng.randrange(1, 60))
        covered = (
            bytes([len(payload), 0, 0, number % 256, rng.randrange(9), 1])
            + message.to_bytes(3, "little")
            + payload
        )
        checksum = dialect.x25crc(covered + bytes([dialect.mavlink_map[message].crc_extra])).crc
        for sample in decoder.feed(b"\xfd" + covered + checksum.to_bytes(2, "little"), "a"):
            assert np.isfinite([*(sample.position or ()), *(sample.quaternion or ())]).all()
        assert "checksum" not in decoder.hint and "another protocol" not in decoder.hint
    assert decoder.rejected > 50


def test_losses_are_counted_for_each_component():
    first, second = Component(), Component(1, 154)
    packets = [
        packet
        for number in range(300)
        for packet in (first.attitude(number), second.pack("system_time", 1, 1))
    ]
    packets[20], packets[22] = packets[22], packets[20]
    del packets[510:516]
    samples, decoder = decode("mavlink", packets)
    assert (len(samples), decoder.lost, decoder.rejected) == (297, 6, 0)


def test_pymavlink_reads_the_simulator():
    quaternion = tuple(np.roll(camera(-30, -20, 10).as_quat(), 1))
    _, place, turn = parse(PROTOCOLS["mavlink"].encoder().encode(Sample("", (1, 2, 3), quaternion, time=1.5)))
    assert (place.time_boot_ms, place.x, place.y, place.z) == pytest.approx((1500, 2, 1, -3))
    attitude = Rotation.from_quat([turn.q2, turn.q3, turn.q4, turn.q1])
    assert attitude.as_euler("ZYX", degrees=True) == pytest.approx((30, -20, 10), abs=1e-4)


@pytest.mark.parametrize("version", [1, 2])
def test_a_vehicle_is_asked_only_for_what_it_lacks(version):
    vehicle, decoder = Component(7, version=version), PROTOCOLS["mavlink"].decoder()

    def second(*packets):
        decoder.feed(vehicle.heartbeat() + Component(255, 190).heartbeat(6, 8) + b"".join(packets), "a")
        heartbeat, *others = parse(data for _, data in decoder.requests())
        assert heartbeat.type != dialect.MAV_TYPE_GCS and heartbeat.get_msgbuf()[0] == vehicle.heartbeat()[0]
        asked = []
        for message in others:
            assert (message.target_system, message.target_component) == (7, 1)
            if message.get_type() == "COMMAND_LONG":
                assert (message.command, message.param2) == (dialect.MAV_CMD_SET_MESSAGE_INTERVAL, 50_000)
                asked.append(message.param1)
            else:
                asked.append((message.req_stream_id, message.req_message_rate, message.start_stop))
        return asked

    assert [second(), second()] == [[], [30, 32, 285]]
    assert second() == [30, (dialect.MAV_DATA_STREAM_EXTRA1, 20, 1), 32, 285, 33]
    assert second(*[vehicle.attitude(n) + vehicle.local(n, 0, 0, 0) for n in range(50)]) == [285]
    assert second() == []
    listener = PROTOCOLS["mavlink"].decoder({"request_rate": 0})
    listener.feed(vehicle.heartbeat(), "a")
    assert listener.requests() == listener.requests() == []


def test_a_vehicle_that_waits_to_be_called_and_a_take_of_its_parts(tmp_path):
    vehicle, gimbal = Component(), Component(1, 154)
    with tracker_socket() as link, listening("mavlink", options={"server": address_of(link)}) as recorder:
        ((greeting, client),) = run_until(recorder, lambda: received(link))
        assert parse([greeting])[0].get_type() == "HEARTBEAT"
        with taking(recorder, tmp_path / "a.take", "mavlink"):
            link.sendto(vehicle.fix(990, *ZURICH), client)
            for milliseconds in range(1000, 1401, 20):
                link.sendto(vehicle.attitude(milliseconds, 90), client)
                link.sendto(vehicle.gimbal(milliseconds, 10, 32), client)
                link.sendto(gimbal.gimbal(milliseconds + 300, 10, 32), client)
                if milliseconds % 100 == 0:
                    link.sendto(vehicle.local(milliseconds, milliseconds / 100, 0, -5), client)
    for body, yaw, pitch in (("1", 90, 0), ("1 gimbal", 100, -40)):
        track = formats.read(tmp_path / "a.take", body=body).track
        assert track.times == pytest.approx(np.arange(21) * 0.02)
        assert track.positions == pytest.approx(
            np.array([(0, 10 + 10 * time, 5) for time in track.times]), abs=1e-6
        )
        assert_turn(track.quaternions[-1], yaw, pitch)


def test_a_later_take_keeps_the_origin_of_gps_fixes(tmp_path):
    vehicle = Component()
    end = Geodesic.WGS84.Direct(ZURICH[0] / 1e7, ZURICH[1] / 1e7, 90, 30)
    with tracker_socket() as link, listening("auto") as recorder:
        address = (LOOPBACK, recorder.status().port)
        link.sendto(vehicle.fix(0, 0, 0) + vehicle.fix(1, *ZURICH), address)
        run_until(recorder, lambda: recorder.status().samples)
        with taking(recorder, tmp_path / "a.take", "auto"):
            link.sendto(vehicle.fix(2, round(end["lat2"] * 1e7), round(end["lon2"] * 1e7)), address)
            run_until(recorder, lambda: recorder.status().samples == 2)
    reading = formats.read(tmp_path / "a.take")
    assert reading.track.positions[0] == pytest.approx((30, 0, 2), abs=0.02) and not reading.warnings


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_a_serial_vehicle_hears_a_heartbeat():
    line, device = os.openpty()
    vehicle = Component(version=1)
    with (
        os.fdopen(line, "r+b", 0) as link,
        os.fdopen(device, "rb"),
        listening("mavlink", device=os.ttyname(device)) as recorder,
    ):
        link.write(vehicle.heartbeat() + vehicle.attitude(1))
        run_until(recorder, lambda: select.select([link], [], [], 0)[0])
        assert parse([link.read(17)])[0].get_type() == "HEARTBEAT" and recorder.status().samples == 1
