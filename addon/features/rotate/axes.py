"""The choices of an axis that the tools offer."""

AXIS_ITEMS = [(axis, axis, f"Its own {axis} axis") for axis in "XYZ"]
SIGNED_AXIS_ITEMS = [
    *AXIS_ITEMS,
    *((f"-{axis}", f"-{axis}", f"Against its own {axis} axis") for axis in "XYZ"),
]
