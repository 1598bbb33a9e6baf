"""The one writer that turns a track into keys."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Camera, Context, Object

from ..core import _channels
from ..core._arrays import Floats, Mask
from ..core.track import Track
from . import _actions, _keys
from ._body import Body
from ._space import space_over
from ._timeline import units_per_metre

_LENS_PATHS = {
    "focal_length_mm": "lens",
    "sensor_width_mm": "sensor_width",
    "shift_x": "shift_x",
    "shift_y": "shift_y",
    "focus_distance_m": "dof.focus_distance",
    "f_stop": "dof.aperture_fstop",
}


@dataclass(frozen=True)
class Plan:
    """Checked values (n, channels) for an object's properties, and for its camera's."""

    item: Object
    frames: Floats
    transform: dict[str, Floats]
    lens: dict[str, Floats]
    warnings: list[str]


def plan(context: Context, item: Object, track: Track) -> Plan:
    """The keys that give `item` the world poses of a track whose times are frames. Changes nothing."""
    body, scale = Body(item), units_per_metre(context.scene)
    wanted = {"location": track.positions, body.rotation_property: track.quaternions}
    warnings = body.check_keyable(*(name for name, values in wanted.items() if values is not None))
    space = space_over(context, body, track.times)
    transform = {}
    if track.positions is not None:
        transform["location"] = space.to_location(track.positions * scale)
        body.check_location_locks(transform["location"])
    if track.quaternions is not None:
        values = _channels.continuous(space.to_local(track.quaternions), body.mode, body.channels())
        body.check_rotation_locks(values, body.channels())
        transform[body.rotation_property] = values
    lens = {}
    if isinstance(item.data, Camera):
        for name, column in track.lens.items():
            warnings += _keys.check_keyable(item.data, item.data.name, _LENS_PATHS[name], 1)
            lens[_LENS_PATHS[name]] = column[:, None] * (scale if name == "focus_distance_m" else 1)
    elif track.lens:
        warnings.append(f"'{item.name}' is not a camera, so the lens values were left out")
    return Plan(item, track.times, transform, lens, warnings + space.warnings(body))


def write(planned: Plan, earlier: tuple[float, float] | None) -> list[str]:
    """Write the keys, in place of those in their range and in an `earlier` track's. Returns warnings."""
    item, frames = planned.item, planned.frames
    spans = [(frames[0], frames[-1]), *([earlier] if earlier else [])]

    def replaced(keys: _keys.Keys) -> Mask:
        mask: Mask = np.logical_or.reduce([_keys.within(keys, *span) for span in spans])
        return mask

    warnings = planned.warnings + _actions.make_action_private(item)
    if earlier is None and any(
        replaced(keys).any()
        for path, values in planned.transform.items()
        for keys in _keys.read_channels(item, path, values.shape[1])
    ):
        warnings.append(
            f"Replaced the keys that '{item.name}' had from frame {frames[0]:g} to {frames[-1]:g}"
        )
    for path, values in planned.transform.items():
        _keys.replace_keys(item, path, Body(item).group, _keys.linear_keys(frames, values), replaced)
    if planned.lens:
        if item.data.library or item.data.users - item.data.use_fake_user > 1:
            item.data = item.data.copy()
        warnings += _actions.make_action_private(item.data)
    for path, values in planned.lens.items():
        count = len(frames) if np.ptp(values) else 1
        _keys.replace_keys(
            item.data, path, "Lens", _keys.linear_keys(frames[:count], values[:count]), replaced
        )
    return list(dict.fromkeys(warnings))
