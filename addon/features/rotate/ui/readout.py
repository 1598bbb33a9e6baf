"""The Numbers panel: the readout, and setting, copying and pasting an orientation."""

from typing import Self

from bpy.props import EnumProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Event, Panel, UILayout

from ....core import euler
from ....core.errors import VersorError
from ....scene.objects.body import Body, active_body
from ....scene.objects.space import check_evaluated
from ....ui.form import FormTool
from ....ui.widgets import ORDER_ITEMS, lock_gauge, paragraph, split_layout, warning
from ..readout import last_typed, orientation_of
from ..selection import orient_selection
from ..settings import SPACE_ITEMS, NotationMixin, VersorRotate, notation_properties, rotate_settings
from .apply import VERSOR_OT_power_rotation
from .shared import RotateSubpanel, ScopedTool

_NOTATION_FIELDS = tuple(notation_properties())
_MAX_CLIPBOARD_LENGTH = 10_000  # characters


class VERSOR_OT_set_angles(ScopedTool):
    bl_idname = "versor.set_angles"
    bl_label = "Set Euler Angles"
    bl_description = "Orient the selected objects or bones by three turns about their local axes"

    order: EnumProperty(name="Order", description="The axes of the turns", items=ORDER_ITEMS, default="ZYX")
    angles: FloatVectorProperty(
        name="Angles", description="The first, second and third turn", unit="ROTATION", step=100
    )
    space: EnumProperty(name="Relative To", description="Which orientation to set", items=SPACE_ITEMS)

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        for name in ("order", "angles", "space"):
            layout.prop(values, name)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), ["order", "angles", "space"])
        return super().invoke(context, event)

    def run(self, context: Context) -> list[str]:
        orientation = euler.from_angles(self.angles[:], self.order)
        return orient_selection(context, orientation, world=self.space == "WORLD", all_keys=self.all_keys)


class VERSOR_OT_copy_rotation(NotationMixin, FormTool):
    bl_idname = "versor.copy_rotation"
    bl_label = "Copy Rotation"
    bl_description = "Copy the orientation of the active object or bone as text"
    bl_options = set()
    __annotations__ = notation_properties()

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if active_body(context) else "Select an object or a bone"

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), _NOTATION_FIELDS)
        return super().invoke(context, event)

    def run(self, context: Context) -> None:
        body = active_body(context)
        check_evaluated(context, body.owner)
        text = self.text_notation().to_text(orientation_of(body, self.space))
        context.window_manager.clipboard = text
        self.report({"INFO"}, f"Copied {text}")


class VERSOR_OT_paste_rotation(NotationMixin, ScopedTool):
    bl_idname = "versor.paste_rotation"
    bl_label = "Paste Rotation"
    bl_description = "Give the selected objects or bones the orientation that the clipboard's numbers spell"
    __annotations__ = notation_properties()

    text: StringProperty(
        name="Text", description="The numbers. Empty for the clipboard", options={"SKIP_SAVE"}
    )

    def draw(self, context: Context) -> None:
        for name in ("text", *_NOTATION_FIELDS, "scope"):
            split_layout(self.layout).prop(self.properties, name)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), _NOTATION_FIELDS)
        return super().invoke(context, event)

    def run(self, context: Context) -> list[str]:
        self.text = self.text or context.window_manager.clipboard[:_MAX_CLIPBOARD_LENGTH]
        orientation = self.text_notation().from_text(self.text)
        return orient_selection(context, orientation, world=self.space == "WORLD", all_keys=self.all_keys)


class VERSOR_PT_text_options(Panel):
    bl_label = "Text Options"
    bl_description = "How Copy and Paste write the numbers"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"
    bl_ui_units_x = 13

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        settings = rotate_settings(context)
        layout.row().prop(settings, "kind", expand=True)
        layout.prop(settings, "w_last")
        layout.prop(settings, "radians")


class VERSOR_PT_readout(RotateSubpanel):
    bl_label = "Numbers"
    bl_order = 5

    def draw(self, context: Context) -> None:
        layout = self.layout
        settings = rotate_settings(context)
        body = active_body(context)
        if not body:
            paragraph(layout, context, "Click an object or a bone to see its rotation", "INFO")
            return
        row = layout.split(factor=0.36, align=True)
        row.prop(settings, "space", text="")
        row.prop(settings, "form", text="")
        try:
            _draw_readout(layout, context, settings, body)
        except VersorError as error:
            box = warning(layout, context, str(error))
            if settings.space == "WORLD":
                box.prop_enum(settings, "space", "LOCAL", text="Show Relative to Parent")
        row = layout.row(align=True)
        row.operator("versor.copy_rotation", text="Copy", icon="COPYDOWN")
        row.operator("versor.paste_rotation", text="Paste", icon="PASTEDOWN")
        row.popover("VERSOR_PT_text_options", text="", icon="PREFERENCES")
        layout.separator()
        row = layout.split(factor=0.6, align=True)
        row.operator("versor.power_rotation", text="Multiply Angle by")
        row.prop(VERSOR_OT_power_rotation.inputs(context), "exponent", text="")
        layout.operator("versor.invert_rotation", text="Invert")


def _draw_readout(layout: UILayout, context: Context, settings: VersorRotate, body: Body) -> None:
    orientation = orientation_of(body, settings.space)
    column = layout.column(align=True)
    if settings.form in ("MATRIX", "DCM"):
        _draw_matrix(column, settings, settings.form.lower())
    elif settings.form == "ANGLES":
        _draw_angles(column, settings)
        lock_gauge(layout, float(euler.lock_distance(orientation, settings.order)))
    elif settings.form == "AXIS_ANGLE":
        column.prop(settings, "axis", text="")
        column.prop(settings, "angle", text="Angle")
    else:
        column.prop(settings, settings.form.lower(), text="")
    typed = last_typed(body, settings.space)
    if typed and typed.problem:
        warning(layout, context, typed.problem)


def _draw_matrix(layout: UILayout, settings: VersorRotate, name: str) -> None:
    for row_index in range(3):
        row = layout.row(align=True)
        for column_index in range(3):
            row.prop(settings, name, index=3 * row_index + column_index, text="")


def _draw_angles(layout: UILayout, settings: VersorRotate) -> None:
    layout.prop(settings, "order", text="")
    for index, ordinal in enumerate(("First", "Second", "Third")):
        layout.prop(settings, "angles", index=index, text=f"{ordinal}, {settings.order[index]}")


CLASSES = (
    VERSOR_OT_set_angles,
    VERSOR_OT_copy_rotation,
    VERSOR_OT_paste_rotation,
    VERSOR_PT_text_options,
    VERSOR_PT_readout,
)
