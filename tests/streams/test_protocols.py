"""Each protocol's poses, against published packets, python-osc, cbor2 and scipy."""

import json
import socket
import struct
import sys

import cbor2
import numpy as np
import pytest
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.udp_client import SimpleUDPClient
from scipy.spatial.transform import Rotation

from support.rotations import about, degrees_apart, random_rotations, wxyz
from support.wire import camera, decode, freed, otio, witmotion
from versor.core.errors import VersorError
from versor.streams import sender
from versor.streams.protocol import Sample
from versor.streams.protocols import LABELS, OPTIONS, PROTOCOLS, find, recognize
from versor.streams.protocols.ximu3 import _WORLDS
from versor.streams.protocols.zigsim import HOLDS

pytestmark = pytest.mark.once

NETWORK = [name for name, protocol in PROTOCOLS.items() if protocol.port and name not in ("auto", "phone")]
MOVE = {"transforms": [{"translation": {"x": 1, "y": 2, "z": 3}}]}


def assert_pose(sample, position, rotation, tolerance=1e-5):
    assert sample.position == (None if position is None else pytest.approx(position, abs=tolerance))
    assert degrees_apart(sample.quaternion, rotation) < np.degrees(tolerance)


def message(address, *arguments):
    builder = OscMessageBuilder(address)
    for argument in arguments:
        builder.add_arg(argument)
    return builder.build()


def bundle(*contents):
    builder = OscBundleBuilder(0)
    for content in contents:
        builder.add_content(content)
    return builder.build()


@pytest.fixture(scope="module")
def vectors(data):
    return {
        vector["id"]: vector
        for vector in json.loads((data / "protocols/vectors.json").read_text())["vectors"]
    }


def chunks(vector):
    return [bytes.fromhex(text) for text in vector["hex"]]


def test_every_vector_decodes_to_its_pose_and_is_recognized(vectors):
    posed = [vector for vector in vectors.values() if "blender" in vector]
    assert len(posed) >= 17
    for vector in posed:
        name = {"vmc": "osc", "zigsim": "osc"}.get(vector["protocol"], vector["protocol"])
        (sample,), decoder = decode(name, chunks(vector))
        expected = vector["blender"]
        assert_pose(sample, expected["location"], expected["quaternion_wxyz"])
        assert decoder.rejected == 0
        for key, channel in {
            "lens_mm": "focal_length_mm",
            "focus_m": "focus_distance_m",
            "fstop": "f_stop",
        }.items():
            assert key not in expected or sample.lens[channel] == expected[key]
        if name == "freed":
            assert sample.encoders == {key: vector["decoded"][key] for key in ("zoom", "focus")}
        if name in NETWORK:
            samples, auto = decode("auto", chunks(vector))
            assert (samples, auto.detected) == ([sample], name)


def test_vectors_without_a_pose_of_their_own(vectors, data):
    resync = vectors["freed-resync"]
    whole = [packet for name in resync["expect_ids"] for packet in chunks(vectors[name])]
    assert decode("freed", chunks(resync))[0] == decode("freed", whole)[0]
    for name in ("otio-segments-rising", "otio-segments-same"):
        tree = json.loads((data / "protocols" / vectors[name]["decoded_file"]).read_text())
        (sample,), decoder = decode("opentrackio", chunks(vectors[name]))
        assert [sample] == decode("opentrackio", [otio(tree)])[0]
        assert (sample.lens["sensor_width_mm"], decoder.rejected, decoder.lost) == (36, 0, 0)
    swapped = chunks(vectors["opentrack-big-endian"])
    (sample,), decoder = decode("opentrack", swapped)
    assert_pose(sample, (0, 0, 0), camera(-128, 1, 4))
    assert "Big Endian" in decoder.hint
    assert_pose(decode("opentrack", swapped, big_endian=True)[0][0], (0, 0, 0), camera(-128, 1, 4))
    for name in ("osc-bundle", "osc-nested"):
        ((address, numbers),) = [(entry["address"], entry["args"]) for entry in vectors[name]["decoded"]]
        assert decode("osc", chunks(vectors[name]), zoom_address=address)[0][0].encoders == {
            "zoom": numbers[0]
        }


