"""The phone as a remote control: carrying out its commands, and keeping its page up to date."""

from contextlib import AbstractContextManager, suppress
from typing import cast

import bpy
from bpy.types import Camera, Object, Scene

from ....core.errors import VersorError
from ....scene.objects.body import Body
from ....scene.objects.cameras import frame_sides
from ....scene.objects.timeline import units_per_metre
from ....streams.phone.messages import Command, State
from ....streams.ports import clock
from ....streams.pose import LEVEL, camera_angles
from ..sources import configure, session
from ..sources.running import RunningSource
from ..sources.settings import active_source
from ..takes import recording, take_list
from ..takes.settings import VersorTake, takes_of
from . import placing
from .replay import Replay
from .viewfinder import Viewfinder

_STATE_SECONDS = 0.1
_NEAR_TILT_DEGREES = 10
# Among a source's locks of pan, tilt and roll.
_ROLL = 2


class Remote:
    """Serves the phone of a running source. It keeps no Blender data, which undo would free."""

    def __init__(self, running: RunningSource) -> None:
        self._running = running
        self._place = placing.place_of(*running.resolve())
        # The camera's tilt before the phone took over, until the phone has found it or a take begins.
        self._first_tilt: float | None = placing.tilt_of(running.resolve()[1])
        self._viewfinder = Viewfinder()
        self._replay: Replay | None = None
        # The last take that this phone was recorded in, and whether it has been kept.
        self._take_uid = ""
        self._is_kept = False
        self._problem = ""
        self._next_state_time = 0.0

    def update(self) -> None:
        """Do what is due. Call this right after the source has posed its target."""
        connection = self._running.connection
        for command in connection.take_phone_commands():
            self._next_state_time = 0.0
            try:
                self._problem = ""
                with self._in_scene():
                    self._carry_out(command)
            except VersorError as error:
                self._problem = str(error)
        self._follow_recording()
        self._follow_replay()
        if clock() >= self._next_state_time:
            self._next_state_time = clock() + _STATE_SECONDS
            connection.show_state(self._state())

    def send_picture(self) -> bool:
        """Draw and send the viewfinder's picture if one is due, and return whether it was."""
        running = self._running
        if not (running.connection.status.wants_pictures and running.body):
            return False
        jpeg = self._viewfinder.next_picture(running.scene, self._camera())
        if jpeg:
            running.connection.show_picture(jpeg)
        return jpeg is not None

    def close(self) -> None:
        self._end_replay()
        self._viewfinder.close()

    def _in_scene(self) -> AbstractContextManager[object]:
        scene = self._running.scene
        layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
        return cast(AbstractContextManager[object], bpy.context.temp_override(scene=scene, view_layer=layer))

    def _carry_out(self, command: Command) -> None:
        if command == "stop":
            if recording.current:
                recording.stop()
                _push_undo("Record Take")
        elif recording.current:
            raise VersorError("Stop the take first")
        elif command in ("lock_horizon", "free_horizon"):
            self._running.source.lock_rotation[_ROLL] = command == "lock_horizon"
            _push_undo("Horizon Lock")
        else:
            self._end_replay()
            self._operate_transport(command)

    def _operate_transport(self, command: Command) -> None:
        scene = self._running.scene
        if command == "record":
            settings = takes_of(scene)
            recording.begin(scene, "", settings.countdown, 0, settings.use_stop_at_end)
        elif command == "play":
            self._replay = Replay(self._running, self._required_take())
        elif command == "keep":
            self._is_kept = True
        elif command == "discard" and not self._is_kept:
            take_list.remove(bpy.context, self._required_take())
            _push_undo("Discard Take")

    def _take(self) -> VersorTake | None:
        for take in takes_of(self._running.scene).takes:
            if take.uid == self._take_uid:
                return cast(VersorTake, take)
        return None

    def _required_take(self) -> VersorTake:
        take = self._take()
        if take is None:
            raise VersorError("Record a take first")
        return take

    def _follow_recording(self) -> None:
        """Note a take as the phone's, whether it was started there or in Blender."""
        current = recording.current
        if current and self._running in current.sources:
            self._take_uid = current.note.uid
            self._is_kept = False
            self._first_tilt = None

    def _follow_replay(self) -> None:
        if self._replay is None:
            return
        take = self._take()
        if take is None or recording.current or self._replay.is_over:
            self._end_replay()
        else:
            self._replay.pose(self._running.scene, take)

    def _end_replay(self) -> None:
        if self._replay:
            self._replay.end()
            self._replay = None

    def _camera(self) -> Object | None:
        return configure.camera_moved_by(self._running.source) or self._running.scene.camera

    def _advice(self, body: Body) -> str:
        """Say where the camera's subject has gone: in the startup scene, a level phone sees nothing."""
        sample = self._running.sample
        if self._first_tilt is None or sample is None or body.owner.type != "CAMERA":
            return ""
        # From the sample, since the body's world matrix lags until Blender evaluates it.
        _, tilt, _ = camera_angles(self._running.adjustments.apply(sample).quaternion or LEVEL)
        excess = tilt - self._first_tilt
        if abs(excess) < _NEAR_TILT_DEGREES:
            self._first_tilt = None
            return ""
        return f"Tilt {'down' if excess > 0 else 'up'} to see what the camera saw."

    def _state(self) -> State:
        running = self._running
        scene = running.scene
        source, body = running.resolve()
        width, height = frame_sides(scene).tolist()
        state = State(
            in_blender=True,
            camera=body.name,
            is_level=source.lock_rotation[_ROLL],
            home=placing.for_phone(self._place, running.adjustments),
            aspect=width / height,
            no_picture=self._viewfinder.obstacle(scene, self._camera()),
            problem=self._problem or recording.outcome.fault,
            advice=self._advice(body),
        )
        if isinstance(lens := body.owner.data, Camera):
            state["focal_length_mm"] = lens.lens
            state["focus_distance_m"] = lens.dof.focus_distance / units_per_metre(scene)
            state["shows_focus"] = lens.dof.use_dof
        return state | self._transport_state()

    def _transport_state(self) -> State:
        if current := recording.current:
            return State(
                mode="countdown" if current.is_counting_down else "recording",
                seconds=current.elapsed,
                take=current.note.name,
            )
        take = self._take()
        if take is None:
            return State(mode="live")
        state = State(mode="live", take=take.name, is_undecided=not self._is_kept)
        if self._replay:
            state |= State(mode="playing", seconds=self._replay.elapsed)
        return state


