"""Measuring angular velocity, and keeping it as curves on custom properties, in degrees a second."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, FCurve

from ...core import quaternion, rates
from ...core._arrays import Floats, Mask
from ...core._curves.channels import EulerChannels
from ...core.errors import VersorError
from ...scene.fcurves import actions, keys
from ...scene.fcurves.checks import check_keyable, check_unlocked
from ...scene.fcurves.evaluate import Channel
from ...scene.objects.body import Body
from ...scene.objects.poses import matrices_over, orientations_from_matrices
from ...scene.objects.timeline import frame_rate

# Half the time, in frames, over which a rate is measured. It shows up to 1,440 degrees a frame.
_HALF_WINDOW = 1 / 16


class RateProperty(NamedTuple):
    """A custom property that holds a rate. Files store its name."""

    name: str
    size: int
    label: str
    description: str

    def path(self, body: Body) -> str:
        prefix = body.holder.path_from_id() if body.is_bone else ""
        return f'{prefix}["{self.name}"]'

    def fcurves(self, body: Body) -> list[FCurve | None]:
        return [actions.find_fcurve(body.owner, self.path(body), index) for index in range(3)]

    def is_keyed(self, body: Body) -> bool:
        return any(self.fcurves(body))


BODY_RATE = RateProperty("body_rate", 3, "Local", "Degrees a second about its own axes")
WORLD_RATE = RateProperty("world_rate", 3, "World", "Degrees a second about the world's axes")
ANGULAR_SPEED = RateProperty("angular_speed", 1, "Speed", "Degrees a second")
EULER_RATES = RateProperty("euler_rates", 3, "Euler", "Degrees a second of the first, second and third angle")
RATE_PROPERTIES = (BODY_RATE, WORLD_RATE, ANGULAR_SPEED, EULER_RATES)


@dataclass(frozen=True)
class MeasuredRates:
    """A body's rates on each of the frames, in radians a second."""

    body: Body
    frames: Floats
    values: dict[RateProperty, Floats]

    def write(self) -> list[str]:
        """Make the custom properties and key them, in place of any earlier keys. Returns warnings."""
        body = self.body
        group = f"{body.name} Rates" if body.is_bone else "Rates"
        warnings = actions.make_action_single_user(body.owner)
        for prop, values in self.values.items():
            body.holder[prop.name] = [0.0] * prop.size if prop.size > 1 else 0.0
            ui_data: Any = body.holder.id_properties_ui(prop.name)  # The stubs say that it returns nothing.
            ui_data.update(description=prop.description)
            channels = keys.linear_keys(self.frames, np.degrees(values).reshape(-1, prop.size))
            keys.replace_keys(body.owner, prop.path(body), group, channels)
        return warnings


def has_rate_curves(body: Body) -> bool:
    return BODY_RATE.is_keyed(body)


def measure(context: Context, bodies: Sequence[Body], frames: Floats, order: str) -> list[MeasuredRates]:
    """Measure the rates of the world motion that Blender evaluates. At the two ends they look inward only."""
    for body in bodies:
        _check_writable(body)
    windows = frames[:, None] + (-_HALF_WINDOW, 0, _HALF_WINDOW)
    windows = np.clip(windows, frames[0], frames[-1]).astype(np.float32)  # as Blender holds time
    seconds = (windows[:, 2] - windows[:, 0]).astype(np.float64) / frame_rate(context.scene)
    if not seconds.all():
        raise VersorError("These frames are too late for Blender to show the motion between them")
    measured = []
    for body, matrices in zip(bodies, matrices_over(context, bodies, windows.ravel().tolist()), strict=True):
        orientations = orientations_from_matrices(matrices, body).reshape(-1, 3, 4)
        measured.append(MeasuredRates(body, frames, _rates_in_windows(orientations, seconds, order)))
    return measured


def remove(bodies: Sequence[Body]) -> None:
    """Remove the rate curves and their properties. Raises VersorError before changing anything."""
    keyed = [(body, prop) for body in bodies for prop in RATE_PROPERTIES if prop.is_keyed(body)]
    for body, prop in keyed:
        body.check_editable()
        check_unlocked(body.owner, body.name, prop.path(body), prop.size)
    for body, prop in keyed:
        actions.make_action_single_user(body.owner)
        keys.remove_keys(body.owner, prop.path(body), prop.size, _every_key)
        body.holder.pop(prop.name, None)


def keyed_body_rate(body: Body) -> Callable[[Floats], Floats]:
    """Return a function from frames (n,) to what the `body_rate` curves say (n, 3), in radians a second."""
    if not has_rate_curves(body):
        raise VersorError(f"'{body.name}' has no body_rate curves; make them with Measure Speed")
    channels = [Channel(fcurve, 0.0) for fcurve in BODY_RATE.fcurves(body)]
    return lambda frames: np.radians(np.column_stack([channel.played_values(frames) for channel in channels]))


def _rates_in_windows(orientations: Floats, seconds: Floats, order: str) -> dict[RateProperty, Floats]:
    """Return the rates from orientations (n, 3, 4) at the start, middle and end of windows `seconds` long."""
    earlier, present, later = orientations.swapaxes(0, 1)
    world_rate = quaternion.rotate(earlier, rates.body_rate(earlier, later, seconds))
    body_rate = quaternion.rotate_frame(present, world_rate)
    angles = EulerChannels(order).continuous(present, np.zeros(3))
    return {
        BODY_RATE: body_rate,
        WORLD_RATE: world_rate,
        ANGULAR_SPEED: np.linalg.norm(body_rate, axis=1),
        EULER_RATES: rates.euler_rates(angles, body_rate, order),
    }


def _check_writable(body: Body) -> None:
    body.check_editable()
    for prop in RATE_PROPERTIES:
        if body.holder.get(prop.name) is not None and not prop.is_keyed(body):
            raise VersorError(
                f"'{body.name}' has a custom property '{prop.name}' of its own; rename it first"
            )
        check_keyable(body.owner, body.name, prop.path(body), prop.size)


def _every_key(channel: keys.Keys) -> Mask:
    return np.ones(len(channel), dtype=bool)
