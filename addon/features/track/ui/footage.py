"""The Footage panel, choosing or removing a camera's footage, and what the import dialog says of it."""

from functools import lru_cache
from pathlib import Path

from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, MovieClip, OperatorProperties, UILayout

from ....footage.finding import find_footage
from ....formats import Reading
from ....scene.objects.viewport import look_through_camera
from ....ui.operator import Tool
from ....ui.widgets import SidebarPanel, facts, split_layout, warning, wrapped
from ..adoption import adopt_footage, remove_footage
from ..camera import camera_in_use
from ..camera_setup import NO_LENS, has_default_lens, lacks_lens
from ..files import absolute_path
from ..footage.plate import is_readable, movie_of, upright_size
from ..footage.timing import has_rate
from ..record import has_source, track_record
from ..settings import PATH_OPTIONS, storable
from . import fields
from .panel import draw_apply_if_due

# A pop-up's context does not tell its width, and the file browser's side panel is narrower still.
_DIALOG_LETTERS = 40


class _CameraTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if camera_in_use(context) else "Select a camera"


class VERSOR_OT_set_footage(_CameraTool):
    bl_idname = "versor.set_footage"
    bl_label = "Set Footage"
    bl_description = (
        "Show a movie or a sequence of pictures behind the camera, and give the scene its size and frame rate"
    )
    opens_subject = "TRACK"

    filepath: StringProperty(
        name="Footage",
        description=(
            "A movie, any picture of a sequence, or a folder of pictures. "
            "Empty for the footage that the camera has, or that lies beside its track's file"
        ),
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )
    # What the file browser shows.
    filter_movie: BoolProperty(default=True, options={"HIDDEN"})
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.properties.is_property_set("filepath"):
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        """Draw nothing, since the file browser has its own field for the path."""

    def run(self, context: Context) -> list[str]:
        obj = camera_in_use(context)
        warnings = adopt_footage(context, obj, self.filepath).warnings
        if self.options.is_invoke and obj == context.scene.camera:
            look_through_camera(context)
        return warnings


class VERSOR_OT_remove_footage(_CameraTool):
    bl_idname = "versor.remove_footage"
    bl_label = "Remove Footage"
    bl_description = "Take the footage from behind the camera. Its keys, and the scene's size and rate, stay"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        obj = camera_in_use(context)
        return None if obj and track_record(obj).clip else "Select a camera with footage"

    def run(self, context: Context) -> list[str]:
        return remove_footage(context, camera_in_use(context))


def _movie_facts(movie: MovieClip) -> list[tuple[str, str]]:
    width, height = upright_size(movie)
    lines = [("Size", f"{width} x {height} px")]
    if movie.source == "MOVIE":
        last_frame = movie.frame_start + movie.frame_duration - 1
        return [*lines, ("Rate", f"{movie.fps:.5g} fps"), ("Frames", f"{movie.frame_start} to {last_frame}")]
    # Blender's count of a sequence stops at the first gap.
    return [*lines, ("Frames", f"from {movie.frame_start}")]


class VERSOR_PT_track_footage(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track"
    bl_label = "Footage"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 2

    @classmethod
    def poll(cls, context: Context) -> bool:
        return camera_in_use(context) is not None

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, camera_in_use(context)
        movie = movie_of(obj)
        row = layout.row(align=True)
        if movie is None:
            row.operator("versor.set_footage", text="Choose Footage...", icon="FILEBROWSER")
            if has_source(obj):
                button = layout.operator("versor.set_footage", text="Find Beside the File", icon="VIEWZOOM")
                button.filepath = ""
            return
        row.operator("versor.set_footage", text=movie.name, icon="FILE_MOVIE", translate=False)
        row.operator("versor.remove_footage", text="", icon="X")
        if is_readable(movie):
            facts(layout, _movie_facts(movie))
        if has_source(obj):
            fields.draw_plate(split_layout(layout.column()), track_record(obj))
            draw_apply_if_due(layout, context, obj)


def draw_footage_warnings(layout: UILayout, context: Context, movie: MovieClip) -> None:
    if not is_readable(movie):
        box = warning(layout, context, "The footage is missing, or cannot be read", alert=True)
        box.operator("versor.set_footage", text="Choose Footage...", icon="FILEBROWSER")
    elif movie.source == "MOVIE" and not has_rate(context.scene, movie.fps):
        box = warning(layout, context, f"The scene does not play at the footage's {movie.fps:.5g} fps")
        box.operator("versor.set_footage", text="Use the Footage's Rate").filepath = ""


def draw_found(
    layout: UILayout, context: Context, arguments: OperatorProperties, reading: Reading | None
) -> None:
    """Draw, for the import dialog, which footage the camera will get, and whether it gets no lens."""
    target = None if arguments.new_camera else context.scene.objects.get(arguments.target)
    if arguments.motion == "SHAKE" or (target and target.type != "CAMERA"):
        return
    found = _found_footage(absolute_path(arguments.filepath), reading) if reading else None
    column = layout.column(heading="Footage", align=True)
    if found and not arguments.footage:
        column.prop(arguments, "find_footage", text=storable(found.name), translate=False)
    else:
        column.prop(arguments, "find_footage", text="Find Beside the File")
    if found or arguments.footage:
        column.prop(arguments, "use_footage_rate")
    if reading and lacks_lens(reading) and (target is None or has_default_lens(target)):
        wrapped(layout, NO_LENS, _DIALOG_LETTERS, "INFO")


@lru_cache(maxsize=1)
def _found_footage(log: str, reading: Reading) -> Path | None:
    return find_footage(Path(log), reading)


CLASSES = (VERSOR_OT_set_footage, VERSOR_OT_remove_footage, VERSOR_PT_track_footage)
