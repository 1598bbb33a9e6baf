"""What the Track subject adds to Blender."""

from bpy.types import Camera, Context, Menu, Object, Scene, UILayout, WindowManager

from ...scene.rigs import clock
from ...ui.feature import Attachment, Feature
from . import record
from .apply import move_followers
from .guide import operators as guide
from .guide.panel import VERSOR_PT_track
from .guide.steps import PLACED
from .send import operators as send
from .ui import export, footage, guesses, icons, operators, panel, presets, remedies, scenery, shake


def _draw_menu(layout: UILayout) -> None:
    layout.operator("versor.import_track", text="Import Track...")
    layout.operator("versor.export_track", text="Export Track...")
    layout.menu("VERSOR_MT_send_to")
    layout.operator("versor.apply_track")
    layout.operator("versor.reread_track")
    layout.operator("versor.set_footage", text="Set Footage...")
    layout.operator("versor.remove_footage")
    layout.operator("versor.put_on_ground")
    layout.operator("versor.select_tracked_camera")
    layout.operator("versor.dismiss_track_warning", text="Dismiss Track Warnings")
    layout.operator("versor.add_track_scenery")
    layout.operator("versor.remove_shake")
    layout.operator("versor.save_track_preset")
    layout.operator("versor.remove_track_preset")


def _draw_import_entry(menu: Menu, _context: Context) -> None:
    menu.layout.operator(
        "versor.import_track", text="Camera Track (.mp4, .csv, .txt, .json, .srt, .gpx, .zip)"
    )


def _draw_export_entry(menu: Menu, _context: Context) -> None:
    menu.layout.operator("versor.export_track", text="Camera Track (.csv, .tum, .kitti, .chan, .json)")
    menu.layout.menu("VERSOR_MT_send_to", text="Send Camera To")


def _follow_rigs(context: Context) -> None:
    """Keep lined-up logs on the rigs' clock. One that cannot follow says so in its panel."""
    move_followers(context)


def _on_enable() -> None:
    clock.followers.append(_follow_rigs)


def _on_disable() -> None:
    clock.followers.remove(_follow_rigs)
    icons.release()


FEATURE = Feature(
    classes=(
        *record.CLASSES,
        VERSOR_PT_track,
        *guide.CLASSES,
        *remedies.CLASSES,
        *operators.CLASSES,
        *export.CLASSES,
        *send.CLASSES,
        *presets.CLASSES,
        *scenery.CLASSES,
        *panel.CLASSES,
        *guesses.CLASSES,
        *footage.CLASSES,
        *shake.CLASSES,
    ),
    properties=[
        Attachment(Object, record.TRACK, record.VersorTrack),
        Attachment(Scene, record.MAP_ORIGIN, record.VersorMapOrigin),
        Attachment(Scene, record.GEO_ORIGIN, record.VersorGeoOrigin),
        Attachment(Camera, record.LENS, record.VersorLens),
        Attachment(WindowManager, PLACED, guide.VersorPlaced),
    ],
    draw_menu=_draw_menu,
    on_enable=_on_enable,
    on_disable=_on_disable,
    menu_entries={"TOPBAR_MT_file_import": _draw_import_entry, "TOPBAR_MT_file_export": _draw_export_entry},
)
