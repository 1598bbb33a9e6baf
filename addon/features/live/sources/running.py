"""One running source: from the samples of its connection to the pose of its target."""

import uuid
from collections.abc import Sequence

import bpy
from bpy.types import Object, PoseBone, Scene

from ....core.errors import VersorError
from ....scene.animate import live_edits, suspend
from ....scene.objects.body import Body
from ....scene.objects.timeline import units_per_metre
from ....streams.adjust import Adjustments
from ....streams.connection import Arrival, Connection, Simulator
from ....streams.filters import Delay, OneEuro
from ....streams.protocol import Sample
from . import settings
from .configure import adjustments_of
from .pose import Poser, set_lens
from .settings import VersorLiveSource, scene_of


class RunningSource:
    """A source that is connected and moves its target.

    It keeps no Blender data, which undo would free: `scene`, `source` and `body` look it up each time,
    and are None once it is gone.

    uid, name: the source's.
    token: marks the target whose action this has suspended.
    connection: may be shared with running sources that follow other streams of the same port.
    stream: the one followed, or None before the first sample.
    sample: the newest, as the tracker sent it.
    is_paused: whether something else poses the target for now, such as a take that is played back.
    """

    def __init__(
        self, source: VersorLiveSource, connection: Connection, simulator: Simulator | None = None
    ) -> None:
        self.uid: str = source.uid
        self.name: str = source.name
        self.token = uuid.uuid4().hex
        self.connection = connection
        self.simulator = simulator
        self.stream: str | None = None
        self.sample: Sample | None = None
        self.is_paused = False
        self._scene_uid = source.id_data.session_uid
        self._poser = Poser()
        self._posed_sample: Sample | None = None
        self._target_users: int | None = None

        # The source's settings, as they were at this count of edits.
        self._edit_count: int | None = None
        self._adjustments = Adjustments()
        self._chosen_stream = ""
        self._smoother: OneEuro | None = None
        self._delay = Delay()

        # The scene's unit system and unit scale, and what follows from them.
        self._units: tuple[str, float] | None = None
        self._units_per_metre = 1.0

    @property
    def scene(self) -> Scene | None:
        return scene_with_uid(self._scene_uid)

    @property
    def source(self) -> VersorLiveSource | None:
        scene = self.scene
        if scene is None:
            return None
        sources: list[VersorLiveSource] = getattr(scene, settings.NAME).sources.values()
        for source in sources:
            if source.uid == self.uid:
                return source
        return None

    @property
    def body(self) -> Body | None:
        source = self.source
        return self._body_of(source) if source else None

    @property
    def adjustments(self) -> Adjustments:
        """The source's adjustments, or the last that it had if it is gone."""
        if source := self.source:
            self._read_settings(source)
        return self._adjustments

    def resolve(self) -> tuple[VersorLiveSource, Body]:
        """Return the source and its target. Raises VersorError if either is gone."""
        source = self.source
        if source is None:
            raise VersorError("The source was removed")
        body = self._body_of(source)
        if body is None:
            raise VersorError("The target was deleted or changed, or connecting was undone")
        self.name = source.name
        # The source keeps a deleted object in the file. Searching a large scene for it is slow,
        # so that is done only when its number of users has changed.
        users = body.owner.users
        if users != self._target_users:
            if scene_of(source).objects.get(body.owner.name) is None:
                raise VersorError("The target was deleted")
            self._target_users = users
        return source, body

    def receive(self, source: VersorLiveSource, arrivals: Sequence[Arrival]) -> None:
        """Smooth the samples of the followed stream, and queue them for `pose_target`."""
        self._read_settings(source)
        for time, sample in arrivals:
            if self.stream is None or (sample.alias and self._is_alias(sample.alias)):
                self.stream = sample.stream
            if sample.stream != self.stream:
                continue
            sample = _completed(sample, self.sample)
            self.sample = sample
            if self._smoother:
                sample_time = time if sample.time is None else sample.time
                sample = self._smoother.filter(sample_time, sample)
            self._delay.push(time, sample)

    def _is_alias(self, alias: str) -> bool:
        """Return whether the followed stream goes by this other name, even if it has since been renamed."""
        if self._chosen_stream:
            return alias == self._chosen_stream
        return self.sample is not None and alias == self.sample.alias

    def pose_target(self, source: VersorLiveSource, body: Body, now: float, *, force: bool = False) -> None:
        """Write the pose and lens. Unless `force`, an unchanged pose is skipped, so that Blender can rest."""
        sample = self._delay.at(now)
        if sample is None or self.is_paused:
            return
        space_changed = self._poser.update_space(body)
        if not (force or space_changed or _differs(sample, self._posed_sample)):
            return
        self._posed_sample = sample
        scale = self._unit_scale(scene_of(source))
        adjusted = self._adjustments.apply(sample)
        self._poser.place(body, adjusted.position, adjusted.quaternion, scale)
        if adjusted.lens:
            camera = suspend.camera_of(body)
            if camera and suspend.token_of(camera) == self.token:
                set_lens(camera, adjusted.lens, scale)

    def stray_key_warnings(self) -> list[str]:
        """Return a warning for each action that was keyed while live, and that Disconnect will unassign."""
        body = self.body
        if body is None:
            return []
        actions = [suspend.stray_action(holder) for holder in suspend.holders_of(body)]
        return [
            f"Keys set while live are kept in the action '{action.name}', which stops playing at Disconnect"
            for action in actions
            if action
        ]

    def _body_of(self, source: VersorLiveSource) -> Body | None:
        """Return the source's target, if that is still the one that was suspended on connecting."""
        obj = source.target
        if obj is None:
            return None
        if not (source.bone and obj.pose):
            return Body(obj) if suspend.token_of(obj) == self.token else None
        bone = obj.pose.bones.get(source.bone)
        if bone is None:
            # It may have been renamed.
            bone = self._suspended_bone(obj)
            if bone is None:
                return None
            source.bone = bone.name
        return Body(bone) if suspend.token_of(bone) == self.token else None

    def _suspended_bone(self, armature: Object) -> PoseBone | None:
        for bone in armature.pose.bones:
            if suspend.token_of(bone) == self.token:
                return bone
        return None

    def _read_settings(self, source: VersorLiveSource) -> None:
        """Read the source's settings again if anything was edited since the last time."""
        if self._edit_count == live_edits.edits:
            return
        self._adjustments = adjustments_of(source)
        self._edit_count = live_edits.edits
        self._posed_sample = None
        self._delay.seconds = source.delay

        if source.use_smoothing:
            self._smoother = self._smoother or OneEuro()
            self._smoother.cutoff = source.smoothing_cutoff
            self._smoother.beta = source.smoothing_response
        else:
            self._smoother = None

        chosen_stream = "" if self.simulator else source.stream
        if chosen_stream != self._chosen_stream:
            self._chosen_stream = chosen_stream
            self.stream = chosen_stream or None
            self.sample = None
            self._delay = Delay(source.delay)

    def _unit_scale(self, scene: Scene) -> float:
        """Return the scene's units in a metre, which are worked out again only when they change."""
        unit_settings = scene.unit_settings
        units = (unit_settings.system, unit_settings.scale_length)
        if units != self._units:
            self._units = units
            self._units_per_metre = units_per_metre(scene)
        return self._units_per_metre


def scene_with_uid(session_uid: int) -> Scene | None:
    """Return a scene by its `session_uid`, which lasts through undo and renaming."""
    for scene in bpy.data.scenes.values():
        if scene and scene.session_uid == session_uid:
            return scene
    return None


def _differs(sample: Sample, last: Sample | None) -> bool:
    """Return whether the pose or the lens has changed. The time runs on even while a tracker stands still."""
    return (
        last is None
        or sample.quaternion != last.quaternion
        or sample.position != last.position
        or sample.lens != last.lens
        or sample.encoders != last.encoders
    )


def _completed(sample: Sample, last: Sample | None) -> Sample:
    """Fill in what a sample lacks from the last: some trackers send position, rotation and lens apart."""
    if last is None:
        return sample
    has_lens = sample.lens.keys() >= last.lens.keys() and sample.encoders.keys() >= last.encoders.keys()
    if has_lens and sample.position and sample.quaternion:
        return sample
    return sample._replace(
        position=sample.position or last.position,
        quaternion=sample.quaternion or last.quaternion,
        gyroscope=sample.gyroscope or last.gyroscope,
        lens={**last.lens, **sample.lens},
        encoders={**last.encoders, **sample.encoders},
    )
