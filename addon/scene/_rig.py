"""Generated rigs: a root object with its parts beneath it, in a collection of their own.

All that marks a rig is custom properties, so it can be renamed, duplicated and appended, and a file keeps it
without the extension. The root holds the kind, the format version and the settings. A part holds its role,
and belongs to the nearest root above it, or if it stands outside, to the rig that is constrained to it.
Whatever else hangs in the rig is the user's, and is its cargo.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Context, Material, Object, Scene

from ..core.errors import VersorError
from . import _shapes
from ._actions import animation_of
from ._body import Body
from ._space import check_evaluated, space_of
from ._stored import check_version

_RIG, _ROLE, _OUTSIDE = "versor_rig", "versor_role", "versor_outside"


def _role(block: ID) -> str:
    return str(block.get(_ROLE, ""))


def is_part(item: Object) -> bool:
    return bool(_role(item) or item.get(_RIG))


def hang(item: Object, beside: Object) -> None:
    """Give an object the same parent as another, in the same way."""
    item.parent = beside.parent
    item.parent_type, item.parent_bone = beside.parent_type, beside.parent_bone
    item.parent_vertices = beside.parent_vertices[:]
    item.matrix_parent_inverse = beside.matrix_parent_inverse


@dataclass(frozen=True)
class Rig:
    root: Object

    @classmethod
    def create(
        cls, scene: Scene, name: str, kind: str, version: int, data: ID | None = None, revive: bool = False
    ) -> "Rig":
        """A rig that is only its root. That is an empty, unless it has `data`.

        With `revive` it takes over the parts of one whose root was deleted.
        """
        homes = (each for each in scene.collection.children_recursive if revive and _role(each) == kind)
        if not (collection := next((each for each in homes if each.is_editable), None)):
            collection = bpy.data.collections.new(name)
            collection[_ROLE] = kind
            scene.collection.children.link(collection)
        root = bpy.data.objects.new(name, data)
        root[_RIG] = {"kind": kind, "version": version}
        collection.objects.link(root)
        return cls(root)

    @classmethod
    def around(cls, item: Object | None, kind: str | None = None) -> "Rig | None":
        """The nearest rig, of that kind if one is given, that the object is a part of, or rides in."""
        while item and not _is_root(item, kind):
            item = item.parent
        return cls(item) if item else None

    @classmethod
    def all_in(cls, scene: Scene, kind: str | None = None) -> list["Rig"]:
        return [cls(item) for item in scene.objects if _is_root(item, kind)]

    @property
    def settings(self) -> Any:
        """What the rig was built from: a mapping of numbers, strings and lists, saved with the file."""
        return self.root[_RIG]

    def check_changeable(self, version: int) -> None:
        check_version(self.settings["version"], version, f"'{self.root.name}'")
        if self.root.library or self.root.override_library:
            raise VersorError(f"'{self.root.name}' comes from a library; change it in its own file")
        if any(part.mode == "EDIT" for part in (self.root, *self.parts().values())):
            raise VersorError(f"A part of '{self.root.name}' is in Edit Mode; leave that first")

    def _members(self) -> Iterator[Object]:
        """The parts and the cargo, but nothing that hangs from the cargo."""
        children: dict[Object, list[Object]] = {}
        for item in bpy.data.objects:
            children.setdefault(item.parent, []).append(item)

        def beneath(carrier: Object) -> Iterator[Object]:
            for child in children.get(carrier, ()):
                yield child
                if _role(child):
                    yield from beneath(child)

        hanging = list(beneath(self.root))
        yield from hanging
        loose = [target for item in hanging if _role(item) for target in _outside_targets(item)]
        # Deleting a part cuts loose those beneath it. They are still in the rig's collection,
        # though if a copy of the rig is there too, nothing says whose they are.
        kind = self.settings["kind"]
        for home in self._homes():
            if sum(_is_root(item, kind) for item in home.objects) == 1:
                loose += [
                    item for item in home.objects if _role(item) and (not item.parent or item.get(_OUTSIDE))
                ]
        for item in dict.fromkeys(loose):
            yield item
            yield from beneath(item)

    def _homes(self) -> list[Collection]:
        return [home for home in self.root.users_collection if _role(home)]

    def parts(self) -> dict[str, Object]:
        """The parts by role. Where the user has copied one, the first counts."""
        return {_role(item): item for item in reversed(list(self._members())) if _role(item)}

    def cargo(self) -> list[Object]:
        parts = set(self.parts().values())
        return [
            item
            for item in self._members()
            if item not in parts and (item.parent == self.root or item.parent in parts)
        ]

    @contextmanager
    def rebuilding(self) -> Iterator["Builder"]:
        """For a block that names every part. Those that exist stay the same objects; the others go."""
        builder = Builder(self)
        yield builder
        builder.finish()

    def remove(self, context: Context, farewell: Callable[[], object] = lambda: None) -> None:
        """Delete the rig. Its cargo stays where it is, and gets the root's parent.

        `farewell` runs once nothing can be refused any more, while the rig still exists.
        """
        cargo = [Body(item) for item in self.cargo()]
        for body in cargo:
            body.check_editable()
            check_evaluated(context, body.owner)
        if cargo:
            space_of(Body(self.root))  # refuses now what would stop the cargo halfway
        for body, old in [(body, space_of(body)) for body in cargo]:
            item, orientation = body.owner, old.to_world(body.local_rotation())
            hang(item, self.root)
            new = space_of(body)
            item.location = new.to_location((old.placement @ [*item.location[:], 1])[:3]).tolist()
            body.set_channels(body.kind.nearest(new.to_local(orientation), body.channels()))
            growth = np.cbrt(abs(np.linalg.det(old.placement) / np.linalg.det(new.placement)))
            if abs(growth - 1) > 1e-5:
                item.scale = [growth * factor for factor in item.scale[:]]
        farewell()
        homes = self._homes()
        doomed = {self.root, *self.parts().values()}
        for item in [item for item in doomed if item.get(_OUTSIDE)]:
            if any(item in _outside_targets(other) for other in bpy.data.objects if other not in doomed):
                doomed.remove(item)
            elif _is_animated(item):
                doomed.remove(item)
                del item[_ROLE], item[_OUTSIDE]
        _delete(doomed)
        for home in homes:
            if not (home.objects or home.children):
                bpy.data.collections.remove(home)


class Builder:
    """Makes a rig's parts and materials, or finds those of the last build."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._unclaimed = rig, rig.parts()
        self._replaced: list[ID] = []
        self._names: dict[ID, str] = {}
        self._materials = {
            _role(surface): surface
            for item in (rig.root, *self._unclaimed.values())
            for surface in _materials_of(item.data)
        }

    def material(self, role: str, color: _shapes.Color, **finish: float) -> Material:
        """The rig's material for that role, with whatever the user has made of it. `color` is sRGB."""
        if role not in self._materials:
            self._materials[role] = _shapes.material(role, _shapes.from_srgb(color), **finish)
            self._materials[role][_ROLE] = role
        return self._materials[role]

    def part(self, role: str, name: str, data: ID | None, parent: Object | None = None) -> Object:
        """The part with that role, now showing `data`. Only a new one takes the name."""
        if item := self._unclaimed.pop(role, None):
            self.reshape(item, data)
        else:
            item = bpy.data.objects.new(name, data)
            item[_ROLE] = role
            for home in self._rig.root.users_collection:
                home.objects.link(item)
        if item.parent != (parent := parent or self._rig.root):
            item.parent = parent
        return item

    def outside_part(self, role: str, name: str) -> Object:
        """An empty for the user to move or hang anywhere. Another part must be constrained to it."""
        if not (item := self._unclaimed.pop(role, None)):
            item = self.part(role, name, None)
            item.parent = None
        item[_OUTSIDE] = True
        return item

    def keep_if_animated(self, *roles: str) -> None:
        """Spare these parts, which the rig never keys, if the user has animated them."""
        for role in roles:
            if role in self._unclaimed and _is_animated(self._unclaimed[role]):
                del self._unclaimed[role]

    def reshape(self, item: Object, data: Any) -> None:
        """Give the root or a part other data."""
        if data and item.data != data:
            self._replaced.append(item.data)
            self._names[data] = item.data.name
            item.data = data

    def finish(self) -> None:
        for item in self._rig.cargo():
            if item.parent in self._unclaimed.values():
                world = item.parent.matrix_world @ item.matrix_parent_inverse
                item.parent = self._rig.root
                item.matrix_parent_inverse = self._rig.root.matrix_world.inverted_safe() @ world
        _delete(self._unclaimed.values())
        _discard(self._replaced)
        for data, name in self._names.items():
            data.name = name


