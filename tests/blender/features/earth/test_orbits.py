"""Satellites on the poses that Blender evaluates, against worked values, sgp4 and pvlib."""

import math

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sgp4.propagation import gstime

from support.orbits import FIRST, ISS, SECOND, sgp4_states, signed, tle
from support.scenes import matrices_at, refuses
from versor.core import orbit
from versor.features.earth.orbit import orbit_rig
from versor.features.earth.orbit import readout as orbit_readout
from versor.scene.rigs import clock, editing

ops = bpy.ops.versor
EARTH = 6378.137
KM = EARTH / 2
ISS_PERIOD = 86400 / 15.72125391


def poses(item, frames):
    """Places in km, and axes as columns."""
    matrices = np.array(matrices_at(item, frames))
    return matrices[:, :3, 3] * KM, matrices[:, :3, :3]


def degrees_between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.sum(a * np.asarray(b), axis=-1)))


def set_clock(start, seconds_per_frame):
    with editing.rebuilding_dependents(bpy.context):
        clock.set_by_user(bpy.context.scene, clock.Clock(start, seconds_per_frame, 1))


def test_a_tle_flies_one_revolution_from_its_epoch(scene):
    ops.add_orbit(tle=ISS.replace("\n", " "))
    satellite, frames = bpy.context.active_object, np.arange(1, 241.1, 1.25)
    assert (satellite.name, scene.frame_start, scene.frame_end) == ("ISS (ZARYA)", 1, 241)
    places, axes = poses(satellite, frames)
    positions, velocities, _ = sgp4_states(ISS, (frames - 1) / 240 * ISS_PERIOD)
    assert np.linalg.norm(places - positions, axis=1).max() < 0.2
    assert degrees_between(axes[:, :, 0], positions).max() < 0.01
    assert degrees_between(axes[:, :, 2], np.cross(positions, velocities)).max() < 0.01


def test_the_worked_angles_are_the_pose_and_the_readout(scene):
    node, inclination, along = np.radians([40, 51.6, 30])
    ops.add_orbit(node=node, inclination=inclination, mean_anomaly=along)
    turn = Rotation.from_matrix(poses(bpy.context.active_object, [1])[1][0])
    assert turn.as_euler("ZXZ", degrees=True) == pytest.approx([40, 51.6, 30], abs=1e-4)
    assert turn.as_euler("ZYX", degrees=True) == pytest.approx([59.728841, -23.069457, 47.535114], abs=1e-4)
    groups = orbit_readout.readout(scene, orbit_rig.orbit_of(scene, bpy.data.objects["Orbit"].versor_orbit))
    shown = [text for lines in groups.values() for _, text in lines]
    assert shown[:6] == ["40.000°", "51.600°", "30.000°", "59.729°", "23.069°", "47.535°"]


@pytest.mark.parametrize("inclination", [0, 1e-5, 51.6, 90, 98, 180])
@pytest.mark.parametrize("anomaly", [0, 30, 90, 200, 270])
@pytest.mark.parametrize("eccentricity", [0, 0.3])
def test_the_readouts_angles_are_those_of_the_core(inclination, anomaly, eccentricity):
    state = orbit.Kepler(12000, eccentricity, *np.radians([inclination, 220, 0, anomaly])).states(0)
    frame = orbit.orbit_frame(*state)
    apart = np.subtract(
        orbit_readout._angles(*state), (orbit.orbit_angles(frame), orbit.ephemeris_angles(frame))
    )
    assert np.abs(np.sin(apart / 2)).max() < 1e-9


@pytest.mark.parametrize(
    ("inclination", "label", "text"), [(51.6, "Plane Turn", "0.000°"), (180, "Path", "180.000°")]
)
def test_an_angle_at_the_end_of_its_range_does_not_flicker(scene, inclination, label, text):
    flown = orbit.Kepler(12000, 0.3, math.radians(inclination))
    for scene.frame_current in range(1, 200):
        assert (label, text) in [
            line for lines in orbit_readout.readout(scene, flown).values() for line in lines
        ]


def test_a_quarter_period_on_an_ellipse():
    ops.add_orbit(semi_major_axis=12000, eccentricity=0.25, inclination=0)
    ((x, y, _),), _ = poses(bpy.context.active_object, [61])
    assert math.degrees(math.atan2(y, x)) == pytest.approx(117.549468, abs=1e-3)
    assert math.hypot(x, y) == pytest.approx(12000 * (1 - 0.25 * math.cos(math.radians(103.904235))), abs=0.3)


