"""Installs the ZIP, then disables and enables it. Runs in a Python of its own."""

import importlib
import runpy
import sys
from pathlib import Path

import bpy

# isort: split
import addon_utils  # bpy puts it on the path


def traces():
    types = (bpy.types.Object, bpy.types.PoseBone, bpy.types.Scene, bpy.types.WindowManager, bpy.types.Camera)
    kinds = (
        bpy.types.Operator,
        bpy.types.Panel,
        bpy.types.Menu,
        bpy.types.PropertyGroup,
        bpy.types.UIList,
        bpy.types.FileHandler,
    )

    def family(kind):
        return [member for child in kind.__subclasses__() for member in (child, *family(child))]

    functions = [
        each
        for menu in family(bpy.types.Menu)
        for each in getattr(getattr(menu, "draw", None), "_draw_funcs", ())
    ]
    functions += [each for handlers in bpy.app.handlers if isinstance(handlers, list) for each in handlers]
    return (
        [p.identifier for each in types for p in each.bl_rna.properties if "versor" in p.identifier]
        + [
            cls.__name__
            for kind in kinds
            for cls in family(kind)
            if "versor" in cls.__module__ and cls.is_registered
        ]
        + [each.__name__ for each in functions if "versor" in each.__module__]
        + dir(bpy.ops.versor)
    )


module = "bl_ext.user_default.versor"
assert not traces()
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
enabled = sorted(traces())
assert {"versor_sequence", "VERSOR_PT_track", "VERSOR_FH_track", "_draw_import_entry"} <= set(enabled), (
    enabled
)
for _ in range(2):
    bpy.ops.versor.animate_sequence(steps="z 90")
    bpy.ops.preferences.addon_disable(module=module)
    assert not traces(), traces()
    bpy.ops.preferences.addon_enable(module=module)
    assert sorted(traces()) == enabled
bpy.context.scene.frame_set(25)
assert abs(bpy.data.objects["Cube"].matrix_world[1][0] - 1) < 1e-6
# Blender's own check of its rules for extensions: nothing on `sys.path`, and no top-level modules.
addon_utils._is_first_reset()
assert not addon_utils._extensions_warnings_get()
bpy.ops.versor.check_computer()
report = bpy.context.window_manager.versor_check.report
assert "FAILED" not in report and " cffi " in report and "another add-on" not in report, report
assert "cv2" not in sys.modules
runpy.run_path(str(Path(__file__).with_name("bundled_opencv.py")))
for name in ("_cffi_backend", "cryptography.x509", "lz4.frame", "tzdata", "vqf"):
    library = importlib.import_module(name)
    assert Path(library.__file__).is_relative_to(bpy.utils.user_resource("EXTENSIONS")), library.__file__
assert "versor" not in sys.modules and "scipy" not in sys.modules
bpy.ops.preferences.addon_disable(module=module)
