"""Two arms with the same keyed poses. One's elbow goes the long way round, and the other's is repaired."""

import math

import bpy
import numpy as np
from bpy.types import Context, Object, Scene

from ....core import quaternion
from ....scene.fcurves import keys
from ....scene.meshes import shapes
from ....scene.meshes.shapes import Color
from ....scene.objects.selection import select_only
from . import props, stage
from .example import Example, use_tool
from .files import FileStore

_FRAMES = (1, 41, 81)
# For each bone from the base on, its length, and its bend in degrees on each of those frames.
_LENGTHS = {"Shoulder": 1.45, "Elbow": 0.85, "Wrist": 0.3}
_BENDS = {"Shoulder": (5, -5, 5), "Elbow": (50, -50, 50), "Wrist": (20, -20, 20)}
# This key's quaternion has the other sign: the same pose, as an import may give it.
_FLIPPED_BONE, _FLIPPED_KEY = "Elbow", 1

_BASE_HEIGHT = 0.4
_SPACING = 3.3
_THICKNESS = 0.17
_JOINT_RADIUS = 0.17


def build(context: Context, _files: FileStore) -> None:
    scene = context.scene
    scene.frame_end = _FRAMES[-1] - 1  # The last key repeats the first.
    stage.add_studio(scene)
    stage.add_camera(scene, place=(0, -11.5, 5), looking_at=(0, 0, 1.35), lens=56)

    _add_arm(context, "Repaired", props.TEAL, _SPACING / 2)
    use_tool("repair_flips")
    bpy.ops.object.mode_set(mode="OBJECT")
    _add_arm(context, "Flipping", props.AMBER, -_SPACING / 2)
    use_tool("find_flips")


def _add_arm(context: Context, name: str, color: Color, x: float) -> None:
    """Add an arm that flips, and leave it in Pose Mode with its bones selected."""
    scene = context.scene
    arm = shapes.add_object(scene.collection, bpy.data.armatures.new(f"{name} Arm"))
    arm.location.x = x
    select_only(context, arm)
    _add_bones(arm)
    _add_parts(scene, arm, name, color)
    _key_poses(arm)
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")


def _add_bones(arm: Object) -> None:
    armature: bpy.types.Armature = arm.data  # type: ignore[assignment]
    bpy.ops.object.mode_set(mode="EDIT")
    parent, height = None, _BASE_HEIGHT
    for name, length in _LENGTHS.items():
        bone = armature.edit_bones.new(name)
        bone.head, bone.tail = (0, 0, height), (0, 0, height + length)
        bone.parent, bone.use_connect = parent, True
        parent, height = bone, height + length
    bpy.ops.object.mode_set(mode="OBJECT")
    armature.bones.active = armature.bones[_FLIPPED_BONE]
    armature.display_type = "STICK"
    arm.show_in_front = True


def _add_parts(scene: Scene, arm: Object, name: str, color: Color) -> None:
    surface, dark = props.paint(name, color), props.paint("Joint", props.SLATE)
    light = props.paint("Lettering", props.IVORY)
    foot = shapes.lathe([(0.55, 0), (0.55, 0.08), (0.5, 0.12), (0.3, 0.14), (0.22, _BASE_HEIGHT)], (0, 0, 1))
    props.place(scene, shapes.solids("Base", [(foot, light)])).parent = arm
    label = shapes.add_object(scene.collection, shapes.lettering(name, name, 0.6, light))
    label.parent, label.location = arm, (0, -1.15, 0.01)

    for index, (bone, length) in enumerate(_LENGTHS.items()):
        # A bone's children hang from its tail. Its Y axis runs along it, and its Z axis toward the camera.
        # Each link lies in front of the one before, so that it can pass it.
        front = index * (_THICKNESS + 0.02)
        link = props.block((0.22, length, _THICKNESS), (0, -length / 2, front), rounding=0.04)
        axle = [(_JOINT_RADIUS, front - 1.7 * _THICKNESS), (_JOINT_RADIUS, front + 0.65 * _THICKNESS)]
        joint = shapes.moved(shapes.lathe(axle, (0, 0, 1)), (0, -length, 0))
        part = props.place(scene, props.blocks(f"{name} {bone}", [(link, surface), (joint, dark)]))
        part.parent, part.parent_type, part.parent_bone = arm, "BONE", bone


def _key_poses(arm: Object) -> None:
    for name, bends in _BENDS.items():
        poses = quaternion.from_rotation_vector([(0, 0, math.radians(bend)) for bend in bends])
        if name == _FLIPPED_BONE:
            poses[_FLIPPED_KEY] *= -1
        channels = keys.linear_keys(np.array(_FRAMES, dtype=float), poses)
        for channel in channels:
            channel["interpolation"] = keys.BEZIER
        keys.replace_keys(arm, arm.pose.bones[name].path_from_id("rotation_quaternion"), name, channels)


EXAMPLE = Example(
    identifier="FLIP",
    label="Repaired Flip",
    description="An arm whose elbow goes the long way round, for you to repair, beside a repaired copy",
    icon="MODIFIER",
    subject="REPAIR",
    hint="Press Space: the left arm flips until you repair it below",
    build=build,
)
