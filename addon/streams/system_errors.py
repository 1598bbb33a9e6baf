"""Plain words for why the system would not open a port or a serial device."""

import errno
import os
import re
import sys

# Empty where the system does not ask. It names the program that listens, which is Blender's Python.
FIREWALL_NOTE = ""
if sys.platform in ("win32", "darwin"):
    FIREWALL_NOTE = "If the firewall asks about Python, allow it: Versor listens through Blender's Python"

# On Windows, pyserial only quotes the system's error: "could not open port 'COM3': PermissionError(13,
# 'Access is denied.', None, 5)". The words are in the user's language, and the last number is Windows' code.
_QUOTED_WINDOWS_ERROR = re.compile(r"\w+Error\(\d+, (['\"])(?P<words>.*)\1, None, (?P<code>\d+)\)$")
_IN_USE = "it is in use by another program or source"
_NO_DEVICE = "there is no such device; is it plugged in?"
_SERIAL_REASONS_BY_ERRNO = {errno.EAGAIN: _IN_USE, errno.EBUSY: _IN_USE, errno.ENOENT: _NO_DEVICE}
_SERIAL_REASONS_BY_WINDOWS_CODE = {
    2: _NO_DEVICE,  # ERROR_FILE_NOT_FOUND
    3: _NO_DEVICE,  # ERROR_PATH_NOT_FOUND
    5: _IN_USE,  # ERROR_ACCESS_DENIED
    32: _IN_USE,  # ERROR_SHARING_VIOLATION
    87: "it does not take this baud rate or parity",  # ERROR_INVALID_PARAMETER
    121: "it does not answer; is it switched on?",  # ERROR_SEM_TIMEOUT, from Bluetooth
}
_WSAEACCES = 10013


def describe_serial_failure(error: Exception) -> str:
    """Return why pyserial could not open a device, as the end of a sentence."""
    if quoted := _QUOTED_WINDOWS_ERROR.search(str(error)):
        return _SERIAL_REASONS_BY_WINDOWS_CODE.get(int(quoted["code"]), quoted["words"].rstrip("."))
    number = getattr(error, "errno", None)
    if isinstance(number, int):
        return _SERIAL_REASONS_BY_ERRNO.get(number, os.strerror(number))
    return str(error)


def describe_bind_failure(error: OSError, kind: str, port: int) -> str:
    """Return a sentence on why a port could not be listened on. `kind` is "UDP" or "TCP"."""
    if error.errno == errno.EADDRINUSE:
        return f"{kind} port {port} is in use by another program or source"
    if getattr(error, "winerror", None) == _WSAEACCES:
        return f"{kind} port {port} is in use by another program or source, or Windows has reserved it"
    if error.errno == errno.EADDRNOTAVAIL:
        return f"Cannot listen on {kind} port {port}: no network card here has the interface's address"
    return f"Cannot listen on {kind} port {port}: {error.strerror}"


def describe_join_failure(error: OSError, group: str) -> str:
    """Return a sentence on why a multicast group could not be joined."""
    # On a stage's network without a router, the system does not know which card to use.
    if error.errno in (errno.ENODEV, errno.EADDRNOTAVAIL):
        return f"No network card leads to the group {group}: enter the right card's address as the interface"
    return f"Cannot join the multicast group {group}: {error.strerror}"
