"""The rig of a second-order equation's phase space: its settings and presets."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context

from ..core import phase_space
from ..core.errors import VersorError
from . import _keys, _phase_figure, _rig_kinds
from ._phase_figure import Portrait
from ._rig import Rig
from ._rig_builder import RigBuilder
from ._rig_kinds import RigKind
from ._studio import View

_FROM_RIGHT, _FROM_LEFT = (0.5, -0.7, 0.5), (-0.45, -0.8, 0.4)
COEFFICIENTS = ("a0", "a1", "a2", "nonlinear", "force", "frequency")
NUMBERS = (*COEFFICIENTS, "start_x", "start_rate", "duration")
PRESETS = {
    name: dict(zip(NUMBERS, numbers, strict=True))
    for name, numbers in {
        "NODE": (2, 3, 1, 0, 0, 0, 1, 0, 5),
        "SADDLE": (-2, 1, 1, 0, 0, 0, 1, 0, 2),
        "FOCUS": (10, 2, 1, 0, 0, 0, 1, 0, 4),
        "VAN_DER_POL": (1, -1, 1, 1, 0, 0, 0.25, 0, 20),
    }.items()
}
LAYERS = {
    "show_solution_plane": _phase_figure.draw_solution_plane,
    "show_kyperplanes": _phase_figure.draw_kyperplanes,
    "show_cone": _phase_figure.draw_cone,
    "show_eigenlines": _phase_figure.draw_eigenlines,
}


def _number(name: str, description: str, default: float) -> Any:
    return FloatProperty(name=name, description=description, default=default, step=10, precision=3)


class Settings:
    preset: EnumProperty(
        name="Preset",
        description="Fills in the equation, the start and the duration",
        items=[
            ("NODE", "Node", "x'' + 3x' + 2x = 0: it settles along an eigenline", 0),
            ("SADDLE", "Saddle", "x'' + x' - 2x = 0: it escapes along an eigenline", 1),
            ("FOCUS", "Focus", "x'' + 2x' + 10x = 0: it spirals in, and has no eigenlines", 2),
            ("VAN_DER_POL", "Van der Pol", "x'' + (x² - 1)x' + x = 0: a limit cycle in a rocking plane", 3),
            ("CUSTOM", "Custom", "Your own numbers", 4),
        ],
    )
    a0: _number("a0 (x)", "The coefficient of x: the stiffness", 2)
    a1: _number("a1 (x')", "The coefficient of x': the damping", 3)
    a2: _number("a2 (x'')", "The coefficient of x'': the mass. It must not be zero", 1)
    nonlinear: _number("Nonlinear", "The coefficient of x²x'. Van der Pol has this at mu, and a1 at -mu", 0)
    force: _number("Force", "The right-hand side is this times cos(frequency t)", 0)
    frequency: _number(
        "Frequency", "The force's frequency, in radians per unit of time; 0 is a steady force", 0
    )
    start_x: _number("Start x", "The value of x at time 0", 1)
    start_rate: _number("Start x'", "The value of x' at time 0", 0)
    duration: _number("Duration", "How much of the equation's time is shown", 5)
    size: FloatProperty(
        name="Size",
        description="How far from the origin the trajectory reaches in the scene",
        default=1,
        min=0.001,
        max=1e5,
        subtype="DISTANCE",
    )
    frame_start: IntProperty(name="Start Frame", description="The frame of time 0", default=1, min=0)
    frames: IntProperty(
        name="Frames", description="How many frames the duration takes", default=240, min=1, max=20_000
    )
    show_solution_plane: BoolProperty(
        name="Solution Plane",
        description="Show the plane in which the equation holds, and its normal",
        default=True,
    )
    show_kyperplanes: BoolProperty(
        name="Kyperplanes",
        description="Show the two turning planes that hold the state and its velocity",
        default=True,
    )
    show_cone: BoolProperty(
        name="Eigen Cone", description="Show the cone on which the kyperplanes meet", default=True
    )
    show_eigenlines: BoolProperty(
        name="Eigenlines", description="Show the lines of the real roots, which lie on the cone", default=True
    )


def _plan(_context: Context, settings: Any, rig: Rig | None) -> tuple[Any, Portrait]:
    if rig and settings.preset != rig.settings.get("preset"):
        vars(settings).update(PRESETS.get(settings.preset, {}))
    if {name: getattr(settings, name) for name in NUMBERS} != PRESETS.get(settings.preset):
        settings.preset = "CUSTOM"
    if not settings.duration > 0:
        raise VersorError("The duration must be more than 0")
    _keys.check_frames(settings.frame_start, settings.frame_start + settings.frames, "The motion")
    equation = phase_space.Equation(*(getattr(settings, name) for name in COEFFICIENTS))
    frames = settings.frame_start + np.arange(settings.frames + 1.0)
    start = np.array([settings.start_x, settings.start_rate])
    return settings, Portrait.solve(equation, start, settings.duration, frames, settings.size)


def _build(context: Context, builder: RigBuilder, plan: tuple[Any, Portrait]) -> None:
    settings, portrait = plan
    if builder.is_new:
        builder.root.location = context.scene.cursor.location
    _rig_kinds.store(builder.rig, {name: getattr(settings, name) for name in ("preset", *NUMBERS)})
    builder.rig.settings["preset"] = settings.preset
    builder.root["versor_phase_scale"] = portrait.scale
    _phase_figure.draw_axes(builder, settings.size)
    _phase_figure.draw_trajectory(builder, portrait)
    for name, draw in LAYERS.items():
        if getattr(settings, name):
            draw(builder, portrait)
    builder.set_range(*portrait.frames[[0, -1]])

    at_origin = portrait.equation.coefficients(0)
    # The trajectory lies in the solution plane, which should not be seen edge on.
    is_edge_on = abs(at_origin @ _FROM_RIGHT) < 0.3 * np.linalg.norm(at_origin)
    center = (0, 0, 0.1 * settings.size)  # for the top axis's label
    builder.view = View(_FROM_LEFT if is_edge_on else _FROM_RIGHT, center, 1.25 * settings.size)
    first, second = phase_space.roots(at_origin)
    pair = (
        f"{first.real + 0:.4g} ± {first.imag:.4g}i" if first.imag else f"{first.real:.4g}, {second.real:.4g}"
    )
    builder.facts += [
        ("Type at 0" if settings.nonlinear else "Type", phase_space.classify(at_origin).capitalize()),
        ("Roots", pair),
        ("Scale", f"{portrait.scale:.4g}"),
    ]
    if np.abs(np.diff(phase_space.kyperplane_angle(portrait.curve)[:: portrait.stride])).mean() > 0.5:
        builder.warnings.append("The motion is too fast for so few frames; add some, or shorten the duration")


KIND = RigKind("phase_space", "Phase Space", Settings, _plan, _build)
