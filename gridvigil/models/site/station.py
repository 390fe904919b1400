"""A substation as the guide sees it: parallel transformers, the load behind them, and its surroundings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from gridvigil.models.lifetimes import LifeCurveName, Weibull
from gridvigil.models.money import Money
from gridvigil.models.site.ageing import NaraAgeing
from gridvigil.models.site.load import Demand
from gridvigil.models.site.parameters import CommonCauseControl, Containment, EquipmentType, SiteTables


@dataclass(frozen=True, slots=True)
class StationTables:
    site: SiteTables
    lifetimes: Mapping[LifeCurveName, Weibull]
    money: Money


@dataclass(frozen=True, slots=True)
class StationUnit:
    """A transformer. Its rates are of significant and major failures a year."""

    name: str
    failure_rate: float
    major_share: float
    replacement_cost: float
    # The rates that it would have in normal condition for its age, and when new.
    normal_rate: float
    new_rate: float
    rating_mw: float | None = None
    effective_age_years: float | None = None
    in_service: bool = True
    # Out of service, and not expected back.
    idle: bool = False
    # Whether another station at the site has it too, and is the one that counts it in the totals.
    counted_elsewhere: bool = False
    # None if it has no PoF from its condition.
    ageing: NaraAgeing | None = None


@dataclass(frozen=True, slots=True)
class Feeder:
    name: str
    failures_per_year: float
    outage_hours: float
    mean_mw: float | None = None
    peak_mw: float | None = None
    capacity_mw: float | None = None


@dataclass(frozen=True, slots=True)
class EquipmentItem:
    """Identical pieces of equipment, other than transformers."""

    type: EquipmentType
    name: str
    count: int
    age_years: float
    replacement_cost: float
    identical: bool = True


@dataclass(frozen=True, slots=True)
class Surroundings:
    containment: Containment | None = None
    water_distance_m: float | None = None
    shallow_groundwater: bool = False
    pcb: bool = False
    fire_probability: float | None = None
    fire_cost: float | None = None
    noise_excess_db: float = 0.0
    noise_homes: int = 0


@dataclass(frozen=True, slots=True)
class Station:
    units: tuple[StationUnit, ...]
    demand: Demand | None
    value_per_mwh: float
    # Stated ratings by the number of units out: 0 is N, 1 is N-1.
    ratings_mw: Mapping[int, float] = field(default_factory=dict)
    # Load that other stations can take over, and load that is shed by agreement.
    transfer_mw: float = 0.0
    demand_response_mw: float = 0.0
    # A multiple of today's demand.
    growth: float = 1.0
    # Days to put a spare in the place of a lost unit; None where there is no spare.
    spare_days: float | None = None
    identical_units: bool = True
    controls: tuple[CommonCauseControl, ...] = ()
    beta: float | None = None
    gamma: float | None = None
    feeders: tuple[Feeder, ...] = ()
    equipment: tuple[EquipmentItem, ...] = ()
    surroundings: Surroundings = Surroundings()

    def rating_mw(self, out: int) -> float | None:
        """What the station carries with the units in the bit mask `out` gone. A stated rating comes first."""
        left = [unit.rating_mw for place, unit in enumerate(self.units) if not out >> place & 1]
        lost = len(self.units) - len(left)
        if not left:
            return 0.0
        if lost in self.ratings_mw:
            return self.ratings_mw[lost]
        stated = {count: mw for count, mw in self.ratings_mw.items() if count < len(self.units)}
        if None not in left:
            rating = sum(mw or 0.0 for mw in left)
        elif stated:
            nearest = min(stated, key=lambda count: (abs(count - lost), count))
            rating = stated[nearest] * len(left) / (len(self.units) - nearest)
        else:
            return None
        # Losing a unit never raises the rating, whichever way the two were found.
        rating = max([rating, *(mw for count, mw in stated.items() if count > lost)])
        return min([rating, *(mw for count, mw in stated.items() if count < lost)])

    def unserved(self, out: int, growth: float | None = None) -> tuple[float, float] | None:
        """The MWh and hours of load not supplied, were those units out for a whole year."""
        rating = self.rating_mw(out)
        if self.demand is None or rating is None:
            return None
        carried_mw = rating + self.transfer_mw + self.demand_response_mw
        return self.demand.above(carried_mw, self.growth if growth is None else growth)

    def after_outages(self) -> Self:
        return replace(self, units=tuple(replace(unit, in_service=not unit.idle) for unit in self.units))

    @property
    def counted_units(self) -> list[StationUnit]:
        return [unit for unit in self.units if not unit.counted_elsewhere]

    @property
    def out_of_service(self) -> int:
        return sum(1 << place for place, unit in enumerate(self.units) if not unit.in_service)

    def largest(self, count: int, besides: int = 0) -> int:
        """The mask of `besides` and the `count` largest other units: the worst ones to lose."""
        places = [place for place in range(len(self.units)) if not besides >> place & 1]
        places.sort(key=lambda place: -(self.units[place].rating_mw or 0.0))
        return besides | sum(1 << place for place in places[:count])
