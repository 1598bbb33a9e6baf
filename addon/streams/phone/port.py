"""The phone's port: what the recorder reads in place of a UDP port or a serial device."""

import select
import socket
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import VersorError
from ..endpoint import Endpoint
from ..ports import clock, host_to_bind, host_to_send_to
from ..system_errors import describe_bind_failure
from ..take import Packet
from . import certificate
from .exchange import Exchange
from .server import PageServer

# How long after its last post a phone may be expected back.
_BREAK_SECONDS = 8.0
_SHUTDOWN_POLL_SECONDS = 0.05
_FAREWELL_SECONDS = 0.5


class PhonePort:
    """Serves the page, with the attributes and methods of a `UdpPort`. Raises VersorError if it cannot.

    key_folder: where the certificate and its private key are kept. None stands for the system's usual place.
    link: what the phone opens. It works until the port is closed.
    """

    def __init__(self, endpoint: Endpoint, key_folder: Path | None = None) -> None:
        if endpoint.device or endpoint.multicast:
            raise VersorError("A phone connects to a port, not to a serial device or a multicast group")
        bound_host = host_to_bind(endpoint)
        host = host_to_send_to(endpoint, bound_host)
        tls = certificate.server_context(host, key_folder or certificate.usual_folder())
        self.exchange = Exchange()
        try:
            self._server = PageServer((bound_host, endpoint.port), tls, self.exchange, endpoint.sender)
        except OSError as error:
            self.exchange.close()
            raise VersorError(describe_bind_failure(error, "TCP", endpoint.port)) from None
        self.port: int = self._server.socket.getsockname()[1]
        self.address = f"{host}:{self.port}"
        self.link = f"https://{self.address}/{self._server.key}/"
        threading.Thread(
            target=self._server.serve_forever, args=[_SHUTDOWN_POLL_SECONDS], daemon=True
        ).start()

    def wait(self, others: Sequence[socket.socket], seconds: float) -> None:
        select.select([self.exchange.signal, *others], [], [], seconds)

    def read(self) -> list[Packet]:
        return self.exchange.take_packets()

    def owes_poses(self, until: float) -> bool:
        """Return whether poses from before that `clock` time may still come."""
        # A browser that quits closes its connections. One that has lost its Wi-Fi cannot.
        may_return = self.exchange.camera_silence() < _BREAK_SECONDS and self._server.clients.any_has_key()
        return may_return and self.exchange.complete_time < until

    def hint(self) -> str:
        """Return advice for when no poses arrive."""
        if self.exchange.has_page():
            return "The page is open. Tap Start on the phone"
        if self.exchange.pose_time > 0:
            return "The phone is silent. Wake it, and check its Wi-Fi"
        return ""

    def close(self) -> None:
        # A phone that is not told would take this for a break in the link, and ask its user to keep shooting.
        self.exchange.is_closing = True
        deadline = clock() + _FAREWELL_SECONDS
        while self.exchange.has_camera() and clock() < deadline:
            time.sleep(_SHUTDOWN_POLL_SECONDS)
        self._server.shutdown()
        self._server.server_close()
        self._server.clients.drop_all()
        self.exchange.close()
