"""A statue that stays put in handheld footage, through a camera that is locked to it."""

from bpy.types import Context

from ....scene.objects.selection import select_only
from . import courtyard, props, stage
from .example import Example, use_tool
from .files import FileStore
from .painting import SKYLIGHT


def build(context: Context, files: FileStore) -> None:
    scene = context.scene
    scene.render.fps = courtyard.FPS
    folder = files.keep("footage", courtyard.write_shoot)

    # From here on, only the pictures and the log are known, as after a real shoot.
    use_tool("import_track", filepath=str(folder / courtyard.LOG_NAME), find_footage=True)
    use_tool("lock_to_footage")
    camera = scene.camera
    props.add_statue(scene)
    stage.add_daylight(scene, courtyard.TOWARD_SUN, SKYLIGHT)
    use_tool("set_up_composite", shadow_catcher=True)
    select_only(context, camera)


EXAMPLE = Example(
    identifier="FOOTAGE",
    label="Statue in Footage",
    description="A statue that stays put in a handheld shot, from a shaky log that is locked to the footage",
    icon="TRACKER",
    subject="TRACK",
    hint="Press Space: the statue stays put. F12 adds its shadow",
    build=build,
)
