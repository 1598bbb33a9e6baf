"""Which steps lead from a file to a render over its footage, and how far the scene has come."""

from typing import Literal, NamedTuple, TypeAlias

from bpy.types import Context, Object

from ..compositor.picture import picture_of
from ..compositor.settings import composite_of, has_composite
from ..footage.plate import movie_of
from ..lock.ground import clouds_of
from ..lock.settings import unchecked_settings
from ..record import has_source

Name: TypeAlias = Literal["IMPORT", "FOOTAGE", "LOCK", "GROUND", "OBJECT", "COMPOSITE", "RENDER"]

# The window manager's note of the shot in which an object was put on the ground. It is only a guide.
PLACED = "versor_placed_for"


class Step(NamedTuple):
    name: Name
    is_done: bool


def shot_state(camera: Object) -> str:
    """The first lock and the first Set Ground move the floor away from under what was put there before."""
    lock = unchecked_settings(camera)
    return f"{camera.name} {lock.is_locked} {lock.has_set_ground}"


def steps_of(context: Context, obj: Object | None) -> list[Step]:
    """Return the steps that can be told so far for a camera, or for a model that has a track."""
    steps = [Step("IMPORT", has_source(obj))]
    if obj is None or obj.type != "CAMERA":
        return steps
    has_picture = picture_of(obj) is not None
    if has_source(obj) or has_picture:
        steps.append(Step("FOOTAGE", has_picture))
    if not has_picture:
        return steps
    lock = unchecked_settings(obj)
    can_lock = has_source(obj) and movie_of(obj) is not None
    if can_lock:
        steps.append(Step("LOCK", lock.is_locked))
    # The lock of a camera on a tripod leaves no points.
    if clouds_of(obj) or (can_lock and not lock.is_locked):
        steps.append(Step("GROUND", lock.has_set_ground))
    is_composited = has_composite(context.scene) and composite_of(context.scene).camera == obj
    has_object = getattr(context.window_manager, PLACED).shot == shot_state(obj)
    return [*steps, Step("OBJECT", has_object), Step("COMPOSITE", is_composited), Step("RENDER", False)]


def next_step(steps: list[Step]) -> Name | None:
    """Return the step after the last that is done, since the user may have skipped some."""
    done = [index for index, step in enumerate(steps) if step.is_done]
    following = steps[done[-1] + 1 :] if done else steps
    return following[0].name if following else None
