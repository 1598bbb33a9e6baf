"""An aircraft in a climbing turn, with its axes, trail, ghosts, attitude indicator and readout."""

from bpy.types import Context

from ....scene.objects.selection import select_only
from . import props, stage
from .example import Example, use_tool
from .files import FileStore

_LAST_FRAME = 145
# Late enough for the trail and the ghosts to show.
_SHOWN_FRAME = 110


def build(context: Context, _files: FileStore) -> None:
    scene = context.scene
    scene.frame_end = _LAST_FRAME
    stage.add_studio(scene)
    stage.add_camera(scene, place=(3, -19, 14), looking_at=(0, 0, 2.2), lens=44)

    aircraft = props.place(scene, props.aircraft(2.6), (0, -4, 1))
    aircraft.rotation_euler = (-0.5, -0.12, 0)
    aircraft.rotation_mode = "QUATERNION"
    select_only(context, aircraft)
    steps = f"z 360 about (0,0,0) move (0,0,3) over {_LAST_FRAME - 1}"
    use_tool("animate_sequence", steps=steps, axes="FIXED", frame_start=1)
    stage.hide_sequence_drawing(aircraft)
    use_tool(
        "annotate", target=aircraft.name, title="Aircraft", ghosts=True, indicator=True, ghost_interval=24
    )
    scene.frame_current = _SHOWN_FRAME


EXAMPLE = Example(
    identifier="ANNOTATE",
    label="Annotated Flight",
    description="An aircraft in a climbing turn, with a trail, ghosts, instruments and numbers that render",
    icon="EMPTY_AXIS",
    subject="ANNOTATE",
    hint="Press Space, and choose the drawings below",
    build=build,
)
