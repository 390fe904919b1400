"""JSON as it leaves the program, and compression for what is stored."""

import threading
from typing import Any

import msgspec
import numpy as np
import zstandard


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is not a JSON value")


to_json = msgspec.json.Encoder(enc_hook=_from_numpy).encode
to_msgpack = msgspec.msgpack.Encoder(enc_hook=_from_numpy).encode


def as_json_values(value: object) -> Any:
    return msgspec.json.decode(to_json(value))


class _Zstandard(threading.local):
    """One context per thread: making one costs more than compressing a history, and it is not thread-safe."""

    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.compress_tightly = zstandard.ZstdCompressor(level=7).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_zstandard = _Zstandard()


def compress(raw: bytes, tightly: bool = False) -> bytes:
    # Copied, because the library's result holds on to a buffer sized for the worst case.
    return bytes(memoryview((_zstandard.compress_tightly if tightly else _zstandard.compress)(raw)))


def decompress(packed: bytes) -> bytes:
    return _zstandard.decompress(packed)
