"""What the tools last found, for the panels to list. The window manager holds it, so no file does."""

from collections.abc import Iterable
from typing import cast

from bpy.props import CollectionProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, PropertyGroup

from .flips import Flip

PROPERTY = "versor_findings"


class VersorFlip(PropertyGroup):
    """A line of the list of flips. Its `name` is that of the object or bone."""

    frame: FloatProperty()


class VersorClearance(PropertyGroup):
    """How near a motion comes to gimbal lock, in radians, in the Euler mode that is its `name`."""

    angle: FloatProperty()


class VersorFindings(PropertyGroup):
    flips: CollectionProperty(type=VersorFlip)
    active_flip: IntProperty(name="Flip", description="The highlighted flip")
    # How many flips the last repair removed, for as long as the same selection has none.
    repaired: IntProperty()
    clearances: CollectionProperty(type=VersorClearance)
    clearances_subject: StringProperty()
    stray: StringProperty()

    def list_flips(self, flips: Iterable[Flip]) -> None:
        self.flips.clear()
        for flip in sorted(flips, key=lambda flip: flip.frame):
            line = self.flips.add()
            line.name, line.frame = flip
        self.active_flip = min(self.active_flip, max(len(self.flips) - 1, 0))


def findings_of(context: Context) -> VersorFindings:
    return cast(VersorFindings, getattr(context.window_manager, PROPERTY))


CLASSES = (VersorFlip, VersorClearance, VersorFindings)
