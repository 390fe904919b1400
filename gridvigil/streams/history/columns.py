"""Columns of numbers in few bytes, with no loss."""

from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.streams.codec import compress, decompress, to_msgpack

Column = list[bytes]
_MOST_DECIMALS = 4
_ZSTANDARD_FRAME = b"\x28\xb5\x2f\xfd"


class PackedFloats(msgspec.Struct, array_like=True):
    """The order of these fields is part of the stored format."""

    # Whole numbers with `decimals`, places in `distinct`, or else the floats' bits.
    numbers: Column
    decimals: int | None = None
    distinct: Column | None = None

    @property
    def size_bytes(self) -> int:
        return sum(map(len, self.numbers + (self.distinct or [])))


_decode_floats = msgspec.msgpack.Decoder(PackedFloats).decode


def packed_column(numbers: NDArray[np.integer]) -> Column:
    """The step from each to the next, with its sign as the lowest bit. Each byte is compressed apart."""
    steps = numbers.astype("<i8")
    steps[1:] -= steps[:-1].copy()
    unsigned = (steps << 1 ^ steps >> 63).view("<u8")
    used = max((int(unsigned.max()).bit_length() + 7) // 8, 1)
    return [compress(each.tobytes()) for each in unsigned.view("u1").reshape(-1, 8).T[:used]]


def unpacked_column(column: Column) -> NDArray[np.int64]:
    parts = [np.frombuffer(decompress(each), "u1") for each in column]
    table = np.zeros((len(parts[0]), 8), "u1")
    for place, part in enumerate(parts):
        table[:, place] = part
    unsigned = table.view("<u8").ravel()
    return np.cumsum((unsigned >> 1).view("<i8") ^ -(unsigned & 1).view("<i8"), dtype=np.int64)


def packed_floats(values: NDArray[np.floating[Any]], few_differ: bool = False) -> PackedFloats:
    bits = np.ascontiguousarray(values).view(f"<i{values.itemsize}")
    if not few_differ and np.abs(values).max() < 1e11:
        for decimals in range(_MOST_DECIMALS + 1):
            whole = np.rint(values.astype(float) * 10**decimals).astype("<i8")
            if ((whole / 10**decimals).astype(values.dtype).view(bits.dtype) == bits).all():
                return PackedFloats(packed_column(whole), decimals)
    distinct, places = np.unique(bits, return_inverse=True)
    ways = (
        PackedFloats(packed_column(bits)),
        PackedFloats(packed_column(places), None, packed_column(distinct)),
    )
    return min(ways, key=lambda way: way.size_bytes)


def unpacked_floats(packed: PackedFloats, width_bytes: int) -> NDArray[np.floating[Any]]:
    numbers = unpacked_column(packed.numbers)
    if packed.decimals is not None:
        return np.asarray(numbers / 10**packed.decimals, f"<f{width_bytes}")
    bits = unpacked_column(packed.distinct)[numbers] if packed.distinct else numbers
    return bits.astype(f"<i{width_bytes}").view(f"<f{width_bytes}")


def packed_rows(rows: bytes, width: int) -> bytes:
    """`rows` are little-endian doubles, `width` to a row."""
    return to_msgpack(packed_floats(np.frombuffer(rows).reshape(-1, width).T.ravel()))


def unpacked_rows(packed: bytes, width: int) -> bytes:
    if packed.startswith(_ZSTANDARD_FRAME):
        # Format 1 compressed them as they were.
        return decompress(packed)
    return unpacked_floats(_decode_floats(packed), 8).reshape(width, -1).T.tobytes()
