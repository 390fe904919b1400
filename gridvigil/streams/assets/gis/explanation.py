"""A bay's health index, flags and risk, step by step."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.gis.bay import CodedIndicator
from gridvigil.models.gis.indicators import CODES, INDICATORS, SUBSYSTEMS, SWITCHING_SUBSYSTEMS
from gridvigil.models.gis.risk import SEVERITIES, BusinessValue, worst_level
from gridvigil.models.money import RISK_PARTS, Risk
from gridvigil.models.signals.sf6_moisture import humidity_working
from gridvigil.models.tables import Bands, Grades, Sourced
from gridvigil.models.working.sheet import Sheet, largest_part, product_of_parts, sum_of_parts
from gridvigil.models.working.terms import (
    Term,
    band_lookup,
    grade_lookup,
    literal,
    magnitude,
    max_of,
    min_of,
    total,
)
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.assets.gis.breakers import beyond_breakers
from gridvigil.streams.assets.gis.coding import GasCoding
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.wording import evidence, flag_evidence, spaced
from gridvigil.streams.assets.joins.facts import LeadAssetFacts
from gridvigil.streams.assets.sf6.findings import NAMES_AND_UNITS

# A fall counts as much as a rise in these.
_EITHER_WAY = ("contact_timing", "motor_current")


def index_step(condition: BayCondition, profile: Profile) -> Factor:
    table, health = profile.gis.bay_index, condition.health
    subsystems = tuple(
        Factor(
            name,
            code,
            note="not measured: counts as 1" if name in health.unmeasured else None,
            parts=tuple(
                _indicator(each, condition, profile) for each in condition.codes if each.subsystem == name
            ),
            working=largest_part if code else None,
        )
        for name, code in health.subsystems.items()
        if code or name in health.unmeasured
    )

    def summed(sheet: Sheet) -> Term:
        unmeasured = [sheet.given(f"{name}, not measured", CODES[0]) for name in health.unmeasured]
        whole = total([*sheet.parts, *unmeasured])
        if condition.switching:
            return whole
        return sheet.line("sum", whole) * len(SUBSYSTEMS) / (len(SUBSYSTEMS) - len(SWITCHING_SUBSYSTEMS))

    note = "the sum of the subsystems' worst codes" + ("" if condition.switching else " × 5/3")
    if health.condition_code is None:
        code = Factor("condition_code", None, note=note, parts=subsystems)
        return _from(table, "health_index", None, parts=(code,))
    code = Factor("condition_code", health.condition_code, note=note, parts=subsystems, working=summed)
    return _from(
        table,
        "health_index",
        health.index,
        band=table.describe(table.index(health.condition_code)),
        parts=(code,),
        working=lambda sheet: band_lookup(sheet.of(code), table),
    )


def _indicator(coded: CodedIndicator, condition: BayCondition, profile: Profile) -> Factor:
    table, name = coded.table, f"{coded.enclosure} {coded.indicator}".lstrip()
    note = f"{INDICATORS[coded.indicator].id}: {evidence(coded)}"
    step = partial(_from, table, name, coded.code, reading=coded.reading, note=note, unit=_unit(coded))
    if isinstance(table, Grades):
        grade = str(coded.reading.value)
        return step(band=grade, working=lambda _: grade_lookup("input", grade, table))
    if not isinstance(table, Bands) or coded.band is None:
        return step()
    band = table.describe(coded.band)
    if _is_dew_point(coded):
        band += " ppmV"
    elif _limit(coded, condition, profile):
        band += " % of the limit"
    return step(
        band=band,
        working=lambda sheet: band_lookup(_looked_up(coded, condition, profile, sheet), table, coded.band),
    )


def _unit(coded: CodedIndicator) -> str | None:
    """An indicator's note begins with the field that was read, or with its unit."""
    field = (coded.note or "").partition(",")[0]
    if field in NAMES_AND_UNITS:
        return NAMES_AND_UNITS[field][1]
    if field.startswith("% a year"):
        return "% a year"
    if field.startswith("%") or field.endswith("_pct"):
        return "%"
    return {"short_circuit_current": "kA", "compressor": "a year"}.get(coded.indicator)


def _is_dew_point(coded: CodedIndicator) -> bool:
    """Either of the two moisture indicators may rest on the other's reading."""
    return (coded.note or "").startswith("dew_point_c")


def _limit(coded: CodedIndicator, condition: BayCondition, profile: Profile) -> float | None:
    bay = condition.bay
    return {
        "operations": bay.operations_limit or profile.gis.norms.defaults.operations_limit,
        "short_circuit_count": bay.short_circuit_limit,
        "short_circuit_current": bay.short_circuit_limit_ka,
    }.get(coded.indicator)


def _looked_up(coded: CodedIndicator, condition: BayCondition, profile: Profile, sheet: Sheet) -> Term:
    reading = sheet.input()
    if _is_dew_point(coded):
        enclosure = next(each for each in condition.enclosures if each.name == coded.enclosure)
        pressure = sheet.given("pressure_bar", GasCoding(enclosure.gas, enclosure.role, profile).pressure_bar)
        return sheet.line("humidity_ppmv", humidity_working(sheet, reading, pressure, profile.sf6.magnus))
    if limit := _limit(coded, condition, profile):
        return sheet.line("% of the limit", 100 * reading / sheet.given("limit", limit))
    if coded.indicator in _EITHER_WAY and reading.value < 0:
        return sheet.line("size of the change", magnitude(reading))
    return reading


