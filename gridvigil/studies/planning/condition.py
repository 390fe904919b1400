"""The condition that work would leave one of NARA's assets in (NARA §10.1)."""

import math
from collections.abc import Hashable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.models.nara.method.component import Component
from gridvigil.models.network.outlook import AssetOutlook, with_components
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.interventions import reset_by
from gridvigil.streams.assets.nara.asset import ForecastInputs, NaraAsset
from gridvigil.streams.assets.nara.consequences.fields import ConsequenceFields
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.report import components_at_ends
from gridvigil.streams.assets.nara.scores import nara_scores
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.processing.asset import Asset
from gridvigil.studies.planning.requests import Work

# The registered fields that play no part in the EoL of an asset with no evidence.
_NOT_OF_CONDITION = frozenset(ConsequenceFields.model_fields).union(
    ("site", "circuit", "serial", "manufacturer", "aliases", "in_service", "spare"),
    ("replacement_cost", "length_km"),
)
# The only resets that change an asset with no evidence.
_RENEWALS = frozenset(("age", "paint"))
# Series that belong to an asset's place in the network, and so may count after its replacement.
_OF_THE_PLACE = ("load", "temperature")


class ConditionAfter(NamedTuple):
    """How an asset would age if some work were done today."""

    outlook: AssetOutlook
    components: tuple[str, ...]
    # Those whose age is then 0.
    new: frozenset[str]


class End(IntEnum):
    """Of the range of an asset's EoL."""

    LOW = 0
    HIGH = 1


ENDS = tuple(End)
# What work has been found to do to assets that are registered alike, such as the towers of one line.
KnownConditions = dict[Hashable, ConditionAfter | None]


def just_after_s(asset: Asset) -> float:
    """When work that is done today is taken to be done: after everything on record."""
    return math.nextafter(max(asset.state.as_of_s, asset.counted.newest_s() or -math.inf), math.inf)


def cleared_by(work: Work, profile: Profile) -> list[EvidenceKind]:
    return reset_by({"action": work.action}, profile)


class AssetCondition:
    """Assessing an asset is the slow part of a plan, so each method avoids it where the answer is known."""

    def __init__(
        self, asset: Asset, nara: NaraAsset, context: EvaluationContext, known: KnownConditions
    ) -> None:
        self._asset, self._history, self._nara = asset, asset.counted, nara
        self._context, self._known = context, known
        self._has_evidence = bool(
            self._history.series or context.peers or self._history.store.by_kind.keys() - {"asset"}
        )
        self._after: dict[tuple[tuple[str, str], ...], ConditionAfter | None] = {}
        self._at_ends: dict[tuple[tuple[str, str], ...], list[AssetOutlook]] = {}

    @cached_property
    def _inputs(self) -> ForecastInputs | None:
        return self._nara.forecast_inputs(self._history, self._context)

    @cached_property
    def reference_cost(self) -> float | None:
        """What its class is taken to cost. A new unit has an age, so this needs none."""
        new = self._nara.forecast_inputs(self._history, self._context, "replacement")
        return new.reference_replacement_cost if new else None

    @cached_property
    def outlook(self) -> AssetOutlook | None:
        """With no work. None if the asset lacks its age."""
        summary, series = self._asset.state.summary, self._history.series.values()
        is_monitored = any(each.source == "online" for each in series)
        if summary and summary.profile == self._context.profile.label and not is_monitored:
            return summary.figures.outlook
        # The stored one may trail the readings or the profile, and work would get credit for the difference.
        return self._inputs.outlook if self._inputs else None

    def may_be_changed_by(self, work: Work) -> bool:
        return self._has_evidence or bool(work.component or self._renewals(work))

    def after(self, works: Sequence[Work]) -> ConditionAfter | None:
        """None if it has no `outlook`."""
        if self.outlook is None:
            return None
        done = tuple((work.action, work.component or WHOLE) for work in works)
        if done not in self._after:
            if works[1:] or (alike := self._what_decides(works[0])) is None:
                found = self._assessed(done, self.outlook)
            elif found := self._known.get(alike):
                parts, minimums = found.outlook.parts, found.outlook.minimums
                found = found._replace(outlook=replace(self.outlook, parts=parts, minimums=minimums))
            else:
                found = self._known[alike] = self._assessed(done, self.outlook)
            self._after[done] = found
        return self._after[done]

    def at_end(self, end: End, works: Sequence[Work], scored: AssetOutlook) -> AssetOutlook:
        """`scored` is its outlook after this work. What the work renews is new at either end."""
        done = tuple((work.action, work.component or WHOLE) for work in works)
        if done not in self._at_ends:
            inputs = self._inputs_after(done)
            scores = nara_scores(self._nara, inputs)
            new = {part.name: part for part in scores.components if works and part.age_years == 0}
            ends = components_at_ends(inputs, scores) if len(new) < len(scores.components) else ()
            outlooks = (with_components(scored, [new.get(part.name, part) for part in each]) for each in ends)
            self._at_ends[done] = [each or scored for each in outlooks] or [scored] * len(ENDS)
        return self._at_ends[done][end]

    def renewed_by(self, work: Work) -> frozenset[str]:
        """The components whose age the work sets to 0."""
        new = after.new if (after := self.after([work])) else frozenset()
        if work.action == "replacement" and not work.component and self._renewals(work):
            return new
        if new and self._inputs and _new(self._inputs.components):
            # A component installed today has age 0 with or without the work. Tomorrow only a renewed one has.
            return _new(self._components([(work.action, work.component or WHOLE)], later_s=DAY_S))
        return new

    def _renewals(self, work: Work) -> frozenset[str]:
        return _RENEWALS.intersection(cleared_by(work, self._context.profile), self._nara.evidence)

    def _what_decides(self, work: Work) -> Hashable | None:
        """Equal for any assets that the work leaves in the same condition. None if evidence would remain."""
        if work.component or self._context.peers:
            return None
        renewals = self._renewals(work)
        if self._has_evidence:
            kept = set(self._nara.evidence).difference(cleared_by(work, self._context.profile), ["monitor"])
            if kept or self._history.components(*_OF_THE_PLACE):
                return None
        ignored = _NOT_OF_CONDITION | {"installed"} if "age" in renewals else _NOT_OF_CONDITION
        fields = {name: value for name, value in self._history.registration.items() if name not in ignored}
        return renewals, self._context.as_of_s // DAY_S, msgspec.msgpack.encode(fields, order="sorted")

    def _assessed(self, done: Sequence[tuple[str, str]], before: AssetOutlook) -> ConditionAfter | None:
        components = self._components(done)
        outlook = with_components(before, components)
        names = tuple(part.name for part in components)
        return ConditionAfter(outlook, names, _new(components)) if outlook else None

    def _components(self, done: Sequence[tuple[str, str]], later_s: float = 0.0) -> list[Component]:
        return self._nara.components(self._inputs_after(done, later_s))

    def _inputs_after(self, done: Sequence[tuple[str, str]], later_s: float = 0.0) -> NaraInputs:
        today = self._context
        context = EvaluationContext(today.profile, today.as_of_s + later_s, today.peers)
        inputs = self._nara.inputs(self._history, context)
        for action, component in done:
            inputs.resets.suppose(action, component, just_after_s(self._asset) + later_s)
        return inputs


def _new(components: Sequence[Component]) -> frozenset[str]:
    return frozenset(part.name for part in components if part.age_years == 0)
