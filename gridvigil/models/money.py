"""Money: a profile has one currency and price year, and states each conversion."""

from msgspec import Struct
from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.tables import Parameters, Sourced

# The kinds of consequence, in the order of a `Risk`'s fields.
RISK_PARTS = ("system", "safety", "environment", "financial")


class Conversion(Sourced):
    """What one unit of a publication's money is worth in the profile's."""

    rate: PositiveFloat


class Discounting(Sourced):
    rate: NonNegativeFloat = Field(lt=1)


class Money(Parameters):
    currency: str
    price_year: str
    gbp: Conversion
    aud: Conversion
    usd: Conversion
    discounting: Discounting


class Risk(Struct, frozen=True):
    """Monetised risk a year, by the kind of consequence."""

    system: float
    safety: float
    environment: float
    financial: float
    total: float

    @classmethod
    def of(cls, system: float, safety: float, environment: float, financial: float) -> "Risk":
        return cls(system, safety, environment, financial, system + safety + environment + financial)
