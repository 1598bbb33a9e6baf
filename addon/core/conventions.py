"""The table of axes, units and quaternion orders, and the one place that applies them.

A set of axes is written as the directions in which its X, Y and Z point. For a camera they are as seen
through it. For a world, right is east (Blender's +X), forward is north (+Y) and up is +Z.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_floats
from .errors import VersorError
from .track import Track

__all__ = ["CAMERA_AXES", "QUATERNION_ORDERS", "UNITS", "WORLD_AXES", "Convention"]

WORLD_AXES = {
    "BLENDER": "right forward up",
    "OPENGL": "right up back",
    "OPENCV": "right down forward",
    "ROS": "right forward up",
    "ENU": "right forward up",
    "NED": "forward right down",
    "UNITY": "right up forward",
    "UNREAL": "forward right up",
}
CAMERA_AXES = {
    "BLENDER": "right up back",
    "OPENGL": "right up back",
    "OPENCV": "right down forward",
    "ROS": "forward left up",
    "ENU": "right forward up",
    "NED": "forward right down",
    "UNITY": "right up forward",
    "UNREAL": "forward right up",
    "EUROC": "up right forward",
    "PHONE_X_DOWN": "down right back",
    "PHONE_X_UP": "up left back",
    "PHONE_Y_DOWN": "left down back",
    # Not a camera's: the body's own axes turn from Y up to Z up as the world's do.
    "Y_UP_OBJECT": "right back down",
}
UNITS = {"M": 1.0, "CM": 0.01, "MM": 0.001, "KM": 1000.0, "IN": 0.0254, "FT": 0.3048}
QUATERNION_ORDERS = {"WXYZ": (0, 1, 2, 3), "XYZW": (3, 0, 1, 2)}

_DIRECTIONS = {
    "right": (1, 0, 0),
    "left": (-1, 0, 0),
    "forward": (0, 1, 0),
    "back": (0, -1, 0),
    "up": (0, 0, 1),
    "down": (0, 0, -1),
}
_Value = TypeVar("_Value")


def _look_up(table: Mapping[str, _Value], name: str, what: str) -> _Value:
    if name.upper() not in table:
        raise VersorError(f"Unknown {what} {name!r}; use one of {' '.join(table)}")
    return table[name.upper()]


def _columns(directions: str) -> Floats:
    return np.array([_DIRECTIONS[word] for word in directions.split()], dtype=np.float64).T


def _describe(directions: str, way: str) -> str:
    along = np.array(_DIRECTIONS[way]) @ _columns(directions)
    axis = int(np.abs(along).argmax())
    return f"{'-' if along[axis] < 0 else ''}{'XYZ'[axis]} {way}"


@dataclass(frozen=True)
class Convention:
    """How a source writes poses, as keys of the four tables. The default is Blender's own."""

    world: str = "BLENDER"
    camera: str = "BLENDER"
    unit: str = "M"
    quaternion_order: str = "WXYZ"

    def __post_init__(self) -> None:
        _look_up(UNITS, self.unit, "unit")
        _look_up(QUATERNION_ORDERS, self.quaternion_order, "quaternion order")
        world, camera = self._matrices()
        if np.linalg.det(world @ camera) < 0:
            raise VersorError(
                f"World axes {self.world} and camera axes {self.camera} do not go together: "
                "one is left-handed and the other is not"
            )

    def _matrices(self) -> tuple[Floats, Floats]:
        """W and B, with which a source's pose (p, M) is Blender's (W p, W M B)."""
        world = _columns(_look_up(WORLD_AXES, self.world, "world axes"))
        camera = _columns(_look_up(CAMERA_AXES, self.camera, "camera axes"))
        return world, camera.T @ _columns(CAMERA_AXES["BLENDER"])

    def describe_world(self) -> str:
        """Such as "Z up"."""
        return _describe(WORLD_AXES[self.world.upper()], "up")

    def describe_camera(self) -> str:
        """Such as "-Z forward, Y up"."""
        return ", ".join(_describe(CAMERA_AXES[self.camera.upper()], way) for way in ("forward", "up"))

    def to_wxyz(self, components: ArrayLike) -> Floats:
        """Quaternions (..., 4) in the source's order, as (w, x, y, z)."""
        order = QUATERNION_ORDERS[self.quaternion_order.upper()]
        return as_floats(components, (4,), "A quaternion")[..., order]

    def from_wxyz(self, q: ArrayLike) -> Floats:
        """The inverse of `to_wxyz`."""
        order = np.argsort(QUATERNION_ORDERS[self.quaternion_order.upper()])
        return as_floats(q, (4,), "A quaternion")[..., order]

    def to_blender(self, track: Track) -> Track:
        """A track in the source's axes and unit, as metres in Blender's world and camera axes."""
        world, camera = self._matrices()
        return _change_axes(track, world, camera, UNITS[self.unit.upper()])

    def from_blender(self, track: Track) -> Track:
        """The inverse of `to_blender`."""
        world, camera = self._matrices()
        return _change_axes(track, world.T, camera.T, 1 / UNITS[self.unit.upper()])


def _change_axes(track: Track, world: Floats, camera: Floats, scale: float) -> Track:
    positions, turns = track.positions, track.quaternions
    if positions is not None:
        positions = positions @ (scale * world.T)
    if turns is not None:
        # Left-handed axes make both matrices mirrors. Negated they are rotations, with the same product.
        before, after = quaternion.from_matrix(np.linalg.det(world) * np.array([world, camera]))
        turns = quaternion.multiply(quaternion.multiply(before, turns), after)
    return replace(track, positions=positions, quaternions=turns)
