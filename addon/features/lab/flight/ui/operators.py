"""Adding the flight rig, and looking through its cameras."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Object, UILayout

from .....core.errors import VersorError
from .....scene.objects import viewport
from .....scene.objects.timeline import units_per_metre
from .....scene.rigs.kinds import SettingValues
from .....scene.rigs.rig import Rig
from .....ui.cameras import users_camera
from .....ui.form import Arguments
from .....ui.operator import Tool
from .....ui.rigs import AddRig
from .....ui.widgets import split_layout
from ..rig import FLIGHT

# In lower case, the identifiers are the roles of the rig's cameras.
CAMERA_ITEMS = [
    ("CHASE", "Chase", "From behind, with a level horizon", 0),
    ("COCKPIT", "Cockpit", "Over the nose", 1),
    ("HELMET", "Helmet", "Through the helmet sight", 2),
]
# The settings that a path overrules.
_STICK_SETTINGS = ("law", "roll_rate", "pitch_rate", "heading", "bank", "altitude")
_LABELS_WITH_UNITS = {"top_speed": "Speed (m/s)", "roll_rate": "Roll (per s)", "pitch_rate": "Pitch (per s)"}


def draw_aircraft(layout: UILayout, values: Arguments) -> None:
    """Draw the aircraft's settings, from the rig or from the operator that adds it."""
    stick_settings = () if values.path else _STICK_SETTINGS
    for name in ("top_speed", *stick_settings, "size", "use_trail", "use_ground"):
        layout.prop(values, name, text=_LABELS_WITH_UNITS.get(name))


class VERSOR_OT_add_flight(AddRig):
    bl_idname = "versor.add_flight"
    bl_label = "Add Flight"
    bl_description = "Add an aircraft with cameras, flown by keyed throttle and stick or along a curve"
    kind = FLIGHT

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.prop_search(self, "path", bpy.data, "objects")
        draw_aircraft(layout, self)
        layout.prop(self, "use_helmet")
        if self.properties.use_helmet:
            layout.prop_search(self, "target", bpy.data, "objects")
            layout.prop(self, "use_head_position")
            layout.prop(self, "use_binocular")

    def settings(self, context: Context) -> SettingValues:
        """Return the arguments, with the default lengths taken as metres."""
        for name in ("size", "altitude"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(self, name) * units_per_metre(context.scene))
        return super().settings(context)

    def run(self, context: Context) -> list[str]:
        self.own_camera = users_camera(context.scene)
        return super().run(context)

    def show(self, context: Context, rig: Rig, startup_objects: list[Object] | None) -> list[str]:
        """Leave the scene with the user's camera, as other rigs do. Building chose the chase camera."""
        if self.own_camera:
            context.scene.camera = self.own_camera
            self.report(
                {"INFO"}, f"The scene keeps '{self.own_camera.name}'; click Chase to follow the flight"
            )
        return super().show(context, rig, startup_objects)


class VERSOR_OT_flight_camera(Tool):
    bl_idname = "versor.flight_camera"
    bl_label = "Use Flight Camera"
    bl_description = "Make one of the flight's cameras the scene camera"

    view: EnumProperty(name="View", description="Which camera", items=CAMERA_ITEMS)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if FLIGHT.find(context) else "Add a flight first"

    def run(self, context: Context) -> None:
        rig = FLIGHT.find(context)
        role = self.view.lower()
        camera = rig.parts().get(role)
        if camera is None:
            remedy = "turn on its Helmet Sight" if role == "helmet" else "rebuild it"
            raise VersorError(f"'{rig.root.name}' has no {role} camera; {remedy} first")
        context.scene.camera = camera
        if self.options.is_invoke:
            viewport.look_through_camera(context)


CLASSES = (VERSOR_OT_add_flight, VERSOR_OT_flight_camera)
