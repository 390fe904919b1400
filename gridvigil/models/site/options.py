"""Options compared by the present value of their capital cost, running cost and risk (guide §8)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from msgspec import Struct

from gridvigil.models.samples import Floats
from gridvigil.models.site.future import StationFuture, failure_rates, growth_by_year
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
        if not unit.idle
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
    """The status quo and each option, cheapest first. An outage of today is taken to have ended."""
    station = station.after_outages()
    appraisal, rate = tables.site.appraisal, tables.money.discounting.rate
    horizon = appraisal.horizon_years

    def risks_from(year: int, option: StationOption) -> list[float]:
        return _risks_with(option, station, np.arange(year, horizon, 1.0), growth_pct, tables)

    def present(amounts: Sequence[float]) -> float:
        return sum(amount / (1 + rate) ** year for year, amount in enumerate(amounts, start=1))

    unchanged = risks_from(0, STATUS_QUO)
    baseline = present(unchanged)
    results = [CostedOption(STATUS_QUO.name, 0.0, 0.0, baseline, baseline, 0.0, unchanged[0])]
    for option in options:
        start = min(option.year, horizon)
        risks = unchanged[:start] + (risks_from(start, option) if start < horizon else [])
        left = max(1 - (horizon - start) / appraisal.asset_life_years, 0.0)
        capex = option.capex * ((1 + rate) ** -start - left * (1 + rate) ** -horizon)
        opex = present([0.0] * start + [option.opex_per_year] * (horizon - start))
        total = capex + opex + present(risks)
        first = risks[min(start, horizon - 1)]
        results.append(CostedOption(option.name, capex, opex, present(risks), total, baseline - total, first))
    return sorted(results, key=lambda result: result.total)


def _risks_with(
    option: StationOption, station: Station, years: Floats, growth_pct: float, tables: StationTables
) -> list[float]:
    """The station's risk in each of these years, the option having been carried out by then."""

    def new(unit: StationUnit) -> StationUnit:
        age = None if unit.effective_age_years is None else 0.0
        ageing = unit.ageing.renewed() if unit.ageing else None
        return replace(unit, failure_rate=unit.new_rate, effective_age_years=age, ageing=ageing)

    since = years - option.year
    units = [(new(unit), since) if unit.name in option.replace else (unit, years) for unit in station.units]
    ratings = dict(station.ratings_mw)
    if option.add_unit_mw is not None:
        added = replace(new(station.units[0]), name="", rating_mw=option.add_unit_mw)
        units.append((replace(added, in_service=True, idle=False), since))
        if ratings:
            ratings = _ratings_with(station, option.add_unit_mw)
    changed = replace(
        station,
        units=tuple(unit for unit, _ in units),
        ratings_mw=ratings,
        spare_days=station.spare_days if option.spare_days is None else option.spare_days,
        transfer_mw=station.transfer_mw + option.transfer_mw,
        demand_response_mw=station.demand_response_mw + option.demand_response_mw,
    )
    rates = {}
    for unit, older in units:
        rate, major_share = failure_rates(unit, older, tables)
        rates[unit.name] = rate * option.failure_rate_factor, major_share
    future = StationFuture(changed, years, growth_by_year(growth_pct, years), tables)
    risks: list[float] = future.total(rates).tolist()
    return risks


def _ratings_with(station: Station, added_mw: float) -> dict[int, float]:
    """Stated ratings after a unit is added: the worse of having kept it and having lost it."""
    before = [station.rating_mw(station.largest(out)) or 0.0 for out in range(len(station.units) + 1)]
    return {
        out: min(mw + added_mw, before[out - 1]) if out else mw + added_mw for out, mw in enumerate(before)
    }
