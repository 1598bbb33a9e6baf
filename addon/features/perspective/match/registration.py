"""What Match Photograph adds to Blender."""

from bpy.types import Context, Menu, Object, UILayout

from ....ui.feature import Attachment, Feature
from . import camera, scene_camera, settings
from .ui import gizmo, operators, overlay, panel, placing


def _draw_menu(layout: UILayout) -> None:
    layout.operator("versor.match_photograph")
    layout.operator("versor.view_match")
    layout.operator_menu_enum("versor.add_match_line", "axis")
    layout.operator_menu_enum("versor.remove_match_line", "axis")
    layout.operator("versor.place_in_photograph")
    layout.operator("versor.render_match")


def _draw_import_entry(menu: Menu, _context: Context) -> None:
    menu.layout.operator("versor.import_fspy", text="fSpy Camera (.fspy, .json)")


FEATURE = Feature(
    classes=(
        settings.VersorMatchLine,
        settings.VersorMatch,
        *operators.CLASSES,
        placing.VERSOR_OT_place_in_photograph,
        *gizmo.CLASSES,
        *panel.CLASSES,
    ),
    properties=[Attachment(Object, camera.PROPERTY, settings.VersorMatch)],
    handlers=scene_camera.HANDLERS,
    overlays=[overlay.drawings],
    draw_menu=_draw_menu,
    menu_entries={"TOPBAR_MT_file_import": _draw_import_entry},
)
