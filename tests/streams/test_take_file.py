"""Writing a whole take at once."""

import pytest

from support.takes import freed
from versor import formats
from versor.streams import take
from versor.streams.endpoint import Endpoint

pytestmark = pytest.mark.once


def test_an_encoded_take_is_whole(tmp_path):
    packets = [take.Packet(step / 50, "127.0.0.1:5000", freed(step)) for step in range(5)]
    path = tmp_path / "a.take"
    path.write_bytes(take.encode(Endpoint(protocol="freed"), {"note": "é"}, "2026-05-01T10:00:00Z", packets))
    opened = take.Take.open(path)
    assert (opened.closed, opened.metadata, list(opened.packets())) == (True, {"note": "é"}, packets)
    assert formats.read(path).track.positions[:, 0].tolist() == [0, 1, 2, 3, 4]
