"""IMU logs of our own making, with the motion that they record."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from .rotations import about
from .samples import save, table_of

G = 9.80665
HEADER = "time,gx (rad/s),gy (rad/s),gz (rad/s),ax (m/s^2),ay (m/s^2),az (m/s^2),mx (uT),my (uT),mz (uT)"


@dataclass
class Readings:
    times: np.ndarray
    rotations: Rotation
    gyro: np.ndarray
    force: np.ndarray
    field: np.ndarray

    def table(self):
        return table_of(HEADER, self.times, self.gyro, self.force, self.field)


def handheld(seconds=8.0, rate=100.0, *, start=0.0, roll=0.0, rest=0.0, times=None):
    """An upright phone that pans, tilts and sways after `rest` seconds. `roll` turns its picture."""
    times = start + np.arange(round(seconds * rate)) / rate if times is None else times

    def pose(t):
        t = np.maximum(t - rest, 0)
        swing = (1 - np.cos(t[:, None] * (0.9, 1.7, 2.3))) * (0.5, 0.2, 0.08)
        return Rotation.from_euler("ZXZ", swing + np.array([0.7, 1.3, -0.08])) * about("z", roll)

    gyro = (pose(times - 1e-5).inv() * pose(times + 1e-5)).as_rotvec() / 2e-5
    back = pose(times).inv()
    return Readings(times, pose(times), gyro, back.apply((0, 0, G)), back.apply((0, 18, -42)))


def phyphox_files(seconds=8.0):
    """Each sensor on a clock of its own."""
    parts = {
        "Accelerometer.csv": ("m/s^2", handheld(seconds, 50, start=0.013), "force"),
        "Gyroscope.csv": ("rad/s", handheld(seconds), "gyro"),
        "Magnetometer.csv": ("\xb5T", handheld(seconds, 30, start=0.02), "field"),
    }
    return {
        name: table_of(
            ",".join(['"Time (s)"', *(f'"{axis} ({unit})"' for axis in "XYZ")]), log.times, getattr(log, part)
        )
        for name, (unit, log, part) in parts.items()
    }


def sensor_logger_files(log, sign=1):
    parts = {
        "Gyroscope.csv": log.gyro,
        "Accelerometer.csv": 0 * log.force,
        "Gravity.csv": sign * log.force,
        "Magnetometer.csv": log.field,
    }
    stamps = [str(1679068247354694100 + round(time * 1e9)) for time in log.times]
    return {
        name: table_of("time,seconds_elapsed,z,y,x", stamps, log.times, values[:, ::-1])
        for name, values in parts.items()
    }


def save_all(folder, files):
    for name, text in files.items():
        save(folder, text, name)
    return folder / "Gyroscope.csv"


def texts(log):
    """The formats that are one file."""
    t, w, f, m = log.times, log.gyro, log.force, log.field

    def names(*patterns):
        return ",".join(pattern.format(axis) for pattern in patterns for axis in "xyz")

    gcsv = "GYROFLOW IMU LOG\nversion,1.3\norientation,YxZ\ntscale,0.001\ngscale,0.001\nascale,0.0001\n"
    xio = names("Gyroscope {} (deg/s)", "Accelerometer {} (g)", "Magnetometer {} (G)")
    broad = f"time_s,{names('gyr_{}', 'acc_{}', 'mag_{}')},ref_qw,ref_qx,ref_qy,ref_qz,movement"
    stamps = [str(1403715523912143104 + round(time * 1e9)) for time in t]
    return {
        "gcsv": gcsv
        + table_of("t,gx,gy,gz,ax,ay,az", np.rint(t * 1e3), np.rint(w * 1e3), np.rint(f / G * 1e4)),
        "euroc_imu": table_of(
            "#timestamp [ns]," + names("w_RS_S_{} [rad s^-1]", "a_RS_S_{} [m s^-2]"), stamps, w, f
        ),
        "broad_csv": table_of(broad, t, w, f, m, np.tile((1, 0, 0, 0, 1), (len(t), 1))),
        "physics_toolbox": "\n"
        + table_of(f"time,{names('gF{}', 'a{}', 'w{}')},", t, f / G, 0 * f, w, [""] * len(t)),
        "xio": table_of("Time (s)," + xio, t, np.degrees(w), f / G, m / 100),
        "imu_table": log.table(),
    }


_SHORT = handheld(0.12, start=1)
SAMPLES = {
    **{name: lambda folder, text=text: save(folder, text) for name, text in texts(_SHORT).items()},
    "phyphox": lambda folder: save_all(folder, phyphox_files(0.12)),
    "sensor_logger": lambda folder: save_all(folder, sensor_logger_files(_SHORT)),
}
