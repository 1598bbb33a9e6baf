"""Tracker files to tracks and back, one module a format. No bpy."""

from typing import TYPE_CHECKING

from ..core._deferred import defer_modules

if TYPE_CHECKING:
    from ._files import read, write
    from ._format import Distortion
    from ._reading import Reading

__all__ = ["Distortion", "Reading", "read", "write"]

defer_modules(__name__, Distortion="_format", Reading="_reading", read="_files", write="_files")
