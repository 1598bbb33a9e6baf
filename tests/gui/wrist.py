"""An armature whose one bone turns by 4 degrees a frame, for the scenarios of Repair."""

import math

import bpy
from driver import in_viewport
from mathutils import Quaternion

AXIS = (1, 0.2, 0.1)


def add_wrist():
    """Each key has the sign that a matrix would give it, as after an import, so it flips twice."""
    with in_viewport():
        bpy.ops.object.delete()
        bpy.ops.object.armature_add(radius=3)
        bpy.context.object.data.bones[0].name = "wrist.L"
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
        for frame in range(0, 161, 20):
            wrist().rotation_quaternion = turn_at(frame).to_matrix().to_quaternion()
            wrist().keyframe_insert("rotation_quaternion", frame=frame)


def wrist():
    return bpy.data.objects["Armature"].pose.bones[0]


def turn_at(frame):
    return Quaternion(AXIS, math.radians(4 * frame))


def degrees_off(frame):
    bpy.context.scene.frame_set(frame)
    difference = wrist().matrix_basis.to_quaternion().rotation_difference(turn_at(frame))
    return math.degrees(2 * math.asin(min(math.hypot(*difference[1:]), 1)))
