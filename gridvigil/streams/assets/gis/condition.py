"""A bay as its history shows it today: codes, index, flags and the consequences of a failure."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import age_years
from gridvigil.models.gis import bay as model
from gridvigil.models.gis.bay import BayHealth, CodedIndicator
from gridvigil.models.gis.failure import (
    BayConsequences,
    Presumption,
    condition_factor,
    failure_cost,
    population_rate,
    presumption,
)
from gridvigil.models.gis.indicators import SWITCHING_SUBSYSTEMS, EnclosureRole
from gridvigil.models.gis.risk import RiskLevels, risk_levels, severities_of_amounts
from gridvigil.models.gis.susceptibility import (
    BayExposure,
    FsiLevel,
    RecordSpan,
    arrester_condition,
    flags,
)
from gridvigil.models.money import Risk
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.gis.coding import (
    discharge_codes,
    gas_codes,
    inspection_codes,
    short_circuit_codes,
)
from gridvigil.streams.assets.gis.fields import BayFields
from gridvigil.streams.assets.gis.work import (
    BAY,
    arrester_inspection,
    arrester_installed_s,
    has_cleared_readings,
    inspected,
    overhauled_s,
    renewal_of,
)
from gridvigil.streams.assets.idle import idle_reason
from gridvigil.streams.assets.installation import installation
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.sf6.findings import assumption_notes
from gridvigil.streams.assets.sf6.signals import PdEvidence, Sf6Evidence, read_pd, read_sf6_since_work
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import first_from

# Begins each note that is about the failure rate alone.
OF_POF = "For pof, "


@dataclass(slots=True)
class EnclosureCondition:
    """Events that name no component make up an enclosure with an empty name."""

    name: str
    role: EnclosureRole | None
    gas: Sf6Evidence
    discharge: PdEvidence
    # By kind: a history with the readings that still count.
    readings: dict[str, History]
    # By indicator. Where several fields supply one, the worst.
    codes: dict[str, CodedIndicator] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class FailureRate:
    """Major failures a year: those of the bay's kind, times a factor for its condition."""

    population: float
    factor: float
    presumed: Presumption | None


@dataclass(frozen=True, slots=True)
class BayCondition:
    history: History
    resets: EvidenceResets
    bay: BayFields
    enclosures: list[EnclosureCondition]
    codes: list[CodedIndicator]
    switching: bool
    health: BayHealth
    confidence: float
    exposure: BayExposure
    fsi: dict[str, FsiLevel | None]
    stakes: BayConsequences
    rate: FailureRate | None
    failure_cost: Risk
    risk_levels: RiskLevels
    assumed: list[str]
    # Why it supplies nobody, if it does not.
    idle: str | None


def condition_of(history: History, profile: Profile, as_of_s: float) -> BayCondition:
    gis, bay, common = profile.gis, history.registered(BayFields), history.registered(RegistrationFields)
    listed: dict[str, EnclosureRole | None] = dict(bay.enclosures or {})
    resets = EvidenceResets(history, profile)
    roles = dict.fromkeys(resets.components("sf6", "pd", "inspection")) | listed
    if (bay.short_circuit_limit or bay.short_circuit_limit_ka) and not listed:
        roles.setdefault(WHOLE, None)
    assumed: list[str] = []
    enclosures = [_enclosure(name, roles, resets, bay, profile, assumed) for name in sorted(roles)]
    codes = [coded for enclosure in enclosures for coded in enclosure.codes.values()]
    switching = set(listed.values()) != {"passive"} or any(c.subsystem in SWITCHING_SUBSYSTEMS for c in codes)
    health = model.health(((coded.subsystem, coded.code) for coded in codes), switching, gis.bay_index)
    confidence = model.confidence({coded.indicator for coded in codes}, listed, bay.drive == "spring")

    usd = profile.money.usd.rate
    fuel, equipment = (
        None if cost is None else cost / usd for cost in (bay.extra_fuel_cost, common.replacement_cost)
    )
    severities = severities_of_amounts(fuel, bay.energy_not_served_mwh, equipment, gis.risk) | (
        bay.consequences or {}
    )
    stakes = BayConsequences(
        severities, bay.energy_not_served_mwh, bay.extra_fuel_cost, common.replacement_cost
    )
    lost_load = profile.consequences.system.disconnection.lost_load
    cost = failure_cost(stakes, gis.failure, profile.money, lost_load.cost_per_mwh)
    if idle := idle_reason(history, as_of_s, profile):
        cost = Risk.of(0.0, cost.safety, cost.environment, cost.financial)
        assumed.append(f"system cost: none, as it is {idle}")
    exposure = _exposure(resets, bay, common, as_of_s, assumed)
    fsi, levels = flags(exposure, gis.fsi), risk_levels(health.index, severities, gis.risk)
    return BayCondition(
        history,
        resets,
        bay,
        enclosures,
        codes,
        switching,
        health,
        confidence,
        exposure,
        fsi,
        stakes,
        _failure_rate(health, exposure, resets, assumed),
        cost,
        levels,
        assumed,
        idle,
    )