def test_a_real_lens_encoder_that_breaks_the_schema(data):
    lines = (data / "protocols/opentrackio/loled_00000417.ndjson").read_text().splitlines()
    (first, _), _ = decode("opentrackio", [otio(json.loads(line), n) for n, line in enumerate(lines)])
    assert (first.position, first.quaternion, first.encoders["zoom"]) == (None, None, 2389)
    assert set(first.lens) == {"focal_length_mm"}
    assert (first.timecode_text, first.timecode) == ("00:00:04:17", pytest.approx(4 + 17 / 24))


@pytest.mark.parametrize("name", NETWORK)
def test_encoders_round_trip_through_auto(name):
    turns = Rotation.concatenate([random_rotations(200), camera(40, 90, 0), camera(40, -90, 25)])
    places = np.random.default_rng(1).uniform(-20, 20, (len(turns), 3))
    encoder = PROTOCOLS[name].encoder()
    sent = [
        Sample("1", tuple(p), tuple(q), time=n / 100)
        for n, (p, q) in enumerate(zip(places, wxyz(turns), strict=True))
    ]
    packets = [packet for sample in sent for packet in encoder.encode(sample)]
    assert {recognize(packet).name for packet in packets} == {name}
    samples, decoder = decode("auto", packets)
    assert (decoder.detected, decoder.rejected, decoder.lost) == (name, 0, 0)
    for sample, original in zip(samples, sent, strict=True):
        assert_pose(sample, None if name == "ximu3" else original.position, original.quaternion)
        has_clock = name in ("opentrackio", "ximu3", "natnet", "mavlink")
        assert sample.time == (pytest.approx(original.time) if has_clock else None)


def test_the_lens_and_timecode_round_trip():
    lens = {"focal_length_mm": 35, "sensor_width_mm": 24, "shift_x": 0.1, "shift_y": -0.2, "f_stop": 2.8}
    sent = Sample("1", (0, 0, 0), (1, 0, 0, 0), lens, {"zoom": 7}, timecode=3723.5)
    (sample,), _ = decode("opentrackio", PROTOCOLS["opentrackio"].encoder().encode(sent))
    assert (sample.lens, sample.encoders) == (pytest.approx(lens), {"zoom": 7})
    assert (sample.timecode, sample.timecode_text) == (3723.5, "01:02:03:15")
    (sample,), _ = decode("osc", PROTOCOLS["osc"].encoder().encode(sent))
    assert sample.lens["focal_length_mm"] / sample.lens["sensor_width_mm"] == pytest.approx(35 / 24)


def test_freed_refuses_a_position_that_would_wrap():
    with pytest.raises(VersorError, match="131 m"):
        PROTOCOLS["freed"].encoder().encode(Sample("1", (140, 0, 0)))


def test_freed_cameras_checksums_and_other_messages():
    samples, decoder = decode("freed", [freed(1, tilt=195) + bytes.fromhex("d0ff0170") + freed(2)])
    assert ([sample.stream for sample in samples], decoder.rejected) == (["1", "2"], 0)
    assert_pose(samples[0], (0, 0, 0), camera(0, 195, 0))
    wrong = freed(pan=10)[:-1] + b"\0"
    samples, decoder = decode("freed", [wrong, freed(3)])
    assert ([sample.stream for sample in samples], decoder.rejected) == (["3"], 1)
    assert_pose(decode("freed", [wrong], ignore_checksum=True)[0][0], (0, 0, 0), camera(-10, 0, 0))
    assert "D1" in decode("freed", [b"\xa2" + bytes(28) + b"\x9e"])[1].hint


@pytest.mark.parametrize("checksum", ["1.0.1", "mod 255", "swapped"])
@pytest.mark.parametrize("encode", [None, cbor2.dumps])
def test_opentrackio_encodings_and_checksums(checksum, encode):
    packet = otio(encode(MOVE) if encode else MOVE, encoding=2 if encode else 1, checksum=checksum)
    assert decode("opentrackio", [packet])[0][0].position == (1, 2, 3)
    assert decode("opentrackio", [packet[:-3] + b"7" + packet[-2:]])[0] == []


