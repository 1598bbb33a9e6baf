"""The mathematics: numpy and float64, with no bpy and no files."""

from ._deferred import defer_modules

defer_modules(__name__)
