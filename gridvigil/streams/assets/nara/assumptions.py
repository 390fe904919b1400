"""What an assessment took for granted, and the inputs that are at odds, in words."""

from collections import UserList
from collections.abc import Iterator, Sequence
from functools import cached_property

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.method.factors import ASSUMED, NO_DATA, steps
from gridvigil.models.wording import as_given
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import NaraType
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.events.fields.quantities import seconds


class Assumptions(UserList[str]):
    """Worked out when first read, because most evaluations are never shown."""

    def __init__(self, inputs: NaraInputs, scores: NaraScores) -> None:
        self._inputs, self._scores = inputs, scores

    @cached_property
    def data(self) -> list[str]:  # type: ignore[override]
        costs = self._scores.consequences
        return [*_assumed(self._inputs, self._scores), *(costs.assumed if costs else ())]


def _assumed(inputs: NaraInputs, scores: NaraScores) -> list[str]:
    nara_type, components = scores.nara_type, scores.components
    notes = [*inputs.notes, *_contradictions(inputs, nara_type)]
    notes += _other_variant(inputs, nara_type)
    notes += nara_type.assumptions(inputs) if nara_type.assumptions else ()
    notes += _test_conditions(inputs, components)
    notes += inputs.oil_quality.assumptions() if inputs.oil_quality else ()
    for part in components:
        start, *evidence = part.explanation.parts
        neutral = [step.name for step in steps(start.parts[1]) if step.note == NO_DATA and not step.parts]
        neutral += [name for group in evidence for name in _without_data(group)]
        if neutral:
            notes.append(f"{part.name}: no data, so neither better nor worse, on {', '.join(neutral)}")
        for step in steps(part.explanation):
            if step.note and step.note.startswith(ASSUMED):
                notes.append(f"{part.name}: {step.note.removeprefix(ASSUMED)}")
    return list(dict.fromkeys(notes))


def _without_data(group: Factor) -> list[str]:
    named = group.parts if group.name == "condition" else (group,)
    return [factor.name for factor in named if factor.note == NO_DATA]


def _contradictions(inputs: NaraInputs, nara_type: NaraType) -> Iterator[str]:
    stated, history = inputs.stated, inputs.history
    peak, average = stated("max_demand_ratio"), stated("average_demand_ratio")
    if peak is not None and average is not None and average > peak:
        yield (
            f"contradiction: average_demand_ratio {as_given(average)} is above "
            f"max_demand_ratio {as_given(peak)}"
        )
    if stated("indoor") and nara_type.overhead:
        yield "contradiction: indoor is true of part of an overhead line"
    if not stated("installed"):
        return
    installed_s = seconds(stated("installed"))
    if stated("paint_installed") and seconds(stated("paint_installed")) < installed_s:
        yield "contradiction: paint_installed is before installed, so the tower counts as never painted"
    firsts_s = [series.times_s[0] for series in history.series.values() if series.times_s]
    firsts_s += [
        records[0].time_s
        for kind in ("inspection", "defect", "interruption")
        if (records := history.records(kind))
    ]
    if firsts_s and min(firsts_s) < installed_s and inputs.resets.since_s("age") < min(firsts_s):
        yield (
            f"contradiction: events from {day(min(firsts_s))} come before installed, {day(installed_s)}. "
            "They count: if they are of an earlier unit, send its replacement as an intervention"
        )


def _other_variant(inputs: NaraInputs, nara_type: NaraType) -> Iterator[str]:
    variant = inputs.nara.variant
    fields = nara_type.unused.get(variant, ()) if inputs.history.type else ()
    if unused := [field for field in fields if inputs.stated(field) is not None]:
        yield f"{', '.join(unused)}: not used, as the profile's nara.variant is {variant}"


def _test_conditions(inputs: NaraInputs, components: Sequence[Component]) -> Iterator[str]:
    """NARA has one table for each test, whatever its fluid or temperature."""
    if (fluid := inputs.stated("fluid", "mineral")) != "mineral" and inputs.resets.components("dga", "oil"):
        yield f"the fluid is {fluid}, but NARA scores its gas and oil results, water aside, as mineral oil's"
    scored = {
        step.reading.component
        for part in components
        for step in steps(part.explanation)
        if step.name == "tan_delta" and step.reading and step.reading.kind == "oil"
    }
    usual_c = inputs.nara.oil.tan_delta_test.temp_c
    for component in sorted(scored):
        temp_c = inputs.resets.samples("oil", "oil", component).condition_of_latest("tan_delta_temp_c")
        if temp_c is not None and temp_c != usual_c:
            yield (
                f"{component or components[0].name}: tan_delta at {as_given(temp_c)} °C is scored "
                f"unconverted, though NARA's bands are for {as_given(usual_c)} °C. It rises with "
                f"temperature, so the score may be too {'mild' if temp_c < usual_c else 'severe'}"
            )
