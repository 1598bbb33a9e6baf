"""Drawing what arrives from a connected source, and what to do if nothing does."""

from bpy.types import Context, UILayout

from .....core.errors import VersorError
from .....streams.protocols import LABELS
from .....ui.widgets import facts, paragraph, split_layout, warning
from .. import configure
from ..running import RunningSource
from ..settings import VersorLiveSource
from . import setup

_MOST_STREAMS_NAMED = 8
_LABEL_SHARE = 0.35


def _stream_hint(running: RunningSource) -> str:
    """Return why the followed stream brings no poses while others may, or "" if it does."""
    status = running.connection.status
    if running.stream in status.untracked and not status.hint:
        return f"The tracker cannot see '{running.stream}' just now"
    if running.sample is None and running.stream and status.streams and running.stream not in status.streams:
        arriving = ", ".join(status.streams[:_MOST_STREAMS_NAMED])
        return f"Stream '{running.stream}' does not arrive, only {arriving}"
    return ""


def hint(running: RunningSource) -> str:
    """Return advice on why nothing useful arrives, or "" if there is none."""
    status = running.connection.status
    if running.simulator and not status.packets:
        return ""
    return _stream_hint(running) or status.hint


def has_new_settings(running: RunningSource, source: VersorLiveSource) -> bool:
    """Return whether the source would listen differently if it were connected again."""
    if running.simulator:
        return False
    try:
        return configure.endpoint_of(source) != running.connection.endpoint
    except VersorError:  # such as a half-typed option, which Reconnect names
        return True


def is_moving(running: RunningSource) -> bool:
    status = running.connection.status
    has_left = status.link and not status.has_page
    return running.sample is not None and not has_left and not hint(running)


def summary(running: RunningSource) -> str:
    """Return in a few words what the source does just now."""
    sender = "phone" if running.connection.status.link else "simulator" if running.simulator else "tracker"
    if is_moving(running) and running.body:
        return f"The {sender} moves {running.body.name}"
    return f"Waiting for the {sender}"


def draw_new_settings(layout: UILayout, context: Context) -> None:
    box = warning(layout, context, "The new settings count once you reconnect")
    box.operator("versor.reconnect_live", icon="FILE_REFRESH")


def draw_tracker(
    layout: UILayout, context: Context, running: RunningSource, source: VersorLiveSource
) -> None:
    """Draw where to send until poses come, and each problem with the settings that deal with it."""
    status = running.connection.status
    if running.simulator:
        return
    if running.sample is None and status.port:
        facts(layout, [("Address", status.address)], _LABEL_SHARE)
    if text := _stream_hint(running):
        setup.draw_stream(split_layout(warning(layout, context, text)), source)
    elif status.hint:
        box = warning(layout, context, status.hint)
        if source.protocol:
            setup.draw_essentials(box, context, source)
    elif len(status.streams) > 1:
        setup.draw_stream(split_layout(layout.column()), source)


def draw_stray_keys(layout: UILayout, context: Context, running: RunningSource) -> None:
    for text in running.stray_key_warnings():
        paragraph(layout, context, text, "INFO")


def draw_statistics(layout: UILayout, running: RunningSource) -> None:
    status = running.connection.status
    lines = [
        ("Address", status.address),
        ("Protocol", LABELS[status.detected or running.connection.endpoint.protocol]),
    ]
    if running.stream:
        others = f" (of {len(status.streams)})" if len(status.streams) > 1 else ""
        lines.append(("Stream", running.stream + others))
    lines += [
        ("Rate", f"{status.rate:.1f} Hz"),
        ("Jitter", f"{status.jitter * 1000:.1f} ms"),
        ("Rejected", f"{status.rejected:,} packets"),
        ("Lost", f"{status.lost:,} packets"),
    ]
    if status.timecode:
        lines.append(("Timecode", status.timecode))
    facts(layout, lines, _LABEL_SHARE)