def test_the_ground_track_turns_with_the_earth_under_the_satellite():
    ops.add_orbit(tle=ISS)
    satellite, track = bpy.context.active_object, bpy.data.objects["Ground Track"]
    points = track.data.splines[0].points
    for frame, point in ((1, points[0]), (241, points[-1])):
        (place,), (axes,) = poses(satellite, [frame])[0], poses(track, [frame])[1]
        assert degrees_between(axes @ point.co[:3], place) < 1e-3
    sidereal = gstime(2451545 + sgp4_states(ISS, [0])[2] + ISS_PERIOD / 86400)
    assert degrees_between(axes[:, 0], [math.cos(sidereal), math.sin(sidereal), 0]) < 1e-3


def test_the_dish_points_ahead_and_at_a_ground_target():
    ops.add_orbit(tle=ISS, attitude="VELOCITY", target=(51.5, 170))
    satellite, frames = bpy.context.active_object, np.arange(1, 241, 0.7)
    velocities = sgp4_states(ISS, (frames - 1) / 240 * ISS_PERIOD)[1]
    assert degrees_between(-poses(satellite, frames)[1][:, :, 0], velocities).max() < 0.01
    bpy.data.objects["Orbit"].versor_orbit.attitude = "TARGET"
    places, axes = poses(satellite, frames)
    fixed = Rotation.from_euler("ZY", [170, -51.5], degrees=True).apply([EARTH, 0, 0])
    target = poses(bpy.data.objects["Earth"], frames)[1] @ fixed
    assert degrees_between(-axes[:, :, 0], target - places).max() < 0.03
    assert (
        np.abs(
            poses(bpy.data.objects["Ground Target"], [50])[0]
            - poses(bpy.data.objects["Earth"], [50])[1] @ fixed
        ).max()
        < 0.1
    )


@pytest.mark.once
def test_the_dish_points_at_pvlibs_sun():
    from pvlib import spa

    ops.add_orbit(tle=ISS, attitude="SUN")
    unix = 946728000 + 86400 * sgp4_states(ISS, [0])[2]
    _, ascension, declination = spa.solar_position(np.array([unix]), 0, 0, 0, 0, 0, 66, 0, sst=True)[:, 0]
    sun = Rotation.from_euler("ZY", [ascension, -declination], degrees=True).apply([1, 0, 0])
    assert degrees_between(-poses(bpy.context.active_object, [1])[1][0, :, 0], sun) < 0.02


@pytest.mark.parametrize(("seconds", "last"), [(60, 93), (0.04, 137395)])
def test_an_orbit_follows_the_clock_and_the_globe(scene, seconds, last):
    ops.add_orbit(tle=ISS)
    satellite = bpy.context.active_object
    set_clock(sgp4_states(ISS, [0])[2] + 1, seconds)
    bpy.data.objects["Globe"].versor_globe.radius = 4
    assert scene.frame_end == last
    frames = np.linspace(1, last, 50)
    positions = sgp4_states(ISS, 86400 + seconds * (frames - 1))[0]
    places, axes = poses(satellite, frames)
    assert np.abs(places / 2 - positions).max() < 0.2
    assert degrees_between(axes[:, :, 0], positions).max() < 0.01


@pytest.mark.parametrize(
    ("message", "arguments"),
    [
        ("Line 1 .* bad checksum", {"tle": f"{FIRST[:-1]}3\n{SECOND}"}),
        ("Line 2 .* bad checksum", {"tle": ISS.replace("51.6416", "51.6417")}),
        ("Line 2 .* missing", {"tle": FIRST}),
        ("Line 1 .* missing", {"tle": SECOND}),
        ("different satellites", {"tle": FIRST + signed(SECOND.replace("25544", "25545"))}),
        ("holds no TLE", {"tle": ""}),
        ("holds 2 TLEs", {"tle": tle(1) + tle(2)}),
        ("has decayed at the epoch", {"tle": tle(motion=17.5)}),
        ("has decayed .* after", {"tle": tle(motion=16.4, drag="50000-1"), "revolutions": 50}),
        ("inclination .* out of range", {"tle": tle(inclination=200)}),
        ("mean motion .* out of range", {"tle": tle(motion=0)}),
        ("eccentricity must", {"eccentricity": 1}),
        ("inclination must", {"inclination": 51.6}),
        ("under the ground", {"semi_major_axis": 800}),
        ("apogee", {"semi_major_axis": 7e6}),
        ("latitude", {"attitude": "TARGET", "target": (91, 0)}),
    ],
)
def test_a_bad_orbit_leaves_nothing(scene, message, arguments):
    refuses(message, ops.add_orbit, **arguments)
    assert not (bpy.data.meshes or bpy.data.materials or clock.is_running(scene))


