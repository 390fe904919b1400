"""Transformers and reactors, from their history to their components."""

from dataclasses import replace
from functools import partial

from gridvigil.models.nara.classes import transformer as model
from gridvigil.models.nara.component import Component
from gridvigil.models.nara.condition.discharge import worst_pd_result
from gridvigil.models.nara.condition.service import Service
from gridvigil.models.nara.condition.standard_tests import Outcome, StandardTest
from gridvigil.streams.assets.gas.assessment import GasAssessment
from gridvigil.streams.assets.nara.dossier import Dossier, Owns
from gridvigil.streams.events.components import TAP_CHANGER, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.state.history import History

Outcomes = dict[StandardTest, list[Outcome]]
_EVIDENCE_KINDS = ("dga", "oil", "pd", "inspection", "defect", "restriction")


def components(dossier: Dossier) -> list[Component]:
    nara = dossier.nara
    dossier.add_measured_demand()
    dossier.not_scored(
        ("dga", "oil"),
        lambda name: name != WHOLE and not is_tap_changer(name),
        "NARA scores only the oil of main_tank and tap_changer",
    )
    service = dossier.service(MAIN_TANK, dossier.age_years(MAIN_TANK), _of_tank)
    tank = _compartment(
        dossier, WHOLE, service, _outcomes(dossier, MAIN_TANK, service, _of_tank, nara.main_tank)
    )
    parts = [model.main_tank(tank, nara.main_tank, nara.oil, nara)]
    if _has_tap_changer(dossier):
        age = dossier.age_years(TAP_CHANGER, "tap_changer_installed", "installed")
        service = dossier.service(TAP_CHANGER, age, is_tap_changer)
        # Only a tap changer has a motor drive, whichever component the inspection named.
        if drive := dossier.inspected(TAP_CHANGER).get("motor_drive_condition"):
            service = replace(service, facts={"motor_drive_condition": drive, **service.facts})
            dossier.services[TAP_CHANGER] = service, is_tap_changer
        outcomes = _outcomes(dossier, TAP_CHANGER, service, is_tap_changer, nara.tap_changer)
        taps = {
            name: _compartment(dossier, name, service, outcomes)
            for name in tap_changer_compartments(dossier.history)
        }
        parts.append(model.tap_changer(taps, nara.tap_changer, nara.oil, nara))
    gas = GasAssessment(dossier.history, dossier.context.profile)
    dossier.findings += gas.findings()
    dossier.detail["diagnosis"] = gas.diagnosis
    return parts


def tap_changer_compartments(history: History) -> list[str]:
    """Those whose oil has been sampled. With none, the tap changer is one compartment."""
    return list(filter(is_tap_changer, history.components("dga", "oil"))) or [TAP_CHANGER]


def _of_tank(component: str) -> bool:
    return not is_tap_changer(component)


def _has_tap_changer(dossier: Dossier) -> bool:
    stated = dossier.stated("tap_changer")
    if stated is None and dossier.history.type == "transformer":
        dossier.notes.append("a tap changer, as the registration does not say")
        return True
    if stated:
        return True
    seen = any(map(is_tap_changer, dossier.history.components(*_EVIDENCE_KINDS)))
    if seen and stated is False:
        dossier.notes.append("contradiction: tap_changer is false, yet events name one, so it is scored")
    return seen


def _compartment(dossier: Dossier, component: str, service: Service, outcomes: Outcomes) -> model.Compartment:
    resets = dossier.resets
    oil = furan = resets.samples("oil", "oil", component)
    if resets.since_s("furan", component) != resets.since_s("oil", component):
        furan = resets.samples("oil", "furan", component)
    dossier.oil.append(oil)
    return model.Compartment(service, resets.samples("dga", "gas", component), oil, furan, outcomes)


def _outcomes(
    dossier: Dossier, part: str, service: Service, owns: Owns, tables: model.CompartmentTables
) -> Outcomes:
    resets = dossier.resets
    outcomes: Outcomes = {test: [] for test in tables.tests}
    for record in resets.records("inspection", "tests", part):
        for test, found in outcomes.items():
            if owns(record.component) and f"{test}_result" in record.fields:
                classified = record.reading(f"{test}_classification")
                found.append(
                    Outcome(record.reading(f"{test}_result"), classified if classified.value else None)
                )
    for sensor in filter(owns, dossier.history.components("pd")):
        start_s = service.years_ago_s(tables.tests["pd"].score.period_years)
        recent = resets.samples("pd", "tests", sensor, part).since(start_s)
        if result := worst_pd_result(recent, tables.pd_magnitude_pc):
            outcomes["pd"].append(Outcome(result))
            dossier.discharge.append((result, partial(recent.since, start_s)))
    return outcomes
