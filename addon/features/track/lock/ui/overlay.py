"""The slip and the pins, over the footage in the camera view.

All is drawn in the camera's own space, on the plane one unit ahead, where that view shows the footage
undistorted.
"""

from collections.abc import Iterator

import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix

from .....core._arrays import Floats, interpolate_rows
from .....core.distortion import Lens
from .....scene.objects.cameras import camera_data
from .....ui.overlay import Drawing, Label, Lines, Points, cached
from ...camera import real_camera
from ...footage.plate import movie_of, upright_size
from ...solution import VERSION
from ..checking import Measurement, is_slip_outdated, measurements
from ..pins import spot_index, tied_place
from ..settings import VersorLock, unchecked_settings
from ..work import lens_for

# Pixels of slip, and their colors: it sticks, it shows on a close look, it slides.
_SLIPS = np.array([0.5, 1.5, 4.0])
_SLIP_COLORS = np.array([(0.2, 0.9, 0.4), (1.0, 0.85, 0.1), (1.0, 0.2, 0.2)])
_MOVING_COLOR = (0.6, 0.6, 0.6)
_PIN_COLOR, _ACTIVE_PIN_COLOR = (0.3, 0.8, 1.0), (1.0, 0.4, 1.0)
_LABEL_COLOR = (1.0, 1.0, 1.0)
_RULE_COLOR = (1.0, 1.0, 1.0, 0.6)
_OUTLINE_COLOR = (0.0, 0.0, 0.0, 0.8)
# In the screen's pixels.
_DOT_SIZE, _CURVE_WIDTH, _OUTLINE = 5.0, 2.0, 2.0
# As shares of the picture, from its top left: where the curve lies, and the size of a pin's cross.
_CURVE_LEFT, _CURVE_RIGHT, _CURVE_TOP, _CURVE_BOTTOM = 0.1, 0.95, 0.84, 0.97
_CROSS_ARM = 0.018
_MOST_CURVE_POINTS = 400
# The plane lies this many times as far away as the camera's near limit.
_DEPTH = 2


def drawings(context: Context) -> Iterator[tuple[Drawing, Matrix]]:
    scene, view = context.scene, context.region_data
    if view is None or view.view_perspective != "CAMERA" or scene.camera is None:
        return
    obj = real_camera(scene.camera)
    settings = unchecked_settings(obj)
    if obj.type != "CAMERA" or not 0 < settings.version <= VERSION or (movie := movie_of(obj)) is None:
        return
    frames_in = scene.frame_current - movie.frame_start
    matrix = obj.matrix_world.normalized() @ Matrix.Scale(_DEPTH * camera_data(obj).clip_start, 4)
    measurement = measurements.get(settings.measurement)
    # In Edit Mode, the features would be taken for vertices.
    if measurement and settings.show_slip and context.mode != "EDIT_MESH" and not is_slip_outdated(obj):
        lens = lens_for(scene, obj, measurement.size)
        yield _features_drawing(measurement, frames_in, lens), matrix
        yield _curve_drawing(settings.measurement, frames_in, lens.focal, lens.center), matrix
    if settings.pins and all(upright_size(movie)):
        yield _pins_drawing(obj, settings, frames_in, lens_for(scene, obj, upright_size(movie))), matrix


def _on_plane(lens: Lens, pixels: Floats) -> Floats:
    """Return the points (..., 3) at which the camera view shows the footage's pixels (..., 2)."""
    ideal = lens.from_pixels(pixels)
    return np.stack([ideal[..., 0], -ideal[..., 1], np.full(ideal.shape[:-1], -1.0)], axis=-1)


