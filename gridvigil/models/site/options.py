"""Options compared by the present value of their capital cost, running cost and risk (guide §8)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from msgspec import Struct

from gridvigil.models.site.risk import site_risk
from gridvigil.models.site.station import Station, StationTables, StationUnit


@dataclass(frozen=True, slots=True)
class StationOption:
    """A change to a station, made at the start of `year` (0 is now)."""

    name: str
    capex: float = 0.0
    opex_per_year: float = 0.0
    year: int = 0
    # The units replaced by new ones.
    replace: tuple[str, ...] = ()
    # What a refurbishment or a restriction multiplies every unit's failure rate by.
    failure_rate_factor: float = 1.0
    add_unit_mw: float | None = None
    spare_days: float | None = None
    transfer_mw: float = 0.0
    demand_response_mw: float = 0.0


class CostedOption(Struct, frozen=True):
    """An option's costs as present values. Capital is net of its residual value at the horizon."""

    name: str
    capex: float
    opex: float
    risk: float
    total: float
    # How much less it costs than the status quo.
    net_benefit: float
    # The yearly risk once it is in place.
    risk_per_year: float


STATUS_QUO = StationOption("Status quo")


def usual_options(
    station: Station, spare_days: float, upkeep_share: float, tables: StationTables
) -> list[StationOption]:
    """What any station could do: replace a unit, hold a spare, or add a unit like its largest."""
    options = [
        StationOption(f"Replace {unit.name}", unit.replacement_cost, replace=(unit.name,))
        for unit in station.units
    ]
    largest = max(station.units, key=lambda unit: (unit.rating_mw or 0.0, unit.replacement_cost))
    price = largest.replacement_cost
    upkeep = price * upkeep_share
    if station.spare_days is None:
        capex = price * tables.site.appraisal.spare_cost_share
        options.append(StationOption("Hold a spare", capex, upkeep, spare_days=spare_days))
    if len(station.units) < 4 and (whole_mw := station.rating_mw(0)):
        rating_mw = largest.rating_mw or whole_mw / len(station.units)
        options.append(StationOption("Add a unit", price, upkeep, add_unit_mw=rating_mw))
    return options


def compare(
    station: Station, options: Sequence[StationOption], growth_pct: float, tables: StationTables
) -> list[CostedOption]:
    """The status quo and each option, cheapest first. A unit that is out today is taken to come back."""
    station = replace(station, units=tuple(replace(unit, in_service=True) for unit in station.units))
    appraisal, rate = tables.site.appraisal, tables.money.discounting.rate
    horizon = appraisal.horizon_years

    def risk_in(year: int, option: StationOption) -> float:
        then = replace(_in_year(station, option, year, tables), growth=(1 + growth_pct / 100) ** year)
        return site_risk(then, tables).costs.total

    def present(amounts: Sequence[float]) -> float:
        return sum(amount / (1 + rate) ** year for year, amount in enumerate(amounts, start=1))

    unchanged = [risk_in(year, STATUS_QUO) for year in range(horizon)]
    baseline = present(unchanged)
    results = [CostedOption(STATUS_QUO.name, 0.0, 0.0, baseline, baseline, 0.0, unchanged[0])]
    for option in options:
        start = min(option.year, horizon)
        risks = unchanged[:start] + [risk_in(year, option) for year in range(start, horizon)]
        left = max(1 - (horizon - start) / appraisal.asset_life_years, 0.0)
        capex = option.capex * ((1 + rate) ** -start - left * (1 + rate) ** -horizon)
        opex = present([0.0] * start + [option.opex_per_year] * (horizon - start))
        total = capex + opex + present(risks)
        first = risks[min(start, horizon - 1)]
        results.append(CostedOption(option.name, capex, opex, present(risks), total, baseline - total, first))
    return sorted(results, key=lambda result: result.total)


def _in_year(station: Station, option: StationOption, year: int, tables: StationTables) -> Station:
    """The station `year` years on, the option having been carried out by then."""
    life = tables.lifetimes["transformer"]

    def aged(unit: StationUnit, years: int) -> StationUnit:
        age = unit.effective_age_years
        rise = 0.0 if age is None else max(life.failure_rate(age + years) - life.failure_rate(age), 0.0)
        return replace(unit, failure_rate=(unit.failure_rate + rise) * option.failure_rate_factor)

    def new(unit: StationUnit) -> StationUnit:
        age = None if unit.effective_age_years is None else 0.0
        return aged(replace(unit, failure_rate=unit.new_rate, effective_age_years=age), year - option.year)

    units = [new(unit) if unit.name in option.replace else aged(unit, year) for unit in station.units]
    ratings = dict(station.ratings_mw)
    if option.add_unit_mw is not None:
        units.append(replace(new(station.units[0]), name="added", rating_mw=option.add_unit_mw))
        if ratings:
            ratings = _ratings_with(station, option.add_unit_mw)
    return replace(
        station,
        units=tuple(units),
        ratings_mw=ratings,
        spare_days=station.spare_days if option.spare_days is None else option.spare_days,
        transfer_mw=station.transfer_mw + option.transfer_mw,
        demand_response_mw=station.demand_response_mw + option.demand_response_mw,
        equipment=tuple(replace(item, age_years=item.age_years + year) for item in station.equipment),
    )


def _ratings_with(station: Station, added_mw: float) -> dict[int, float]:
    """Stated ratings after a unit is added: the worse of having kept it and having lost it."""
    before = [station.rating_mw(station.largest(out)) or 0.0 for out in range(len(station.units) + 1)]
    return {
        out: min(mw + added_mw, before[out - 1]) if out else mw + added_mw for out, mw in enumerate(before)
    }
