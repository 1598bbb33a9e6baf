"""Recording takes from the live sources, and the list of them."""

from bpy.types import Context, Menu, Scene, UILayout

from ...scene import _stored, _takes_recording, _takes_stored
from . import _countdown, _operators, _panel


class VERSOR_MT_takes(Menu):
    bl_label = "Takes"

    def draw(self, context: Context) -> None:
        for operator in _operators.CLASSES:
            self.layout.operator(operator.bl_idname)


CLASSES = (*_takes_stored.CLASSES, *_operators.CLASSES, *_panel.CLASSES, VERSOR_MT_takes)


def draw_menu(layout: UILayout) -> None:
    layout.menu("VERSOR_MT_takes")


def attach() -> None:
    _stored.add_settings(Scene, _takes_stored.NAME, _takes_stored.VersorTakes)
    _takes_recording.attach()
    _countdown.attach()


def detach() -> None:
    _countdown.detach()
    _takes_recording.detach()
    delattr(Scene, _takes_stored.NAME)
