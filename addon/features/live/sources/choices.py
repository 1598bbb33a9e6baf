"""What the interface says of each protocol, and of the choices in its options."""

from ....core.conventions import CAMERA_AXES, WORLD_AXES
from ....streams.protocol import Option

PROTOCOL_TOOLTIPS = {
    "auto": "Recognize what arrives on the port",
    "freed": "Studio trackers and PTZ cameras, such as Mo-Sys, stYpe, Sony and Panasonic",
    "opentrackio": "Camera trackers that follow SMPTE's OpenTrackIO",
    "osc": "VMC, ZIG SIM, or OSC addresses of your own",
    "natnet": "OptiTrack's rigid bodies, from Motive",
    "mavlink": "Drones and their gimbals, with ArduPilot or PX4",
    "opentrack": "The head tracker opentrack",
    "ximu3": "The x-IMU3 motion sensor",
    "polhemus": "Polhemus Fastrak, Patriot and Liberty",
    "witmotion": "WitMotion's motion sensors",
    "arduino": "Any board that prints quaternions or raw sensor readings as text",
    "phone": "Any phone, through its browser",
}

# The label and the tooltip of each choice that does not speak for itself.
_CHOICES = {
    "WXYZ": ("WXYZ", "A quaternion with W first"),
    "XYZW": ("XYZW", "A quaternion with W last"),
    "PAN_TILT_ROLL": ("Pan, Tilt, Roll", "Degrees to the right, up and clockwise"),
    "PORTRAIT": ("Upright", "The phone's top edge is up"),
    "TOP_LEFT": ("Top to the Left", "The phone lies on its side, with its top edge to the left"),
    "TOP_RIGHT": ("Top to the Right", "The phone lies on its side, with its top edge to the right"),
    "UPSIDE_DOWN": ("Upside Down", "The phone's top edge is down"),
    "RAD": ("rad/s", "Radians a second"),
    "DEG": ("°/s", "Degrees a second"),
    "M": ("m", "Meters"),
    "CM": ("cm", "Centimeters"),
    "MM": ("mm", "Millimeters"),
    "KM": ("km", "Kilometers"),
    "IN": ("in", "Inches"),
    "FT": ("ft", "Feet"),
}


def describe_choice(option: Option, choice: str) -> tuple[str, str]:
    """Return the label and the tooltip of one of an option's choices."""
    if option.name == "timecode_rate":
        rate, _, drop = choice.partition("_")
        if drop:
            return f"{rate} fps Drop", f"{rate} frames a second, in drop-frame timecode"
        return f"{rate} fps", f"{rate} frames a second"
    if option.name == "up_axis":
        return choice, f"Motive's {choice} axis points up"
    if option.name == "vmc_aspect":
        return choice, f"A picture whose width and height are as {choice}"
    if option.name == "axes":
        world, camera = (table[choice].replace(" ", ", ") for table in (WORLD_AXES, CAMERA_AXES))
        return choice, f"The world's X, Y and Z point {world}, and the camera's {camera}"
    if option.name == "earth_axes":
        compass = {"N": "north", "W": "west", "E": "east", "U": "up", "D": "down"}
        return choice, "X, Y and Z point " + ", ".join(compass[letter] for letter in choice)
    return _CHOICES[choice]
