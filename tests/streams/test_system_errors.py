"""Why a port or device would not open, in plain words."""

import errno
import sys

import pytest
from serial import SerialException

from versor import VersorError
from versor.streams.ports import SerialPort
from versor.streams.protocol import SerialSettings
from versor.streams.system_errors import describe_bind_failure, describe_serial_failure

pytestmark = pytest.mark.once
OPENING = "could not open port 'COM3': "
CONFIGURING = "Cannot configure port, something went wrong. Original message: "


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (OPENING + "PermissionError(13, 'Zugriff verweigert', None, 5)", "it is in use by another program"),
        (
            OPENING + """FileNotFoundError(2, "L'élément est introuvable.", None, 2)""",
            "there is no such device",
        ),
        (
            CONFIGURING + "OSError(22, 'The parameter is incorrect.', None, 87)",
            "it does not take this baud rate",
        ),
        (OPENING + "OSError(22, 'The device is not ready.', None, 21)", "The device is not ready"),
    ],
)
def test_pyserials_texts_on_windows_in_any_language(text, reason):
    assert describe_serial_failure(SerialException(text)).startswith(reason)


def test_a_missing_device_on_this_system(tmp_path):
    device = "COM213" if sys.platform == "win32" else str(tmp_path / "ttyUSB0")
    with pytest.raises(VersorError, match="there is no such device; is it plugged in"):
        SerialPort(device, SerialSettings(9600))


def test_a_port_that_windows_has_reserved():
    error = OSError(errno.EACCES, "Der Zugriff auf einen Socket war unzulässig")
    error.winerror = 10013
    assert describe_bind_failure(error, "TCP", 8443).endswith("or Windows has reserved it")
