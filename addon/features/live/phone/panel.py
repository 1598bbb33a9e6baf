"""The link, and drawing the steps by which a phone gets to it."""

import bpy
from bpy.props import StringProperty
from bpy.types import Context, PropertyGroup, UILayout

from ....streams.phone.pairing import WARNING_ADVICE
from ....streams.system_errors import FIREWALL_NOTE
from ....ui.widgets import main_action, paragraph, warning
from ..sources.running import RunningSource
from ..sources.ui.setup import draw_offline_warning
from . import remote


def _link(_group: PropertyGroup) -> str:
    running = remote.shown_phone(bpy.context.scene)
    return running.connection.status.link if running else ""


class VersorPhone(PropertyGroup):
    """In `WindowManager.versor_phone`. The link is only ever read, so no file holds its key."""

    link: StringProperty(name="Link", description="What the phone opens, while its source runs", get=_link)


def draw_pairing(layout: UILayout, context: Context, running: RunningSource) -> None:
    """Draw the one step that stands between a phone and the camera, if any does."""
    connection = running.connection
    status = connection.status
    if status.hint:
        paragraph(layout, context, status.hint, "INFO")
    if status.has_page:
        return
    if status.samples:  # a phone has found its way before
        paragraph(layout, context, "Or scan the code in the viewport's corner")
    elif connection.endpoint.network:
        paragraph(layout, context, "Scan the code in the viewport with a phone on the same Wi-Fi", "INFO")
        for advice in filter(None, (*WARNING_ADVICE, FIREWALL_NOTE)):
            paragraph(layout, context, advice)
    elif bpy.app.online_access:
        box = warning(layout, context, "Only this computer can open the link so far")
        button = main_action(box).operator("versor.use_phone", text="Turn On Network", icon="INTERNET")
        button.network = True
    else:
        draw_offline_warning(layout, context, "A phone")
    layout.operator("versor.copy_phone_link", text="Copy Link", icon="COPYDOWN")
