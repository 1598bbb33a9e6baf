"""The checks of ports, processes, video and drawing, with the trials that need no Blender."""

import tempfile
from contextlib import closing
from pathlib import Path
from socket import AF_INET, SOCK_DGRAM, socket
from urllib.parse import urlsplit

import numpy as np

from ..core.errors import VersorError
from ..footage.clip import open_clip
from ..streams import protocols
from ..streams.connection import Connection
from ..streams.endpoint import LOOPBACK, PHONE, Endpoint
from ..streams.ports import UdpPort
from ..streams.protocol import Sample
from .check import Check, Trial, expect

# Four pictures of H.264, out of order as in a camera's file. Each is white but for its left half. Made by:
# ffmpeg -f lavfi -i "color=size=64x48:rate=25,format=gray,geq=lum='if(lt(X,32),40*(N+1),255)'" -frames:v 4
#   -pix_fmt yuv420p -c:v libx264 -profile:v high -qp 10 -bsf:v filter_units=remove_types=6 clip.mp4
CLIP = Path(__file__).with_name("clip.mp4")
CLIP_SIZE = (64, 48)
CLIP_LEFT_GRAYS = (40, 80, 120, 160)
GRAY_TOLERANCE = 8

_START_SECONDS = 10.0
_ANSWER_SECONDS = 3.0
_POSE = Sample(position=(1.0, 2.0, 3.0), quaternion=(0.5, 0.5, 0.5, 0.5))
# FreeD rounds finer than this, in metres and in a quaternion's parts.
_POSE_TOLERANCE = 1e-3
_ALLOW_PYTHON = "In your firewall or antivirus program, allow Python. Blender has its own, in its folder"

PORT = Check(
    name="port",
    label="Local port",
    affects="Live trackers and the simulator",
    advice=_ALLOW_PYTHON,
)
RECORDER = Check(
    name="recorder",
    label="Recorder process",
    affects="Live trackers, phones and takes. If Python does not start, also syncing and locking to footage",
    advice=f"{_ALLOW_PYTHON}. If Python is missing, install Blender again",
)
PHONE_PAGE = Check(
    name="phone_page",
    label="Phone's page",
    affects="Shooting with a phone",
    advice=f"If a library failed too, begin with that. {_ALLOW_PYTHON}",
)
VIDEO = Check(
    name="video",
    label="Video for locking",
    affects="Checking, syncing and locking to a movie",
    advice="If OpenCV failed too, begin with that. Otherwise use a sequence of PNG or JPEG pictures",
)
BLENDER_VIDEO = Check(
    name="blender_video",
    label="Video in Blender",
    affects="Movies behind the camera and in a composite",
    advice="Use a Blender from blender.org, or give the footage as a sequence of PNG or JPEG pictures",
)
DRAWING = Check(
    name="drawing",
    label="Viewport drawing",
    affects="Arcs, paths, guides and pins in the viewport. Keys and renders are not affected",
    advice="Update the graphics driver, or choose another backend in Preferences > System",
)


def system_trials() -> dict[Check, Trial]:
    """Return the checks that need no Blender, with their trials."""
    return {PORT: try_port, RECORDER: try_recorder, PHONE_PAGE: try_phone_page, VIDEO: try_video}


def try_port() -> None:
    """Listen on a free loopback port, as for a tracker, and send to it."""
    with closing(UdpPort(Endpoint())) as port:
        _send(b"versor", port.port)
        port.wait([], _ANSWER_SECONDS)
        arrived = [packet.data for packet in port.read()]
    expect(arrived == [b"versor"], "A packet that was sent to this computer did not arrive")


def try_recorder() -> None:
    """Start a recorder on a free loopback port, send it a pose, and get that back."""
    with closing(Connection(Endpoint(protocol="freed"))) as connection:
        has_started = connection.wait(lambda status: status.listening, _START_SECONDS)
        expect(has_started, connection.status.error or "The recorder did not start in time")
        for packet in protocols.find("freed").encoder().encode(_POSE):
            _send(packet, connection.status.port)
        connection.wait(lambda status: status.samples, _ANSWER_SECONDS)
        arrivals = connection.poll()
        expect(arrivals, connection.status.error or "The recorder started, but the pose did not reach it")
    sample = arrivals[0].sample
    found = np.hstack([sample.position or (), np.abs(sample.quaternion or ())])
    sent = np.hstack([_POSE.position or (), _POSE.quaternion or ()])
    expect(np.allclose(found, sent, atol=_POSE_TOLERANCE), "The recorder gave back another pose")


def _send(packet: bytes, port: int) -> None:
    with socket(AF_INET, SOCK_DGRAM) as sender:
        sender.sendto(packet, (LOOPBACK, port))


def try_phone_page() -> None:
    """Serve the page on loopback with a certificate that is thrown away, and fetch it."""
    # These are slow to import, and Blender's own process never needs them.
    import ssl
    from http.client import HTTPSConnection

    from ..streams.phone.port import PhonePort

    with (
        tempfile.TemporaryDirectory(prefix="versor-", ignore_cleanup_errors=True) as folder,
        closing(PhonePort(Endpoint(protocol=PHONE), Path(folder))) as port,
    ):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.load_verify_locations(next(Path(folder).glob("*.pem")))
        with closing(HTTPSConnection(LOOPBACK, port.port, timeout=_ANSWER_SECONDS, context=tls)) as client:
            client.request("GET", urlsplit(port.link).path)
            response = client.getresponse()
            expect(b"<html" in response.read(), f"The page was not served: {response.reason}")


def try_video() -> str:
    """Decode the clip as Lock does."""
    try:
        clip = open_clip(CLIP)
        pictures = list(clip.gray_pictures())
    except VersorError as error:
        raise VersorError(f"The H.264 test clip failed: {error}") from None
    grays = [int(picture[0, 0]) for picture in pictures]
    has_all = clip.size == CLIP_SIZE and len(grays) == len(CLIP_LEFT_GRAYS)
    is_right = has_all and np.allclose(grays, CLIP_LEFT_GRAYS, atol=GRAY_TOLERANCE)
    expect(is_right, "The H.264 test clip decodes to the wrong pictures")
    return "H.264"
