"""Sending a camera to a destination."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bpy.types import Context, Object, Scene

from ....core.errors import VersorError
from ....formats._handoff.destinations import Destination, loss_warnings
from ....formats._handoff.saving import save
from ....formats._handoff.shot import Shot, Slate
from ....formats._handoff.writers import WRITERS
from ....scene.animate import suspend
from ....scene.animate.resume import with_actions_restored
from ....scene.fcurves import unkeyed
from ....scene.fcurves.checks import check_frames
from ....scene.objects.cameras import camera_data
from ..export import input_files
from .exporters import EXPORTERS
from .sampling import point_cloud, sample_shot
from .span import movers_of, own_frames, timecode_on

slate_finders: list[Callable[[Scene, Object], Slate | None]] = []
"""Each returns the slate of the take that an object plays. Live, which has the takes, adds one."""


class Order(NamedTuple):
    """Where a camera is to go.

    lead: the one of its movers whose frames, timecode and slate count. It may be the camera itself.
    first, last: the range. An end that is None is the lead's own.
    """

    destination: Destination
    path: Path
    lead: Object
    first: int | None = None
    last: int | None = None
    drop_frame: bool = False


def playing_keys(camera: Object) -> ExitStack:
    """Return a block in which the camera and its movers play their keys, even if a live source has them."""
    with ExitStack() as stack:
        for obj in movers_of(camera):
            stack.enter_context(with_actions_restored(obj))
        return stack.pop_all()


@contextmanager
def _keeping_unkeyed(context: Context) -> Iterator[None]:
    """Keep what playing other frames would drop: poses and lenses without keys, and the choice of camera."""
    scene = context.scene
    scene_camera = scene.camera
    cameras = {camera_data(obj) for obj in scene.objects if obj.type == "CAMERA"}
    lenses = {camera: suspend.values_of(camera) for camera in cameras}
    with unkeyed.across_frame_changes(scene.objects):
        try:
            yield
        finally:
            # A pending evaluation would overwrite what is restored.
            context.view_layer.update()
            if scene.camera != scene_camera:
                scene.camera = scene_camera
            for camera, before in lenses.items():
                for path, value in suspend.values_of(camera).items():
                    if value != before[path]:
                        suspend.set_path(camera, path, before[path])


def slate_of(scene: Scene, camera: Object) -> Slate:
    for obj in movers_of(camera):
        for find in slate_finders:
            if slate := find(scene, obj):
                return slate
    return Slate()


def send(context: Context, camera: Object, order: Order) -> tuple[Shot, list[str]]:
    """Write the camera as it plays now. Return what was sent, and warnings."""
    with _keeping_unkeyed(context):
        return _send(context, camera, order)


def _send(context: Context, camera: Object, order: Order) -> tuple[Shot, list[str]]:
    scene = context.scene
    destination = order.destination
    with playing_keys(camera):
        own_first, own_last = own_frames(scene, order.lead)
        first = own_first if order.first is None else order.first
        last = own_last if order.last is None else order.last
        if last < first:
            raise VersorError(f"The end frame, {last}, must not come before the start frame, {first}")
        check_frames(first, last, "The camera")
        shot, warnings = sample_shot(context, camera, first, last)
        timecode, timecode_warnings = timecode_on(context, order.lead, first, order.drop_frame)
        shot = replace(shot, timecode=timecode, slate=slate_of(scene, order.lead))
        inputs = input_files(camera)
    if destination.name == "colmap":
        points, colors = point_cloud(scene, camera)
        shot = replace(shot, points=points, point_colors=colors)

    writers = EXPORTERS if destination.needs_blender else WRITERS
    parcel = writers[destination.name](shot, order.path)
    save(parcel, inputs)
    return shot, [*warnings, *timecode_warnings, *loss_warnings(shot, destination), *parcel.warnings]
