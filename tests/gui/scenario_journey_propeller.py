"""A propeller spins 20 turns while its aircraft rolls. scenario_animation_tools mends a flipping bone."""

import math

import bpy
from driver import click, find, in_viewport, open_sidebar, play, screenshot, settle, type_into
from mathutils import Matrix


def add_aircraft():
    """The propeller's shaft is tilted, so that its spin and the roll do not commute."""
    aircraft = bpy.data.objects["Cube"]
    aircraft.name = "Aircraft"
    aircraft.data.transform(Matrix.Diagonal((2, 0.4, 0.4, 1)))
    with in_viewport():
        bpy.ops.mesh.primitive_cube_add(location=(2.1, 0, 0), rotation=(0, 0.3, 0))
    propeller = bpy.context.view_layer.objects.active
    propeller.name, propeller.parent = "Propeller", aircraft
    propeller.data.transform(Matrix.Diagonal((0.03, 1, 0.1, 1)))
    return aircraft, propeller


def scenario():
    aircraft, propeller = add_aircraft()
    yield from open_sidebar("rotate", "sequence")
    field = yield from find("versor_sequence.text")
    yield from type_into(field, "x 7200")
    animate = yield from find("animate_sequence", below=field)
    yield from click(animate)
    yield from screenshot("journey_propeller")
    # The first keys must not have moved the field from under the mouse.
    yield from type_into(field, "x 7200 over 120")

    propeller.select_set(False)
    aircraft.select_set(True)
    bpy.context.view_layer.objects.active = aircraft
    yield from settle()
    yield from type_into(field, "x 360 over 120")
    yield from click(animate)

    for elapsed in (0, 0.5, 7.25, 59.9, 101.3, 120):
        bpy.context.scene.frame_set(1 + int(elapsed), subframe=elapsed % 1)
        roll, spin = (Matrix.Rotation(turns * math.tau * elapsed / 120, 3, "X") for turns in (1, 20))
        off = (roll @ Matrix.Rotation(0.3, 3, "Y") @ spin).transposed() @ propeller.matrix_world.to_3x3()
        assert math.hypot(*off.to_quaternion()[1:]) < math.radians(0.04) / 2, elapsed


play(scenario())
