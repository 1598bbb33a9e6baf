"""Tracker files of our own making, with the poses that they hold."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from .rotations import about

# The format table of the manual, as W and B: Blender's pose is (W p, W M B).
AXES = {
    "tum": (Rotation.identity(), about("x", 180)),
    "kitti": (about("x", -90), about("x", 180)),
    "euroc_pose": (Rotation.identity(), about("z", 90) * about("x", 180)),
    "csv": (Rotation.identity(), Rotation.identity()),
}
EUROC_HEADER = (
    "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []"
)


@dataclass
class Poses:
    times: np.ndarray
    positions: np.ndarray
    rotations: Rotation

    def at(self, times):
        times = np.clip(times, self.times[0], self.times[-1])
        positions = np.column_stack([np.interp(times, self.times, axis) for axis in self.positions.T])
        return Poses(times, positions, Slerp(self.times, self.rotations)(times))

    def in_blender(self, format):
        world, body = AXES[format]
        return Poses(self.times, world.apply(self.positions), world * self.rotations * body)

    def in_file(self, format):
        world, body = AXES[format]
        return Poses(self.times, world.inv().apply(self.positions), world.inv() * self.rotations * body.inv())


def wander(count=60, rate=30.0):
    """A camera in Blender's axes that circles and keeps turning."""
    times = np.arange(count) / rate
    positions = np.column_stack([2 * np.cos(times), 3 * np.sin(times), 1.5 + 0.1 * np.sin(3 * times)])
    angles = np.column_stack([2.5 * times + 0.3, 1.3 + 0.2 * np.sin(times), 0.1 * np.cos(2 * times)])
    return Poses(times, positions, Rotation.from_euler("ZXZ", angles))


def text_of(poses, format):
    raw = poses.in_file(format)
    turns = raw.rotations.as_quat(scalar_first=format != "tum")
    rows = np.column_stack([raw.positions, turns])
    if format == "kitti":
        rows = np.concatenate([raw.rotations.as_matrix(), raw.positions[:, :, None]], axis=2).reshape(-1, 12)
    stamps = {
        "tum": [[f"{1305031098 + time:.6f}"] for time in raw.times],
        "kitti": [[]] * len(rows),
        "euroc_pose": [[str(1403715524907143169 + round(time * 1e9))] for time in raw.times],
        "csv": [[f"{time:.9f}"] for time in raw.times],
    }[format]
    header = {"tum": ["# timestamp tx ty tz qx qy qz qw"], "euroc_pose": [EUROC_HEADER], "kitti": []}
    separator = " " if format in ("tum", "kitti") else ","
    lines = [
        separator.join([*stamp, *(f"{x:.9f}" for x in row)]) for stamp, row in zip(stamps, rows, strict=True)
    ]
    return "\n".join([*header.get(format, ["time,x,y,z,qw,qx,qy,qz"]), *lines]) + "\n"


def save(folder, content, name="track.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read_with_evo(path, format):
    """evo's reading, in the file's own axes. A file without times gets a pose a second."""
    from evo.tools import file_interface as evo

    readers = {
        "tum": evo.read_tum_trajectory_file,
        "kitti": evo.read_kitti_poses_file,
        "euroc_pose": evo.read_euroc_csv_trajectory,
    }
    track = readers[format](path)
    times = getattr(track, "timestamps", np.arange(track.num_poses, dtype=float))
    rotations = Rotation.from_quat(track.orientations_quat_wxyz, scalar_first=True)
    return Poses(times - times[0], np.array(track.positions_xyz), rotations)
