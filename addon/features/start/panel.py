"""The buttons of the subjects, and the Start subject."""

from typing import NamedTuple

from bpy.types import Context

from ...ui.sidebar import SUBJECT_ITEMS, Subject, SubjectPanel, is_open
from ...ui.widgets import Icon, SidebarPanel, main_action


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


class Job(NamedTuple):
    label: str
    icon: Icon
    subject: Subject


JOBS = (
    Job("Animate Turns", "ANIM", "SEQUENCE"),
    Job("Put an Object in Footage", "TRACKER", "TRACK"),
    Job("Shoot with a Phone", "REC", "LIVE"),
    Job("Match a Photograph", "VIEW_PERSPECTIVE", "PERSPECTIVE"),
    Job("Repair a Flip", "MODIFIER", "REPAIR"),
)


class VERSOR_PT_start(SubjectPanel):
    bl_label = "Start"
    subject = "START"

    def draw(self, context: Context) -> None:
        self.layout.label(text="What do you want to do?")
        for job in JOBS:
            button = main_action(self.layout).operator("versor.open_subject", text=job.label, icon=job.icon)
            button.subject = job.subject
