"""SMPTE's OpenTrackIO 1.0.1 and 1.0.0: the header, its checksums, and joining segments."""

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from ...core.errors import VersorError
from ..framing import RecentStates
from ..numbering import Numbering
from ..protocol import MOST_STREAMS, Decoder, Encoder, Option, Options, Protocol, Sample
from .opentrackio_tree import LAST_SOURCE_NUMBER, StaticData, Tree, from_sample, stream_name, to_sample

_MAGIC = b"OTrk"
# Magic, encoding, sequence number, offset, and the last-segment flag with the length. A checksum follows.
_FIELDS = struct.Struct(">4sxBHIH")
_HEADER_SIZE = _FIELDS.size + 2
_JSON = 1
_CBOR = 2
_LAST_SEGMENT_FLAG = 0x8000
_LENGTH_MASK = 0x7FFF
# Sequence numbers wrap around at this.
_NUMBER_RANGE = 0x10000
_SENT_SEGMENT_SIZE = 1484
_LARGEST_SAMPLE = 65536
# A larger jump of the sequence number, forward or back, is a sender that has started again.
_MOST_LOST = 1000
_MOST_LATE = 8


def _checksums(data: bytes) -> tuple[bytes, bytes, bytes]:
    """Return the Fletcher checksum of 1.0.1, then those of 1.0.0's reference sender and of its document."""
    a = sum(data)
    b = sum(accumulate(data))
    return bytes([b % 256, a % 256]), bytes([b % 255, a % 255]), bytes([a % 256, b % 256])


def _parse(encoding: int, payload: bytes) -> Tree:
    if encoding == _JSON:
        return json.loads(payload)
    if encoding != _CBOR:
        raise VersorError(f"OpenTrackIO arrives in a vendor's encoding ({encoding}): choose JSON or CBOR")
    try:
        import cbor2
    except ImportError:
        raise VersorError("OpenTrackIO in CBOR needs the package cbor2: install it, or send JSON") from None
    try:
        return cbor2.loads(payload)
    except Exception as error:  # Its tags run other modules' parsers, each with errors of its own.
        raise VersorError("An OpenTrackIO sample is not valid CBOR") from error


def _new_numbering() -> Numbering:
    return Numbering(_NUMBER_RANGE, _MOST_LOST)


@dataclass
class _SenderState:
    last_header: bytes = b""
    last_number: int = 0
    numbering: Numbering = field(default_factory=_new_numbering)
    unfinished_payload: bytearray = field(default_factory=bytearray)


@dataclass
class _StreamState:
    last_sender: str | None = None
    last_number: int = 0
    numbering: Numbering = field(default_factory=_new_numbering)
    static: StaticData = field(default_factory=StaticData)


