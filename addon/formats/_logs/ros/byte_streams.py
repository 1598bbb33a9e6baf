"""Reading a file's bytes in order, packed or not, in little memory whatever sizes the file states."""

import io
import sys
from collections.abc import Callable
from typing import BinaryIO, Protocol

ZSTD_SIGNATURE = b"\x28\xb5\x2f\xfd"

_PACKED_BLOCK = 2**16
_UNPACKED_BLOCK = 2**20


class CutOffError(Exception):
    """The bytes end within a record."""


class DamagedError(Exception):
    """The bytes make no sense."""


class ByteStream(Protocol):
    def read(self, size: int, /) -> bytes:
        """Return so many bytes, or fewer at the end. The caller has checked that the size is modest."""

    def skip(self, size: int, /) -> None:
        """Pass over so many bytes, or all that are left."""


class _Decompressor(Protocol):
    """What the decompressors of bz2, lz4 and zstd share."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes | None: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class FileBytes:
    """An open file, which skips by seeking."""

    def __init__(self, stream: BinaryIO, size: int) -> None:
        self._stream = stream
        self._size = size

    def read(self, size: int) -> bytes:
        return self._stream.read(size)

    def skip(self, size: int) -> None:
        self._stream.seek(min(self._stream.tell() + size, self._size))


class Part:
    """The next so many bytes of a stream."""

    def __init__(self, stream: ByteStream, size: int) -> None:
        self._stream = stream
        self._left = size

    def read(self, size: int) -> bytes:
        data = self._stream.read(min(size, self._left))
        self._left -= len(data)
        return data

    def skip(self, size: int) -> None:
        size = min(size, self._left)
        self._stream.skip(size)
        self._left -= size

    def skip_rest(self) -> None:
        self.skip(self._left)


class Unpacked:
    """What a stream of compressed frames holds. Half a frame gives the blocks of it that are whole."""

    def __init__(self, stream: ByteStream, compression: str) -> None:
        self._stream = stream
        self._make_decompressor, self._error = _decompressor_for(compression)
        self._decompressor = self._make_decompressor()
        self._block = io.BytesIO()

    def read(self, size: int) -> bytes:
        data = self._block.read(size)
        if len(data) == size:
            return data
        gathered = bytearray(data)
        while len(gathered) < size and self._unpack_block():
            gathered += self._block.read(size - len(gathered))
        return bytes(gathered)

    def skip(self, size: int) -> None:
        size -= len(self._block.read(min(size, _UNPACKED_BLOCK)))
        while size and self._unpack_block():
            size -= len(self._block.read(min(size, _UNPACKED_BLOCK)))

    def _unpack_block(self) -> bool:
        """Fill the block anew, and return whether there was anything to fill it with."""
        while True:
            packed = b""
            if self._decompressor.eof:
                packed = self._decompressor.unused_data or b""
                self._decompressor = self._make_decompressor()
            if not packed and self._decompressor.needs_input:
                packed = self._stream.read(_PACKED_BLOCK)
            try:
                block = self._decompressor.decompress(packed, _UNPACKED_BLOCK)
            except self._error:
                raise DamagedError from None
            if block:
                self._block = io.BytesIO(block)
                return True
            if not packed and not self._decompressor.eof:
                return False


def _decompressor_for(compression: str) -> tuple[Callable[[], _Decompressor], type[Exception]]:
    """Return the class that unpacks this compression, and the error that it raises for bad bytes."""
    if compression == "bz2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    if compression == "lz4":
        import lz4.frame

        return lz4.frame.LZ4FrameDecompressor, RuntimeError
    if compression == "zstd":
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd

        return zstd.ZstdDecompressor, zstd.ZstdError
    raise DamagedError


def unpack(data: bytes, compression: str, most: int) -> bytes:
    """Return at most so many bytes of what the compressed `data` holds."""
    return Unpacked(FileBytes(io.BytesIO(data), len(data)), compression).read(most)


def read_exactly(stream: ByteStream, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise CutOffError
    return data
