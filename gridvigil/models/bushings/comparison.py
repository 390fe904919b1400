"""One measured quantity of a bushing, beside the same of its sisters at the same times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Floats, Mask


class Run(NamedTuple):
    """One quantity of one bushing, from its site tests or from its monitor, oldest first."""

    times_s: Floats
    values: Floats
    reference: float


@dataclass(frozen=True, slots=True)
class Comparison:
    """A row for each time. The first column is the bushing's own, and a sister's is NaN if it had none."""

    times_s: Floats
    values: Floats
    references: Floats

    @classmethod
    def of(cls, own: Run, sisters: Sequence[Run], within_s: float) -> Self:
        columns = [own.values]
        for sister in sisters:
            rows, apart_s = _nearest(sister.times_s, own.times_s)
            columns.append(np.where(apart_s <= within_s, sister.values[rows], np.nan))
        references = np.array([each.reference for each in (own, *sisters)])
        return cls(own.times_s, np.column_stack(columns), references)

    @property
    def changes_pct(self) -> Floats:
        # Rounded, so that 420 pF is 5 % over 400 pF.
        return np.round(100 * (self.values / self.references - 1), 9)

    def rows(self, which: Mask | NDArray[np.intp] | slice) -> Self:
        return replace(self, times_s=self.times_s[which], values=self.values[which])

    def without_waiting(self, sisters: Sequence[Run], wait_s: float) -> Self:
        """Leaves out the rows that have no sister, though one was reporting at about that time."""
        alone = np.isnan(self.values[:, 1:]).all(axis=1)
        if not sisters or not alone.any():
            return self
        apart_s = np.min([_nearest(each.times_s, self.times_s)[1] for each in sisters], axis=0)
        return self.rows(~alone | (apart_s > wait_s))

    def confirmed(self) -> Self:
        """Of each three rows, the one in which the bushing is neither highest nor lowest against its sisters.

        A whole row is taken, so that a change of weather stays in step on all of them.
        """
        if len(self.times_s) < 3:
            return self.rows(slice(0))
        apart = self._apart()
        middle = np.argsort([apart[:-2], apart[1:-1], apart[2:]], axis=0, kind="stable")[1]
        rows = np.arange(len(middle)) + middle
        return replace(self, times_s=self.times_s[1:-1], values=self.values[rows])

    def last_of_each_day(self) -> Self:
        """The very first row stays too, as the level that the first day began with."""
        kept = np.diff(self.times_s // DAY_S, append=np.inf) > 0
        kept[:1] = True
        return self.rows(kept)

    def median_of_each_day(self) -> Self:
        days = self.times_s // DAY_S
        _, starts, counts = np.unique(days, return_index=True, return_counts=True)
        rows = np.lexsort((self._apart(), days))[starts + (counts - 1) // 2]
        return replace(self, times_s=self.times_s[starts + counts - 1], values=self.values[rows])

    def lasting(self, days: float) -> slice | None:
        """The fewest newest rows that span this time. None if all of them do not."""
        first = int(self.times_s.searchsorted(self.times_s[-1] - days * DAY_S, "right")) - 1
        return slice(first, None) if first >= 0 else None

    def _apart(self) -> Floats:
        # A tan δ may be about zero, so it is not divided by its reference. Sisters' capacitances are alike.
        changes = self.values - self.references
        known = np.maximum((~np.isnan(changes[:, 1:])).sum(axis=1), 1)
        return np.asarray(changes[:, 0] - np.nansum(changes[:, 1:], axis=1) / known)


def _nearest(times_s: Floats, to_s: Floats) -> tuple[NDArray[np.intp], Floats]:
    rows = ((times_s[1:] + times_s[:-1]) / 2).searchsorted(to_s)
    return rows, np.abs(times_s[rows] - to_s)
