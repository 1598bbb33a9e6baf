"""The list of libraries is the one that is shipped, and each trial really uses its library."""

import ast
import re
import sys
import tomllib

import numpy as np
import pytest

from support.processes import ROOT
from versor.checks.check import attempt
from versor.checks.libraries import LIBRARIES

BLENDERS_OWN = {"addon_utils", "blf", "bmesh", "bpy", "bpy_extras", "gpu", "gpu_extras", "mathutils"}
each_library = pytest.mark.parametrize("library", LIBRARIES, ids=lambda library: library.name)


def normalized(names):
    return {re.sub(r"[-_.]+", "-", name).lower() for name in names}


def test_the_list_is_the_manifests_and_numpy():
    wheels = tomllib.loads((ROOT / "blender_manifest.toml").read_text())["wheels"]
    bundled = [wheel.removeprefix("./wheels/").split("-")[0] for wheel in wheels]
    assert normalized(library.name for library in LIBRARIES) == normalized([*bundled, "numpy"])


def test_the_direct_ones_are_the_pip_packages_dependencies():
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    required = [re.match(r"[\w.-]+", requirement)[0] for requirement in requirements]
    assert normalized(each.name for each in LIBRARIES if not each.is_indirect) == normalized(required)


@pytest.mark.once
def test_versor_imports_no_other_library():
    imported = set()
    for path in (ROOT / "addon").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for line in re.findall(r"^\s*(import [\w.]+|from \w[\w.]* import \w+)", source, re.MULTILINE):
            [node] = ast.parse(line).body
            imported.add(getattr(node, "module", node.names[0].name).partition(".")[0])
    # `compression` is in Python from 3.14 on.
    outside = imported - sys.stdlib_module_names - BLENDERS_OWN - {"compression"}
    assert {"cv2", "vqf"} <= outside <= {library.module.partition(".")[0] for library in LIBRARIES}


@each_library
def test_each_trial_passes_and_fails_without_its_library(library, monkeypatch):
    assert attempt(library.trial) == ("passed", "")
    if library.name == "numpy":
        monkeypatch.setattr(np.linalg, "solve", lambda matrix, values: np.zeros(2))
    else:
        top = library.module.partition(".")[0]
        for name in [name for name in sys.modules if name.partition(".")[0] == top]:
            monkeypatch.setitem(sys.modules, name, None)
    status, cause = attempt(library.trial)
    assert status == "failed" and cause
