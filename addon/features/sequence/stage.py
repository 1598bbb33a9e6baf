"""Looking up what a sequence needs to know of the scene: the body's space, its shape and its named pivots."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from bpy.types import Context, Object, PoseBone, Scene
from mathutils import Matrix

from ...core import quaternion
from ...core._arrays import Floats, solve_by_columns
from ...core._travel.path import Anchor, Stage
from ...core._travel.pose import Pose
from ...core.errors import VersorError
from ...core.sequence import PivotKind
from ...scene.animate import layers
from ...scene.objects.body import Body
from ...scene.objects.extent import world_matrix
from ...scene.objects.hull import hulls_of
from ...scene.objects.space import (
    Space,
    as_array,
    check_evaluated,
    delta_rotation,
    may_move,
    sample_at_frames,
    space_may_change,
    space_of,
)
from .job import Job

_Found = TypeVar("_Found")
# The frame to look on, or None if any will do, and what to look up there.
_Lookup = tuple[float | None, Callable[[], _Found]]

# A scale below this has no axes left.
_NO_SIZE = 1e-9


@dataclass(frozen=True)
class Surroundings:
    """A body's stage, and how its poses there become channels."""

    stage: Stage
    to_location: Floats
    """The matrix (3, 3) from positions on the stage to the location channels."""
    scale: Floats
    """The body's own signed scale (3,)."""
    warnings: list[str]


def surroundings_of(context: Context, jobs: Sequence[Job]) -> list[Surroundings]:
    """Return the surroundings of each job's body. Each frame is visited once, however many the bodies."""
    replaced_layers = [
        (job.body, job.previous.layer) for job in jobs if job.previous and job.sequence.travels
    ]
    with layers.without_layers(replaced_layers):
        context.view_layer.update()
        for job in jobs:
            if job.body.owner.parent and _needs_the_world(job):
                check_evaluated(context, job.body.owner.parent)
        found = _look_up(context.scene, [(_frame_to_visit(job), partial(_surroundings, job)) for job in jobs])
        anchors = _anchors(context, jobs)
        hulls = hulls_of(context, [job.body for job in jobs if any(steps_about(job, "EDGE"))])
    complete = []
    for job, surroundings in zip(jobs, found, strict=True):
        hull = _scaled_hull(job, hulls[job.body], surroundings.scale) if job.body in hulls else None
        stage = replace(surroundings.stage, hull=hull, anchors=anchors[job.body])
        complete.append(replace(surroundings, stage=stage))
    return complete


def _needs_the_world(job: Job) -> bool:
    return job.sequence.travels or not job.sequence.intrinsic


def _frame_to_visit(job: Job) -> float | None:
    starts_from_its_motion = job.is_added and job.sequence.travels and may_move(job.body)
    if _needs_the_world(job) and (starts_from_its_motion or space_may_change(job.body)):
        return job.frame_start
    return None


def _look_up(scene: Scene, lookups: Sequence[_Lookup[_Found]]) -> list[_Found]:
    by_frame = defaultdict(list)
    for index, (frame, _) in enumerate(lookups):
        by_frame[frame].append(index)
    found = {index: lookups[index][1]() for index in by_frame.pop(None, [])}
    groups = iter(by_frame.values())

    def look() -> None:
        for index in next(groups):
            found[index] = lookups[index][1]()

    if by_frame:
        sample_at_frames(scene, by_frame, look)
    return [found[index] for index in range(len(lookups))]


def _surroundings(job: Job) -> Surroundings:
    """Return the surroundings as last evaluated, without hull and anchors."""
    if _needs_the_world(job):
        return _in_the_world(job)
    start = Pose(job.body.kind.to_poses(job.start), job.start_location)
    return Surroundings(Stage(start), np.eye(3), layers.own_scale(job.body), [])


def present_stage(job: Job) -> Stage:
    """Return the stage as last evaluated, without hull and anchors."""
    return _in_the_world(job).stage


def _in_the_world(job: Job) -> Surroundings:
    body = job.body
    orientation = body.kind.to_poses(job.start)
    space = space_of(body)
    to_world = _channels_to_world(body, space)
    to_location = solve_by_columns(space.placement[:3, :3], to_world[:3, :3])
    if job.is_added:
        return Surroundings(*_beneath_a_layer(job, orientation, to_location), space.warnings(body))
    start = Pose(orientation, as_array(np.linalg.solve(to_location, job.start_location)))
    stage = Stage(start, to_world, space.before)
    return Surroundings(stage, to_location, layers.own_scale(body), space.warnings(body))


def space_to_world(body: Body, is_added: bool) -> Floats:
    """Return the matrix (4, 4) from the space of the body's stage to the world, as last evaluated."""
    return layers.layer_space(body)[0] if is_added else _channels_to_world(body, space_of(body))


