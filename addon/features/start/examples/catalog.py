"""Every example, in the order of their buttons. A new one goes last, since its place is its number."""

from bpy.types import Scene

from . import annotate, earth, flip, footage, phone, photograph, sequence
from .example import Example

_MODULES = (sequence, footage, phone, photograph, flip, earth, annotate)

EXAMPLES: dict[str, Example] = {module.EXAMPLE.identifier: module.EXAMPLE for module in _MODULES}


def example_in(scene: Scene) -> Example | None:
    """Return the example that a scene is named after. With another name, it is the user's own."""
    return next((each for each in EXAMPLES.values() if scene.name.startswith(each.scene_name)), None)
