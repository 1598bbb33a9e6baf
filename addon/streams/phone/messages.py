"""What the page and the program behind it say to each other. `page/types.d.ts` is the page's side."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

Command: TypeAlias = Literal[
    "record", "stop", "play", "pause", "keep", "discard", "lock_horizon", "free_horizon"
]
Mode: TypeAlias = Literal["live", "countdown", "recording", "playing"]


class Home(TypedDict):
    """Where Start and Zero put the camera, in the phone's world: metres, and degrees to the left of +Y."""

    position: Sequence[float]
    heading: float


class State(TypedDict, total=False):
    """What the page shows. `versor record` has no scene, and leaves most of it out.

    seconds: since the start of the take or its playback, and negative during the countdown.
    take: the name of the take that is being recorded, or else of the phone's last one.
    is_undecided: whether that take has yet to be kept or discarded.
    shows_focus: whether the camera has depth of field.
    aspect: the frame's width over its height.
    no_picture: why there is no viewfinder.
    problem: what last went wrong.
    advice: what to do, shown for as long as it holds.
    """

    in_blender: bool
    mode: Mode
    seconds: float
    camera: str
    take: str
    is_undecided: bool
    is_level: bool
    home: Home
    focal_length_mm: float
    focus_distance_m: float
    shows_focus: bool
    aspect: float
    no_picture: str
    problem: str
    advice: str
