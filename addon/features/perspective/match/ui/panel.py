"""Drawing Match Photograph, as numbered steps from the picture to the render."""

from typing import cast

from bpy.types import Camera, Context, Object, SpaceView3D, UILayout

from .....ui.widgets import SidebarPanel, facts, labelled, main_action, paragraph, split_layout, warning
from ....track.compositor.settings import has_composite
from ..camera import VERSION, fits_scene, focal_in_millimetres, is_matched, match_of, picture_size
from ..floor import object_to_place
from ..lines import has_reference, line_indices, used_axes, used_lines
from ..settings import VersorMatch
from ..solving import count_unknowns, keeps_exif_focal
from .view import matched_camera, shows_photograph

_LABEL_SPLIT = 0.4  # as Blender splits a property from its label
_LINE_COLORS = {"X": "Red", "Y": "Green", "Z": "Blue"}
_UNSEEN_TYPES = ("CAMERA", "LIGHT", "EMPTY")


def draw_match(layout: UILayout, context: Context, before_projection: Object | None) -> None:
    """Draw the next steps. `before_projection` is the camera whose place a projection has taken, if any."""
    camera = matched_camera(context)
    if camera is None:
        _draw_opening(layout.box(), context, before_projection)
        return
    _draw_heading(layout, camera)
    match = match_of(camera)
    if match.version > VERSION:
        box = warning(layout, context, "This match was saved by a newer Versor. Update to edit its lines")
        _draw_view_button(box, context, camera, before_projection)
    elif not fits_scene(context.scene, camera):
        width, height = picture_size(camera)
        box = warning(
            layout, context, f"The picture is {width} x {height} px, and the scene has another shape"
        )
        _draw_view_button(box, context, camera, before_projection)
    elif not shows_photograph(context, camera):
        _draw_view_button(layout, context, camera, before_projection)
    else:
        _draw_steps(layout, context, camera)


def _draw_opening(layout: UILayout, context: Context, before_projection: Object | None) -> None:
    layout.label(text="Match Photograph")
    matched = [obj for obj in context.scene.objects if is_matched(obj)]
    if not matched:
        paragraph(layout, context, "Find the camera that took a picture, and put objects into it")
    for camera in matched:
        _draw_view_button(layout, context, camera, before_projection)
    row = layout if matched else main_action(layout)
    row.operator("versor.match_photograph", text="Open Photograph...", icon="IMAGE_DATA")
    layout.operator("versor.import_fspy", text="Import fSpy...", icon="IMPORT")


def _draw_heading(layout: UILayout, camera: Object) -> None:
    row = layout.row(align=True)
    row.label(text=camera.name, icon="IMAGE_DATA", translate=False)
    row.operator("versor.view_match", text="", icon="ZOOM_ALL")
    row.operator("versor.match_photograph", text="", icon="FILE_FOLDER")
    row.operator("versor.import_fspy", text="", icon="IMPORT")


def _draw_view_button(
    layout: UILayout, context: Context, camera: Object, before_projection: Object | None
) -> None:
    row, text = main_action(layout), f"View '{camera.name}'"
    if camera == before_projection:  # leaves no projection's camera behind
        row.operator("versor.restore_camera", text=text, icon="VIEW_CAMERA", translate=False)
    elif camera == matched_camera(context):
        row.operator("versor.view_match", text=text, icon="VIEW_CAMERA", translate=False)
    else:
        row.operator("versor.use_camera", text=text, icon="VIEW_CAMERA", translate=False).camera = camera.name


def _draw_steps(layout: UILayout, context: Context, camera: Object) -> None:
    match = match_of(camera)
    text = "Edit Lines and Scale" if match.show_lines else "1, 2. Edit Lines and Scale"
    layout.prop(match, "show_lines", text=text, toggle=True, icon="GREASEPENCIL")
    if context.mode != "OBJECT":
        box = warning(layout, context, "Lines and objects are placed in Object Mode")
        box.operator("object.mode_set", text="Switch to Object Mode").mode = "OBJECT"
    elif match.show_lines:
        _draw_lines_step(layout.box(), context, camera)
        _draw_scale_step(layout.box(), context, match)
    _draw_problem(layout, context, match)
    is_render_next = is_ready_to_render(context, match)
    _draw_placing_step(layout.box(), context, is_next=not is_render_next)
    _draw_render_step(layout.box(), context, is_next=is_render_next)


def is_ready_to_render(context: Context, match: VersorMatch) -> bool:
    """Whether an object stands there, and the work has once got past the lines."""
    if match.show_lines and not has_composite(context.scene):
        return False
    return any(
        (obj.type not in _UNSEEN_TYPES or obj.instance_collection) and not obj.is_shadow_catcher
        for obj in context.visible_objects
    )


