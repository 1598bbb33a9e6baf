"""Choosing and editing a projection, and measuring it in the viewport, Workbench and EEVEE."""

import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import (
    FOLDER,
    click_on,
    confirm,
    find,
    open_sidebar,
    play,
    screenshot,
    settle,
    type_into,
    viewport,
    window,
)

sys.path.append(str(Path(__file__).parents[1]))
from support import markers

SIZE = (160, 120)


def set_projection(kind):
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.versor.set_projection(kind=kind)


def check(where, kind, found, expected):
    error = np.abs(found - expected).max()
    print(f"{where} {kind}: {error:.3f} px")
    assert error < 0.5, (where, kind, error)


def check_viewport(scene, kind):
    """In the screen's own pixels, within the camera's frame as the viewport draws it."""
    region, camera = next(each for each in viewport().regions if each.type == "WINDOW"), scene.camera
    view = viewport().spaces.active.region_3d
    frame = [camera.matrix_world @ corner for corner in camera.data.view_frame(scene=scene)]
    corners = np.array([location_3d_to_region_2d(region, view, corner) for corner in frame])
    low, high = (
        corners.min(axis=0) + np.array([region.x, region.y]),
        corners.max(axis=0) + np.array([region.x, region.y]),
    )
    screen = subprocess.run(["import", "-window", "root", "-depth", "8", "ppm:-"], capture_output=True).stdout
    width, height = map(int, screen.split(maxsplit=3)[1:3])
    pixels = np.frombuffer(screen[-3 * width * height :], np.uint8).reshape(height, width, 3)[::-1] / 255
    (left, bottom), (right, top) = low.astype(int) + 4, high.astype(int) - 4
    found = markers.found(pixels[bottom:top, left:right]) + np.array([left, bottom])
    check("Viewport", kind, found, low + markers.expected(scene, kind) / SIZE * (high - low))


def scenario():
    scene, space = window.scene, viewport().spaces.active
    yield from open_sidebar("projection", "straighten", "dolly_zoom")
    scene.camera.data.lens = 35  # which makes it the user's camera, so the button asks first
    yield from click_on("kind='CABINET'", 0.7)
    assert scene.camera.name == "Camera"
    yield from confirm()
    assert space.region_3d.view_perspective == "CAMERA"
    yield from type_into((yield from find("depth_scale", 0.6)), "1")
    assert scene.camera.versor_projection.kind == "CAVALIER"
    yield from click_on("kind='TRIMETRIC'", 0.75)
    yield from screenshot("projection_axonometric")
    yield from click_on("restore_camera", 0.7)
    assert (scene.camera.name, space.region_3d.view_perspective) == ("Camera", "CAMERA")

    bpy.data.objects.remove(bpy.data.objects["Cube"])
    with bpy.context.temp_override(window=window, area=viewport()):
        markers.add_markers(scene)
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    space.show_region_ui = space.overlay.show_overlays = space.show_gizmo = False
    space.shading.background_type, space.shading.background_color = "VIEWPORT", (0, 0, 0)
    space.shading.light = scene.display.shading.light = "FLAT"
    space.shading.show_object_outline = False
    scene.render.engine, scene.render.dither_intensity = "BLENDER_WORKBENCH", 0
    for kind in ("ISOMETRIC", "CAVALIER", "MILITARY", "TWO_POINT"):
        set_projection(kind)
        yield from settle(6)
        check_viewport(scene, kind)
        check(
            "Workbench", kind, markers.rendered(scene, FOLDER / "markers.exr"), markers.expected(scene, kind)
        )
    scene.render.engine = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    scene.eevee.taa_render_samples, scene.eevee.use_shadows = 4, False
    for kind in ("CAVALIER", "MILITARY"):
        set_projection(kind)
        check("EEVEE", kind, markers.rendered(scene, FOLDER / "markers.exr"), markers.expected(scene, kind))


play(scenario(), smooth_edges=True)
