"""Transformers and reactors, from their history to their components."""

import dataclasses
from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, YEAR_S, day_start_s
from gridvigil.models.nara.classes import transformer as model
from gridvigil.models.nara.condition.discharge import worst_pd_result
from gridvigil.models.nara.condition.oil import OIL_TESTS
from gridvigil.models.nara.condition.service import ServiceRecord
from gridvigil.models.nara.condition.standard_tests import StandardTest, StandardTestOutcome
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.samples import Samples
from gridvigil.models.wording import as_given
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.gas.analysis import GasAnalysis
from gridvigil.streams.assets.gas.degassing import last_degassing
from gridvigil.streams.assets.heat.evaluation import recorded_max_temp
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.nara.inputs import ComponentFilter, NaraInputs
from gridvigil.streams.assets.oil.analysis import OilAnalysis
from gridvigil.streams.assets.oil.findings import oil_findings
from gridvigil.streams.events.components import TAP_CHANGER, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.history.history import History, of_records

Outcomes = dict[StandardTest, list[StandardTestOutcome]]
_EVIDENCE_KINDS = ("dga", "oil", "pd", "inspection", "defect", "restriction")


def components(inputs: NaraInputs, usually_has_tap_changer: bool = False) -> list[Component]:
    nara = inputs.nara
    tank_tables, tap_tables = nara.of(model.MainTankTables), nara.of(model.TapChangerTables)
    inputs.add_measured_demand()
    inputs.add_unless_registered(recorded_max_temp(inputs.history, inputs.context.profile))
    service = inputs.service(MAIN_TANK, inputs.age_years(MAIN_TANK), _of_tank)
    tank = _compartment(inputs, WHOLE, service, _outcomes(inputs, MAIN_TANK, service, _of_tank, tank_tables))
    if (treated_s := _degassed_s(inputs, tank.gas)) is not None:
        tank = dataclasses.replace(tank, degassed=True)
        inputs.notes.append(
            f"main_tank: high gas was taken out on {day(treated_s)}, so the gas since cannot lower its EoL"
        )
    parts = [inputs.score(model.main_tank, tank, tank_tables, inputs.oil_tests, nara)]
    oil = {WHOLE: tank.oil}
    if _has_tap_changer(inputs, usually_has_tap_changer):
        age = inputs.age_years(TAP_CHANGER, "tap_changer_installed", "installed", main_part=MAIN_TANK)
        service = inputs.service(TAP_CHANGER, age, is_tap_changer)
        # Only a tap changer has a motor drive, whichever component the inspection named.
        if drive := inputs.inspected(TAP_CHANGER).get("motor_drive_condition"):
            service = replace(service, facts={"motor_drive_condition": drive, **service.facts})
            inputs.services[TAP_CHANGER] = service, is_tap_changer
        outcomes = _outcomes(inputs, TAP_CHANGER, service, is_tap_changer, tap_tables)
        taps = {
            name: _compartment(inputs, name, service, outcomes)
            for name in tap_changer_compartments(inputs.resets)
        }
        parts.append(inputs.score(model.tap_changer, taps, tap_tables, inputs.oil_tests, nara))
        oil |= {name: each.oil for name, each in taps.items()}
    inputs.oil_quality, findings = _judged_oil(
        inputs.history, inputs.context.profile, tank.furan, *oil.items()
    )
    inputs.findings += findings
    inputs.dissolved_gas = GasAnalysis(inputs.history, inputs.context.profile)
    inputs.findings += inputs.dissolved_gas.findings()
    return parts


@of_records
def _judged_oil(
    history: History, profile: Profile, furan: Samples, *oil: tuple[str, Samples]
) -> tuple[OilAnalysis, list[Finding]]:
    analysis = OilAnalysis(history, profile, dict(oil), furan)
    return analysis, oil_findings(analysis)


def tap_changer_compartments(resets: EvidenceResets) -> list[str]:
    """Those whose oil has been sampled. With none, the tap changer is one compartment."""
    return list(filter(is_tap_changer, resets.components("dga", "oil"))) or [TAP_CHANGER]


