"""Drawing the settings that a source needs in order to connect."""

import bpy
from bpy.types import Context, UILayout

from .....streams.protocol import SERVER
from .....streams.system_errors import FIREWALL_NOTE
from .....ui.widgets import main_action, paragraph, split_layout, warning
from .. import configure, session
from ..settings import VersorLiveSource

# The options without which a protocol's tracker may stay silent, or lie on its side.
_ESSENTIAL_OPTIONS = (SERVER.name, "up_axis", "source_number")
_FIRST_STREAMS = {"NATNET": "First rigid body", "MAVLINK": "First vehicle"}


def draw_offline_warning(layout: UILayout, context: Context, device: str) -> None:
    """Offer Blender's own preference, which is the user's to change and not an extension's."""
    if bpy.app.online_access_override:
        warning(layout, context, f"{device} cannot reach Blender. Start Blender without --offline-mode")
        return
    box = warning(layout, context, f"{device} needs Blender's online access, even on your own network")
    main_action(box).prop(context.preferences.system, "use_online_access", toggle=True, icon="INTERNET")


def draw_stream(layout: UILayout, source: VersorLiveSource) -> None:
    layout.prop(source, "stream", placeholder=_FIRST_STREAMS.get(source.protocol, "First to arrive"))


def draw_target_and_protocol(layout: UILayout, source: VersorLiveSource) -> None:
    column = split_layout(layout.column())
    column.enabled = not session.running_source_of(source)
    column.prop(source, "target", placeholder="Choose")
    if source.target and source.target.pose:
        column.prop_search(source, "bone", source.target.pose, "bones")
    column.prop(source, "protocol")


def draw_address(layout: UILayout, context: Context, source: VersorLiveSource) -> None:
    """Draw the serial device, or the port and who may reach it."""
    column = split_layout(layout.column())
    protocol = configure.protocol_of(source)
    if protocol.serial and protocol.port is not None:
        column.row().prop(source, "transport", expand=True)
    if configure.is_serial(source):
        column.prop(source, "device")
        return
    column.prop(source, "port")
    column.prop(source, "use_network")
    if not source.use_network:
        return
    if not bpy.app.online_access:
        draw_offline_warning(layout, context, "Another device")
    elif FIREWALL_NOTE:
        paragraph(layout, context, FIREWALL_NOTE, "INFO")


def draw_options(layout: UILayout, source: VersorLiveSource, *, only_essential: bool = False) -> None:
    column = split_layout(layout.column())
    for option in configure.options_of(configure.protocol_of(source)):
        if only_essential and option.name not in _ESSENTIAL_OPTIONS:
            continue
        if option is SERVER and configure.is_serial(source):
            continue
        row = column.row()
        # Half a sidebar is too narrow for a checkbox's label.
        row.use_property_split = not isinstance(option.default, bool)
        row.prop(source.options, option.name, placeholder="Optional address" if option is SERVER else "")


def draw_essentials(layout: UILayout, context: Context, source: VersorLiveSource) -> None:
    draw_address(layout, context, source)
    draw_options(layout, source, only_essential=True)
