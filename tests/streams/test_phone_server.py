"""The phone's server as a recorder runs it: what it accepts, what it refuses, and its certificate."""

import ipaddress
import json
import os
import socket
import ssl
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.x509.oid import ExtendedKeyUsageOID

from support.phone import Client, pose
from support.systems import not_on_windows
from versor import formats
from versor.core.errors import VersorError
from versor.streams import take
from versor.streams.endpoint import Endpoint
from versor.streams.phone import batch, certificate, server
from versor.streams.ports import clock, host_to_bind
from versor.streams.recorder import Recorder

pytestmark = pytest.mark.once


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(tmp_path, cleanup):
    def serve(**settings):
        recorder = Recorder(Endpoint(protocol="phone", **settings), tmp_path / "keys")
        cleanup.callback(recorder.close)
        return recorder, cleanup.enter_context(closing(Client(recorder.status().link)))

    return serve


def positions(recorder):
    return [sample.position[0] for _, sample in recorder.accept(recorder.read(0))]


def is_hung_up(connection):
    connection.setblocking(False)
    try:
        return connection.recv(1) == b""
    except BlockingIOError:
        return False
    except ConnectionError:
        return True


def test_it_is_on_loopback_unless_the_network_is_asked_for(serve):
    recorder, client = serve()
    assert recorder.phone._server.socket.getsockname() == client.address == ("127.0.0.1", recorder.phone.port)
    # Nothing is bound here.
    assert host_to_bind(Endpoint(protocol="phone", network=True)) == "0.0.0.0"
    with pytest.raises(VersorError, match="only when listening on the network"):
        Endpoint(protocol="phone", interface="127.0.0.1")
    _, client = serve(network=True, interface="127.0.0.1")
    assert client.address[0] == "127.0.0.1" and client.request("GET", "").status == 200


def test_only_from_shuts_out_other_addresses(serve):
    _, client = serve(sender="127.0.0.2")
    with pytest.raises(OSError):
        client.request("GET", "")


@pytest.mark.parametrize("method", ["GET", "POST", "HEAD", "PUT", "OPTIONS"])
def test_every_request_needs_the_key(serve, method):
    recorder, client = serve()
    _, other = serve()
    assert len(client.prefix) >= 24 and client.prefix != other.prefix
    body = json.dumps({"page": "a", "sent": time.time(), "first": 0, "entries": [pose()]})
    for prefix in ("/", other.prefix, client.prefix[:-2] + "/", client.prefix.swapcase(), "/%C3%A9/"):
        for name in ("", "main.js", "poses", "picture/0"):
            assert client.request(method, prefix + name, body).status == 403
    assert not positions(recorder)


def test_the_key_ends_with_the_source_and_is_in_no_take(serve, tmp_path):
    recorder = Recorder(Endpoint(protocol="phone"), tmp_path / "keys")
    with closing(recorder), closing(Client(recorder.status().link)) as old:
        take.create(tmp_path / "a.take", Endpoint(protocol="phone"), {})
        recorder.start_take(tmp_path / "a.take", clock())
        old.post(pose())
        assert positions(recorder) == [0]
    key = old.prefix.strip("/")
    assert not [word for word in (key, key.encode().hex()) if word in (tmp_path / "a.take").read_text()]
    serve(port=old.address[1])
    assert old.request("GET", "").status == 403


def test_only_the_files_of_the_page_are_served(serve):
    _, client = serve()
    page = client.request("GET", "")
    assert b"<title>Versor Camera" in page.body
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert page.headers["Referrer-Policy"] == "no-referrer"
    assert client.request("GET", "main.js").headers["Content-Type"].startswith("text/javascript")
    assert client.request("GET", client.prefix[:-1]).headers["Location"] == client.prefix
    for name in ("../server.py", "%2e%2e/server.py", "..\\server.py", "types.d.ts", "./", "picture/x", "x"):
        assert client.request("GET", name).status == 404


def test_bodies_are_bounded(serve):
    recorder, client = serve()
    for length, status in ((str(batch.MOST_BYTES + 1), 413), ("-1", 411), ("9" * 5000, 411)):
        assert client.request("POST", "poses", headers={"Content-Length": length}).status == status
    assert client.post(*[{"time": 1}] * 201).status == 400
    assert client.post(pose(note="x" * 600)).status == 400
    assert not positions(recorder)


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff",
        b"[]",
        b"[" * 30_000,
        b'{"page": 1, "sent": 1, "first": 0, "entries": []}',
        b'{"page": "a", "sent": NaN, "first": 0, "entries": []}',
        b'{"page": "a", "sent": 1, "first": -1, "entries": []}',
        b'{"page": "a", "sent": 1, "first": 0, "entries": [5]}',
        b'{"page": "a", "sent": 1, "first": 0, "entries": [{"time": 1, "command": "quit"}]}',
    ],
    ids=range(9),
)
def test_a_bad_body_is_refused_and_the_next_is_heard(serve, body):
    recorder, client = serve()
    assert client.request("POST", "poses", body).status == 400
    client.post(pose(0, (float("nan"), 0, 0)), pose(1, focal_length_mm=0), pose(2, (7, 0, 0)))
    assert positions(recorder) == [7] and recorder.status().rejected == 2


