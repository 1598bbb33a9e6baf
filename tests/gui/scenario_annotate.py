"""An engineer: annotate a moving cube, render it in EEVEE, and hang a gimbal on it. Then a lesson."""

import bpy
import numpy as np
from driver import FOLDER, click_on, confirm, find, open_sidebar, play, screenshot, show_only


def render_in_eevee(scene):
    scene.render.engine = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    scene.eevee.taa_render_samples = 2
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_percentage = 40
    scene.render.filepath = str(FOLDER / "annotate_eevee.png")
    bpy.ops.render.render(write_still=True)
    return np.reshape(bpy.data.images.load(scene.render.filepath).pixels[:], (-1, 4))[:, :3] * 255


def scenario():
    scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
    for frame, location, rotation in ((1, (-5, -4, 0), (0, 0, 0)), (250, (3, 3, 1), (0.9, -0.7, 1.4))):
        cube.location, cube.rotation_euler = location, rotation
        cube.keyframe_insert("location", frame=frame)
        cube.keyframe_insert("rotation_euler", frame=frame)
    scene.frame_set(160)
    yield from open_sidebar("annotate", "annotate_look", "annotate_trail", "annotate_numbers")
    yield from click_on("versor.annotate")
    settings = bpy.data.objects["Cube Annotation"].versor_annotation
    yield from find("render.render")  # through the user's own camera, before Frame Path
    yield from click_on("ghosts", across=0.25)
    assert settings.ghosts and "Cube Ghosts" in scene.objects
    settings.arcs = settings.indicator = settings.angular_velocity = True
    yield from click_on("versor.frame_annotations", across=0.7)
    yield from screenshot("annotate")
    pixels = render_in_eevee(scene)
    for color in ((245, 56, 77), (128, 209, 26), (51, 140, 255), (33, 120, 217)):  # the axes, and the sky
        assert (np.abs(pixels - color).max(axis=1) < 6).any(), color

    yield from show_only("gimbal")
    yield from click_on("versor.add_gimbal")
    stand = bpy.context.active_object
    assert cube.parent is None and abs(stand["angle_1"] - cube.rotation_euler.z) < 1e-5
    assert stand.versor_gimbal.labels
    stand["angle_1"] = 0.0
    stand.animation_data_clear()
    yield from click_on("versor.gimbal_follow")
    yield from screenshot("annotate_gimbal")
    yield from confirm()
    assert abs(stand["angle_1"] - cube.rotation_euler.z) < 1e-5
    bpy.ops.versor.add_lesson("INVOKE_DEFAULT", preset="EULER_SLERP")
    yield from screenshot("annotate_lesson")
    assert bpy.context.window_manager.windows[0].scene.name == "Euler Angles against Slerp"


play(scenario())
