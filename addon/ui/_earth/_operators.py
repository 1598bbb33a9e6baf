"""Adding the globe and routes."""

from bpy.types import Context

from ...scene import _globe
from .._rigs import AddRig


class VERSOR_OT_add_globe(AddRig):
    bl_idname = "versor.add_globe"
    bl_label = "Add Globe"
    bl_description = "Add the Earth at the origin, for routes and orbits to share"
    kind = _globe.KIND

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return "The scene has its globe already" if _globe.find(context.scene) else super().obstacle(context)


CLASSES = (VERSOR_OT_add_globe,)
