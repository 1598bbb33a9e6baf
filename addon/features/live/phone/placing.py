"""Starting a phone's camera where its target stands, rather than at the scene's origin."""

import math

from bpy.types import Object

from ....scene.objects.body import Body
from ....scene.objects.poses import world_orientation, world_position
from ....scene.objects.timeline import units_per_metre
from ....streams import pose
from ....streams.adjust import Adjustments, heading_of
from ....streams.phone.messages import Home
from ..sources.configure import adjustments_of
from ..sources.settings import VersorLiveSource, scene_of

# For a new camera, in metres: at eye height, with the origin in view.
_EYE = (0.0, -5.0, 1.6)


def stand_back(source: VersorLiveSource) -> None:
    """Put the source's target where someone would stand to film the origin."""
    target: Object = source.target
    target.location = pose.scaled(_EYE, units_per_metre(scene_of(source)))
    target.rotation_euler = (math.pi / 2, 0, 0)


def move_world_to(source: VersorLiveSource, body: Body) -> None:
    """Put the source's origin at the body, with +Y along its heading."""
    w, x, y, z = world_orientation(body).tolist()
    source.world_location = world_position(body).tolist()
    source.world_rotation = (0, 0, math.radians(heading_of((w, x, y, z))))


def tilt_of(body: Body) -> float:
    """Return how many degrees above the horizon the body looks, as a camera."""
    w, x, y, z = world_orientation(body).tolist()
    _, tilt, _ = pose.camera_angles((w, x, y, z))
    return tilt


def place_of(source: VersorLiveSource, body: Body) -> Home:
    """Return the body's place and heading in the source's World."""
    adjustments = adjustments_of(source)
    into_world = pose.conjugate(adjustments.world_quaternion)
    x, y, z = (world_position(body) / units_per_metre(scene_of(source))).tolist()
    offset = pose.rotate(into_world, pose.subtract((x, y, z), adjustments.world_position))
    w, x, y, z = world_orientation(body).tolist()
    heading = heading_of(pose.multiply(into_world, (w, x, y, z)))
    return Home(position=pose.scaled(offset, 1 / adjustments.scale), heading=heading)


def for_phone(place: Home, adjustments: Adjustments) -> Home:
    """Return what the phone must send to put its camera at a place in the source's World."""
    x, y, z = place["position"]
    position = pose.add(adjustments.zero_position, pose.rotate(adjustments.zero_quaternion, (x, y, z)))
    camera = pose.multiply(adjustments.zero_quaternion, pose.camera_from_angles(place["heading"], 0, 0))
    return Home(position=position, heading=heading_of(camera))
