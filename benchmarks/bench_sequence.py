"""Staggering a sequence over 500 objects, against a key on every frame; and how that CPU time grows."""

import math
import random
from collections.abc import Iterator
from functools import partial

import bpy
from mathutils import Matrix
from timing import cpu_seconds, ratio

COUNT = 500
FRAMES = 24
CASES = {
    "flipping": {"steps": "x 180 ease"},
    "about a pivot": {"steps": "x 180 about (0,0.5,0) ease"},
    "tumbling": {"steps": "y 90 about edge, x -90 about edge", "axes": "FIXED"},
    "as layers": {"steps": "x 180 ease", "blend": "ADD"},
}


def add_cubes(count: int, are_alike: bool = True) -> None:
    """Select that many new cubes. Unless they are alike, each has its own heading, and so its own fit."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_cube_add(size=1)
    first, headings = bpy.context.object, random.Random(0)
    for number in range(1, count):
        cube = first.copy()
        cube.location = (*divmod(number, 25), 0)
        cube.rotation_euler.z = 0 if are_alike else headings.uniform(0, math.tau)
        bpy.context.collection.objects.link(cube)
    bpy.ops.object.select_all(action="SELECT")


def key_every_frame() -> None:
    for number, cube in enumerate(bpy.context.selected_objects):
        start = cube.matrix_basis @ Matrix.Translation((0, 0.5, 0))
        for frame in range(FRAMES + 1):
            turn = Matrix.Rotation(math.pi * frame / FRAMES, 4, "X")
            cube.matrix_basis = start @ turn @ Matrix.Translation((0, -0.5, 0))
            for name in ("location", "rotation_euler"):
                cube.keyframe_insert(name, frame=3 * number + frame)


def stagger_seconds(count: int, case: str, are_alike: bool = True) -> float:
    work = partial(bpy.ops.versor.animate_sequence, stagger=3, **CASES[case])
    return cpu_seconds(work, repeats=2, prepare=partial(add_cubes, count, are_alike))


def measure() -> Iterator[str]:
    peer = cpu_seconds(key_every_frame, repeats=1, prepare=partial(add_cubes, COUNT))
    times = {case: stagger_seconds(COUNT, case) for case in CASES}
    for case, ours in times.items():
        yield ratio(f"{COUNT} staggered objects, {case}", ours, "keyframe_insert", peer)
    for case in ("flipping", "about a pivot"):
        ours = stagger_seconds(COUNT, case, are_alike=False)
        yield ratio(f"{COUNT} with their own headings, {case}", ours, "keyframe_insert", peer)
    many = stagger_seconds(4 * COUNT, "about a pivot")
    yield ratio(f"{4 * COUNT:,} about a pivot", many, f"four times {COUNT}", 4 * times["about a pivot"])
