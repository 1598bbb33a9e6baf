"""What Send To needs of a take: its camera, its slate, and that it plays for a moment."""

from contextlib import ExitStack

from bpy.types import Object, Scene

from .....core.errors import VersorError
from .....formats._handoff.shot import Slate
from ....track.camera import real_camera
from ....track.send.span import movers_of
from .. import copies, switch
from ..settings import NAME, VersorTake, marked_action, present_targets
from ..take_list import temporarily_playing


def slate_of(scene: Scene, obj: Object) -> Slate | None:
    """Return the slate of the take that an object plays, if it plays one."""
    appearance = switch.playing(scene, obj) if scene.is_property_set(NAME) else None
    if appearance is None:
        return None
    take = appearance.take
    return Slate(take.name, take.slate, take.note, take.star)


def camera_and_lead(scene: Scene, take: VersorTake) -> tuple[Object, Object]:
    """Return the camera that the take moves, and the target that does it: itself, a parent or a constraint's.

    Of several, the scene's camera comes first. Raises VersorError if there is none.
    """
    targets = [entry.target for entry in present_targets(take)]
    candidates = [real_camera(obj) for obj in (scene.camera, *scene.objects) if obj and obj.type == "CAMERA"]
    for camera in candidates:
        if camera in targets:
            return camera, camera
    for camera in candidates:
        for obj in movers_of(camera):
            if obj in targets:
                return camera, obj
    raise VersorError(f"{take.name} moves no camera; Export Track writes any object's motion")


def playing(scene: Scene, take: VersorTake) -> ExitStack:
    """Return a block in which all the take's targets play it. Afterwards they play what they did before."""
    copies.separate(scene)
    with ExitStack() as stack:
        for entry in present_targets(take):
            if not marked_action(entry.motion):
                raise VersorError(f"'{entry.target.name}' has no keys of {take.name}; click Use Take")
            appearance = switch.playing(scene, entry.target)
            if appearance is None or appearance.take != take:
                switch.check_switchable(entry.target)
                stack.enter_context(temporarily_playing(scene, take, entry))
        return stack.pop_all()
