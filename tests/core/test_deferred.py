import pytest

from support.processes import run_python

pytestmark = pytest.mark.once


def fresh(code):
    return run_python(f"import sys\n{code}").split()


def test_an_internal_module_loads_on_first_use():
    assert fresh("""
from versor.formats import _tum
print("versor.formats._tum" in sys.modules, _tum.FORMAT.name, "versor.formats._tum" in sys.modules)
""") == ["False", "tum", "True"]


def test_setting_a_name_reaches_the_real_module():
    assert fresh("""
from versor.formats import _tum
_tum.FORMAT = 7
from versor.formats._tum import FORMAT
print(FORMAT, _tum.FORMAT, vars(_tum)["FORMAT"])
""") == ["7", "7", "7"]


def test_public_names_are_the_real_things():
    assert fresh("""
from versor import formats
from versor.core import euler
print(euler is sys.modules["versor.core.euler"], set(formats.__all__) <= set(dir(formats)))
from versor.formats import *
print(read is formats.read, Reading.__name__, hasattr(formats, "_nothing"), hasattr(formats, "__wrapped__"))
""") == ["True", "True", "True", "Reading", "False", "False"]
