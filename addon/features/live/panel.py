"""The top of the Live subject, which shows the next step: connect a source, let a phone in, or record."""

from bpy.types import Context, UILayout

from ...ui.sidebar import SubjectPanel
from ...ui.widgets import main_action, paragraph, warning
from .phone import panel as phone_panel
from .sources import configure, session
from .sources.running import RunningSource
from .sources.settings import VERSION, VersorLiveSource, active_source, live_settings
from .sources.ui import setup, source_list, status
from .takes import panel as takes_panel
from .takes import recording
from .takes.settings import takes_of


def _draw_first_step(layout: UILayout, context: Context) -> None:
    paragraph(layout, context, "Film your scene with any phone, through its browser")
    main_action(layout).operator("versor.use_phone", icon="VIEW_CAMERA")
    layout.separator()
    layout.menu("VERSOR_MT_add_tracker", icon="ADD")
    layout.operator("versor.simulate_live", text="Try the Simulator", icon="PLAY")


def _has_takes(context: Context, source: VersorLiveSource) -> bool:
    return any(part.source_uid == source.uid for take in takes_of(context.scene).takes for part in take.parts)


def _draw_rival(layout: UILayout, context: Context, source: VersorLiveSource) -> None:
    """Offer to disconnect the source that has this one's target, since only one can move it."""
    for running in session.running_sources_in(context.scene):
        other = running.source
        if other and (other.target, other.bone) == (source.target, source.bone):
            box = warning(layout, context, f"'{other.name}' already moves this target")
            button = box.operator("versor.stop_live", text=f"Disconnect {other.name}", icon="UNLINKED")
            button.source = other.name


def _draw_disconnected(layout: UILayout, context: Context, source: VersorLiveSource) -> None:
    """Draw the button that connects, after the settings that may still stand in its way."""
    reason = session.stop_reasons.get(source.uid)
    is_phone = configure.is_phone(source)
    if reason:
        layout = warning(layout, context, f"Disconnected: {reason}", alert=True)
    is_offline = configure.lacks_online_access(source)
    is_proven = source.target and source.protocol and (is_phone or _has_takes(context, source))
    if reason or not is_proven:
        setup.draw_target_and_protocol(layout, source)
        if source.protocol:
            setup.draw_essentials(layout, context, source)
    elif is_offline:
        setup.draw_offline_warning(layout, context, "A phone" if is_phone else "Another device")

    _draw_rival(layout, context, source)
    is_next_step = not (is_offline or session.running_sources_in(context.scene))
    row = main_action(layout) if is_next_step else layout.row()
    if is_phone:
        row.operator("versor.use_phone", icon="VIEW_CAMERA")
    else:
        row.operator("versor.start_live", icon="LINKED")
    row = layout.row(align=True)
    row.operator("versor.simulate_live", icon="PLAY")
    if len(live_settings(context.scene).sources) > 1:
        row.operator("versor.start_live", text="Connect All").all = True
    elif not is_phone:
        row.operator("versor.use_phone", icon="VIEW_CAMERA")


def _draw_connected(layout: UILayout, running: RunningSource, source: VersorLiveSource) -> None:
    layout.label(text=status.summary(running), translate=False)
    row = layout.row(align=True)
    zero = row.row(align=True)
    zero.active = running.sample is not None
    zero.operator("versor.zero_live", icon="EMPTY_AXIS")
    row.operator("versor.stop_live", icon="UNLINKED").source = source.name


def _draw_advice(
    layout: UILayout, context: Context, running: RunningSource, source: VersorLiveSource
) -> None:
    is_phone = bool(running.connection.status.link)
    if is_phone:
        phone_panel.draw_pairing(layout, context, running)
    else:
        status.draw_tracker(layout, context, running, source)
    if status.has_new_settings(running, source):
        status.draw_new_settings(layout, context)
    status.draw_stray_keys(layout, context, running)
    if status.is_moving(running) and not (recording.current or takes_of(context.scene).takes):
        where = ", here or on the phone" if is_phone else ""
        paragraph(layout, context, f"Frame the shot, then press Record{where}", "INFO")


class VERSOR_PT_live(SubjectPanel):
    bl_label = "Live"
    subject = "LIVE"

    def draw(self, context: Context) -> None:
        layout = self.layout
        live = live_settings(context.scene)
        if live.version > VERSION:
            warning(layout, context, "A newer Versor saved these sources. Update it to use them", alert=True)
            return
        source = active_source(context.scene)
        running = session.running_source_of(source) if source else None
        if source is None:
            _draw_first_step(layout, context)
        else:
            source_list.draw_sources(layout, live)
            if running:
                _draw_connected(layout, running, source)
            else:
                _draw_disconnected(layout, context, source)

        # What comes and goes by itself stands below Record, so that the button stays under the mouse.
        in_scene = session.running_sources_in(context.scene)
        if in_scene or recording.current:
            takes_panel.draw_record(layout, is_next_step=any(each.sample for each in in_scene))
        takes_panel.draw_outcome(layout, context)
        if source and running:
            _draw_advice(layout, context, running, source)
        takes_panel.draw_recovery(layout, context)
