"""Drawing the scene's sources, and the menu that adds one."""

from bpy.types import Context, Menu, UILayout, UIList

from .....streams.endpoint import AUTO, PHONE
from .....streams.protocols import LABELS
from .....ui.widgets import Icon
from .. import session
from ..settings import VersorLive, VersorLiveSource

# For the protocols that people know by another name.
_MENU_LABELS = {AUTO: "Detect Automatically", "natnet": "NatNet (OptiTrack)", "mavlink": "MAVLink (Drone)"}


def _state_icon(source: VersorLiveSource) -> Icon:
    if session.running_source_of(source):
        return "LINKED"
    return "ERROR" if source.uid in session.stop_reasons else "UNLINKED"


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
        layout.prop(item, "name", text="", emboss=False, icon=_state_icon(item))


class VERSOR_MT_add_tracker(Menu):
    """Add a tracker, by what it sends"""

    bl_label = "Add Tracker"

    def draw(self, context: Context) -> None:
        for name, label in LABELS.items():
            if name != PHONE:
                button = self.layout.operator("versor.add_live_source", text=_MENU_LABELS.get(name, label))
                button.protocol = name.upper()
                button.name = "Tracker" if name == AUTO else label


class VERSOR_MT_add_source(Menu):
    """Add a phone or another tracker. All that are connected are recorded together"""

    bl_label = "Add Source"

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.use_phone", icon="VIEW_CAMERA")
        self.layout.separator()
        self.layout.menu_contents("VERSOR_MT_add_tracker")


def draw_sources(layout: UILayout, live: VersorLive) -> None:
    """Draw the list, or for a single source only its name."""
    row = layout.row()
    if len(live.sources) > 1:
        row.template_list("VERSOR_UL_live_sources", "", live, "sources", live, "active_index", rows=2)
        buttons = row.column(align=True)
    else:
        row.prop(live.sources[0], "name", text="", icon=_state_icon(live.sources[0]))
        buttons = row.row(align=True)
    buttons.menu("VERSOR_MT_add_source", text="", icon="ADD")
    buttons.operator("versor.remove_live_source", text="", icon="REMOVE")


CLASSES = (VERSOR_UL_live_sources, VERSOR_MT_add_tracker, VERSOR_MT_add_source)
