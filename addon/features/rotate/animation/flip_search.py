"""Searching a selection for flips a few bodies at a time, so that a large rig does not hold Blender up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
from bpy.types import Object

from ....core.errors import VersorError
from ....scene.objects.body import Body
from .flips import Survey, other_bones, survey

_BODIES_A_STEP = 4


class BodyName(NamedTuple):
    """Stands for a body between two steps, in which the body itself may be freed."""

    owner: str
    library: str | None
    bone: str

    @classmethod
    def of(cls, body: Body) -> "BodyName":
        library = body.owner.library
        return cls(body.owner.name, library.filepath if library else None, body.name if body.is_bone else "")


class Question(NamedTuple):
    selected: tuple[BodyName, ...]
    keep_spins: bool

    @classmethod
    def of(cls, bodies: Sequence[Body], keep_spins: bool) -> "Question":
        return cls(tuple(map(BodyName.of, bodies)), keep_spins)


@dataclass
class FlipSearch:
    """Searches the selected bodies, and then the other bones of their armatures.

    The flip that the user sees may be a parent bone's, or the armature may be in Object Mode. Only selected
    bones that have flips themselves end the search before that.
    """

    question: Question
    in_selection: Survey = field(default_factory=Survey)
    in_other_bones: Survey = field(default_factory=Survey)
    problem: str = ""
    """Why some keys could not be read."""

    def __post_init__(self) -> None:
        self._selected_left = list(self.question.selected)
        self._others_left: list[BodyName] | None = None

    def step(self) -> bool:
        """Search a few more bodies, and return whether there may be more."""
        try:
            return self._step()
        except VersorError as error:
            self.problem = str(error)
            return False

    def _step(self) -> bool:
        if self._selected_left:
            self._search_next(self._selected_left, self.in_selection)
            return True
        if self._others_left is None:
            is_answered = self.in_selection.flips and self.question.selected[0].bone
            others = [] if is_answered else other_bones(self._bodies(self.question.selected))
            self._others_left = list(map(BodyName.of, others))
        self._search_next(self._others_left, self.in_other_bones)
        return bool(self._others_left)

    def _search_next(self, names: list[BodyName], found: Survey) -> None:
        found.add(survey(self._bodies(names[:_BODIES_A_STEP]), self.question.keep_spins))
        del names[:_BODIES_A_STEP]

    def _bodies(self, names: Sequence[BodyName]) -> list[Body]:
        """Return those of the bodies that are still there."""
        bodies = []
        for name in names:
            owner: Object | None = bpy.data.objects.get((name.owner, name.library))
            holder = owner.pose.bones.get(name.bone) if owner and owner.pose and name.bone else owner
            if holder:
                bodies.append(Body(holder))
        return bodies
