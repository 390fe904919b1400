"""A what-if's changes, checked and parsed so that they can be applied to a copy of any asset."""

import difflib
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from gridvigil.calibration.loader import ProfileError, profile_with
from gridvigil.calibration.profile import Profile
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import FoldResult
from gridvigil.streams.parsing.event_models import field_names
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.peers import offered, other_than, that_count, watched_by
from gridvigil.streams.processing.state import Peers, Summary
from gridvigil.streams.processing.totals import Group
from gridvigil.studies.planning.requests import Change
from gridvigil.studies.request import QuestionError


class Scenario:
    """Raises `QuestionError` for a change that could not be made for real."""

    def __init__(self, changes: Sequence[Change], asset: str | None, base: Profile, as_of_s: float) -> None:
        self.name = " + ".join(change.name for change in changes)
        self.profile, self._as_of_s, self._parser = base, as_of_s, Parser()
        self._for_every_asset: list[Event] = []
        # The events for single assets, by asset.
        self.events: dict[str, list[Event]] = {}
        for change in changes:
            try:
                self._add(change, asset)
            except (Refused, ProfileError) as error:
                raise QuestionError(
                    f"{change.name}: {str(error).removeprefix(f'{change.name}: ')}"
                ) from error
        if self.profile.money.currency != base.money.currency:
            raise QuestionError(f"{self.name}: risks in two currencies cannot be compared")
        self.recalibrates = self.profile is not base and self.profile.label != base.label

    @property
    def affects_every_asset(self) -> bool:
        return self.recalibrates or bool(self._for_every_asset)

    def apply(self, history: History) -> bool:
        """Adds the scenario's events to `history`. Returns whether that changed any of its inputs."""
        registered, changed = dict(history.registration), False
        try:
            for event in self.events.get(history.asset, ()):
                changed |= history.fold(event) is not FoldResult.NOTHING and event.kind != "asset"
            for event in self._for_every_asset:
                # Date it after all of the asset's events, so that none of them overrides it.
                times_s = [self._as_of_s, *(record.time_s for record in history.records(event.kind)[-1:])]
                time_s = math.nextafter(max(*times_s, history.newest_s() or -math.inf), math.inf)
                history.fold(replace(event, asset=history.asset, time_s=time_s))
                changed |= event.kind != "asset"
        except Refused as error:
            raise QuestionError(f"{self.name}: {history.asset}: {error}") from error
        return changed or history.registration != registered

    def _add(self, change: Change, asset: str | None) -> None:
        if change.profile:
            overrides = change.profile | {"name": self.profile.name}
            self.profile = profile_with(overrides, change.name, self.profile)
        if change.fields:
            self._for_every_asset.append(self._registration(change.fields))
        if change.action:
            work = {"kind": "intervention", "action": change.action, "component": change.component}
            self._for_every_asset.append(self._parse(work, "any"))
        for number, given in enumerate(change.events or (), 1):
            try:
                event = self._parse(given, asset)
            except Refused as error:
                raise Refused(f"event {number}: {error}") from error
            self.events.setdefault(event.asset, []).append(event)

    def _registration(self, fields: dict[str, Any]) -> Event:
        for name, value in fields.items():
            if name not in field_names("asset"):
                close = difflib.get_close_matches(name, field_names("asset"), n=1)
                hint = f" (did you mean {close[0]}?)" if close else ""
                raise Refused(f"{name} is not a field of a registration{hint}")
            if value is None:
                raise Refused(f"{name} needs a value")
        return self._parse(fields | {"kind": "asset"}, "any")

    def _parse(self, event: dict[str, Any], asset: str | None) -> Event:
        defaults = {"time": iso(self._as_of_s)} | ({"asset": asset} if asset else {})
        parsed = self._parser.parse(to_json(defaults | event), self._as_of_s)
        for unknown in self._parser.unknown_fields:
            # Ignoring the field would make the change look immaterial.
            raise Refused(f"{unknown} is not a known field")
        return parsed


class SupposedPeers:
    """What substations and conductors would be told of their sites and circuits, in one scenario."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        # By group and asset, the figures that it would offer instead. None if it would offer none.
        self._changed: dict[Group, dict[str, dict[str, float] | None]] = {}
        self._peers: dict[Group, Peers] = {}

    def note(self, before: Summary | None, after: Summary) -> None:
        """Every change must be noted before any is asked about."""
        old, new = (dict(offered(s.site, s.circuit, s.figures)) if s else {} for s in (before, after))
        for group in old | new:
            if old.get(group) != new.get(group):
                self._changed.setdefault(group, {})[after.asset] = new.get(group)

    def watchers(self) -> Iterator[Summary]:
        """The fleet's assets that would be told something new."""
        return (each for group in self._changed for each in self._members(group) if watched_by(each) == group)

    def of(self, before: Summary | None, after: Summary) -> Peers | None:
        """None if they would be as they are."""
        group = watched_by(after)
        if group not in self._changed and group == (before and watched_by(before)):
            return None
        if group is None:
            return {}
        if group not in self._peers:
            members = self._members(group)
            offers = {s.asset: dict(offered(s.site, s.circuit, s.figures)).get(group) for s in members}
            offers |= self._changed.get(group, {})
            self._peers[group] = that_count(group, {name: each for name, each in offers.items() if each})
        return other_than(after.asset, self._peers[group])

    def _members(self, group: Group) -> Iterable[Summary]:
        scope, name = group
        return self._fleet.summaries(site=name) if scope == "site" else self._on_circuits.get(name, ())

    @cached_property
    def _on_circuits(self) -> dict[str | None, list[Summary]]:
        found: dict[str | None, list[Summary]] = {}
        for each in self._fleet.every_summary():
            if each.watches_circuit or each.figures.for_circuit:
                found.setdefault(each.circuit, []).append(each)
        return found
