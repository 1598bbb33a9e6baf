"""A known camera motion, what a gyroscope and an accelerometer feel of it, and their packets."""

import json
import struct

import numpy as np
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from scipy.spatial.transform import Rotation

from .wire import witmotion

G = 9.80665
# The camera's right, up and back in the sensor's axes.
PHONE = Rotation.identity()
Y_FORWARD = Rotation.from_matrix(np.transpose([(1, 0, 0), (0, 0, 1), (0, -1, 0)]))
X_FORWARD = Rotation.from_matrix(np.transpose([(0, -1, 0), (0, 0, 1), (-1, 0, 0)]))


def camera(times, still=0.6, moving=1.0):
    """Tilted up by 10 degrees; then it pans by 50, tilts down by 30 and rolls by 15, and rests again."""
    part = np.clip((np.asarray(times) - still) / moving, 0, 1)
    eased = part - np.sin(2 * np.pi * part) / (2 * np.pi)
    angles = np.multiply.outer(eased, (50, -30, 15)) + (0, 10, 0)
    return Rotation.from_euler("ZXY", angles, degrees=True) * Y_FORWARD


def felt(times, mount, motion=camera):
    """Rates in rad/s and forces in g."""
    before, now, after = (motion(times + shift) * mount.inv() for shift in (-1e-5, 0, 1e-5))
    return (before.inv() * after).as_rotvec() / 2e-5, now.inv().apply((0, 0, 1))


def bundle(parts):
    builder = OscBundleBuilder(IMMEDIATELY)
    for address, numbers in parts.items():
        message = OscMessageBuilder(address)
        for number in numbers:
            message.add_arg(float(number))
        builder.add_content(message.build())
    return builder.build().dgram


def _zigsim(_time, rate, force):
    push = np.array([0.3, -0.2, 0.1])
    return bundle({"/ZIGSIM/me/accel": push, "/ZIGSIM/me/gravity": -force - push, "/ZIGSIM/me/gyro": rate})


def _zigsim_json(_time, rate, force):
    named = {"gyro": dict(zip("xyz", rate, strict=True)), "gravity": dict(zip("xyz", -force, strict=True))}
    return json.dumps({"sensordata": named}).encode()


def _ximu3(time, rate, force):
    message = struct.pack("<BQ6f", 0xC9, round(time * 1e6), *np.degrees(rate), *force)
    return message.replace(b"\xdb", b"\xdb\xdd").replace(b"\n", b"\xdb\xdc") + b"\n"


def _witmotion(_time, rate, force):
    counts = np.rint([force * 32768 / 16, np.degrees(rate) * 32768 / 2000]).astype(int)
    return witmotion(0x51, *counts[0], 0) + witmotion(0x52, *counts[1], 0)


def _line(pattern, *numbers):
    return pattern.format(*(f"{number:.5f}" for number in numbers)).encode() + b"\r\n"


_MAPPED = {"gyroscope_address": "/imu", "accelerometer_address": "/imu", "gyroscope_unit": "DEG"}
# The protocol, its options, the mount, and the packet for a time, a rate and a force.
SENDERS = {
    "zigsim": ("osc", {}, PHONE, _zigsim),
    "zigsim_json": ("auto", {}, PHONE, _zigsim_json),
    "mapped": (
        "osc",
        _MAPPED | {"phone": "TOP_LEFT", "reverse_accelerometer": True},
        Rotation.from_euler("z", -90, degrees=True),
        lambda _, rate, force: bundle({"/imu": [*np.degrees(rate), *-force]}),
    ),
    "ximu3": ("ximu3", {}, X_FORWARD, _ximu3),
    "ximu3_auto": ("auto", {}, X_FORWARD, _ximu3),
    "witmotion": ("witmotion", {}, Y_FORWARD, _witmotion),
    "arduino": ("arduino", {}, Y_FORWARD, lambda _, rate, force: _line("{}\t" * 6, *force * G, *rate)),
    "arduino_named": (
        "arduino",
        {},
        Y_FORWARD,
        lambda _, rate, force: _line("AccX:{} AccY:{} AccZ:{}\ngx={}, gy={}, gz={}", *force * 16384, *rate),
    ),
    "arduino_clock": (
        "arduino",
        {"raw_columns": "ms gx gy gz - ax ay az"},
        Y_FORWARD,
        lambda time, rate, force: _line("{}," * 8, time * 1000, *rate, 21.5, *force),
    ),
}


def packets(name, times, motion=camera):
    *_, mount, pack = SENDERS[name]
    return [pack(*each) for each in zip(times, *felt(times, mount, motion), strict=True)]
