import tomllib
import zipfile

import numpy as np

import versor
from support.processes import ROOT, run_python
from support.samples import save, text_of, wander

INSTALL_AND_CYCLE = """
import sys, bpy

def traces():
    types = (bpy.types.Object, bpy.types.PoseBone, bpy.types.Scene, bpy.types.WindowManager, bpy.types.Camera)
    kinds = (bpy.types.Operator, bpy.types.Panel, bpy.types.Menu, bpy.types.PropertyGroup, bpy.types.UIList, bpy.types.FileHandler)
    def family(kind):
        return [member for child in kind.__subclasses__() for member in (child, *family(child))]
    functions = [each for menu in family(bpy.types.Menu) for each in getattr(getattr(menu, "draw", None), "_draw_funcs", ())]
    functions += [each for handlers in bpy.app.handlers if isinstance(handlers, list) for each in handlers]
    return (
        [name for each in types for name in each.bl_rna.properties.keys() if "versor" in name]
        + [cls.__name__ for kind in kinds for cls in family(kind) if "versor" in cls.__module__ and cls.is_registered]
        + [each.__name__ for each in functions if "versor" in each.__module__]
        + dir(bpy.ops.versor)
    )

module = "bl_ext.user_default.versor"
assert not traces()
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
enabled = sorted(traces())
assert {"versor_sequence", "VERSOR_PT_track", "VERSOR_FH_track", "_draw_import_entry"} <= set(enabled), enabled
for _ in range(2):
    bpy.ops.versor.animate_sequence(steps="z 90")
    bpy.ops.preferences.addon_disable(module=module)
    assert not traces(), traces()
    bpy.ops.preferences.addon_enable(module=module)
    assert sorted(traces()) == enabled
bpy.context.scene.frame_set(25)
assert abs(bpy.data.objects["Cube"].matrix_world[1][0] - 1) < 1e-6
assert "versor" not in sys.modules and "scipy" not in sys.modules
bpy.ops.preferences.addon_disable(module=module)
"""

PLAY = """
import sys, bpy, numpy
if sys.argv[2] == "make":
    import versor
    versor.register()
    bpy.ops.versor.animate_sequence(steps="z 90, y 45, (1,1,0) 720")
    bpy.ops.versor.import_track(filepath=sys.argv[3], target="Camera")
    bpy.ops.wm.save_as_mainfile(filepath=sys.argv[1])
    versor.unregister()
else:
    bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
    assert "versor" not in sys.modules
poses = []
for frame in range(1, 75):
    bpy.context.scene.frame_set(frame, subframe=0.5)
    poses.append([numpy.array(bpy.data.objects[name].matrix_world) for name in ("Cube", "Camera")])
numpy.save(sys.argv[2], poses)
"""


def test_the_zip_holds_the_extension_and_nothing_else(extension_zip):
    with zipfile.ZipFile(extension_zip) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {
        "__init__.py",
        "blender_manifest.toml",
        "addon",
        "LICENSE",
        "README.md",
    }
    assert all(name.endswith((".py", "/")) for name in names if name.startswith("addon/"))


def test_one_version_everywhere():
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == versor.__version__


def test_installs_disables_and_enables_with_nothing_left_behind(extension_zip, tmp_path):
    output = run_python(INSTALL_AND_CYCLE, extension_zip, cwd=tmp_path, BLENDER_USER_RESOURCES=tmp_path)
    assert "Traceback" not in output


def test_a_saved_file_plays_the_same_without_the_extension(tmp_path):
    track = save(tmp_path, text_of(wander(), "tum"))
    for step in ("make", "play"):
        run_python(PLAY, tmp_path / "shot.blend", step, track, cwd=tmp_path)
    made, played = (np.load(tmp_path / f"{step}.npy") for step in ("make", "play"))
    assert (made == played).all()
    assert (np.ptp(played, axis=0).max(axis=(1, 2)) > 1).all()
