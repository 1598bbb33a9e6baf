"""`versor convert` to After Effects, Nuke and COLMAP, against COLMAP's own projection of the input."""

import shutil
import subprocess
import sys

import numpy as np
import pycolmap
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from support import videos
from support.receivers import Y_DOWN, nuke_nodes, receive
from versor.cli import main
from versor.formats._handoff.timecode import Timecode

pytestmark = pytest.mark.once

SIZE = np.array([320, 240])
POINTS = np.random.default_rng(5).uniform(-1, 1, (20, 3))
FRAMES = (1001, 1002, 1004)


def solve(folder, model, parameters):
    """Write a model by hand, and return its folder and the pixels of POINTS in each image, by COLMAP."""
    folder.mkdir()
    (folder / "cameras.txt").write_text(f"1 {model} 320 240 {parameters}\n")
    (folder / "points3D.txt").write_text("1 1 2 3 255 0 10 0\n")
    lines = []
    for number, frame in enumerate(FRAMES, 1):
        x, y, z, w = Rotation.from_rotvec([0.1, 0.5 * number, -0.1]).as_quat()
        lines.append(f"{number} {w} {x} {y} {z} 0.2 -0.1 4.5 1 plate.{frame}.png\n\n")
    (folder / "images.txt").write_text("".join(lines))
    images = pycolmap.Reconstruction(str(folder)).images
    views = [images[number] for number in (1, 2, 3)]
    return folder, np.array(
        [view.camera.img_from_cam(view.cam_from_world() * (POINTS @ Y_DOWN.T)) for view in views]
    )


def convert(*words):
    return main(["convert", *map(str, words)])


def read_map(path):
    """Return an EXR file's red and green (2, height, width), as FFmpeg decodes them."""
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    command = ["ffmpeg", "-v", "error", "-i", path, "-f", "rawvideo", "-pix_fmt", "gbrpf32le", "-"]
    planes = np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, "<f4")
    return planes.reshape(3, SIZE[1], SIZE[0])[[2, 0]]


def look_up(st_map, pixels):
    """Return the pixels of the source from which an STMap node fills these."""
    s, t = (map_coordinates(plane, (pixels - 0.5).T[::-1], order=1) for plane in st_map)
    return np.column_stack([s, 1 - t]) * SIZE


def test_a_solve_with_an_off_centre_lens_keeps_its_frames_and_pixels(tmp_path, capsys):
    source, pixels = solve(tmp_path / "solve", "PINHOLE", "300 300 170 111")
    paths = [tmp_path / name for name in ("a.jsx", "a.nk", "a.colmap")]
    assert [convert(source, path) for path in paths] == [0, 0, 0]
    effects, nuke, colmap = receive(paths, POINTS)
    for each in (effects, nuke):
        assert (each.first_frame, len(each.views)) == (1001, 4)
        assert np.abs(np.array(each.views)[[0, 1, 3]] * SIZE - pixels).max() < 0.001
    assert np.abs(colmap.views * SIZE - pixels).max() < 0.001
    assert colmap.extra["names"] == [f"plate.{frame}.png" for frame in FRAMES]
    assert_allclose(colmap.extra["points"] @ Y_DOWN.T, [(1, 2, 3)])
    assert "Left out the point cloud, for which Nuke" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("SIMPLE_RADIAL", "300 160 120 -0.15"),
        ("OPENCV", "300 310 170 111 -0.2 0.05 0.002 -0.001"),
        ("OPENCV_FISHEYE", "250 250 158 122 0.02 0.01 0 0"),
    ],
)
def test_distortion_arrives_in_colmap_and_in_nukes_maps(tmp_path, model, parameters):
    source, pixels = solve(tmp_path / "solve", model, parameters)
    paths = [tmp_path / "$a [b].nk", tmp_path / "a.colmap"]
    assert [convert(source, path) for path in paths] == [0, 0]
    nuke, colmap = receive(paths, POINTS)
    assert np.abs(colmap.views * SIZE - pixels).max() < 0.001
    assert colmap.extra["models"] == [model]

    nodes = nuke.extra
    assert nodes["CG_Render"]["inputs"] == [None, "CG_Scene", "solve"]
    assert (nodes["Distort"]["inputs"][0], nodes["Undistort"]["inputs"][0]) == ("CG_Render", "Plate")
    distort, undistort = (
        read_map(tmp_path / nodes[nodes[name]["inputs"][1]]["file"]) for name in ("Distort", "Undistort")
    )
    rendered = nuke.views[0] * SIZE
    assert np.abs(rendered - pixels[0]).max() > 0.5
    assert np.abs(look_up(distort, pixels[0]) - rendered).max() < 0.01
    assert np.abs(look_up(undistort, rendered) - pixels[0]).max() < 0.01
    assert int(nodes["CG_Render"]["overscan"]) >= -distort[0].min() * SIZE[0] > 0


