"""One-shot changes of rotation: on the present frame, honoring Auto Keying, or on all keys."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Context

from ..core import quaternion
from ..core._arrays import Floats
from ..core._key_fit import Motion
from ..core.errors import VersorError
from ..core.spline import RotationPath
from . import _actions, _autokey, _curves, _location_keys
from ._body import Body
from ._space import Space, check_evaluated, is_carried_by_motion, space_of, space_over

Change = Callable[[Motion], Motion]


def uncarried(bodies: Sequence[Body]) -> list[Body]:
    """Those that would not turn with another of them."""
    chosen = set(bodies)
    return [body for body in bodies if not body.turns_with(chosen)]


def parents_first(bodies: Sequence[Body]) -> list[Body]:
    return sorted(bodies, key=lambda body: len(list(body.ancestors())))


@contextmanager
def turning(context: Context, all_keys: bool) -> Iterator["Turning"]:
    """Keys are written when the block ends. If it fails, the channels go back to what they were."""
    context.view_layer.update()
    edit = Turning(context, all_keys)
    try:
        yield edit
    except BaseException:
        edit.roll_back()
        raise
    edit.commit()


class Turning:
    """Channels are set at once, so that a child sees its parent's new pose. Keys wait for `commit`."""

    def __init__(self, context: Context, all_keys: bool) -> None:
        self.warnings: list[str] = []
        self._context, self._all_keys = context, all_keys
        self._now = np.array([context.scene.frame_current_final])
        self._earlier: dict[tuple[Body, str], Any] = {}
        self._rekeys: dict[tuple[Body, str], _curves.Rekey] = {}

    def change(self, body: Body, change: Change, *, world: bool) -> Floats:
        """Change the world orientation or the channels' own. Returns the world turn that makes right now."""
        keyed = self._keyed_rotation(body)
        motion = keyed or self._standing(body.local_rotation())
        space = self._space(body, warn=world)
        changed = self._change_in_world(body, motion, change, space) if world else change(motion)
        old, new = (each.at(self._now)[0] for each in (motion, changed))
        if keyed:
            self._rekeys[body, body.rotation_property] = _curves.plan_rekey(body, changed)
        values = body.kind.nearest(new, body.channels())
        if not keyed:
            body.check_rotation_locks(values[None], body.channels())
        self._set(body, body.rotation_property, values)
        return quaternion.right_quotient(space.to_world(new), space.to_world(old))

    def orient(self, body: Body, orientation: Floats, *, world: bool) -> None:
        """Show that orientation now. On all keys, the others turn by as much about the parent's axes."""
        local = self._space(body, warn=True).to_local(orientation) if world else orientation

        def offset(motion: Motion) -> Motion:
            turn = quaternion.right_quotient(local, motion.at(self._now)[0])
            return motion.then(lambda q: quaternion.multiply(turn, q))

        self.change(body, offset, world=False)

    def carry(self, body: Body, turn: Floats, shift: Floats) -> None:
        """Move the body's origin from p to `rotate(turn, p) + shift`, in the world."""
        if any(changed in body.ancestors() for changed, _ in self._earlier):
            return
        placement = self._space(body, warn=False).placement
        rigid = np.vstack([np.column_stack([quaternion.to_matrix(turn), shift]), (0, 0, 0, 1)])
        local = np.asarray(np.linalg.solve(placement, rigid @ placement))
        linear, offset = local[:3, :3], local[:3, 3]
        keyed = _location_keys.keyed_location(body) if self._all_keys else None
        before = keyed.values(self._now)[0] if keyed else np.array(body.item.location[:])
        after = linear @ before + offset
        if not keyed and np.allclose(after, before, rtol=1e-6, atol=1e-6):
            return
        if body.is_connected:
            self.warnings.append(f"'{body.name}' is connected to its parent, so it turned about its head")
            return
        if self._all_keys and is_carried_by_motion(body):
            raise VersorError(
                f"The parent of '{body.name}' may move, so All Keys can only turn it about its own origin"
            )
        body.check_location_locks(after[None])
        if keyed:
            self._rekeys[body, "location"] = _location_keys.plan(body, keyed, linear, offset)
        self._set(body, "location", after)

    def roll_back(self) -> None:
        for (body, name), values in self._earlier.items():
            setattr(body.item, name, values)
        self._context.view_layer.update()

    def commit(self) -> None:
        for body, name in self._earlier:
            rekey = self._rekeys.get((body, name))
            self.warnings += rekey.write() if rekey else _autokey.insert(self._context, body, name)
        self._context.view_layer.update()

    def _keyed_rotation(self, body: Body) -> Motion | None:
        if not self._all_keys:
            return None
        motion, path = _curves.keyed_motion(body), body.path(body.rotation_property)
        if not motion and any(curve.data_path == path for curve in _actions.played_curves(body.owner)):
            raise VersorError(
                f"NLA strips turn '{body.name}', and All Keys changes only the active action; "
                "make the strip's action the active one, or use Current Frame"
            )
        return motion

    def _standing(self, pose: Floats) -> Motion:
        return Motion(lambda frames: np.tile(pose, (len(frames), 1)), self._now)

    def _space(self, body: Body, warn: bool) -> Space:
        if body.owner.parent:
            check_evaluated(self._context, body.owner.parent)
        self._context.view_layer.update()
        space = space_of(body)
        self.warnings += space.warnings(body) * warn
        return space

    def _change_in_world(self, body: Body, motion: Motion, change: Change, space: Space) -> Motion:
        frames = motion.samples()
        if len(frames) > 1 and is_carried_by_motion(body):
            sampled = space_over(self._context, body, frames).before
            if quaternion.angle_between(sampled, space.before).max() > 1e-6:
                path = RotationPath(frames, sampled)

                def to_world(frames: Floats) -> Floats:
                    return space.turned_to(path(frames)).to_world(motion.at(frames))

                changed = change(replace(motion, at=to_world))
                return replace(changed, at=lambda at: space.turned_to(path(at)).to_local(changed.at(at)))
        return change(motion.then(space.to_world)).then(space.to_local)

    def _set(self, body: Body, name: str, values: Floats) -> None:
        if (body, name) not in self._rekeys:
            self.warnings += _autokey.check(self._context, body, name)
        self._earlier.setdefault((body, name), getattr(body.item, name)[:])
        setattr(body.item, name, values.tolist())
