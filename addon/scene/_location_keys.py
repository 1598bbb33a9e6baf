"""Moving the whole path that a body's location keys play."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core._arrays import Floats
from ..core._channels import LocationChannels
from ..core.errors import VersorError
from . import _actions
from ._actions import Clip
from ._body import Body
from ._curves import scene_span, without_idle
from ._playback import Playback
from ._rewrite import NewCurve, _combined, fitted, write_curves

_TOLERANCE = 1e-4


def keyed_location(body: Body) -> Playback | None:
    if not (clip := Clip.played_by(_actions.animation_of(body.owner))):
        return None
    rest = np.array(body.item.location[:])
    return Playback.of(clip.curves(body.path("location"), 3), LocationChannels(), rest, scene_span())


@dataclass(frozen=True)
class Relocation:
    body: Body
    curves: Sequence[NewCurve | None]
    warnings: list[str]

    def write(self) -> list[str]:
        body = self.body
        warnings = self.warnings + _actions.make_action_private(body.owner)
        clip = Clip.played_by(_actions.animation_of(body.owner))
        write_curves(clip, body.path("location"), body.group, self.curves)
        body.owner.update_tag(refresh={"TIME"})
        return warnings


def plan(body: Body, old: Playback, linear: Floats, offset: Floats) -> Relocation:
    """Keys that play `linear @ location + offset`: the old ones with other values, where that is exact."""
    warnings, motion = body.check_keyable("location"), old.motion.then(lambda at: at @ linear.T + offset)
    before, after = old.values(motion.corners), motion.at(motion.corners)
    body.check_location_locks(after - before + body.item.location[:])
    weights = np.where(np.abs(linear) < 1e-7, 0.0, linear)
    curves = [curve for n in range(3) if (curve := _combined(old, n, weights[n], offset[n]))]
    if len(curves) < 3:
        if old.goes_on:
            raise VersorError(f"Modifiers or extrapolation move '{body.name}', so its path cannot be turned")
        modifiers = [old.cycle] if old.cycle else []
        curves = [
            NewCurve(k, modifiers=modifiers) for k in fitted(old, motion, old.kind, after[0], _TOLERANCE)
        ]
    return Relocation(body, without_idle(old, curves), warnings)
