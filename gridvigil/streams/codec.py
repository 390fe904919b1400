"""JSON as it leaves the program, and compression for what is stored."""

import threading
from typing import Any

import msgspec
import numpy as np
import zstandard


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is not a JSON value")


to_json = msgspec.json.Encoder(enc_hook=_plain).encode
to_msgpack = msgspec.msgpack.Encoder(enc_hook=_plain).encode


def as_json_values(value: object) -> Any:
    return msgspec.json.decode(to_json(value))


class _Zstandard(threading.local):
    """A context takes longer to make than a history does to compress, and serves one thread at a time."""

    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_zstandard = _Zstandard()


def compress(raw: bytes) -> bytes:
    # Copied, as the library's result keeps all the room that the worst case would have needed.
    return bytes(memoryview(_zstandard.compress(raw)))


def decompress(packed: bytes) -> bytes:
    return _zstandard.decompress(packed)
