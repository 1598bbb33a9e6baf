"""What the rigs of a spherical triangle and of a regular polygon share."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

from bpy.types import Context

from ....scene.fcurves.checks import check_frames
from ....scene.rigs.builder import RigBuilder
from ....scene.rigs.viewpoint import Viewpoint
from .drawing import FigureDrawing
from .figure import Figure
from .settings import FigureSettings

SettingsT = TypeVar("SettingsT", bound=FigureSettings)

_SPHERE_SPACING = 2.3  # in radii, from center to center


@dataclass(frozen=True)
class Plan(Generic[SettingsT]):
    """Making one raises VersorError if the walk would end beyond Blender's last frame."""

    settings: SettingsT
    figures: list[Figure]
    """One, or two if a triangle's known parts have two solutions."""

    def __post_init__(self) -> None:
        check_frames(self.settings.frame_start, self.last_frame, "The walk")

    @property
    def last_frame(self) -> int:
        steps = 2 * len(self.figures[0].polygon.edges)  # one for each side and each corner
        return int(self.settings.frame_start + steps * self.settings.frames_per_step)


def build_figures(context: Context, builder: RigBuilder, plan: Plan[SettingsT]) -> None:
    """Draw each figure on a sphere of its own, side by side along X."""
    settings, figures = plan.settings, plan.figures
    if builder.is_new:
        builder.root.location = context.scene.cursor.location
    middle_index = (len(figures) - 1) / 2
    for index, figure in enumerate(figures):
        x = _SPHERE_SPACING * settings.radius * (index - middle_index)
        drawing = FigureDrawing(builder, index + 1, figure, settings.radius, x)
        drawing.draw_polygon()
        if settings.show_labels:
            drawing.draw_labels()
        drawing.draw_walker(settings.frame_start, settings.frames_per_step)
    builder.set_range(settings.frame_start, plan.last_frame)
    reach = settings.radius * (0.7 + 0.35 * len(figures))
    builder.viewpoint = Viewpoint(direction=(0, -1, 0.3), center=(0, 0, 0), radius=reach)
    areas = [figure.polygon.area for figure in figures]
    builder.facts += [
        ("Angle Excess", " or ".join(f"{math.degrees(area):.5g}°" for area in areas)),
        ("Area", " or ".join(f"{area:.4g}" for area in areas) + " r²"),
    ]