class _Decoder(Decoder):
    """A sender of several cameras may number its packets all together, or for each camera.

    Losses are counted both ways. The wrong way sees gaps that are not there, so the lower count stands.
    """

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._sender_states = RecentStates(_SenderState)
        self._stream_states = RecentStates(_StreamState, MOST_STREAMS)
        self._lost_by_senders = 0
        self._lost_by_streams = 0

    def decode(self, data: bytes, sender: str) -> Iterator[Sample]:
        if len(data) < _HEADER_SIZE or not _recognize(data):
            raise VersorError("Not OpenTrackIO: a packet does not start with its header")
        header = data[:_HEADER_SIZE]
        fields, checksum = header[:-2], header[-2:]
        _, encoding, number, offset, flag_and_length = _FIELDS.unpack(fields)
        length = flag_and_length & _LENGTH_MASK
        segment = data[_HEADER_SIZE : _HEADER_SIZE + length]
        if len(segment) < length or checksum not in _checksums(fields + segment):
            raise VersorError("An OpenTrackIO packet is cut short, or its checksum is wrong")

        state = self._sender_states[sender]
        is_duplicate = header == state.last_header
        if is_duplicate:
            return
        state.last_header = header
        self._lost_by_senders += state.numbering.count_lost(number)
        payload = self._join(state, number, offset, segment)
        if not flag_and_length & _LAST_SEGMENT_FLAG:
            state.unfinished_payload = payload
        elif sample := self._read(_parse(encoding, bytes(payload)), sender, number):
            yield sample

    def _join(self, state: _SenderState, number: int, offset: int, segment: bytes) -> bytearray:
        """Take the unfinished payload out of the state, and return it with the segment added."""
        payload = state.unfinished_payload
        # Some senders give the segments of a sample one number, and others count on.
        follows = (number - state.last_number) % _NUMBER_RANGE <= 1
        state.unfinished_payload = bytearray()
        state.last_number = number
        if offset == 0:
            if payload:
                self.reject("A sample's last segment never came")
            return bytearray(segment)
        if offset != len(payload) or not follows:
            raise VersorError("A segment of a sample is missing")
        if offset + len(segment) > _LARGEST_SAMPLE:
            raise VersorError(f"A sample is larger than {_LARGEST_SAMPLE // 1024} kB")
        payload += segment
        return payload

    def _read(self, tree: Tree, sender: str, number: int) -> Sample | None:
        """Return the sample in a tree, or None if it holds only static data."""
        stream = stream_name(tree)
        state = self._stream_states[stream]
        if sender != state.last_sender:
            state.numbering = _new_numbering()
        newly_lost = state.numbering.count_lost(number)
        self._lost_by_streams += newly_lost
        self.lost = min(self._lost_by_senders, self._lost_by_streams)
        was_missed = newly_lost < 0
        behind = (state.last_number - number) % _NUMBER_RANGE
        if was_missed or (sender == state.last_sender and 0 < behind <= _MOST_LATE):
            raise VersorError("A packet came after a newer one")
        state.last_sender = sender
        state.last_number = number
        state.static.update(tree)
        sample = to_sample(tree, stream, state.static)
        if sample.position or sample.encoders or isinstance(tree.get("lens"), dict):
            return sample
        if "static" not in tree:
            raise VersorError("An OpenTrackIO sample has neither transforms nor a lens")
        return None


class _Encoder(Encoder):
    def __init__(self) -> None:
        self._number = 0

    def encode(self, sample: Sample) -> list[bytes]:
        payload = json.dumps(from_sample(sample), separators=(",", ":"), default=float).encode()
        packets = []
        for offset in range(0, len(payload), _SENT_SEGMENT_SIZE):
            segment = payload[offset : offset + _SENT_SEGMENT_SIZE]
            flag_and_length = len(segment)
            if offset + len(segment) == len(payload):
                flag_and_length |= _LAST_SEGMENT_FLAG
            fields = _FIELDS.pack(_MAGIC, _JSON, self._number, offset, flag_and_length)
            checksum = _checksums(fields + segment)[0]
            packets.append(fields + checksum + segment)
        self._number = (self._number + 1) % _NUMBER_RANGE
        return packets


def _recognize(data: bytes) -> bool:
    return data.startswith(_MAGIC)


def _multicast_group(options: Options) -> str:
    number = options["source_number"]
    if not 1 <= number <= LAST_SOURCE_NUMBER:
        raise VersorError(f"OpenTrackIO's source number must be 1 to {LAST_SOURCE_NUMBER}")
    return f"235.135.1.{number}" if options["old_group"] else f"239.135.1.{number}"


PROTOCOL = Protocol(
    "opentrackio",
    "OpenTrackIO",
    _Decoder,
    port=55555,
    options=(
        Option("source_number", "Source Number", "Join the multicast group 239.135.1.N, from 1 to 200", 1),
        Option("old_group", "Version 1.0.0", "Join 235.135.1.N instead, as version 1.0.0 has it", False),
    ),
    encoder_type=_Encoder,
    recognize=_recognize,
    group_of=_multicast_group,
)
