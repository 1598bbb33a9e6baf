"""A reading in words, for the panel and the command line."""

import math

from ._files import FORMATS, Reading


def summarize(reading: Reading) -> list[tuple[str, str]]:
    """Labels and values of what was found in a file."""
    track, convention = reading.track, reading.convention
    lines = [("Format", FORMATS[reading.format].label), ("Poses", f"{len(track):,}")]
    if track.duration is None:
        lines.append(("Duration", "no times"))
    elif track.duration > 0:
        lines.append(("Duration", f"{track.duration:,.2f} s"))
        lines.append(("Rate", f"{(len(track) - 1) / track.duration:,.1f} Hz"))
    if track.path_length is not None:
        lines.append(("Path", f"{track.path_length:,.2f} m"))
    if track.total_turn is not None:
        lines.append(("Turn", f"{math.degrees(track.total_turn):,.1f} deg"))
    return [*lines, ("World", convention.describe_world()), ("Camera", convention.describe_camera())]
