"""What an assessment took for granted, and the inputs that are at odds, in words."""

from collections import UserList
from collections.abc import Iterator, Sequence
from functools import cached_property

from gridvigil.models.ages import YEAR_S, day_start_s
from gridvigil.models.evidence import Factor
from gridvigil.models.nara.condition.oil import OIL_TESTS
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.method.factors import ASSUMED, NO_DATA, steps
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.nara.components.transformer import tap_changer_compartments
from gridvigil.streams.assets.nara.inputs import NaraInputs, date
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.events.fields.nara import INSPECTED
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.events.kinds import KINDS, choice_fields

# By type and variant, the registered fields that only the other licensee's equations use.
_UNUSED = {
    ("transformer", "SHE-T"): ("average_demand_ratio",),
    ("transformer", "SPT"): ("max_temp_c", "through_faults"),
    ("circuit_breaker", "SHE-T"): ("fault_clearances",),
    ("circuit_breaker", "SPT"): ("feeder_protection", "auto_reclose", "high_duty"),
    ("cable", "SHE-T"): ("average_demand_ratio", "design_voltage_kv"),
    ("cable", "SPT"): ("reactive_earthing", "high_duty"),
    ("fittings", "SPT"): ("high_damper_replacement",),
}


class Assumptions(UserList[str]):
    """Worked out when first read, because most evaluations are never shown."""

    def __init__(self, inputs: NaraInputs, scores: NaraScores) -> None:
        self._inputs, self._appraisal = inputs, scores

    @cached_property
    def data(self) -> list[str]:  # type: ignore[override]
        costs = self._appraisal.consequences
        return [*_assumed(self._inputs, self._appraisal.components), *(costs.assumed if costs else ())]


def _assumed(inputs: NaraInputs, components: Sequence[Component]) -> list[str]:
    notes = [*inputs.notes, *_contradictions(inputs), *_stray_work(inputs, components)]
    notes += [*_other_variant(inputs), *_old_samples(inputs), *_test_conditions(inputs, components)]
    for part in components:
        start, *evidence = part.explanation.parts
        neutral = [step.name for step in steps(start.parts[1]) if step.note == NO_DATA and not step.parts]
        neutral += [name for group in evidence for name in _without_data(group)]
        if neutral:
            notes.append(f"{part.name}: no data, so neither better nor worse, on {', '.join(neutral)}")
        for step in steps(part.explanation):
            if step.note and step.note.startswith(ASSUMED):
                notes.append(f"{part.name}: {step.note.removeprefix(ASSUMED)}")
    if strays := _stray_fields(inputs):
        notes.append(
            f"contradiction: {', '.join(strays)} is not inspected on this class of asset, so not scored"
        )
    return list(dict.fromkeys(notes))


def _without_data(group: Factor) -> list[str]:
    named = group.parts if group.name == "condition" else (group,)
    return [factor.name for factor in named if factor.note == NO_DATA]


def _stray_fields(inputs: NaraInputs) -> list[str]:
    sent = {field for record in inputs.history.records("inspection") for field in record.fields}
    return sorted(sent - INSPECTED[inputs.history.type or "transformer"].model_fields.keys())


def _contradictions(inputs: NaraInputs) -> Iterator[str]:
    stated, history = inputs.stated, inputs.history
    peak, average = stated("max_demand_ratio"), stated("average_demand_ratio")
    if peak is not None and average is not None and average > peak:
        yield (
            f"contradiction: average_demand_ratio {as_given(average)} is above "
            f"max_demand_ratio {as_given(peak)}"
        )
    if stated("indoor") and history.type in ("conductor", "fittings", "tower"):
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
            f"contradiction: events from {date(min(firsts_s))} come before installed, {date(installed_s)}. "
            "They count: if they are of an earlier unit, send its replacement as an intervention"
        )


def _other_variant(inputs: NaraInputs) -> Iterator[str]:
    kind, variant = inputs.history.type or "", inputs.nara.variant
    fields = _UNUSED.get(("transformer" if kind == "reactor" else kind, variant), ())
    if unused := [field for field in fields if inputs.stated(field) is not None]:
        yield f"{', '.join(unused)}: not used, as the profile's nara.variant is {variant}"


def _old_samples(inputs: NaraInputs) -> Iterator[str]:
    """Notes old gas samples, which are still scored, and old oil tests, which are not."""
    history, years = inputs.history, inputs.nara.oil.sampling.valid_years
    if history.type not in (None, "transformer", "reactor"):
        return
    cut_off_s = day_start_s(inputs.as_of_s) - years * YEAR_S
    for component in (WHOLE, *tap_changer_compartments(history)):
        part = component or MAIN_TANK
        gas, oil = (inputs.resets.samples(*each, component) for each in (("dga", "gas"), ("oil", "oil")))
        if len(gas) and gas.times_s[-1] < cut_off_s:
            yield f"{part}: the gas is still as it was on {date(float(gas.times_s[-1]))}, the latest sample"
        latest = {field: oil.latest(field) for field in OIL_TESTS}
        if stale := [field for field, test in latest.items() if test and test.time_s < cut_off_s]:
            yield f"{part}: the latest {', '.join(stale)} is over {as_given(years)} years old, so not scored"


def _test_conditions(inputs: NaraInputs, components: Sequence[Component]) -> Iterator[str]:
    """NARA has one table for each oil test, whatever its fluid, method or temperature."""
    scored = {
        (step.name, step.reading.component)
        for part in components
        for step in steps(part.explanation)
        if step.reading and step.reading.kind == "oil"
    }
    if (fluid := inputs.stated("fluid", "mineral")) != "mineral" and inputs.history.components("dga", "oil"):
        yield f"the fluid is {fluid}, but its gas and oil results are judged as mineral oil's"
    for field, component in sorted(scored):
        oil, part = inputs.resets.samples("oil", "oil", component), component or components[0].name
        if field == "breakdown_kv" and (index := oil.condition_of_latest("breakdown_method")) is not None:
            method = choice_fields("oil")["breakdown_method"][int(index)]
            if method != "iec60156":
                yield (
                    f"{part}: breakdown_kv by {method} is scored unconverted, though NARA's bands are "
                    "taken to be for iec60156. Others tend to read lower, so the score may be too severe"
                )
        elif field == "tan_delta":
            temp_c, usual_c = (
                oil.condition_of_latest("tan_delta_temp_c"),
                inputs.nara.oil.tan_delta_test.temp_c,
            )
            if temp_c is not None and temp_c != usual_c:
                yield (
                    f"{part}: tan_delta at {as_given(temp_c)} °C is scored unconverted, though NARA's bands "
                    f"are for {as_given(usual_c)} °C. It rises with temperature, so the score may be too "
                    f"{'mild' if temp_c < usual_c else 'severe'}"
                )


def _stray_work(inputs: NaraInputs, components: Sequence[Component]) -> Iterator[str]:
    history = inputs.history
    if not (work := history.records("intervention")):
        return
    known = {"", *(part.name for part in components), *history.components(*(set(KINDS) - {"intervention"}))}
    for record in work:
        if not record.fields.keys() & {"action", "resets"}:
            yield f"the intervention of {date(record.time_s)} resets nothing: it has no action"
        elif record.component not in known:
            yield f"the intervention of {date(record.time_s)} names an unknown component, {record.component}"
