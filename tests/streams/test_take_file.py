"""Writing a take: whole at once, or packet by packet while a thread syncs it."""

import errno
import os
import threading

import pytest

from support.takes import freed
from versor import VersorError, formats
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


def new_writer(path):
    take.create(path, Endpoint(protocol="freed"), {})
    return take.TakeWriter(path, 0.0)


def test_a_slow_disk_holds_up_no_packet(tmp_path, monkeypatch):
    is_syncing, may_finish = threading.Event(), threading.Event()
    positions = []

    def slow_sync(descriptor):
        before = os.lseek(descriptor, 0, os.SEEK_CUR)
        is_syncing.set()
        may_finish.wait(60)
        positions.append((before, os.lseek(descriptor, 0, os.SEEK_CUR)))

    monkeypatch.setattr(os, "fsync", slow_sync)
    writer = new_writer(tmp_path / "a.take")
    assert is_syncing.wait(60)
    writer.append(take.Packet(0.5, "-", b"pose"))
    assert not positions
    assert [packet.data for packet in take.Take.open(writer.path).packets()] == [b"pose"]
    may_finish.set()
    writer.close()
    # Windows locks the handle that syncs, so the packet must have gone through another.
    before, after = positions[0]
    assert before == after


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EINVAL])
def test_the_last_sync_tells_of_a_full_disk_but_not_of_one_that_cannot_sync(tmp_path, monkeypatch, number):
    def fail(_descriptor):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fail)
    writer = new_writer(tmp_path / "a.take")
    if number == errno.ENOSPC:
        with pytest.raises(VersorError, match="cannot write the take: No space"):
            writer.close()
    writer.close()
