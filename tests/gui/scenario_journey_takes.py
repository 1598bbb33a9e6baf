"""Connecting the simulator, recording two takes by clicking, watching the second and choosing the first."""

import subprocess
import time

import bpy
import numpy as np
from driver import (
    FOLDER,
    find,
    in_viewport,
    open_sidebar,
    play,
    screenshot,
    settle,
    show_only,
    until,
    viewport,
    window,
)

FPS = 24
# A busy computer makes any one reading late, so the promptest of this many counts.
READINGS = 12
frame_times = {}


def note_frame(scene, _):
    frame_times[scene.frame_current] = time.monotonic()


def save_dolly():
    """One meter a second along X, zooming by one millimeter a meter."""
    rows = [f"{t},{t},-9,2,0.7071068,0.7071068,0,0,{20 + t}" for t in (0, 300)]
    (path := FOLDER / "dolly.csv").write_text("\n".join(["time,x,y,z,qw,qx,qy,qz,focal_length_mm", *rows]))
    return str(path)


def snap(name):
    """A screenshot that does not wait, since the take runs on."""
    subprocess.Popen(["import", "-window", "root", FOLDER / f"{name}.png"])


def click(at):
    """In few redraws, which are slow while the animation plays."""
    for kind, value in (("MOUSEMOVE", "NOTHING"), ("LEFTMOUSE", "PRESS"), ("LEFTMOUSE", "RELEASE")):
        window.event_simulate(kind, value, x=at[0], y=at[1])
        yield from settle(2)


def watch_playback():
    """Return a frame, and where the dolly was at the moment when playback reached it."""
    scene, dolly_starts = bpy.context.scene, []
    frame_times.clear()
    while len(frame_times) < READINGS:
        bpy.ops.versor.update_live()
        dolly_starts.append(time.monotonic() - scene.camera.location.x)
        yield 0.02
    frame = min(frame_times, key=lambda frame: frame_times[frame] - frame / FPS)
    return frame, frame_times[frame] - min(dolly_starts)


def record(button, pictures=()):
    scene, takes = bpy.context.scene, bpy.context.scene.versor_takes.takes
    count = len(takes)
    yield from click(button)
    if pictures:
        snap(pictures[0])
    yield from until(lambda: window.screen.is_animation_playing, "the end of the countdown")
    yield from until(lambda: scene.frame_current > FPS, "a second of playback")
    if pictures:
        snap(pictures[1])
    seen = yield from watch_playback()
    yield from click(button)
    yield from until(lambda: len(takes) > count, "the take")
    assert not window.screen.is_animation_playing
    assert scene.frame_current == 1
    return seen


def check_keys(camera, seen):
    """The dolly's speed and lens, and where the camera stood during the playback."""
    scene, found = bpy.context.scene, []
    for frame in (6, 6 + FPS // 2, seen[0]):
        scene.frame_set(frame)
        found.append((*camera.matrix_world.translation, camera.data.lens))
    x, y, z, lens = np.transpose(found)
    assert np.allclose([x[1] - x[0], *y, *z], [0.5, -9, -9, -9, 2, 2, 2], atol=0.01), found
    assert np.allclose(lens, 20 + x, atol=0.01), found
    assert abs(x[2] - seen[1]) < 3 / FPS, (x[2], seen)


def scenario():
    scene = bpy.context.scene
    camera, stored = scene.camera, scene.versor_takes
    scene.frame_end, viewport().spaces.active.shading.type = 5000, "WIREFRAME"
    stored.folder, stored.countdown = str(FOLDER / "takes"), 2
    bpy.ops.versor.add_live_source(protocol="OPENTRACKIO", port=0)
    scene.versor_live.sources[0].simulator_file = save_dolly()
    bpy.app.handlers.frame_change_pre.append(note_frame)
    yield from open_sidebar("takes")
    x, y = yield from find("simulate_live", 0.25)
    yield from click((x, y))
    yield from until(lambda: camera.location.y == -9, "the simulator")
    assert viewport().spaces.active.region_3d.view_perspective == "CAMERA"

    # Searching is slow while the viewport redraws, so the search for Watch starts near it.
    button = yield from find("record_take")
    first = yield from record(button, ("live_countdown", "live_recording"))
    stored.countdown = 0
    second = yield from record(button)
    watch = yield from find("watch_take", 0.25, below=(x, button[1] - 90))
    yield from click(watch)
    assert window.screen.is_animation_playing
    assert not bpy.ops.versor.stop_live.poll()
    with in_viewport():
        bpy.ops.screen.animation_cancel()
    assert camera.animation_data.action.name == "Take 2 Camera"
    check_keys(camera, second)

    # A click on the first take's name, and then on Use Take.
    dot = yield from find("choose_take", 0.12)
    yield from click((dot[0] + 60, dot[1]))
    yield from click((yield from find("choose_take", 0.6, below=dot)))
    assert camera.animation_data.action.name == "Take 1 Camera"
    check_keys(camera, first)
    assert len(list((FOLDER / "takes").glob("*.take"))) == 2
    stored.folder = ""
    yield from show_only("take_redo", "take_settings")
    yield from screenshot("live_takes")


play(scenario())