def _features_drawing(measurement: Measurement, frames_in: int, lens: Lens) -> Drawing:
    """A dot on each feature, and a line to where the camera puts it."""
    slip = measurement.slip
    picture = np.searchsorted(measurement.frames_in, frames_in, side="right") - 1
    rows = np.flatnonzero(slip.sightings.pictures == picture)
    if len(rows) == 0 or frames_in > np.ceil(measurement.frames_in[-1]):
        return Drawing()
    pixels, misses = slip.sightings.pixels[rows], slip.misses[rows]
    colors = interpolate_rows(np.linalg.norm(misses, axis=1), _SLIPS, _SLIP_COLORS)
    colors[slip.is_moving[rows]] = _MOVING_COLOR
    misses = np.where(slip.is_moving[rows, None], 0, misses)
    ends = _on_plane(lens, np.stack([pixels, pixels + misses], axis=1))
    return Drawing(
        lines=[Lines(list(ends), np.repeat(colors, 2, axis=0))],
        points=[
            Points(ends[:, 0], _OUTLINE_COLOR, _DOT_SIZE + _OUTLINE),
            Points(ends[:, 0], colors, _DOT_SIZE),
        ],
    )


@cached(maxsize=2)
def _curve_drawing(
    name: str, frames_in: int, focal: tuple[float, float], center: tuple[float, float]
) -> Drawing:
    """Each frame's slip along the bottom of the picture, with a line on the present frame."""
    slip, frames, size = measurements[name]
    pinhole = Lens(size, focal, center)
    is_known = np.isfinite(slip.medians)
    # Of several frames that share a point, the worst is shown.
    starts = np.arange(0, is_known.sum(), len(frames) // _MOST_CURVE_POINTS + 1)
    medians = np.maximum.reduceat(slip.medians[is_known], starts)
    top = max(float(medians.max()), _SLIPS[0])

    def place(frame: Floats | float, pixels: Floats | float) -> Floats:
        across = np.interp(frame, (frames[0], frames[-1]), (_CURVE_LEFT, _CURVE_RIGHT))
        down = np.interp(pixels, (0, top), (_CURVE_BOTTOM, _CURVE_TOP))
        return _on_plane(pinhole, np.stack([across, down], axis=-1) * size)

    curve = place(frames[is_known][starts], medians)
    colors = interpolate_rows(medians, _SLIPS, _SLIP_COLORS)
    rules = [
        [place(frames[0], top), place(frames[0], 0), place(frames[-1], 0)],
        [place(frames_in, 0), place(frames_in, top)],
    ]
    corner = _on_plane(pinhole, np.array([_CURVE_LEFT / 2, _CURVE_TOP]) * size)
    return Drawing(
        lines=[Lines(list(map(np.array, rules)), _RULE_COLOR), Lines([curve], colors, _CURVE_WIDTH)],
        labels=[Label(corner, f"Slip {top:.1f} px", _LABEL_COLOR)],
    )


def _pins_drawing(obj: Object, settings: VersorLock, frames_in: int, lens: Lens) -> Drawing:
    """A cross on each spot of this frame, and a dot where a pin is tied."""
    lines, points, labels = [], [], []
    arm = _CROSS_ARM * max(lens.size)
    cross = arm * np.array([[(-1, 0), (1, 0)], [(0, -1), (0, 1)]])
    to_camera = np.array(obj.matrix_world.normalized().inverted_safe())
    for index, pin in enumerate(settings.pins):
        color = _ACTIVE_PIN_COLOR if index == settings.active_pin else _PIN_COLOR
        spot = spot_index(pin, frames_in)
        if spot is not None:
            pixel = np.array(pin.spots[spot].share) * lens.size
            lines.append(Lines(list(_on_plane(lens, pixel + cross)), color, _CURVE_WIDTH))
            labels.append(Label(_on_plane(lens, pixel - (0, 2 * arm)), pin.name, color))
        place = tied_place(pin)
        if place is not None:
            in_camera = to_camera[:3] @ np.append(place, 1)
            if in_camera[2] < 0:
                points.append(Points([(in_camera / -in_camera[2]).tolist()], color))
    return Drawing(lines, points, labels)
