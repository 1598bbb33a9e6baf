"""Bodies that are awkward to turn. Each function builds one and leaves it selected."""

import bpy
import pytest

from .rotations import about, random_rotations
from .scenes import add, add_chain, pose, select


def _thing(mode, **settings):
    return add(mode=mode, rotation=random_rotations(seed=5), location=(1, 2, 3), **settings)


def _parent(**settings):
    return add("Parent", rotation=random_rotations(seed=6), location=(-1, 0.5, 2), **settings)


def mirrored(mode):
    return _thing(mode, scale=(1, -2, 3))


def under_uneven_parent(mode):
    return _thing(mode, parent=_parent(scale=(1, 2, 3)))


def with_deltas_and_parent_inverse(mode):
    item = _thing(mode, parent=_parent(scale=(2, 2, 2)), delta_location=(0.3, 0, 1), delta_scale=(2, 1, 1))
    item.matrix_parent_inverse = add(rotation=random_rotations(seed=3), location=(4, 0, 0)).matrix_world
    item.delta_rotation_euler, item.delta_rotation_quaternion = (0.3, 0.2, 0.1), (1, 2, 3, 4)
    item.delta_scale = (2, 2, 2)
    select(item)
    return item


def bone(mode):
    upper, lower = add_chain(["upper", 'lower "L" ]'], rotation=random_rotations(seed=1), location=(0, 1, 0))
    pose(upper, random_rotations(seed=2))
    pose(lower, random_rotations(seed=3), mode)
    return lower


@pytest.fixture(
    params=[
        (build, mode)
        for build in (mirrored, under_uneven_parent, with_deltas_and_parent_inverse, bone)
        for mode in ("QUATERNION", "YXZ", "AXIS_ANGLE")
    ],
    ids=lambda case: f"{case[0].__name__}-{case[1]}",
)
def awkward(request):
    """Its mode and scale must come through the test unchanged."""
    build, mode = request.param
    item = build(mode)
    bpy.context.view_layer.update()
    scale = item.scale[:]
    yield item
    assert (item.rotation_mode, item.scale[:]) == (mode, scale)


def key_turns(item, frames=(1, 9, 21)):
    """Three keys, with Blender's own handles."""
    for frame, turn in zip(
        frames, (about("x", 20), about((1, 2, 3), 70), about((0, 1, 1), 110)), strict=True
    ):
        pose(item, turn)
        name = {"QUATERNION": "quaternion", "AXIS_ANGLE": "axis_angle"}.get(item.rotation_mode, "euler")
        item.keyframe_insert(f"rotation_{name}", frame=frame)
    bpy.context.scene.frame_set(5)
