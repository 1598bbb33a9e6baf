"""A die tumbles over its edges, and jumps with a twist, from one line of steps."""

from bpy.types import Context

from ....scene.objects.selection import select_only
from . import props, stage
from .example import Example, use_tool
from .files import FileStore

_STEPS = (
    "y 90 about edge over 16 ease-in",
    "y 90 about edge over 16 ease-in",
    "x 90 about edge over 16 ease-in",
    "y 90 about edge over 16 ease-in hold 6",
    "z 360 move (0,0,1.2) over 24 ease-out",
    "move (0,0,-1.2) over 22 bounce",
)
_LAST_FRAME = 132
_START = (-2, 0)
# The middle of each tile that the die lands on.
_WAY = (_START, (-1, 0), (0, 0), (0, -1), (1, -1))
_COLUMNS, _ROWS = range(-3, 3), range(-2, 2)
_TILE_SIZE = (0.935, 0.935, 0.1)
# With its rounded edges, the die travels a little less than its width.
_PITCH = 0.974


def build(context: Context, _files: FileStore) -> None:
    scene = context.scene
    scene.frame_end = _LAST_FRAME
    stage.add_studio(scene)
    stage.add_camera(scene, place=(0.6, -9.8, 5.4), looking_at=(-0.45, -0.5, 0.6), lens=46)

    plain, marked = props.paint("Tile", (0.16, 0.21, 0.3)), props.paint("Way", props.IVORY)
    thickness = _TILE_SIZE[2]
    tiles = []
    for x in _COLUMNS:
        for y in _ROWS:
            tile = props.block(_TILE_SIZE, (_PITCH * x, _PITCH * y, thickness / 2))
            tiles.append((tile, marked if (x, y) in _WAY else plain))
    props.place(scene, props.blocks("Board", tiles))

    die = props.place(scene, props.die(), (_PITCH * _START[0], _PITCH * _START[1], thickness + 0.5))
    die.rotation_mode = "QUATERNION"
    select_only(context, die)
    use_tool("animate_sequence", steps=", ".join(_STEPS), axes="FIXED", frame_start=1)
    stage.hide_sequence_drawing(die)


EXAMPLE = Example(
    identifier="SEQUENCE",
    label="Tumbling Die",
    description="A die that tumbles over its edges, jumps and bounces, from six typed steps",
    icon="ANIM",
    subject="SEQUENCE",
    hint="Press Space, and change a step below while it plays",
    build=build,
)
