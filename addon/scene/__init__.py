"""Blender data: reading poses, and writing keys, cameras and rigs. Internal; scripts use the operators."""

from ..core._deferred import defer_modules

defer_modules(__name__)
