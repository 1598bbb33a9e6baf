"""From the messages of one MAVLink system to the samples of the vehicle and its gimbals."""

import math
from collections.abc import Sequence
from functools import cache

from ...core import geodesy
from ...core.conventions import Convention
from .. import pose
from ..pose import Axes, Quaternion, Vector
from ..protocol import Sample
from .mavlink_packets import YAW_IN_EARTH_FRAME, YAW_IN_VEHICLE_FRAME, YAW_LOCK, Header, Message

MILLISECOND = 1e-3
# Of latitude, longitude and height, in degrees and metres.
_FIX_UNITS = (1e-7, 1e-7, 1e-3)
_LARGEST_LATITUDE = 90 * 10**7
_CENTIDEGREE = 0.01
_AUTOPILOT = 1
_FIRST_GIMBAL = 154
# The components of the second to sixth gimbal. An autopilot that speaks for a gimbal numbers it 1 to 6.
_FURTHER_GIMBALS = range(171, 176)
_GIMBAL_NUMBERS = range(2, 7)
_ATTITUDES = (Message.ATTITUDE, Message.ATTITUDE_QUATERNION)
_POSITIONS = (Message.LOCAL_POSITION_NED, Message.GLOBAL_POSITION_INT)
_BEYOND_ALL_COMPONENTS = 256
# A gimbal may send several of these. The first is the best.
_GIMBAL_MESSAGES = (Message.GIMBAL_DEVICE_ATTITUDE_STATUS, Message.MOUNT_ORIENTATION, Message.MOUNT_STATUS)


@cache
def axes() -> Axes:
    """Return the axes of autopilots: north, east and down, and forward, right and down."""
    return Axes(Convention("NED", "NED"))


