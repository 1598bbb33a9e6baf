"""Tracker files to tracks and back, one module a format. No bpy."""

from ._files import Reading, read, write
from ._format import Distortion

__all__ = ["Distortion", "Reading", "read", "write"]
