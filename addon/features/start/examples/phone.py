"""Two takes of a statue, in the files that a phone's page would have left."""

import json
import uuid
from pathlib import Path
from typing import NamedTuple

import numpy as np
from bpy.types import Context, Scene

from ....core import euler
from ....core._arrays import Floats
from ....scene.meshes import shapes
from ....scene.objects.selection import select_only
from ....streams import take
from ....streams.endpoint import PHONE, Endpoint
from ...live.takes import take_list
from ...live.takes.journal import Note, Part
from . import props, stage
from .example import Example
from .files import FileStore

SECONDS = 5
SUBJECT = (0, 0, 0.75)

_POSES_PER_SECOND = 60
_SOURCE = "Phone"
# Fixed, so that the files are the same each time. The address is one that is kept for examples.
_STARTED = "2025-01-01T12:00:00.000+00:00"
_SENDER = "192.0.2.1:40443"
_PACKET_VERSION = 1

_BOARD_SQUARES = range(-3, 4)
_PAWN_HEIGHT = 0.85
_AMBER_PAWNS = ((-2, 1), (-1, 2), (-3, 2), (-2, 3))
_RED_PAWNS = ((2, 0), (1, 2), (3, 2), (1, 3))


class Move(NamedTuple):
    """A take. Each pair is at its start and at its end; the camera looks at the subject throughout."""

    name: str
    note: str
    bearing: tuple[float, float]  # degrees round the subject
    distance: tuple[float, float]
    height: tuple[float, float]
    focal_mm: tuple[float, float]
    star: bool = False

    @property
    def file_name(self) -> str:
        return self.name.replace(" ", "_") + take.SUFFIX


MOVES = (
    Move("Push In", "Crouches, and zooms in", (20, 5), (6, 3.2), (2.2, 0.9), (26, 40)),
    Move("Walk Round", "Left to right", (-55, 50), (4.4, 3.8), (1.5, 1.8), (30, 30), star=True),
)


def build(context: Context, files: FileStore) -> None:
    scene = context.scene
    scene.frame_end = SECONDS * scene.render.fps + 1
    _add_set(scene)
    camera = stage.add_camera(scene, place=(0, -5, 1.6), looking_at=SUBJECT, lens=30)
    select_only(context, camera)

    folder = files.keep("phone", _write_takes)
    for move in MOVES:
        part = Part(
            name=_SOURCE,
            source_uid="",
            target_name=camera.name,
            bone="",
            filepath=str(folder / move.file_name),
            stream="",
            lead=0,
            delay=0,
            corrections="",
        )
        note = Note(uuid.uuid4().hex, move.name, "", 1, [part], slate="1A", note=move.note, star=move.star)
        take_list.add(context, note, {camera.name: camera})


def _add_set(scene: Scene) -> None:
    stage.add_studio(scene)
    light, dark = props.paint("Light", props.IVORY), props.paint("Dark", (0.1, 0.13, 0.2))
    square = props.block((0.98, 0.98, 0.1), rounding=0.01)
    squares = []
    for x in _BOARD_SQUARES:
        for y in _BOARD_SQUARES:
            squares.append((shapes.moved(square, (x, y, -0.04)), light if (x + y) % 2 else dark))
    props.place(scene, props.blocks("Board", squares))
    for spots, color in ((_AMBER_PAWNS, props.AMBER), (_RED_PAWNS, props.RED)):
        mesh = props.pawn(_PAWN_HEIGHT, props.paint("Pawn", color))
        for x, y in spots:
            props.place(scene, mesh, (x, y, 0))
    props.add_statue(scene)


def _write_takes(folder: Path) -> None:
    for move in MOVES:
        metadata = {"name": move.name, "frame_start": 1, "source": _SOURCE}
        contents = take.encode(Endpoint(protocol=PHONE), metadata, _STARTED, _packets(move))
        (folder / move.file_name).write_bytes(contents)


def _packets(move: Move) -> list[take.Packet]:
    """Return what the page would send, with the bob of a walk and the sway of a hand."""
    times = np.arange(SECONDS * _POSES_PER_SECOND + 1) / _POSES_PER_SECOND
    progress = (1 - np.cos(np.pi * times / SECONDS)) / 2

    def between(ends: tuple[float, float]) -> Floats:
        return np.interp(progress, (0, 1), ends)

    bearing, distance = np.radians(between(move.bearing)), between(move.distance)
    height = between(move.height) + 0.012 * np.sin(10 * times)
    positions = np.column_stack([distance * np.sin(bearing), -distance * np.cos(bearing), height])
    sway = 0.008 * np.sin(times[:, None] * (2.3, 3.1, 1.7)) + 0.002 * np.sin(times[:, None] * (11, 13, 7))
    angles = np.column_stack([bearing, np.arctan2(distance, height - SUBJECT[2]), np.zeros_like(times)])
    turns = euler.from_angles(angles + sway, "ZXZ")
    focal_lengths = between(move.focal_mm)

    packets = []
    for number, time in enumerate(times.tolist()):
        pose = {
            "version": _PACKET_VERSION,
            "number": number,
            "time": round(time, 6),
            "position": positions[number].round(5).tolist(),
            "quaternion": turns[number].round(7).tolist(),
            "focal_length_mm": round(float(focal_lengths[number]), 3),
        }
        packets.append(take.Packet(time, _SENDER, json.dumps(pose).encode()))
    return packets


EXAMPLE = Example(
    identifier="PHONE",
    label="Phone Takes",
    description="Two handheld takes of a statue, to play and compare before you shoot your own",
    icon="REC",
    subject="LIVE",
    hint="Press Space, and choose the other take below",
    build=build,
)
