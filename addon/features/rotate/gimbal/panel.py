"""Drawing the Gimbal sub-panel."""

from bpy.types import Context, Object, UILayout

from ....core import euler
from ....core.errors import VersorError
from ....scene.rigs.rig import Rig
from ....ui.widgets import SidebarPanel, lock_gauge, paragraph, split_layout, warning
from . import follow
from .angles import ANGLE_NAMES, ANGLE_PATHS, angles_of
from .rig import RING_ROLES, active_gimbal, objects_to_carry, rebuild_obstacle
from .settings import gimbal_settings


class VERSOR_PT_gimbal(SidebarPanel):
    bl_label = "Gimbal"
    bl_parent_id = "VERSOR_PT_rotate"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 9

    def draw(self, context: Context) -> None:
        if rig := active_gimbal(context):
            _draw_gimbal(self.layout, context, rig)
            return
        self.layout.operator("versor.add_gimbal", icon="ORIENTATION_GIMBAL")
        paragraph(self.layout, context, _adding_hint(context), "INFO")
        self.layout.operator_menu_enum("versor.add_lesson", "preset", icon="RENDER_ANIMATION")


def _adding_hint(context: Context) -> str:
    """Return what Add Gimbal would do."""
    if context.mode != "OBJECT":
        return "For whole objects, in Object Mode"
    objects = objects_to_carry(context)
    if not objects:
        return "Around a model aircraft"
    if len(objects) == 1 and follow.is_moving(objects[0]):
        return f"Following '{objects[0].name}'"
    if len(objects) == 1:
        return f"Around '{objects[0].name}'"
    return f"One each for {len(objects)} objects"


def _draw_gimbal(layout: UILayout, context: Context, rig: Rig) -> None:
    stand = rig.root
    settings = gimbal_settings(rig)
    problem = rebuild_obstacle(rig)
    row = layout.row(align=True)
    row.label(text=stand.name, icon="ORIENTATION_GIMBAL", translate=False)
    row.operator("versor.gimbal_rebuild", text="", icon="FILE_REFRESH")
    row.operator("versor.gimbal_remove", text="", icon="X")
    _draw_angles(layout, stand, settings.order)
    try:
        pose = euler.from_angles(angles_of(stand), settings.order)
        lock_gauge(layout, float(euler.lock_distance(pose, settings.order)))
    except VersorError as error:
        problem = problem or str(error)
    if problem:
        warning(layout, context, problem)
        return
    row = layout.row(align=True).split(factor=0.35, align=True)
    row.operator_menu_enum("versor.gimbal_rebuild", "order", text=settings.order)
    row.prop(settings, "size")
    layout.prop(settings, "labels")
    _draw_following(layout, rig)


def _draw_following(layout: UILayout, rig: Rig) -> None:
    source, bone = follow.source_of(rig)
    row = layout.row(align=True)
    text = f"Follows '{bone or source}'" if source else "Follow an Object"
    row.operator("versor.gimbal_follow", text=text, icon="CON_ROTLIKE", translate=not source)
    if source:
        again = row.row(align=True)
        again.operator_context = "EXEC_DEFAULT"
        again.operator("versor.gimbal_follow", text="", icon="FILE_REFRESH")


def _draw_angles(layout: UILayout, stand: Object, order: str) -> None:
    column = split_layout(layout.column(align=True))
    column.use_property_decorate = True
    # A file from a newer version may have any order, and the user may have deleted an angle.
    for role, axis, name, path in zip(RING_ROLES, order, ANGLE_NAMES, ANGLE_PATHS, strict=False):
        if stand.get(name) is not None:
            column.prop(stand, path, text=f"{role} {axis}")


def draw_menu(layout: UILayout) -> None:
    layout.operator_menu_enum("versor.add_gimbal", "order")
    layout.operator("versor.gimbal_rebuild")
    layout.operator("versor.gimbal_follow")
    layout.operator("versor.gimbal_remove")
    layout.operator_menu_enum("versor.add_lesson", "preset")


CLASSES = (VERSOR_PT_gimbal,)
