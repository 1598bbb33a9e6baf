"""UDP ports and serial devices, read without blocking. Each packet is stamped as it is read."""

import select
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from ..core.errors import VersorError
from . import protocols
from .endpoint import AUTO, LOOPBACK, PARITIES, Endpoint, is_loopback
from .protocol import SERVER, Datagram, Protocol, SerialSettings
from .system_errors import describe_bind_failure, describe_join_failure, describe_serial_failure
from .take import SERIAL_SENDER, Packet

# The same in every process, and finer than `time.monotonic` on Windows.
clock = time.perf_counter

_EVERY_INTERFACE = "0.0.0.0"
# Linux's socket option, which the socket module does not name.
_IP_MULTICAST_ALL = 49
_RECEIVE_BUFFER_BYTES = 1 << 22
_LARGEST_DATAGRAM_BYTES = 1 << 16
# A flood must leave time for commands and the status.
_MOST_PACKETS_AT_ONCE = 200
# An address that is reserved for examples, and the discard port.
_EXAMPLE_DESTINATION = ("192.0.2.1", 9)
_SERIAL_CHUNK_BYTES = 1 << 12
_SERIAL_QUEUE_BYTES = 1 << 16
_SERIAL_POLL_SECONDS = 0.001


class UdpPort:
    """A bound port. It joins the endpoint's multicast groups, or else tries the protocol's `usual_group`.

    is_shared: whether other receivers may have the port too, as those of multicast expect.
    hears_only_groups: whether one had it first, and so keeps what is sent straight to this computer.
    """

    def __init__(
        self, endpoint: Endpoint, usual_group: str | None = None, *, is_shared: bool = False
    ) -> None:
        self._sockets: list[socket.socket] = []
        self._host = host_to_bind(endpoint)
        self._is_shared = is_shared
        self._unicast: socket.socket | None = None
        self._caller: socket.socket | None = None
        self.hears_only_groups = False
        try:
            self.port = self._listen(endpoint.port)
            for group in dict.fromkeys(endpoint.multicast.split()):
                self._join(group)
            if usual_group and not endpoint.multicast:
                self._try_to_join(usual_group)
        except OSError as error:
            self.close()
            raise VersorError(describe_bind_failure(error, "UDP", endpoint.port)) from None
        except VersorError:
            self.close()
            raise
        if self.hears_only_groups and not endpoint.multicast:
            self.address = f"{usual_group}:{self.port}"
        else:
            self.address = f"{host_to_send_to(endpoint, self._host)}:{self.port}"

    def _listen(self, port: int) -> int:
        """Listen for what is sent straight to the port, unless another receiver does. Return its number."""
        if self._is_shared:
            try:
                with _bound_socket(self._host, port, is_shared=False) as probe:
                    port = probe.getsockname()[1]
            except OSError:
                # This raises too if the other receiver does not share.
                _bound_socket(self._host, port, is_shared=True).close()
                self.hears_only_groups = True
        # Windows hears a group only on a socket like this. Others would give it the first receiver's unicast.
        if not self.hears_only_groups or sys.platform == "win32":
            self._unicast = self._bind(self._host, port)
            port = self._unicast.getsockname()[1]
        return port

    def _bind(self, host: str, port: int) -> socket.socket:
        self._sockets.append(_bound_socket(host, port, is_shared=self._is_shared))
        return self._sockets[-1]

    def _join(self, group: str) -> None:
        # Only on Windows does a socket that is bound to one interface hear a group.
        hears_groups = self._host == _EVERY_INTERFACE or sys.platform == "win32"
        listener = self._unicast if self._unicast and hears_groups else self._bind(group, self.port)
        request = socket.inet_aton(group) + socket.inet_aton(self._host)
        try:
            listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            raise VersorError(describe_join_failure(error, group)) from None

    def _try_to_join(self, group: str) -> None:
        try:
            self._join(group)
        except (OSError, VersorError):
            # A network without multicast can still carry packets sent straight to us.
            if self.hears_only_groups:
                raise

    def send(self, request: Datagram) -> None:
        """Send a request. A failure is passed over, since requests are repeated."""
        host, _, port = request.address.partition(":")
        with suppress(OSError):
            if self._is_shared and not self._caller:
                # An answer to a shared port could go to another receiver.
                self._caller = _bound_socket(self._host, 0, is_shared=False)
                self._sockets.insert(0, self._caller)
            caller = self._caller or self._sockets[0]
            caller.sendto(request.data, (host, int(port)))

    def wait(self, others: Sequence[socket.socket], seconds: float) -> None:
        """Block until this port or one of the other sockets has something to read, at most that long."""
        select.select([*self._sockets, *others], [], [], seconds)

    def read(self) -> list[Packet]:
        packets = []
        for listener in self._sockets:
            # Besides an empty queue, Windows reports here that a request of ours did not get through.
            with suppress(OSError):
                for _ in range(_MOST_PACKETS_AT_ONCE):
                    data, (host, port) = listener.recvfrom(_LARGEST_DATAGRAM_BYTES)
                    packets.append(Packet(clock(), f"{host}:{port}", data))
        return packets

    def close(self) -> None:
        for listener in self._sockets:
            listener.close()