def test_opentrackio_chain_is_the_product_of_its_matrices():
    links = np.random.default_rng(2).uniform([[-2], [-400], [0.5]], [[2], [400], [2]], (3, 3, 3))
    world, turn, transforms = np.eye(4), Rotation.identity(), []
    for place, angles, scale in links.tolist():
        own, link = Rotation.from_euler("ZXY", angles, degrees=True), np.eye(4)
        link[:3, :3], link[:3, 3] = own.as_matrix() * scale, place
        world, turn = world @ link, turn * own
        parts = {
            "translation": ("xyz", place),
            "rotation": (("pan", "tilt", "roll"), angles),
            "scale": ("xyz", scale),
        }
        transforms.append({name: dict(zip(*pair, strict=True)) for name, pair in parts.items()})
    (sample,), _ = decode(
        "opentrackio", [otio({"transforms": transforms, "lens": {"entrancePupilOffset": 0.2}})]
    )
    assert_pose(sample, world[:3, 3] + turn.apply([0, 0.2, 0]), turn * about("x", 90), 1e-9)


def test_opentrackio_remembers_static_data_for_each_stream():
    static = {"camera": {"activeSensorPhysicalDimensions": {"width": 20}}, "lens": {"nominalFocalLength": 14}}
    moving = {**MOVE, "lens": {"projectionOffset": {"x": 1, "y": 2}, "fStop": 0}}
    trees = [{"static": static}, moving, {**moving, "sourceNumber": 2}, {**moving, "sourceNumber": 201}]
    (first, second), decoder = decode("opentrackio", [otio(tree, n) for n, tree in enumerate(trees)])
    assert first.lens == {"focal_length_mm": 14, "sensor_width_mm": 20, "shift_x": -0.05, "shift_y": 0.1}
    assert (second.stream, second.lens, decoder.rejected) == ("2", {}, 1)


def test_opentrackio_drop_frame_timecode():
    code = {"hours": 0, "minutes": 1, "seconds": 0, "frames": 2, "dropFrame": True, "subFrame": 1}
    timing = {
        "timecode": code | {"frameRate": {"num": 30000, "denom": 1001}},
        "sampleRate": {"num": 60000, "denom": 1001},
    }
    (sample,), _ = decode("opentrackio", [otio({**MOVE, "timing": timing})])
    assert (sample.timecode_text, sample.timecode) == ("00:01:00;02", pytest.approx(1800.5 * 1.001 / 30))


@pytest.mark.parametrize("protocol", ["opentrackio", "auto"])
def test_opentrackio_never_steps_back_to_a_very_late_packet(protocol):
    order = [*range(10), *range(11, 60), 10, 60]
    packets = [otio({"transforms": [{"translation": {"x": number}}]}, number) for number in order]
    samples, decoder = decode(protocol, packets)
    assert [sample.position[0] for sample in samples] == [*range(10), *range(11, 61)]
    assert (decoder.rejected, decoder.lost) == (1, 0)


@pytest.mark.parametrize("protocol", ["opentrackio", "auto"])
@pytest.mark.parametrize(("second_start", "stride"), [(1, 2), (400, 1)], ids=["together", "apart"])
def test_one_sender_may_number_two_opentrackio_cameras_together_or_apart(protocol, second_start, stride):
    packets = [
        otio({"sourceNumber": source, "transforms": [{}]}, start + stride * step)
        for step in range(50)
        for source, start in ((1, 0), (2, second_start))
    ]
    del packets[41]
    samples, decoder = decode(protocol, packets)
    assert (len(samples), decoder.rejected, decoder.lost) == (99, 0, 1)


def test_opentrackio_counts_gaps_and_drops_duplicates_and_late_packets():
    samples, decoder = decode(
        "opentrackio", [otio(MOVE, n) for n in (65534, 65535, 65535, 2, 1, 3, 30000, 30001)]
    )
    assert (len(samples), decoder.lost, decoder.rejected) == (6, 1, 1)


