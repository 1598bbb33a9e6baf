"""Versor: exact rotations, and cameras from trackers, phones and footage, for Blender.

Importing this package does not import bpy, so `core`, `formats` and `cli` work without it.
"""

import atexit
import sys
from contextlib import ExitStack

from .core.errors import VersorError

__all__ = ["VersorError", "register", "unregister"]
__version__ = "0.2.0"

# While Versor is registered, the steps that take it out of Blender again.
_undo: ExitStack | None = None


def register() -> None:
    """Add Versor's operators, panels and `--command versor` to Blender. A second call does nothing."""
    global _undo
    if _undo is not None:
        return

    import bpy

    from .features.registration import register_all

    # If a step fails, leaving the block undoes those before it.
    with ExitStack() as undo:
        register_all(undo)
        command = bpy.utils.register_cli_command("versor", _run_command)  # type: ignore[func-returns-value]
        undo.callback(bpy.utils.unregister_cli_command, command)
        _undo = undo.pop_all()

    is_python_module = not bpy.app.binary_path
    if is_python_module:
        atexit.unregister(_release_bpy)
        atexit.register(_release_bpy)


def unregister() -> None:
    """Remove all that `register` added."""
    global _undo
    if _undo is not None:
        undo, _undo = _undo, None
        undo.close()


def _run_command(arguments: list[str]) -> int:
    from . import cli

    return cli.main(arguments)


def _release_bpy() -> None:
    """Before 5.0 the bpy wheel crashes at exit unless its module is freed, and Blender keeps our globals."""
    unregister()
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{__name__}."):
            vars(module).pop("bpy", None)
