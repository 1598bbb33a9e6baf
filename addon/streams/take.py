"""The take file: raw packets with their arrival times, a line each. docs/formats.md defines it."""

import errno
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ..core._file_names import check_file_name
from ..core.errors import VersorError
from .endpoint import Endpoint

SIGNATURE = "versor take "
VERSION = 1
SUFFIX = ".take"
# The sender of whatever a serial device gives.
SERIAL_SENDER = "-"

_HEADER_LINES = 2
_END = b"end "
# Room enough for the first line, and for the last.
_SHORT_LINE = 64
_LONGEST_LINE = 1 << 20
_LONGEST_TAKE_SECONDS = 1e8
_SYNC_SECONDS = 1.0


class Packet(NamedTuple):
    """A datagram from "address:port", or what one read of a serial device gave, from `SERIAL_SENDER`."""

    time: float
    sender: str
    data: bytes


def create(path: Path, endpoint: Endpoint, metadata: Mapping[str, object]) -> None:
    """Make a take with no packets yet. Raises VersorError rather than replace a file."""
    check_file_name(path)
    started = datetime.now().astimezone().isoformat(timespec="milliseconds")
    header = _header(endpoint, metadata, started)
    if len(header) >= _LONGEST_LINE:
        raise VersorError(f"{path.name}: the settings are too large to store in a take")
    try:
        file = path.open("xb")
    except FileExistsError:
        raise VersorError(f"{path.name}: the file exists, and a take never replaces one") from None
    except OSError as error:
        raise _write_error(path, error) from None
    try:
        with file:
            file.write(header)
    except OSError as error:
        path.unlink(missing_ok=True)
        raise _write_error(path, error) from None


def encode(
    endpoint: Endpoint, metadata: Mapping[str, object], started: str, packets: Iterable[Packet]
) -> bytes:
    """Return a whole take. `started` is in ISO 8601, and the packets' times count from then."""
    lines = [_packet_line(packet) for packet in packets]
    return b"".join([_header(endpoint, metadata, started), *lines, _end_line(len(lines))])


def _header(endpoint: Endpoint, metadata: Mapping[str, object], started: str) -> bytes:
    settings = json.dumps({"started": started, "source": endpoint.to_json(), "metadata": metadata})
    return f"{SIGNATURE}{VERSION}\n{settings}\n".encode()


def _packet_line(packet: Packet) -> bytes:
    return f"{packet.time:.6f} {packet.sender} {packet.data.hex()}\n".encode()


def _end_line(packet_count: int) -> bytes:
    return _END + b"%d\n" % packet_count


def _write_error(path: Path, error: OSError) -> VersorError:
    return VersorError(f"{path.name}: cannot write the take: {error.strerror}")


def _read_error(error: OSError) -> VersorError:
    return VersorError(f"cannot read it: {error.strerror}")


class TakeWriter:
    """Appends to a take that `create` made, with times counted from `start`. Not for Blender's process.

    Each packet goes straight to the system, so it outlives this process. A thread has the system put it on
    the disk, which can take longer than packets can wait for their stamps.
    """

    def __init__(self, path: Path, start: float) -> None:
        self.path = path
        self.start = start
        self.packet_count = 0
        with ExitStack() as files:
            try:
                self._file = files.enter_context(path.open("ab", buffering=0))
                # On Windows a handle is locked while it syncs, which would hold up the packets.
                self._sync_file = files.enter_context(path.open("ab", buffering=0))
            except OSError as error:
                raise _write_error(path, error) from None
            self._files = files.pop_all()
        self._closing = threading.Event()
        self._sync_error: OSError | None = None
        self._sync_thread = threading.Thread(target=self._sync_until_closed, daemon=True)
        self._sync_thread.start()

    def append(self, packet: Packet) -> None:
        seconds = max(packet.time - self.start, 0.0)
        self._write(_packet_line(packet._replace(time=seconds)))
        self.packet_count += 1

    def close(self) -> None:
        """Mark the take as whole. Does nothing after a failed write."""
        if self._file.closed:
            return
        self._write(_end_line(self.packet_count))
        self._release()
        if self._sync_error:
            raise _write_error(self.path, self._sync_error)

    def _write(self, line: bytes) -> None:
        try:
            if self._sync_error:
                raise self._sync_error
            while line:
                written = self._file.write(line)
                line = line[written:]
        except OSError as error:
            self._release()
            raise _write_error(self.path, error) from None

    def _sync_until_closed(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(_SYNC_SECONDS)
            try:
                os.fsync(self._sync_file.fileno())
            except OSError as error:
                # A network drive tells of a full disk only here. Other drives cannot sync at all.
                if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO):
                    self._sync_error = error

    def _release(self) -> None:
        self._closing.set()
        self._sync_thread.join()
        with suppress(OSError):
            self._files.close()


@dataclass
class Take:
    """A take to read.

    closed: false if it was cut off, or is still being recorded.
    damaged_lines: how many `packets` has left out.
    """

    path: Path
    endpoint: Endpoint
    metadata: dict[str, Any]
    started: str
    closed: bool
    damaged_lines: int = 0

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Take":
        """Read the two ends of the file. The message of a VersorError leaves out the file's name."""
        try:
            with Path(path).open("rb") as file:
                signature_line = file.readline(_SHORT_LINE)
                header_line = file.readline(_LONGEST_LINE)
                closed = _has_end_line(file)
        except OSError as error:
            raise _read_error(error) from None
        _check_signature(signature_line)
        if not header_line.endswith(b"\n"):
            raise VersorError("the take was cut off before its first packet")
        try:
            header = json.loads(header_line)
            endpoint = Endpoint.from_json(header["source"])
            return cls(Path(path), endpoint, dict(header["metadata"]), str(header["started"]), closed)
        except (ValueError, TypeError, KeyError, RecursionError):
            raise VersorError("the take's header is damaged") from None

    def packets(self) -> Iterator[Packet]:
        """Yield every whole packet, in the order of arrival."""
        self.damaged_lines = 0
        try:
            with self.path.open("rb") as file:
                lines = iter(lambda: file.readline(_LONGEST_LINE), b"")
                for line in islice(lines, _HEADER_LINES, None):
                    if not line.endswith(b"\n") or line.startswith(_END):
                        continue
                    if packet := _parse_packet(line):
                        yield packet
                    else:
                        self.damaged_lines += 1
        except OSError as error:
            raise _read_error(error) from None


def _check_signature(line: bytes) -> None:
    signature = SIGNATURE.encode()
    version = line.removeprefix(signature).strip()
    if not line.startswith(signature) or not version.isdigit():
        raise VersorError("this is not a take")
    if int(version) > VERSION:
        raise VersorError(f"the take has version {int(version)}, which needs a newer Versor")


def _has_end_line(file: BinaryIO) -> bool:
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - _SHORT_LINE, 0))
    tail = file.read(_SHORT_LINE)
    if not tail.endswith(b"\n"):
        return False
    last_line = tail.removesuffix(b"\n").split(b"\n")[-1]
    return last_line.startswith(_END)


def _parse_packet(line: bytes) -> Packet | None:
    try:
        time, sender, data = line.decode("ascii").split(" ")
        packet = Packet(float(time), sender, bytes.fromhex(data))
    except ValueError:
        return None
    return packet if 0 <= packet.time < _LONGEST_TAKE_SECONDS else None
