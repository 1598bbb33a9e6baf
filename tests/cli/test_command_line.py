import json
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from support.processes import ROOT, run, run_python
from support.rotations import about, degrees_apart
from support.samples import read_with_evo, save, text_of, wander
from support.systems import not_on_windows
from versor.cli import main

POSES = wander()
COMMAND = "import sys, versor.cli; sys.exit(versor.cli.main())"
CAMERA_AT_31 = """
import bpy, json, sys
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
scene = bpy.context.scene
scene.frame_set(31)
print("FOUND", json.dumps([scene.camera.matrix_world.translation[:], scene.frame_end, len(scene.objects)]))
"""


@pytest.fixture
def tum(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save(tmp_path, text_of(POSES, "tum")).name


@pytest.mark.parametrize(
    ("step", "text"), [(0.04, "25.0 Hz"), (1, "1.0 Hz"), (7, "one every 7.0 s"), (60, "one every 60.0 s")]
)
def test_info_gives_a_slow_rate_as_the_time_between_poses(step, text, tmp_path, capsys):
    rows = "".join(f"{index * step},{index},0,0\n" for index in range(20))
    assert main(["info", str(save(tmp_path, "time_s,x,y,z\n" + rows, "slow.csv"))]) == 0
    assert f"Rate:       {text}\n" in capsys.readouterr().out


def test_info(tum, capsys):
    assert main(["info", tum, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["format"], found["poses"], found["warnings"]) == ("tum", 60, [])
    assert found["duration_s"] == pytest.approx(59 / 30)
    assert found["path_length_m"] == pytest.approx(
        np.linalg.norm(np.diff(POSES.positions, axis=0), axis=1).sum()
    )
    turns = (POSES.rotations[:-1].inv() * POSES.rotations[1:]).magnitude()
    assert found["total_turn_deg"] == pytest.approx(np.degrees(turns.sum()))
    assert main(["info", tum]) == 0
    assert "30.0 Hz" in capsys.readouterr().out


def test_convert_to_csv_replaces_the_output(tum, tmp_path):
    output = save(tmp_path, "old", "out.csv")
    assert main(["convert", tum, "out.csv"]) == 0
    assert output.read_text().splitlines()[0] == "time,x,y,z,qw,qx,qy,qz"
    table = np.loadtxt(output, delimiter=",", skiprows=1)
    assert_allclose(table[:, :4], np.column_stack([POSES.times, POSES.positions]), atol=1e-6)
    assert degrees_apart(table[:, 4:], POSES.rotations) < 1e-6


def test_convert_to_tum_keeps_the_clock(tum):
    assert main(["convert", tum, "out.dat", "--to", "TUM"]) == 0
    assert_allclose(np.loadtxt("out.dat")[:, 0], 1305031098 + POSES.times, rtol=0, atol=1e-6)


def test_convert_gives_a_file_without_times_a_rate(tum, capsys):
    assert main(["convert", tum, "out.kitti"]) == 0
    assert main(["convert", "out.kitti", "back.tum"]) == 0
    assert "24 poses a second" in capsys.readouterr().out
    assert main(["convert", "out.kitti", "back.tum", "--rate", "30"]) == 0
    assert_allclose(read_with_evo("back.tum", "tum").times, POSES.times)


def test_flags_override_what_is_detected(tmp_path, capsys):
    path = save(tmp_path, "7 0 1000 0 0 90 0 0\n7 500 3000 0 0 90 0 0\n")
    flags = "--columns=-,time,x,y,z,angle1,angle2,angle3 --unit mm --time-unit ms --angle-unit deg"
    flags += " --euler-order zxz --direction inverse --world-axes opengl --camera-axes opengl"
    assert main(["convert", str(path), str(tmp_path / "out.csv"), *flags.split()]) == 0
    table = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert_allclose(table[:, :4], [[0, 0, 0, 1], [0.5, 0, 0, 3]], atol=1e-12)
    assert degrees_apart(table[:, 4:], about("x", 90) * about("z", [-90, -90])) < 1e-9


@pytest.mark.parametrize(
    ("name", "duration"),
    [("poses/times.txt", 0.25), ("sequences/00/times.txt", 0.25), ("poses/00_times.txt", None)],
)
def test_times_are_taken_from_kittis_layout_and_else_suggested(tmp_path, capsys, name, duration):
    for folder in ("poses", "sequences/00"):
        (tmp_path / folder).mkdir(parents=True)
    path = save(tmp_path, text_of(wander(3), "kitti"), "poses/00.txt")
    times = save(tmp_path, "0\n0.1\n0.25\n", name)
    assert main(["info", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["duration_s"], found["suggested_times_file"]) == (
        duration,
        None if duration else str(times),
    )
    assert times.name in found["notes"][0]


@pytest.mark.parametrize(("flags", "fps"), [([], 24), (["--fps", "10"], 10)])
def test_convert_to_chan_gives_a_line_a_frame(tum, flags, fps):
    assert main(["convert", tum, "out.chan", *flags]) == 0
    table = np.loadtxt("out.chan")
    assert table[:, 0].tolist() == list(range(1, 59 * fps // 30 + 2))
    wanted = about("x", -90).apply(POSES.at(np.arange(len(table)) / fps).positions)
    assert_allclose(table[:, 1:4], wanted, atol=1e-5)


def test_convert_carries_a_vertical_field_of_view(tum, tmp_path):
    save(tmp_path, "1001 1 2 3 10 20 30 40\n1002 2 2 3 10 20 30 50\n", "in.chan")
    assert main(["convert", "in.chan", "out.csv"]) == main(["convert", "out.csv", "out.chan"]) == 0
    assert_allclose(np.loadtxt("out.chan")[:, 1:], np.loadtxt("in.chan")[:, 1:])
    assert main(["convert", "in.chan", "out.json", "--image-size", "800x600"]) == 0
    written = json.loads((tmp_path / "out.json").read_text())
    first = written | written["frames"][0]
    assert (first["w"], first["fl_y"]) == (800, pytest.approx(300 / np.tan(np.radians(20))))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "bad.txt"], "bad.txt, line 2: 'x' in column 2 is not a number"),
        (["convert", "bad.txt", "out.csv"], "bad.txt, line 2"),
        (["bake", "bad.txt", "-o", "out.blend"], "bad.txt, line 2"),
        (["info", "no\nfile"], "no?file: there is no such file"),
        (["info", "."], "not a file"),
        (["convert", "track.txt", "out.xyz"], "name a format"),
        (["convert", "track.txt", "nowhere/out.csv"], "cannot write"),
        (["convert", "track.txt", "out.csv", "--rate", "10"], "this one has them"),
        (["bake", "track.txt", "-o", "track.txt"], "must end in .blend"),
        (["bake", "track.txt", "-o", "out.blend", "--render", "nowhere/a.png"], "folder does not exist"),
        (["bake", "track.txt", "-o", "out.blend", "--fps", "0"], "not a rate"),
        (["info", "track.txt", "--columns", "time,x,y,zed"], "unknown column 'zed'"),
        (["convert", "track.txt", "out.json", "--image-size", "big"], "not a size"),
        ([], "required"),
    ],
)
def test_bad_input_gives_code_2_and_one_line(tum, tmp_path, capsys, arguments, message):
    save(tmp_path, "0 1 2 3 0 0 0 1\n1 x 2 3 0 0 0 1\n", "bad.txt")
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.txt", "track.txt"]


def test_only_bake_needs_bpy(tum):
    code = """
import sys
sys.modules["bpy"] = None
from versor.cli import main
assert main(["info", "track.txt"]) == main(["convert", "track.txt", "out.csv"]) == 0
assert main(["bake", "track.txt", "-o", "out.blend"]) == 2
"""
    assert "bake needs Blender" in run_python(code)


def test_bake_saves_the_camera_and_renders_it_upright(tum, tmp_path):
    run_python(COMMAND, "bake", tum, "-o", "shot.blend", "--fps", "29.97", "--render", "take #1.png")
    position, last_frame, objects = json.loads(
        run_python(CAMERA_AT_31, tmp_path / "shot.blend").split("FOUND")[1].splitlines()[0]
    )
    assert_allclose(position, POSES.at([1.001]).positions[0], atol=1e-5)
    assert (last_frame, objects) == (60, 1)
    first_view = np.asarray(Image.open("take #1.png").convert("RGB"), dtype=float)[:270, 480:960]
    blueness = (first_view[..., 2] - first_view[..., 0]).mean(axis=1)
    assert blueness[2:6].mean() > 50 > blueness[-60:-2].mean(), "the sky belongs above the floor"


def test_bake_refuses_a_track_that_passes_the_last_frame(tmp_path):
    track = save(tmp_path, "0 0 0 0 0 0 0 1\n1000000 1 0 0 0 0 0 1\n")
    output = run_python(
        COMMAND.replace("sys.exit(", "print('CODE', "), "bake", track, "-o", tmp_path / "shot.blend"
    )
    assert "CODE 2" in output
    assert "Blender stops at 1,048,574" in output
    assert not (tmp_path / "shot.blend").exists()


BAKE_WITHOUT_ROOM = """
import resource, signal, sys, bpy, versor.cli
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
sys.dont_write_bytecode = True
print("CODE", versor.cli.main())
"""


@not_on_windows("a limit on the size of files")
def test_a_bake_without_room_does_not_quote_an_unrelated_error(tum, tmp_path):
    """A limit on a file's size stands in for a full disk."""
    output = run_python(BAKE_WITHOUT_ROOM, "bake", tum, "-o", tmp_path / "shot.blend")
    (message,) = (line for line in output.splitlines() if line.startswith("versor: "))
    assert "CODE 2" in output
    assert message.startswith("versor: Cannot write the result, shot.blend")
    assert message.endswith("the disk may be full")
    assert not list(tmp_path.glob("shot.blend*"))


def test_bake_renders_a_movie(tmp_path):
    track = save(tmp_path, text_of(wander(3), "tum"))
    run_python(COMMAND, "bake", track, "-o", tmp_path / "shot.blend", "--render", tmp_path / "shot.mp4")
    frames = "import bpy, sys; print('FRAMES', bpy.data.movieclips.load(sys.argv[1]).frame_duration)"
    assert "FRAMES 3" in run_python(frames, tmp_path / "shot.mp4")


@pytest.mark.once
def test_the_demo(tmp_path):
    run(sys.executable, ROOT / "examples/demo.py", tmp_path)
    red, _, blue = np.moveaxis(
        np.asarray(Image.open(tmp_path / "preview.png").convert("RGB"), dtype=float), -1, 0
    )
    clay = (red > 1.5 * blue).reshape(2, 270, 3, 480)[:, 90:180, :, 190:290].mean(axis=(1, 3))
    assert (clay.ravel()[1:] > 0.7).all(), "the camera keeps the subject in the middle of every view"
    red, green, _ = np.moveaxis(np.asarray(Image.open(tmp_path / "shot.jpg"), dtype=float), -1, 0)
    teal = green > 2 * red
    assert teal[130:160, 300:340].mean() > 0.7, "the statue is in the first frame"
    assert teal[150:180, -340:-300].mean() > 0.7, "and in the last"
    assert all((tmp_path / name).exists() for name in ("demo.blend", "shot.blend", "handheld.tum"))
