"""Importing a tracker file: from the file browser, by drag and drop, or from a script."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, FileHandler, Object

from ... import formats
from ...core.conventions import CAMERA_AXES, WORLD_AXES
from ...core.errors import VersorError
from ...formats._files import FORMATS
from ...scene._track_import import import_reading
from .._tool import Tool
from .._widgets import split_layout

_SUFFIXES = (".txt", ".csv", ".tsv", ".tum", ".kitti")
_LABELS = {"OPENGL": "OpenGL", "OPENCV": "OpenCV", "EUROC": "EuRoC"}


def _axes_items(table: dict[str, str]) -> list[tuple[str, str, str]]:
    def item(name: str) -> tuple[str, str, str]:
        label = _LABELS.get(name, name if len(name) == 3 else name.title())
        return name, label, "X {}, Y {}, Z {}".format(*table[name].split())

    return [("AUTO", "Automatic", "As is usual for the format, or as the poses suggest"), *map(item, table)]


def default_target(context: Context) -> Object | None:
    """The selected active camera or empty."""
    item = context.active_object
    return item if item and item.select_get() and item.type in ("CAMERA", "EMPTY") else None


class VERSOR_OT_import_track(Tool):
    bl_idname = "versor.import_track"
    bl_label = "Import Track"
    bl_description = "Drive the selected camera or empty, or else a new camera, from a tracker file"

    filepath: StringProperty(
        name="File", description="The tracker file", subtype="FILE_PATH", options={"SKIP_SAVE"}
    )
    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    target: StringProperty(
        name="Object",
        description="The object to drive. Empty for the selected camera or empty, or else a new camera",
        options={"SKIP_SAVE"},
    )
    new_camera: BoolProperty(
        name="New Camera", description="Drive a new camera, whatever is selected", options={"SKIP_SAVE"}
    )
    format: EnumProperty(
        name="Format",
        description="The file's format",
        items=[
            ("AUTO", "Automatic", "Detect the format from the file's content"),
            *(
                (name.upper(), entry.label, f"Read the file as {entry.label}")
                for name, entry in FORMATS.items()
            ),
        ],
        options={"SKIP_SAVE"},
    )
    frame_start: IntProperty(name="Start Frame", description="The frame of the first pose", default=1)
    keys: EnumProperty(
        name="Keys",
        description="Where the keys go",
        items=[
            ("FRAMES", "Frames", "A key on every frame, interpolated between the file's samples"),
            ("SAMPLES", "Samples", "A key for every sample of the file, between frames too"),
        ],
    )
    world_axes: EnumProperty(
        name="World Axes",
        description="How the file's world is laid out",
        items=_axes_items(WORLD_AXES),
        options={"SKIP_SAVE"},
    )
    camera_axes: EnumProperty(
        name="Camera Axes",
        description="Which way the file's camera looks, and which way is up in its picture",
        items=_axes_items(CAMERA_AXES),
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        if not self.target and not self.new_camera:
            chosen = default_target(context)
            self.target, self.new_camera = chosen.name if chosen else "", chosen is None
        if self.filepath:
            title = Path(self.filepath).name
            return set(
                context.window_manager.invoke_props_dialog(self, title=title, confirm_text="Import Track")
            )
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.prop(self, "new_camera")
        row = layout.row()
        row.enabled = not self.new_camera
        row.prop_search(self, "target", context.scene, "objects")
        layout.prop(self, "frame_start")
        layout.row().prop(self.properties, "keys", expand=True)
        layout.separator()
        for name in ("format", "world_axes", "camera_axes"):
            layout.prop(self, name)

    def run(self, context: Context) -> list[str]:
        if not self.filepath:
            raise VersorError("Choose a tracker file")
        target = None if self.new_camera else self._target(context)
        path = bpy.path.abspath(self.filepath)
        reading = formats.read(path, self.format, world_axes=self.world_axes, camera_axes=self.camera_axes)
        item, warnings = import_reading(
            context,
            reading,
            self.filepath,
            target,
            frame_start=self.frame_start,
            every_sample=self.keys == "SAMPLES",
        )
        found = f"{len(reading.track):,} {FORMATS[reading.format].label} poses"
        self.report({"INFO"}, ". ".join([f"'{item.name}' follows {found}", *reading.notes]))
        return warnings

    def _target(self, context: Context) -> Object | None:
        if not self.target:
            return default_target(context)
        item: Object | None = context.scene.objects.get(self.target)
        if item is None:
            raise VersorError(f"The scene has no object named '{self.target}'")
        return item


class VERSOR_FH_track(FileHandler):
    bl_idname = "VERSOR_FH_track"
    bl_label = "Camera Track"
    bl_import_operator = "versor.import_track"
    bl_file_extensions = ";".join(_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


CLASSES = (VERSOR_OT_import_track, VERSOR_FH_track)
