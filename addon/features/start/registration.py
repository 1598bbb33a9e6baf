"""What the choice of subject and the Start subject add to Blender."""

from bpy.types import UILayout, WindowManager

from ...ui import sidebar
from ...ui.feature import Attachment, Feature
from .examples.operators import VERSOR_MT_examples, VERSOR_OT_leave_example, VERSOR_OT_open_example
from .operators import VERSOR_OT_open_subject
from .panel import VERSOR_PT_start, VERSOR_PT_subjects


def _draw_menu(layout: UILayout) -> None:
    layout.operator_menu_enum("versor.open_subject", "subject")
    layout.menu("VERSOR_MT_examples")
    layout.operator("versor.leave_example")


FEATURE = Feature(
    classes=(
        sidebar.VersorSidebar,
        VERSOR_OT_open_subject,
        VERSOR_OT_open_example,
        VERSOR_OT_leave_example,
        VERSOR_MT_examples,
        VERSOR_PT_subjects,
        VERSOR_PT_start,
    ),
    properties=[Attachment(WindowManager, sidebar.PROPERTY, sidebar.VersorSidebar)],
    draw_menu=_draw_menu,
)
