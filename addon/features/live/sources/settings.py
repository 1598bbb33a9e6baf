"""The live sources that a scene stores, in `Scene.versor_live`."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Object, PropertyGroup, Scene

from ....scene import stored
from ....scene.animate.live_edits import note_edit
from ....scene.properties import Declaration, enum_number, not_animatable
from ....streams.endpoint import LAST_PORT
from ....streams.protocol import Option
from ....streams.protocols import LABELS, OPTIONS, PROTOCOLS
from ...track.settings import PATH_OPTIONS
from .choices import PROTOCOL_TOOLTIPS, describe_choice

VERSION = 1
NAME = "versor_live"

stream_finders: list[Callable[["VersorLiveSource"], Sequence[str]]] = []
"""Each returns the streams that arrive for a source. The session, which needs this module, adds one."""

_PROPERTY_BY_TYPE: dict[type, Callable[..., Declaration]] = {
    bool: BoolProperty,
    int: IntProperty,
    str: StringProperty,
}


def _setting(
    declare: Callable[..., Declaration], name: str, description: str, **keywords: Any
) -> Declaration:
    """Declare a setting that takes no keys, and whose edits a running source notices."""
    return declare(name=name, description=description, **(not_animatable(note_edit) | keywords))


def _option_setting(option: Option) -> Declaration:
    if option.choices:
        items = [(choice, *describe_choice(option, choice), enum_number(choice)) for choice in option.choices]
        return _setting(EnumProperty, option.label, option.description, default=option.default, items=items)
    return _setting(
        _PROPERTY_BY_TYPE[type(option.default)], option.label, option.description, default=option.default
    )


class VersorLiveOptions(PropertyGroup):
    """The options of all the protocols."""

    __annotations__ = {
        option.name: _option_setting(option) for options in OPTIONS.values() for option in options
    }


class VersorZoomPoint(PropertyGroup):
    count: _setting(IntProperty, "Count", "The zoom encoder's count", min=0)
    value: _setting(FloatProperty, "Focal Length", "The focal length at this count", unit="CAMERA", min=0)


class VersorFocusPoint(PropertyGroup):
    count: _setting(IntProperty, "Count", "The focus encoder's count", min=0)
    value: _setting(FloatProperty, "Distance", "The focus distance at this count, in meters", min=0)


PROTOCOL_ITEMS = [
    (name.upper(), label, PROTOCOL_TOOLTIPS[name], enum_number(name)) for name, label in LABELS.items()
]
_TRANSPORTS = [("UDP", "UDP", "A network port", 0), ("SERIAL", "Serial", "A serial or USB device", 1)]
_PARITIES = [
    ("AUTO", "Protocol's", "The parity that the protocol usually has", 0),
    ("NONE", "None", "No parity bit", 1),
    ("ODD", "Odd", "A parity bit that makes the count of ones odd", 2),
    ("EVEN", "Even", "A parity bit that makes the count of ones even", 3),
]


def _use_usual_port(source: "VersorLiveSource", _context: Context) -> None:
    """Switch to the new protocol's usual port, unless the user has chosen one of their own."""
    usual_port = PROTOCOLS[source.protocol.lower()].port
    has_usual_port = any(source.port == protocol.port for protocol in PROTOCOLS.values())
    if usual_port and has_usual_port and source.protocol != "AUTO":
        source.port = usual_port


def _device_names(_source: PropertyGroup, _context: Context, _text: str) -> list[str]:
    try:
        from serial.tools.list_ports import comports
    except ImportError:
        return []
    return [port.device for port in comports()]


def _stream_names(source: "VersorLiveSource", _context: Context, _text: str) -> list[str]:
    return [name for find in stream_finders for name in find(source)]


def _offset(name: str, description: str) -> Declaration:
    return _setting(FloatVectorProperty, name, description, subtype="TRANSLATION")


def _rotation(name: str, description: str) -> Declaration:
    return _setting(FloatVectorProperty, name, description, subtype="EULER")


