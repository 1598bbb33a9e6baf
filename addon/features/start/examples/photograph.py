"""A giant pawn that stands in a photograph of a street corner, through a camera matched to its edges."""

from pathlib import Path

import numpy as np
from bpy.types import Context, Object

from ....core import euler, quaternion
from ....core._arrays import Floats
from ....scene.objects.selection import select_only
from ...perspective.match.camera import match_of, updates_paused
from ...perspective.match.solving import update_camera
from . import props, stage
from .example import Example, use_tool
from .files import FileStore
from .painting import SENSOR_MM, SKYLIGHT, Block, Painter, Surface
from .stage import Point

# The camera that took the photograph. The match is told only its height.
POSITION = (-5.4, -6.8, 1.7)
ANGLES = (-42, 92, 0)  # degrees about Z, X and Z
FOCAL_MM = 26.0
SIZE = (1280, 720)

_NAME = "corner.jpg"
_TOWARD_SUN = (0.3, -0.7, 0.65)
_PAWN_PLACE, _PAWN_HEIGHT = (1.0, -2.7, 0), 2.1

# The house has its near corner at the origin.
_WIDTH, _DEPTH, _HEIGHT = 8.0, 6.0, 4.2
_PLINTH_HEIGHT = 0.6
_PAVING = Surface((0.55, 0.52, 0.47), (0.38, 0.36, 0.34), stone=(0.8, 0.8), stains=0.04)
_HEDGE = Surface((0.06, 0.17, 0.04), stains=0.22)
_PLASTER = Surface((0.9, 0.62, 0.27), stains=0.02)
_STONE = Surface((0.55, 0.5, 0.44), (0.36, 0.33, 0.3), stone=(0.7, 0.3), stains=0.05)
_TRIM = Surface((0.88, 0.86, 0.8), stains=0.01)
_GLASS = Surface((0.05, 0.11, 0.19), stains=0.03)
_WOOD = Surface((0.03, 0.25, 0.26), (0.02, 0.18, 0.2), stone=(0.16, 3), stains=0.03)

# The edges that the lines lie on: the foot and the top of each wall.
_EDGES: tuple[tuple[str, Point, Point], ...] = (
    ("X", (0.6, 0, 0), (_WIDTH - 0.3, 0, 0)),
    ("X", (0.6, -0.25, _HEIGHT + 0.25), (_WIDTH - 0.3, -0.25, _HEIGHT + 0.25)),
    ("Y", (0, 0.6, 0), (0, _DEPTH - 0.3, 0)),
    ("Y", (-0.25, 0.6, _HEIGHT + 0.25), (-0.25, _DEPTH - 0.3, _HEIGHT + 0.25)),
)


def build(context: Context, files: FileStore) -> None:
    scene = context.scene
    use_tool("match_photograph", filepath=str(files.keep("photograph", _write_photograph) / _NAME))
    camera = scene.camera
    _lay_lines(camera)
    match_of(camera).image.pack()

    props.place(scene, props.pawn(_PAWN_HEIGHT, props.paint("Pawn", props.RED)), _PAWN_PLACE)
    stage.add_daylight(scene, _TOWARD_SUN, SKYLIGHT)
    use_tool("set_up_composite", shadow_catcher=True)
    select_only(context, camera)


def _lay_lines(camera: Object) -> None:
    """Do what the user does: put the lines on edges and the origin on the corner, and give one length."""
    match = match_of(camera)
    with updates_paused:
        match.lines.clear()
        for axis, start, end in _EDGES:
            line = match.lines.add()
            line.axis, line.start, line.end = axis, _seen_at(start), _seen_at(end)
        match.origin = _seen_at((0, 0, 0))
        match.scale_mode = "HEIGHT"
        match.height = POSITION[2]
    update_camera(camera)


def _turn() -> Floats:
    return euler.from_angles(np.radians(ANGLES), "ZXZ")


def _seen_at(point: Point) -> tuple[float, float]:
    """Return where the photograph shows a point, in fractions of it from its bottom left."""
    x, y, z = quaternion.rotate_frame(_turn(), np.subtract(point, POSITION))
    scale = FOCAL_MM / SENSOR_MM / -z
    return 0.5 + x * scale, 0.5 + y * scale * SIZE[0] / SIZE[1]


def _write_photograph(folder: Path) -> None:
    painter = Painter(_street(), _TOWARD_SUN)
    (folder / _NAME).write_bytes(painter.jpeg(np.array(POSITION), _turn(), FOCAL_MM, SIZE))


def _street() -> list[Block]:
    """Return the blocks, each after those that it hides."""
    blocks = [
        Block((-6.5, -7.5, -0.1), (12, 10, 0), _PAVING),
        Block((-6.5, 9, 0), (4, 10, 2), _HEDGE),
        Block((11, -7.5, 0), (12, 4, 2), _HEDGE),
        Block((-0.25, -0.25, _HEIGHT), (_WIDTH + 0.25, _DEPTH + 0.25, _HEIGHT + 0.25), _TRIM),
        Block((0, 0, 0), (_WIDTH, _DEPTH, _PLINTH_HEIGHT), _STONE),
        Block((0, 0, _PLINTH_HEIGHT), (_WIDTH, _DEPTH, _HEIGHT), _PLASTER),
    ]
    front = [*_window(6.5), *_door(4), *_window(1.5)]
    side = [*_window(4.3), *_window(1.7)]
    return [*blocks, *front, *map(_round_the_corner, side)]


def _on_front(middle: float, width: float, bottom: float, top: float, out: float, surface: Surface) -> Block:
    return Block((middle - width / 2, -out, bottom), (middle + width / 2, 0, top), surface)


def _window(middle: float) -> list[Block]:
    panes = []
    for offset in (0.25, -0.25):
        for bottom in (1.45, 2.05, 2.65):
            low, high = (
                (middle + offset - 0.21, -0.045, bottom),
                (middle + offset + 0.21, -0.04, bottom + 0.53),
            )
            panes.append(Block(low, high, _GLASS))
    return [
        _on_front(middle + 0.82, 0.44, 1.35, 3.28, 0.05, _WOOD),
        _on_front(middle, 1.14, 1.35, 3.28, 0.04, _TRIM),
        *panes,
        _on_front(middle - 0.82, 0.44, 1.35, 3.28, 0.05, _WOOD),
        _on_front(middle, 1.4, 1.25, 1.35, 0.16, _TRIM),
    ]


def _door(middle: float) -> list[Block]:
    return [
        _on_front(middle, 1.7, 3, 3.16, 0.3, _TRIM),
        _on_front(middle, 1.45, 0, 3, 0.04, _TRIM),
        Block((middle - 0.56, -0.045, 0.15), (middle + 0.56, -0.04, 2.82), _WOOD),
    ]


def _round_the_corner(block: Block) -> Block:
    """Return a part of the front wall as it is on the side wall."""
    (x0, y0, z0), (x1, y1, z1) = block.low, block.high
    return Block((y0, x0, z0), (y1, x1, z1), block.surface)


EXAMPLE = Example(
    identifier="PHOTOGRAPH",
    label="Matched Photograph",
    description="A giant pawn that stands in a photograph, whose camera was found from four lines",
    icon="VIEW_PERSPECTIVE",
    subject="PERSPECTIVE",
    hint="Drag the end of a line, and the camera follows. F12 renders",
    build=build,
)
