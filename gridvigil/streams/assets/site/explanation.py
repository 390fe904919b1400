"""A substation's yearly risk, step by step."""

import math
from collections.abc import Sequence
from functools import partial

from gridvigil.models.evidence import Factor
from gridvigil.models.site import consequences
from gridvigil.models.site.risk import Contingency, ItemRisk, SiteRisk
from gridvigil.models.wording import money, number
from gridvigil.models.working.sheet import Sheet, Working, sum_of_parts
from gridvigil.models.working.terms import Term, total
from gridvigil.streams.assets.site.inputs import StationInputs


def site_risk_step(inputs: StationInputs, risk: SiteRisk) -> Factor:
    tables, costs = inputs.profile.site, risk.costs
    value = Factor("value of customer reliability, a MWh", inputs.station.value_per_mwh)
    sourced = (
        ("repair", costs.repair, tables.transformer, partial(_repair, inputs)),
        ("safety", costs.safety, tables.safety, partial(_safety, inputs)),
        ("fire", costs.fire, tables.release, partial(_fire, inputs)),
        ("oil", costs.oil, tables.oil, partial(_oil, inputs)),
        ("noise", costs.noise, tables.noise, partial(_noise, inputs)),
        ("feeders", costs.feeders, tables.utilisation, partial(_items, risk.feeders, value)),
    )
    equipment: Working = partial(_items, risk.equipment, value)
    parts = (
        _supply(inputs, risk, value),
        *(
            Factor(name, cost, source=table.source, basis=table.basis, working=working if cost else None)
            for name, cost, table, working in sourced
        ),
        Factor("equipment", costs.equipment, working=equipment if costs.equipment else None),
    )
    own_risk = inputs.transformers_risk.total
    note = (
        f"its transformers carry {money(own_risk)} of such risk, which is not added to the site's total again"
    )
    return Factor("site risk a year", costs.total, note=note, parts=parts, working=sum_of_parts)


def _supply(inputs: StationInputs, risk: SiteRisk, value: Factor) -> Factor:
    dependence = inputs.profile.site.common_cause.dependence
    beta = Factor("common-cause β", risk.common_cause.beta, source=dependence.source, basis=dependence.basis)
    contingencies = [_contingency(each, value, inputs.station.value_per_mwh) for each in risk.contingencies]

    def working(sheet: Sheet) -> Term:
        sheet.because = "β enters through each contingency's share of the time."
        return total(map(sheet.of, contingencies))

    cost, parts = risk.costs.supply, (value, beta, *contingencies)
    return Factor("supply", cost, parts=parts, working=None if cost is None else working)


def _contingency(state: Contingency, value: Factor, per_mwh: float) -> Factor:
    at_risk, expected = state.energy_at_risk_mwh, state.expected_unserved_mwh
    energy = "unknown energy" if at_risk is None else f"{at_risk:,.0f} MWh"
    note = f"{number(state.probability)} of the time, with {energy} at risk"
    if expected is None:
        return Factor(state.name, None, note=note)

    def working(sheet: Sheet) -> Term:
        if at_risk is None or not math.isclose(state.probability * at_risk, expected):
            sheet.because = "The units differ, so each choice of the units out has its own energy at risk."
            return sheet.given("expected MWh unserved", expected) * sheet.of(value)
        mwh = sheet.given("share of the time", state.probability) * sheet.given("MWh at risk", at_risk)
        return sheet.line("expected MWh unserved", mwh) * sheet.of(value)

    return Factor(state.name, expected * per_mwh, note=note, working=working)


def _over_units(inputs: StationInputs, sheet: Sheet, of_one_failure: Sequence[Term]) -> Term:
    pairs = zip(inputs.station.units, of_one_failure, strict=True)
    return total(
        [sheet.given(f"failures a year of {unit.name}", unit.failure_rate) * cost for unit, cost in pairs]
    )


def _by_mode(significant: Term, major: Term, major_share: float, sheet: Sheet) -> Term:
    share = sheet.given("share that is major", major_share)
    return significant * (1 - share) + major * share


