"""The sidebar shows one subject at a time. This module knows which one is open."""

from typing import Literal, TypeAlias, cast

from bpy.props import EnumProperty
from bpy.types import Context, PropertyGroup

from ..scene.objects.viewport import redraw_sidebars
from .widgets import Icon, SidebarPanel

Subject: TypeAlias = Literal[
    "START", "SEQUENCE", "ROTATE", "REPAIR", "TRACK", "LIVE", "PERSPECTIVE", "ANNOTATE", "EARTH", "LAB"
]

# In the order of their buttons, which stand two to a row.
SUBJECT_ITEMS: tuple[tuple[Subject, str, str, Icon, int], ...] = (
    ("START", "Start", "The main jobs, finished examples, and a check of this computer", "HOME", 0),
    ("SEQUENCE", "Sequence", "Animate a list of turns, such as z 90, y 45", "ANIM", 1),
    ("ROTATE", "Rotate", "Turn, spin, aim, align and roll objects and bones", "ORIENTATION_GIMBAL", 2),
    ("REPAIR", "Repair", "Repair flips, gimbal lock and jitter in keyed rotation", "MODIFIER", 3),
    ("TRACK", "Track", "Make a camera from a video or a log, and put objects into its footage", "TRACKER", 4),
    ("LIVE", "Live", "Record takes with a phone or a live tracker", "REC", 5),
    ("PERSPECTIVE", "Perspective", "Match a photograph, or choose a projection", "VIEW_PERSPECTIVE", 6),
    ("ANNOTATE", "Annotate", "Add axes, trails and numbers that show in the render", "EMPTY_AXIS", 7),
    ("EARTH", "Earth & Sky", "A globe with routes and satellites, and the Sun at any place", "WORLD", 8),
    ("LAB", "Lab", "Relative motion, and demonstrations for teaching rotations", "EXPERIMENTAL", 9),
)
PROPERTY = "versor_sidebar"


class VersorSidebar(PropertyGroup):
    """The window manager holds this, so choosing a subject changes neither the file nor the undo history."""

    subject: EnumProperty(name="Subject", description="What the sidebar shows", items=SUBJECT_ITEMS)


def _sidebar(context: Context) -> VersorSidebar:
    return cast(VersorSidebar, getattr(context.window_manager, PROPERTY))


def is_open(context: Context, subject: str) -> bool:
    return bool(_sidebar(context).subject == subject)


def open_subject(context: Context, subject: Subject) -> None:
    """Show this subject in every sidebar, in place of the one that was open."""
    _sidebar(context).subject = subject
    redraw_sidebars()


class SubjectPanel(SidebarPanel):
    """A subject's main panel. It keeps its header, since without one Blender draws no background for it."""

    bl_order = 1
    subject = cast(Subject, None)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_open(context, cls.subject)
