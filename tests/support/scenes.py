"""Building scenes, and reading what Blender evaluates."""

import math

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from .rotations import wxyz

EULER_MODES = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")
MODES = ("QUATERNION", "AXIS_ANGLE", *EULER_MODES)


def select(*items):
    for item in bpy.context.view_layer.objects:
        if item:
            item.select_set(False)
    for item in items:
        item.select_set(True)
    bpy.context.view_layer.objects.active = items[0] if items else None


def pose(item, rotation, mode=None):
    item.rotation_mode = mode = mode or item.rotation_mode
    if mode == "QUATERNION":
        item.rotation_quaternion = wxyz(rotation)
    elif mode == "AXIS_ANGLE":
        vector = rotation.as_rotvec()
        angle = np.linalg.norm(vector)
        item.rotation_axis_angle = (angle, *(vector / angle if angle else (0, 1, 0)))
    else:
        angles = rotation.as_euler(mode.lower())
        item.rotation_euler = [angles[mode.index(axis)] for axis in "XYZ"]


def add(name="Thing", mode="XYZ", rotation=None, data=None, **settings):
    """A new object, which becomes the selection."""
    item = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(item)
    pose(item, Rotation.identity() if rotation is None else rotation, mode)
    for key, value in settings.items():
        setattr(item, key, value)
    bpy.context.view_layer.update()
    select(item)
    return item


def add_chain(names=("upper", "lower"), **settings):
    """An armature in Pose Mode whose bones form a crooked chain. Returns them, the last one selected."""
    rig = add("Rig", data=bpy.data.armatures.new("Rig"), **settings)
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for number, name in enumerate(names):
        bone = rig.data.edit_bones.new(name)
        bone.head = parent.tail if parent else (0.1, 0.2, 0.3)
        bone.tail = np.add(bone.head, (0.3 + number, 0.5 - number, 0.8))
        bone.roll, bone.parent, parent = 0.4 + number, parent, bone
    bpy.ops.object.mode_set(mode="POSE")
    bones = [rig.pose.bones[name] for name in names]
    select_bones(bones[-1])
    return bones


def select_bones(*bones):
    rig = bones[0].id_data
    for bone in rig.pose.bones:
        (bone if bpy.app.version >= (5, 0) else bone.bone).select = bone in bones
    rig.data.bones.active = bones[0].bone


def world_matrix(item):
    owner = item.id_data.evaluated_get(bpy.context.evaluated_depsgraph_get())
    if isinstance(item, bpy.types.PoseBone):
        return np.array(owner.matrix_world @ owner.pose.bones[item.name].matrix)
    return np.array(owner.matrix_world)


def matrices_at(item, frames):
    matrices = []
    for frame in frames:
        bpy.context.scene.frame_set(math.floor(frame), subframe=frame % 1)
        matrices.append(world_matrix(item))
    return np.array(matrices)


def orientation_in(matrices, item):
    """The world matrix with the item's own signed scale divided out, and the nearest rotation to that."""
    left, _, right = np.linalg.svd(matrices[..., :3, :3] / np.array(item.scale))
    return Rotation.from_matrix(left @ right)


def orientation(item):
    return orientation_in(world_matrix(item), item)


def orientations_at(item, frames):
    return orientation_in(matrices_at(item, frames), item)


def action_curves(action):
    if bpy.app.version < (4, 4):
        return list(action.fcurves)
    return (
        [curve for bag in action.layers[0].strips[0].channelbags for curve in bag.fcurves]
        if action.layers
        else []
    )


def curves(item, name=""):
    """The curves of an object, bone or camera whose data path ends in `name`."""
    animation = item.id_data.animation_data
    found = action_curves(animation.action) if animation and animation.action else []
    start = item.path_from_id() if isinstance(item, bpy.types.PoseBone) else ""
    return [curve for curve in found if curve.data_path.startswith(start) and curve.data_path.endswith(name)]


def key_frames(item, name=""):
    return sorted({key.co.x for curve in curves(item, name) for key in curve.keyframe_points})


def snapshot():
    """What a failed operator must leave as it was."""
    scene = bpy.context.scene
    channels = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")
    items = [each for item in bpy.data.objects for each in (item, *(item.pose.bones if item.pose else ()))]
    return (
        [(item.name, item.rotation_mode, [getattr(item, name)[:] for name in channels]) for item in items],
        [
            (action.name, curve.data_path, [key.co[:] for key in curve.keyframe_points])
            for action in bpy.data.actions
            for curve in action_curves(action)
        ],
        [len(kind) for kind in (bpy.data.cameras, bpy.data.actions, bpy.data.curves, bpy.data.collections)],
        (scene.frame_start, scene.frame_end, scene.frame_current, scene.camera, bpy.context.active_object),
    )


def refuses(message, operator, **arguments):
    """The operator must fail with a message that matches, and change nothing."""
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as caught:
        operator(**arguments)
    assert "Traceback" not in str(caught.value)
    assert snapshot() == before
