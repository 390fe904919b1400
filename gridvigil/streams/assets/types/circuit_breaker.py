"""Circuit breakers, which have one component. Events may name poles or compartments."""

from bisect import bisect_right
from functools import partial
from typing import Annotated, Literal

import numpy as np
from msgspec.structs import replace
from pydantic import Field

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.breaker import BreakerRecord, BreakerTables, breaker
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.method.factors import Facts
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.samples import Samples
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.event_use import Unscored
from gridvigil.streams.assets.gis.breakers import with_figures_for_bay
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import DutyFields, ElectricalTests, WearGrade
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import USUAL_EVIDENCE
from gridvigil.streams.assets.nara.prefilter import oil_signal, pd_signal, sf6_signal
from gridvigil.streams.assets.nara.wording import SEAL_THE_LEAK, Wording
from gridvigil.streams.assets.oil.analysis import OilAnalysis
from gridvigil.streams.assets.oil.findings import oil_findings
from gridvigil.streams.assets.sf6.findings import assumption_notes, leak_findings
from gridvigil.streams.assets.sf6.signals import PdEvidence, read_sf6_since_work, trusted_samples
from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.events.fields.quantities import Count, FieldGroup, Positive
from gridvigil.streams.history.history import History

PART = "circuit_breaker"
Kiloamps = Annotated[float, Field(gt=0.001, le=1000)]


class BreakerFields(FieldGroup):
    interrupter: Literal["air_blast", "oil", "sf6", "vacuum"] | None = None
    gas_insulated: bool | None = None
    feeder_protection: bool | None = None
    auto_reclose: bool | None = None
    fault_level_ka: Kiloamps | None = None
    fault_rating_ka: Kiloamps | None = None
    fault_clearances: Count | None = None
    sf6_mass_kg: Positive | None = None
    poor_leak_history: bool | None = None


class BreakerInspection(ElectricalTests):
    external_wear: WearGrade | None = None
    mechanism_wear: WearGrade | None = None
    seal_wear: WearGrade | None = None
    support_wear: WearGrade | None = None
    air_system_wear: WearGrade | None = None
    cable_box_wear: WearGrade | None = None
    thermography: Literal["ambient", "above_ambient", "over_limit"] | None = None
    indoor_environment: Literal["air_conditioned", "as_expected", "deteriorated", "severe"] | None = None
    trip_test_failed: bool | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    nara, history, resets = inputs.nara, inputs.history, inputs.resets
    tables = nara.of(BreakerTables)
    _name_contradictions(inputs)
    service = inputs.service(PART, inputs.age_years(PART))
    measured_pd = inputs.measured_pd(PART, service, tables.pd_magnitude_pc)
    levels, leak_rate = _read_sf6(inputs)
    known = BreakerRecord(
        replace(service, facts={**service.facts, **measured_pd}),
        clearances=_clearances(inputs),
        cleared_ka=inputs.faults("after_fault", PART).currents_ka,
        oil=[resets.samples("oil", "oil", pole, PART) for pole in resets.components("oil")],
        sf6=levels,
        leak_rate=leak_rate,
        top_ups_kg=_top_ups_kg(inputs),
    )
    if known.oil:
        by_pole = dict(zip(resets.components("oil"), known.oil, strict=True))
        inputs.oil_quality = OilAnalysis(history, inputs.context.profile, by_pole)
        inputs.findings += oil_findings(inputs.oil_quality)
    return [inputs.score(breaker, known, tables, inputs.oil_tests, nara)]


def _read_sf6(inputs: NaraInputs) -> tuple[list[Facts], Reading[float] | None]:
    """Each pole's latest results, and the worst leak rate that the pressures show."""
    signals, history, resets = inputs.context.profile.sf6, inputs.history, inputs.resets
    levels: list[Facts] = []
    rates, poles = [], {}
    for pole in resets.components("sf6"):
        gas, since_filled = read_sf6_since_work(resets, pole, PART)
        levels.append(gas.levels)
        inputs.sf6.append(partial(_recent_sf6, inputs, since_filled, pole))
        if found := gas.leak():
            source = "online" if found[0].gauge.online else "manual"
            rates.append(Reading(found[1].at_least_pct, found[1].until_s, "sf6", source, pole))
        origin = f"{PART} SF6 leaks: {pole}"
        inputs.findings += leak_findings(gas, pole, history, inputs.context.profile, origin)
        inputs.notes += assumption_notes(gas, PdEvidence(), pole, signals)
        poles[pole] = gas
    inputs.sf6_by_pole = poles
    return levels, max(rates, key=lambda rate: rate.value, default=None)


def _recent_sf6(inputs: NaraInputs, since_filled: History, pole: str) -> Samples:
    years = inputs.nara.of(BreakerTables).sf6_condition.score.period_years
    return trusted_samples(since_filled, "sf6", pole).since(inputs.years_ago_s(years))


