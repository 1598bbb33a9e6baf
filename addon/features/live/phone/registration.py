"""What the phone adds to Blender."""

from bpy.types import UILayout, WindowManager

from ....ui.feature import Attachment, Feature
from ..sources import session
from . import operators, overlay, panel, remote


def _draw_menu(layout: UILayout) -> None:
    for operator in operators.CLASSES:
        layout.operator(operator.bl_idname)


def _on_enable() -> None:
    session.tick_hooks.extend((remote.on_tick, overlay.refresh))
    session.stop_hooks.extend((remote.on_source_stop, overlay.refresh))


def _on_disable() -> None:
    session.tick_hooks.remove(remote.on_tick)
    session.tick_hooks.remove(overlay.refresh)
    session.stop_hooks.remove(remote.on_source_stop)
    session.stop_hooks.remove(overlay.refresh)


FEATURE = Feature(
    classes=(*operators.CLASSES, panel.VersorPhone),
    properties=[Attachment(WindowManager, "versor_phone", panel.VersorPhone)],
    draw_handlers={"POST_PIXEL": overlay.draw},
    draw_menu=_draw_menu,
    on_enable=_on_enable,
    on_disable=_on_disable,
)
