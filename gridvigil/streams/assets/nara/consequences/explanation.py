"""The cost of each failure mode, step by step."""

import math
from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.nara.consequences.costs import Circumstances, relative_cost
from gridvigil.models.nara.pof import MODES
from gridvigil.models.working.sheet import Sheet, product_of_parts, sum_of_parts
from gridvigil.models.working.terms import Term, band_lookup, grade_lookup, product_of, total
from gridvigil.streams.assets.nara.consequences.size_explanation import size_steps
from gridvigil.streams.assets.nara.consequences.steps import (
    Readings,
    from_table,
    in_currency,
    registered,
    registered_for_mode,
)
from gridvigil.streams.assets.nara.consequences.system_explanation import system_step

# By the field that registers it: the release, and its unit cost.
_RELEASES = {
    "oil_loss_litres": ("oil_litres", "oil_per_litre"),
    "sf6_loss_kg": ("sf6_kg", "sf6_per_kg"),
    "fire_probability": ("fire_probability", "fire"),
    "waste_tonnes": ("waste_tonnes", "waste_per_tonne"),
}


def explain(asset: Circumstances, costs: Sequence[Risk], readings: Readings, profile: Profile) -> Factor:
    reference, table = asset.reference, profile.consequences.criticality
    relative = relative_cost(costs, reference, profile.money.gbp.rate)
    modes = tuple(
        Factor(
            f"cost of a {name} failure" if mode else "cost of a defect",
            cost.total,
            parts=(
                system_step(asset, mode, readings, profile),
                _safety(asset, mode, cost.safety, readings, profile),
                _environment(asset, mode, cost.environment, readings, profile),
                _financial(asset, mode, cost.financial, readings, profile),
            ),
            working=sum_of_parts,
        )
        for mode, (name, cost) in enumerate(zip(MODES, costs, strict=True))
    )

    def working(sheet: Sheet) -> Term:
        shares = zip(MODES, reference.mode_share, sheet.parts, strict=True)
        mean = total([sheet.given(f"{name} share", share, reference) * cost for name, share, cost in shares])
        usual = in_currency(sheet, sheet.given("reference cost", reference.mean_cost, reference), profile)
        ratio = sheet.line("ratio", sheet.line("mean cost of a failure", mean) / usual)
        return band_lookup(ratio, table, table.index(relative))

    return Factor(
        "criticality",
        table.lookup(relative),
        band=table.describe(table.index(relative)),
        source=table.source,
        basis=table.basis,
        note=f"A failure costs {relative:.2f} times the class's reference, on average",
        parts=modes,
        working=working,
    )


def _safety(asset: Circumstances, mode: int, cost: float, readings: Readings, profile: Profile) -> Factor:
    tables, reference = profile.consequences.safety, asset.reference
    injuries = tables.injuries

    def exposure_working(sheet: Sheet) -> Term:
        factors = []
        for place, part in enumerate(sheet.step.parts):
            if part.name != "cable_exposed":
                grade, grades = readings[part.name].value, getattr(tables, part.name)
                factors.append(sheet.line(part.name, grade_lookup(f"parts[{place}].input", grade, grades)))
        # Only a cable can be exposed, whatever is registered.
        if product_of(factors).value != asset.safety_exposure:
            factors.append(sheet.given("exposed cable", injuries.exposed_cable_factor, injuries))
        return product_of(factors)

    def working(sheet: Sheet) -> Term:
        lost_time = sheet.given("P lost time", reference.lost_time_probability, reference)
        lost_time *= sheet.given("its cost", injuries.lost_time_cost)
        serious = sheet.given("P serious injury", reference.serious_injury_probability, reference)
        serious *= sheet.given("its cost", injuries.serious_injury_cost)
        harm = sheet.line("expected harm", lost_time + serious)
        harm *= sheet.given("mode's weight", injuries.mode_weight[mode])
        harm *= sheet.given("disproportion", injuries.disproportion_factor)
        return in_currency(sheet, product_of([harm, *sheet.parts]), profile)

    given = registered(readings, "location_risk", "type_risk", "cable_exposed")
    exposure = from_table(
        tables.location_risk,
        "exposure",
        asset.safety_exposure,
        *given,
        working=exposure_working if given else None,
    )
    size = size_steps(asset, "safety", readings)
    return from_table(injuries, "safety", cost, exposure, *size, note="NARA Eq 85", working=working)


