"""The years that a study covers."""

from datetime import UTC, datetime

import numpy as np
from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.ageing import growth
from gridvigil.models.money import Risk
from gridvigil.models.network.outlook import RISKS, discount_factors, present_value, project, yearly
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.fleet import Fleet


class StudyHeading(Struct, frozen=True):
    """The fields that a forecast, a plan and a what-if all begin with."""

    as_of: str
    profile: str
    currency: str
    discount_rate: float
    horizon_years: int


class Horizon:
    """Year 0 is the fleet's as-of day, and year n the same day n years on."""

    def __init__(self, fleet: Fleet, years: int, profile: Profile | None = None) -> None:
        self.profile, self.as_of_s, self.years = profile or fleet.profile, fleet.as_of_s, years
        self.first_year = datetime.fromtimestamp(self.as_of_s, UTC).year
        self.last_year = self.first_year + years
        self.discount = discount_factors(self.profile.money.discounting.rate, years)

    def heading(self) -> StudyHeading:
        money = self.profile.money
        return StudyHeading(
            iso(self.as_of_s), self.profile.label, money.currency, money.discounting.rate, self.years
        )

    def present_value(self, by_year: Floats) -> float:
        return present_value(by_year, self.discount)

    def without_work(self, figures: Figures) -> tuple[Floats, Floats]:
        """One asset's EoL by year (0 if it has none), and its own figures by figure and year."""
        profile = self.profile
        if figures.outlook:
            eol, by_year = project([figures.outlook], self.years, profile.nara.ageing)
            return eol[0], by_year[0]
        assert figures.risk
        age = figures.effective_age_years
        times = np.ones(self.years + 1) if age is None else growth(age, self.years, profile.gis.failure.life)
        return np.full(self.years + 1, figures.eol or 0.0), np.outer(yearly(figures.pof, figures.risk), times)


def total_risk(figures: Floats) -> Floats:
    """The total risk in each year, from an array whose last axes are figure and year."""
    total: Floats = figures[..., RISKS, :].sum(axis=-2)
    return total


def risk_in(figures: Floats, year: int) -> Risk:
    # Taking assets out of a sum can leave a rounding error below zero.
    return Risk.of(*np.maximum(figures[RISKS, year], 0.0).tolist())
