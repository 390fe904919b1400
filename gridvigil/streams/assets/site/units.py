"""What a transformer tells its site: its condition, in the terms of the site and life-cycle models."""

from gridvigil.calibration.profile import Profile
from gridvigil.models.lifecycle.reliability import UnitLife
from gridvigil.models.lifetimes import EffectiveAge, wear
from gridvigil.models.site.ageing import NaraAgeing
from gridvigil.streams.assets.joins.facts import LeadAssetFacts

# Every transformer's figures have this key, and no other asset's.
TRANSFORMER = "in_service"


class UnitFacts(LeadAssetFacts, frozen=True):
    """Rates are of significant and major failures a year. None means unknown."""

    failure_rate: float | None = None
    major_share: float | None = None
    # The rates that its age alone would give, and that it had when new.
    normal_rate: float | None = None
    new_rate: float | None = None
    age_years: float | None = None
    rating_mva: float | None = None
    demand_mw: float | None = None
    parallel_circuits: float | None = None
    # NARA's mean outage after such a failure.
    outage_hours: float | None = None
    replacement_cost: float | None = None
    # On the default price, for its voltage and rating.
    size_factor: float = 1.0
    in_service: float = 1.0
    # If it is out of service for a planned outage, when that began.
    planned_outage_s: float | None = None
    # Whether it supplies nobody, and whether that is because it is itself a spare.
    idle: float = 0.0
    in_reserve: float = 0.0
    # Whether a spare is held for it.
    spare: float = 0.0

    def price(self, profile: Profile) -> float:
        # A price of zero would make every unit due for replacement.
        unit = profile.life_cycle.reference_unit
        default = unit.replacement_cost_gbp * (self.size_factor if unit.price_follows_size else 1.0)
        return self.replacement_cost or default * profile.money.gbp.rate

    def nara_ageing(self, profile: Profile) -> NaraAgeing | None:
        return self.ageing("transformer", profile)

    def life(self, profile: Profile) -> UnitLife | None:
        if self.age_years is None:
            return None
        ageing, tables = profile.lifetimes["transformer"], profile.life_cycle
        worn = EffectiveAge(self.age_years)
        if self.failure_rate is not None and self.normal_rate is not None:
            worn = wear(self.age_years, self.failure_rate - self.normal_rate, ageing, tables.condition)
        return UnitLife(self.age_years, worn, ageing, tables)
