"""The phone app ZIG SIM: its attitude, and the pose that ARKit gives the Pro version."""

import json
from collections.abc import Iterator, Mapping

from ...core.conventions import Convention
from ...core.errors import VersorError
from .._pose import Axes
from .._protocol import Sample
from ._osc_messages import Message

HOLDS = {
    "PORTRAIT": Axes(Convention()),
    "TOP_LEFT": Axes(Convention(camera="PHONE_X_UP")),
    "TOP_RIGHT": Axes(Convention(camera="PHONE_X_DOWN")),
    "UPSIDE_DOWN": Axes(Convention(camera="PHONE_Y_DOWN")),
}
_SIZES = {"quaternion": 4, "arkitposition": 3, "arkitrotation": 4}
_SINGLES = {name: [f"{name}{index + 1}" for index in range(size)] for name, size in _SIZES.items()}
# The last part of each address, with how many numbers it carries.
PARTS = _SIZES | {single: 1 for singles in _SINGLES.values() for single in singles}
_ARKIT = Axes(Convention("OPENGL", "OPENGL"))


def json_messages(data: bytes) -> Iterator[Message]:
    """The app's JSON, as the OSC messages that it would send instead."""
    tree = json.loads(data)
    if "sensordata" not in tree:
        raise VersorError("JSON arrives, but not that of ZIG SIM")
    sensors, device = tree["sensordata"], tree.get("device", {}).get("uuid", "phone")
    arkit = sensors.get("arkit", {})
    found = sensors.get("quaternion"), arkit.get("position"), arkit.get("rotation")
    if not any(found):
        raise VersorError("ZIG SIM sends no pose: switch on Quaternion or ARKit in the app")
    for (name, size), value in zip(_SIZES.items(), found, strict=True):
        if value:
            numbers = [value[key] for key in "xyzw"[:size]] if isinstance(value, dict) else value
            yield f"/{device}/{name}", [float(number) for number in numbers]


def to_sample(device: str, values: Mapping[str, list[float]], hold: str) -> Sample:
    """ARKit has a world of its own, so it replaces the attitude instead of joining it."""
    attitude, place, turn = (
        values.get(name) or [number for single in singles for number in values.get(single, ())]
        for name, singles in _SINGLES.items()
    )
    position = _ARKIT.position((place[0], place[1], place[2])) if len(place) == 3 else None
    axes, numbers = (_ARKIT, turn) if place or turn else (HOLDS[hold], attitude)
    if len(numbers) < 4:
        return Sample(device, position)
    x, y, z, w = numbers
    return Sample(device, position, axes.quaternion((w, x, y, z)))