def _clearances(inputs: NaraInputs) -> Reading[int] | None:
    """The registered count, and each clearance since it was taken."""
    counted, faults = inputs.registration.get("fault_clearances"), inputs.faults("age", PART).records
    if counted and counted.time_s < inputs.resets.since_s("age", PART):
        counted = None
    later = len(faults) - (bisect_right(faults, counted.time_s, key=lambda r: r.time_s) if counted else 0)
    if not later:
        return counted
    last = faults[-1]
    return Reading(later + (counted.value if counted else 0), last.time_s, last.kind, last.source)


def _top_ups_kg(inputs: NaraInputs) -> list[Reading[float]]:
    """Poles topped up at the same time are one top-up."""
    by_time: dict[float, Reading[float]] = {}
    for pole in inputs.history.components("sf6"):
        samples = inputs.resets.samples("sf6", "leaks", pole, PART)
        for row in np.flatnonzero(samples.column("topped_up_kg") > 0).tolist():
            added = samples.reading("topped_up_kg", row)
            if other := by_time.get(added.time_s):
                added = Reading(added.value + other.value, added.time_s, added.kind, added.source)
            by_time[added.time_s] = added
    return [by_time[time_s] for time_s in sorted(by_time)]


def _name_contradictions(inputs: NaraInputs) -> None:
    interrupter, stated = inputs.kind_of("interrupter", "sf6"), inputs.stated
    holds = {"oil": interrupter == "oil", "sf6": interrupter == "sf6" or stated("gas_insulated")}
    for kind, held in holds.items():
        if not held and inputs.resets.components(kind):
            inputs.notes.append(
                f"contradiction: {kind} events, yet the interrupter is {interrupter}; they are scored"
            )
    level_ka, rating_ka = stated("fault_level_ka"), stated("fault_rating_ka")
    if level_ka and rating_ka and level_ka > rating_ka:
        inputs.notes.append(
            f"the fault level, {as_given(level_ka)} kA, is above the breaker's "
            f"rating of {as_given(rating_ka)} kA"
        )


def _unscored(stated: FieldValues, nara: NaraTables) -> list[Unscored]:
    unscored = [Unscored(("dga",), "a breaker makes gas in normal use")]
    if stated.get("interrupter") in ("oil", "air_blast") and nara.variant == "SHE-T":
        why = "SHE-T counts clearances only on SF6 and vacuum breakers; register high_duty instead"
        unscored.append(Unscored(("interruption",), why))
    return [*unscored, Unscored(("load", "temperature", "top_up", "bushing"))]


def _failures(stated: FieldValues) -> FailureBasis:
    gas_insulated = stated.get("gas_insulated", False)
    situation = "indoor" if stated.get("indoor") else "outdoor"
    return FailureBasis(
        family="circuit_breaker",
        reference=f"breaker_{'gis' if gas_insulated else 'ais'}_{situation}",
        medium=stated.get("interrupter", "sf6"),
        gas_insulated=gas_insulated,
    )


_WORDING = Wording(
    measured={
        "top-ups": ("the count of recent SF6 top-ups", ""),
        "leak rate, % a year": ("the SF6 leak rate", "% a year"),
        "gas replaced, % a year": ("the SF6 replaced", "% a year"),
        "after-fault wear": ("contact wear", "clearances at the rated current"),
    },
    graded={
        "external_wear": "the outside shows {} wear",
        "thermography": "thermography is {}",
        "indoor_environment": "the indoor environment is {}",
        "trip_test_failed": "the trip test failed",
        "poor_leak_history": "it has a history of leaks",
    },
    next_steps={
        "after-fault wear": "Maintain the contacts.",
        "trip_test_failed": "Find why it failed to trip, repair it and repeat the trip test.",
        "thermography": "Find the hot connection, and remake it.",
        **dict.fromkeys(("SF6 leaks", "poor_leak_history"), SEAL_THE_LEAK),
    },
)
DESCRIPTOR = AssetDescriptor(
    name="circuit_breaker",
    asset_class=NaraAsset(
        inspection=BreakerInspection,
        components=_components,
        failures=_failures,
        signals={
            "oil": oil_signal(lambda nara, _: nara.of(BreakerTables).oil),
            "sf6": sf6_signal(lambda nara, _: nara.of(BreakerTables).sf6_condition),
            "pd": pd_signal(lambda nara, _: nara.of(BreakerTables).pd_magnitude_pc),
        },
        unscored=_unscored,
        evidence=(*USUAL_EVIDENCE, "oil", "sf6", "leaks", "after_fault"),
        wording=_WORDING,
        with_other_models=with_figures_for_bay,
        summed_causes={"after-fault wear": "contact_wear"},
        has_own_rule={"oil": "oil", "SF6 leaks": "leaks"},
        unused={"SHE-T": ("fault_clearances",), "SPT": ("feeder_protection", "auto_reclose", "high_duty")},
    ),
    fields={"asset": (DutyFields, BreakerFields)},
    type_words="cb, ocb, gcb, bkr, breaker, interruptor, disjuntor, disjoncteur, leistungsschalter",
    id_words="breaker",
    skips_oil_rows=True,
    order=4,
)
