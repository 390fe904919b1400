"""A stored fleet as it stood at some time."""

import math
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from gridvigil.models.money import RISK_PARTS
from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.attention import Attention, Marks
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.alerts.past import firing_at, is_rule_change, time_of
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.restating import history_as_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet, ProfileChanges
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.streams.processing.late_events import thinned_span_s
from gridvigil.streams.processing.replay import replayed
from gridvigil.streams.processing.selection import lists_of
from gridvigil.streams.processing.state import AssetState, Peers
from gridvigil.streams.processing.totals import Counters, Group
from gridvigil.studies.past.peers import possible_peers
from gridvigil.studies.progress import with_progress

_WORDS_GONE = "The words of this alert are no longer kept."


class PastFleet(InMemoryFleet):
    """An asset that has every event is replayed, as files would be. For one whose readings have been thinned
    since, the figures come from those that are kept, and the alerts from its alert history.
    """

    def __init__(
        self, fleet: Fleet, as_of_s: float, only: str | None = None, with_actions: bool = True
    ) -> None:
        """Totals need no actions, and without them no asset is replayed."""
        self._changes = fleet.profile_changes()
        super().__init__(self._changes.at(as_of_s), as_of_s)
        self._with_actions, self._from_alert_history = with_actions, set[str]()
        if only is None:
            names = [each.asset for each in fleet.every_summary()]
            assets: Iterable[Asset] = with_progress(
                "Assessing assets as they stood", fleet.assets_named(names), len(names)
            )
        else:
            assets = [asset, *possible_peers(fleet, asset)] if (asset := fleet.asset(only)) else []
        self.hold(map(self._as_it_stood, assets))

    def profile_changes(self) -> ProfileChanges:
        return self._changes

    def names(
        self, groups: Sequence[Group], offset: int, limit: int | None, search: str = ""
    ) -> tuple[list[str], int]:
        """As `RedisFleet.names`."""
        names = [
            each.asset
            for each in self.every_summary()
            if search.casefold() in each.asset.casefold()
            and lists_of(AssetState(summary=each)).issuperset(groups)
        ]
        return names[offset:][:limit], len(names)

    def groups(
        self, scope: str, offset: int, limit: int | None, search: str = ""
    ) -> tuple[list[tuple[str, Counters]], int]:
        """As `RedisFleet.groups`."""
        named = [
            (name, self.counters((scope, name)))
            for name in self.group_names(scope)
            if search.casefold() in name.casefold()
        ]
        named.sort(key=lambda each: -sum(each[1].get(f"risk:{part}", 0) for part in RISK_PARTS))
        return named[offset:][:limit], len(named)

    def _as_it_stood(self, asset: Asset) -> Asset:
        history, thinned_s = (
            history_as_of(asset.history, self.as_of_s),
            thinned_span_s(asset.history.series.values()),
        )
        if not history.events or (self._with_actions and not (thinned_s and thinned_s[0] <= self.as_of_s)):
            return replayed(history, self.profile, self.as_of_s)
        changes = [each for each in asset.state.past_alerts() if time_of(each) <= self.as_of_s]
        firing = {key: _active(each, self.as_of_s) for key, each in firing_at(changes, self.as_of_s).items()}
        state = AssetState(alerts=AlertLifecycle(firing))
        state.set_past_alerts(changes)
        self._from_alert_history.add(history.asset)
        return Asset(history, state, self.profile)

    def _bring_up_to_date(self, asset: Asset, peers: Peers | None) -> None:
        if asset.history.asset in self._from_alert_history:
            self.alerts += filter(is_rule_change, asset.state.alert_history() if peers is None else [])
            asset.show_as_of(self.as_of_s, peers)
        else:
            super()._bring_up_to_date(asset, peers)


def _active(changes: list[Alert], as_of_s: float) -> ActiveAlert:
    of_rule, alert = list(filter(is_rule_change, changes)), changes[0]
    for each in changes:
        if is_rule_change(each):
            alert = each
        else:
            first = each.acknowledged and (alert.acknowledged or each.acknowledged)
            alert = Marks(first, each.shelved, each.closed).put_on(alert)
    if alert.shelved and seconds(alert.shelved.until or "") <= as_of_s:
        alert = replace(alert, shelved=None)
    if alert.closed and seconds(alert.closed.until) <= as_of_s:
        alert = replace(alert, closed=None)
    alert = replace(alert, since=of_rule[0].time, message=alert.message or _WORDS_GONE)
    other_s = max((time_of(each) for each in of_rule if each.severity != alert.severity), default=-math.inf)
    level_since_s = min(
        time_of(each) for each in of_rule if each.severity == alert.severity and time_of(each) >= other_s
    )
    attention = Attention(alert.id, time_of(alert))
    return ActiveAlert(
        alert, time_of(alert), alert.severity, "", {}, attention=attention, level_since_s=level_since_s
    )
