"""An illustrator: turn the guides on, converge two eyes on the cube, and shear it."""

import bpy
from driver import click_on, open_sidebar, play, screenshot, show_only, viewport


def scenario():
    scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
    yield from open_sidebar("guides")
    cube.location.z = 1
    scene.camera.data.lens = 16
    scene.camera.location, scene.camera.rotation_euler = (5, -5.5, 3), (1.4, 0, 0.72)
    space = viewport().spaces.active
    space.overlay.show_floor = space.overlay.show_axis_x = space.overlay.show_axis_y = False
    scene.versor_guides.show = True
    yield from show_only("guides")
    yield from click_on("view3d.view_camera")
    assert space.region_3d.view_perspective == "CAMERA"
    space.region_3d.view_camera_zoom, space.region_3d.view_camera_offset = -2, (0.12, 0)
    yield from screenshot("guides")

    scene.versor_guides.show = False
    yield from show_only("binocular")
    yield from click_on("versor.add_binocular")
    assert abs(scene.camera.data.stereo.convergence_distance - 7.66) < 0.01
    bpy.ops.versor.homogeneous_add(kind="TRANSLATE")
    bpy.ops.versor.homogeneous_add(kind="SHEAR")
    scene.versor_homogeneous.steps[0].offset.x = -1.25
    yield from screenshot("guides_binocular")
    bpy.ops.versor.remove_binocular()

    yield from show_only("homogeneous")
    bpy.ops.versor.apply_homogeneous("INVOKE_DEFAULT")
    assert cube.matrix_world[0][:] == (1, 0, 0.5, -0.75)
    yield from screenshot("guides_homogeneous")


play(scenario())
