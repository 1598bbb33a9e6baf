"""The settings and presets of the phase space. Files store their names and enum numbers."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ....scene.properties import Declaration, number_property

# The settings that make the equation, in the order of its fields, and all that a preset fills in.
COEFFICIENTS = ("a0", "a1", "a2", "nonlinear", "force", "frequency")
PRESET_SETTINGS = (*COEFFICIENTS, "start_x", "start_rate", "duration")


def _preset(**numbers: float) -> dict[str, float]:
    """Return a value for each of `PRESET_SETTINGS`, which is 0 unless given."""
    return {name: numbers.get(name, 0) for name in PRESET_SETTINGS}


PRESETS = {
    "NODE": _preset(a0=2, a1=3, a2=1, start_x=1, duration=5),
    "SADDLE": _preset(a0=-2, a1=1, a2=1, start_x=1, duration=2),
    "FOCUS": _preset(a0=10, a1=2, a2=1, start_x=1, duration=4),
    "VAN_DER_POL": _preset(a0=1, a1=-1, a2=1, nonlinear=1, start_x=0.25, duration=20),
}


def _equation_number(name: str, description: str, default: float) -> Declaration:
    return number_property(name, description, default, step=10, precision=3)


class PhaseSpaceSettings:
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
    a0: _equation_number("Stiffness", "a0, the coefficient of x", 2)
    a1: _equation_number("Damping", "a1, the coefficient of x'", 3)
    a2: _equation_number("Mass", "a2, the coefficient of x''. It must not be zero", 1)
    nonlinear: _equation_number(
        "Nonlinear", "The coefficient of x²x'. Van der Pol has this at mu, and the damping at -mu", 0
    )
    force: _equation_number("Force", "The right-hand side is this times cos(frequency t)", 0)
    frequency: _equation_number(
        "Frequency", "The force's frequency, in radians per unit of time; 0 is a steady force", 0
    )
    start_x: _equation_number("Start Position", "The value of x at time 0", 1)
    start_rate: _equation_number("Start Speed", "The value of x' at time 0", 0)
    duration: _equation_number("Duration", "How much of the equation's time is shown", 5)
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
        name="Turning Planes",
        description="Show the two planes that hold the state and its velocity: the book's kyperplanes",
        default=True,
    )
    show_cone: BoolProperty(
        name="Cone", description="Show the eigen cone, on which the turning planes meet", default=True
    )
    show_eigenlines: BoolProperty(
        name="Root Lines", description="Show the eigenlines, one on the cone for each real root", default=True
    )