def test_opentrackio_counts_a_reordered_packet_once():
    numbers = [number % 65536 for number in range(65500, 65600)]
    for at in range(3, 90, 6):
        numbers[at], numbers[at + 1] = numbers[at + 1], numbers[at]
    for protocol in ("opentrackio", "auto"):
        samples, decoder = decode(protocol, [otio(MOVE, number) for number in numbers])
        assert (len(samples), decoder.rejected, decoder.lost) == (85, 15, 0)
    # A sender that starts again just below its last number still has its losses counted.
    _, decoder = decode("opentrackio", [otio(MOVE, number) for number in (500, *range(20), 23)])
    assert decoder.lost == 3


@pytest.mark.parametrize("name", ["opentrackio", "natnet"])
def test_the_simulator_sends_timecode(name):
    encoder = PROTOCOLS[name].encoder()
    sent = sender.samples_of(sender.demo_move(), 30)
    samples, _ = decode(name, [packet for sample in sent for packet in encoder.encode(sample)])
    assert (samples[0].timecode_text, samples[47].timecode_text) == ("01:00:00:00", "01:00:01:17")
    assert [sample.timecode for sample in samples] == pytest.approx(3600 + np.arange(360) / 30, abs=1e-6)


def test_opentrackio_segments_of_two_senders_and_a_missing_one():
    text = json.dumps(MOVE).encode()
    parts = [
        otio(text[at : at + 20], 5, offset=at, last=at + 20 >= len(text)) for at in range(0, len(text), 20)
    ]
    decoder = PROTOCOLS["opentrackio"].decoder()
    assert len([sample for part in parts for sender in "ab" for sample in decoder.feed(part, sender)]) == 2
    samples, decoder = decode("opentrackio", [parts[0], *parts[2:], otio(MOVE, 6)])
    assert len(samples) == 1 and "missing" in decoder.hint


def test_multicast_groups():
    assert find("OpenTrackIO").multicast_group() == find("auto").multicast_group() == "239.135.1.1"
    assert find("opentrackio").multicast_group({"source_number": 7, "old_group": True}) == "235.135.1.7"
    assert find("freed").multicast_group() is None


def test_an_absent_package_is_named_and_spoils_nothing_else(monkeypatch):
    packets = [otio(cbor2.dumps(MOVE), encoding=2), otio(MOVE, 1)]
    for module in ("cbor2", "pythonosc.osc_message_builder"):
        monkeypatch.setitem(sys.modules, module, None)
    samples, decoder = decode("opentrackio", packets)
    assert len(samples) == 1 and "cbor2" in decoder.hint
    with pytest.raises(VersorError, match="python-osc"):
        PROTOCOLS["osc"].encoder()


def test_vmc_from_python_osc_over_a_socket():
    # Unity's turn about Y, which is up, is to the right.
    pose = [1, 1.5, -2.0, *about("y", 30).as_quat().tolist()]
    with socket.socket(type=socket.SOCK_DGRAM) as port:
        port.bind(("127.0.0.1", 0))
        port.settimeout(5)
        client = SimpleUDPClient(*port.getsockname())
        client.send_message("/VMC/Ext/Cam", ["Kamera ü", *pose, 90.0, b"extra", True])
        tracker = message("/VMC/Ext/Tra/Pos/Local", "LHR", *pose), message("/VMC/Ext/Tra/Pos", "LHR", *pose)
        client.send(
            bundle(message("/VMC/Ext/OK", 1), message("/VMC/Ext/Cam", "short", 1.0), bundle(*tracker))
        )
        samples, decoder = decode("auto", [port.recv(2000), port.recv(2000)], vmc_aspect="4:3")
    assert ([sample.stream for sample in samples], decoder.rejected) == (
        ["Kamera ü", "LHR", "LHR (avatar)"],
        0,
    )
    for sample in samples:
        assert_pose(sample, (1, -2, 1.5), camera(-30, 0, 0))
    assert samples[0].lens == pytest.approx({"focal_length_mm": 13.5, "sensor_width_mm": 36})