def _is_root(item: Object, kind: str | None) -> bool:
    mark = item.get(_RIG)
    return mark is not None and kind in (None, mark.get("kind"))


def _outside_targets(item: Object) -> list[Object]:
    targets = (getattr(each, "target", None) for each in item.constraints)
    return [target for target in targets if target and target.get(_OUTSIDE)]


def _is_animated(item: Object) -> bool:
    animation = animation_of(item)
    keyed = animation and (animation.action or animation.drivers or animation.nla_tracks)
    return bool(keyed or item.constraints)


def _materials_of(data: ID | None) -> list[Material]:
    return [surface for surface in getattr(data, "materials", ()) if surface and _role(surface)]


def _delete(items: Iterable[Object]) -> None:
    items = list(items)
    held = [item.data for item in items] + [a.action for item in items if (a := animation_of(item))]
    if items:
        bpy.data.batch_remove(items)
    _discard(held)


def _discard(blocks: Iterable[ID | None]) -> None:
    """Delete those of the data blocks, and of their rig materials and actions, that nothing uses any more."""
    if unused := {block for block in blocks if block and not block.users}:
        materials = [surface for block in unused for surface in _materials_of(block)]
        actions = [animation.action for block in unused if (animation := animation_of(block))]
        bpy.data.batch_remove(list(unused))
        _discard([*materials, *actions])
