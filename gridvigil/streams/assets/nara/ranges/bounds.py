"""Runs NARA's own models again, with every gap at its good value and then at its bad one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.nara.assessment import NarrowingInput
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.ranges.gaps import BAD, GOOD, TAP_CHANGER_FITTED, USUAL, Gap, gaps_of
from gridvigil.streams.assets.nara.ranges.records import AGE_YEARS, Results, latest_results, supposing
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.events.components import TAP_CHANGER, is_tap_changer

Model = Callable[[Any], Component | Sequence[Component]]
# Less than this does not show in an EoL of two decimals, so it is not worth a test.
_LEAST_NARROWING = 0.005


class _ScoredRecord:
    """One run of a model: a component, one compartment of a tap changer, or both parts of a tower."""

    def __init__(self, model: Model, record: object, inputs: NaraInputs, scores: NaraScores) -> None:
        self._model, self._record, self._eol_new = model, record, inputs.nara.ageing.eol_new
        self._scored = self._run(record)
        names = [part.name for part in self._scored]
        self._known = latest_results(record, inputs.oil_tests)
        if TAP_CHANGER in names and _has_tap_changer_events(inputs):
            self._known[TAP_CHANGER_FITTED] = Reading(True, inputs.as_of_s, "asset")
        self.gaps = {
            gap.name: gap for gap in gaps_of(names, self._known, inputs, scores.nara_type.inspection)
        }
        self.ends = {end: self.at(end) for end in (GOOD, BAD)}

    def at(self, end: int, closed: Gap | None = None) -> Sequence[Component]:
        """With every gap at one end, but for one that a usual result has closed."""
        supposed: Results = {}
        overriding: Results = {}
        for gap in self.gaps.values():
            if gap is closed:
                supposed |= gap.results[USUAL]
            else:
                (overriding if gap.table.overrides_age else supposed).update(gap.results[end])
        if (fitted := supposed.get(TAP_CHANGER_FITTED)) and not fitted.value:
            # It keeps its place, so that the two ends have the same components as the score.
            return [replace(part, eol=self._eol_new, ageing_rate=0.0) for part in self._scored]
        # A test that overrides age might also never be done, and the EoL then lies beyond any result of it.
        choices = [supposed, supposed | overriding] if overriding else [supposed]
        runs = [
            self._run(supposing(self._record, each, self._known)) if each else self._scored
            for each in choices
        ]
        return (max if end == BAD else min)(runs, key=_eol_of)

    def _run(self, record: object) -> Sequence[Component]:
        scored = self._model(record)
        return [scored] if isinstance(scored, Component) else scored


class EolBounds:
    """For an asset that has an EoL. Both ends always hold that EoL between them."""

    def __init__(self, inputs: NaraInputs, scores: NaraScores) -> None:
        assert scores.eol is not None
        self._scores = scores
        self._records = [_ScoredRecord(model, record, inputs, scores) for model, record in _runs(inputs)]
        low, high = (_eol_of(self._components(end)) for end in (GOOD, BAD))
        self.eol_range = min(low, scores.eol), max(high, scores.eol)

    def components(self) -> tuple[list[Component], list[Component]]:
        """At the low and at the high end, in the order of the asset's own."""
        low, high = self._components(GOOD), self._components(BAD)
        own = self._scores.components
        return min(low, own, key=_eol_of), max(high, own, key=_eol_of)

    def narrowed_by(self) -> NarrowingInput | None:
        """The gap whose usual result would leave the narrowest range. None if none would narrow it."""
        gaps = {name: gap for record in self._records for name, gap in record.gaps.items()}
        left = {name: self._range_left_by(name) for name in gaps}
        name = min(left, key=lambda name: _width(left[name]), default=None)
        if name is None or _width(left[name]) > _width(self.eol_range) - _LEAST_NARROWING:
            return None
        gap, parts = gaps[name], [part.name for part in self._scores.components]
        tested = [part for part in parts if part in gap.table.components]
        fields = dict.fromkeys(
            "installed" if field == AGE_YEARS else field
            for record in self._records
            if name in record.gaps
            for field in record.gaps[name].results[USUAL]
        )
        component = tested[0] if len(tested) == 1 < len(parts) else None
        return NarrowingInput(gap.table.what, gap.why, component, list(fields), left[name])

    def _components(self, end: int) -> list[Component]:
        """Of a tap changer's compartments, the worst."""
        found = [part for record in self._records for part in record.ends[end]]
        return [
            max((each for each in found if each.name == part.name), key=lambda each: each.eol or 0.0)
            for part in self._scores.components
        ]

    def _range_left_by(self, name: str) -> tuple[float, float]:
        low = max(
            _eol_of(record.at(GOOD, record.gaps[name]) if name in record.gaps else record.ends[GOOD])
            for record in self._records
        )
        high = 0.0
        for record in sorted(self._records, key=lambda each: -_eol_of(each.ends[BAD])):
            # Closing a gap cannot raise the high end, so a lesser record need not be run.
            if _eol_of(record.ends[BAD]) > high:
                at_most = record.at(BAD, record.gaps[name]) if name in record.gaps else record.ends[BAD]
                high = max(high, _eol_of(at_most))
        least, most = self.eol_range
        return min(max(min(low, high), least), most), min(max(low, high, least), most)


def _runs(inputs: NaraInputs) -> Iterator[tuple[Model, object]]:
    for model, record, tables in inputs.models_run:
        if isinstance(record, Mapping):
            for name, compartment in record.items():
                yield _of_compartment(model, name, tables), compartment
        else:
            yield _with_tables(model, tables), record


def _with_tables(model: Callable[..., Any], tables: tuple[object, ...]) -> Model:
    return lambda record: model(record, *tables)


def _of_compartment(model: Callable[..., Any], name: str, tables: tuple[object, ...]) -> Model:
    return lambda record: model({name: record}, *tables)


def _has_tap_changer_events(inputs: NaraInputs) -> bool:
    named = inputs.resets.components("dga", "oil", "pd", "inspection", "defect", "restriction")
    return any(map(is_tap_changer, named))


def _eol_of(components: Sequence[Component]) -> float:
    return asset_eol(components) or max(part.eol_at_least for part in components)


def _width(ends: tuple[float, float]) -> float:
    return ends[1] - ends[0]
