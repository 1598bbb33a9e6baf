"""The tracker protocols by name, one module each."""

from ...core.errors import VersorError
from .._protocol import Protocol
from . import auto, freed

_KNOWN = [module.PROTOCOL for module in (freed,)]

PROTOCOLS: dict[str, Protocol] = {each.name: each for each in (auto.protocol(_KNOWN), *_KNOWN)}


def find(name: str) -> Protocol:
    if name.lower() not in PROTOCOLS:
        raise VersorError(f"Unknown protocol {name!r}; use one of {' '.join(PROTOCOLS)}")
    return PROTOCOLS[name.lower()]


def recognize(data: bytes) -> Protocol | None:
    """The protocol of a datagram, such as to tell a user who has chosen another."""
    return auto.recognize(_KNOWN, data)
