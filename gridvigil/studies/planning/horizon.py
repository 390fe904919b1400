"""The years that a study covers."""

from datetime import UTC, datetime

import numpy as np
from msgspec import Struct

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

    def __init__(self, fleet: Fleet, years: int) -> None:
        self.profile, self.as_of_s, self.years = fleet.profile, fleet.as_of_s, years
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

    def held_constant(self, figures: Figures) -> Floats:
        """Today's figures in every year, for an asset with a risk and no ageing curve."""
        assert figures.risk
        return np.repeat(np.array(yearly(figures.pof, figures.risk))[:, np.newaxis], self.years + 1, axis=1)

    def without_work(self, figures: Figures) -> tuple[Floats, Floats]:
        """One asset's EoL by year (0 if it has none), and its figures by year."""
        if figures.outlook is None:
            return np.full(self.years + 1, figures.eol or 0.0), self.held_constant(figures)
        eol, by_year = project([figures.outlook], self.years, self.profile.nara.ageing)
        return eol[0], by_year[0]


def total_risk(figures: Floats) -> Floats:
    """The total risk in each year, from an array whose last axes are figure and year."""
    total: Floats = figures[..., RISKS, :].sum(axis=-2)
    return total


def risk_in(figures: Floats, year: int) -> Risk:
    # Taking assets out of a sum can leave a rounding error below zero.
    return Risk.of(*np.maximum(figures[RISKS, year], 0.0).tolist())
