import bpy
import pytest

import versor
from support.hard_cases import awkward  # noqa: F401


@pytest.fixture(scope="session", autouse=True)
def _extension():
    versor.register()
    yield
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    versor.unregister()


@pytest.fixture(autouse=True)
def scene(_extension):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene
