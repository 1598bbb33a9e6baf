"""Reading and keying tracks, against evo, the bare minimum and a keyframe_insert loop."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np
from evo.tools.file_interface import read_tum_trajectory_file
from timing import ratio, seconds

from versor.core import euler


def write_walk(path: Path, count: int) -> np.ndarray:
    """A handheld walk at 100 Hz as a TUM file, with as many digits as the real ones have."""
    times = np.arange(count) / 100
    waves = np.sin(times[:, None] * (0.31, 0.23, 0.7, 0.13, 0.41, 0.53))
    shake = np.random.default_rng(0).normal(size=(count, 6)) * 2e-4
    turns = euler.from_angles(waves[:, 3:] * (3, 0.4, 0.2) + (0, -1.5, 0) + shake[:, 3:], "ZXY")
    rows = np.column_stack([times + 1.3e9, waves[:, :3] * (5, 5, 0.2) + shake[:, :3], np.roll(turns, -1, 1)])
    np.savetxt(path, rows, fmt="%.6f")
    return rows


def load_and_fill(path: Path) -> None:
    """The floor: seven curves from the file's columns, with nothing detected, checked or converted."""
    rows = np.loadtxt(path)
    item = bpy.data.objects.new("Floor", None)
    for name in ("location", "rotation_quaternion"):
        item.keyframe_insert(name, frame=0)
    action = item.animation_data.action
    curves = (
        action.fcurves if hasattr(action, "fcurves") else action.layers[0].strips[0].channelbags[0].fcurves
    )
    for curve, values in zip(curves, rows.T[1:], strict=True):
        keys = np.column_stack([(rows[:, 0] - rows[0, 0]) * 24, values]).astype(np.float32)
        curve.keyframe_points.add(len(rows) - 1)
        curve.keyframe_points.foreach_set("co", keys.ravel())
        curve.update()


def measure() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "walk.tum"

        def ours() -> None:
            bpy.ops.versor.import_track(filepath=str(path), keys="SAMPLES", new_camera=True)

        write_walk(path, 200_000)
        peer = seconds(lambda: read_tum_trajectory_file(path))
        own, floor = seconds(ours), seconds(lambda: load_and_fill(path))
        yield ratio("read and key 200,000 TUM poses", own, "evo, reading only", peer)
        yield ratio("", own, "np.loadtxt and foreach_set", floor)

        rows = write_walk(path, 10_000)
        item = bpy.data.objects.new("Peer", None)

        def insert_each() -> None:
            for frame, row in enumerate(rows.tolist()):
                item.location, item.rotation_quaternion = row[1:4], row[4:]
                item.keyframe_insert("location", frame=frame)
                item.keyframe_insert("rotation_quaternion", frame=frame)

        yield ratio("read and key 10,000 poses", seconds(ours), "keyframe_insert", seconds(insert_each, 1))
