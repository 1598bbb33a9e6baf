"""MAVLink 1 and 2, over UDP or a serial line: the poses of vehicles and their gimbals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ...core.errors import VersorError
from ..endpoint import parse_server
from ..framing import RecentStates
from ..numbering import Numbering
from ..protocol import (
    MOST_STREAMS,
    SERVER,
    Datagram,
    Decoder,
    Encoder,
    Option,
    Options,
    Protocol,
    Sample,
    SerialSettings,
)
from ..take import SERIAL_SENDER
from . import mavlink_packets as packets
from .mavlink_packets import MARK_1, MARK_2, NUMBER_RANGE, Header, Message, Sender
from .mavlink_requests import STATE_ACTIVE, WIRE_VERSION, Requester
from .mavlink_vehicle import MILLISECOND, Vehicle, axes

_PORT = 14550
_FASTEST_RATE = 1000
_KNOWN_MESSAGES = frozenset(Message)
# No real packet comes from this component, or from this address.
_NO_COMPONENT = 0
_NO_ADDRESS = "0.0.0.0:0"
_CLOCK_RANGE = 2**32
_SIMULATED = Sender(1, 1)
_TYPE_QUADROTOR = 2
_GENERIC_AUTOPILOT = 0
_HEARTBEAT_SECONDS = 1.0


@dataclass
class _Buffer:
    """What one sender has left unfinished. `in_step` says whether a packet should begin there."""

    pending: bytes = b""
    in_step: bool = True


class _Decoder(Decoder):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        rate = options["request_rate"]
        if not 0 <= rate <= _FASTEST_RATE:
            raise VersorError(f"The rate to ask a vehicle for must be from 0 to {_FASTEST_RATE}, not {rate}")
        self._requester = Requester(parse_server(options[SERVER.name], _PORT), rate)
        self._buffers = RecentStates(_Buffer)
        self._vehicles = RecentStates(Vehicle, MOST_STREAMS)
        self._numberings = RecentStates(partial(Numbering, NUMBER_RANGE, NUMBER_RANGE // 2 - 1), MOST_STREAMS)
        self._has_poses = False

    def decode(self, data: bytes, sender: str) -> Iterator[Sample]:
        samples: list[Sample] = []
        for packet in self._split(data, sender):
            try:
                samples += self._read(packet, sender)
            except ValueError:
                # The other packets of the datagram are good.
                self.reject("A MAVLink message holds an angle that is infinite")
        yield from _joined(samples)

    def _split(self, new_data: bytes, sender: str) -> list[bytes]:
        """Return the intact packets that the data completes. A radio's bridge may cut datagrams anywhere."""
        buffer = self._buffers[sender]
        is_datagram = sender != SERIAL_SENDER
        if is_datagram and buffer.pending and _starts_anew(buffer.pending, new_data):
            self.reject("A MAVLink packet is cut short")
            buffer.pending = b""
        data = buffer.pending + new_data
        found = []
        fault = ""
        start = 0
        while start < len(data):
            size = packets.packet_size(data, start) if data[start] in (MARK_1, MARK_2) else 0
            is_whole = start + size <= len(data)
            # Waiting on a false start would hold up the datagrams that follow.
            if not is_whole and (buffer.in_step or not is_datagram):
                break
            packet = data[start : start + size]
            buffer.in_step = bool(packet) and is_whole and packets.is_intact(packet)
            if buffer.in_step:
                found.append(packet)
                start += size
            else:
                fault = fault or _describe_fault(packet, is_datagram)
                start += 1
        buffer.pending = data[start:]
        if fault:
            self.reject(fault)
        return found

    def _read(self, packet: bytes, address: str) -> list[Sample]:
        header = packets.header_of(packet)
        system, component = header.sender
        self.lost += self._numberings[f"{address} {system} {component}"].count_lost(header.number)
        if header.message not in _KNOWN_MESSAGES:
            return []
        fields = packets.fields_of(packet)
        self._requester.hear(header, fields, address)
        samples = self._vehicles[str(system)].read(header, fields)
        if samples:
            self._has_poses = True
        elif not self._has_poses and not self.hint:
            self.hint = _describe_lack_of_poses(header)
        return samples

    def requests(self) -> list[Datagram]:
        return self._requester.requests()

    def preamble(self) -> list[Datagram]:
        origins = []
        for system, vehicle in self._vehicles.items():
            if vehicle.origin:
                header = Header(MARK_2, 0, Sender(int(system), _NO_COMPONENT), Message.GPS_GLOBAL_ORIGIN)
                origins.append(Datagram(_NO_ADDRESS, packets.pack(header, *vehicle.origin)))
        return origins