def test_zig_sim_in_all_its_forms():
    turn = random_rotations()
    q = turn.as_quat().tolist()
    for hold, degrees in {"PORTRAIT": 0, "TOP_LEFT": -90, "TOP_RIGHT": 90, "UPSIDE_DOWN": 180}.items():
        (sample,), _ = decode("osc", [message("/id/quaternion", *q).dgram], phone=hold)
        assert_pose(sample, None, turn * about("z", degrees))
    whole = [message("/ZIGSIM/id/arkitposition", 1, 2, 3), message("/ZIGSIM/id/arkitrotation", *q)]
    singles = [message(f"{part.address}{n}", x) for part in whole for n, x in enumerate(part.params, 1)]
    arkit = {"position": {"x": 1, "y": 2, "z": 3}, "rotation": q}
    text = json.dumps({"device": {"uuid": "id"}, "sensordata": {"arkit": arkit}}).encode()
    for packet in (
        bundle(*whole, message("/ZIGSIM/id/quaternion", 0, 0, 0, 1)).dgram,
        bundle(*singles).dgram,
        text,
    ):
        (sample,), _ = decode("auto", [packet])
        assert sample.stream == "id"
        assert_pose(sample, (1, -3, 2), about("x", 90) * turn)


def test_opentrack_over_osc():
    (sample,), _ = decode("osc", [message("/bridge/quat", *wxyz(about("y", 30)).tolist()).dgram])
    assert_pose(sample, None, camera(-30, 0, 0))


def test_mapped_addresses():
    packet = message("/pose", 100, 200, 300, *about("z", 30).as_quat().tolist()).dgram
    (sample,), _ = decode(
        "osc", [packet], position_address="/pose", rotation_address="/pose", axes="UNREAL", unit="CM"
    )
    assert_pose(sample, (2, 1, 3), camera(-30, 0, 0))
    assert "'/pose'" in decode("osc", [packet])[1].hint
    packet = bundle(message("/p", 30), message("/t", 20.0), message("/r", 10), message("/z", 35)).dgram
    (sample,), _ = decode(
        "osc", [packet], rotation_address="/p /t /r", rotation_format="PAN_TILT_ROLL", zoom_address="/z"
    )
    assert_pose(sample, None, camera(-30, 20, 10))
    assert sample.lens == {"focal_length_mm": 35}


def test_parts_in_separate_datagrams_make_one_sample():
    packets = [part.dgram for n in range(1, 6) for part in (message("/at", n, 0, 0), message("/zoom", n))]
    samples, _ = decode("osc", packets, position_address="/at", zoom_address="/zoom")
    assert [(sample.position[0], sample.encoders["zoom"]) for sample in samples[1:]] == [
        (n, n) for n in range(1, 6)
    ]


def test_polhemus_stations_units_and_replies():
    lines = b"21S0 status\r\n01  100.00-200.00  50.00  90.00   0.00   0.00\r\n"
    lines += b"12C  " + b"".join(b"%8.3f " % value for value in (0, 0, 0, 0, -20, 0)) + b"\r\n"
    (first, second), decoder = decode("polhemus", [lines], device_unit="CM")
    assert (first.stream, second.stream, decoder.rejected) == ("1", "12", 0)
    assert_pose(first, (-2, 1, -0.5), camera(-90, 0, 0))
    assert_pose(second, (0, 0, 0), camera(0, -20, 0))


@pytest.mark.parametrize(
    ("earth", "world", "mount"),
    [
        ("ENU", about("z", 0), about("z", 0)),
        ("NWU", about("z", 90), about("z", -90)),
        ("NED", about("z", 90) * about("x", 180), about("x", 180) * about("z", -90)),
    ],
)
def test_ximu3_messages_and_worlds(earth, world, mount):
    turn = random_rotations()
    forms = {"Q": wxyz(turn), "A": turn.as_euler("xyz", degrees=True), "R": turn.as_matrix().ravel()}
    stream = b'{"ping":null}\nI,1,0,0,0,0,0,1\n'
    for letter, values in forms.items():
        stream += ",".join([letter, "2500000", *(f"{value:.7f}" for value in values)]).encode() + b"\r\n"
        binary = struct.pack(f"<BQ{len(values)}f", 0x80 + ord(letter), 2_500_000, *values)
        stream += binary.replace(b"\xdb", b"\xdb\xdd").replace(b"\n", b"\xdb\xdc") + b"\n"
    samples, decoder = decode("ximu3", [stream], earth_axes=earth)
    assert ([sample.time for sample in samples], decoder.rejected) == ([2.5] * 6, 0)
    for sample in samples:
        assert_pose(sample, None, world * turn * mount * about("x", 90))


