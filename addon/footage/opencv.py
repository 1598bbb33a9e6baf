"""OpenCV, which is large, and so loads only when footage is first used."""

import ctypes
import os
import sys
from types import ModuleType

from ..core.errors import VersorError

# OpenCV takes these only from the environment. A user's own values stay.
_SETTINGS = {
    # A bad clip gets our message, in place of the decoders' many.
    "OPENCV_LOG_LEVEL": "OFF",
    "OPENCV_FFMPEG_LOGLEVEL": "-8",
    # Plates often come as EXR.
    "OPENCV_IO_ENABLE_OPENEXR": "1",
    # It gives up after this many packets of other streams in a row, and action cameras have many streams.
    "OPENCV_FFMPEG_READ_ATTEMPTS": "100000",
}


def load_opencv() -> ModuleType:
    """Return the `cv2` module. Raises VersorError if it is not installed."""
    for name, value in _SETTINGS.items():
        os.environ.setdefault(name, value)
        if sys.platform == "win32":
            # OpenCV's FFmpeg is built on the old C runtime, which has its own copy of the environment.
            ctypes.cdll.msvcrt._putenv(f"{name}={os.environ[name]}".encode())
    try:
        import cv2
    except ImportError as error:
        raise VersorError(f"Work on footage needs OpenCV, which did not load ({error})") from None
    if os.environ["OPENCV_LOG_LEVEL"] == "OFF":
        # The environment comes too late if another add-on has loaded OpenCV first.
        if hasattr(cv2, "setLogLevel"):
            cv2.setLogLevel(0)
        else:  # that add-on has OpenCV 5
            cv2.utils.logging.setLogLevel(0)  # type: ignore[attr-defined]
    return cv2
