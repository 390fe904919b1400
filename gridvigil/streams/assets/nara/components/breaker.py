"""Circuit breakers, from their history to their one component. Events may name poles or compartments."""

from dataclasses import replace

import numpy as np

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.breaker import BreakerRecord, breaker
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.method.factors import Facts
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.nara.inputs import NaraInputs, any_component
from gridvigil.streams.assets.sf6.findings import assumption_notes, leak_findings
from gridvigil.streams.assets.sf6.signals import PdEvidence, read_sf6

PART = "circuit_breaker"


def components(inputs: NaraInputs) -> list[Component]:
    nara, history, resets = inputs.nara, inputs.history, inputs.resets
    _name_contradictions(inputs)
    inputs.not_scored(("dga",), any_component, "a breaker makes gas in normal use")
    service = inputs.service(PART, inputs.age_years(PART))
    measured_pd = inputs.measured_pd(PART, service, nara.circuit_breaker.pd_magnitude_pc)
    levels, leak_rate = _read_sf6(inputs)
    known = BreakerRecord(
        replace(service, facts={**service.facts, **measured_pd}),
        clearances=_clearances(inputs),
        cleared_ka=[fault.reading("current_ka") for fault in inputs.faults("after_fault", PART)],
        oil=[resets.samples("oil", "oil", pole, PART) for pole in history.components("oil")],
        sf6=levels,
        leak_rate=leak_rate,
        top_ups_kg=_top_ups_kg(inputs),
    )
    inputs.oil += known.oil
    return [breaker(known, nara.circuit_breaker, nara.oil, nara)]


def _read_sf6(inputs: NaraInputs) -> tuple[list[Facts], Reading[float] | None]:
    """Each pole's latest results, and the worst leak rate that the pressures show."""
    signals, resets = inputs.context.profile.sf6, inputs.resets
    levels: list[Facts] = []
    rates, poles = [], {}
    for pole in inputs.history.components("sf6"):
        since_sealed, since_filled = (
            resets.view("sf6", "leaks", pole, PART),
            resets.view("sf6", "sf6", pole, PART),
        )
        gas = read_sf6(since_sealed, pole, signals)
        if since_filled is not since_sealed:
            gas.levels = read_sf6(since_filled, pole, signals).levels
        levels.append(gas.levels)
        inputs.sf6[pole] = since_filled
        if found := gas.leak():
            source = "online" if found[0].gauge.online else "manual"
            rates.append(Reading(found[1].at_least_pct, found[1].until_s, "sf6", source, pole))
        inputs.findings += leak_findings(gas, pole, inputs.context.profile, origin=f"{PART} SF6 leaks")
        inputs.notes += assumption_notes(gas, PdEvidence(), pole, signals)
        poles[pole] = gas
    inputs.sf6_by_pole = poles
    return levels, max(rates, key=lambda rate: rate.value, default=None)


def _clearances(inputs: NaraInputs) -> Reading[int] | None:
    """The registered count, and each clearance since it was taken."""
    counted, faults = inputs.registration.get("fault_clearances"), inputs.faults("age", PART)
    if counted and counted.time_s < inputs.resets.since_s("age", PART):
        counted = None
    later = [fault for fault in faults if counted is None or fault.time_s > counted.time_s]
    if not later:
        return counted
    last = later[-1]
    return Reading(len(later) + (counted.value if counted else 0), last.time_s, last.kind, last.source)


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
        if not held and inputs.history.components(kind):
            inputs.notes.append(
                f"contradiction: {kind} events, yet the interrupter is {interrupter}; they are scored"
            )
    if interrupter in ("oil", "air_blast") and inputs.nara.variant == "SHE-T":
        why = "SHE-T counts clearances only on SF6 and vacuum breakers; register high_duty instead"
        inputs.not_scored(("interruption",), any_component, why)
    level_ka, rating_ka = stated("fault_level_ka"), stated("fault_rating_ka")
    if level_ka and rating_ka and level_ka > rating_ka:
        inputs.notes.append(
            f"the fault level, {as_given(level_ka)} kA, is above the breaker's "
            f"rating of {as_given(rating_ka)} kA"
        )
