"""The vendors' formats, on files of our own making."""

import json
from dataclasses import replace

import gpxpy
import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from scipy.spatial.transform import Rotation

from support import vendor_samples as vendor
from support.samples import save, wander
from support.vendor_samples import POSES, SAMPLES
from versor.core.errors import VersorError
from versor.core.track import Track
from versor.formats import read, write


def rotations(reading):
    return Rotation.from_quat(reading.track.quaternions, scalar_first=True)


def assert_poses(reading, poses=POSES):
    offset = poses.positions[0] if reading.geo_origin else 0
    assert reading.track.positions + offset == pytest.approx(poses.positions, abs=1e-4)
    if reading.format != "gpx":
        assert (rotations(reading) * poses.rotations.inv()).magnitude().max() < 1e-6


def assert_turn(reading, quaternion):
    assert abs(reading.track.quaternions[0] @ quaternion) == pytest.approx(1, abs=1e-4)


def model(folder, images, cameras="1 PINHOLE 2000 1000 1500 1500 1100 450\n"):
    save(folder, cameras, "cameras.txt")
    return save(folder, images, "images.txt")


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_each_format_is_known_by_its_content(tmp_path, format, encoding, line_end):
    path = SAMPLES[format](tmp_path)
    text = path.read_text("utf-8-sig").replace("\n", line_end)
    reading = read(save(path.parent, text.encode(encoding), "renamed.dat"))
    assert (reading.format, reading.warnings) == (format, ())
    assert_poses(reading)
    assert reading.track.times == pytest.approx(POSES.times if reading.track.timed else range(12), abs=1e-6)
    assert reading.track.timed == (format not in ("chan", "colmap", "nerf_transforms"))


@pytest.mark.parametrize("format", ["motive", "vicon", "airdata"])
def test_a_spreadsheets_copy_reads_the_same(tmp_path, format):
    text = SAMPLES[format](tmp_path).read_text("utf-8-sig").replace(",", ";").replace(".", ",")
    lines = ["Stage 2", "", *text.upper().splitlines()]
    reading = read(save(tmp_path, "".join(line + ";;\r\n" for line in lines)))
    assert (reading.format, reading.track.duration) == (format, pytest.approx(1.1))
    assert_poses(reading)


@pytest.mark.parametrize("name", ["", "cameras.txt", "points3D.txt", ".."])
def test_colmap_opens_from_any_file_or_folder(tmp_path, name):
    reading = read(vendor.colmap(tmp_path).parent / name)
    assert_poses(reading)
    assert reading.points == pytest.approx(vendor.POINTS, abs=1e-8)
    assert reading.point_colors == pytest.approx(vendor.COLORS / 255)
    assert (reading.distortion.model, reading.distortion.coefficients) == ("SIMPLE_RADIAL", {"k1": -0.1})


def test_colmap_stores_world_to_camera(tmp_path):
    path = model(tmp_path, "1 0.8 0 0.6 0 1 2 3 1 a.png\n\n")
    untouched, upright = read(path, world_axes="BLENDER"), read(path)
    assert untouched.track.positions[0] == pytest.approx((2.6, -2, -1.8))
    assert_turn(untouched, (0, 0.8, 0, 0.6))
    assert upright.track.positions[0] == pytest.approx((2.6, -1.8, 2))
    assert rotations(upright).as_euler("xyz", degrees=True)[0] == pytest.approx((90, 0, 73.74), abs=0.01)
    assert read(path, world_axes="BLENDER", direction="POSE").track.positions[0] == pytest.approx((1, 2, 3))


@pytest.mark.parametrize("second_line", ["\n", "", "1.5 2 -1 3 4 7 5 6 8 7 8 9\n"])
def test_images_follow_the_numbers_in_their_names(tmp_path, second_line):
    rows = [(1, 2, 10), (2, 3, 12), (3, 1, 9)]
    text = "".join(f"{n} 1 0 0 0 {-x} 0 0 1 my take3_{frame}.png\n{second_line}" for n, x, frame in rows)
    reading = read(model(tmp_path, text))
    assert list(reading.track.positions[:, 0]) == [1, 2, 3]
    assert (reading.first_frame, list(reading.track.times)) == (9, [0, 1, 3])
    assert reading.pose_names[0] == "my take3_9.png"


@pytest.mark.parametrize(
    "names", [("a.png", "b.png"), ("left/5.png", "right/1.png"), ("1403715524907.png", "1403715524957.png")]
)
def test_names_without_frame_numbers_give_a_frame_each(tmp_path, names):
    reading = read(model(tmp_path, "".join(f"1 1 0 0 0 0 0 0 1 {name}\n\n" for name in names[::-1])))
    assert (reading.pose_names, list(reading.track.times), reading.first_frame) == (names, [0, 1], None)


