"""The lines that a matched camera keeps in the .blend file."""

from typing import cast

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Image, Object, PropertyGroup

from ....scene.properties import Declaration, number_property, vector_property
from ..limits import MAX_LENS, MIN_LENS
from .camera import is_matched, updates_paused
from .solving import update_camera

DEFAULT_ORIGIN = (0.5, 0.3)  # in fractions of the picture
DEFAULT_DISTANCE = 10  # metres
DEFAULT_HEIGHT = 1.6  # metres, of a standing photographer's eyes

AXIS_ITEMS = [
    ("X", "X", "Level edges", 0),
    ("Y", "Y", "Level edges at right angles to X", 1),
    ("Z", "Z", "Vertical edges", 2),
]


def _edited(group: PropertyGroup, _context: Context) -> None:
    camera = cast(Object, group.id_data)
    if not updates_paused and is_matched(camera):
        update_camera(camera)


def _point(name: str, what: str, default: tuple[float, float] = (0.5, 0.5)) -> Declaration:
    description = f"{what}, in fractions of the picture from its bottom left"
    return vector_property(name, description, size=2, default=default, min=-1e4, max=1e4, update=_edited)


def _length(name: str, description: str, default: float) -> Declaration:
    return number_property(name, description, default, min=1e-6, max=1e9, unit="LENGTH", update=_edited)


class VersorMatchLine(PropertyGroup):
    axis: EnumProperty(name="Axis", description="What the line runs along", items=AXIS_ITEMS, update=_edited)
    start: _point("Start", "One end of the line")
    end: _point("End", "The other end of the line")
    internal_miss: FloatProperty()  # by how many pixels its ends miss the solved direction


class VersorMatch(PropertyGroup):
    """A camera's lines, and how to solve them. Version 0 means that the object was never matched."""

    version: IntProperty()
    image: PointerProperty(name="Photograph", description="The picture that the lines lie on", type=Image)
    lines: CollectionProperty(type=VersorMatchLine)
    kind: EnumProperty(
        name="Perspective",
        description="How many vanishing points the picture shows",
        items=[
            (
                "ONE_POINT",
                "1 Point",
                "For a corridor, or a wall seen square on. You give the focal length",
                1,
            ),
            ("TWO_POINT", "2 Points", "For most pictures. Lines along two axes give the focal length", 2),
            (
                "THREE_POINT",
                "3 Points",
                "For a view up or down, or a cropped picture. All three axes count",
                3,
            ),
        ],
        default="TWO_POINT",
        update=_edited,
    )
    axes: EnumProperty(
        name="Axes",
        description="The two axes that have lines",
        items=[
            ("XY", "X and Y", "Two sets of level edges", 0),
            ("XZ", "X and Z", "Level edges along X, and vertical ones", 1),
            ("YZ", "Y and Z", "Level edges along Y, and vertical ones", 2),
        ],
        update=_edited,
    )
    focal_length: FloatProperty(
        name="Focal Length",
        description="The lens, on the camera's sensor. One vanishing point cannot give it",
        default=28,
        min=MIN_LENS,
        max=MAX_LENS,
        unit="CAMERA",
        update=_edited,
    )
    exif_focal: FloatProperty(description="The focal length in pixels that the photograph states, or 0")
    use_exif_focal: BoolProperty(
        name="Keep Stated Lens",
        description="Keep the focal length in the photograph's EXIF data, so the lines only turn the camera",
        update=_edited,
    )
    principal_mode: EnumProperty(
        name="Lens Center",
        description="Where the lens's axis meets the picture: the principal point",
        items=[
            ("CENTER", "Middle", "The picture is not cropped or shifted", 0),
            ("MANUAL", "Manual", "Drag it in the camera view", 1),
            ("SOLVE", "From Lines", "Find it from three vanishing points", 2),
        ],
        update=_edited,
    )
    principal_point: _point("Lens Center", "The principal point, where the lens's axis meets the picture")
    orientation: EnumProperty(
        name="Facing",
        description="Which way the axes point along their lines",
        items=[
            ("UPRIGHT", "Upright", "Z up, X to the right and Y away", 0),
            ("REVERSED", "Reversed", "Z up, and the scene half a turn round", 1),
            ("KEEP", "Keep", "As near as can be to how the camera stands now", 2),
        ],
        update=_edited,
    )
    origin: _point("Origin", "Where the world's origin is seen", DEFAULT_ORIGIN)
    scale_mode: EnumProperty(
        name="You Know",
        description="The known length that gives the scene its size",
        items=[
            ("DISTANCE", "Origin Distance", "The distance from the camera to the origin", 0),
            ("HEIGHT", "Camera Height", "The camera's height over the origin", 1),
            ("X", "Length in X", "A line that starts on the floor and runs along X", 2),
            ("Y", "Length in Y", "A line that starts on the floor and runs along Y", 3),
            ("Z", "Length in Z", "A line that stands on the floor", 4),
        ],
        update=_edited,
    )
    distance: _length("Distance", "From the camera to the origin", DEFAULT_DISTANCE)
    height: _length("Height", "Of the camera over the origin", DEFAULT_HEIGHT)
    reference_length: _length("Length", "The true length of the reference line", 1)
    # Both ends at (0, 0) mean that the reference line has not been placed yet.
    reference_start: _point("Reference Start", "The reference line's end on the floor", (0, 0))
    reference_end: _point("Reference End", "The reference line's other end", (0, 0))
    show_lines: BoolProperty(
        name="Edit Lines and Scale",
        description="Show the lines in the camera view, to be dragged",
        default=True,
    )
    residual: FloatProperty(
        name="Lines Miss By", description="The residual: the root mean square, in pixels, at the lines' ends"
    )
    problem: StringProperty(name="Problem", description="Why the lines give no camera, if they give none")
