"""What users saved with an earlier release opens whole, and what their scripts call is still there."""

import json

import bpy
import pytest

from support import stored
from support.processes import ROOT
from support.rotations import about, degrees_apart
from support.scenes import add, add_chain, orientations_at, select

ops = bpy.ops.versor


FILES = ("version_0_1", "version_0_1_more", "version_0_2", "version_0_2_more", "version_0_2_release")


@pytest.fixture(params=FILES)
def saved(request):
    path = ROOT / "tests/stored" / request.param
    bpy.ops.wm.open_mainfile(filepath=f"{path}.blend", load_ui=False)
    return json.loads(path.with_suffix(".json").read_text())


def test_every_setting_is_read(saved):
    assert not stored.missing_from(stored.settings(saved["settings"]), saved["settings"])


def test_some_file_holds_each_setting_that_is_stored():
    """A new setting needs a new file, from `make_blend.py`."""
    holders = add(data=bpy.data.cameras.new("Camera")), bpy.data.cameras[0], bpy.context.scene, add_chain()[0]
    wanted = {
        (group, name)
        for holder in holders
        for group in set(stored.group_names(holder)) - {"versor_suspended"}
        for name in stored.plain(getattr(holder, group))
    }
    held = {
        (group, name)
        for file in FILES
        for key, groups in json.loads((ROOT / f"tests/stored/{file}.json").read_text())["settings"].items()
        for group, values in groups.items()
        if "Every Setting" in key or "bones" in key
        for name in values
    }
    assert {each for each in wanted - held if each[1] != "name"} == set()


def test_actions_that_were_suspended_in_a_crash_play_again():
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/stored/version_0_1_more.blend"), load_ui=False)
    bpy.context.window.scene = scene = bpy.data.scenes["Crashed"]
    (armature,) = (item for item in scene.objects if item.pose)
    scene.frame_set(24)
    assert scene.objects["Suspended"].location[:] == armature.pose.bones["upper"].location[:] == (3, 0, 0)
    assert bpy.data.cameras["Suspended Lens"].lens == 44


def test_a_locked_camera_keeps_its_pins_and_its_composite_can_be_removed():
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/stored/version_0_2.blend"), load_ui=False)
    bpy.context.window.scene = scene = bpy.data.scenes["Locked"]
    camera = scene.objects["Locked"]
    assert camera.versor_lock.is_locked
    assert [len(pin.spots) for pin in camera.versor_lock.pins] == [1, 1]
    assert scene.camera.parent == camera
    ops.remove_composite()
    assert scene.camera == camera


def test_operators_properties_and_enum_numbers_stay(saved):
    assert not stored.missing_from(stored.interface(), saved["interface"])


def test_it_plays_the_same(saved):
    for name, poses in saved["poses"].items():
        assert not stored.missing_from(stored.poses(bpy.data.scenes[name]), poses)


def test_its_settings_can_still_be_edited(saved):
    bpy.context.window.scene = bpy.data.scenes["Tools"]
    item = bpy.data.objects["Sequence"]
    item.versor_sequence.steps[0].angle = 0.5
    assert degrees_apart(orientations_at(item, [25]), about("z", 28.6479)) < 1e-3
    select(bpy.data.objects["Tracked"])
    ops.apply_track()
    tracked = {"Tracked": saved["poses"]["Tools"]["Tracked"]}
    assert not stored.missing_from(stored.poses(bpy.context.scene), tracked)


@pytest.mark.parametrize("scene_name", ["Earth", "Lab"])
def test_its_rigs_rebuild_to_the_same_poses(saved, scene_name):
    bpy.context.window.scene = scene = bpy.data.scenes[scene_name]
    for name in [item.name for item in scene.objects if "versor_rig" in item]:
        ops.rig_rebuild(rig=name)
    assert not stored.missing_from(stored.poses(scene), saved["poses"][scene_name])
