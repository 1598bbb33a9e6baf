"""The Align sub-panel: collecting pairs of points, and aligning the selection by them."""

import numpy as np
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, IntProperty
from bpy.types import Context, UILayout

from ....core.errors import VersorError
from ....scene.objects.viewport import redraw_viewports
from ....scene.stored import check_version
from ....ui.operator import Tool
from ....ui.widgets import length, paragraph
from ..align import align_selection, pair_points
from ..settings import ALIGN_VERSION, VersorAlign, VersorPair, align_settings
from ..vertices import selection_median
from .shared import RotateSubpanel, ScopedTool

# What an operator's `index` means where it names no pair.
_NEW_PAIR = -1
_ALL_PAIRS = -1

_ADVICE = (
    "Shift+right-click a point on the object, and click Add Pair. "
    "Then Shift+right-click its goal, and click To. Add two pairs or more"
)


def _checked_settings(context: Context) -> VersorAlign:
    """Return the scene's list of pairs. Raises VersorError if a newer Versor wrote it."""
    settings = align_settings(context)
    check_version(settings.version, ALIGN_VERSION, "The list of pairs")
    return settings


def _check_index(settings: VersorAlign, index: int) -> None:
    if not 0 <= index < len(settings.pairs):
        raise VersorError(f"There is no pair {index}; the list has {len(settings.pairs)}")


class VERSOR_OT_align_points(ScopedTool):
    bl_idname = "versor.align_points"
    bl_label = "Align by Points"
    bl_description = "Turn and move the selection as one, so that each pair's first point nears its second"
    fields = ("move",)

    pairs: CollectionProperty(
        type=VersorPair,
        name="Pairs",
        description="Points in the world, and where they should go. Empty for the panel's list",
        options={"SKIP_SAVE", "HIDDEN"},
    )
    move: BoolProperty(
        name="Move Too", description="Otherwise only turn, about the active one's origin", default=True
    )

    def run(self, context: Context) -> list[str]:
        pairs = self.pairs or _checked_settings(context).pairs
        alignment = align_selection(context, pair_points(pairs), move=self.move, all_keys=self.all_keys)
        if not self.pairs:
            # The panel's points stay on the objects that moved.
            for pair, source in zip(pairs, alignment.moved_sources, strict=True):
                pair.source = source
        rms = length(context, alignment.rms_residual)
        worst = length(context, alignment.max_residual)
        self.report({"INFO"}, f"Residual {rms} RMS, at most {worst}")
        return alignment.warnings


class VERSOR_OT_align_pick(Tool):
    bl_idname = "versor.align_pick"
    bl_label = "Pick Alignment Point"
    bl_description = "Put the point at the 3D cursor, or in Edit Mode at the selected vertices"

    index: IntProperty(
        name="Pair", description="Which pair, from 0. -1 adds one", default=_NEW_PAIR, options={"SKIP_SAVE"}
    )
    end: EnumProperty(
        name="Point",
        description="Which point of the pair",
        items=[("SOURCE", "From", "The point that moves"), ("TARGET", "To", "Where it should go")],
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        settings = _checked_settings(context)
        point = selection_median(context) if context.mode == "EDIT_MESH" else context.scene.cursor.location
        if self.index == _NEW_PAIR:
            pair = settings.pairs.add()
            pair.source = pair.target = point
        else:
            _check_index(settings, self.index)
            setattr(settings.pairs[self.index], self.end.lower(), point)
        settings.version = ALIGN_VERSION
        redraw_viewports(context)


class VERSOR_OT_align_remove(Tool):
    bl_idname = "versor.align_remove"
    bl_label = "Remove Alignment Pairs"
    bl_description = "Remove pairs of points from the list"

    index: IntProperty(
        name="Pair", description="Which pair, from 0. -1 for all", default=_ALL_PAIRS, options={"SKIP_SAVE"}
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if align_settings(context).pairs else "There are no pairs"

    def run(self, context: Context) -> None:
        settings = _checked_settings(context)
        if self.index == _ALL_PAIRS:
            settings.pairs.clear()
        else:
            _check_index(settings, self.index)
            settings.pairs.remove(self.index)
        redraw_viewports(context)


class VERSOR_PT_align(RotateSubpanel):
    bl_label = "Align by Points"
    bl_order = 4

    @classmethod
    def poll(cls, context: Context) -> bool:
        # The pairs show in the viewport whatever is selected.
        return super().poll(context) or bool(align_settings(context).pairs)

    def draw(self, context: Context) -> None:
        layout = self.layout
        points = pair_points(align_settings(context).pairs)
        if len(points) < 2:
            paragraph(layout, context, _ADVICE, "INFO")
        gaps = np.linalg.norm(points[:, 1] - points[:, 0], axis=1)
        column = layout.column(align=True)
        for index, gap in enumerate(gaps):
            _draw_pair(column, index, length(context, gap))
        row = layout.row(align=True)
        row.operator("versor.align_pick", text="Add Pair", icon="ADD")
        if len(points) == 0:
            return
        row.operator("versor.align_remove", text="", icon="TRASH")
        if len(points) > 1:
            rms = float(np.sqrt(np.mean(gaps**2)))
            layout.label(text=f"Average gap (RMS): {length(context, rms)}")
        row = layout.row()
        row.prop(VERSOR_OT_align_points.inputs(context), "move")
        row.operator("versor.align_points", text="Align")


def _draw_pair(layout: UILayout, index: int, gap: str) -> None:
    row = layout.split(factor=0.45, align=True)
    row.label(text=f"{index + 1}:  {gap}")
    row = row.row(align=True)
    for end, label in (("SOURCE", "From"), ("TARGET", "To")):
        button = row.operator("versor.align_pick", text=label)
        button.index = index
        button.end = end
    row.operator("versor.align_remove", text="", icon="X").index = index


CLASSES = (VERSOR_OT_align_points, VERSOR_OT_align_pick, VERSOR_OT_align_remove, VERSOR_PT_align)
