"""The match's magnifier, drawn off screen. Only the newer bpy modules can draw; tests/gui covers 4.x."""

import gpu
import numpy as np
from PIL import Image

from support.processes import run_python

COLOR = (128, 60, 200)
# In a process of its own, since the GPU cannot be shut down again.
DRAW = """
import sys
from types import SimpleNamespace
import bpy, gpu, numpy as np
from mathutils import Matrix
from versor.features.perspective.match.ui import loupe

gpu.init()
image = bpy.data.images.load(sys.argv[1])
# Without a window there is no region, and the interface has no scale.
context = SimpleNamespace(
    region=SimpleNamespace(height=256), preferences=SimpleNamespace(system=SimpleNamespace(ui_scale=1))
)
with gpu.types.GPUOffScreen(256, 256).bind():
    buffer = gpu.state.active_framebuffer_get()
    buffer.clear(color=(0, 0, 0, 1))
    gpu.matrix.load_projection_matrix(Matrix.Translation((-1, -1, 0)) @ Matrix.Scale(2 / 256, 4))
    frame = loupe.ScreenFrame(np.zeros(2), np.full(2, 100))
    loupe.draw_loupe(context, image, np.full(2, 0.5), frame)
    np.save(sys.argv[2], buffer.read_color(0, 0, 256, 256, 3, 0, "UBYTE").to_list())
"""

if hasattr(gpu, "init"):

    def test_it_shows_the_photographs_own_colors(tmp_path):
        Image.new("RGB", (64, 64), COLOR).save(tmp_path / "photo.png")
        run_python(DRAW, tmp_path / "photo.png", tmp_path / "drawn.npy")
        pixels = np.load(tmp_path / "drawn.npy").reshape(-1, 3)
        shown = np.median(pixels[pixels.any(axis=1)], axis=0)
        assert abs(shown - COLOR).max() <= 1