def _draw_lines_step(layout: UILayout, context: Context, camera: Object) -> None:
    match = match_of(camera)
    layout.label(text="1. Drag the Lines onto Edges")
    space = cast(SpaceView3D, context.space_data)
    if not (space.show_gizmo and space.overlay.show_overlays):
        row = warning(layout, context, "The lines need gizmos and overlays").row(align=True)
        row.prop(space, "show_gizmo", text="Gizmos", toggle=True)
        row.prop(space.overlay, "show_overlays", text="Overlays", toggle=True)
    paragraph(layout, context, _lines_advice(used_axes(match)))
    column = split_layout(layout.column())
    column.prop(match, "kind")
    if match.kind != "THREE_POINT":
        column.prop(match, "axes")
    if match.exif_focal:
        millimetres = focal_in_millimetres(camera, match.exif_focal)
        column.prop(match, "use_exif_focal", text=f"Keep {millimetres:.1f} mm")
    if match.kind == "ONE_POINT" and not keeps_exif_focal(match):
        column.prop(match, "focal_length", text="Lens")
    _draw_line_counts(layout.column(align=True), match)
    if not match.problem:
        _draw_result(layout, camera)


def _lines_advice(axes: str) -> str:
    first = _LINE_COLORS[axes[0]]
    across = ", green at right angles to them" if axes.startswith("XY") else ""
    upright = ", blue on vertical ones" if "Z" in axes else ""
    return f"{first} on level edges that run one way{across}{upright}"


def _draw_line_counts(layout: UILayout, match: VersorMatch) -> None:
    for axis in used_axes(match):
        row = labelled(layout, f"{_LINE_COLORS[axis]} ({axis})", _LABEL_SPLIT).row(align=True)
        count = len(line_indices(match, axis))
        row.label(text="1 line" if count == 1 else f"{count} lines")
        row.operator("versor.add_match_line", text="", icon="ADD").axis = axis
        row.operator("versor.remove_match_line", text="", icon="REMOVE").axis = axis


def _draw_result(layout: UILayout, camera: Object) -> None:
    match = match_of(camera)
    rows = []
    if match.kind != "ONE_POINT":
        rows.append(("Lens", f"{cast(Camera, camera.data).lens:.2f} mm"))
    if len(used_lines(match)) > count_unknowns(match):
        rows.append(("Lines Miss By", f"{match.residual:.2f} px"))
    facts(layout, rows, split=_LABEL_SPLIT)


def _draw_scale_step(layout: UILayout, context: Context, match: VersorMatch) -> None:
    layout.label(text="2. Set the Origin and the Scale")
    advice = "Drag Origin to a point on the floor"
    if has_reference(match):
        advice += f", and the yellow line from the floor along {match.scale_mode}"
    paragraph(layout, context, advice)
    column = split_layout(layout.column())
    column.prop(match, "scale_mode")
    column.prop(match, {"DISTANCE": "distance", "HEIGHT": "height"}.get(match.scale_mode, "reference_length"))


def _draw_problem(layout: UILayout, context: Context, match: VersorMatch) -> None:
    if match.problem:
        warning(layout, context, match.problem, alert=True).operator("ed.undo", icon="LOOP_BACK")


def _draw_placing_step(layout: UILayout, context: Context, is_next: bool) -> None:
    layout.label(text="3. Stand an Object on the Floor")
    obj = object_to_place(context)
    row = main_action(layout) if is_next else layout
    text = f"Place '{obj.name}'" if obj else "Place a Cube"
    row.operator("versor.place_in_photograph", text=text, icon="MESH_CUBE", translate=False)


def _draw_render_step(layout: UILayout, context: Context, is_next: bool) -> None:
    layout.label(text="4. Render over the Photograph")
    row = main_action(layout) if is_next else layout
    row.operator("versor.render_match", text="Render", icon="RENDER_STILL")
    if has_composite(context.scene):
        layout.operator("versor.remove_composite", icon="X")


class VERSOR_PT_match_place(SidebarPanel):
    bl_label = "Cropping and Facing"
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 0

    @classmethod
    def poll(cls, context: Context) -> bool:
        camera = matched_camera(context)
        if camera is None or not shows_photograph(context, camera):
            return False
        return bool(match_of(camera).show_lines and match_of(camera).version <= VERSION)

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        match = match_of(matched_camera(context))
        layout.prop(match, "principal_mode")
        layout.prop(match, "orientation")


CLASSES = (VERSOR_PT_match_place,)
