"""Opening an example in a scene of its own, or else leaving all as it was."""

from contextlib import ExitStack
from pathlib import Path

import bpy
from bpy.types import ID, Context, SpaceView3D

from ....scene.objects.viewport import look_through_camera, show_scene
from .example import Example
from .files import FileStore
from .stage import use_quick_render


def open_example(context: Context, example: Example, folder: Path) -> None:
    """Build the example in a new scene, with its files under `folder`, and show that scene.

    Raises VersorError with nothing changed.
    """
    window = context.window or context.window_manager.windows[0]
    with ExitStack() as undo:
        _enter_object_mode(context, undo)
        viewport = _viewport(context)
        if viewport:
            _leave_local_view(viewport)
            _restore_view_on(undo, viewport)
        undo.callback(_remove_all_but, {block.session_uid for block in _all_data()})
        undo.callback(show_scene, window, window.scene, window.view_layer)
        scene = window.scene = bpy.data.scenes.new(example.scene_name)
        use_quick_render(scene)
        with context.temp_override(window=window, scene=scene, view_layer=scene.view_layers[0]):
            example.build(bpy.context, FileStore(folder, undo))
            scene.frame_set(scene.frame_current)
            if viewport:
                _make_fit_to_play(viewport)
            look_through_camera(bpy.context)
        undo.pop_all()


def _enter_object_mode(context: Context, undo: ExitStack) -> None:
    """Leave Edit Mode or its like, whose undo steps cannot hold a new scene."""
    obj = context.active_object
    if obj and obj.mode not in ("OBJECT", "POSE"):
        undo.callback(bpy.ops.object.mode_set, mode=obj.mode)
        bpy.ops.object.mode_set(mode="OBJECT")


def _viewport(context: Context) -> SpaceView3D | None:
    """Return the viewport that the example is opened from, if any."""
    return context.space_data if isinstance(context.space_data, SpaceView3D) else None


def _leave_local_view(viewport: SpaceView3D) -> None:
    """It would hide the example's objects, from the user and from the tools that build it."""
    if viewport.local_view:
        bpy.ops.view3d.localview(frame_selected=False)


def _restore_view_on(undo: ExitStack, viewport: SpaceView3D) -> None:
    undo.callback(setattr, viewport, "camera", viewport.camera)
    view = viewport.region_3d
    undo.callback(setattr, view, "view_perspective", view.view_perspective)
    undo.callback(setattr, view, "view_camera_zoom", view.view_camera_zoom)
    undo.callback(setattr, view, "view_camera_offset", tuple(view.view_camera_offset))


def _make_fit_to_play(viewport: SpaceView3D) -> None:
    """Cycles is too slow to play, and footage and photographs are drawn among the overlays."""
    if viewport.shading.type in ("WIREFRAME", "RENDERED"):
        viewport.shading.type = "SOLID"
    viewport.overlay.show_overlays = True


def _all_data() -> list[ID]:
    kinds = [prop.identifier for prop in bpy.data.bl_rna.properties if prop.type == "COLLECTION"]
    return list({block for kind in kinds for block in getattr(bpy.data, kind)})


def _remove_all_but(session_uids: set[int]) -> None:
    bpy.data.batch_remove([block for block in _all_data() if block.session_uid not in session_uids])
