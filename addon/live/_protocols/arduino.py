"""Quaternions as Arduino sketches print them, from a sensor with Y forward in a world with Z up."""

import re

from ...core.conventions import QUATERNION_ORDERS, Convention
from ...core.errors import VersorError
from .._framing import LineDecoder
from .._pose import Axes
from .._protocol import Option, Protocol, Sample, SerialSettings

# Arduino prints "ovf" for a number that is too large.
_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|-?nan|-?inf|ovf)"
_FOUR = r"[,;\s]+".join([_NUMBER] * 4)
_NAMED = re.compile(r"[,\s]+".join(rf"q{name}:\s*{_NUMBER}" for name in "wxyz"), re.IGNORECASE)
_LABELLED = re.compile(rf"quat(?:ernion)?[:\s]+{_FOUR}", re.IGNORECASE)
_BARE = re.compile(rf"{_FOUR}[,;]?", re.IGNORECASE)
_AXES = Axes(Convention("ENU", "ENU"))


class _Decoder(LineDecoder):
    idle_hint = "No line holds a quaternion: print it as 'Quaternion: w, x, y, z'"
    _begun = False

    def read(self, line: bytes) -> Sample | None:
        whole, self._begun = self._begun, True
        text = line.decode().strip()
        named = _NAMED.search(text)
        # The first line may have lost its start, and with it a minus sign.
        found = named or _LABELLED.match(text) or (_BARE.fullmatch(text) if whole else None)
        if not found:
            return None
        order = QUATERNION_ORDERS["WXYZ" if named else self.options["quaternion_order"]]
        w, x, y, z = (float(found[index + 1]) for index in order)
        if not abs(w * w + x * x + y * y + z * z - 1) < 0.1:
            raise VersorError("A line's four numbers are not a quaternion of length 1")
        return Sample("imu", None, _AXES.quaternion((w, x, y, z)))


PROTOCOL = Protocol(
    "arduino",
    "Arduino",
    _Decoder,
    serial=SerialSettings(115200),
    options=(
        Option(
            "quaternion_order", "Order", "The order of the four numbers", "WXYZ", tuple(QUATERNION_ORDERS)
        ),
    ),
)
