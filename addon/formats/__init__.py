"""Tracker files to tracks and back, one module a format. No bpy."""

from ._files import Reading, read, write

__all__ = ["Reading", "read", "write"]
