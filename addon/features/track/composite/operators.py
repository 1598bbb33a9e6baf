"""Setting up and removing a composite, making holdouts, and lens files."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Object

from ....core.errors import VersorError
from ....ui.operator import Tool, object_mode_obstacle
from ..camera import camera_in_use
from ..compositor import building
from ..compositor.settings import composite_of, has_composite
from ..files import absolute_path
from ..lock.ground import hide_lock_points
from ..settings import PATH_OPTIONS
from .lens_files import export_st_maps, load_lens
from .starting import set_up_composite

_VISIBLE_TYPES = ("MESH", "CURVE", "SURFACE", "META", "FONT", "CURVES", "POINTCLOUD", "VOLUME")


class _CameraTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context) if camera_in_use(context) else "Select a camera"


class VERSOR_OT_set_up_composite(_CameraTool):
    bl_idname = "versor.set_up_composite"
    bl_label = "Set Up Composite"
    bl_description = "Make the scene render over the camera's footage or photograph, through the same lens"
    opens_subject = "TRACK"

    shadow_catcher: BoolProperty(
        name="Shadow Catcher", description="Add a ground that shows only the shadows on it", default=True
    )

    def run(self, context: Context) -> list[str]:
        camera = camera_in_use(context)
        warnings = set_up_composite(context, camera, self.shadow_catcher)
        hide_lock_points(context, camera)
        return warnings


class VERSOR_OT_remove_composite(Tool):
    bl_idname = "versor.remove_composite"
    bl_label = "Remove Composite"
    bl_description = "Remove what Set Up Composite added, and put back the settings that it changed"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context) if has_composite(context.scene) else "The scene has no composite"

    def run(self, context: Context) -> None:
        building.remove(context.scene)


def holdout_candidates(context: Context) -> list[Object]:
    """Return the selected objects that can be made holdouts."""
    catcher = composite_of(context.scene).catcher if has_composite(context.scene) else None
    return [
        obj
        for obj in context.selected_objects
        if (obj.type in _VISIBLE_TYPES or obj.instance_collection) and obj.is_editable and obj != catcher
    ]


class VERSOR_OT_make_holdout(Tool):
    bl_idname = "versor.make_holdout"
    bl_label = "Make Holdout"
    bl_description = (
        "Let the selected objects stand for real ones: they hide what is behind, and show the footage"
    )

    holdout: BoolProperty(
        name="Holdout",
        description="Turn this off to make them ordinary objects again",
        default=True,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if holdout_candidates(context) else "Select the objects that stand for real ones"

    def run(self, context: Context) -> None:
        for obj in holdout_candidates(context):
            obj.is_holdout = self.holdout
            # The real object's shadow is in the footage already.
            obj.visible_shadow = obj.visible_diffuse = not self.holdout


class _LensFileTool(_CameraTool):
    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def path(self) -> Path:
        if not bpy.path.basename(self.properties.filepath):
            raise VersorError("Choose a file")
        return Path(absolute_path(self.properties.filepath))


class VERSOR_OT_load_lens(_LensFileTool):
    bl_idname = "versor.load_lens"
    bl_label = "Load Lens"
    bl_description = "Give the camera a calibrated lens from OpenCV, ROS, Kalibr, Gyroflow or COLMAP"

    filepath: StringProperty(
        name="File", description="The lens file", subtype="FILE_PATH", options=PATH_OPTIONS
    )
    filter_glob: StringProperty(default="*.yaml;*.yml;*.json;*.xml;*.txt", options={"HIDDEN"})
    camera: StringProperty(
        name="Camera",
        description="Which of the file's cameras to take, such as cam1. By default the first",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> list[str]:
        return load_lens(context, camera_in_use(context), self.path(), self.camera)


class VERSOR_OT_export_st_maps(_LensFileTool):
    bl_idname = "versor.export_st_maps"
    bl_label = "Export ST Maps"
    bl_description = "Write two EXR files that distort a render and undistort the footage in another program"
    bl_options = set()

    filepath: StringProperty(
        name="File",
        description="The name for both files, to which _distort and _undistort are added",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )
    filter_glob: StringProperty(default="*.exr", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        if not self.filepath:
            self.filepath = f"{bpy.path.clean_name(camera_in_use(context).name)}.exr"
        return super().invoke(context, event)

    def run(self, context: Context) -> list[str]:
        paths, widening, warnings = export_st_maps(context.scene, camera_in_use(context), self.path())
        names = " and ".join(path.name for path in paths)
        self.report({"INFO"}, f"Wrote {names}. The undistorted view is {widening:.4f} times as wide")
        return warnings


CLASSES = (
    VERSOR_OT_set_up_composite,
    VERSOR_OT_remove_composite,
    VERSOR_OT_make_holdout,
    VERSOR_OT_load_lens,
    VERSOR_OT_export_st_maps,
)