@pytest.mark.parametrize(
    ("camera", "terms"),
    [
        ("SIMPLE_PINHOLE 2000 1000 1500 1100 450", None),
        ("PINHOLE 1000 2000 1500 1500 600 950", None),
        ("RADIAL 2000 1000 1500 1100 450 0.1 0.2", {"k1": 0.1, "k2": 0.2}),
        ("OPENCV 1000 2000 1500 1500 600 950 1 2 3 4", {"k1": 1, "k2": 2, "p1": 3, "p2": 4}),
        ("OPENCV_FISHEYE 2000 1000 1500 1500 1100 450 0 0 0 0", {"k1": 0, "k2": 0, "k3": 0, "k4": 0}),
    ],
)
def test_the_principal_point_becomes_a_shift(tmp_path, camera, terms):
    reading = read(model(tmp_path, "1 1 0 0 0 0 0 0 7 a.png\n", f"7 {camera}\n"))
    lens = {name: values[0] for name, values in reading.track.lens.items()}
    assert lens == {"focal_length_mm": 27, "sensor_width_mm": 36, "shift_x": -0.05, "shift_y": -0.025}
    assert (reading.sensor_fit, reading.image_size) == ("AUTO", tuple(map(int, camera.split()[1:3])))
    assert (reading.distortion and reading.distortion.coefficients) == terms


def test_a_model_with_an_unknown_camera_still_gives_its_poses(tmp_path):
    reading = read(model(tmp_path, "1 1 0 0 0 0 0 0 1 a.png\n", "1 NOVEL 10 10 1\n"))
    assert not reading.track.lens
    assert "unknown camera model 'NOVEL'" in reading.warnings[0]


def test_a_frames_own_lens_comes_before_the_files(tmp_path):
    path = vendor.nerf_transforms(tmp_path)
    document = json.loads(path.read_text())
    document["frames"][0] |= {"fl_x": 3000, "fl_y": 3000, "k1": 0.2}
    reading = read(save(tmp_path, json.dumps(document)))
    assert list(reading.track.lens["focal_length_mm"]) == [27] * 11 + [54]
    assert list(reading.distortion.coefficients["k1"]) == [-0.1] * 11 + [0.2]


def test_a_chan_files_order_and_eighth_column_can_be_chosen(tmp_path):
    path = save(tmp_path, "1001 0 0 0 10 20 30 40\n1003 0 0 0 10 20 30 40\n", "shot.chan")
    usual, other = read(path), read(path, euler_order="ZYX", columns="focal_length_mm")
    for reading, nukes_order, angles in ((usual, "zxy", (30, 10, 20)), (other, "xyz", (10, 20, 30))):
        turn = Rotation.from_euler("x", 90, degrees=True) * Rotation.from_euler(nukes_order, angles, True)
        assert_turn(reading, turn.as_quat(scalar_first=True))
    lens = usual.track.lens
    assert lens["sensor_width_mm"] / lens["focal_length_mm"] == pytest.approx(2 * np.tan(np.radians(20)))
    assert (usual.sensor_fit, usual.first_frame, list(usual.track.times)) == ("VERTICAL", 1001, [0, 2])
    assert list(other.track.lens["focal_length_mm"]) == [40, 40]


def zooming():
    poses = wander(100)
    lens = {"focal_length_mm": 30 + poses.times, "sensor_width_mm": np.full(100, 24.0)}
    lens |= {"shift_x": poses.times / 50, "shift_y": np.full(100, -0.1), "f_stop": np.full(100, 2.8)}
    return poses, Track(poses.times, poses.positions, poses.rotations.as_quat(scalar_first=True), lens)