def _environment(
    asset: Circumstances, mode: int, cost: float, readings: Readings, profile: Profile
) -> Factor:
    tables = profile.consequences.environment
    size = size_steps(asset, "environment", readings)
    released = [step for field in _RELEASES if (step := _release(asset, mode, field, size, readings)).value]
    if all(step.reading or step.name == "fire_probability" for step in released):
        size = ()
    given = registered(readings, "water_course_m", "bunded", "protected_site")
    exposure = from_table(
        tables.protected_site if "protected_site" in readings else tables.water_course_m,
        "exposure",
        asset.environment_exposure,
        *given,
        working=partial(_exposure_working, asset, readings, profile) if given else None,
    )

    def working(sheet: Sheet) -> Term:
        costs = [
            sheet.of(each) * sheet.given("unit cost", getattr(tables.unit_costs, _RELEASES[each.name][1]))
            for each in released
        ]
        return in_currency(sheet, total(costs) * sheet.of(exposure), profile)

    return from_table(
        tables.unit_costs, "environment", cost, *released, exposure, *size, note="NARA Eq 90", working=working
    )


def _release(
    asset: Circumstances, mode: int, field: str, size: Sequence[Factor], readings: Readings
) -> Factor:
    """The asset's own quantity if it was registered, and else its class's."""
    reference, name = asset.reference, _RELEASES[field][0]
    value, usual = getattr(asset.releases, name)[mode], getattr(reference, name)

    def scaled(sheet: Sheet) -> Term:
        lesser = sheet.input() * sheet.given("class's, in this mode", usual[mode], reference)
        return lesser / sheet.given("class's, in a major failure", usual[-1], reference)

    def sized(sheet: Sheet) -> Term:
        factors = [] if field == "fire_probability" else [sheet.of(step) for step in size]
        quantity = product_of([sheet.given("class's", usual[mode]), *factors])
        if math.isclose(quantity.value, value):
            return quantity
        return quantity * sheet.given("design of this switchgear", value / quantity.value)

    if own := readings.get(field):
        return Factor(field, value, own, working=None if value == own.value else scaled)
    return from_table(reference, field, value, working=None if value == usual[mode] else sized)


def _exposure_working(asset: Circumstances, readings: Readings, profile: Profile, sheet: Sheet) -> Term:
    tables, factors = profile.consequences.environment, []
    own_oil = readings.get("oil_loss_litres")
    may_spill = asset.reference.may_spill or (own_oil and own_oil.value)
    for part in sheet.step.parts:
        value = readings[part.name].value
        if part.name != "protected_site" and not may_spill:
            sheet.because = "With no oil to spill, a water course or a bund makes no difference."
        elif part.name == "water_course_m":
            found = band_lookup(sheet.inside(part, "input", value), tables.water_course_m)
            factors.append(sheet.line("water course", found))
        elif value:
            table = getattr(tables, part.name)
            factors.append(sheet.given(part.name, table.factor, table))
    return product_of(factors)


def _financial(asset: Circumstances, mode: int, cost: float, readings: Readings, profile: Profile) -> Factor:
    tables = profile.consequences.financial
    repair = registered_for_mode(readings, "repair_costs", mode) or _repair(asset, mode, readings, profile)
    factor = tables.access.values[asset.access or "standard"]
    location = from_table(tables.access, "location factor", factor, *registered(readings, "access"))
    if access := asset.access:
        found = grade_lookup("parts[0].input", access, tables.access)
        location = replace(location, band=access, working=lambda _: found)
    return Factor("financial", cost, note="NARA Eq 93", parts=(repair, location), working=product_of_parts)


def _repair(asset: Circumstances, mode: int, readings: Readings, profile: Profile) -> Factor:
    tables, cost = profile.consequences.financial, asset.repair_costs[mode]
    given = registered(readings, "replacement_cost", *(["length_km"] if asset.length_km else []))

    def share_of_replacement(sheet: Sheet) -> Term:
        price = sheet.inside(given[0], "input", readings["replacement_cost"].value)
        if asset.length_km:
            per_km = sheet.line("price of a km", price / sheet.inside(given[1], "input", asset.length_km))
            price = per_km * sheet.given("km repaired", tables.local_repair.length_km, tables.local_repair)
        return sheet.given("share", tables.repair.of_replacement_cost[mode]) * price

    def scaled(sheet: Sheet) -> Term:
        usual = sheet.given("class's", asset.reference.repair_cost[mode])
        return in_currency(sheet, product_of([usual, *sheet.parts]), profile)

    if "replacement_cost" in readings:
        return from_table(tables.repair, "repair cost", cost, *given, working=share_of_replacement)
    size = size_steps(asset, "financial", readings)
    working = scaled if size or profile.money.gbp.rate != 1 else None
    return from_table(asset.reference, "repair cost", cost, *size, working=working)
