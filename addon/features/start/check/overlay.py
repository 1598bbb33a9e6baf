"""Trying the viewport's overlay on this graphics driver."""

import numpy as np
from mathutils import Matrix

from ....checks.check import expect
from ....ui.overlay import Drawing, Lines, Points, draw_once, gpu

# In pixels. The places are (row, column) from the bottom left.
_SIZE = 32
_ON_LINE = (8, 16)
_ON_DOT = (24, 18)  # off its middle, since a driver may draw every dot one pixel wide
_ON_NOTHING = (16, 4)
_COLOR_TOLERANCE = 0.1
_RED, _GREEN, _BLACK = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 0.0)


def try_drawing() -> None:
    """Draw a line and a dot as the overlay does, but into a picture, and look for them there."""
    drawing = Drawing(
        lines=[Lines([[(-1.0, -0.5, 0.0), (1.0, -0.5, 0.0)]], _RED, width=6)],
        points=[Points([(0.0, 0.5, 0.0)], _GREEN, size=10)],
    )
    picture = _picture_of(drawing)
    for place, color, problem in (
        (_ON_LINE, _RED, "A line was not drawn"),
        (_ON_DOT, _GREEN, "A dot was not drawn at its size"),
        (_ON_NOTHING, _BLACK, "The picture has something that was not drawn"),
    ):
        expect(np.allclose(picture[place][:3], color, atol=_COLOR_TOLERANCE), problem)


def _picture_of(drawing: Drawing) -> np.ndarray:
    """Return RGBA from 0 to 1 for the square from -1 to 1."""
    offscreen = gpu.types.GPUOffScreen(_SIZE, _SIZE)
    try:
        with offscreen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
            framebuffer = gpu.state.active_framebuffer_get()
            framebuffer.clear(color=(*_BLACK, 1.0))
            gpu.matrix.load_identity()
            gpu.matrix.load_projection_matrix(Matrix.Identity(4))
            draw_once(drawing)
            pixels = framebuffer.read_color(0, 0, _SIZE, _SIZE, 4, 0, "UBYTE")
        return np.array(pixels.to_list()) / 255
    finally:
        offscreen.free()


def graphics_driver() -> str:
    """Return the graphics card and its driver, as the driver names them."""
    about = gpu.platform
    return f"{about.renderer_get()} ({about.vendor_get()}), {about.backend_type_get()} {about.version_get()}"
