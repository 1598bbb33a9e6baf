"""What some tests need of the operating system."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

import pytest

IS_WINDOWS = sys.platform == "win32"


def not_on_windows(needs):
    return pytest.mark.skipif(IS_WINDOWS, reason=f"needs {needs}, which Windows lacks")


def program(name):
    """Return where a program is, or skip the test if it is not on the PATH."""
    return shutil.which(name) or pytest.skip(f"needs {name}")


def symlink(link, target):
    """Make a symbolic link, or skip the test: Windows allows them only in Developer Mode."""
    with suppress(OSError):
        Path(link).symlink_to(target)
    if not Path(link).is_symlink():
        pytest.skip("needs symbolic links")