def _starts_anew(pending: bytes, datagram: bytes) -> bool:
    """Return whether a datagram begins another packet, instead of going on with the pending one."""
    if _starts_with_packet(datagram):
        return True
    joined = pending + datagram
    is_whole = packets.packet_size(joined, 0) <= len(joined)
    return _starts_with_mark(datagram) and is_whole and not _starts_with_packet(joined)


def _describe_fault(packet: bytes, is_datagram: bool) -> str:
    if not is_datagram:
        return "Bytes arrive that make no MAVLink packet: check the baud rate and the link"
    if packet:
        return "A MAVLink packet is damaged: its checksum is wrong"
    return "Not MAVLink: a packet does not start with its mark"


def _describe_lack_of_poses(header: Header) -> str:
    hint = f"MAVLink system {header.sender.system} sends no attitude or position"
    if header.is_signed:
        return f"{hint}. It signs its packets, and may ignore Versor: set its rates in a ground station"
    return hint


def _joined(samples: list[Sample]) -> list[Sample]:
    """Return the samples, with a position and an attitude of the same moment as one."""
    joined: list[Sample] = []
    for sample in samples:
        if joined and _are_halves(joined[-1], sample):
            half = joined.pop()
            position, quaternion = half.position or sample.position, half.quaternion or sample.quaternion
            joined.append(sample._replace(position=position, quaternion=quaternion))
        else:
            joined.append(sample)
    return joined


def _are_halves(first: Sample, second: Sample) -> bool:
    if (first.position and second.position) or (first.quaternion and second.quaternion):
        return False
    return (first.stream, first.time, first.is_stopgap) == (second.stream, second.time, second.is_stopgap)


class _Encoder(Encoder):
    def __init__(self) -> None:
        self._number = 0
        self._next_heartbeat_time = 0.0

    def encode(self, sample: Sample) -> list[bytes]:
        time = sample.time or 0.0
        milliseconds = round(time / MILLISECOND) % _CLOCK_RANGE
        datagram = b""
        if time >= self._next_heartbeat_time:
            self._next_heartbeat_time = time + _HEARTBEAT_SECONDS
            heartbeat = (_TYPE_QUADROTOR, _GENERIC_AUTOPILOT, STATE_ACTIVE, WIRE_VERSION)
            datagram += self._pack(Message.HEARTBEAT, *heartbeat)
        if sample.position:
            position = axes().position_from_blender(sample.position)
            datagram += self._pack(Message.LOCAL_POSITION_NED, milliseconds, *position)
        if sample.quaternion:
            attitude = axes().quaternion_from_blender(sample.quaternion)
            datagram += self._pack(Message.ATTITUDE_QUATERNION, milliseconds, *attitude)
        return [datagram]

    def _pack(self, message: Message, *fields: float) -> bytes:
        self._number += 1
        return packets.pack(Header(MARK_2, self._number, _SIMULATED, message), *fields)


def _starts_with_mark(data: bytes) -> bool:
    return bool(data) and data[0] in (MARK_1, MARK_2)


def _starts_with_packet(data: bytes) -> bool:
    if not _starts_with_mark(data):
        return False
    size = packets.packet_size(data, 0)
    return size <= len(data) and packets.is_intact(data[:size])


PROTOCOL = Protocol(
    "mavlink",
    "MAVLink",
    _Decoder,
    port=_PORT,
    serial=SerialSettings(57600),
    options=(
        SERVER,
        Option(
            "request_rate",
            "Ask for (Hz)",
            "Ask a vehicle for this many poses a second, if it sends fewer. With 0, Versor asks for nothing",
            20,
        ),
    ),
    encoder_type=_Encoder,
    recognize=_starts_with_packet,
    silence_advice="If the vehicle waits to be called, enter its address as Server",
)