def test_witmotion_quaternions_and_bluetooth():
    turned = witmotion(0x59, 23170, 0, 0, 23170)
    bluetooth = b"\x55\x61" + struct.pack("<9h", *[0x55] * 6, 0, 0, 16384)
    for stream, options in [
        ((witmotion(0x51, 1, 2, 3, 4) + turned) * 2, {}),
        ((witmotion(0x53, 0, 0, 16384, 0) + turned) * 2, {}),
        (bluetooth * 2, {}),
        ((bluetooth + bytes(8)) * 2, {"long_packets": True}),
    ]:
        (_, sample), decoder = decode("witmotion", [stream], **options)
        assert_pose(sample, None, camera(90, 0, 0))
        assert decoder.rejected == 0


def test_arduino_lines():
    lines = [
        "0.8,0,0,0.6",  # The first line may have been -0.8.
        "Calibration: 3, 3, 3, 3",
        "Orientation: 10.00, 2.00, 3.00",
        "Quaternion: 0.8000, 0.0000, -0.0000, 0.6000",
        "qW: 0.8000 qX: 0.0000 qY: 0.0000 qZ: 0.6000\t\tSys=3",
        "0.8\t0\t0\t6e-1",
        "Quaternion: nan, 0, 0, 0",
        "3,3,3,3",
    ]
    samples, decoder = decode("arduino", ["\r\n".join([*lines, ""]).encode()])
    assert (len(samples), decoder.rejected) == (3, 2)
    samples += decode("arduino", [b"\n0,0,0.6,0.8\n"], quaternion_order="XYZW")[0]
    for sample in samples:
        assert_pose(sample, None, Rotation.from_quat([0, 0, 0.6, 0.8]) * about("x", 90))
    assert "Quaternion:" in decode("arduino", [b"Orientation: 1 2 3\n" * 200])[1].hint


def test_auto_does_not_take_junk_for_opentrack():
    decoder, random = find("auto").decoder({}), np.random.default_rng(0)
    assert not [sample for _ in range(3000) for sample in decoder.feed(random.bytes(48))]
    assert decoder.rejected == 3000


def test_auto_stays_with_one_tracker_until_it_is_switched_over():
    head = struct.pack("<6d", 1, 2, 3, 4, 5, 6)
    samples, decoder = decode("auto", [b"hello", *[freed(), head] * 20])
    assert ({sample.stream for sample in samples}, decoder.rejected) == ({"1"}, 21)
    assert "opentrack arrives" in decoder.hint
    assert [decoder.feed(head) for _ in range(10)][-1] and decoder.detected == "opentrack"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("fred", {}, "Unknown protocol"),
        ("freed", {"unit": "M"}, "no option 'unit'"),
        ("freed", {"ignore_checksum": "no"}, "cannot be 'no'"),
        ("auto", {"axes": "UP"}, "BLENDER or"),
        ("osc", {"position_address": "/x /y"}, "or 3"),
        ("osc", {"zoom_address": "zoom"}, "starts with /"),
    ],
)
def test_bad_options_are_named(name, options, cause):
    with pytest.raises(VersorError, match=cause):
        find(name).decoder(options)


def test_the_menus_list_what_the_decoders_offer():
    assert list(LABELS) == list(PROTOCOLS)
    assert {name: protocol.options for name, protocol in PROTOCOLS.items() if name != "auto"} == OPTIONS
    choices = {option.name: option.choices for options in OPTIONS.values() for option in options}
    assert choices["phone"] == tuple(HOLDS)
    assert choices["earth_axes"] == tuple(_WORLDS)