@pytest.mark.parametrize(("fit", "side"), [("AUTO", 1600), ("HORIZONTAL", 900), ("VERTICAL", 1600)])
def test_what_is_written_reads_back_with_its_lens(tmp_path, fit, side):
    poses, track = zooming()
    readings = []
    for name in ("out.json", "out.chan"):
        write(track, tmp_path / name, image_size=(900, 1600), sensor_fit=fit, first_frame=1001)
        readings.append(reading := read(tmp_path / name))
        assert_poses(reading, poses)
        assert (reading.first_frame, list(reading.track.times)) == (1001, list(range(100)))
    nerf, chan = readings
    assert (nerf.image_size, nerf.sensor_fit, set(nerf.track.lens)) == ((900, 1600), fit, set(track.lens))
    for name, values in track.lens.items():
        assert nerf.track.lens[name] == pytest.approx(values)
    pixels = track.lens["focal_length_mm"] * side / 24
    frames = json.loads((tmp_path / "out.json").read_text())["frames"]
    assert [frame["fl_x"] for frame in frames] == pytest.approx(pixels)
    assert chan.track.lens["focal_length_mm"] / chan.track.lens["sensor_width_mm"] == pytest.approx(
        pixels / 1600
    )
    assert np.abs(np.diff(np.loadtxt(tmp_path / "out.chan")[:, 4:7], axis=0)).max() < 10


def test_written_frames_keep_their_gaps_and_names_stay_text(tmp_path):
    track = replace(zooming()[1].resample([0, 0.5, 2]), lens={})
    write(track, tmp_path / "out.chan")
    assert list(read(tmp_path / "out.chan").track.times) == [0, 1, 4]
    names = tuple(f'a"}}],\n\\é{n}.png' for n in range(3))
    write(track, tmp_path / "out.json", pose_names=names)
    assert read(tmp_path / "out.json").pose_names == names


def test_y_up_is_turned_and_not_swapped(tmp_path):
    header = vendor.motive(tmp_path).read_text().replace("Millimeters", "Meters").splitlines()[:7]
    reading = read(save(tmp_path, "\n".join([*header, "0,0,,,,,,,,0,0.6,0,0.8,1,2,3\n"])))
    assert reading.track.positions[0] == pytest.approx((1, -3, 2))
    assert rotations(reading).apply((1, 0, 0))[0] == pytest.approx((0.28, 0.96, 0))
    assert_turn(reading, (0.5657, 0.5657, 0.4243, 0.4243))
    path = save(tmp_path, "\n".join([*header, "0,0,,,,,,,,0,0.6,0,0.8,1,2,3\n"]))
    turned = read(path, camera_axes="Y_UP_OBJECT")
    assert turned.track.positions[0] == pytest.approx((1, -3, 2))
    assert_turn(turned, (0.8, 0, 0, 0.6))


@pytest.mark.parametrize(
    ("format", "rotation", "order"),
    [
        ("motive", "XYZ", "AUTO"),
        ("motive", "ZXY", "AUTO"),
        ("vicon", "deg", "AUTO"),
        ("vicon", "quaternion", "AUTO"),
        ("vicon", "XYZ", "XYZ"),
    ],
)
def test_each_kind_of_rotation_in_an_export(tmp_path, format, rotation, order):
    assert_poses(read(SAMPLES[format](tmp_path, rotation), euler_order=order))


@pytest.mark.parametrize("format", ["motive", "vicon"])
def test_the_body_is_the_one_asked_for_or_a_camera_or_the_one_that_moves(tmp_path, format):
    path = SAMPLES[format](tmp_path)
    assert (read(path).bodies, read(path).body) == (("Stand", "Crane"), "Crane")
    assert read(path, body="stand").track.path_length == 0
    assert read(save(tmp_path, path.read_text("utf-8").replace("Stand", "Cam A"))).body == "Cam A"


def test_motives_columns_may_come_in_any_order(tmp_path):
    first, _, *rows = vendor.motive(tmp_path).read_text().splitlines()
    lines = [first, *(",".join(row.split(",")[::-1]) for row in rows)]
    assert_poses(read(save(tmp_path, "\n".join(lines) + "\n")))


def vicon_with_columns(folder, order):
    rows = [line.split(",") + [""] * 14 for line in vendor.vicon(folder).read_text("utf-8-sig").splitlines()]
    return save(folder, "".join(",".join(row[n] for n in order) + "\n" for row in rows))


@pytest.mark.parametrize(
    "order", [[*range(13, 7, -1), 1, 0], [*range(8, 14), *range(8)]], ids=["one reversed", "two swapped"]
)
def test_vicons_columns_may_move_while_their_body_is_plain(tmp_path, order):
    assert_poses(read(vicon_with_columns(tmp_path, order)))


@pytest.mark.parametrize(
    "order",
    [range(13, -1, -1), [0, 1, 5, 6, 7, 2, 3, 4, 11, 12, 13, 8, 9, 10], [*range(8), 11, 12, 13, 8, 9, 10]],
    ids=["reversed", "positions first", "one position first"],
)
def test_vicons_bodies_are_not_mixed_up(tmp_path, order):
    with pytest.raises(VersorError, match="cannot tell whose each"):
        read(vicon_with_columns(tmp_path, order))


