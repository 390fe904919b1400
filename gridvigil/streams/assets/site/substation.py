"""The substation: the risk of its transformers as a system, and of all else that stands with them."""

from typing import Any

from msgspec import structs

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.site.common_cause import MOST_UNITS
from gridvigil.models.site.options import CostedOption, Option, compare, usual_options
from gridvigil.models.site.risk import SiteRisk, at_its_best, beyond, site_risk, unavailability
from gridvigil.models.wording import number
from gridvigil.streams.assets.evaluation import Context, Evaluation, Figures, Tracker, unscored_tracker
from gridvigil.streams.assets.site.findings import findings
from gridvigil.streams.assets.site.layout import Layout
from gridvigil.streams.assets.site.load import load_tracker
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.history.history import History


class SubstationAsset:
    watches_site = True

    def evaluate(self, history: History, context: Context) -> Evaluation:
        layout = Layout(history, context)
        station = layout.station
        risk = site_risk(station, layout.tables)
        best = at_its_best(station)
        normal = (risk if best.units == station.units else site_risk(best, layout.tables)).costs.total
        options = _own_options(layout)
        known = bool(station.units or risk.costs.total)
        added = beyond(risk, station, layout.counted) if known else None
        badness = 1 - normal / risk.costs.total if risk.costs.total else None
        return Evaluation(
            Figures(badness=badness and max(badness, 0.0), risk=added, gauges=_gauges(layout, risk, known)),
            findings(layout, risk, normal),
            layout.missing,
            layout.assumed,
            lambda: {"risk": added, "site_risk": _detail(layout, risk, normal, added, options)},
            lambda: _explanation(layout, risk) if known else [],
        )

    def tracker(self, history: History, kind: str, component: str, profile: Profile) -> Tracker | None:
        return (
            load_tracker(history, profile.site.load)
            if (kind, component) == ("load", WHOLE)
            else unscored_tracker(kind)
        )


def _gauges(layout: Layout, risk: SiteRisk, known: bool) -> dict[str, float]:
    units = layout.station.units
    gauges = {
        "site_risk": risk.costs.total if known else None,
        "expected_unserved_mwh": risk.expected_unserved_mwh,
        "peak_demand_mw": layout.load.peak_mw if layout.load else None,
        "units_out_of_service": float(sum(not unit.in_service for unit in units)) if units else None,
    }
    for each in risk.contingencies[1:3]:
        gauges[f"energy_at_risk_n_{each.units_out}_mwh"] = each.energy_at_risk_mwh
    return {name: value for name, value in gauges.items() if value is not None}


def _own_options(layout: Layout) -> list[Option]:
    """The registered options. One that this station could not carry out is left out, with a note."""
    options, units = [], layout.transformers
    for stated in layout.stated.options or ():
        given = stated.model_dump(exclude_none=True, exclude={"replace"})
        option = Option(**given, replace=tuple(stated.replace or ()))
        if strays := [name for name in option.replace if name not in units]:
            why = f"{', '.join(strays)} is not one of the units"
        elif option.add_unit_mw and len(units) >= MOST_UNITS:
            why = f"at most {MOST_UNITS} units can be in parallel"
        elif option.year >= layout.profile.site.appraisal.horizon_years:
            why = "its year is beyond the period compared"
        else:
            options.append(option)
            continue
        layout.assumed.append(f"the option {option.name} is left out: {why}")
    return options


def _compared(layout: Layout, risk: SiteRisk, own: list[Option]) -> list[CostedOption] | None:
    # With the risk to supply unknown, doing nothing would win by default.
    if risk.costs.supply is None:
        return None
    station, tables = layout.station, layout.profile.life_cycle
    usual = usual_options(station, tables.outage_days.with_spare, tables.costs.routine_share, layout.tables)
    named = {option.name: option for option in (*usual, *own)}
    return compare(station, list(named.values()), layout.stated.demand_growth_pct or 0.0, layout.tables)


def _detail(
    layout: Layout, risk: SiteRisk, normal: float, added: Risk | None, options: list[Option]
) -> dict[str, Any]:
    station, load = layout.station, None
    if layout.load:
        load = structs.asdict(layout.load)
        load |= {"first": iso(load.pop("first_s")), "last": iso(load.pop("last_s"))}
    costs = layout.life_cycle_costs()
    units = [
        {
            "asset": unit.name,
            "in_service": unit.in_service,
            "rating_mw": unit.rating_mw,
            "failure_rate": unit.failure_rate,
            "normal_failure_rate": unit.normal_rate,
            "unavailability": unavailability(unit, station, layout.tables),
            "life_cycle": costs[unit.name].summary() if unit.name in costs else None,
        }
        for unit in station.units
    ]
    return structs.asdict(risk) | {
        "costs": risk.costs if added else None,
        "normal_total": normal if added else None,
        "vcr_per_mwh": station.value_per_mwh,
        "load": load,
        "units": units,
        "horizon_years": layout.profile.site.appraisal.horizon_years,
        "options": _compared(layout, risk, options),
    }


def _explanation(layout: Layout, risk: SiteRisk) -> list[Factor]:
    tables, costs, value = layout.profile.site, risk.costs, layout.station.value_per_mwh
    dependence = tables.common_cause.dependence
    supply = [
        Factor("value of customer reliability, a MWh", value),
        Factor("common-cause β", risk.common_cause.beta, source=dependence.source, basis=dependence.basis),
    ]
    for each in risk.contingencies:
        lost = None if each.expected_unserved_mwh is None else each.expected_unserved_mwh * value
        at_risk = (
            "unknown energy" if each.energy_at_risk_mwh is None else f"{each.energy_at_risk_mwh:,.0f} MWh"
        )
        supply.append(
            Factor(each.name, lost, note=f"{number(each.probability)} of the time, with {at_risk} at risk")
        )
    sourced = (
        ("repair", costs.repair, tables.transformer),
        ("safety", costs.safety, tables.safety),
        ("fire", costs.fire, tables.release),
        ("oil", costs.oil, tables.oil),
        ("noise", costs.noise, tables.noise),
        ("feeders", costs.feeders, tables.utilisation),
    )
    parts = (
        Factor("supply", costs.supply, parts=tuple(supply)),
        *(Factor(name, cost, source=table.source, basis=table.basis) for name, cost, table in sourced),
        Factor("equipment", costs.equipment),
    )
    note = f"its transformers' own risk, {layout.counted.total:,.0f}, is not added to the site's total again"
    return [Factor("site risk a year", costs.total, note=note, parts=parts)]