def _bound_socket(host: str, port: int, *, is_shared: bool) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setblocking(False)
        with suppress(OSError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        if is_shared:
            # Receivers share a port if both set the same one of these.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if sys.platform != "win32":
                with suppress(OSError):
                    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        elif sys.platform == "win32":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        if sys.platform == "linux":
            # Or it would hear the groups that other programs have joined, on any interface.
            with suppress(OSError):
                listener.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
        listener.bind((host, port))
    except OSError:
        listener.close()
        raise
    return listener


def host_to_bind(endpoint: Endpoint) -> str:
    """Return the address to listen on, which is loopback unless the endpoint asks for the network."""
    if endpoint.network:
        return endpoint.interface or _EVERY_INTERFACE
    return LOOPBACK


def host_to_send_to(endpoint: Endpoint, bound_host: str) -> str:
    """Return the address at which a tracker reaches the endpoint."""
    if endpoint.multicast:
        return " or ".join(endpoint.multicast.split())
    return _own_address() if bound_host == _EVERY_INTERFACE else bound_host


def _own_address() -> str:
    """Return this computer's address on its usual network."""
    # Connecting a UDP socket sends nothing: it only looks up the route.
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(_EXAMPLE_DESTINATION)
        return str(probe.getsockname()[0])
    # A stage's network may have no router.
    with suppress(OSError):
        _, _, addresses = socket.gethostbyname_ex(socket.gethostname())
        for address in addresses:
            if not address.startswith("127."):
                return address
    return socket.gethostname()


class SerialPort:
    """An open serial device, with the attributes and methods of a `UdpPort`."""

    port = 0

    def __init__(self, device: str, settings: SerialSettings) -> None:
        try:
            import serial
        except ImportError:
            raise VersorError("Serial devices need the package pyserial, which is not installed") from None
        self.address = device
        try:
            self._serial = serial.Serial(
                device, settings.baud, parity=settings.parity, timeout=0, write_timeout=1, exclusive=True
            )
            if sys.platform == "win32":
                self._serial.set_buffer_size(rx_size=_SERIAL_QUEUE_BYTES)
            self._serial.write(settings.start_command)
        except Exception as error:  # pyserial lets each system's own errors through
            raise VersorError(f"Cannot open {device}: {describe_serial_failure(error)}") from None

    def wait(self, others: Sequence[socket.socket], seconds: float) -> None:
        if sys.platform == "win32":
            # There `select` takes only sockets.
            time.sleep(_SERIAL_POLL_SECONDS)
        else:
            select.select([self._serial, *others], [], [], seconds)

    def read(self) -> list[Packet]:
        try:
            data = self._serial.read(_SERIAL_CHUNK_BYTES)
        except OSError:
            raise VersorError(f"{self.address} was unplugged, or another program took it") from None
        return [Packet(clock(), SERIAL_SENDER, data)] if data else []

    def send(self, request: Datagram) -> None:
        """Write a request. If the device is gone, the next `read` says so."""
        if request.address == SERIAL_SENDER:
            with suppress(OSError):
                self._serial.write(request.data)

    def close(self) -> None:
        with suppress(OSError):
            self._serial.close()


def open_port(endpoint: Endpoint, protocol: Protocol) -> UdpPort | SerialPort:
    """Open the endpoint. Raises VersorError if that fails, or if the protocol does not run over it."""
    if endpoint.device:
        usual = protocol.serial
        if usual is None:
            raise VersorError(f"{protocol.label} is for UDP; choose the serial device's protocol")
        baud = endpoint.baud or usual.baud
        parity = PARITIES.get(endpoint.parity, usual.parity)
        return SerialPort(endpoint.device, usual._replace(baud=baud, parity=parity))
    if protocol.port is None and protocol.serial:
        raise VersorError(f"{protocol.label} needs a serial device")
    server, _, _ = str(endpoint.options.get(SERVER.name, "")).strip().partition(":")
    if server and not is_loopback(server) and not endpoint.network:
        raise VersorError(f"To reach the server at {server}, turn on Network")
    if group := group_of(endpoint):
        return UdpPort(endpoint, group, is_shared=True)
    # For "auto" a group is only a guess, and no reason to put up with a port that is in use.
    return UdpPort(endpoint, protocol.multicast_group(endpoint.options) if endpoint.network else None)


def group_of(endpoint: Endpoint) -> str | None:
    """Return the multicast groups that tell an endpoint from others on the same port, if it has any."""
    expected = protocols.expected_on(endpoint.port, protocols.find(endpoint.protocol))
    if endpoint.device or expected.name == AUTO:
        return endpoint.multicast or None
    names = {option.name for option in expected.options}
    options = {name: value for name, value in endpoint.options.items() if name in names}
    return endpoint.multicast or expected.multicast_group(options)