def test_vicons_lost_rows_are_counted_and_its_next_table_is_left_alone(tmp_path):
    text = (
        vendor.vicon(tmp_path).read_text("utf-8")
        + "13,0\n14,0,,,,,,\n\nTrajectories\n10\nFrame,Sub Frame,X\n1,0,5\n"
    )
    reading = read(save(tmp_path, text))
    assert_poses(reading)
    assert "2 rows" in reading.warnings[0]


def test_a_gimbal_pointing_straight_down(tmp_path):
    place = "[latitude: 60.0] [longitude: 10.0] [rel_alt: 1.0]"
    cues = [f"{place} [gb_yaw: {y} gb_pitch: {p} gb_roll: {r}]" for y, p, r in ((30, -90, 180), (90, 0, 0))]
    angles = rotations(read(vendor.subtitles(tmp_path, cues))).as_euler("xyz", degrees=True)
    assert angles == pytest.approx(np.array([(0, 0, 150), (90, 0, -90)]), abs=0.01)


@pytest.mark.parametrize(
    "layout",
    [
        '<font size="28">SrtCnt : 1, DiffTime : 1000ms\n'
        "[latitude: {0}] [longitude: {1}] [altitude: {2}]\n</font>",
        "[latitude : {0}] [longtitude : {1}] [altitude : {2}]",
        "[latitude: {0}] [longitude: {1}] [rel_alt: {2} abs_alt: -124.7]",
        "HOME(9.5,59.5) 2017.08.05 14:11:51\nGPS({1},{0},16) BAROMETER:{2}\nISO:100 EV: Fnum:2.2",
        "GPS({0},{1},0.0M) BAROMETER:{2}M",
        "F/5.6, SS 400, RTK ({1}, {0}, 15), HOME (9.5, 59.5, -57.98m), D 6.70m, H {2}m, H.S 0.00m/s",
    ],
)
def test_subtitles_in_each_layout(tmp_path, layout):
    fixes = [("60.000", "10.000", "20.0"), ("60.001", "10.002", "25.0")]
    reading = read(vendor.subtitles(tmp_path, [layout.format(*fix) for fix in fixes]))
    assert reading.track.positions[1] == pytest.approx((111.60, 111.41, 5.00), abs=0.05)
    assert (reading.geo_origin, reading.track.quaternions) == ((60, 10, 20), None)
    assert "The file has no orientation" in reading.notes


def test_the_order_within_gps_can_be_chosen(tmp_path):
    path = vendor.subtitles(tmp_path, ["GPS(10.5,60.5,16) BAROMETER:1.0"])
    assert read(path, columns="latitude,longitude").geo_origin == (10.5, 60.5, 1)


def test_repeated_fixes_give_an_even_speed(tmp_path):
    cues = [
        f"[latitude: {60 + n // 6 * 1e-5:.6f}] [longitude: 10.0] [rel_alt: 5.0] [gb_yaw: {n // 6}.0]"
        for n in range(61)
    ]
    reading = read(vendor.subtitles(tmp_path, ["[latitude: 0.0] [longitude: 0.0]", *cues], 20))
    step = Geodesic.WGS84.Inverse(60, 10, 60 + 1e-5, 10)["s12"] / 6
    assert np.diff(reading.track.positions[:, 1]) == pytest.approx(step, rel=1e-4)
    turns = rotations(reading)
    assert np.degrees((turns[1:] * turns[:-1].inv()).magnitude()) == pytest.approx(1 / 6)
    assert "1 row (line 2) without a satellite fix" in reading.warnings[0]


def test_a_hover_stays_a_hover(tmp_path):
    cues = [f"[latitude: 60.0] [longitude: 10.0] [rel_alt: {3.0 * (n == 10)}]" for n in range(11)]
    heights = read(vendor.subtitles(tmp_path, cues)).track.positions[:, 2]
    assert heights == pytest.approx([0] * 8 + [1, 2, 3], abs=1e-6)


def test_gpx_agrees_with_gpxpy_and_survives_being_cut_off(tmp_path):
    text = vendor.gpx(tmp_path).read_text()
    points = gpxpy.parse(text).tracks[0].segments[0].points
    reading = read(save(tmp_path, text[:-60]))
    assert reading.geo_origin == (points[0].latitude, points[0].longitude, points[0].elevation)
    assert reading.track.times + reading.start_time == pytest.approx(
        [p.time.timestamp() for p in points[:-1]], abs=1e-6
    )
    assert "cut off" in reading.warnings[0]
