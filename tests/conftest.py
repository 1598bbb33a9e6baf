import atexit
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import dev

_EXIT_STATUS = pytest.StashKey[int]()

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


def _path_from(variable, what):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to {what}")
    return Path(os.environ[variable]).absolute()


@pytest.fixture(scope="session")
def data():
    return _path_from("VERSOR_DATA", "the folder of real tracker files")


@pytest.fixture(scope="session")
def devices():
    return _path_from("VERSOR_DEVICES", "the folder of real footage, lens files and devices' logs")


@pytest.fixture(scope="session")
def blender_program():
    return _path_from("VERSOR_BLENDER", "the full Blender program")


@pytest.fixture(scope="session")
def windows_python():
    return _path_from("VERSOR_WINDOWS_PYTHON", "a program that runs Windows' Python and bpy in Wine")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("VERSOR_NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    """The ZIP as Blender's own builder makes it, under the name that a second download would get."""
    path = tmp_path_factory.mktemp("zip") / "versor-1.2.0 (1).zip"
    dev.build_zip(Path(sys.executable), dev.this_platform(), path)
    return path


def pytest_sessionfinish(session, exitstatus):
    session.config.stash[_EXIT_STATUS] = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """End a run that loaded bpy with the tests' own status, without Python's teardown.

    bpy 4.2 crashes in that teardown after any glTF export, also without Versor. After the whole suite, 4.5
    may wait forever in one of its own static destructors. That Versor itself lets a script end cleanly is
    tested in tests/packaging, in a process of its own.
    """
    if "bpy" in sys.modules and _EXIT_STATUS in config.stash:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.stash[_EXIT_STATUS])
