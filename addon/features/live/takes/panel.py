"""The Record button, the list of takes and the recording's settings."""

from typing import Literal

from bpy.types import Context, UILayout, UIList

from ....ui.widgets import SidebarPanel, facts, labelled, main_action, paragraph, split_layout, warning
from ..sources import session
from ..sources.settings import active_source
from . import journal, recording, switch, take_list
from .clean_up import has_clean_up
from .overlay import elapsed_text
from .settings import VersorTake, VersorTakes, active_take, takes_of

_MOST_WARNINGS = 3
_LABEL_SHARE = 0.35
_LONGEST_SLATE_IN_LIST = 5


def _radio_icon(is_on: bool) -> Literal["RADIOBUT_ON", "RADIOBUT_OFF"]:
    return "RADIOBUT_ON" if is_on else "RADIOBUT_OFF"


class VERSOR_UL_takes(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: VersorTakes,
        item: VersorTake,
        icon: int,
        active_data: VersorTakes,
        active_property: str,
    ) -> None:
        row = layout.row(align=True)
        radio_icon = _radio_icon(switch.is_playing(item))
        row.operator("versor.choose_take", text="", icon=radio_icon, emboss=False).take = item.name
        row.prop(item, "name", text="", emboss=False)
        right = row.row(align=True)
        right.alignment = "RIGHT"
        if item.slate:
            right.label(text=item.slate[:_LONGEST_SLATE_IN_LIST], translate=False)
        right.label(text=f"{item.seconds:.1f} s")
        right.prop(item, "star", text="", icon="SOLO_ON" if item.star else "SOLO_OFF", emboss=False)


def draw_record(layout: UILayout, is_next_step: bool) -> None:
    """Draw Record or Stop. Until poses arrive it is dim, but works, for a tracker that starts late."""
    current = recording.current
    is_next_step = is_next_step or current is not None
    row = main_action(layout) if is_next_step else layout.row()
    row.active = is_next_step
    row.alert = current is not None
    if current is None:
        row.operator("versor.record_take", text="Record", icon="REC")
    elif current.is_counting_down:
        row.operator("versor.stop_take", text="Cancel Countdown", icon="X")
    elif current.awaits_phone:
        row.label(text="Waiting for the phone", icon="TIME")
    else:
        text = f"Stop Recording  {elapsed_text(current.elapsed)}"
        row.operator("versor.stop_take", text=text, icon="SNAP_FACE")


def draw_outcome(layout: UILayout, context: Context) -> None:
    outcome = recording.outcome
    can_record = session.running_sources_in(context.scene) and not recording.current
    if outcome.fault and (can_record or outcome.is_disk_fault):
        box = warning(layout, context, outcome.fault, alert=True)
        if outcome.is_disk_fault:
            _draw_folder(box, context)
        if can_record:
            box.operator("versor.record_take", text="Record Again")
    elif outcome.fault:
        paragraph(layout, context, outcome.fault, "INFO")
    # The list warns of a long take for as long as that holds.
    notes = [text for text in dict.fromkeys(outcome.warnings) if not text.endswith(take_list.OVERRUN)]
    for text in notes[:_MOST_WARNINGS]:
        paragraph(layout, context, text, "INFO")


def draw_recovery(layout: UILayout, context: Context) -> None:
    if not recording.current and (count := len(recording.recoverable())):
        text = f"{count} takes were never saved" if count > 1 else "A take was never saved"
        box = warning(layout, context, text)
        row = box.row(align=True)
        row.operator("versor.recover_takes", text="Recover", icon="RECOVER_LAST")
        row.operator("versor.dismiss_takes", text="Dismiss")


def _draw_stage_tools(layout: UILayout, take: VersorTake) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    for operator, text, setting in (
        ("versor.smooth_take", "Smooth", "use_smooth"),
        ("versor.rezero_take", "Zero at Start", "use_placement"),
    ):
        is_on = has_clean_up(take, setting)
        row.operator(operator, text=text, depress=is_on).clear = is_on
    column.menu("VERSOR_MT_send_take", text="Send To", icon="EXPORT")


def _draw_folder(layout: UILayout, context: Context) -> None:
    row = layout.row(align=True)
    row.prop(takes_of(context.scene), "folder", text="", placeholder="Automatic folder")
    row.operator("versor.open_take_folder", text="", icon="FOLDER_REDIRECT")


class VERSOR_PT_takes(SidebarPanel):
    bl_label = "Takes"
    bl_parent_id = "VERSOR_PT_live"
    bl_order = 0

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_take(context.scene) is not None

    def draw(self, context: Context) -> None:
        layout = self.layout
        settings = takes_of(context.scene)
        take = active_take(context.scene)
        layout.template_list("VERSOR_UL_takes", "", settings, "takes", settings, "active_index", rows=3)
        if recording.current:
            return
        # A click on a name only highlights it, and the dot beside it is easy to miss.
        row = layout.row(align=True)
        row.operator("versor.watch_take", text="Watch", icon="PLAY")
        in_use = switch.is_playing(take)
        row.operator("versor.choose_take", text="In Use" if in_use else "Use Take", depress=in_use)
        row.operator("versor.remove_take", text="", icon="TRASH")
        _draw_stage_tools(layout, take)
        if session.running_sources_in(context.scene):
            paragraph(layout, context, "Watch disconnects the source", "INFO")
        if overrun := take_list.overrun_warning(take):
            warning(layout, context, overrun).operator("versor.fit_scene_to_take")
        column = layout.column(align=True)
        for name in ("slate", "note"):
            labelled(column, name.capitalize(), _LABEL_SHARE).prop(take, name, text="")
        if take.timecode:
            facts(layout, [("Timecode", take.timecode)], _LABEL_SHARE)


class VERSOR_PT_take_redo(SidebarPanel):
    bl_label = "Redo or Restore"
    bl_parent_id = "VERSOR_PT_takes"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return recording.current is None

    def draw(self, context: Context) -> None:
        layout = self.layout
        paragraph(layout, context, "Key this take again, after a change of axes, lens or delay")
        layout.operator("versor.correct_take", icon="FILE_REFRESH")
        paragraph(layout, context, "Go back to the keys from before the first take")
        layout.operator("versor.choose_own_animation", icon="LOOP_BACK")


class VERSOR_PT_take_settings(SidebarPanel):
    bl_label = "Countdown and Folder"
    bl_parent_id = "VERSOR_PT_live"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(active_source(context.scene) or active_take(context.scene))

    def draw(self, context: Context) -> None:
        settings = takes_of(context.scene)
        column = split_layout(self.layout.column())
        column.prop(settings, "countdown")
        column.prop(settings, "use_stop_at_end")
        _draw_folder(self.layout, context)
        paragraph(self.layout, context, str(journal.take_folder(context.scene)))


CLASSES = (VERSOR_UL_takes, VERSOR_PT_takes, VERSOR_PT_take_redo, VERSOR_PT_take_settings)
