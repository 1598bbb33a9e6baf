"""The operator that writes an object's or a bone's motion to a tracker file, and the Send To panel."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ....core.errors import VersorError
from ....formats._registry import LABELS, SUFFIXES_BY_FORMAT, WRITABLE_SUFFIXES
from ....scene.fcurves.checks import check_frames
from ....scene.objects.body import active_body
from ....ui.form import FrameRange
from ....ui.operator import Tool
from ....ui.widgets import SidebarPanel, split_layout
from ..export import export_track
from ..files import absolute_path
from ..send.operators import draw_destinations
from ..settings import PATH_OPTIONS


class VERSOR_OT_export_track(FrameRange, Tool):
    bl_idname = "versor.export_track"
    bl_label = "Export Track"
    bl_description = "Write the world motion of the active object or bone, with its lens, to a tracker file"
    bl_options = set()

    filepath: StringProperty(
        name="File", description="The file to write", subtype="FILE_PATH", options=PATH_OPTIONS
    )
    filter_glob: StringProperty(
        default=";".join(f"*{suffix}" for suffix in WRITABLE_SUFFIXES), options={"HIDDEN"}
    )
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="The file's format",
        items=[
            ("AUTO", "By Extension", f"As the name ends: {', '.join(WRITABLE_SUFFIXES)}"),
            *(
                (name.upper(), LABELS[name], f"Write the file as {LABELS[name]}")
                for name in SUFFIXES_BY_FORMAT
            ),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if active_body(context) else "Select the object or bone to export"

    def invoke(self, context: Context, event: Event) -> set[str]:
        self._default_to_scene_range(context)
        body = active_body(context)
        if body and not self.filepath:
            self.filepath = f"{bpy.path.clean_name(body.name)}_track.csv"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """Keep the name's ending in step with the chosen format."""
        wanted = SUFFIXES_BY_FORMAT.get(self.format.lower(), ())
        suffix = Path(self.filepath).suffix
        if not wanted or suffix not in WRITABLE_SUFFIXES or suffix in wanted:
            return False
        self.filepath = self.filepath.removesuffix(suffix) + wanted[0]
        return True

    def draw(self, context: Context) -> None:
        split_layout(self.layout).prop(self, "format")
        self.draw_range()

    def _default_to_scene_range(self, context: Context) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))

    def run(self, context: Context) -> list[str]:
        body = active_body(context)
        assert body
        self._default_to_scene_range(context)
        first, last = self.frame_start, self.frame_end
        if not self.filepath:
            raise VersorError("Choose a file to write")
        if last < first:
            raise VersorError(f"The end frame, {last}, must not come before the start frame, {first}")
        check_frames(first, last, "The track")
        format_name, warnings = export_track(
            context, body, absolute_path(self.filepath), self.format, first, last
        )
        self.report({"INFO"}, f"Wrote {last - first + 1:,} {LABELS[format_name]} poses of '{body.name}'")
        return warnings


class VERSOR_PT_track_export(SidebarPanel):
    bl_label = "Send To"
    bl_parent_id = "VERSOR_PT_track"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 8

    def draw(self, context: Context) -> None:
        draw_destinations(self.layout.column(align=True), "versor.send_to")
        self.layout.operator("versor.export_track", text="Export Track...", icon="EXPORT")


CLASSES = (VERSOR_OT_export_track, VERSOR_PT_track_export)
