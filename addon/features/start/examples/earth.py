"""A satellite that circles the turning Earth, and draws its track over the ground."""

import math

from bpy.types import Context

from .example import Example, use_tool
from .files import FileStore

_FRAMES = 240


def build(_context: Context, _files: FileStore) -> None:
    # The rig brings its own globe, camera and light.
    use_tool(
        "add_orbit",
        semi_major_axis=9000,
        eccentricity=0.15,
        perigee=math.radians(200),
        mean_anomaly=3,
        frames=_FRAMES,
    )


EXAMPLE = Example(
    identifier="EARTH",
    label="Satellite in Orbit",
    description="A satellite on an ellipse round the turning Earth, with its track over the ground",
    icon="WORLD",
    subject="EARTH",
    hint="Press Space, and change the orbit below",
    build=build,
)
