"""The cost of each failure mode, step by step."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.money import Risk
from gridvigil.models.nara.consequences.costs import Circumstances, relative_cost
from gridvigil.models.nara.consequences.disconnection import CustomerLoss
from gridvigil.models.nara.consequences.system import system_cost
from gridvigil.models.nara.pof import MODES
from gridvigil.models.tables import Sourced

Readings = Mapping[str, Reading[Any]]


def explain(asset: Circumstances, costs: Sequence[Risk], readings: Readings, profile: Profile) -> Factor:
    relative = relative_cost(costs, asset.reference, profile.money.gbp.rate)
    table = profile.consequences.criticality
    modes = tuple(
        Factor(
            f"cost of a {name} failure" if mode else "cost of a defect",
            cost.total,
            parts=(
                _system(asset, mode, readings, profile),
                _safety(asset, cost.safety, readings, profile),
                _environment(asset, mode, cost.environment, readings, profile),
                _financial(asset, mode, cost.financial, readings, profile),
            ),
        )
        for mode, (name, cost) in enumerate(zip(MODES, costs, strict=True))
    )
    return Factor(
        "criticality",
        table.lookup(relative),
        band=table.describe(table.index(relative)),
        source=table.source,
        basis=table.basis,
        note=f"A failure costs {relative:.2f} times the class's reference, on average",
        parts=modes,
    )


def _from(table: Sourced, name: str, value: float, *parts: Factor, note: str | None = None) -> Factor:
    return Factor(name, value, source=table.source, basis=table.basis, note=note, parts=parts)


def _input(readings: Readings, fallback: Sourced, field: str, value: float) -> Factor:
    """A quantity that is the asset's own if it was registered, and else the fallback's."""
    return Factor(field, value, readings[field]) if field in readings else _from(fallback, field, value)


def _given(readings: Readings, *fields: str) -> list[Factor]:
    return [Factor(field, None, readings[field]) for field in fields if field in readings]


def _of_mode(readings: Readings, field: str, mode: int) -> Factor | None:
    whole = readings.get(field)
    if whole is None or (value := whole.value.get(MODES[mode])) is None:
        return None
    return Factor(field, value, Reading(value, whole.time_s, whole.kind, whole.source, whole.component))


def _system(asset: Circumstances, mode: int, readings: Readings, profile: Profile) -> Factor:
    tables, role, reference = profile.consequences.system, asset.role, asset.reference
    cost = system_cost(role, mode, reference, tables, profile.money.gbp.rate)
    hours = role.outage_hours[mode]
    parts = [_of_mode(readings, "outage_hours", mode) or _from(reference, "outage_hours", hours)]
    if not hours or not role.circuits_tripped[mode]:
        return Factor("system", 0.0, note="No circuit is taken out", parts=tuple(parts))
    parts.append(_input(readings, reference.tripping, "circuits_tripped", role.circuits_tripped[mode]))
    if cost.loss is None:
        parts.append(_from(tables.second_fault, "reference network cost", cost.customers))
    else:
        steps = _disconnection(cost.loss, readings, profile)
        parts.append(Factor("customer disconnection", cost.customers, note="NARA Eq 77", parts=steps))
    if role.boundary_annual_costs:
        given = _given(readings, *(f"boundary_{depth}_cost" for depth in ("intact", "n1", "n2", "n3")))
        parts.append(_from(tables.boundary, "boundary transfer", cost.boundary, *given, note="NARA Eq 81"))
    if role.reactive_mvar:
        given = _given(readings, "reactive_mvar", "reactive_requirement")
        parts.append(
            _from(tables.reactive, "reactive compensation", cost.reactive, *given, note="NARA Eq 82")
        )
    return Factor("system", cost.total, parts=tuple(parts))


def _disconnection(loss: CustomerLoss, readings: Readings, profile: Profile) -> tuple[Factor, ...]:
    tables, per_gbp = profile.consequences.system.disconnection, profile.money.gbp.rate
    # A list of sites takes the place of the flat fields.
    listed = readings.get("customer_sites")
    given: Callable[..., list[Factor]] = partial(_given, {} if listed and listed.value else readings)
    vital = given("transport_hubs", "economic_key_points", "comah_sites")
    return (
        _from(tables.rules, "circuits left", loss.circuits_left, *given("parallel_circuits")),
        _from(tables.coincidences, "probability of disconnection", loss.probability),
        _from(tables.coincidences, "hours of disconnection", loss.hours),
        _from(tables.rules, "multiplier for several sites", loss.multiplier, *given("sites_at_risk")),
        _from(tables.lost_load, "lost load", per_gbp * loss.lost_load, *given("demand_mw")),
        _from(tables.prices, "generation compensation", per_gbp * loss.compensation, *given("generation_mw")),
        _from(tables.prices, "generation replacement", per_gbp * loss.replacement),
        _from(tables.prices, "vital infrastructure", per_gbp * loss.vital, *vital),
    )


def _safety(asset: Circumstances, cost: float, readings: Readings, profile: Profile) -> Factor:
    tables = profile.consequences.safety
    given = _given(readings, "location_risk", "type_risk", "cable_exposed")
    exposure = _from(tables.location_risk, "exposure", asset.safety_exposure, *given)
    return _from(tables.injuries, "safety", cost, exposure, note="NARA Eq 85")


def _environment(
    asset: Circumstances, mode: int, cost: float, readings: Readings, profile: Profile
) -> Factor:
    tables, releases = profile.consequences.environment, asset.releases
    quantities = {
        "oil_loss_litres": releases.oil_litres[mode],
        "sf6_loss_kg": releases.sf6_kg[mode],
        "fire_probability": releases.fire_probability[mode],
        "waste_tonnes": releases.waste_tonnes[mode],
    }
    parts = [_input(readings, asset.reference, field, value) for field, value in quantities.items() if value]
    given = _given(readings, "water_course_m", "bunded", "protected_site")
    table = tables.protected_site if "protected_site" in readings else tables.water_course_m
    parts.append(_from(table, "exposure", asset.environment_exposure, *given))
    return _from(tables.unit_costs, "environment", cost, *parts, note="NARA Eq 90")


def _financial(asset: Circumstances, mode: int, cost: float, readings: Readings, profile: Profile) -> Factor:
    tables, given = profile.consequences.financial, _given(readings, "replacement_cost")
    repair = _of_mode(readings, "repair_costs", mode) or _from(
        tables.repair if given else asset.reference, "repair cost", asset.repair_costs[mode], *given
    )
    factor = tables.access.values[asset.access or "standard"]
    location = _from(tables.access, "location factor", factor, *_given(readings, "access"))
    return Factor("financial", cost, note="NARA Eq 93", parts=(repair, location))
