"""Single values of readings, as an archive keeps them."""

import math

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.streams.codec import to_msgpack
from gridvigil.streams.events.kinds import series_fields
from gridvigil.streams.history.columns import (
    Column,
    PackedFloats,
    packed_column,
    packed_floats,
    unpacked_column,
    unpacked_floats,
)

# `field` is the field's place in `series_fields`. The value has seven digits.
VALUE = np.dtype([("time_s", "<f8"), ("field", "u1"), ("value", "<f4")])
Values = NDArray[np.void]
_HOUR_US = 3_600_000_000
_decode_packed = msgspec.msgpack.Decoder(tuple[int, int, Column, Column, Column, PackedFloats]).decode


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


def packed(values: Values, digits: int | None = None) -> bytes:
    """With `digits`, values are rounded up to that many, so that each stays in its band."""
    if not len(values):
        return b""
    # Feeds mostly report near the same point of the hour, so that part packs well apart.
    hours, past_us = np.divmod(np.rint(values["time_s"] * 1e6).astype("<i8"), _HOUR_US)
    step_us = int(np.gcd.reduce(past_us)) or 1
    floats = packed_floats(_rounded_up(values["value"], digits) if digits else values["value"], bool(digits))
    columns = map(packed_column, (hours - hours[0], past_us // step_us, values["field"]))
    return to_msgpack((int(hours[0]), step_us, *columns, floats))


def unpacked(raw: bytes) -> Values:
    if not raw:
        return np.empty(0, VALUE)
    first_hour, step_us, hours, steps, fields, floats = _decode_packed(raw)
    values = np.empty(len(places := unpacked_column(fields)), VALUE)
    times_us = (first_hour + unpacked_column(hours)) * _HOUR_US + step_us * unpacked_column(steps)
    values["time_s"], values["field"] = times_us / 1e6, places
    values["value"] = unpacked_floats(floats, 4)
    return values


def _rounded_up(values: NDArray[np.float32], digits: int) -> NDArray[np.float32]:
    sizes = np.abs(values.astype(float))
    steps = 10 ** (np.floor(np.log10(np.where(sizes > 0, sizes, 1))) + 1 - digits)
    # Seven digits of a round number may be just over it, and it must not go up each time that it is packed.
    return np.asarray(np.ceil(np.round(values / steps, 2)) * steps, "<f4")