def flags_step(condition: BayCondition, profile: Profile) -> Factor:
    fsi, exposure = profile.gis.fsi, condition.exposure
    tables: dict[str, Sourced] = {
        "pollution": fsi.pollution_indoor if exposure.indoor else fsi.pollution_outdoor,
        "lightning": fsi.lightning,
        "interruptions": fsi.interruptions,
        "service_time": getattr(
            fsi.service_time,
            f"{'indoor' if exposure.indoor else 'outdoor'}_{exposure.voltage_class or '150kv'}",
        ),
    }
    flags = tuple(
        _from(tables.get(flag, fsi.answer), flag, level, note=flag_evidence(flag, exposure))
        for flag, level in condition.fsi.items()
    )
    return Factor("fsi", None, note="warnings beside the index, not part of it", parts=flags)


def levels_step(condition: BayCondition, profile: Profile) -> Factor:
    levels = tuple(
        _from(
            profile.gis.risk.levels,
            name,
            level,
            band=condition.stakes.severities.get(name),
            note=level and f"that severity at health index {condition.health.index}",
        )
        for name, level in condition.risk_levels.items()
    )
    worst = worst_level(condition.risk_levels.values())
    return Factor("risk_levels", worst, note=worst and "the worst of its parts", parts=levels)


def risk_step(condition: BayCondition, figures: Figures, profile: Profile) -> Factor:
    tables, health, rate = profile.gis.failure, condition.health, condition.rate
    assert rate

    def unmeasured(sheet: Sheet) -> Term:
        if (presumed := rate.presumed) is None:
            sheet.because = (
                "A bay with an unmeasured subsystem is not taken to be better than its population."
            )
            return literal(1)
        sheet.because = "What is unmeasured since a renewal ages from it, up to the population's rate."
        left = sheet.given(
            f"after the work, at health index {presumed.index}", presumed.factor, tables.index_after
        )
        return min_of(left * sheet.given("growth on the life curve since", presumed.growth, tables.life), 1)

    def index_working(sheet: Sheet) -> Term:
        if health.index is None:
            return unmeasured(sheet)
        factor = sheet.given(f"at health index {health.index}", tables.index_factor.values[health.index - 1])
        return max_of(factor, unmeasured(sheet)) if health.unmeasured else factor

    pof = Factor(
        "pof",
        figures.pof,
        basis="assumed",
        note="major failures a year",
        parts=(
            _from(tables.rates, "population_rate", rate.population),
            _from(tables.index_factor, "index_factor", rate.factor, working=index_working),
        ),
        working=product_of_parts,
    )
    cost = condition.failure_cost
    one = Factor(
        "cost_of_failure",
        cost.total,
        basis="assumed",
        note=profile.money.currency,
        parts=tuple(
            Factor(name, getattr(cost, name), working=partial(_cost_working, name, condition, profile))
            for name in RISK_PARTS
        ),
        working=sum_of_parts,
    )
    assert figures.risk
    return Factor("risk", figures.risk.total, basis="assumed", parts=(pof, one), working=product_of_parts)


def added_risk_step(whole: Factor, risk: Risk, breakers: Mapping[str, LeadAssetFacts]) -> Factor:
    added = beyond_breakers(risk, breakers).total
    note = f"each kind of risk, up to the bay's own, that {', '.join(breakers)} carries already"
    parts = replace(whole, name="whole bay"), Factor("its breakers", risk.total - added, note=note)
    return Factor(
        "risk",
        added,
        basis="assumed",
        parts=parts,
        working=lambda sheet: sheet.of(parts[0]) - sheet.of(parts[1]),
    )


def _cost_working(kind: str, condition: BayCondition, profile: Profile, sheet: Sheet) -> Term:
    """From the amount that is registered, else from its severity, else the reference cost."""
    tables, money, stakes = profile.gis.failure, profile.money, condition.stakes

    def amount(name: BusinessValue, unit: str, own: float | None = None) -> Term | None:
        if own is not None:
            return sheet.given(f"registered {spaced(name)}", own)
        if name not in stakes.severities:
            return None
        severity, scale = stakes.severities[name], getattr(tables, f"{name}_{unit}")
        found = sheet.given(f"{severity} {spaced(name)}", scale.values[SEVERITIES.index(severity)], scale)
        return found if unit == "mwh" else converted(found, unit)

    def converted(cost: Term, unit: str) -> Term:
        rate = getattr(money, unit)
        return cost if rate.rate == 1 else cost * sheet.given(f"value of one {unit.upper()}", rate.rate, rate)

    def reference() -> Term:
        cost = sheet.given("reference cost", getattr(tables.reference, f"{kind}_gbp"), tables.reference)
        return converted(cost, "gbp")

    if kind == "financial":
        return amount("equipment_cost", "usd", stakes.replacement_cost) or reference()
    if kind != "system":
        return amount("safety" if kind == "safety" else "environment", "gbp") or reference()
    if condition.idle:
        sheet.because = f"It supplies nobody, as it is {condition.idle}."
        return literal(0)
    price = profile.consequences.system.disconnection.lost_load
    mwh = amount("energy_not_served", "mwh", stakes.energy_not_served_mwh)
    lost_load = mwh * sheet.given("cost of a MWh", price.cost_per_mwh, price) if mwh else reference()
    fuel = amount("extra_fuel_cost", "usd", stakes.extra_fuel_cost)
    return lost_load + fuel if fuel else lost_load


def _from(table: Sourced, name: str, value: float | str | None, **rest: Any) -> Factor:
    return Factor(name, value, source=table.source, basis=table.basis, **rest)
