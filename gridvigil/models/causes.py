"""What a firing alert counts as a cause, and how large a cause is: the profile's `causes` table."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.catalogue import CLASSES
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters, Sourced, one_for_each

CAUSE_QUANTITIES = (
    # Of oil, SF6 and partial discharge.
    *("furan_ppb", "moisture_pct", "acidity_mg_koh_g", "tan_delta", "breakdown_kv"),
    *("humidity_ppmv", "dew_point_c", "purity_pct", "so2_ppmv", "air_pct", "cf4_pct", "by_products_ppmv"),
    *("magnitude_pc", "leak_pct_per_year"),
    # Of each NARA class's inspections.
    *dict.fromkeys(field for each in CLASSES for field in each.measured),
    # Sums over an asset's record.
    *("defect_score", "contact_wear", "litres_per_root_km", "energy_at_risk_mwh"),
)
if TYPE_CHECKING:
    CauseQuantity = str
else:
    CauseQuantity = Literal[CAUSE_QUANTITIES]


class CauseTracking(Sourced):
    """How a reported cause is tracked from reading to reading, and when it clears."""

    peak_days: int = Field(ge=0, le=6)
    step_ratio: float = Field(ge=1.01)
    deadband: float = Field(ge=0, lt=1)
    clearing_results: int = Field(ge=1, le=100)

    def stepped(self, size: float) -> float:
        """The size rounded down to a step, and at least 1, so that a monitor's noise seldom changes it."""
        return self.step_ratio ** int(math.log(max(size, 1.0), self.step_ratio))


class CauseLimit(Parameters):
    """The limit at which one quantity becomes a cause, and its value in a healthy asset (`sound`)."""

    limit: float
    sound: float = 0.0
    power: float = Field(default=1.0, gt=0, le=4)

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if abs(self.limit - self.sound) < 1e-9:
            raise ValueError("limit must differ from sound")
        return self

    def share(self, value: float) -> float:
        """0 at `sound` and 1 at `limit`, whichever way the quantity worsens."""
        return (value - self.sound) / (self.limit - self.sound)

    def size(self, value: float) -> float:
        """The size of a cause. It is at least 1, the limit's, since a small result can double by chance."""
        return math.pow(min(max(self.share(value), 1.0), 1e30), self.power)


class CauseLimits(Sourced):
    of: Annotated[dict[CauseQuantity, CauseLimit], one_for_each(CAUSE_QUANTITIES)]


class AdverseGrades(Sourced):
    defect_severity: int = Field(ge=1, le=5)
    of: dict[str, tuple[str, ...]]

    def of_field(self, field: str) -> tuple[str, ...]:
        return self.of.get(field, self.of.get(field.rpartition("_")[2], ()))


class OutageCauseLimit(Sourced):
    least_hours: PositiveFloat


class CauseTables(Parameters):
    following: CauseTracking
    measures: CauseLimits
    grades: AdverseGrades
    outages: OutageCauseLimit

    def measure(self, field: str) -> CauseLimit | None:
        return self.measures.of.get(field)

    def worst_recent(self, samples: Samples, field: CauseQuantity) -> Reading[float] | None:
        """The worst reading of the field's last few days. A monitor's peak is steadier than its newest."""
        values, measure = samples.column(field), self.measures.of[field]
        if not len(rows := np.flatnonzero(~np.isnan(values))):
            return None
        start_s = day_start_s(float(samples.times_s[rows[-1]])) - self.following.peak_days * DAY_S
        rows = rows[samples.times_s[rows] >= start_s][::-1]
        worst = values[rows].argmax() if measure.limit > measure.sound else values[rows].argmin()
        return samples.reading(field, int(rows[worst]))

    def lingers(self, samples: Samples, field: CauseQuantity) -> bool:
        """Whether any of the last site or lab results was in the deadband: one good result may be scatter."""
        values, measure = samples.column(field)[~samples.online], self.measures.of[field]
        last = values[~np.isnan(values)][-self.following.clearing_results :].tolist()
        return any(measure.share(value) > 1 - self.following.deadband for value in last)

    def size(self, field: CauseQuantity, reading: Reading[float]) -> float:
        size = self.measures.of[field].size(reading.value)
        return self.following.stepped(size) if reading.source == "online" else size


class DailyPeaks:
    """The worst of one day's confirmed readings, so that a prefilter can tell when a cause may change.

    `worst_recent` changes within a day only at a reading that is the worst of that day.
    """

    __slots__ = ("_causes", "_peaks")

    def __init__(self, causes: CauseTables) -> None:
        self._causes = causes
        self._peaks: dict[str, tuple[float, Hashable]] = {}

    def take(self, field: str, value: float) -> Hashable:
        """Adds a reading. The result changes whenever the field's cause, or its size, might."""
        if (measure := self._causes.measure(field)) is None:
            return None
        share, peak = measure.share(value), self._peaks.get(field)
        if peak is None or share > peak[0]:
            following = self._causes.following
            state = share > 1 - following.deadband, share >= 1, following.stepped(measure.size(value))
            peak = self._peaks[field] = share, state
        return peak[1]
