"""A small real call of each library, through the parts of it that Versor uses."""

import io
import math
import struct
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ..footage.opencv import load_opencv
from ..streams.phone.pairing import qr_code
from .check import expect

_WRONG = "It loads, but gives a wrong answer"
_BYTES = b"versor " * 20


def numpy() -> None:
    solution = np.linalg.solve([[2.0, 1.0], [1.0, 3.0]], [4.0, 7.0])
    expect(np.allclose(solution, [1, 2]), _WRONG)


def zstd() -> None:
    from backports import zstd

    expect(zstd.ZstdDecompressor().decompress(zstd.compress(_BYTES)) == _BYTES, _WRONG)


def cbor2() -> None:
    import cbor2

    expect(cbor2.loads(b"\xa1\x61x\x02") == {"x": 2}, _WRONG)


def cffi() -> None:
    import cffi

    expect(cffi.FFI().new("int *", 7)[0] == 7, _WRONG)


def cryptography() -> None:
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec

    key = ec.generate_private_key(ec.SECP256R1())
    algorithm = ec.ECDSA(hashes.SHA256())
    key.public_key().verify(key.sign(_BYTES, algorithm), _BYTES, algorithm)


def exifread() -> None:
    import exifread

    # A TIFF header, and a directory whose one entry is the picture's width.
    width_tag, short_type = 0x100, 3
    tiff = b"II*\0" + struct.pack("<IHHHIII", 8, 1, width_tag, short_type, 1, 640, 0)
    tags = exifread.process_file(io.BytesIO(tiff), details=False, extract_thumbnail=False)
    expect(tags["Image ImageWidth"].values == [640], _WRONG)


def fitdecode() -> None:
    import fitdecode

    # The definition of a record that holds only a heart rate, and one such record.
    record, heart_rate, byte_type = 20, 3, 2
    messages = struct.pack("<BBBHBBBB", 0x40, 0, 0, record, 1, heart_rate, 1, byte_type) + bytes([0, 72])
    content = struct.pack("<BBHI4s", 12, 0x10, 100, len(messages), b".FIT") + messages + b"\0\0"
    frames = fitdecode.FitReader(content, processor=None, check_crc=fitdecode.CrcCheck.DISABLED)
    records = [frame for frame in frames if frame.frame_type == fitdecode.FIT_FRAME_DATA]
    expect([each.get_value("heart_rate") for each in records] == [72], _WRONG)


def geographiclib() -> None:
    from geographiclib.geodesic import Geodesic

    metres_to_the_pole = Geodesic.WGS84.Inverse(0, 0, 90, 0)["s12"]
    expect(round(metres_to_the_pole) == 10_001_966, _WRONG)


def lz4() -> None:
    import lz4.frame

    expect(lz4.frame.LZ4FrameDecompressor().decompress(lz4.frame.compress(_BYTES)) == _BYTES, _WRONG)


def opencv() -> None:
    cv2 = load_opencv()
    picture = np.zeros((32, 32), np.uint8)
    picture[8:24, 8:24] = 255
    corners = cv2.goodFeaturesToTrack(picture, maxCorners=10, qualityLevel=0.5, minDistance=4)
    expect(len(corners) == 4, _WRONG)


def pycparser() -> None:
    import pycparser

    expect(pycparser.CParser().parse("int poses;").ext[0].name == "poses", _WRONG)


def pymavlink() -> None:
    from pymavlink.dialects.v20 import ardupilotmega as dialect

    link = dialect.MAVLink(None)
    packet = link.attitude_encode(0, 0.5, 0, 0, 0, 0, 0).pack(link)
    expect(link.decode(bytearray(packet)).roll == 0.5, _WRONG)


def pynmea2() -> None:
    import pynmea2

    expect(pynmea2.parse("$GPGLL,4830.00,N,00215.00,E,120000,A").latitude == 48.5, _WRONG)


def pyserial() -> None:
    import serial
    from serial.tools.list_ports import comports

    # Listing opens no device, so none that is in use is disturbed.
    comports()
    with serial.serial_for_url("loop://", timeout=1) as port:
        port.write(_BYTES)
        expect(port.read(len(_BYTES)) == _BYTES, _WRONG)


def python_osc() -> None:
    from pythonosc.osc_message_builder import OscMessageBuilder

    builder = OscMessageBuilder("/x")
    builder.add_arg(7)
    expect(builder.build().dgram == b"/x\0\0,i\0\0\0\0\0\x07", _WRONG)


def pyulog() -> None:
    from pyulog import ULog

    def message(kind: bytes, body: bytes) -> bytes:
        return struct.pack("<Hc", len(body), kind) + body

    # A header, a topic's format, a subscription to it, and one row.
    content = b"ULog\x01\x12\x35\x01" + bytes(8)
    content += message(b"F", b"tick:uint64_t timestamp;")
    content += message(b"A", bytes(3) + b"tick")
    content += message(b"D", struct.pack("<HQ", 0, 42))
    expect(list(ULog(io.BytesIO(content)).get_dataset("tick").data["timestamp"]) == [42], _WRONG)


def rosbags() -> None:
    from rosbags.typesys import get_types_from_msg

    _constants, fields = get_types_from_msg("float64 x", "versor/msg/Point")["versor/msg/Point"]
    expect([name for name, _type in fields] == ["x"], _WRONG)


def ruamel_yaml() -> None:
    from ruamel.yaml import YAML

    expect(YAML(typ="safe", pure=True).load("size: [4, 3]") == {"size": [4, 3]}, _WRONG)


def segno() -> None:
    smallest_code_with_margin = 29
    expect(len(qr_code("versor")) == smallest_code_with_margin, _WRONG)


def sgp4() -> None:
    from sgp4.api import WGS72, Satrec

    # A circular orbit of 90 minutes.
    satellite = Satrec()
    satellite.sgp4init(WGS72, "i", 1, 25_000.0, 0, 0, 0, 0.0001, 0, 1.0, 0, math.tau / 90, 0)
    error, position_km, _velocity = satellite.sgp4_tsince(10)
    expect(not error and 6600 < math.hypot(*position_km) < 6700, _WRONG)


def typing_extensions() -> None:
    import typing_extensions

    expect(typing_extensions.get_args(list[int]) == (int,), _WRONG)


def tzdata() -> None:
    from importlib.resources import files

    # Asked by name, Python would prefer the system's database, where there is one.
    with files("tzdata").joinpath("zoneinfo", "Europe", "Paris").open("rb") as file:
        paris = ZoneInfo.from_file(file)
    expect(datetime(2024, 7, 1, tzinfo=paris).utcoffset() == timedelta(hours=2), _WRONG)


def vqf() -> None:
    from vqf import offlineVQF

    # One radian about the vertical.
    count = 100
    rates, force = np.tile([0.0, 0.0, 1.0], (count, 1)), np.tile([0.0, 0.0, 9.81], (count, 1))
    last_turn = offlineVQF(rates, force, None, 1 / count)["quat6D"][-1]
    expect(np.allclose(last_turn, [math.cos(0.5), 0, 0, math.sin(0.5)], atol=0.02), _WRONG)
