"""The sources that are running. Nothing here is stored, so opening a file never opens a port."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack

import bpy
from bpy.types import Camera, Object, PoseBone, Scene

from ....core.errors import VersorError
from ....core.track import Track
from ....scene.animate import suspend
from ....scene.objects.body import Body
from ....scene.objects.space import space_of
from ....scene.objects.viewport import redraw_sidebars
from ....streams.connection import Connection, Simulator
from ....streams.endpoint import PHONE, Endpoint
from ....streams.ports import clock, group_of
from . import configure
from .running import RunningSource
from .settings import VersorLiveSource, scene_of

TICK_SECONDS = 0.004
_REDRAW_SECONDS = 0.25
_CONNECT_TIMEOUT_SECONDS = 20
_SIMULATOR_TIMEOUT_SECONDS = 20

# Called on every tick, each time that a running source has posed its target.
tick_hooks: list[Callable[[], None]] = []
# Called with a source as it stops, for whatever reason. Its connection is still open unless it has failed,
# but its scene, source or body may be None.
stop_hooks: list[Callable[[RunningSource], None]] = []
# Why a source, by its uid, stopped without being asked to.
stop_reasons: dict[str, str] = {}

_running_sources: list[RunningSource] = []
_next_redraw = 0.0


def running_sources() -> list[RunningSource]:
    """Return a copy of the list, so that sources may stop during a loop over it."""
    return list(_running_sources)


def running_sources_in(scene: Scene) -> list[RunningSource]:
    return [running for running in _running_sources if running.scene == scene]


def running_source_of(source: VersorLiveSource) -> RunningSource | None:
    for running in _running_sources:
        # A copy of a scene has sources with the same uids.
        if running.uid == source.uid and running.scene == source.id_data:
            return running
    return None


def streams_of(source: VersorLiveSource) -> Sequence[str]:
    """Return the streams that have arrived since the source was connected to its tracker."""
    running = running_source_of(source)
    return running.connection.status.streams if running and not running.simulator else ()


def start(
    source: VersorLiveSource, *, simulate: bool = False, track: Track | None = None
) -> tuple[RunningSource, list[str]]:
    """Connect a source and suspend its target's action. Return it with any warnings.

    With `simulate`, the simulator plays `track`, or else its own move, in place of the tracker.
    Raises VersorError before anything has changed.
    """
    configure.check_version(scene_of(source))
    if running_source_of(source):
        raise VersorError(f"'{source.name}' is live already")
    body = configure.target_of(source)
    warnings = _check_target(body)
    # Reading the adjustments raises if they are invalid.
    configure.adjustments_of(source)
    endpoint = configure.simulator_endpoint(source) if simulate else configure.endpoint_of(source)
    configure.check_online_access(endpoint)
    with ExitStack() as undo:
        connection = _shared_connection(endpoint, _running_sources) or _connect(endpoint, undo)
        simulator = _simulate(connection, track, undo) if simulate else None
        undo.pop_all()

    restore_leftovers()
    source.uid = source.uid or configure.new_uid()
    running = RunningSource(source, connection, simulator)
    for holder in suspend.holders_of(body):
        suspend.suspend(holder, running.token)
    _running_sources.append(running)
    stop_reasons.pop(running.uid, None)
    if not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick, persistent=True)
    return running, warnings


def _check_target(body: Body) -> list[str]:
    """Raise VersorError if a tracker cannot move the body. Otherwise return warnings."""
    for other in _running_sources:
        if other.body == body:
            raise VersorError(f"'{other.name}' already moves '{body.name}'; disconnect it first")
    warnings = body.check_settable("location", body.rotation_property) + space_of(body).warnings(body)
    if any(body.holder.lock_location) or any(body.holder.lock_rotation):
        warnings.append(f"The tracker moves the locked channels of '{body.name}' too; use the source's locks")
    for holder in suspend.holders_of(body):
        suspend.check_suspendable(holder)
    return warnings


def check_shareable(wanted: Endpoint, leaving: RunningSource) -> None:
    """Raise VersorError if a source other than this one has the port or device, with other settings."""
    _shared_connection(wanted, [running for running in _running_sources if running is not leaving])


def _shared_connection(wanted: Endpoint, others: list[RunningSource]) -> Connection | None:
    """Return the open connection to the same port or device. Raises VersorError if its settings differ."""
    # Port 0 stands for any free port, so it is never shared.
    if not (wanted.port or wanted.device):
        return None
    for running in others:
        in_use = running.connection.endpoint
        if (in_use.port, in_use.device) != (wanted.port, wanted.device):
            continue
        groups = group_of(in_use), group_of(wanted)
        # Each multicast group has a recorder of its own, and those share the port.
        if all(groups) and groups[0] != groups[1]:
            continue
        if in_use != wanted:
            kind = "port" if in_use.protocol == PHONE else "UDP port"
            place = wanted.device or f"{kind} {wanted.port}"
            raise VersorError(
                f"'{running.name}' uses {place}; to share it, choose the same connection settings"
            )
        return running.connection
    return None


def _connect(endpoint: Endpoint, undo: ExitStack) -> Connection:
    """Start a recorder and wait until it listens. `undo` closes it."""
    connection = Connection(endpoint, configure.key_folder())
    undo.callback(connection.close)
    connection.wait(lambda status: status.listening or status.error, _CONNECT_TIMEOUT_SECONDS)
    if not connection.status.listening:
        raise VersorError(connection.status.error or "The recorder did not start")
    return connection


def _simulate(connection: Connection, track: Track | None, undo: ExitStack) -> Simulator:
    """Start a simulator. In background mode, wait until it sends, since a script may record at once."""
    simulator = Simulator(connection.endpoint.protocol, connection.status.port, track)
    undo.callback(simulator.close)
    if bpy.app.background:
        connection.wait(lambda status: status.samples or simulator.poll(), _SIMULATOR_TIMEOUT_SECONDS)
        if not connection.status.samples:
            raise VersorError(simulator.poll() or connection.status.error or "The simulator did not start")
    return simulator


def restore_leftovers() -> None:
    """Restore all that is suspended for no running source: after Stop, undo or a crash, and duplicates."""
    in_use: set[Object | PoseBone | Camera] = set()
    for running in _running_sources:
        if body := running.body:
            holders = suspend.holders_of(body)
            in_use.update(holder for holder in holders if suspend.token_of(holder) == running.token)
    for holder in suspend.all_suspended():
        if holder not in in_use:
            suspend.restore(holder)


def stop(running: RunningSource, reason: str = "") -> None:
    """Disconnect, and give the target its action back. The panel shows the reason."""
    if running not in _running_sources:
        return
    _running_sources.remove(running)
    # The callbacks run after the hooks, last first, even if one of them raises.
    with ExitStack() as cleanup:
        cleanup.callback(restore_leftovers)
        if all(other.connection is not running.connection for other in _running_sources):
            cleanup.callback(running.connection.close)
        if running.simulator:
            cleanup.callback(running.simulator.close)
        if reason:
            stop_reasons[running.uid] = reason
        for hook in stop_hooks:
            hook(running)
    redraw_sidebars()


def stop_all() -> None:
    with ExitStack() as cleanup:
        for running in running_sources():
            cleanup.callback(stop, running)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)


def update() -> None:
    """Read what has arrived, pose the targets, and stop the sources that cannot go on.

    A timer calls this. In background mode, where timers do not fire, scripts do.
    """
    connections = {running.connection for running in _running_sources}
    arrivals = {connection: connection.poll() for connection in connections}
    now = clock()
    # A render reads the scene from another thread.
    if bpy.app.is_job_running("RENDER"):
        return
    for running in running_sources():
        try:
            source, body = running.resolve()
            running.receive(source, arrivals[running.connection])
            running.pose_target(source, body, now)
            _check_connection(running)
        except VersorError as error:
            stop(running, str(error))
        else:
            for hook in tick_hooks:
                hook()


def _check_connection(running: RunningSource) -> None:
    """Raise VersorError if the recorder or the simulator has failed, or online access was turned off."""
    error = running.connection.status.error
    if not error and running.simulator:
        error = running.simulator.poll()
    if error:
        raise VersorError(error)
    configure.check_online_access(running.connection.endpoint)


def _tick() -> float | None:
    global _next_redraw
    try:
        update()
    except Exception:
        # Blender drops a timer that raises, which would leave the ports open and the targets frozen.
        for running in running_sources():
            stop(running, "An unexpected error; the console has the details")
        raise
    if clock() > _next_redraw:
        _next_redraw = clock() + _REDRAW_SECONDS
        redraw_sidebars()
    return TICK_SECONDS if _running_sources else None