def test_a_clock_that_is_too_fast_is_named():
    set_clock(9000, 86400 * 30)
    refuses("slow the clock", ops.add_orbit)


def test_a_constellation_follows_sgp4_and_outlives_its_file(scene, tmp_path):
    members = [tle(1), tle(2, node=90, anomaly=45), tle(3, eccentricity=0.72, motion=2.006)]
    (path := tmp_path / "some.tle").write_text("".join([*members, tle(4, motion=17.5)]))
    ops.add_constellation(filepath=str(path))
    root = bpy.context.active_object
    assert "Left out 1 of 4 satellites: SAT-4 has decayed" in root["versor_rig"]["warnings"]
    path.unlink()
    root.versor_constellation.revolutions = 2
    assert (scene.frame_end, len(root.children)) == (481, 3)
    frames = np.arange(1, 481, 7.3)
    for number, text in enumerate(members, 1):
        positions = sgp4_states(text, (frames - 1) / 240 * 86400 / 15.06)[0]
        assert np.abs(poses(bpy.data.objects[f"SAT-{number}"], frames)[0] - positions).max() < 1


@pytest.mark.parametrize(
    ("message", "text"),
    [
        ("bad.tle: Line 2 of the TLE of SAT-2 has a bad checksum", tle(1) + tle(2).replace("53.0", "54.0")),
        ("bad.tle holds no TLE", "<html>"),
        ("has decayed", tle(motion=17.5)),
        ("Cannot read bad.tle", None),
    ],
)
def test_a_bad_file_leaves_nothing(tmp_path, message, text):
    if text:
        (tmp_path / "bad.tle").write_text(text)
    refuses(message, ops.add_constellation, filepath=str(tmp_path / "bad.tle"))


def test_the_telescope_holds_each_star_until_it_sets(scene):
    ops.add_weather_satellite(frames=3600)
    satellite, telescope = bpy.context.active_object, bpy.data.objects["Telescope"]
    assert 3600 * clock.read(scene).seconds_per_frame / 60 == pytest.approx(100.873559)
    assert degrees_between(poses(satellite, [1])[1][0, :, 2], [0, 0, 1]) == pytest.approx(98.603110, abs=1e-4)
    markers = sorted(scene.timeline_markers, key=lambda marker: marker.frame)
    assert len(markers) == 6
    for marker in markers:
        places, axes = poses(telescope, marker.frame - np.array([150, 70.5, 0.5]))
        sight = -axes[:, :, 1]
        assert degrees_between(sight, sight[0]).max() < 0.02
        heights = np.linalg.norm(np.cross(places, sight), axis=1) - EARTH
        assert heights[0] > heights[1] > 7 > heights[2] > -1
        assert not bpy.data.objects["Line of Sight"].hide_render
        assert places[2] @ poses(bpy.data.objects["Sunlight"], [marker.frame])[1][0, :, 2] < 0
    # The first star lies at the node. The plane's turning moves these heights by a few hundred metres.
    assert ("Star 1 sets", 1174) in [(marker.name, marker.frame) for marker in markers]
    star = poses(satellite, [1])[0][0] / (EARTH + 800)
    places, axes = poses(telescope, [1 + 1164.25206, 1 + 1173.08339])
    assert degrees_between(-axes[:, :, 1], star).max() < 0.01
    assert np.linalg.norm(np.cross(places, star), axis=1) - EARTH == pytest.approx([50, 0], abs=0.4)
    ops.rig_remove()
    assert not scene.timeline_markers


def test_the_plane_keeps_pace_with_the_sun_for_a_year(scene):
    ops.add_weather_satellite()
    satellite = bpy.context.active_object
    bpy.data.objects["Weather Orbit"].versor_weather_satellite.span = "YEAR"
    frames = range(1, scene.frame_end + 1, 10)
    plane, lamp = (poses(bpy.data.objects[name], frames)[1] for name in ("Orbit Plane", "Sunlight"))
    assert degrees_between(plane[:, :, 0], lamp[:, :, 2] * (1, 1, 0)).max() < 5
    assert degrees_between(plane[0, :, 0], plane[:, :, 0]).max() > 170
    assert np.abs(np.sum(poses(satellite, frames)[0] * plane[:, :, 2], axis=1)).max() < 0.1
    assert not scene.timeline_markers


def test_no_orbit_is_sun_synchronous_that_high():
    refuses("height from 100 to 5,974 km", ops.add_weather_satellite, height=6000)
