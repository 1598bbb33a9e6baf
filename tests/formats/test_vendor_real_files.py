"""The vendors' formats, on files that the real programs wrote."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from versor.core.errors import VersorError
from versor.formats import read

MODELS = ["colmap/camera_per_image", "colmap/shared_camera"]
NERF = [
    f"nerf/{name}.json"
    for name in ("blender_lego_transforms_train", "instant_ngp_transforms", "nerfstudio_scaled_transforms")
]
DRONES = "MAVIC3.srt avata360.SRT m2zoom.SRT matrice_300.srt mavic_air2.srt mavic_pro.SRT p4_rtk.SRT"
FILES = [
    "chan/converted_nuke_solve.chan",
    "vicon/tracker_square.csv",
    "motive/v1_23_three_bodies.csv",
    "drone/airdata_mini2.csv",
    *NERF,
    *(f"{model}/images.txt" for model in MODELS),
    *(f"drone/{name}" for name in DRONES.split()),
    *(f"gpx/{name}.gpx" for name in ("Mojstrovka", "around-visnjan-with-car", "cerknicko-jezero")),
]


def axes(reading):
    """Where the camera's right, up and forward point, each (n, 3)."""
    turns = Rotation.from_quat(reading.track.quaternions, scalar_first=True)
    return [turns.apply(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, -1))]


@pytest.mark.parametrize("name", FILES)
def test_the_figures_are_the_expected_ones(data, name):
    entry = json.loads((data / "expected.json").read_text("utf-8"))["files"][name]
    for body, expected in entry.get("bodies", {"": entry}).items():
        reading = read(data / name, body=body)
        track = reading.track
        assert (reading.format, len(track)) == (entry["format"], expected["poses"])
        assert track.duration == pytest.approx(expected["duration_s"], abs=1e-6)
        assert reading.path_length == pytest.approx(expected["path_length_m"], rel=1e-6, abs=2e-6)
        turn = track.total_turn and np.degrees(track.total_turn)
        assert turn == pytest.approx(expected["total_turn_deg"], abs=2e-3)


def test_a_take_of_markers_is_refused(data):
    with pytest.raises(VersorError, match="only markers"):
        read(data / "motive/v1_23_no_rigid_body.csv")


@pytest.mark.parametrize("model", MODELS)
def test_colmaps_points_land_on_their_features(data, model):
    def rows(name):
        return [line.split() for line in (data / model / name).read_text().splitlines() if line[:1] != "#"]

    reading, images, errors = read(data / model), rows("images.txt"), []
    points = dict(zip((int(row[0]) for row in rows("points3D.txt")), reading.points, strict=True))
    lens, (width, height) = reading.track.lens, reading.image_size
    k1 = np.broadcast_to(reading.distortion.coefficients["k1"], len(reading.track))
    for image, features in zip(images[::2], images[1::2], strict=True):
        n = reading.pose_names.index(image[9])
        seen = np.array([row for row in np.array(features, float).reshape(-1, 3) if row[2] in points])
        offsets = np.array([points[number] for number in seen[:, 2]]) - reading.track.positions[n]
        right, up, depth = (offsets @ axis[n] for axis in axes(reading))
        scale = (1 + k1[n] * (right**2 + up**2) / depth**2) / depth
        scale *= lens["focal_length_mm"][n] / lens["sensor_width_mm"][n]
        x = width / 2 + width * (right * scale - lens["shift_x"][n])
        y = height / 2 - width * (up * scale - lens["shift_y"][n])
        assert (depth > 0).all()
        errors.extend(np.hypot(x - seen[:, 0], y - seen[:, 1]))
    assert len(errors) > 500
    assert np.mean(errors) < 1


@pytest.mark.parametrize("name", NERF)
def test_nerf_cameras_face_their_subject(data, name):
    reading = read(data / name)
    positions, (_, up, forward) = reading.track.positions, axes(reading)
    across = np.eye(3) - forward[:, :, None] * forward[:, None, :]
    subject = np.linalg.solve(across.sum(axis=0), np.einsum("nij,nj->i", across, positions))
    rays = subject - positions
    assert ((rays * forward).sum(axis=1) / np.linalg.norm(rays, axis=1)).min() > 0.9
    assert up.mean(axis=0).argmax() == 2


@pytest.mark.parametrize(
    "name", [*MODELS, FILES[0], FILES[1], FILES[3], "drone/p4_rtk.SRT", "drone/avata360.SRT"]
)
def test_horizons_are_level(data, name):
    right, up, _ = axes(read(data / name))
    assert np.abs(right[:, 2]).mean() < 0.1
    assert up[:, 2].min() > -1e-9
    assert up[:, 2].mean() > 0.5


def test_the_robot_looks_where_it_drives(data):
    reading = read(data / "vicon/tracker_square.csv")
    steps = np.diff(reading.track.positions[::20], axis=0)
    assert (steps * axes(reading)[2][::20][:-1]).sum() / np.linalg.norm(steps, axis=1).sum() > 0.9


def test_the_surveying_drone_looks_sideways_and_down(data):
    east, north, up = axes(read(data / "drone/p4_rtk.SRT"))[2][0]
    assert np.degrees([np.arctan2(east, north), np.arcsin(up)]) == pytest.approx((110.4, -24.4))


@pytest.mark.parametrize(
    ("name", "focal", "f_stop"),
    [
        ("m2zoom.SRT", 24, 2.8),
        ("MAVIC3.srt", 24, 3.2),
        ("p4_rtk.SRT", None, 5.6),
        ("mavic_pro.SRT", None, 2.2),
    ],
)
def test_drones_give_their_lens(data, name, focal, f_stop):
    lens = read(data / "drone" / name).track.lens
    assert (lens.get("focal_length_mm", [None])[0], lens["f_stop"][0]) == (focal, f_stop)
