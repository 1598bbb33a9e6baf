"""Several multicast groups and receivers on one port, and fast senders. Nothing here leaves loopback."""

import errno
import itertools
import os
import socket
import sys
from contextlib import closing

import pytest

from support.listening import LOOPBACK, listening, received, run_until, tracker_socket
from support.wire import otio
from versor import VersorError, formats
from versor.streams import sender
from versor.streams.connection import Connection
from versor.streams.endpoint import Endpoint
from versor.streams.ports import group_of
from versor.streams.protocols import PROTOCOLS

pytestmark = pytest.mark.once
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs multicast on loopback")


def send_cameras(port, *numbers):
    for number in numbers:
        with tracker_socket() as udp:
            tree = {"sourceNumber": number, "transforms": [{"translation": {"x": number}}]}
            udp.sendto(otio(tree), (f"239.135.1.{number}", port))


def receiver(host, port, option):
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setblocking(False)
    udp.setsockopt(socket.SOL_SOCKET, getattr(socket, option), 1)
    udp.bind((host, port))
    return udp


@linux
@pytest.mark.parametrize("option", ["SO_REUSEADDR", "SO_REUSEPORT"])
def test_each_camera_has_its_group_beside_another_receiver(option):
    with receiver(LOOPBACK, 0, option) as other, tracker_socket() as udp:
        port = other.getsockname()[1]
        with (
            listening("opentrackio", port=port) as first,
            listening("opentrackio", port=port, options={"source_number": 2}) as second,
            listening("auto", port=port, multicast="239.135.1.2 239.135.1.3") as both,
            receiver("239.135.1.1", port, option) as latecomer,
        ):
            membership = socket.inet_aton("239.135.1.1") + socket.inet_aton(LOOPBACK)
            latecomer.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            udp.sendto(b"theirs", (LOOPBACK, port))
            send_cameras(port, 1, 2, 3)
            for recorder, streams in ((first, ["1"]), (second, ["2"]), (both, ["2", "3"])):
                run_until(recorder, lambda: len(recorder.status().streams) >= len(streams))  # noqa: B023
                recorder.drain()
                assert (recorder.status().streams, recorder.status().rejected) == (streams, 0)
            assert (len(received(latecomer)), received(other)[0][0]) == (1, b"theirs")


@linux
def test_the_first_receiver_also_hears_unicast():
    with listening("opentrackio") as first, tracker_socket() as udp:
        port = first.status().port
        with listening("opentrackio", port=port, options={"source_number": 2}) as second:
            udp.sendto(otio({"transforms": [{}]}), (LOOPBACK, port))
            run_until(first, lambda: first.status().samples)
            run_until(second, lambda: "another receiver" in second.status().hint)


def test_a_receiver_that_does_not_share_is_reported():
    with tracker_socket() as other, pytest.raises(VersorError, match="in use"):
        listening("opentrackio", port=other.getsockname()[1])


def fail_with(number):
    raise OSError(number, os.strerror(number))


def test_a_network_without_a_route_for_groups(monkeypatch):
    set_option = socket.socket.setsockopt

    def refuse_groups(udp, *option):
        if option[:2] == (socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP):
            fail_with(errno.ENODEV)
        set_option(udp, *option)

    monkeypatch.setattr(socket.socket, "setsockopt", refuse_groups)
    with listening("opentrackio") as recorder, tracker_socket() as udp:
        port = recorder.status().port
        udp.sendto(otio({"transforms": [{}]}), (LOOPBACK, port))
        run_until(recorder, lambda: recorder.status().samples)
    with pytest.raises(VersorError, match=r"group 239\.135\.1\.2: enter .* interface"):
        listening("opentrackio", port=port, multicast="239.135.1.2")
    # The port is free again, even for a source that does not share it.
    with listening("freed", port=port):
        pass


def test_an_interface_that_this_computer_lacks(monkeypatch):
    monkeypatch.setattr(socket.socket, "bind", lambda *_: fail_with(errno.EADDRNOTAVAIL))
    with pytest.raises(VersorError, match="no network card here has the interface's address"):
        listening("natnet", network=True, interface=LOOPBACK)


def test_auto_expects_the_group_that_belongs_to_its_port():
    groups = [group_of(Endpoint(port=port, options={"source_number": 4})) for port in (55555, 1511, 40000)]
    assert groups == ["239.135.1.4", "239.255.42.99", None]


@pytest.mark.parametrize("protocol", ["natnet", "mavlink"])
def test_no_sample_is_lost_at_a_kilohertz(tmp_path, protocol):
    with closing(Connection(Endpoint(protocol=protocol))) as connection:
        connection.start_take(tmp_path / "a.take")
        assert connection.wait(lambda status: status.listening and status.recording, 60)
        samples = itertools.islice(sender.samples_of(sender.demo_move(), 1000), 2000)
        sender.play(samples, PROTOCOLS[protocol], LOOPBACK, connection.status.port, lambda: False)
        connection.stop_take()
        assert connection.wait(lambda status: not status.recording, 60)
        assert (connection.status.samples, connection.status.rejected, connection.status.lost) == (2000, 0, 0)
    assert formats.read(tmp_path / "a.take").track.times * 1000 == pytest.approx(range(2000), abs=1e-6)
