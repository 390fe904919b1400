"""Single values of readings, as an archive keeps them."""

import math

import numpy as np
from numpy.typing import NDArray

from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.streams.codec import compress, decompress
from gridvigil.streams.events.kinds import series_fields

# `field` is the field's place in `series_fields`. The value has seven digits. This is the stored format.
VALUE = np.dtype([("time_s", "<f8"), ("field", "u1"), ("value", "<f4")])
Values = NDArray[np.void]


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


def packed(records: Values) -> bytes:
    """The first byte of each, then the second, and so on, which compresses far better."""
    return compress(records.view("u1").reshape(-1, records.itemsize).T.tobytes()) if len(records) else b""


def unpacked(raw: bytes, dtype: np.dtype[np.void] = VALUE) -> Values:
    columns = np.frombuffer(decompress(raw) if raw else b"", "u1").reshape(dtype.itemsize, -1)
    return np.frombuffer(columns.T.tobytes(), dtype)