@pytest.fixture
def log(tmp_path):
    rows = [f"{frame * 1.001 / 30:.4f},{frame},-9,0,0.7071068,0.7071068,0,0" for frame in range(31)]
    path = tmp_path / "log.csv"
    path.write_text("\n".join(["time,x,y,z,qw,qx,qy,qz", *rows]))
    return path


def test_the_rate_is_the_files_own_or_the_given_one(tmp_path, log):
    paths = [tmp_path / "own.nk", tmp_path / "given.jsx"]
    assert convert(log, paths[0], "--slate", "7", "--note", '"); app.quit(); // ') == 0
    assert convert(log, paths[1], "--fps", "23.976", "--note", '"); app.quit(); // .') == 0
    own, given = receive(paths, POINTS)
    assert (own.rate, len(own.views), own.texts["slate"]) == (pytest.approx(30 / 1.001), 31, "7")
    assert (given.rate, len(given.views)) == (pytest.approx(24 / 1.001), 25)
    assert given.texts["note"] == '"); app.quit(); // .'


def test_a_name_chooses_the_format_and_no_other_model_or_input_is_replaced(tmp_path, log, capsys):
    assert convert(log, tmp_path / "script", "--to", "after_effects") == 0
    assert "addCamera" in (tmp_path / "script").read_text()
    assert [convert(log, tmp_path / "sparse", "--to", "colmap") for _ in range(2)] == [0, 0]
    source, _ = solve(tmp_path / "solve", "PINHOLE", "300 300 160 120")
    before = [path.read_bytes() for path in (log, *source.iterdir())]
    assert convert(log, source, "--to", "colmap") == 2
    assert "another model" in capsys.readouterr().err
    assert convert(log, log, "--to", "nuke") == 2
    assert convert(log, log, "--to", "colmap") == 2
    assert [path.read_bytes() for path in (log, *source.iterdir())] == before


def test_without_bpy_only_blenders_exporters_are_refused(tmp_path, log):
    program = (
        "import sys; sys.modules['bpy'] = None; from versor.cli import main\n"
        "print([main(['convert', sys.argv[1], out]) for out in sys.argv[2:]])"
    )
    outputs = [tmp_path / f"a{suffix}" for suffix in (".nk", ".jsx", ".colmap", ".fbx")]
    done = subprocess.run(
        [sys.executable, "-c", program, log, *outputs], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("[0, 0, 0, 2]\n")
    assert "Unreal (FBX) needs Blender" in done.stderr


@pytest.mark.parametrize("whole_rate", [30, 60])
def test_drop_frame_labels_are_those_that_counting_gives(whole_rate):
    labels = [
        (0, minute, second, frame)
        for minute in range(12)
        for second in range(60)
        for frame in range(whole_rate)
        if second or minute % 10 == 0 or frame >= whole_rate // 15
    ]
    rate = whole_rate / 1.001
    assert [
        Timecode.at(count / rate, rate, drop_frame=True).fields() for count in range(len(labels))
    ] == labels


@pytest.mark.parametrize("flags", ["--fps 23.976", "--rate 23.976", "--rate 23.976 --fps 24", "--fps 24"])
def test_a_tables_timecode_keeps_its_label_at_either_speed(tmp_path, flags):
    rows = [f"14:03:{10 + frame // 24}:{frame % 24:02},{frame},0,0,1,0,0,0" for frame in range(12, 26)]
    (source := tmp_path / "stage.csv").write_text("\n".join(["timecode,x,y,z,qw,qx,qy,qz", *rows]))
    assert convert(source, tmp_path / "a.nk", *flags.split()) == 0
    assert nuke_nodes(tmp_path / "a.nk")["Shot_Timecode"]["startcode"] == "14:03:10:12"


def test_a_video_keeps_its_rate_and_the_timecode_that_ffprobe_shows(devices, tmp_path):
    assert convert(devices / "gopro/hero7.mp4", tmp_path / "a.nk") == 0
    script = (tmp_path / "a.nk").read_text()
    assert 'startcode "11:12:47:22"' in script
    assert " fps 29.97002997\n" in script


def test_a_videos_drop_frame_timecode_stays_so(tmp_path):
    samples = videos.sony_samples(seconds=1)
    samples[0] = samples[0][:13] + bytes([14, 3, 10, 1, 12]) + samples[0][18:]
    video = videos.write_frames(tmp_path / "a.mp4", b"rtmd", samples)
    assert convert(video, tmp_path / "a.nk", "--fps", "29.97") == 0
    assert 'startcode "14:03:10;12"' in (tmp_path / "a.nk").read_text()
