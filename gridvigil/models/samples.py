"""A run of measurements of one kind on one component, oldest first."""

import math
from typing import Self

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from gridvigil.models.evidence import Reading
from gridvigil.models.memo import remembered

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
# The fields that say how a result was measured, each with the field of that result.
TEST_CONDITIONS = {"breakdown_method": "breakdown_kv", "tan_delta_temp_c": "tan_delta"}


class Samples(Struct, frozen=True, eq=False):
    """One row per sample and one column per field. NaN is 'not measured'; yes and no are 1 and 0."""

    kind: str
    component: str
    fields: tuple[str, ...]
    times_s: Floats
    values: Floats
    online: Mask
    # The monitor's own readings, where the online rows are the levels that they confirm.
    unconfirmed: "Samples | None" = None

    def __len__(self) -> int:
        return len(self.times_s)

    def column(self, field: str) -> Floats:
        if field not in self.fields:
            return np.full(len(self), np.nan)
        return self.values[:, self.fields.index(field)]

    def columns(self, fields: tuple[str, ...]) -> Floats:
        if fields == self.fields:
            return self.values
        table = np.full((len(self), len(fields)), np.nan)
        for place, field in enumerate(fields):
            if field in self.fields:
                table[:, place] = self.values[:, self.fields.index(field)]
        return table

    def rows(self, which: Mask | NDArray[np.intp] | slice) -> Self:
        return type(self)(
            self.kind,
            self.component,
            self.fields,
            self.times_s[which],
            self.values[which],
            self.online[which],
            self.unconfirmed,
        )

    def results(self) -> Self:
        """Without the conditions of the tests."""
        if TEST_CONDITIONS.keys().isdisjoint(self.fields):
            return self
        fields = tuple(field for field in self.fields if field not in TEST_CONDITIONS)
        return replace(self, fields=fields, values=self.columns(fields))

    def condition_of_latest(self, condition: str) -> float | None:
        """A test condition as given with the newest result that it belongs to, never with an older one."""
        measured = np.flatnonzero(~np.isnan(self.column(TEST_CONDITIONS[condition])))
        value = float(self.column(condition)[measured[-1]]) if len(measured) else math.nan
        return None if math.isnan(value) else value

    def since(self, start_s: float) -> Self:
        if not len(self.times_s) or self.times_s.item(0) >= start_s:
            return self
        return self._from_row(int(self.times_s.searchsorted(start_s)))

    @remembered
    def _from_row(self, first: int) -> Self:
        return self.rows(slice(first, None))

    @remembered
    def by_field(self) -> dict[str, list[tuple[float, float]]]:
        """Each field's results, as (time, value). For a few rows, lists are far quicker than arrays."""
        times_s = self.times_s.tolist()
        return {
            field: [each for each in zip(times_s, column, strict=True) if not math.isnan(each[1])]
            if math.isnan(sum(column))
            else list(zip(times_s, column, strict=True))
            for field, column in zip(self.fields, self.values.T.tolist(), strict=True)
        }

    def reading(self, field: str, row: int) -> Reading[float]:
        source = "online" if self.online[row] else "manual"
        value = self.values.item(row, self.fields.index(field)) if field in self.fields else math.nan
        return Reading(value, self.times_s.item(row), self.kind, source, self.component)

    def latest(self, field: str) -> Reading[float] | None:
        """The newest sample that measured this field."""
        if field not in self.fields or not len(self):
            return None
        if not math.isnan((last := self.reading(field, -1)).value):
            return last
        measured = (~np.isnan(self.column(field))).nonzero()[0]
        return self.reading(field, int(measured[-1])) if len(measured) else None

    def confirming(self, field: str, level: Reading[float]) -> list[Reading[float]]:
        """The three readings behind a confirmed level, oldest first. Any other value has none."""
        if (raw := self.unconfirmed) is None or level.source != "online":
            return []
        measured = ~np.isnan(raw.column(field)) & (raw.times_s <= level.time_s)
        return [raw.reading(field, row) for row in np.flatnonzero(measured)[-3:].tolist()]

    @remembered
    def confirmed(self, agreement_ratio: float | None = None) -> Self:
        """Each value as the median of itself and the two before it, which removes a lone outlier.

        The first two values of a field have nothing to confirm them. With a ratio, see `confirmed_level`.
        """
        if not len(self):
            return self
        if (results := self.results()) is not self:
            return self._with_own_conditions(results.confirmed(agreement_ratio))
        if not math.isnan(self.values.sum()):
            kept = self.rows(slice(2, None))
            medians = _confirmed_levels(self.values, agreement_ratio)
            return type(self)(
                self.kind, self.component, self.fields, kept.times_s, medians, kept.online, self
            )
        medians = np.full_like(self.values, np.nan)
        for place in range(len(self.fields)):
            measured = np.flatnonzero(~np.isnan(self.values[:, place]))
            medians[measured[2:], place] = _confirmed_levels(self.values[measured, place], agreement_ratio)
        whole = type(self)(self.kind, self.component, self.fields, self.times_s, medians, self.online, self)
        return whole.rows(np.flatnonzero(~np.isnan(medians).all(axis=1)))

    def _with_own_conditions(self, results: Self) -> Self:
        values, rows = results.columns(self.fields), self.times_s.searchsorted(results.times_s)
        for place, field in enumerate(self.fields):
            if field in TEST_CONDITIONS:
                values[:, place] = self.values[rows, place]
        return replace(results, fields=self.fields, values=values)

    @remembered
    def merged(self, later: Self) -> Self:
        """Both runs in time order. At equal times the rows of `later` come last."""
        if not len(later) or not len(self):
            return self if len(self) else later
        fields = self.fields + tuple(field for field in later.fields if field not in self.fields)
        times_s = np.concatenate([self.times_s, later.times_s])
        values = np.concatenate([self.columns(fields), later.columns(fields)])
        online = np.concatenate([self.online, later.online])
        order = times_s.argsort(kind="stable")
        raw = later.unconfirmed if self.unconfirmed is None else self.unconfirmed
        return type(self)(
            self.kind, self.component, fields, times_s[order], values.take(order, axis=0), online[order], raw
        )


def confirmed_level(first: float, second: float, third: float, agreement_ratio: float) -> float:
    """The level that three readings confirm: the median if the two highest agree, else the lowest.

    Otherwise an outlier beside one noisy high reading would make that reading the median.
    """
    if first > second:
        first, second = second, first
    if second > third:
        second, third = third, second
        if first > second:
            first, second = second, first
    return second if third <= second * agreement_ratio else first


def _confirmed_levels(values: Floats, agreement_ratio: float | None) -> Floats:
    return confirmed_levels(values[:-2], values[1:-1], values[2:], agreement_ratio)


def confirmed_levels(first: Floats, second: Floats, third: Floats, agreement_ratio: float | None) -> Floats:
    """`confirmed_level` for arrays. With no ratio, it is the median."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    median = np.maximum(low, np.minimum(high, third))
    if agreement_ratio is None:
        return median
    return np.where(np.maximum(high, third) <= median * agreement_ratio, median, np.minimum(low, third))