class Vehicle:
    """One system. Its position and its attitude come apart, and so make samples of their own.

    A gimbal or an onboard computer may send those messages too, about itself. So each part comes from the
    lowest component that sends it, which is the autopilot if there is one.

    origin: where its GPS fixes count from, in the units of the wire.
    """

    def __init__(self) -> None:
        self.origin: tuple[int, ...] | None = None
        self._has_local_position = False
        self._last_place: Sample | None = None
        self._place_component = _BEYOND_ALL_COMPONENTS
        self._attitude_component = _BEYOND_ALL_COMPONENTS
        self._last_attitude = (0, math.nan)
        self._heading: float | None = None
        # For each gimbal's stream, the best message that it sends, and the component that does.
        self._gimbals: dict[str, tuple[int, int]] = {}

    def read(self, header: Header, fields: Sequence[float]) -> list[Sample]:
        """Return the samples that a message gives."""
        if header.message in _ATTITUDES:
            return self._read_attitude(header, fields)
        if header.message in _POSITIONS:
            return self._read_position(header, fields)
        if header.message == Message.GPS_GLOBAL_ORIGIN and not self.origin and _is_place(fields):
            self.origin = tuple(map(int, fields))
        if header.message in _GIMBAL_MESSAGES:
            return self._read_gimbal(header, fields)
        return []

    def _read_attitude(self, header: Header, fields: Sequence[float]) -> list[Sample]:
        system, component = header.sender
        if component > self._attitude_component:
            return []
        self._attitude_component = component
        milliseconds, *numbers = fields
        last_message, last_milliseconds = self._last_attitude
        if header.message != last_message and milliseconds == last_milliseconds:
            # It is the same attitude in the other form.
            return []
        self._last_attitude = (header.message, milliseconds)
        if header.message == Message.ATTITUDE:
            roll, pitch, yaw = map(math.degrees, numbers)
            attitude = pose.from_angles("ZYX", yaw, pitch, roll)
        else:
            w, x, y, z = numbers
            attitude = (w, x, y, z)
        north, east, _ = pose.rotate(attitude, (1, 0, 0))
        is_gimbal = component == _FIRST_GIMBAL or component in _FURTHER_GIMBALS
        if math.isfinite(north + east) and not is_gimbal:
            self._heading = math.atan2(east, north)
        quaternion = axes().quaternion_to_blender(attitude)
        time = milliseconds * MILLISECOND
        return [Sample(str(system), None, quaternion, time=time, is_stopgap=component > _AUTOPILOT)]

    def _read_position(self, header: Header, fields: Sequence[float]) -> list[Sample]:
        component = header.sender.component
        if component > self._place_component:
            return []
        if component < self._place_component:
            self._place_component = component
            self._has_local_position = False
            self._last_place = None
        if header.message == Message.LOCAL_POSITION_NED:
            milliseconds, north, east, down = fields
            self._has_local_position = True
            return self._place(header, milliseconds, axes().position_to_blender((north, east, down)))
        return [] if self._has_local_position else self._read_fix(header, fields)

    def _read_fix(self, header: Header, fields: Sequence[float]) -> list[Sample]:
        milliseconds, latitude, longitude, height, above_home = map(int, fields)
        if not _is_place((latitude, longitude)):
            return []
        self.origin = self.origin or (latitude, longitude, height - above_home)
        place = _in_degrees_and_metres((latitude, longitude, height))
        east, north, up = geodesy.to_enu(*place, _in_degrees_and_metres(self.origin)).tolist()
        return self._place(header, milliseconds, (east, north, up))

    def _place(self, header: Header, milliseconds: float, position: Vector) -> list[Sample]:
        """Return the samples that move the vehicle and its gimbals."""
        place = Sample(
            str(header.sender.system),
            position,
            time=milliseconds * MILLISECOND,
            is_stopgap=not self._has_local_position or header.sender.component > _AUTOPILOT,
        )
        self._last_place = place
        return [place, *[self._carrying(stream, place) for stream in self._gimbals]]

    def _carrying(self, stream: str, place: Sample) -> Sample:
        """Return the vehicle's place as a gimbal's. Another component has another clock."""
        _, component = self._gimbals[stream]
        return place._replace(stream=stream, time=place.time if component == self._place_component else None)

    def _read_gimbal(self, header: Header, fields: Sequence[float]) -> list[Sample]:
        stream = _gimbal_stream(header, fields)
        is_new = stream not in self._gimbals
        # An autopilot may repeat what its gimbal says, by another clock, so one voice is followed.
        voice = (_GIMBAL_MESSAGES.index(Message(header.message)), header.sender.component)
        if is_new or voice[0] < self._gimbals[stream][0]:
            self._gimbals[stream] = voice
        if voice != self._gimbals[stream]:
            return []
        time, attitude, heading = self._gimbal_attitude(header.message, fields)
        from_north = pose.multiply(pose.from_angles("Z", math.degrees(heading or 0.0)), attitude)
        is_stopgap = heading is None or header.message == Message.MOUNT_STATUS
        sample = Sample(
            stream, None, axes().quaternion_to_blender(from_north), time=time, is_stopgap=is_stopgap
        )
        if is_new and self._last_place:
            return [self._carrying(stream, self._last_place), sample]
        return [sample]

    def _gimbal_attitude(
        self, message: int, fields: Sequence[float]
    ) -> tuple[float | None, Quaternion, float | None]:
        """Return the time, the attitude, and the heading in radians that its yaw counts from, if known."""
        if message == Message.MOUNT_STATUS:
            pitch, roll, yaw = [angle * _CENTIDEGREE for angle in fields]
            return None, pose.from_angles("ZYX", yaw, pitch, roll), self._heading
        time = fields[0] * MILLISECOND
        if message == Message.MOUNT_ORIENTATION:
            _, roll, pitch, yaw = fields
            return time, pose.from_angles("ZYX", yaw, pitch, roll), self._heading
        _, w, x, y, z, flags, stated_heading, _ = fields
        if not int(flags) & YAW_IN_VEHICLE_FRAME and int(flags) & (YAW_IN_EARTH_FRAME | YAW_LOCK):
            return time, (w, x, y, z), 0.0
        # A gimbal that does not know the heading sends NaN, and an older one nothing, which reads as 0.
        knows_heading = int(flags) & YAW_IN_VEHICLE_FRAME and stated_heading and math.isfinite(stated_heading)
        return time, (w, x, y, z), stated_heading if knows_heading else self._heading


def _gimbal_stream(header: Header, fields: Sequence[float]) -> str:
    system, component = header.sender
    device = int(fields[-1]) if header.message == Message.GIMBAL_DEVICE_ATTITUDE_STATUS else 0
    if component in _FURTHER_GIMBALS:
        device = _GIMBAL_NUMBERS[_FURTHER_GIMBALS.index(component)]
    return f"{system} gimbal {device}" if device in _GIMBAL_NUMBERS else f"{system} gimbal"


def _is_place(fix: Sequence[float]) -> bool:
    """Return False for the zeros that a vehicle sends before it has a fix."""
    latitude, longitude = fix[:2]
    return bool(latitude or longitude) and abs(latitude) <= _LARGEST_LATITUDE


def _in_degrees_and_metres(fix: Sequence[int]) -> Vector:
    latitude, longitude, height = [value * unit for value, unit in zip(fix, _FIX_UNITS, strict=True)]
    return latitude, longitude, height
