"""Adding and finding sources, and reading from one where to listen, what to correct and what to move."""

import uuid

import bpy
from bpy.types import Object, Scene
from mathutils import Euler

from ....core._curves.channels import channels_for
from ....core.errors import VersorError
from ....scene import stored
from ....scene.objects.body import Body
from ....scene.objects.poses import find_body
from ....scene.objects.timeline import units_per_metre
from ....streams.adjust import Adjustments
from ....streams.child import PACKAGE
from ....streams.endpoint import AUTO, PHONE, Endpoint
from ....streams.protocol import SERVER, Option, OptionValue, Protocol
from ....streams.protocols import PROTOCOLS
from . import settings
from .lens_tables import read_table
from .settings import VersorLiveSource, scene_of

OFFLINE_MESSAGE = "Listening on the network needs Allow Online Access, in Preferences > System > Network"


def check_version(scene: Scene) -> None:
    found = settings.live_settings(scene).version
    stored.check_version(found, settings.VERSION, "The list of live sources")


def new_uid() -> str:
    return uuid.uuid4().hex


def add_source(scene: Scene, name: str) -> VersorLiveSource:
    """Add a source and make it the active one. A name that is taken gets a number."""
    check_version(scene)
    live = settings.live_settings(scene)
    free_name = name
    number = 1
    while free_name in live.sources:
        number += 1
        free_name = f"{name} {number}"
    source: VersorLiveSource = live.sources.add()
    source.name = free_name
    source.uid = new_uid()
    live.version = settings.VERSION
    live.active_index = len(live.sources) - 1
    return source


def remove_source(scene: Scene, source: VersorLiveSource) -> None:
    live = settings.live_settings(scene)
    live.sources.remove(list(live.sources).index(source))
    last_index = max(len(live.sources) - 1, 0)
    live.active_index = min(live.active_index, last_index)


def find_source(scene: Scene, name: str = "") -> VersorLiveSource:
    """Return the source of that name, or the active one if the name is empty. Raises VersorError if none."""
    check_version(scene)
    sources = settings.live_settings(scene).sources
    source: VersorLiveSource | None = sources.get(name) if name else settings.active_source(scene)
    if source is None:
        raise VersorError(f"The scene has no live source named '{name}'" if name else "Add a source first")
    return source


def protocol_of(source: VersorLiveSource) -> Protocol:
    if not source.protocol:
        raise VersorError(f"'{source.name}' has a protocol that this version of Versor does not know")
    return PROTOCOLS[source.protocol.lower()]


def is_serial(source: VersorLiveSource) -> bool:
    protocol = protocol_of(source)
    return bool(protocol.serial) and (protocol.port is None or source.transport == "SERIAL")


def is_phone(source: VersorLiveSource) -> bool:
    return bool(source.protocol.lower() == PHONE)


def key_folder() -> str:
    """Return the folder, among the user's own, for the private key of the phone's page."""
    if PACKAGE.startswith("bl_ext."):
        # Blender removes this folder when the extension is uninstalled.
        return str(bpy.utils.extension_path_user(PACKAGE.removesuffix(".addon"), path="phone"))
    return str(bpy.utils.user_resource("DATAFILES", path="versor/phone"))


def options_of(protocol: Protocol) -> tuple[Option, ...]:
    """Return the options to show. Auto has those of every protocol, too many, so it uses their defaults."""
    return () if protocol.name == AUTO else protocol.options


def option_values(source: VersorLiveSource) -> dict[str, OptionValue]:
    """Return what the source has set for the options of its protocol."""
    return {option.name: getattr(source.options, option.name) for option in options_of(protocol_of(source))}


def endpoint_of(source: VersorLiveSource) -> Endpoint:
    """Return where the recorder is to listen. This opens nothing."""
    protocol = protocol_of(source)
    options = option_values(source)
    if is_serial(source):
        device = source.device.strip()
        if not device:
            raise VersorError(f"Choose the serial device of '{source.name}'")
        parity = "" if source.parity == "AUTO" else source.parity
        return Endpoint(
            protocol=protocol.name, options=options, device=device, baud=source.baud, parity=parity
        )
    multicast = protocol.multicast_group(options) or ""
    # Without a group here the recorder still tries the usual one, but can do without it.
    needs_group = source.use_network and protocol.name != AUTO and not options.get(SERVER.name)
    return Endpoint(
        protocol=protocol.name,
        options=options,
        port=source.port,
        network=source.use_network,
        multicast=multicast if needs_group else "",
        interface=source.interface.strip() if source.use_network else "",
        sender=source.sender.strip(),
    )


def simulator_endpoint(source: VersorLiveSource) -> Endpoint:
    """Return an endpoint on a free loopback port, so that the simulator never mixes with a tracker."""
    protocol = protocol_of(source)
    if protocol.name in (AUTO, PHONE):
        # It carries the lens in millimetres, so it needs no tables.
        protocol = PROTOCOLS["opentrackio"]
    # Making an encoder raises if the protocol cannot be sent.
    protocol.encoder()
    return Endpoint(protocol=protocol.name)


def lacks_online_access(source: VersorLiveSource) -> bool:
    """Return whether the source is set to listen on the network, which Blender's preferences forbid."""
    return bool(
        source.protocol and source.use_network and not is_serial(source) and not bpy.app.online_access
    )


def check_online_access(endpoint: Endpoint) -> None:
    if endpoint.network and not bpy.app.online_access:
        raise VersorError(OFFLINE_MESSAGE)


def target_of(source: VersorLiveSource) -> Body:
    """Return the object or bone to move. Raises VersorError if it is missing or cannot be edited."""
    obj = source.target
    if obj is None:
        raise VersorError(f"Choose a target for '{source.name}'")
    Body(obj).check_editable()
    return find_body(scene_of(source), obj.name, source.bone if obj.pose else "")


def camera_moved_by(source: VersorLiveSource) -> Object | None:
    """Return the target if it is a camera, or the scene's camera if the target carries that."""
    target: Object = source.target
    if target.type == "CAMERA":
        return target
    camera = scene_of(source).camera
    carrier = camera
    while carrier and carrier != target:
        carrier = carrier.parent
    return camera if carrier else None


def adjustments_of(source: VersorLiveSource) -> Adjustments:
    """Return the source's corrections, with lengths in metres. Raises VersorError if they are invalid."""
    metres_per_unit = 1 / units_per_metre(scene_of(source))
    return Adjustments(
        swap_xy=source.swap_xy,
        invert_position=source.invert_location[:],
        invert_rotation=source.invert_rotation[:],
        mount_position=(source.mount_location * metres_per_unit)[:],
        mount_quaternion=_euler_to_quaternion(source.mount_rotation),
        zero_position=source.zero_position[:],
        zero_quaternion=source.zero_quaternion[:],
        lock_position=source.lock_location[:],
        lock_rotation=source.lock_rotation[:],
        scale=source.scale,
        world_position=(source.world_location * metres_per_unit)[:],
        world_quaternion=_euler_to_quaternion(source.world_rotation),
        encoder_bits=source.encoder_bits,
        zoom_table=tuple(read_table(source, "ZOOM")),
        focus_table=tuple(read_table(source, "FOCUS")),
    )


def _euler_to_quaternion(euler: Euler) -> tuple[float, float, float, float]:
    w, x, y, z = channels_for("XYZ").to_poses(euler[:])
    return w, x, y, z
