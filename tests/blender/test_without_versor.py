"""What Versor makes is plain Blender data: it plays the same in a Blender without it, with scripts off."""

import runpy

import bpy
import numpy as np

from support.processes import ROOT, run_python
from support.recording import add_camera, record, user_folder  # noqa: F401
from support.samples import save, text_of, wander
from support.scenes import matrices_at
from support.trackers import go_live, stop_afterward  # noqa: F401

ops = bpy.ops.versor
SAVE_POSES = """
import bpy, numpy
scene, poses = bpy.context.scene, []
for frame in (scene.frame_start, (scene.frame_start + scene.frame_end) // 2, scene.frame_end):
    scene.frame_set(frame, subframe=0.5)
    poses.append([numpy.array(scene.objects[name].matrix_world) for name in sorted(scene.objects.keys())])
numpy.save(path, poses)
"""
PLAY_WITHOUT_VERSOR = """
import bpy, sys
for file in sys.argv[2:]:
    bpy.ops.wm.open_mainfile(filepath=file, use_scripts=False)
    path = file.removesuffix(".blend")
    exec(sys.argv[1])
    assert "versor" not in sys.modules and not bpy.app.autoexec_fail, file
"""


def save_with_poses(folder, name):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / f"{name}.blend"))
    exec(SAVE_POSES, {"path": folder / f"{name}_made.npy"})


def assert_play_the_same(folder, names):
    run_python(PLAY_WITHOUT_VERSOR, SAVE_POSES, *(folder / f"{name}.blend" for name in names))
    for name in names:
        made, played = (np.load(folder / f"{name}{end}.npy") for end in ("_made", ""))
        assert np.abs(played - made).max() < 1e-5, name


def test_the_gallerys_rigs(tmp_path):
    scripts = sorted((ROOT / "examples/gallery").glob("[!_]*.py"))
    for script in scripts:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        runpy.run_path(str(script))["build"]()
        save_with_poses(tmp_path, script.stem)
    assert_play_the_same(tmp_path, [script.stem for script in scripts])


def test_a_take_with_shake_and_an_oblique_camera(scene, tmp_path):
    record(go_live(camera := add_camera()))
    ops.stop_live()
    steady = matrices_at(camera, [1, 25, 50])
    assert np.ptp(steady, axis=0).max() > 1
    ops.import_track(
        filepath=str(save(tmp_path, text_of(wander(), "tum"))), motion="SHAKE", target=camera.name
    )
    assert np.abs(matrices_at(camera, [1, 25, 50]) - steady)[1].max() > 1e-3
    bpy.ops.mesh.primitive_cube_add()
    ops.set_projection(kind="CABINET")
    assert not scene.camera.matrix_world.to_3x3().is_orthogonal_axis_vectors
    scene.frame_start, scene.frame_end = 1, 50
    save_with_poses(tmp_path, "shot")
    assert_play_the_same(tmp_path, ["shot"])
