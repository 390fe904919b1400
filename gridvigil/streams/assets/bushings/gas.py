"""The gas in one bushing's oil."""

from dataclasses import dataclass
from typing import Self

from gridvigil.calibration.profile import Profile
from gridvigil.models.bushings.gas import FAULT_WORDS, BushingFault, faults, gas_level, high_gases
from gridvigil.models.bushings.parameters import BushingGasTables
from gridvigil.models.dga.gases import GASES, NAMES, most_significant
from gridvigil.models.evidence import Reading
from gridvigil.models.wording import number
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.bushings.alerts.concern import Concern
from gridvigil.streams.assets.bushings.record import BushingRecord
from gridvigil.streams.assets.own_limits import OwnLimit, own_limits
from gridvigil.streams.history.history import History


@dataclass(frozen=True, slots=True)
class BushingGas:
    # By gas.
    latest: dict[str, Reading[float]]
    own: dict[str, OwnLimit]
    tables: BushingGasTables

    @classmethod
    def of(cls, record: BushingRecord, history: History, profile: Profile) -> Self | None:
        if not (samples := record.gas(profile)):
            return None
        latest = {gas: reading for gas in GASES if (reading := samples.latest(gas))}
        components = sorted({record.name, *(each.component for each in record.series if each.component)})
        own = {gas: limit for each in components for gas, limit in own_limits(history, each).items()}
        return cls(latest, own, profile.bushings.gas) if latest else None

    @property
    def ppm(self) -> dict[str, float]:
        return {gas: reading.value for gas, reading in self.latest.items()}

    @property
    def limits_ppm(self) -> dict[str, float]:
        return {
            gas: self.own[gas].value if gas in self.own else ppm
            for gas, ppm in self.tables.typical.ppm.items()
        }

    @property
    def high(self) -> list[str]:
        return high_gases(self.ppm, self.limits_ppm)

    @property
    def faults(self) -> list[BushingFault]:
        return faults(self.ppm, self.high, self.tables.ratios)

    def concern(self) -> Concern | None:
        ppm, limits_ppm, share = self.ppm, self.limits_ppm, 1 - self.tables.alerts.deadband
        if not (holds := gas_level(ppm, limits_ppm, self.tables, share)):
            return None
        gases = self.high or high_gases(ppm, limits_ppm, share)
        lead = self.latest[gas := most_significant(gases)]
        from_lab = [each for each in gases if self.latest[each].source == "manual"]
        return Concern(
            "gas",
            gas_level(ppm, limits_ppm, self.tables),
            holds,
            lambda: self._words(gases, lead.time_s),
            lead.value,
            limits_ppm[gas],
            lead.time_s,
            lead.source == "online",
            max((ppm[each] / self.tables.typical.ppm[each] for each in from_lab), default=None),
        )

    def _words(self, gases: list[str], time_s: float) -> str:
        levels = (
            f"{NAMES[gas]} at {number(self.ppm[gas])} ppm "
            f"({self.own.get(gas) or f'limit {number(self.limits_ppm[gas])}'})"
            for gas in gases
        )
        fits = (
            f" The pattern fits {listed(FAULT_WORDS[each] for each in self.faults)}." if self.faults else ""
        )
        return f"its oil had {listed(levels)} on {day(time_s)}.{fits}"
