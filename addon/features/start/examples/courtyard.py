"""A stand-in for a real shoot: footage of a courtyard, and the log of a tracker that is not quite right."""

from pathlib import Path

import numpy as np

from .... import formats
from ....core import euler, quaternion
from ....core._arrays import Floats
from ....core.track import Track
from .painting import Block, Painter, Surface

LOG_NAME = "courtyard.tum"
FOCAL_MM = 28.0
FRAMES, FPS, SIZE = 48, 24, (640, 360)
TOWARD_SUN = (-0.63, -0.41, 0.66)
# The tracker starts this many seconds before the camera.
LEAD_SECONDS = 0.5

_LOG_RATE = 120
_AIM_HEIGHT = 0.75
_PAVING = Surface((0.56, 0.5, 0.41), (0.3, 0.27, 0.25), stone=(0.6, 0.4))
_BRICK = Surface((0.58, 0.2, 0.1), (0.3, 0.09, 0.05), stone=(0.4, 0.16))
_SANDSTONE = Surface((0.8, 0.66, 0.45), (0.55, 0.42, 0.27), stone=(0.5, 0.3))
_COPING = Surface((0.75, 0.7, 0.6))
_HEDGE = Surface((0.09, 0.22, 0.04), stains=0.25)


def true_move(times: Floats) -> Track:
    """Return a few steps round the middle of the yard, with the shake of a hand."""
    seconds = times - LEAD_SECONDS
    bearing, distance = 0.3 * seconds - 0.3, 4.4 - 0.3 * seconds
    height = 1.3 + 0.25 * seconds + 0.02 * np.sin(11 * times)
    positions = np.column_stack([distance * np.sin(bearing), -distance * np.cos(bearing), height])
    shake = 0.012 * np.sin(times[:, None] * (6.1, 8.3, 4.7)) + 0.003 * np.sin(times[:, None] * (17, 13, 19))
    angles = (
        np.column_stack([bearing, np.arctan2(distance, height - _AIM_HEIGHT), np.zeros_like(times)]) + shake
    )
    return Track(times, positions, euler.from_angles(angles, "ZXZ"))


def write_shoot(folder: Path) -> None:
    """Write the log, and beside it a folder of its name with the pictures."""
    log = folder / LOG_NAME
    _write_pictures(log.with_suffix(""))
    _write_log(log)


def _write_log(path: Path) -> None:
    """Write what the tracker saw: it starts early, wanders by 2 cm and 0.3°, and knows no lens."""
    times = np.arange(round((FRAMES / FPS + 2 * LEAD_SECONDS) * _LOG_RATE)) / _LOG_RATE
    true = true_move(times)
    assert true.positions is not None and true.quaternions is not None
    wander = np.sin(times[:, None] * (3.1, 4.3, 5.2) + (0, 2, 4))
    turns = quaternion.multiply(quaternion.from_rotation_vector(0.005 * wander[:, ::-1]), true.quaternions)
    formats.write(Track(times, true.positions + 0.02 * wander, turns), path)


def _write_pictures(folder: Path) -> None:
    painter = Painter(_yard(), TOWARD_SUN)
    move = true_move(LEAD_SECONDS + np.arange(FRAMES) / FPS)
    assert move.positions is not None and move.quaternions is not None
    folder.mkdir()
    for number, (position, turn) in enumerate(zip(move.positions, move.quaternions, strict=True), start=1):
        (folder / f"{number:04}.jpg").write_bytes(painter.jpeg(position, turn, FOCAL_MM, SIZE))


def _yard() -> list[Block]:
    """Return the blocks, each after those that it hides."""
    blocks = [
        Block((-7, -3.5, -0.1), (7, 5.2, 0), _PAVING),
        Block((-7, 4.8, 0), (7, 5.2, 1.7), _BRICK),
        Block((-7, -3.5, 0), (-6.6, 4.8, 1.7), _BRICK),
        Block((6.6, -3.5, 0), (7, 4.8, 1.7), _BRICK),
    ]
    for x in (-6.3, 6.3, -3.15, 3.15, 0):
        blocks.append(Block((x - 0.35, 4.4, 0), (x + 0.35, 5.1, 2.1), _SANDSTONE))
        blocks.append(Block((x - 0.43, 4.32, 2.1), (x + 0.43, 5.18, 2.24), _COPING))
    return [
        *blocks,
        Block((1.9, 1.7, 0), (2.9, 2.7, 0.45), _SANDSTONE),
        Block((2, 1.8, 0.45), (2.8, 2.6, 1.15), _HEDGE),
        Block((-3.2, 1.3, 0), (-1.6, 1.9, 0.38), _SANDSTONE),
        Block((-3.27, 1.23, 0.38), (-1.53, 1.97, 0.48), _COPING),
    ]
