"""What a transformer tells its site: its condition, in the terms of the site and life-cycle models."""

from collections.abc import Mapping

import msgspec

from gridvigil.calibration.profile import Profile
from gridvigil.models.lifecycle.reliability import UnitLife
from gridvigil.models.lifetimes import EffectiveAge, wear


class UnitFacts(msgspec.Struct, frozen=True):
    """Rates are of significant and major failures a year. None means unknown."""

    failure_rate: float | None = None
    major_share: float | None = None
    # The rates that its age alone would give, and that it had when new.
    normal_rate: float | None = None
    new_rate: float | None = None
    age_years: float | None = None
    rating_mva: float | None = None
    demand_mw: float | None = None
    replacement_cost: float | None = None
    in_service: float = 1.0
    spare: float = 0.0
    # Its own yearly risk, which the site must not count again.
    risk_system: float = 0.0
    risk_safety: float = 0.0
    risk_environment: float = 0.0
    risk_financial: float = 0.0

    @classmethod
    def read(cls, for_site: Mapping[str, float]) -> "UnitFacts":
        return msgspec.convert(for_site, cls)

    def for_site(self) -> dict[str, float]:
        return {
            name: float(value) for name, value in msgspec.structs.asdict(self).items() if value is not None
        }

    def price(self, profile: Profile) -> float:
        # A price of zero would make every unit due for replacement.
        default = profile.life_cycle.reference_unit.replacement_cost_gbp * profile.money.gbp.rate
        return self.replacement_cost or default

    def life(self, profile: Profile) -> UnitLife | None:
        if self.age_years is None:
            return None
        ageing, tables = profile.lifetimes["transformer"], profile.life_cycle
        worn = EffectiveAge(self.age_years)
        if self.failure_rate is not None and self.normal_rate is not None:
            worn = wear(self.age_years, self.failure_rate - self.normal_rate, ageing, tables.condition)
        return UnitLife(self.age_years, worn, ageing, tables)
