"""Runs NARA's own models again, with every gap at its good value and then at its bad one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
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

    def __init__(
        self,
        model: Model,
        record: object,
        scored: Sequence[Component],
        inputs: NaraInputs,
        scores: NaraScores,
    ) -> None:
        self._model, self._record, self._eol_new = model, record, inputs.nara.ageing.eol_new
        self._scored, names = scored, [part.name for part in scored]
        self._known = latest_results(record, inputs.oil_tests)
        if TAP_CHANGER in names and _has_tap_changer_events(inputs):
            self._known[TAP_CHANGER_FITTED] = Reading(True, inputs.as_of_s, "asset")
        found = gaps_of(names, self._known, inputs, scores.nara_type.inspection)
        self.gaps = {gap.name: gap for gap in found}
        # A test that overrides age might also never be done, and the EoL then lies beyond any result of it.
        choices = (True, False) if any(gap.table.overrides_age for gap in self.gaps.values()) else (False,)
        self._runs = {
            end: sorted(
                ((each, self._run(end, each)) for each in choices), key=lambda run: -_outward(run[1], end)
            )
            for end in (GOOD, BAD)
        }
        self.ends = {end: _outermost([run for _, run in runs], end) for end, runs in self._runs.items()}

    def eol_with_closed(self, name: str, end: int) -> float:
        """One end of the range, once a usual result has closed this gap."""
        if (gap := self.gaps.get(name)) is None:
            return _eol_of(max(self.ends[end], self._scored, key=lambda parts: _outward(parts, end)))
        (overridden, _), *lesser = self._runs[end]
        runs = [self._run(end, overridden, gap)]
        if lesser and any(each.table.overrides_age for each in self.gaps.values() if each is not gap):
            overridden, before = lesser[0]
            # Closing any other gap can only move a run inward, so most lesser runs need not be made again.
            if gap.table.overrides_age or len(before) > 1 or _outward(before, end) > _outward(runs[0], end):
                runs.append(self._run(end, overridden, gap))
        if _outward(self._scored, end) > _outward(self.ends[end], end):
            # An old bad result that no longer scores would do so if it were repeated. It may never be.
            runs.append(_listed(self._model(supposing(self._record, gap.results[USUAL], self._known))))
        return _eol_of(_outermost(runs, end))

    def _run(self, end: int, overridden: bool, closed: Gap | None = None) -> Sequence[Component]:
        supposed: Results = {}
        for gap in self.gaps.values():
            if gap is closed:
                supposed |= gap.results[USUAL]
            elif overridden or not gap.table.overrides_age:
                supposed |= gap.results[end]
        if (fitted := supposed.get(TAP_CHANGER_FITTED)) and not fitted.value:
            # It keeps its place, so that the two ends have the same components as the score.
            return [replace(part, eol=self._eol_new, ageing_rate=0.0) for part in self._scored]
        return (
            _listed(self._model(supposing(self._record, supposed, self._known))) if supposed else self._scored
        )


class EolBounds:
    """For an asset that has an EoL. Both ends always hold that EoL between them."""

    def __init__(self, inputs: NaraInputs, scores: NaraScores) -> None:
        assert scores.eol is not None
        self._scores = scores
        self._records = [_ScoredRecord(*run, inputs, scores) for run in _runs(inputs)]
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
        low, high = max(record.eol_with_closed(name, GOOD) for record in self._records), 0.0
        for record in sorted(self._records, key=lambda each: -_eol_of(each.ends[BAD])):
            # Closing a gap cannot raise the high end, so a lesser record need not be run.
            if _eol_of(record.ends[BAD]) > high:
                high = max(high, record.eol_with_closed(name, BAD))
        least, most = self.eol_range
        return min(max(min(low, high), least), most), min(max(low, high, least), most)


def _runs(inputs: NaraInputs) -> Iterator[tuple[Model, object, Sequence[Component]]]:
    for model, record, tables in inputs.models_run:
        if isinstance(record, Mapping):
            runs = [(_of_compartment(model, name, tables), each) for name, each in record.items()]
        else:
            runs = [(_with_tables(model, tables), record)]
        yield from ((run, each, _listed(run(each))) for run, each in runs)


def _listed(scored: Component | Sequence[Component]) -> Sequence[Component]:
    return [scored] if isinstance(scored, Component) else scored


def _outermost(runs: Sequence[Sequence[Component]], end: int) -> Sequence[Component]:
    """Each component may come from another run, as a tower's two parts are inspected apart."""
    choices: Iterator[Sequence[Component]] = product(*zip(*runs, strict=True))
    return max(choices, key=lambda parts: _outward(parts, end))


def _outward(components: Sequence[Component], end: int) -> float:
    """Larger is further towards that end."""
    return _eol_of(components) if end == BAD else -_eol_of(components)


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
