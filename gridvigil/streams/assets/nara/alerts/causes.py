"""The causes of a NARA asset's alerts.

They come from the evidence and not the scores, because a score has a cap and the worst one hides the rest.
Evidence that has a rule of its own is left out, since this would repeat that rule's news later.
"""

from functools import partial
from typing import Any, cast

from msgspec.structs import replace

from gridvigil.models.causes import CauseQuantity
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.sf6 import SF6_TESTS
from gridvigil.models.nara.method.component import AGE, Component
from gridvigil.models.nara.method.factors import grade_of, size, steps
from gridvigil.models.samples import Samples
from gridvigil.streams.alerts.finding import NextStep
from gridvigil.streams.assets.dated_causes import DatedCauses
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import NaraType
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.nara.wording import Wording, describe_reading, next_step


class NaraCauses(DatedCauses):
    def __init__(self, wording: Wording) -> None:
        super().__init__()
        self._wording = wording

    def next_step(self, driver: str) -> NextStep:
        """For the factor that sets the EoL, and for the newest causes."""
        own = [] if driver == AGE and self.causes else [next_step(self._wording, driver)]
        if driver in ("gas", "oil", "furan"):
            return NextStep(self.advice(*own), when_stale="Take a new sample.")
        return NextStep(self.advice(*own))


def causes_of(inputs: NaraInputs, scores: NaraScores) -> NaraCauses:
    collector = _CauseCollector(inputs, scores.nara_type)
    for part in scores.components:
        collector.add_record(part)
    collector.add_samples()
    return collector.found


class _CauseCollector:
    def __init__(self, inputs: NaraInputs, nara_type: NaraType) -> None:
        self._inputs, self._tables = inputs, inputs.context.profile.causes
        self._wording, self._sums = nara_type.wording, nara_type.summed_causes
        self.found = NaraCauses(self._wording)

    def add_record(self, part: Component) -> None:
        """Adds the inspections, defects, restrictions and faults of every pole or joint."""
        scored, (service, owns) = steps(part.explanation), self._inputs.services[part.name]
        fields = {step.name for step in scored if step.reading}
        for field, reading in (*service.facts.items(), *self._inputs.each_inspected(part.name, owns)):
            if self._tables.measure(field) and field in fields:
                self._measured(field, field, reading)
            elif field in fields:
                self._graded(field, reading)
        for step in scored:
            if step.name in self._sums and step.reading:
                whole = cast(Reading[float], step.reading)
                # A sum belongs to the whole part, whichever pole last added to it.
                self._measured(step.name, self._sums[step.name], replace(whole, component=""))
            elif step.name == "restriction" and step.reading:
                self._graded(step.name, step.reading)
            elif step.name == "fault" and step.reading:
                self._add(f"{step.reading.component} fault {step.reading.time_s}", step.name, step.reading)
            elif step.name == "defects" and step.parts:
                self._defects(part.name, step)

    def add_samples(self) -> None:
        inputs, tables = self._inputs, self._tables
        for gas in inputs.sf6:
            self._levels(gas(), SF6_TESTS)
        for result, samples in inputs.discharge:
            self._graded("pd_result", result)
            if result.value > 1 and (peak := tables.worst_recent(samples(), "magnitude_pc")):
                words, size_now = (
                    partial(describe_reading, self._wording, "magnitude_pc", peak),
                    tables.size("magnitude_pc", peak),
                )
                self.found.follow(f"{peak.component} magnitude_pc", size_now, words)

    def _levels(self, samples: Samples, fields: tuple[CauseQuantity, ...]) -> None:
        for field in fields:
            if worst := self._tables.worst_recent(samples, field):
                self._measured(field, field, worst)
                if self._tables.lingers(samples, field):
                    self.found.in_deadband.add(f"{worst.component} {field}")

    def _defects(self, part: str, defects: Factor) -> None:
        given = [cast(Reading[float], each.reading) for each in defects.parts if each.reading]
        for defect in given:
            if defect.value >= self._tables.grades.defect_severity:
                self._add(f"{defect.component} defect {defect.time_s}", "defect", defect)
        total = Reading(sum(map(size, defects.parts)), 0.0, "asset", component=part)
        self._measured("defect_score", "defect_score", total)

    def _graded(self, field: str, reading: Reading[Any]) -> None:
        name, grades = f"{reading.component} {field}", self._tables.grades.of_field(field)
        words = partial(describe_reading, self._wording, field, reading)
        self.found.grade(name, grades, grade_of(reading.value), words)
        if grade_of(reading.value) in grades:
            self.found.note(reading, next_step(self._wording, field))

    def _measured(self, field: str, quantity: CauseQuantity, reading: Reading[float]) -> None:
        name, share = f"{reading.component} {field}", self._tables.measures.of[quantity].share(reading.value)
        if share >= 1:
            self._add(name, field, reading, self._tables.size(quantity, reading))
        elif share > 1 - self._tables.following.deadband:
            self.found.in_deadband.add(name)

    def _add(self, name: str, field: str, reading: Reading[Any], size: float | None = None) -> None:
        self.found.add(name, partial(describe_reading, self._wording, field, reading), size)
        self.found.note(reading, next_step(self._wording, field))
