"""The rig of a second-order equation's phase space."""

from typing import NamedTuple

import numpy as np
from bpy.types import Context

from ....core import phase_space
from ....core._arrays import Floats
from ....core.errors import VersorError
from ....scene.fcurves.checks import check_frames
from ....scene.rigs import editing
from ....scene.rigs.builder import RigBuilder
from ....scene.rigs.kinds import RigKind
from ....scene.rigs.rig import Rig
from ....scene.rigs.viewpoint import Viewpoint
from . import drawing
from .portrait import Portrait
from .settings import COEFFICIENTS, PRESET_SETTINGS, PRESETS, PhaseSpaceSettings

_FROM_RIGHT = (0.5, -0.7, 0.5)
_FROM_LEFT = (-0.45, -0.8, 0.4)
# A plane is seen nearly edge on if the cosine between its normal and the line of sight is less.
_EDGE_ON_COSINE = 0.3
# Radians a frame, on average, beyond which the eye cannot follow the kyperplanes.
_MOST_TURN_PER_FRAME = 0.5


class _Plan(NamedTuple):
    settings: PhaseSpaceSettings
    portrait: Portrait


def plan(_context: Context, settings: PhaseSpaceSettings, rig: Rig | None) -> _Plan:
    _reconcile_preset(settings, rig)
    if not settings.duration > 0:
        raise VersorError("The duration must be more than 0")
    check_frames(settings.frame_start, settings.frame_start + settings.frames, "The motion")
    equation = phase_space.Equation(*(getattr(settings, name) for name in COEFFICIENTS))
    frames = settings.frame_start + np.arange(settings.frames + 1.0)
    start = np.array([settings.start_x, settings.start_rate])
    return _Plan(settings, Portrait.solve(equation, start, settings.duration, frames, settings.size))


def _preset_values(settings: PhaseSpaceSettings) -> dict[str, float]:
    return {name: getattr(settings, name) for name in PRESET_SETTINGS}


def _reconcile_preset(settings: PhaseSpaceSettings, rig: Rig | None) -> None:
    """Fill in the numbers of a newly chosen preset, or choose Custom if they differ from the preset's."""
    if rig and settings.preset != rig.record.get("preset"):
        for name, value in PRESETS.get(settings.preset, {}).items():
            setattr(settings, name, value)
    if _preset_values(settings) != PRESETS.get(settings.preset):
        settings.preset = "CUSTOM"


def build(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, portrait = plan
    if builder.is_new:
        builder.root.location = context.scene.cursor.location
    editing.store(builder.rig, {"preset": settings.preset, **_preset_values(settings)})
    builder.rig.record["preset"] = settings.preset
    builder.root["versor_phase_scale"] = portrait.scale

    drawing.draw_axes(builder, settings.size)
    drawing.draw_trajectory(builder, portrait)
    drawing.draw_state(builder, portrait)
    if settings.show_solution_plane:
        drawing.draw_solution_plane(builder, portrait)
    if settings.show_kyperplanes:
        drawing.draw_kyperplanes(builder, portrait)
    if settings.show_cone:
        drawing.draw_cone(builder, portrait)
    if settings.show_eigenlines:
        drawing.draw_eigenlines(builder, portrait)
    builder.set_range(portrait.frames[0], portrait.frames[-1])

    coefficients = portrait.equation.coefficients(0)
    builder.viewpoint = _viewpoint(coefficients, settings.size)
    builder.facts += [
        ("Type at 0" if settings.nonlinear else "Type", phase_space.classify(coefficients).capitalize()),
        ("Roots", _roots_text(coefficients)),
        ("Drawn At", f"{portrait.scale:.4g} times"),
    ]
    if np.abs(np.diff(portrait.kyperplane_angles())).mean() > _MOST_TURN_PER_FRAME:
        builder.warnings.append("The motion is too fast for so few frames; add some, or shorten the duration")


def _viewpoint(plane_normal: Floats, size: float) -> Viewpoint:
    """Return a viewpoint from which the solution plane, and so the trajectory, is not seen edge on."""
    is_edge_on = abs(plane_normal @ _FROM_RIGHT) < _EDGE_ON_COSINE * np.linalg.norm(plane_normal)
    center = (0, 0, 0.1 * size)  # leaves room for the top axis's label
    return Viewpoint(_FROM_LEFT if is_edge_on else _FROM_RIGHT, center, radius=1.25 * size)


def _roots_text(coefficients: Floats) -> str:
    first, second = phase_space.roots(coefficients)
    if first.imag:
        return f"{first.real:z.4g} ± {first.imag:.4g}i"
    return f"{first.real:.4g}, {second.real:.4g}"


PHASE_SPACE = RigKind("phase_space", "Phase Space", PhaseSpaceSettings, plan, build)
