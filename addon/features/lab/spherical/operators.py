"""Adding spherical triangles and polygons."""

from typing import cast

from bpy.types import Context, UILayout

from ....core.errors import VersorError
from ....scene.rigs.kinds import SettingValues
from ....ui.rigs import AddRig
from ....ui.widgets import split_layout
from .polygon import POLYGON
from .settings import MEASURES, PolygonSettings, TriangleSettings, is_known
from .triangle import TRIANGLE


def draw_triangle(layout: UILayout, settings: TriangleSettings) -> None:
    layout.row().prop(settings, "source", expand=True)
    is_typed_in = settings.source == "PARTS"
    if is_typed_in:
        layout.label(text="Tick the three that you know")
    column = layout.column(align=True)
    for name in MEASURES:
        row = column.row(align=True)
        value = row.row(align=True)
        value.enabled = is_typed_in and is_known(settings, name)
        value.prop(settings, name)
        if is_typed_in:
            row.prop(settings, f"use_{name}", text="")


def draw_polygon(layout: UILayout, settings: PolygonSettings) -> None:
    layout.prop(settings, "corners")
    layout.row().prop(settings, "given", expand=True)
    for name in ("side", "angle"):
        row = layout.row()
        row.enabled = settings.given == name.upper()
        row.prop(settings, name)


class VERSOR_OT_add_spherical_triangle(AddRig):
    bl_idname = "versor.add_spherical_triangle"
    bl_label = "Add Spherical Triangle"
    bl_description = (
        "Add a triangle on a sphere, from three sides and angles or three points, and walk round it"
    )
    kind = TRIANGLE

    def draw(self, context: Context) -> None:
        draw_triangle(split_layout(self.layout), cast(TriangleSettings, self.properties))

    def settings(self, context: Context) -> SettingValues:
        is_set = self.properties.is_property_set
        # Unless a script marks the known measures, they are those that it gives.
        given_are_known = any(map(is_set, MEASURES)) and not any(is_set(f"use_{name}") for name in MEASURES)
        for name in MEASURES:
            known = is_set(name) if given_are_known else getattr(self, f"use_{name}")
            # Set even if unchanged, so that Adjust Last Operation does not guess again.
            setattr(self, f"use_{name}", known)
        return super().settings(context)


class VERSOR_OT_add_spherical_polygon(AddRig):
    bl_idname = "versor.add_spherical_polygon"
    bl_label = "Add Spherical Polygon"
    bl_description = "Add a regular polygon on a sphere, from its side or its angle, and walk round it"
    kind = POLYGON

    def draw(self, context: Context) -> None:
        draw_polygon(split_layout(self.layout), cast(PolygonSettings, self.properties))

    def settings(self, context: Context) -> SettingValues:
        is_set = self.properties.is_property_set
        if not is_set("given"):
            if is_set("side") and is_set("angle"):
                raise VersorError("Give a regular polygon either its side or its angle")
            self.given = "ANGLE" if is_set("angle") else "SIDE"
        return super().settings(context)


CLASSES = (VERSOR_OT_add_spherical_triangle, VERSOR_OT_add_spherical_polygon)