def _failure_rate(
    health: BayHealth, exposure: BayExposure, resets: EvidenceResets, assumed: list[str]
) -> FailureRate | None:
    """Work must not take a bay out of the network's risk, so one that it left with no index keeps a rate."""
    tables = resets.profile.gis.failure
    renewal = renewal_of(resets, exposure.service_years) if health.unmeasured else None
    if health.index is None and not (renewal or has_cleared_readings(resets)):
        return None
    population = population_rate(exposure.voltage_class, exposure.indoor, tables.rates)
    presumed = presumption(renewal, population, tables) if renewal else None
    if renewal and presumed and presumed.factor * presumed.growth < 1:
        assumed.append(f"{OF_POF}the {renewal.action} left what is unmeasured at index {presumed.index}.")
    elif health.index is None:
        assumed.append(f"{OF_POF}nothing has been measured since the work, so the bay is an average one.")
    return FailureRate(population, condition_factor(health, tables.index_factor, presumed), presumed)


def _enclosure(
    name: str,
    roles: dict[str, EnclosureRole | None],
    resets: EvidenceResets,
    bay: BayFields,
    profile: Profile,
    assumed: list[str],
) -> EnclosureCondition:
    norms, role, seen = profile.gis.norms, roles[name], inspected(resets, name)
    gas, since_filled = read_sf6_since_work(resets, name, BAY)
    since_repaired = resets.view("pd", "tests", name, BAY)
    pd, place = read_pd(since_repaired, name, profile.sf6), f"{name}: " if name else ""
    enclosure = EnclosureCondition(name, role, gas, pd, {"sf6": since_filled, "pd": since_repaired})
    found = [
        *gas_codes(name, gas, role, profile),
        *discharge_codes(name, pd, norms),
        *inspection_codes(name, seen, bay, norms),
    ]
    counted = "short_circuits" in seen or "short_circuit_total_ka" in seen
    if (
        role == "breaker"
        or counted
        or (name == WHOLE and "breaker" not in roles.values() and not bay.enclosures)
    ):
        found += short_circuit_codes(name, resets, seen, bay, norms)
    for coded in sorted(found, key=lambda coded: (coded.code, coded.held)):
        if role == "passive" and coded.subsystem in SWITCHING_SUBSYSTEMS:
            assumed.append(
                f"{place}{coded.indicator} is left out, as a passive enclosure has no drive or controls."
            )
        else:
            coded.held = max(each.held for each in found if each.indicator == coded.indicator)
            enclosure.codes[coded.indicator] = coded

    assumed += assumption_notes(gas, pd, name, profile.sf6)
    if role is None and "humidity" in enclosure.codes:
        assumed.append(
            f"{place}not listed in enclosures, so humidity is held to a breaker's limits, the stricter."
        )
    moisture = enclosure.codes.get("dew_point")
    if moisture and gas.pressure_bar is None and moisture.reading is gas.levels.get("dew_point_c"):
        assumed.append(f"{place}no pressure is known, so the dew point is converted at an assumed one.")
    if "operations" in enclosure.codes and bay.operations_limit is None:
        assumed.append(
            f"{place}no operations_limit is registered, so it is {norms.defaults.operations_limit}."
        )
    return enclosure


def _interruptions_per_year(
    resets: EvidenceResets, records_since_s: float, span: RecordSpan, as_of_s: float
) -> float:
    """Since the bay was put in, if it replaced another."""
    records, replaced_s = resets.history.records("interruption"), resets.since_s("age", BAY)
    years = min(age_years(max(records_since_s, replaced_s), as_of_s), span.most_years)
    older = bisect_left(records, True, key=lambda record: age_years(record.time_s, as_of_s) <= years)
    return (len(records) - max(older, first_from(records, replaced_s))) / max(years, span.least_years)


def _of_the_old_bay(resets: EvidenceResets) -> Iterator[str]:
    """No work changes what is registered, and these fields set flags."""
    if (replaced_s := resets.replaced_s()) is None:
        return
    stated = resets.history.latest("asset")
    fields = ("unsolved_maintenance", "early_failures", "seals", "absorbent")
    if kept := [name for name in fields if name in stated and stated[name].time_s < replaced_s]:
        yield f"{', '.join(kept)}: as registered before the replacement of {day(replaced_s)}."


def _exposure(
    resets: EvidenceResets, bay: BayFields, common: RegistrationFields, as_of_s: float, assumed: list[str]
) -> BayExposure:
    profile, kv = resets.profile, common.voltage_kv
    tables, overhaul_s = profile.gis.fsi, overhauled_s(resets, bay.overhauled)
    installed_s, note = installation(resets, BAY)
    assumed += [note] if note else []
    assumed += _of_the_old_bay(resets)

    def years_since(time_s: float | None) -> float | None:
        return None if time_s is None else age_years(time_s, as_of_s)

    seen = arrester_inspection(resets)
    surges, hot_spot = (
        seen[name].value if name in seen else None for name in ("arrester_surges", "arrester_hot_spot")
    )
    records_since_s = installed_s if bay.records_since is None else bay.records_since
    return BayExposure(
        indoor=common.indoor,
        area=bay.area,
        voltage_class=None if kv is None else profile.gis.failure.voltage_class.lookup(kv),
        overhead_line=bay.overhead_line,
        lightning_per_km2_year=bay.lightning_per_km2_year,
        arrester=arrester_condition(
            years_since(arrester_installed_s(resets)), surges, hot_spot, tables.arrester
        ),
        interruptions_per_year=(
            None
            if records_since_s is None
            else _interruptions_per_year(resets, records_since_s, tables.records, as_of_s)
        ),
        service_years=years_since(installed_s if overhaul_s is None else overhaul_s),
        unsolved_maintenance=bay.unsolved_maintenance,
        seals=bay.seals,
        absorbent=bay.absorbent,
        early_failures=bay.early_failures,
    )
