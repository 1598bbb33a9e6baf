"""KITTI odometry: a 3x4 camera-to-world matrix a line, by rows, with no times."""

from collections.abc import Iterator

import numpy as np

from ..core import quaternion
from ..core._arrays import Floats
from ..core.conventions import Convention
from ..core.track import Track
from ._format import Format, Output, Parsed, number_lines, whole_poses
from ._poses import keep_tracked
from ._source import Source

_CONVENTION = Convention(world="OPENCV", camera="OPENCV")
_ROTATION = [0, 1, 2, 4, 5, 6, 8, 9, 10]


def _parse(source: Source) -> Parsed:
    table = source.table
    all_rows, _ = table.read(range(12), 12, "KITTI")
    rows = keep_tracked(source, all_rows, _ROTATION)
    matrices = rows.values.reshape(-1, 3, 4)
    rotations = matrices[:, :, :3]
    skew = np.abs(rotations @ rotations.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
    if (bad := (skew > 0.05) | (np.linalg.det(rotations) < 0)).any():
        raise source.error("the row's 3x3 part is not a rotation", int(rows.lines[bad][0]))
    # A lost row keeps its frame, so that the poses after it still match their images.
    frames: Floats = np.searchsorted(all_rows.lines, rows.lines).astype(np.float64)
    track = Track(frames - frames[0], matrices[:, :, 3], quaternion.from_matrix(rotations), timed=False)
    return Parsed(track, _CONVENTION)


def _write(track: Track, _output: Output) -> Iterator[str]:
    positions, turns = whole_poses(_CONVENTION.from_blender(track), "KITTI")
    matrices = np.concatenate([quaternion.to_matrix(turns), positions[:, :, None]], axis=2)
    yield from number_lines(matrices.reshape(-1, 12), " ")


FORMAT = Format("kitti", "KITTI", lambda source: source.table.width == 12, _parse, _write, (".kitti",))
