"""A site's ambient temperature by the hour, in few bytes, as its transformers are given it."""

import math

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.ages import HOUR_S
from gridvigil.models.samples import Floats
from gridvigil.streams.history.columns import Column, packed_column, unpacked_column

# In tenths of a degree, so below absolute zero.
_NO_READING = -3000


class SiteAmbient(msgspec.Struct, frozen=True):
    first_hour: int
    tenths_c: Column

    @classmethod
    def of(cls, times_s: Floats, ambient_c: Floats) -> "SiteAmbient":
        """Each hour's last reading, which thinning keeps, but the newest hour's first. It changes hourly."""
        hours = (times_s // HOUR_S).astype(int)
        known = int(hours.searchsorted(hours[-1])) + 1
        hours, ambient_c = hours[:known], ambient_c[:known]
        last = np.append(hours[1:] != hours[:-1], True)
        tenths_c = np.full(hours[-1] - hours[0] + 1, _NO_READING)
        tenths_c[hours[last] - hours[0]] = np.rint(10 * ambient_c[last])
        return cls(int(hours[0]), packed_column(tenths_c))

    @property
    def first_s(self) -> float:
        return self.first_hour * HOUR_S

    def by_hour_c(self) -> Floats:
        """From `first_hour` on. NaN is an hour with no reading."""
        tenths_c = unpacked_column(self.tenths_c)
        return np.where(tenths_c == _NO_READING, math.nan, tenths_c / 10)

    def differs_from_s(self, earlier: "SiteAmbient") -> float:
        """The start of the first hour that has changed. Hours that have only grown too old have not."""
        if self.first_hour < earlier.first_hour:
            return self.first_s
        new, old = unpacked_column(self.tenths_c), unpacked_column(earlier.tenths_c)
        old = old[self.first_hour - earlier.first_hour :]
        shared = min(len(new), len(old))
        differing: NDArray[np.intp] = np.flatnonzero(new[:shared] != old[:shared])
        return self.first_s + float(differing[0] if len(differing) else shared) * HOUR_S
