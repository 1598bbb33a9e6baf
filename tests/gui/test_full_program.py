"""The installed ZIP in the full Blender program. Screenshots are left in build/screenshots."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.processes import ROOT, run
from support.samples import save, text_of, wander
from versor import formats

pytestmark = pytest.mark.once
HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def profile(blender_program, extension_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    install = ("extension", "install-file", "--repo", "user_default", "--enable", extension_zip)
    run(blender_program, "--command", *install, BLENDER_USER_RESOURCES=folder)
    return folder


@pytest.mark.parametrize("scenario", sorted(HERE.glob("scenario_*.py")), ids=lambda path: path.stem)
def test_clicking_through_the_sidebar(blender_program, profile, scenario, tmp_path):
    if not (shutil.which("xvfb-run") and shutil.which("import")):
        pytest.skip("needs xvfb-run and ImageMagick")
    save(tmp_path, text_of(wander(), "tum"), "walk.tum")
    # The main jobs must fit a 1080p screen. The others take a smaller one, which is drawn sooner.
    size = "1920x1080" if scenario.stem.startswith("scenario_job_") else "1400x1000"
    screen = ("xvfb-run", "-a", "-s", f"-screen 0 {size}x24", "timeout", "400")
    start = f"import sys; sys.path.append({str(HERE)!r}); import {scenario.stem}"
    options = ("--enable-event-simulate", "--python-exit-code", "1", "--python-expr", start)
    variables = {"BLENDER_USER_RESOURCES": profile, "VERSOR_PYTHON": sys.executable}
    try:
        output = run(*screen, blender_program, *options, "--", tmp_path, **variables)
    finally:
        (shots := ROOT / "build/screenshots").mkdir(parents=True, exist_ok=True)
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, shots)
    assert "SCENARIO PASSED" in output
    # Blender only prints the errors of a panel's drawing.
    assert "Traceback" not in output, output
    assert "rna_ui" not in output, output


def test_blender_command_versor(blender_program, profile, tmp_path, monkeypatch):
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(profile))
    command, track = (blender_program, "--command", "versor"), save(tmp_path, text_of(wander(), "tum"))
    output = run(*command, "info", track, "--json")
    assert json.loads(output[output.index("{") : output.rindex("}") + 1])["poses"] == 60
    run(*command, "doctor")
    run(*command, "convert", track, tmp_path / "out.csv")
    run(
        *command,
        "bake",
        tmp_path / "out.csv",
        "-o",
        tmp_path / "shot.blend",
        "--render",
        tmp_path / "shot.jpg",
    )
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("shot.blend", "shot.jpg"))
    assert subprocess.run([*command, "info", tmp_path / "shot.blend"], capture_output=True).returncode == 2


DEVICE_FILES = [
    "ardupilot/plane_3_8.bin",
    "ardupilot/vtol_mavlink1.tlog",
    "gopro/hero7.mp4",
    "photo/p4rtk",
    "ros/nav2_turtlebot.mcap",
    "ros/pose_imu_2020.db3",
    "ros/tf_lz4.bag",
    "ulog/appended.ulg",
]
READ_EACH = """
import sys
from bl_ext.user_default.versor.addon import formats
for path in sys.argv[sys.argv.index("--") + 1 :]:
    print("POSES", len(formats.read(path).track))
"""


def test_the_bundled_libraries_are_enough_for_devices_files(blender_program, profile, devices):
    paths = [devices / name for name in DEVICE_FILES]
    script = ("--background", "--python-exit-code", "1", "--python-expr", READ_EACH, "--", *paths)
    output = run(blender_program, *script, BLENDER_USER_RESOURCES=profile)
    counts = [int(line.split()[1]) for line in output.splitlines() if line.startswith("POSES")]
    assert counts == [len(formats.read(path).track) for path in paths]
