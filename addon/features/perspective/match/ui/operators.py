"""Starting a match, importing one, adding and removing its lines, and rendering over its photograph."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Object

from .....core.errors import VersorError
from .....scene.objects.body import Body
from .....scene.rigs.framing import startup_objects
from .....ui.operator import DropHandler, Tool, object_mode_obstacle
from ....track.camera import real_camera
from ....track.composite.starting import set_up_composite
from ....track.compositor.building import is_stale
from ....track.compositor.settings import composite_of, has_composite
from ....track.files import absolute_path
from ..camera import check_match_version, match_of
from ..importing import from_fspy, from_photograph
from ..lines import add_line, line_indices, used_axes
from ..scene_camera import view_photograph
from ..settings import AXIS_ITEMS
from ..solving import update_camera
from .view import matched_camera


class _FileTool(Tool):
    """A tool with a `filepath`, which opens the file browser if none is given."""

    opens_subject = "PERSPECTIVE"

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.properties.filepath:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def path(self) -> Path:
        if not self.properties.filepath:
            raise VersorError("Choose a file")
        return Path(absolute_path(self.properties.filepath))


class VERSOR_OT_match_photograph(_FileTool):
    bl_idname = "versor.match_photograph"
    bl_label = "Match Photograph"
    bl_description = "Add a camera that shows a photograph, with lines to drag onto its edges"
    bl_options = {"UNDO"}

    filepath: StringProperty(
        name="File", description="The photograph", subtype="FILE_PATH", options={"SKIP_SAVE"}
    )
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})

    def run(self, context: Context) -> list[str]:
        startup = startup_objects(context) if self.options.is_invoke else None
        warnings = from_photograph(context, self.path())
        for obj in startup or ():
            if obj.type == "MESH" and obj.visible_get():
                obj.hide_set(True)
                obj.hide_render = True
                self.report({"INFO"}, f"Hid the startup scene's {obj.name}, which would cover the photograph")
        return warnings


class VERSOR_OT_import_fspy(_FileTool):
    bl_idname = "versor.import_fspy"
    bl_label = "Import fSpy"
    bl_description = "Add the camera of an fSpy project or JSON export, with its picture and lines"

    filepath: StringProperty(
        name="File", description="The project or export", subtype="FILE_PATH", options={"SKIP_SAVE"}
    )
    filter_glob: StringProperty(default="*.fspy;*.json", options={"HIDDEN"})
    upright: BoolProperty(
        name="Upright", description="Rename the project's axes so that Z is the one that points up"
    )

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "upright")

    def run(self, context: Context) -> list[str]:
        return from_fspy(context, self.path(), self.upright)


class MatchTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if matched_camera(context) else "Match a photograph, or select a matched camera"

    def editable_camera(self, context: Context, axis: str) -> Object:
        """Return the matched camera. Raises VersorError if its lines along `axis` cannot be changed."""
        camera = matched_camera(context)
        Body(camera).check_editable()
        check_match_version(match_of(camera))
        if axis not in used_axes(match_of(camera)):
            raise VersorError(f"This match uses no {axis} lines; change its axes or vanishing points first")
        return camera


class VERSOR_OT_view_match(MatchTool):
    bl_idname = "versor.view_match"
    bl_label = "View Photograph"
    bl_description = "Show the matched camera's whole picture, and give the scene its size"

    def run(self, context: Context) -> None:
        view_photograph(context, matched_camera(context))


class VERSOR_OT_add_match_line(MatchTool):
    bl_idname = "versor.add_match_line"
    bl_label = "Add Match Line"
    bl_description = "Add a line along an axis. More lines average out the error of each"

    axis: EnumProperty(name="Axis", description="What the line runs along", items=AXIS_ITEMS)

    def run(self, context: Context) -> None:
        camera = self.editable_camera(context, self.axis)
        add_line(camera, self.axis)
        match_of(camera).show_lines = True
        update_camera(camera)


class VERSOR_OT_remove_match_line(MatchTool):
    bl_idname = "versor.remove_match_line"
    bl_label = "Remove Match Line"
    bl_description = "Remove the last line along an axis"

    axis: EnumProperty(name="Axis", description="What the line runs along", items=AXIS_ITEMS)

    def run(self, context: Context) -> None:
        camera = self.editable_camera(context, self.axis)
        match = match_of(camera)
        indices = line_indices(match, self.axis)
        if len(indices) < 2:
            raise VersorError(f"The match needs its last {self.axis} line")
        match.lines.remove(indices[-1])
        update_camera(camera)


class VERSOR_OT_render_match(MatchTool):
    bl_idname = "versor.render_match"
    bl_label = "Render over Photograph"
    bl_description = (
        "Render the scene over the photograph, with shadows on its floor. "
        "The first time, this sets up a composite, which Remove Composite takes out again"
    )
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) or object_mode_obstacle(context)

    def run(self, context: Context) -> list[str]:
        scene, camera = context.scene, matched_camera(context)
        camera_in_scene = real_camera(scene.camera) if scene.camera else None
        composite = composite_of(scene) if has_composite(scene) else None
        warnings = []
        # Setting it up again would undo what the user has changed since, such as the view transform.
        if not (composite and composite.camera == camera == camera_in_scene and not is_stale(scene)):
            warnings = set_up_composite(context, camera, composite is None or composite.catcher is not None)
        context.view_layer.update()
        bpy.ops.render.render("INVOKE_DEFAULT" if self.options.is_invoke else "EXEC_DEFAULT")
        return warnings


class VERSOR_FH_fspy(DropHandler):
    bl_idname = "VERSOR_FH_fspy"
    bl_label = "fSpy Camera"
    bl_import_operator = "versor.import_fspy"
    bl_file_extensions = ".fspy;.json"


CLASSES = (
    VERSOR_OT_match_photograph,
    VERSOR_OT_import_fspy,
    VERSOR_OT_view_match,
    VERSOR_OT_add_match_line,
    VERSOR_OT_remove_match_line,
    VERSOR_OT_render_match,
    VERSOR_FH_fspy,
)
