"""Rotating many animated objects with All Keys, against a loop that turns and keys every frame."""

from collections.abc import Iterator
from functools import partial

import bpy
import numpy as np
from mathutils import Quaternion
from timing import cpu_seconds, ratio

from versor.core import euler

KEY_FRAMES = (1, 25, 49, 100)
TURN = Quaternion((1, 2, 3), 0.8)


def build_crowd(count: int, mode: str, turning_parent: bool, slack: int = 0) -> None:
    """Selected objects that each pass through unrelated poses, on Blender's default Bezier keys.

    Each key comes up to `slack` frames early or late, within the scene's range.
    """
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    scene.frame_end = KEY_FRAMES[-1]
    parent = None
    if turning_parent:
        bpy.ops.object.empty_add()
        parent = bpy.context.object
        parent.select_set(False)
        for frame, parent.rotation_euler.z in ((1, 0), (scene.frame_end, 1)):
            parent.keyframe_insert("rotation_euler", frame=frame)
    random = np.random.default_rng(0)
    for number in range(count):
        obj = bpy.data.objects.new(f"Thing{number}", None)
        scene.collection.objects.link(obj)
        obj.rotation_mode, obj.parent = mode, parent
        offsets = random.integers(-slack, slack + 1, len(KEY_FRAMES))
        for frame in np.clip(KEY_FRAMES + offsets, 1, scene.frame_end).tolist():
            obj.rotation_euler = angles = random.uniform(-1, 1, 3)
            obj.rotation_quaternion = euler.from_angles(angles, "ZYX")
            obj.keyframe_insert("rotation_euler" if mode == "XYZ" else "rotation_quaternion", frame=frame)
    for obj in scene.objects:
        obj.select_set(obj != parent)


def rotate_all_keys() -> None:
    bpy.ops.versor.rotate(quaternion=TURN, scope="ALL_KEYS")


def key_every_frame() -> None:
    """The usual script. It keeps the motion on whole frames only."""
    scene, objects = bpy.context.scene, bpy.context.selected_objects
    poses = {}
    for frame in range(1, scene.frame_end + 1):
        scene.frame_set(frame)
        poses[frame] = [TURN.to_matrix().to_4x4() @ obj.matrix_world for obj in objects]
    for frame, matrices in poses.items():
        for obj, obj.matrix_world in zip(objects, matrices, strict=True):
            name = "rotation_euler" if obj.rotation_mode == "XYZ" else "rotation_quaternion"
            obj.keyframe_insert(name, frame=frame)


def compare(name: str, count: int, mode: str, turning_parent: bool = False, slack: int = 0) -> str:
    build = partial(build_crowd, count, mode, turning_parent, slack)
    ours = cpu_seconds(rotate_all_keys, repeats=3, prepare=build)
    peer = cpu_seconds(key_every_frame, repeats=1, prepare=build)
    return ratio(f"{count:,} objects, {name}", ours, "keyframe_insert", peer)


def measure() -> Iterator[str]:
    yield f"{len(KEY_FRAMES)} keys an object over {KEY_FRAMES[-1]} frames, in CPU time"
    for count in (125, 500):
        yield compare("Euler", count, "XYZ")
        yield compare("quaternion", count, "QUATERNION")
        yield compare("turning parent", count, "XYZ", turning_parent=True)
        yield compare("the same, each its own timing", count, "XYZ", turning_parent=True, slack=10)
