"""Enabling is quick because it loads declarations alone. `dev.py bench enable` has the time."""

from support.processes import run_python

# Each of these brings many more with it.
WORKING = """
core.clean core.earth core.magnetic core.orbit core.phase_space core.spherical
formats._files formats._source live._connection live._protocols
scene._convert scene._match_import scene._projection scene._rig_editing scene._shapes scene._studio
scene._takes_recording scene._track_apply scene._track_refine
"""
LIBRARIES = "cbor2 geographiclib pythonosc serial sgp4 vqf zipfile zoneinfo"


def test_enabling_loads_no_working_module():
    wanted_later = [*(f"versor.{name}" for name in WORKING.split()), *LIBRARIES.split()]
    code = """
import importlib, sys, bpy
before = set(sys.modules)
import versor
versor.register()
print("EARLY", sorted((set(sys.modules) - before) & set(sys.argv[1:])))
for name in sys.argv[1:]:
    importlib.import_module(name)
"""
    assert "EARLY []" in run_python(code, *wanted_later)
