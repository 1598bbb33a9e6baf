"""The top of the Live panel: the sources, their buttons and their status."""

from typing import Literal

import bpy
from bpy.types import Context, UILayout, UIList

from .....streams.protocols import LABELS
from .....streams.system_errors import FIREWALL_NOTE
from .....ui.sidebar import SubjectPanel
from .....ui.widgets import facts, paragraph, split_layout
from .. import configure, session
from ..running import RunningSource
from ..settings import VERSION, VersorLive, VersorLiveSource, active_source, live_settings

_MOST_STREAMS_NAMED = 8


def _hint(running: RunningSource) -> str:
    """Return advice on why nothing useful arrives, or "" if there is none."""
    status = running.connection.status
    if running.simulator and not status.packets:
        return ""
    if running.stream in status.untracked and not status.hint:
        return f"The tracker cannot see '{running.stream}' just now"
    if running.sample is None and running.stream and status.streams and running.stream not in status.streams:
        arriving = ", ".join(status.streams[:_MOST_STREAMS_NAMED])
        return f"Stream '{running.stream}' does not arrive, only {arriving}"
    return status.hint


def _status_lines(running: RunningSource) -> list[tuple[str, str]]:
    status = running.connection.status
    if running.simulator:
        lines = [("Tracker", "Simulator")]
    elif status.link:
        lines = [("Phone", "Connected" if status.has_page else "Waiting")]
    elif status.port:
        lines = [("Send To", status.address)]
    else:
        lines = [("Device", status.address)]
    if body := running.body:
        lines.append(("Moves", body.name))
    if status.link and not status.samples:
        return lines
    if status.detected or running.simulator:
        lines.append(("Protocol", LABELS[status.detected or running.connection.endpoint.protocol]))
    if running.stream and len(status.streams) > 1:
        lines.append(("Stream", f"{running.stream} (of {len(status.streams)})"))
    lines += [
        ("Rate", f"{status.rate:.1f} Hz"),
        ("Jitter", f"{status.jitter * 1000:.1f} ms"),
        ("Rejected", f"{status.rejected:,}"),
        ("Lost", f"{status.lost:,}"),
    ]
    if status.timecode:
        lines.append(("Timecode", status.timecode))
    return lines


def _draw_status(layout: UILayout, context: Context, running: RunningSource) -> None:
    box = layout.box()
    facts(box, _status_lines(running), split=0.32)
    if hint := _hint(running):
        paragraph(box, context, hint, "INFO")
    for warning in running.stray_key_warnings():
        paragraph(box, context, warning, "ERROR")


def _draw_setup(layout: UILayout, context: Context, source: VersorLiveSource) -> None:
    layout.prop(source, "target")
    if source.target and source.target.pose:
        layout.prop_search(source, "bone", source.target.pose, "bones")
    layout.prop(source, "protocol")
    if not source.protocol:
        return
    protocol = configure.protocol_of(source)
    if protocol.serial and protocol.port is not None:
        layout.row().prop(source, "transport", expand=True)
    if configure.is_serial(source):
        layout.prop(source, "device")
        return
    layout.prop(source, "port")
    layout.prop(source, "use_network")
    if source.use_network and not bpy.app.online_access:
        paragraph(layout, context, configure.OFFLINE_MESSAGE, "ERROR")
    elif source.use_network and FIREWALL_NOTE:
        paragraph(layout, context, FIREWALL_NOTE, "INFO")


def _draw_first_steps(layout: UILayout, context: Context) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.3
    row.operator("versor.add_live_source", icon="ADD")
    row.operator("versor.simulate_live", icon="PLAY")
    _draw_use_phone(layout)
    paragraph(layout, context, "No tracker? Use a phone, or simulate one", "INFO")


def _draw_use_phone(layout: UILayout) -> None:
    row = layout.row()
    row.scale_y = 1.3
    row.operator("versor.use_phone", icon="VIEW_CAMERA")


def _draw_list(layout: UILayout, live: VersorLive) -> None:
    row = layout.row()
    row.template_list("VERSOR_UL_live_sources", "", live, "sources", live, "active_index", rows=2)
    column = row.column(align=True)
    column.operator("versor.add_live_source", text="", icon="ADD")
    column.operator("versor.remove_live_source", text="", icon="REMOVE")


class VERSOR_UL_live_sources(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: VersorLive,
        item: VersorLiveSource,
        icon: int,
        active_data: VersorLive,
        active_property: str,
    ) -> None:
        state_icon: Literal["LINKED", "ERROR", "UNLINKED"]
        if session.running_source_of(item):
            state_icon = "LINKED"
        elif item.uid in session.stop_reasons:
            state_icon = "ERROR"
        else:
            state_icon = "UNLINKED"
        layout.prop(item, "name", text="", emboss=False, icon=state_icon)


class VERSOR_PT_live(SubjectPanel):
    bl_label = "Live"
    subject = "LIVE"

    def draw(self, context: Context) -> None:
        layout = self.layout
        live = live_settings(context.scene)
        source = active_source(context.scene)
        if live.version > VERSION:
            paragraph(layout, context, "A newer Versor saved these sources", "ERROR", alert=True)
            return
        if source is None:
            _draw_first_steps(layout, context)
            return
        _draw_list(layout, live)

        row = layout.row(align=True)
        row.scale_y = 1.3
        if running := session.running_source_of(source):
            row.operator("versor.stop_live", icon="SNAP_FACE", depress=True).source = source.name
            row.operator("versor.zero_live", icon="EMPTY_AXIS")
            _draw_status(layout, context, running)
            return
        row.operator("versor.start_live", icon="LINKED")
        row.operator("versor.simulate_live", icon="PLAY")
        _draw_use_phone(layout)
        if len(live.sources) > 1:
            layout.operator("versor.start_live", text="Connect All").all = True
        if reason := session.stop_reasons.get(source.uid):
            paragraph(layout, context, f"Stopped: {reason}", "ERROR", alert=True)
        _draw_setup(split_layout(layout.column()), context, source)


CLASSES = (VERSOR_UL_live_sources, VERSOR_PT_live)
