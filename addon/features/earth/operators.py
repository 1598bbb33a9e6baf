"""What the operators that add an Earth share."""

from typing import cast

from bpy.types import Context, Object, SpaceView3D

from ...scene.rigs.rig import Rig
from ...ui.rigs import AddRig


class AddEarthRig(AddRig):
    """Adds a rig that shows the Earth. A click also lets Solid shading show its picture."""

    opens_subject = "EARTH"

    def show(self, context: Context, rig: Rig, startup_objects: list[Object] | None) -> list[str]:
        show_pictures(context)
        return super().show(context, rig, startup_objects)


def show_pictures(context: Context) -> None:
    """Color the viewport by textures instead of by materials. Whatever has no texture looks as before."""
    if context.area and context.area.type == "VIEW_3D":
        shading = cast(SpaceView3D, context.area.spaces.active).shading
        if shading.type == "SOLID" and shading.color_type == "MATERIAL":
            shading.color_type = "TEXTURE"
