"""The recorder: the program behind both `versor record` and a live source in Blender."""

import math
import socket
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import VersorError
from . import protocols
from .endpoint import AUTO, PHONE, Endpoint
from .ports import SerialPort, UdpPort, clock, open_port
from .protocol import MOST_STREAMS, Sample
from .status import Status
from .take import SERIAL_SENDER, Packet, TakeWriter

if TYPE_CHECKING:
    from .phone.port import PhonePort

# A sample with the `clock` when its packet arrived.
StampedSample = tuple[float, Sample]

# After this long without them, packets or samples have stopped.
_QUIET_SECONDS = 1.0
# The rate is measured over the latest arrivals, within both of these limits.
_RATE_SECONDS = 2.0
_RATE_SAMPLES = 1000
# The most that a system queues for a port, and the least that it counts for a packet besides its bytes.
_QUEUE_BYTES = 1 << 23
_PACKET_OVERHEAD_BYTES = 512
_LATE_POSE_POLL_SECONDS = 0.05
# How soon the decoder is asked for its requests again, if it had some and if it had none.
_REQUEST_SECONDS = 1.0
_NO_REQUEST_SECONDS = 0.05
_NO_PACKET = Packet(-math.inf, "", b"")


class Recorder:
    """Listens to an endpoint, and appends what arrives to the take if one is running.

    Raises VersorError if the endpoint cannot be opened.

    key_folder: where a phone's port keeps its private key, if not in the system's usual place.
    phone: the port, if it is a phone's.
    """

    def __init__(self, endpoint: Endpoint, key_folder: Path | None = None) -> None:
        self._endpoint = endpoint
        self._protocol = protocols.find(endpoint.protocol)
        self._decoder = self._protocol.decoder(endpoint.options)
        self.phone = _open_phone_port(endpoint, key_folder) if self._protocol.name == PHONE else None
        self._port = self.phone or open_port(endpoint, self._protocol)
        self._opened_time = clock()
        self._next_request_time = -math.inf
        self._take: TakeWriter | None = None
        self._take_end = math.inf
        self._last_take = Status()
        self._arrival_times: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_RATE_SAMPLES))
        self._turning_streams: set[str] = set()
        self._packet_count = 0
        self._sample_count = 0
        self._last_packet = _NO_PACKET
        self._last_sample_time = -math.inf
        self._last_rejection_time = -math.inf
        self._timecode = ""
        # Packets are blocked if the endpoint allows only another sender.
        self._blocked_count = 0
        self._last_blocked = _NO_PACKET

    @property
    def recording(self) -> bool:
        return self._take is not None

    def start_take(self, path: Path, start: float) -> None:
        """Record into a file that `take.create` made. `start` is the `clock` at its time 0."""
        self.stop_take()
        self._take_end = math.inf
        self._last_take = Status(take_path=str(path))
        try:
            self._take = TakeWriter(path, start)
            for sender, data in self._decoder.preamble():
                self._take.append(Packet(start, sender, data))
        except VersorError as error:
            self._take = None
            self._last_take = replace(self._last_take, take_error=str(error))

    def stop_take(self, error: str = "") -> None:
        """Close the take, if one is running. `error` says why it ends early."""
        if self._take is None:
            return
        status = self._take_status()
        try:
            self._take.close()
        except VersorError as failure:
            error = str(failure)
        self._take = None
        self._last_take = replace(status, recording=False, take_error=error)

    def read(self, seconds: float, others: Sequence[socket.socket] = ()) -> list[Packet]:
        """Return the packets that have arrived, waiting at most that long for one, or for one of `others`.

        Raises VersorError if a serial device is unplugged.
        """
        self._send_requests()
        self._port.wait(others, seconds)
        return self._port.read()

    def _send_requests(self) -> None:
        if clock() < self._next_request_time or not isinstance(self._port, UdpPort | SerialPort):
            return
        requests = self._decoder.requests()
        for request in requests:
            self._port.send(request)
        self._next_request_time = clock() + (_REQUEST_SECONDS if requests else _NO_REQUEST_SECONDS)

    def drain(self) -> list[StampedSample]:
        """Accept all that has arrived, before a take ends. In a flood, stop after one full queue.

        A phone whose link has just broken is given some seconds to send what the take lacks.
        """
        samples = []
        if self.phone and self._take:
            self._take_end = clock()
            while self.phone.owes_poses(self._take_end):
                samples += self.accept(self.read(_LATE_POSE_POLL_SECONDS))
        bytes_left = _QUEUE_BYTES
        while bytes_left > 0 and (packets := self._port.read()):
            bytes_left -= sum(len(packet.data) + _PACKET_OVERHEAD_BYTES for packet in packets)
            samples += self.accept(packets)
        return samples

    def accept(self, packets: Sequence[Packet]) -> list[StampedSample]:
        """Append the packets to any running take, and return their samples."""
        samples = []
        allowed_host = self._endpoint.sender
        for packet in packets:
            if allowed_host and _host_of(packet) not in (allowed_host, SERIAL_SENDER):
                self._blocked_count += 1
                self._last_blocked = packet
                continue
            if self._take and self._belongs_in(self._take, packet):
                try:
                    self._take.append(packet)
                except VersorError as error:
                    self.stop_take(str(error))
            for sample in self._decode(packet):
                samples.append((packet.time, sample))
        return samples

    def _belongs_in(self, take: TakeWriter, packet: Packet) -> bool:
        """Return False for a phone's pose from before the take or after it. Those may come at any time."""
        if not self.phone:
            return True
        was_stopped = take.start < self.phone.exchange.stop_time < packet.time
        return take.start <= packet.time <= self._take_end and not was_stopped

    def _decode(self, packet: Packet) -> list[Sample]:
        self._packet_count += 1
        self._last_packet = packet
        rejected_before = self._decoder.rejected
        samples = self._decoder.feed(packet.data, packet.sender, packet.time)
        if self._decoder.rejected > rejected_before:
            self._last_rejection_time = packet.time
        for sample in samples:
            self._sample_count += 1
            self._last_sample_time = packet.time
            self._note_arrival(sample, packet.time)
            self._timecode = sample.timecode_text or self._timecode
        return samples

    def _note_arrival(self, sample: Sample, time: float) -> None:
        arrivals = self._arrival_times
        if sample.alias and sample.alias in arrivals and sample.stream not in arrivals:
            arrivals[sample.stream] = arrivals.pop(sample.alias)
        times = arrivals[sample.stream]
        # Where a pose comes in parts, its rotations set the rate, as they do in a take.
        if sample.quaternion:
            self._turning_streams.add(sample.stream)
        if sample.quaternion or sample.stream not in self._turning_streams:
            times.append(time)

    def status(self) -> Status:
        now = clock()
        rate, jitter = self._rate_and_jitter(now)
        status = replace(
            self._take_status(),
            listening=True,
            address=self._port.address,
            port=self._port.port,
            rate=rate,
            jitter=jitter,
            packets=self._packet_count,
            samples=self._sample_count,
            rejected=self._decoder.rejected + self._blocked_count,
            lost=self._decoder.lost,
            timecode=self._timecode,
            detected=self._decoder.detected,
            streams=list(self._arrival_times),
            untracked=self._decoder.untracked[:MOST_STREAMS],
            hint=self._hint(now),
        )
        if not self.phone:
            return status
        exchange = self.phone.exchange
        return replace(
            status,
            link=self.phone.link,
            has_page=exchange.has_page(),
            wants_pictures=exchange.wants_pictures(),
        )

    def _take_status(self) -> Status:
        if not self._take:
            return self._last_take
        seconds = clock() - self._take.start
        return replace(
            self._last_take, recording=True, take_packets=self._take.packet_count, take_seconds=seconds
        )

    def _rate_and_jitter(self, now: float) -> tuple[float, float]:
        if now - self._last_sample_time > _QUIET_SECONDS:
            return 0.0, 0.0
        for times in self._arrival_times.values():
            while times and times[0] < now - _RATE_SECONDS:
                times.popleft()
        busiest = max(self._arrival_times.values(), key=len)
        intervals = np.diff(np.array(busiest))
        if not intervals.any():
            return 0.0, 0.0
        return float(1 / intervals.mean()), float(intervals.std())

    def _hint(self, now: float) -> str:
        recently = now - _QUIET_SECONDS
        if self._last_sample_time > recently:
            return self._decoder.hint if self._last_rejection_time > recently else ""
        if self._last_packet.time > recently:
            return self._no_poses_hint()
        all_were_blocked = self._blocked_count > 0 and self._packet_count == 0
        if self._last_blocked.time > recently or all_were_blocked:
            blocked_host = _host_of(self._last_blocked)
            return f"Packets come from {blocked_host}, but only {self._endpoint.sender} is allowed"
        if self._opened_time > recently:
            return ""
        return self._silence_hint()

    def _silence_hint(self) -> str:
        if self.phone:
            return self.phone.hint()
        if self._sample_count:
            return "Nothing arrives any more"
        if self._packet_count:
            return self._no_poses_hint()
        if self._endpoint.device:
            return "Nothing arrives. Check that the device is on and streaming"
        if isinstance(self._port, UdpPort) and self._port.hears_only_groups:
            return f"Nothing arrives at {self._port.address}. Unicast goes to another receiver on this port"
        advice = self._protocol.silence_advice
        if self._endpoint.network:
            hint = f"Nothing arrives. Send to {self._port.address}, and check the firewall"
        else:
            hint = "Nothing arrives. For a tracker on another device, turn on Network"
        return f"{hint}. {advice}" if advice else hint

    def _no_poses_hint(self) -> str:
        if self._endpoint.device:
            return "Bytes arrive, but no poses. Check the protocol, baud rate and parity"
        recognized = protocols.recognize(self._last_packet.data)
        if recognized and self._protocol.name not in (AUTO, recognized.name):
            return f"This looks like {recognized.label}, not {self._protocol.label}"
        return self._decoder.hint or "Packets arrive, but they hold no pose"

    def close(self) -> None:
        self._port.close()
        self.stop_take()


def _open_phone_port(endpoint: Endpoint, key_folder: Path | None) -> "PhonePort":
    # Python's web server is slow to import, and Blender's own process never needs it.
    from .phone.port import PhonePort

    return PhonePort(endpoint, key_folder)


def _host_of(packet: Packet) -> str:
    host, _, _ = packet.sender.partition(":")
    return host