def _push_undo(name: str) -> None:
    if not bpy.app.background:
        bpy.ops.ed.undo_push(message=name)


_remotes: dict[RunningSource, Remote] = {}


def running_phones() -> list[RunningSource]:
    """Return the running sources that serve a page: of those that share one, the first."""
    by_link: dict[str, RunningSource] = {}
    for running in session.running_sources():
        if link := running.connection.status.link:
            by_link.setdefault(link, running)
    return list(by_link.values())


def shown_phone(scene: Scene) -> RunningSource | None:
    """Return the scene's running phone whose link is shown: the active source, or else the first."""
    in_scene = [running for running in running_phones() if running.scene == scene]
    for running in in_scene:
        if running.source == active_source(scene):
            return running
    return in_scene[0] if in_scene else None


def on_tick() -> None:
    for running in running_phones():
        # A source that cannot go on is stopped by the session, when its turn comes.
        with suppress(VersorError):
            running.resolve()
            if running not in _remotes:
                _remotes[running] = Remote(running)
                if not bpy.app.timers.is_registered(_send_pictures):
                    bpy.app.timers.register(_send_pictures)
            _remotes[running].update()


def _send_pictures() -> float | None:
    """Serve the viewfinders. In a timer of its own, so that a failure here cannot end a take."""
    for running in list(_remotes):
        if running in _remotes and _remotes[running].send_picture():
            # Poses that came meanwhile would otherwise also wait for Blender to redraw its window.
            session.update()
    return session.TICK_SECONDS if _remotes else None


def on_source_stop(running: RunningSource) -> None:
    if remote := _remotes.pop(running, None):
        remote.close()
    if not _remotes and bpy.app.timers.is_registered(_send_pictures):
        bpy.app.timers.unregister(_send_pictures)
