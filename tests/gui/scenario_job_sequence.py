"""The job of animating turns, from the default scene: type the steps, animate, and play."""

import math

import bpy
from driver import click_on, clicks, find, open_sidebar, play, screenshot, type_into, until, window
from mathutils import Quaternion

Y, Z = (0, 1, 0), (0, 0, 1)
watched = {}


def watch(scene, _depsgraph):
    watched[scene.frame_current] = bpy.data.objects["Cube"].matrix_world.to_quaternion()


def expected_at(frame):
    """Each step takes 24 frames, about the axes that the steps before have left."""
    pose = Quaternion()
    for index, (axis, degrees) in enumerate([(Z, 90), (Y, 45), ((1, 1, 0), 720)]):
        done = min(max((frame - 1) / 24 - index, 0), 1)
        pose @= Quaternion(axis, math.radians(degrees * done))
    return pose


def scenario():
    yield from open_sidebar()
    yield from click_on("subject='SEQUENCE'", 0.25)  # the job's button, since the subject's is on the right
    yield from screenshot("job_sequence_empty")
    field = yield from find("versor_sequence.text")
    yield from type_into(field, "z 90, y 45, (1,1,0) 720")
    yield from click_on("animate_sequence")
    yield from screenshot("job_sequence")

    bpy.app.handlers.frame_change_post.append(watch)
    yield from click_on("animation_play")
    assert window.screen.is_animation_playing
    yield from until(lambda: max(watched, default=0) > 55, "the last step to play", seconds=120)
    for frame, pose in watched.items():
        off = pose.rotation_difference(expected_at(frame))
        assert math.hypot(*off[1:]) < math.radians(0.04) / 2, frame
    assert len(clicks) <= 4


play(scenario())
