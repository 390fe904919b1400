"""Single values of readings, as an archive keeps them."""

import math

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.kinds import series_fields

# `field` is the field's place in `series_fields`. The value has seven digits.
VALUE = np.dtype([("time_s", "<f8"), ("field", "u1"), ("value", "<f4")])
Values = NDArray[np.void]
_decode_packed = msgspec.msgpack.Decoder(tuple[int, int, int | None, list[list[bytes]]]).decode


def values_of(samples: Samples) -> Values:
    rows, columns = np.nonzero(~np.isnan(samples.values))
    names = list(series_fields(samples.kind))
    values = np.empty(len(rows), VALUE)
    values["time_s"] = samples.times_s[rows]
    values["field"] = np.array([names.index(name) for name in samples.fields], "u1")[columns]
    values["value"] = samples.values[rows, columns].clip(-3e38, 3e38)
    return values


def with_values(samples: Samples, values: Values) -> Samples:
    """The samples, with a row for each other time that the values have."""
    values = values[~np.isin(values["time_s"], samples.times_s)]
    if not len(values):
        return samples
    names = list(series_fields(samples.kind))
    times_s, rows = np.unique(values["time_s"], return_inverse=True)
    places, columns = np.unique(values["field"], return_inverse=True)
    distinct, which = np.unique(values["value"], return_inverse=True)
    table = np.full((len(times_s), len(places)), math.nan)
    # Through text, so that 13.1 comes back as 13.1.
    table[rows, columns] = distinct.astype(str).astype(float)[which]
    fields, online = tuple(names[place] for place in places), np.full(len(times_s), samples.online.any())
    return samples.merged(Samples(samples.kind, samples.component, fields, times_s, table, online))


def latest_of_each(values: Values, slots: Floats) -> Values:
    """By field and then slot, the newest value of each. Of two for one time, the later in `values`."""
    order = np.lexsort((-np.arange(len(values)), -values["time_s"], slots, values["field"]))
    return values[order[first_of_each(values["field"][order], slots[order])]]


def first_of_each(fields: NDArray[np.uint8], slots: Floats) -> Mask:
    first = np.ones(len(fields), bool)
    first[1:] = (fields[1:] != fields[:-1]) | (slots[1:] != slots[:-1])
    return first


def outside(values: Values, first_s: float, last_s: float) -> Values:
    return values[(values["time_s"] < first_s) | (values["time_s"] > last_s)]


def packed(values: Values) -> bytes:
    """Times and values become small whole numbers where they can, as those compress to a third."""
    if not len(values):
        return b""
    after_us = np.diff(np.rint(values["time_s"] * 1e6).astype("<i8"), prepend=0)
    step_us = int(np.gcd.reduce(after_us[1:])) or 1
    first_us, after_us[0] = int(after_us[0]), 0
    decimals, numbers = _as_whole_numbers(values["value"])
    columns = [packed_column(each) for each in (after_us // step_us, values["field"], numbers)]
    return to_msgpack((first_us, step_us, decimals, columns))


def unpacked(raw: bytes) -> Values:
    if not raw:
        return np.empty(0, VALUE)
    first_us, step_us, decimals, (steps, fields, numbers) = _decode_packed(raw)
    values = np.empty(len(places := unpacked_column(fields)), VALUE)
    values["time_s"], values["field"] = (first_us + step_us * unpacked_column(steps).cumsum()) / 1e6, places
    whole = unpacked_column(numbers)
    values["value"] = whole.astype("<i4").view("<f4") if decimals is None else whole / 10**decimals
    return values


def packed_column(numbers: NDArray[np.integer]) -> list[bytes]:
    """Each of their bytes is compressed apart, from the lowest. The lowest bit is the sign."""
    signed = numbers.astype("<i8")
    unsigned = (signed << 1 ^ signed >> 63).astype("<u8")
    used = max((int(unsigned.max()).bit_length() + 7) // 8, 1)
    return [compress(each.tobytes()) for each in unsigned.view("u1").reshape(-1, 8).T[:used]]


def unpacked_column(column: list[bytes]) -> NDArray[np.int64]:
    parts = [
        np.frombuffer(decompress(each), "u1").astype("<i8") << 8 * place for place, each in enumerate(column)
    ]
    unsigned: NDArray[np.int64] = np.bitwise_or.reduce(parts)
    return unsigned >> 1 ^ -(unsigned & 1)


def _as_whole_numbers(values: NDArray[np.float32]) -> tuple[int | None, NDArray[np.integer]]:
    """With the fewest decimals that lose nothing, or else as their bits."""
    for decimals in range(5) if np.abs(values).max() < 1e12 else ():
        whole = np.rint(values.astype(float) * 10**decimals)
        if ((whole / 10**decimals).astype("<f4") == values).all():
            return decimals, whole.astype("<i8")
    return None, np.ascontiguousarray(values).view("<i4")