def _channels_to_world(body: Body, space: Space) -> Floats:
    """Return the matrix (4, 4) of the axes that the rotation channels turn about, at the location's zero."""
    to_world = space.placement.copy()
    if isinstance(body.holder, PoseBone):
        at_rest = body.owner.convert_space(
            pose_bone=body.holder, matrix=Matrix.Identity(4), from_space="LOCAL", to_space="WORLD"
        )
        to_world[:3, :3] = as_array(at_rest)[:3, :3]
    elif any(body.holder.delta_rotation_euler[:]) or any(body.holder.delta_rotation_quaternion[1:]):
        to_world[:3, :3] = to_world[:3, :3] @ quaternion.to_matrix(delta_rotation(body.holder))
    return to_world


def _beneath_a_layer(job: Job, orientation: Floats, to_location: Floats) -> tuple[Stage, Floats, Floats]:
    """Return the first fields of `Surroundings`, from the pose that all else gives the body."""
    to_world, matrix = layers.layer_space(job.body)
    scale = np.copysign(np.linalg.norm(matrix[:3, :3], axis=0), layers.own_scale(job.body))
    if np.abs(scale).min() > _NO_SIZE:
        orientation = _rotation_in(matrix[:3, :3] / scale)
    elif job.sequence.travels:
        raise VersorError(f"'{job.body.name}' has no size on frame {job.frame_start}, so it has no pivot")
    return (
        Stage(Pose(orientation, matrix[:3, 3]), to_world, _rotation_in(to_world[:3, :3])),
        to_location,
        scale,
    )


def _rotation_in(linear: Floats) -> Floats:
    return quaternion.from_matrix(-linear if np.linalg.det(linear) < 0 else linear)


def steps_about(job: Job, kind: PivotKind) -> Iterator[tuple[int, str]]:
    """Yield the index of each step that has such a pivot, and the pivot's name."""
    for index, step in enumerate(job.sequence.steps):
        if step.pivot and step.pivot.kind == kind:
            yield index, step.pivot.name


def _scaled_hull(job: Job, points: Floats, scale: Floats) -> Floats:
    if not len(points):
        index, _ = next(steps_about(job, "EDGE"))
        raise VersorError(
            f"Step {index + 1}: '{job.body.name}' has no mesh and carries none, so it has no edge"
        )
    return points * scale


def hinge_of(scene: Scene, body: Body, index: int, name: str) -> Body:
    """Return the pivot of step `index`: the bone of that name beside a bone, or else the scene's object."""
    if body.is_bone and name in body.owner.pose.bones:
        return Body(body.owner.pose.bones[name])
    obj: Object | None = scene.objects.get(name)
    if obj:
        return Body(obj)
    raise VersorError(f"Step {index + 1}: the scene has no object called '{name}' to turn about")


def _anchors(context: Context, jobs: Sequence[Job]) -> defaultdict[Body, dict[int, Anchor]]:
    """Return where each named pivot lies as its step begins, by body and step."""
    places = []
    lookups: list[_Lookup[Anchor]] = []
    for job in jobs:
        for index, name in steps_about(job, "OBJECT"):
            hinge = hinge_of(context.scene, job.body, index, name)
            check_evaluated(context, hinge.owner)
            moves = may_move(hinge) or space_may_change(hinge) or space_may_change(job.body)
            frame = None
            if moves and not _carries(job.body, hinge):
                frame = job.frame_start + float(job.sequence.starts()[index])
            places.append((job.body, index))
            lookups.append((frame, partial(anchor_of, job.body, hinge, job.is_added)))
    anchors: defaultdict[Body, dict[int, Anchor]] = defaultdict(dict)
    for (body, index), anchor in zip(places, _look_up(context.scene, lookups), strict=True):
        anchors[body][index] = anchor
    return anchors


def _carries(body: Body, hinge: Body) -> bool:
    return hinge == body or body in hinge.ancestors()


def anchor_of(body: Body, hinge: Body, is_added: bool) -> Anchor:
    """Return where the hinge's origin lies for the body's stage, as last evaluated."""
    in_world = world_matrix(hinge).translation
    if _carries(body, hinge):
        local = world_matrix(body).inverted_safe() @ in_world
        return Anchor(layers.own_scale(body) * local[:], is_carried=True)
    in_space = np.linalg.solve(space_to_world(body, is_added), (*in_world[:], 1))
    return Anchor(as_array(in_space[:3]), is_carried=False)


def as_lists(stage: Stage) -> dict[str, Any]:
    """Return the stage, without its hull and anchors, as plain lists that JSON can hold."""
    return {
        "start": [stage.start.orientation.tolist(), stage.start.position.tolist()],
        "to_world": stage.to_world.tolist(),
        "orientation": stage.orientation.tolist(),
    }


def from_lists(lists: dict[str, Any]) -> Stage:
    orientation, position = lists["start"]
    start = Pose(np.array(orientation), np.array(position))
    return Stage(start, np.array(lists["to_world"]), np.array(lists["orientation"]))
