"""Packets to poses, takes, and the recorder process. No bpy."""

from ..core._deferred import defer_modules

defer_modules(__name__)
