"""The one writer that turns a track into keys."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from bpy.types import ID, Camera, Context, Object

from ..core._arrays import Floats
from ..core.track import Track
from . import _actions, _keys
from ._body import Body, channel_count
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
        values = body.kind.continuous(space.to_local(track.quaternions), body.channels())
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


@dataclass(frozen=True)
class Written:
    """Where a track's keys went, and a digest that shows whether they were edited since."""

    first: float
    last: float
    paths: tuple[str, ...]
    digest: str = ""


def _channels(item: Object, path: str) -> tuple[ID, str, int]:
    """The owner, path and number of channels of a property of the object or of its camera."""
    return (item.data, path, 1) if path in _LENS_PATHS.values() else (item, path, channel_count(path))


def _digest(item: Object, written: Written) -> str:
    channels = (keys for path in written.paths for keys in _keys.read_channels(*_channels(item, path)))
    return _keys.digest(keys[_keys.within(keys, written.first, written.last)] for keys in channels)


def was_edited(item: Object, written: Written) -> bool:
    return _digest(item, written) != written.digest


def write(planned: Plan, earlier: Written | None) -> tuple[Written, list[str]]:
    """Write the keys in place of those in their range, and of an `earlier` track's if they are unedited."""
    item, frames = planned.item, planned.frames
    written = Written(frames[0], frames[-1], (*planned.transform, *planned.lens))
    stale = earlier if earlier and not was_edited(item, earlier) else None
    warnings = planned.warnings + _actions.make_action_private(item)
    if set(_LENS_PATHS.values()) & {*written.paths, *(stale.paths if stale else ())}:
        if item.data.library or item.data.users - item.data.use_fake_user > 1:
            item.data = item.data.copy()
        warnings += _actions.make_action_private(item.data)
    for path in stale.paths if stale else ():
        _keys.remove_keys(*_channels(item, path), partial(_keys.within, first=stale.first, last=stale.last))

    span = partial(_keys.within, first=written.first, last=written.last)
    for path, values in (planned.transform | planned.lens).items():
        owner, _, count = _channels(item, path)
        if any(span(keys).any() for keys in _keys.read_channels(owner, path, count)):
            warnings.append(
                f"Replaced other keys of '{item.name}' from frame {frames[0]:g} to {frames[-1]:g}"
            )
        rows = slice(1 if path in planned.lens and not np.ptp(values) else None)
        group = "Lens" if path in planned.lens else Body(item).group
        _keys.replace_keys(owner, path, group, _keys.linear_keys(frames[rows], values[rows]), span)
    return replace(written, digest=_digest(item, written)), list(dict.fromkeys(warnings))