class VersorLiveSource(PropertyGroup):
    """One tracker, or one stream of it, and what it moves."""

    uid: StringProperty(options={"HIDDEN"})
    target: _setting(PointerProperty, "Target", "The object or camera that the tracker moves", type=Object)
    bone: _setting(StringProperty, "Bone", "The bone of the target to move, instead of the whole armature")
    protocol: _setting(
        EnumProperty,
        "Protocol",
        "What the tracker sends",
        items=PROTOCOL_ITEMS,
        default="AUTO",
        update=_use_usual_port,
    )
    options: PointerProperty(type=VersorLiveOptions)
    stream: _setting(
        StringProperty,
        "Stream",
        "The camera id, rigid body, vehicle or device to follow. If empty, the first that arrives",
        search=_stream_names,
    )

    transport: _setting(EnumProperty, "Connect By", "How the tracker is connected", items=_TRANSPORTS)
    port: _setting(
        IntProperty,
        "Port",
        "The port to listen on. 0 takes any free one",
        default=40000,
        min=0,
        max=LAST_PORT,
    )
    use_network: _setting(
        BoolProperty, "Network", "Listen to other devices too, and not only to programs on this computer"
    )
    sender: _setting(StringProperty, "Only From", "The one IPv4 address whose packets count. If empty, any")
    interface: _setting(StringProperty, "Interface", "The address of the one network card to listen on")
    device: _setting(
        StringProperty, "Device", "The serial device, such as COM3 or /dev/ttyUSB0", search=_device_names
    )
    baud: _setting(IntProperty, "Baud", "The serial speed. 0 is the protocol's usual one", min=0, max=10**8)
    parity: _setting(EnumProperty, "Parity", "The serial line's parity", items=_PARITIES)

    simulator_file: _setting(
        StringProperty,
        "File",
        "The track file that the simulator plays. If empty, a built-in crane move",
        subtype="FILE_PATH",
        options=PATH_OPTIONS - {"SKIP_SAVE"},
    )

    swap_xy: _setting(BoolProperty, "Swap X and Y", "Exchange the tracker's X and Y positions")
    invert_location: _setting(BoolVectorProperty, "Invert", "Reverse the tracker's X, Y or Z")
    invert_rotation: _setting(BoolVectorProperty, "Invert", "Reverse the tracker's pan, tilt or roll")
    lock_location: _setting(BoolVectorProperty, "Lock", "Hold X, Y or Z at zero")
    lock_rotation: _setting(BoolVectorProperty, "Lock", "Hold pan, tilt or roll at zero")
    mount_location: _offset("Offset", "Where the camera is from the tracker: to its right, up and back")
    mount_rotation: _rotation("Rotation", "How the camera is turned from the tracker, about those axes")
    zero_position: _setting(FloatVectorProperty, "Zero", "The tracker's position at Zero Here, in meters")
    zero_quaternion: _setting(
        FloatVectorProperty, "Zero", "The tracker's heading at Zero Here", size=4, default=(1, 0, 0, 0)
    )
    world_location: _offset("Offset", "Where the tracker's origin lies in the scene")
    world_rotation: _rotation("Rotation", "How the tracker's world is turned in the scene")
    scale: _setting(FloatProperty, "Scale", "Enlarge the tracker's movement", default=1, min=1e-6, max=1e6)

    use_smoothing: _setting(BoolProperty, "Smoothing", "Calm a shaky tracker with the One Euro filter")
    smoothing_cutoff: _setting(
        FloatProperty,
        "Cutoff (Hz)",
        "The cutoff at rest, in hertz. Lower is calmer",
        default=1,
        min=0.01,
        max=1000,
    )
    smoothing_response: _setting(
        FloatProperty, "Response", "Higher lags less in fast moves", default=5, min=0, max=1000
    )
    delay: _setting(
        FloatProperty,
        "Delay",
        "Seconds by which to hold the motion back, to line it up with video",
        min=0,
        max=10,
        step=1,
        precision=3,
        unit="TIME_ABSOLUTE",
    )

    encoder_bits: _setting(
        IntProperty, "Encoder Bits", "How many low bits of a count are used", default=24, min=1, max=32
    )
    zoom_table: CollectionProperty(type=VersorZoomPoint)
    focus_table: CollectionProperty(type=VersorFocusPoint)


class VersorLive(PropertyGroup):
    """A scene's sources. Version 0 means that the scene has never had a source."""

    version: IntProperty(options={"HIDDEN"})
    sources: CollectionProperty(type=VersorLiveSource)
    active_index: IntProperty(
        name="Source", description="The source whose settings are shown", min=0, options=set()
    )


CLASSES = (VersorLiveOptions, VersorZoomPoint, VersorFocusPoint, VersorLiveSource, VersorLive)


def live_settings(scene: Scene) -> VersorLive:
    return cast(VersorLive, stored.settings_on(scene, NAME))


def scene_of(group: PropertyGroup) -> Scene:
    """Return the scene that stores a source, a take or a part of one."""
    return cast(Scene, group.id_data)


def active_source(scene: Scene) -> VersorLiveSource | None:
    """Return the source whose settings the panel shows."""
    live = live_settings(scene)
    if not live.sources:
        return None
    index = min(live.active_index, len(live.sources) - 1)
    return cast(VersorLiveSource, live.sources[index])