def _repair(inputs: StationInputs, sheet: Sheet) -> Term:
    table, aud = inputs.profile.site.transformer, inputs.profile.money.aud
    significant = sheet.given("AUD", table.significant_cost_aud) * sheet.given("value of one", aud.rate, aud)
    significant, costs = sheet.line("a significant failure", significant), []
    for unit in inputs.station.units:
        major = sheet.given("replacement cost", unit.replacement_cost)
        major *= sheet.given("multiple", table.major_cost_multiple)
        costs.append(
            sheet.line(f"a failure of {unit.name}", _by_mode(significant, major, unit.major_share, sheet))
        )
    return _over_units(inputs, sheet, costs)


def _safety(inputs: StationInputs, sheet: Sheet) -> Term:
    table, gbp = inputs.profile.site.safety, inputs.profile.money.gbp
    injury = sheet.given("P injury", table.injury_probability) * sheet.given(
        "its cost", table.injury_cost_gbp
    )
    death = sheet.given("P death", table.death_probability) * sheet.given("its cost", table.death_cost_gbp)
    one = (injury + death) * sheet.given("disproportion", table.disproportion)
    one = sheet.line("a failure", one * sheet.given("value of a pound", gbp.rate, gbp))
    return _over_units(inputs, sheet, [one] * len(inputs.station.units))


def _fire(inputs: StationInputs, sheet: Sheet) -> Term:
    release, place = inputs.profile.site.release, inputs.station.surroundings
    usual = release.fire_cost_gbp * inputs.profile.money.gbp.rate
    cost = sheet.given("cost of a fire", usual if place.fire_cost is None else place.fire_cost)

    def chance(major_share: float) -> Term:
        if place.fire_probability is not None:
            return sheet.given("P fire", place.fire_probability)
        significant = sheet.given("P fire if significant", release.significant_fire_probability)
        return _by_mode(
            significant, sheet.given("if major", release.major_fire_probability), major_share, sheet
        )

    units = inputs.station.units
    costs = [sheet.line(f"a failure of {unit.name}", chance(unit.major_share) * cost) for unit in units]
    return _over_units(inputs, sheet, costs)


def _oil(inputs: StationInputs, sheet: Sheet) -> Term:
    release, station = inputs.profile.site.release, inputs.station
    significant = sheet.given("litres if significant", release.significant_oil_litres, release)
    major = sheet.given("if major", release.major_oil_litres, release)
    litres = [
        sheet.line(f"litres from {unit.name}", _by_mode(significant, major, unit.major_share, sheet))
        for unit in station.units
    ]
    yearly = sheet.line("litres a year", _over_units(inputs, sheet, litres))
    per_litre = consequences.oil_cost_per_litre(station.surroundings, inputs.tables)
    return yearly * sheet.given("cost of a litre here", per_litre)


def _noise(inputs: StationInputs, sheet: Sheet) -> Term:
    tables, place, aud = inputs.profile.site, inputs.station.surroundings, inputs.profile.money.aud
    noise, weights = tables.noise, tables.noise_weight_by_excess_db
    people = sheet.given("homes", place.noise_homes) * sheet.given("people in each", noise.occupants_per_home)
    years = sheet.line(
        "life-years", people * sheet.given("weight", weights.lookup(place.noise_excess_db), weights)
    )
    cost = (
        years
        * sheet.given("disproportion", noise.disproportion)
        * sheet.given("AUD each", noise.life_year_aud)
    )
    return cost * sheet.given("value of one", aud.rate, aud)


def _items(items: Sequence[ItemRisk], value: Factor, sheet: Sheet) -> Term:
    lines = []
    for item in items:
        costs = [sheet.given("expected MWh unserved", item.expected_unserved_mwh or 0.0) * sheet.of(value)]
        costs += [sheet.given(name, cost) for name in ("repair", "safety") if (cost := getattr(item, name))]
        lines.append(sheet.line(f"risk of {item.name}", total(costs)))
    return total(lines)
