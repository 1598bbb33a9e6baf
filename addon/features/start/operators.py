"""Going from one subject of the sidebar to another."""

from bpy.props import EnumProperty
from bpy.types import Context, OperatorProperties

from ...ui.operator import Tool
from ...ui.sidebar import SUBJECT_ITEMS, open_subject

_DESCRIPTIONS = {identifier: description for identifier, _, description, *_ in SUBJECT_ITEMS}


class VERSOR_OT_open_subject(Tool):
    bl_idname = "versor.open_subject"
    bl_label = "Show in Sidebar"
    bl_description = "Show one subject's tools in the sidebar's Versor tab"
    bl_options = set()

    subject: EnumProperty(name="Subject", description="The tools to show", items=SUBJECT_ITEMS)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return _DESCRIPTIONS[properties.subject]

    def run(self, context: Context) -> None:
        open_subject(context, self.subject)
