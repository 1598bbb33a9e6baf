"""The guides' settings as a .blend file stores them. Names and enum numbers are part of that format."""

from typing import cast

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Context, Object, PropertyGroup

from ....scene.objects.viewport import redraw_viewports
from ....scene.properties import not_animatable

PROPERTY = "versor_guides"
VERSION = 1

_PLANE_ITEMS = [
    ("XY", "XY", "The XY plane", 1),
    ("XZ", "XZ", "The XZ plane", 2),
    ("YZ", "YZ", "The YZ plane", 4),
]


def _edited(settings: "VersorGuides", context: Context) -> None:
    settings.version = max(settings.version, VERSION)
    redraw_viewports(context)


class VersorGuides(PropertyGroup):
    version: IntProperty(**not_animatable())
    show: BoolProperty(
        name="Show Guides", description="Draw the guides in the camera view", **not_animatable(_edited)
    )
    reference: PointerProperty(
        type=Object,
        name="Axes Of",
        description="Whose axes the guides follow. Empty for the world's",
        **not_animatable(_edited),
    )
    show_horizon: BoolProperty(
        name="Horizon",
        description="The line on which the XY plane vanishes",
        default=True,
        **not_animatable(_edited),
    )
    show_points: BoolProperty(
        name="Vanishing Points",
        description="Where lines along each axis meet",
        default=True,
        **not_animatable(_edited),
    )
    show_rays: BoolProperty(
        name="Rays",
        description="Lines across the frame, toward each vanishing point",
        default=True,
        **not_animatable(_edited),
    )
    grid_planes: EnumProperty(
        name="Grid",
        description="The planes that get a grid of squares. Shift-click for several",
        items=_PLANE_ITEMS,
        default={"XY"},
        options={"ENUM_FLAG"},
        update=_edited,
    )
    grid_spacing: FloatProperty(
        name="Spacing",
        description="A square's side",
        subtype="DISTANCE",
        default=1,
        min=1e-4,
        max=1e6,
        **not_animatable(_edited),
    )
    grid_extent: IntProperty(
        name="Squares",
        description="How many squares lie on each side of the origin",
        default=5,
        min=1,
        max=200,
        **not_animatable(_edited),
    )


def settings_of(context: Context) -> VersorGuides:
    return cast(VersorGuides, getattr(context.scene, PROPERTY))
