"""The flight rig, its helmet sight and relative motion, on the poses that Blender evaluates."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.scenes import add, curves, matrices_at, orientations_at, refuses, world_matrix
from support.trackers import deliver, freed, freed_rotation, go_live, stop_afterward  # noqa: F401

ops = bpy.ops.versor
# North, east and down in Blender's world; and a camera's axes in forward, right and down.
N = Rotation.from_quat([1, 1, 0, 0])
B = Rotation.from_quat([-1, -1, 1, 1])


def named(name):
    return bpy.data.objects[name]


def hold(root, **controls):
    root.animation_data_clear()
    for name, value in ({"throttle": 1.0, "stick_roll": 0.0, "stick_pitch": 0.0} | controls).items():
        root[name] = value
    ops.rig_rebuild(rig=root.name)


def steady(**settings):
    ops.add_flight(**settings)
    hold(named("Flight"))
    return named("Flight")


def attitudes(frames):
    return (N.inv() * orientations_at(named("Aircraft"), frames)).as_euler("ZYX", degrees=True)


def places(name, frames):
    return matrices_at(named(name), frames)[:, :3, 3]


def readings():
    sight = named("Sight").evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.degrees(sight["azimuth"]), np.degrees(sight["elevation"]), sight["range"]


def test_the_first_keys_fly_a_turn_and_level_out(scene):
    ops.add_flight()
    start, middle, end = attitudes([1, 120, 250])
    assert start == pytest.approx(0, abs=1e-4)
    assert middle[2] == pytest.approx(48, abs=0.01)
    assert end[0] > 90
    assert end[1:] == pytest.approx(0, abs=0.01)
    first = places("Aircraft", [120, 250])
    ops.rig_rebuild()
    assert places("Aircraft", [120, 250]) == pytest.approx(first, abs=1e-3)
    assert scene.camera == named("Chase Camera")


@pytest.mark.parametrize(("law", "rate"), [("COORDINATED", 3.244014), ("LINEAR", 2.941995)])
def test_the_turn_rate(scene, law, rate):
    steady(bank=np.radians(30), law=law)
    assert attitudes([241])[0] == pytest.approx((10 * rate, 0, 30), abs=1e-4)


@pytest.mark.parametrize("unit", [1, 0.5])
def test_the_turn_radius(scene, unit):
    scene.unit_settings.scale_length = unit
    steady(bank=np.radians(30))
    offsets = places("Aircraft", range(1, 250, 31)) * unit - (1766.2, 0, 60)
    assert np.linalg.norm(offsets, axis=1) == pytest.approx(1766.2, abs=2e-3)


def test_the_cockpit_camera_looks_over_the_nose(scene):
    ops.add_flight()
    cockpit, aircraft = (orientations_at(named(name), [1, 100]) for name in ("Cockpit Camera", "Aircraft"))
    assert cockpit[0].as_rotvec() == pytest.approx((np.pi / 2, 0, 0), abs=1e-6)
    assert (cockpit.inv() * aircraft * B).magnitude().max() < 1e-6


def test_a_driven_control_counts(scene):
    scene.frame_end = 25
    root = steady()
    root.driver_add('["throttle"]').driver.expression = "0.25"
    ops.rig_rebuild()
    assert places("Aircraft", [25])[0] == pytest.approx((0, 25, 60), abs=1e-4)


def test_a_circle_is_flown_at_the_coordinated_bank(scene):
    bpy.ops.curve.primitive_nurbs_circle_add(location=(5, 6, 300))
    path = bpy.context.active_object
    path.data.splines[0].order_u = 3
    path.data.splines[0].use_bezier_u = path.data.splines[0].use_endpoint_u = True
    for point in path.data.splines[0].points:
        point.co.w = 1 if np.hypot(*point.co[:2]) < 1.1 else 0.5**0.5
    path.scale, path.data.bevel_depth = (1766.2,) * 3, 0.01
    scene.render.fps = 2
    steady(path=path.name)
    frames = range(1, 251, 7)
    assert np.linalg.norm(places("Aircraft", frames) - (5, 6, 300), axis=1) == pytest.approx(1766.2, abs=0.05)
    assert np.abs(attitudes(frames)[:, 2]) == pytest.approx(30, abs=0.05)
    assert len(bpy.data.curves) == 2


def test_a_bezier_curve_is_flown_nose_first_and_without_a_jerk(scene):
    bpy.ops.curve.primitive_bezier_curve_add(radius=300, location=(0, 0, 80), rotation=(0.2, 0, 1))
    ops.add_flight(path=bpy.context.active_object.name)
    frames = range(1, 251)
    turns, steps = orientations_at(named("Aircraft"), frames), np.diff(places("Aircraft", frames), axis=0)
    assert np.abs(turns[:-1].inv().apply(steps)[:, 1:]).max() < 0.01
    assert np.abs(np.diff(attitudes(frames)[:, 2], 2)).max() < 0.1
    assert "of the way along" in named("Flight")["versor_rig"]["warnings"]


def test_bad_paths_leave_nothing_behind(scene):
    refuses("not a curve", ops.add_flight, path=add().name)
    path = add("Path", data=bpy.data.curves.new("Path", "CURVE"))
    refuses("0 splines", ops.add_flight, path="Path")
    path.data.splines.new("POLY")
    refuses("too few points", ops.add_flight, path="Path")
    assert len(bpy.data.curves) == 1


def test_a_track_turns_the_helmet_in_the_aircraft(scene, tmp_path):
    target = add("Mark", location=N.apply((100, 102, -151)))
    root = steady(use_helmet=True, target=target.name, heading=np.pi / 2, altitude=50)
    root.location.y = 100
    hold(root, throttle=0.0)
    # The head is measured from the seat, which is at (2, 0, -1.05) in the aircraft.
    turn = (N * Rotation.from_euler("Z", 30, degrees=True) * B).as_quat()
    rows = [",".join(map(str, (time, 0, 0, -0.05, turn[3], *turn[:3]))) for time in (0, 1)]
    (file := tmp_path / "head.csv").write_text("\n".join(["time,x,y,z,qw,qx,qy,qz", *rows]))
    ops.import_track(filepath=str(file), target="Head")
    ops.rig_rebuild(rig="Flight")
    assert N.inv().apply(places("Helmet Camera", [5])[0]) == pytest.approx((100, 2, -51), abs=1e-4)
    assert readings() == pytest.approx((-30, 45, 100 * 2**0.5), abs=1e-3)
    assert all(curve.driver.is_simple_expression for curve in named("Sight").animation_data.drivers)
    root.versor_flight.use_head_position = False
    assert places("Helmet Camera", [5]) == pytest.approx(places("Seat", [5]), abs=1e-4)


def test_a_live_source_turns_the_helmet_in_the_aircraft(scene):
    ops.add_flight(use_helmet=True)
    deliver(go_live(named("Head")), freed())
    seat, helmet = (orientations_at(named(name), [100]) for name in ("Seat", "Helmet Camera"))
    assert (helmet.inv() * seat * freed_rotation()).magnitude().max() < 1e-4


def test_the_binocular_pair_comes_and_goes(scene):
    before = set(bpy.data.objects)
    root = steady(use_helmet=True, use_binocular=True)
    stereo = named("Helmet Camera").data.stereo
    assert (stereo.convergence_mode, stereo.interocular_distance) == ("OFFAXIS", pytest.approx(0.064))
    assert scene.render.use_multiview
    ops.flight_camera(view="HELMET")
    root.versor_flight.target = named("Reticle")
    assert "moves with the helmet" in root["versor_rig"]["problem"]
    root.versor_flight.target = None
    root.versor_flight.use_helmet = False
    assert not scene.render.use_multiview
    assert scene.camera == named("Cockpit Camera")
    refuses("Helmet Sight", ops.flight_camera, view="HELMET")
    root.versor_flight.use_helmet = True
    ops.rig_remove(rig="Flight")
    assert set(bpy.data.objects) == before


def test_relative_motion_closes_the_loop(scene):
    ops.add_flight()
    ops.bake_relative_motion(body="Aircraft", observer="Chase Camera", frame_start=60, frame_end=70)
    double, frames = bpy.context.active_object, [60, 65, 70]
    observer, body = (matrices_at(named(name), frames) for name in ("Chase Camera", "Aircraft"))
    assert observer @ matrices_at(double, frames) == pytest.approx(body, abs=1e-4)
    assert len(curves(double)) == 7
    assert world_matrix(double)[2, 3] < 0
    refuses("from itself", ops.bake_relative_motion, body="Seat", observer="Seat")
    refuses("Choose what 'Seat' is seen from", ops.bake_relative_motion, body="Seat")
    bpy.context.view_layer.objects.active = None
    refuses("Choose the object", ops.bake_relative_motion, observer="Seat")
