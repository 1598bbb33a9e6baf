"""The buttons of the subjects, and the Start subject."""

from typing import NamedTuple

from bpy.types import Context, UILayout

from ...ui.sidebar import SUBJECT_ITEMS, Subject, SubjectPanel, is_open
from ...ui.widgets import Icon, SidebarPanel, main_action, paragraph
from .examples.catalog import example_in
from .examples.example import Example
from .examples.operators import draw_examples
from .examples.way_back import own_scene


class VERSOR_PT_subjects(SidebarPanel):
    bl_label = "Subjects"
    bl_options = {"HIDE_HEADER"}

    def draw(self, context: Context) -> None:
        grid = self.layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for subject, label, _, icon, _ in SUBJECT_ITEMS:
            button = grid.operator(
                "versor.open_subject", text=label, icon=icon, depress=is_open(context, subject)
            )
            button.subject = subject
        if example := example_in(context.scene):
            _draw_way_on(self.layout, context, example)


def _draw_way_on(layout: UILayout, context: Context, example: Example) -> None:
    """Say what to try in an example, and offer the way back to the user's own scene."""
    if is_open(context, example.subject):  # the hint points at that subject's tools
        paragraph(layout.box(), context, example.hint)
    if own_scene():
        layout.operator("versor.leave_example", icon="LOOP_BACK")


class Job(NamedTuple):
    label: str
    icon: Icon
    subject: Subject
    how: str


JOBS = (
    Job("Animate Turns", "ANIM", "SEQUENCE", "Type them, such as z 90, y 45"),
    Job("Put an Object in Footage", "TRACKER", "TRACK", "From a video, or a tracker's log"),
    Job("Shoot with a Phone", "REC", "LIVE", "Scan a code, and record takes"),
    Job("Match a Photograph", "VIEW_PERSPECTIVE", "PERSPECTIVE", "Lay lines along its edges"),
    Job("Repair a Flip", "MODIFIER", "REPAIR", "Where keys turn the long way"),
)


class VERSOR_PT_start(SubjectPanel):
    bl_label = "Start"
    subject = "START"

    def draw(self, context: Context) -> None:
        jobs = self.layout.column()
        jobs.label(text="What do you want to do?")
        for job in JOBS:
            _draw_job(jobs.column(align=True), job)
        self.layout.separator(type="LINE")

        examples = self.layout.column()
        examples.label(text="Examples, each in a new scene")
        draw_examples(examples.column(align=True))


def _draw_job(layout: UILayout, job: Job) -> None:
    main_action(layout).operator("versor.open_subject", text=job.label, icon=job.icon).subject = job.subject
    caption = layout.row()
    caption.alignment = "CENTER"
    caption.label(text=job.how)