def compartment_tables(nara: NaraTables, component: str) -> model.MainTankTables | model.TapChangerTables:
    return nara.of(model.TapChangerTables) if is_tap_changer(component) else nara.of(model.MainTankTables)


def old_samples(inputs: NaraInputs) -> Iterator[str]:
    """Notes old gas samples, which are still scored, and old oil tests, which are not."""
    years = inputs.nara.oil.sampling.valid_years
    cut_off_s = day_start_s(inputs.as_of_s) - years * YEAR_S
    for component in (WHOLE, *tap_changer_compartments(inputs.resets)):
        part = component or MAIN_TANK
        gas, oil = (inputs.resets.samples(*each, component) for each in (("dga", "gas"), ("oil", "oil")))
        if len(gas) and gas.times_s[-1] < cut_off_s:
            yield f"{part}: the gas is still as it was on {day(float(gas.times_s[-1]))}, the latest sample"
        latest = {field: oil.latest(field) for field in OIL_TESTS}
        if stale := [field for field, test in latest.items() if test and test.time_s < cut_off_s]:
            yield f"{part}: the latest {', '.join(stale)} is over {as_given(years)} years old, so not scored"


def _degassed_s(inputs: NaraInputs, since: Samples) -> float | None:
    """When high gas was taken out of the main tank, if it may still have been coming back in `since`."""
    profile = inputs.context.profile
    if not len(since) or not (treated := last_degassing(inputs.history, WHOLE, inputs.resets, profile)):
        return None
    tables = profile.dga.activity
    is_recent = since.times_s[-1] <= treated.time_s + tables.degassing.regassing_days * DAY_S
    was_high = any(ppm > tables.high.floor_ppm[gas] for gas, ppm in treated.before_ppm.items())
    return treated.time_s if is_recent and was_high else None


def _of_tank(component: str) -> bool:
    return not is_tap_changer(component)


def _has_tap_changer(inputs: NaraInputs, usually: bool) -> bool:
    stated = inputs.stated("tap_changer")
    if stated is None and usually:
        inputs.notes.append("a tap changer, as the registration does not say")
        return True
    if stated:
        return True
    seen = any(map(is_tap_changer, inputs.resets.components(*_EVIDENCE_KINDS)))
    if seen and stated is False:
        inputs.notes.append("contradiction: tap_changer is false, yet events name one, so it is scored")
    return seen


def _compartment(
    inputs: NaraInputs, component: str, service: ServiceRecord, outcomes: Outcomes
) -> model.CompartmentRecord:
    resets = inputs.resets
    oil = furan = resets.samples("oil", "oil", component)
    if resets.since_s("furan", component) != resets.since_s("oil", component):
        furan = resets.samples("oil", "furan", component)
    return model.CompartmentRecord(service, resets.samples("dga", "gas", component), oil, furan, outcomes)


def _outcomes(
    inputs: NaraInputs,
    part: str,
    service: ServiceRecord,
    owns: ComponentFilter,
    tables: model.CompartmentTables,
) -> Outcomes:
    resets = inputs.resets
    outcomes: Outcomes = {test: [] for test in tables.tests}
    for record in resets.records("inspection", "tests", part):
        for test, found in outcomes.items():
            if owns(record.component) and f"{test}_result" in record.fields:
                classified = record.reading(f"{test}_classification")
                found.append(
                    StandardTestOutcome(
                        record.reading(f"{test}_result"), classified if classified.value else None
                    )
                )
    for sensor in filter(owns, inputs.history.components("pd")):
        start_s = service.years_ago_s(tables.tests["pd"].score.period_years)
        recent = resets.samples("pd", "tests", sensor, part).since(start_s)
        if result := worst_pd_result(recent, tables.pd_magnitude_pc):
            outcomes["pd"].append(StandardTestOutcome(result))
            inputs.discharge.append((result, partial(recent.since, start_s)))
    return outcomes
