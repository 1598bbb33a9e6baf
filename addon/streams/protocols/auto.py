"""The "auto" protocol, which recognizes what arrives on a UDP port and hands it to the right decoder."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..endpoint import AUTO
from ..pose import Quaternion
from ..protocol import Datagram, Decoder, Option, Options, Protocol, Sample

# After so many datagrams in a row of another protocol, the tracker has been switched over.
_PACKETS_TO_SWITCH = 10


def recognize(protocols: Sequence[Protocol], data: bytes) -> Protocol | None:
    """Return the first of the protocols that recognizes the datagram."""
    for protocol in protocols:
        if protocol.recognize and protocol.recognize(data):
            return protocol
    return None


class _Decoder(Decoder):
    def __init__(self, protocols: Sequence[Protocol], options: Options) -> None:
        super().__init__(options)
        self._protocols = protocols
        self._decoders: dict[str, Decoder] = {}
        for protocol in protocols:
            own_options = {option.name: options[option.name] for option in protocol.options}
            self._decoders[protocol.name] = protocol.decoder(own_options)
        # Whether the detected protocol has given a sample, and how many packets of others came since.
        self._confirmed = False
        self._foreign_packets = 0

    def fused_orientations(self) -> dict[str, Quaternion]:
        return self._decoders[self.detected].fused_orientations() if self.detected else {}

    def requests(self) -> list[Datagram]:
        return self._decoders[self.detected].requests() if self.detected else []

    def preamble(self) -> list[Datagram]:
        return self._decoders[self.detected].preamble() if self.detected else []

    def resume(self, orientations: Mapping[str, Quaternion]) -> None:
        for decoder in self._decoders.values():
            decoder.resume(orientations)

    def feed(self, data: bytes, sender: str = "", arrived: float | None = None) -> list[Sample]:
        protocol = recognize(self._protocols, data)
        if protocol and protocol.name != self.detected:
            self._foreign_packets += 1
            if self._confirmed and self._foreign_packets < _PACKETS_TO_SWITCH:
                self.reject(f"{protocol.label} arrives on this port too: give it a port of its own")
                return []
            self.detected = protocol.name
            self._confirmed = False
        if not self.detected:
            self.reject(f"Packets of {len(data)} bytes arrive, in no protocol that Versor knows")
            return []

        decoder = self._decoders[self.detected]
        # Cleared first, its hint tells of this packet alone.
        decoder.hint = ""
        rejected_before, lost_before = decoder.rejected, decoder.lost
        samples = decoder.feed(data, sender, arrived)
        self.rejected += decoder.rejected - rejected_before
        self.lost += decoder.lost - lost_before
        self.hint = decoder.hint or self.hint
        self.untracked = decoder.untracked
        if samples:
            self._confirmed = True
            self._foreign_packets = 0
        return samples


def protocol_for(protocols: Sequence[Protocol]) -> Protocol:
    """Return a protocol that stands for those that can be recognized.

    It has the options of them all, and the multicast group of the first that has one.
    """
    recognizable = [protocol for protocol in protocols if protocol.recognize]
    options: list[Option] = []
    group_of = None
    for protocol in recognizable:
        options += [option for option in protocol.options if option not in options]
        group_of = group_of or protocol.group_of
    decoder_type = partial(_Decoder, recognizable)
    return Protocol(AUTO, "Auto", decoder_type, port=40000, options=tuple(options), group_of=group_of)
