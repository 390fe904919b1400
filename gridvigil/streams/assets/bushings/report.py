"""Fills in a bushing's assessment, and says what it lacks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.bushings.parameters import BushingTables
from gridvigil.models.samples import Samples
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.staleness import with_ages
from gridvigil.streams.alerts.urgency import URGENCY_OF
from gridvigil.streams.alerts.words import day, day_and_time
from gridvigil.streams.assets.bushings.alerts.concern import Concern
from gridvigil.streams.assets.bushings.assessment import (
    BushingAssessment,
    BushingGasResults,
    BushingResults,
    BushingValue,
)
from gridvigil.streams.assets.bushings.evidence import (
    C2_TAN_DELTA,
    CAPACITANCE,
    TAN_DELTA,
    BushingEvidence,
    Track,
)
from gridvigil.streams.assets.bushings.gas import BushingGas
from gridvigil.streams.assets.bushings.past_days import without_zeros
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.interventions import NEVER_S

_IN_PLACE = {"first_test": "its first test", "first_readings": "its monitor's first readings"}


@dataclass(frozen=True, slots=True)
class JudgedBushing:
    evidence: BushingEvidence
    # By field, the value of a `Sudden` change.
    sudden: dict[str, float]
    gas: BushingGas | None
    concerns: list[Concern]
    finding: Finding | None
    # Until when its latest test waits for its sisters'.
    awaited_s: float | None

    def assessment(self, context: EvaluationContext) -> BushingAssessment:
        evidence, record, tables = self.evidence, self.evidence.record, context.profile.bushings
        aged = with_ages(filter(None, [self.finding]), context.as_of_s, context.profile.alerting.staleness)[0]
        tripped = next((each for each in aged if each.severity), None)
        is_judged = tripped or ((evidence.tests or evidence.monitor or self.gas) and not self.awaited_s)
        steps = [round(each.value, 2) for each in self.concerns if each.topic == "step" and each.severity]
        return BushingAssessment(
            status=URGENCY_OF[tripped.severity if tripped else None] if is_judged else None,
            why=tripped.message() if tripped else None,
            type=record.stated("type"),
            sisters=evidence.sisters,
            replaced=None if record.replaced_s == NEVER_S else day(record.replaced_s),
            site_test=_results(evidence.tests, tables) if evidence.tests else None,
            monitor=self._monitor_results(tables),
            step_pct=max(steps, key=abs, default=None),
            gas=_gas_results(self.gas) if self.gas else None,
        )

    def missing(self) -> Iterator[str]:
        evidence = self.evidence
        if evidence.tracks(CAPACITANCE) or evidence.tracks(TAN_DELTA):
            lacking = (each for each in ("type", CAPACITANCE, TAN_DELTA) if not evidence.record.stated(each))
            yield from (f"bushings.{evidence.record.name}.{each}" for each in lacking)

    def assumed(self, profile: Profile) -> Iterator[str]:
        evidence, record = self.evidence, self.evidence.record
        start = f"bushing {record.name}:"
        if self.awaited_s:
            yield f"{start} its latest test waits for its sisters' until {day_and_time(self.awaited_s)}"
        for quantity in (CAPACITANCE, TAN_DELTA):
            tracks = evidence.tracks(quantity)
            if not tracks:
                yield f"{start} no result for {quantity}, so that is not judged"
            elif in_place := _IN_PLACE.get(tracks[0].reference_from):
                yield f"{start} {quantity} is compared with {in_place}, for want of a nameplate"
        if evidence.tracks(TAN_DELTA) and not record.stated("type"):
            yield f"{start} judged as {record.judged_type(profile)}, as no type is registered"
        tracks = [*evidence.tests.values(), *evidence.monitor.values()]
        if tracks and not any(each.sisters for each in tracks):
            yield f"{start} no sister phase has results, so weather and temperature are not allowed for"

    def _monitor_results(self, tables: BushingTables) -> BushingResults | None:
        if not (self.evidence.monitor and (monitor := self.evidence.record.monitor())):
            return None
        newest = without_zeros(monitor.samples().since(self.evidence.record.monitor_from_s)).confirmed()
        results = _results(self.evidence.monitor, tables, newest)
        for quantity, sudden in self.sudden.items():
            shown = getattr(results, quantity)
            own_pct = round(shown.own_change_pct + sudden, 2) if quantity == CAPACITANCE else shown.change_pct
            results = replace(results, **{quantity: replace(shown, own_change_pct=own_pct)})
        return results


def _results(
    tracks: Mapping[str, Track], tables: BushingTables, newest: Samples | None = None
) -> BushingResults:
    values = {name: _value(name, track, tables, newest) for name, track in tracks.items()}
    return BushingResults(*map(values.get, BushingResults.__struct_fields__))


def _value(quantity: str, track: Track, tables: BushingTables, newest: Samples | None) -> BushingValue:
    """A monitor's track ends at midnight, so its value comes from its `newest` confirmed readings."""
    reading = newest.latest(quantity) if newest else None
    value, time_s = (reading.value, reading.time_s) if reading else (track.latest, track.time_s)
    first, change_pct, own_pct = track.compared.references.item(0), None, None
    if quantity not in (TAN_DELTA, C2_TAN_DELTA):
        change_pct = round(track.start_pct + 100 * (value / first - 1), 2)
        own_pct = round(track.own_change_pct(tables), 2)
    elif track.reference > 0:
        change_pct = round(100 * ((value - first + track.start) / track.reference - 1), 2)
        own_pct = round(100 * (track.own_tan_delta(tables)[0].item(-1) / track.reference - 1), 2)
    return BushingValue(value, day(time_s), track.reference, track.reference_from, change_pct, own_pct)


def _gas_results(gas: BushingGas) -> BushingGasResults:
    date = day(max(each.time_s for each in gas.latest.values()))
    return BushingGasResults(date, gas.ppm, gas.limits_ppm, gas.high, gas.faults)