def test_rates_are_bounded(serve, monkeypatch):
    monkeypatch.setattr(server, "_REQUEST_RATE", (0.001, 5))
    monkeypatch.setattr(server, "_ENTRY_RATE", (0.001, 10))
    monkeypatch.setattr(server, "_CONNECTION_RATE", (0.001, 10))
    recorder, client = serve()
    # Those without the key use up none of the phone's share.
    assert [client.request("GET", "/").status for _ in range(6)] == [403] * 6
    assert [client.post(*[pose()] * 4).status for _ in range(3)] == [200, 200, 429]
    assert len(positions(recorder)) == 8
    assert [client.post().status for _ in range(5)] == [200, 200, 429, 429, 429]
    with pytest.raises(OSError):
        client.post()


def test_clients_are_bounded_and_idle_ones_do_not_shut_the_phone_out(serve, cleanup):
    recorder, client = serve()
    client.post(pose())
    idle = []
    for _ in range(server.MOST_CLIENTS + 10):
        idle.append(cleanup.enter_context(socket.create_connection(client.address)))
        time.sleep(0.003)
    with closing(Client(recorder.status().link)) as newcomer:
        assert newcomer.post().status == 200
    assert sum(not is_hung_up(connection) for connection in idle) == server.MOST_CLIENTS - 2
    assert client.post(pose(1)).status == 200


def test_one_phone_is_the_camera_until_it_leaves(serve):
    recorder, first = serve()
    with closing(Client(recorder.status().link)) as second:
        first.post(pose(0, (1, 0, 0)))
        assert second.post().status == 200 and second.post(pose(0, (2, 0, 0))).status == 409
        farewell = {"page": first.page, "sent": time.time(), "first": 1, "entries": [], "is_last": True}
        first.request("POST", "poses", json.dumps(farewell))
        assert second.post(pose(0, (3, 0, 0))).status == 200
    assert positions(recorder) == [1, 3]


def test_what_is_sent_again_counts_once_and_a_gap_counts_as_lost(serve):
    recorder, client = serve()
    poses = [pose(number, (number, 0, 0)) for number in (0, 1, 2, 6)]
    client.post(*poses[:2])
    assert client.post(*poses, first=0).reply["next"] == 4
    client.post(*poses[:2], first=0)
    assert positions(recorder) == [0, 1, 2, 6] and recorder.status().lost == 3


def test_late_poses_fall_into_the_take_by_the_phones_time(serve, tmp_path):
    recorder, client = serve()
    path = tmp_path / "a.take"
    take.create(path, Endpoint(protocol="phone"), {})
    client.post()
    # The link was down from before the take, which began a second ago, until after its Stop.
    now = time.time()
    recorder.start_take(path, clock() - 1)
    poses = [pose(n, (n, 0, 0), time=now - 1.9 + n / 5) for n in range(10)]
    client.post(*poses[:8], {"time": now - 0.4, "command": "stop"}, *poses[8:])
    assert len(positions(recorder)) == 10
    recorder.stop_take()
    reading = formats.read(path)
    assert reading.track.positions[:, 0].tolist() == [5, 6, 7]
    assert reading.track.times == pytest.approx([0, 0.2, 0.4], abs=1e-5)
    assert reading.start_time == pytest.approx(0.1, abs=0.09)


def test_a_busy_port_is_named(serve):
    _, client = serve()
    with pytest.raises(VersorError, match=f"TCP port {client.address[1]} is in use"):
        serve(port=client.address[1])


def test_the_certificate_is_what_ios_demands_and_passes_a_strict_client(serve):
    _, client = serve()
    text = ssl.get_server_certificate(client.address)
    found = x509.load_pem_x509_certificate(text.encode())
    names = found.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert names.get_values_for_type(x509.IPAddress) == [ipaddress.ip_address("127.0.0.1")]
    usage = found.extensions.get_extension_for_class(x509.ExtendedKeyUsage).value
    assert list(usage) == [ExtendedKeyUsageOID.SERVER_AUTH]
    assert found.signature_hash_algorithm.name == "sha256"
    trusting = ssl.create_default_context(cadata=text)
    with trusting.wrap_socket(socket.create_connection(client.address), server_hostname="127.0.0.1") as tls:
        start, end = (ssl.cert_time_to_seconds(tls.getpeercert()[name]) for name in ("notBefore", "notAfter"))
    assert timedelta(seconds=end - start) < timedelta(days=825)


@not_on_windows("file modes")
def test_the_private_key_is_the_users_alone_and_is_kept_until_it_is_unfit(tmp_path):
    path = tmp_path / "keys" / "127.0.0.1.pem"

    def key():
        certificate.server_context("127.0.0.1", path.parent)
        assert (path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777) == (0o600, 0o700)
        assert list(path.parent.iterdir()) == [path]
        return path.read_text()

    mask = os.umask(0)
    try:
        keys = {key(), key()}
    finally:
        os.umask(mask)
    assert len(keys) == 1
    last_year = (datetime.now(UTC) - timedelta(days=360)).timestamp()
    for spoil in (
        lambda: path.chmod(0o644),
        lambda: path.write_text("x"),
        lambda: os.utime(path, (0, last_year)),
    ):
        spoil()
        keys.add(key())
    assert len(keys) == 4


def test_a_folder_that_cannot_hold_the_key_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(VersorError, match="Cannot keep the phone's certificate"):
        certificate.server_context("127.0.0.1", tmp_path / "file" / "keys")
