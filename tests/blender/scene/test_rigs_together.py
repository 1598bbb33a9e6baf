"""Rigs beside each other, and after the user has copied or deleted their objects."""

import math

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view

from support.orbits import ISS
from support.scenes import add, curves, matrices_at, refuses

ops = bpy.ops.versor


def named(name):
    return bpy.data.objects[name]


def duplicate(items):
    for item in bpy.context.scene.objects:
        item.select_set(item in items)
    bpy.ops.object.duplicate()


def head_of(helmet):
    return named(helmet).constraints["Head"].target


def test_a_moving_sun_follows_the_frames_that_an_orbit_sets(scene):
    ops.set_clock(start="2008-09-20T12:00Z", seconds_per_frame=60)
    ops.add_sun(motion="CLOCK")
    ops.add_orbit(tle=ISS)
    ops.set_clock(seconds_per_frame=10)
    first, last = matrices_at(named("Sunlight"), [1, scene.frame_end])[:, :3, 2]
    # 550 frames of 10 s, at 15 degrees an hour, two days from the equinox.
    assert scene.frame_end == 551
    assert math.degrees(math.acos(first @ last)) == pytest.approx(5500 / 240, abs=0.05)


def test_the_seasons_fill_the_frames_that_a_route_sets(scene):
    ops.add_seasons(stations=False)
    ops.add_route(frame_end=100)
    assert matrices_at(named("Model Earth"), [51])[0, :3, 3] == pytest.approx((5, 0, 0), abs=1e-4)


def test_a_still_sun_keeps_the_users_keys_when_the_clock_starts():
    ops.add_sun()
    named("Sunlight").keyframe_insert("location", frame=7)
    ops.set_clock()
    assert len(curves(named("Sunlight"))) == 3


@pytest.mark.parametrize(("deleted", "rebuilt"), [("Earth", "Globe"), ("Earth", "Route"), ("Globe", "Orbit")])
def test_a_globe_is_mended_under_its_rigs(deleted, rebuilt):
    ops.add_route()
    ops.add_orbit()
    names, shown = set(bpy.data.objects.keys()), ("Traveller", "Ground Track", "Satellite")
    before = np.array([matrices_at(named(name), [50]) for name in shown])
    bpy.data.objects.remove(named(deleted))
    ops.rig_rebuild(rig=rebuilt)
    assert set(bpy.data.objects.keys()) == names
    assert np.array([matrices_at(named(name), [50]) for name in shown]) == pytest.approx(before, abs=1e-5)


def test_a_copy_of_the_globe_can_be_removed():
    ops.add_route()
    duplicate(list(bpy.data.collections["Globe"].objects))
    refuses("needs the globe", ops.rig_remove, rig="Globe")
    ops.rig_remove(rig="Globe.001")
    assert set(bpy.data.collections["Globe"].objects.keys()) == {
        "Globe",
        "Earth",
        "Graticule",
        "Coastlines",
        "Night",
    }


def test_a_copy_leaves_the_originals_markers(scene):
    ops.add_sun(motion="DAY")
    duplicate([named("Sun"), named("Sunlight")])
    for _ in range(2):
        ops.rig_rebuild(rig="Sun.001")
    assert len(scene.timeline_markers) == 4
    ops.rig_remove(rig="Sun.001")
    assert sorted(scene.timeline_markers.keys()) == ["Sunrise", "Sunset"]


@pytest.mark.parametrize("with_head", [True, False])
def test_a_copied_flight_leaves_the_originals_head(with_head):
    ops.add_flight(use_helmet=True, use_ground=False)
    names = set(bpy.data.objects.keys())
    duplicate([item for item in bpy.data.collections["Flight"].objects if with_head or item.name != "Head"])
    ops.rig_rebuild(rig="Flight.001")
    assert head_of("Helmet Camera.001").name == ("Head.001" if with_head else "Head")
    ops.rig_remove(rig="Flight.001")
    assert set(bpy.data.objects.keys()) == names
    assert head_of("Helmet Camera") == named("Head")


def test_what_the_user_animated_outlives_the_sight():
    ops.add_flight(use_helmet=True, use_ground=False)
    head, settings = named("Head"), named("Flight").versor_flight
    head.parent = tracker = add("Tracker")
    for item in (head, named("Balloon")):
        item.keyframe_insert("location", frame=3)
    settings.use_helmet = False
    settings.use_helmet = True
    assert (head_of("Helmet Camera"), head.parent) == (head, tracker)
    assert len(curves(named("Balloon"))) == 3
    ops.rig_remove(rig="Flight")
    assert len(curves(named("Head"))) == 3


def test_a_setting_that_is_no_number_is_named_and_the_rig_stays():
    ops.add_route()
    mesh = named("Traveller").data
    named("Route").versor_route.size = math.nan
    assert named("Route")["versor_rig"]["problem"] == "Scale must be finite"
    assert named("Traveller").data == mesh


@pytest.mark.parametrize("moved", [False, True])
def test_the_camera_steps_back_for_a_larger_rig_unless_the_user_moved_it(scene, moved):
    bpy.ops.versor.add_route(start=(40, -74), end=(52, 0))
    scene.camera.location.x += moved
    spot = scene.camera.location[:]
    bpy.ops.versor.add_orbit(semi_major_axis=20_000)
    seen = []
    for frame in range(scene.frame_start, scene.frame_end, 5):
        scene.frame_set(frame)
        seen += world_to_camera_view(scene, scene.camera, bpy.context.object.matrix_world.translation)[:2]
    assert (scene.camera.location[:] == spot) == moved
    assert all(0 < share < 1 for share in seen) != moved
