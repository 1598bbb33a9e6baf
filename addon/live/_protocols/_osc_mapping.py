"""OSC addresses that the user maps to a pose, a lens or raw sensors."""

from collections.abc import Mapping

from ...core.conventions import CAMERA_AXES, QUATERNION_ORDERS, UNITS, WORLD_AXES, Convention
from ...core.errors import VersorError
from .._pose import Axes, camera_from_angles, scaled
from .._protocol import GYROSCOPE_UNIT, Option, Options, Sample, gyroscope_scale

_ANGLES = "PAN_TILT_ROLL"
OPTIONS = (
    Option("position_address", "Position", "An address with x, y and z, or three with one number each", ""),
    Option(
        "rotation_address",
        "Rotation",
        "An address with the rotation, or one for each number. In the position's own address it follows z",
        "",
    ),
    Option(
        "rotation_format",
        "Rotation As",
        "A quaternion in this order, or degrees to the right, up and clockwise",
        "XYZW",
        (*QUATERNION_ORDERS, _ANGLES),
    ),
    Option(
        "axes",
        "Axes",
        "The world and camera axes of the mapped position and quaternion",
        "BLENDER",
        tuple(name for name in WORLD_AXES if name in CAMERA_AXES),
    ),
    Option("unit", "Unit", "The unit of the mapped position", "M", tuple(UNITS)),
    Option("zoom_address", "Zoom", "An address with the focal length in millimetres, or a count", ""),
    Option("focus_address", "Focus", "An address with the focus distance in metres, or a count", ""),
    Option("gyroscope_address", "Gyroscope", "An address with a raw gyroscope's x, y and z, or three", ""),
    GYROSCOPE_UNIT,
    Option(
        "accelerometer_address",
        "Accelerometer",
        "An address with x, y and z, gravity included, or three. In the gyroscope's address they follow it",
        "",
    ),
    Option(
        "reverse_accelerometer",
        "Reverse Accelerometer",
        "For a fused camera that is upside down, as with the raw values of an iPhone",
        False,
    ),
)


class AddressMap:
    """sizes: how many numbers each mapped address must carry."""

    def __init__(self, options: Options) -> None:
        self._axes = Axes(Convention(options["axes"], options["axes"], options["unit"]))
        self._format = options["rotation_format"]
        self.force_sign = -1.0 if options["reverse_accelerometer"] else 1.0
        self._raw_scales = {"gyroscope": gyroscope_scale(options), "accelerometer": self.force_sign}
        self.sizes: dict[str, int] = {}
        # For each part, the address and argument of each of its numbers.
        self._places: dict[str, list[tuple[str, int]]] = {}
        counts = {"position": 3, "rotation": 3 if self._format == _ANGLES else 4, "zoom": 1, "focus": 1}
        for part, count in (counts | dict.fromkeys(self._raw_scales, 3)).items():
            addresses = options[f"{part}_address"].split()
            if len(addresses) not in (0, 1, count) or not all(each.startswith("/") for each in addresses):
                several = f", or {count} with spaces between" if count > 1 else ""
                raise VersorError(f"The {part} needs one address that starts with /{several}")
            for address in addresses * count if len(addresses) == 1 else addresses:
                index = self.sizes.get(address, 0)
                self._places.setdefault(part, []).append((address, index))
                self.sizes[address] = index + 1

    def to_sample(self, values: Mapping[str, list[float]]) -> Sample:
        parts = {
            part: [values[address][index] for address, index in places]
            for part, places in self._places.items()
            if all(address in values for address, _ in places)
        }
        position = turn = None
        if place := parts.get("position"):
            position = self._axes.position((place[0], place[1], place[2]))
        if (numbers := parts.get("rotation")) and self._format == _ANGLES:
            turn = camera_from_angles(-numbers[0], numbers[1], numbers[2])
        elif numbers:
            w, x, y, z = (numbers[index] for index in QUATERNION_ORDERS[self._format])
            turn = self._axes.quaternion((w, x, y, z))
        channels = {"zoom": "focal_length_mm", "focus": "focus_distance_m"}
        counts = {name: parts[name][0] for name in channels if name in parts}
        lens = {channels[name]: value for name, value in counts.items() if value > 0}
        rate, force = (
            scaled((raw[0], raw[1], raw[2]), scale) if (raw := parts.get(name)) else None
            for name, scale in self._raw_scales.items()
        )
        return Sample("mapped", position, turn, lens, counts, gyroscope=rate, accelerometer=force)
