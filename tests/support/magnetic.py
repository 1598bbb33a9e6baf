"""An electromagnetic tracker's signals, from the field of a dipole."""

import numpy as np

from .samples import save, table_of, wander

HEADER = "time,s11,s12,s13,s21,s22,s23,s31,s32,s33"


def signals_of(positions, rotations, strength=1.0):
    """Each source coil's field, projected on the sensor's axes."""
    distances = np.linalg.norm(positions, axis=1, keepdims=True)
    fields = [3 * (positions @ m)[:, None] * positions / distances**5 - m / distances**3 for m in np.eye(3)]
    return strength * np.stack([rotations.inv().apply(field) for field in fields], axis=2)


def log(folder, times, signals, header=HEADER):
    return save(folder, table_of(header, times, signals), "signals.csv")


def _sample(folder):
    poses = wander(6)
    header = f"# Versor magnetic signals: 1\n# strength: 1.0\n# hemisphere: X\n# first frame: 1\n{HEADER}"
    return log(folder, poses.times, signals_of(poses.positions, poses.rotations).round(7), header)


SAMPLES = {"magnetic": _sample}
