"""What a composite keeps on its scene, so that it can be brought up to date or removed."""

from typing import cast

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import ID, Collection, NodeTree, Object, PropertyGroup, Scene, World

from ....scene.properties import not_animatable
from ....scene.stored import settings_on

PROPERTY = "versor_composite"
VERSION = 1


class VersorCompositeChange(PropertyGroup):
    """A setting that the composite changed. Its `name` is the data path, and its values are JSON."""

    owner: PointerProperty(type=ID)
    is_on_scene: BoolProperty()
    before: StringProperty()
    after: StringProperty()


class VersorComposite(PropertyGroup):
    """Version 0 means that the scene has no composite."""

    version: IntProperty()
    exposure: FloatProperty(
        name="Exposure Time",
        description="The seconds for which the footage's shutter was open, such as 1/50, to blur motion "
        "alike. At 0 the scene's own motion blur stays",
        min=0,
        max=1,
        subtype="TIME_ABSOLUTE",
        unit="TIME_ABSOLUTE",
        precision=4,
        step=0.1,
        **not_animatable(),
    )
    camera: PointerProperty(type=Object)
    render_camera: PointerProperty(type=Object)
    catcher: PointerProperty(type=Object)
    sun: PointerProperty(type=Object)
    sky: PointerProperty(type=World)
    collection: PointerProperty(type=Collection)
    group: PointerProperty(type=NodeTree)
    earlier_camera: PointerProperty(type=Object)
    earlier_world: PointerProperty(type=World)
    changes: CollectionProperty(type=VersorCompositeChange)
    widening: FloatProperty(default=1)
    fingerprint: StringProperty(description="A hash of all that the composite was made from")
    warnings: StringProperty(description="Where it falls short of the footage, a line each")
    catcher_place: StringProperty(description="Where the shadow catcher was put, to tell if it was moved")


CLASSES = (VersorCompositeChange, VersorComposite)


def composite_of(scene: Scene) -> VersorComposite:
    return cast(VersorComposite, settings_on(scene, PROPERTY))


def has_composite(scene: Scene) -> bool:
    return scene.is_property_set(PROPERTY) and composite_of(scene).version > 0
