"""Keying objects and bones as an animator would."""

import bpy
import numpy as np

from .rotations import random_rotations
from .scenes import curves, pose

FRAMES = (1, 8, 20, 27, 41)


def rotation_property(item):
    names = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
    return names.get(item.rotation_mode, "rotation_euler")


def key_values(item, frames, values, name=None, index=-1, **key_settings):
    name = name or rotation_property(item)
    for frame, value in zip(frames, values, strict=True):
        if index < 0:
            setattr(item, name, value)
        else:
            getattr(item, name)[index] = value
        item.keyframe_insert(name, frame=frame, index=index)
    for curve in curves(item, name):
        if index in (-1, curve.array_index):
            for key in curve.keyframe_points:
                for setting, value in key_settings.items():
                    setattr(key, setting, value)
            curve.update()
    bpy.context.scene.frame_set(bpy.context.scene.frame_current)
    return item


def key_poses(item, frames, rotations, **key_settings):
    """Keys with no flips between them."""
    name, values = rotation_property(item), []
    for rotation in rotations:
        pose(item, rotation)
        value = np.array(getattr(item, name)[:])
        if values and name == "rotation_quaternion" and value @ values[-1] < 0:
            value = -value
        values.append(value)
    return key_values(item, frames, np.unwrap(values, axis=0) if len(value) == 3 else values, **key_settings)


def tumble(item, seed=0, **key_settings):
    """Five unrelated poses, at uneven times."""
    return key_poses(item, FRAMES, random_rotations(len(FRAMES), seed), **key_settings)


def frames_of_type(item, kind):
    return sorted({key.co.x for curve in curves(item) for key in curve.keyframe_points if key.type == kind})


def push_down(item, start=1):
    """Move the active action into an NLA strip of its own track."""
    animation = item.id_data.animation_data
    strip = animation.nla_tracks.new().strips.new(animation.action.name, start, animation.action)
    animation.action = None
    return strip


def share_action(source, item):
    animation = item.animation_data_create()
    animation.action = source.animation_data.action
    if hasattr(animation, "action_slot"):
        animation.action_slot = source.animation_data.action_slot
    bpy.context.view_layer.update()
