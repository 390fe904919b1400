"""Puts the alerts of a replayed history in the place of those that were raised without it.

Nothing here notifies that a rule has tripped: a rule that is tripped now already has its alert. What people
were sent keeps its id, and an alert that is firing keeps its episode, acknowledgement and shelve.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

from msgspec import UNSET
from msgspec.structs import replace

from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck
from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.alerts.attention import Attention, Marks
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.alerts.lifecycle import CLOCK_RULE, AlertLifecycle
from gridvigil.streams.alerts.past import OPERATORS_CHANGES, is_rule_change, key_of, time_of
from gridvigil.streams.alerts.words import NOT_HOLDING
from gridvigil.streams.events.fields.quantities import seconds


class ReplayedAlerts:
    """Both life cycles must have been evaluated at the time of `check`, and have nothing pending."""

    def __init__(
        self,
        live: AlertLifecycle,
        stored: list[Alert],
        replayed: AlertLifecycle,
        past: list[Alert],
        check: RuleCheck,
    ) -> None:
        self._live, self._stored, self._check = live, stored, check
        self._active, self._past = dict(replayed.active), past
        # The changes for the alerts topic.
        self.published: list[Alert] = []
        for key, count in replayed.change_counts.items():
            live.change_counts[key] = max(count, live.change_counts.get(key, 0))

    def replacing(self) -> list[Alert]:
        """The new history, from a replay that had every event."""
        live = self._live.active

        def stands(alert: Alert) -> bool:
            # A wrong clock shows in when events arrived, which a replay cannot know.
            return alert.rule == CLOCK_RULE or alert.change in OPERATORS_CHANGES

        episodes = {
            each.alert.episode: live[key].alert.episode for key, each in self._active.items() if key in live
        }
        past, left = self._with_stored_ids(self._past, episodes)
        history = past + [each if stands(each) else replace(each, superseded=True) for each in left]
        for key in [key for key, each in live.items() if key not in self._active and not stands(each.alert)]:
            self._live.resolve(key, replace(self._check, removal=NOT_HOLDING))
        for key in self._active.keys() & live.keys():
            self._follow(live[key], self._active[key])
        self.published = self._live.release(muted=False)
        history += [replace(each, superseded=True) for each in self.published]
        self._adopt_new(past)
        return history

    def adding(self, is_trusted: Callable[[float], bool]) -> list[Alert]:
        """The new history, from a replay that lacked some readings. Every stored alert stands.

        `is_trusted` says whether to believe an alert that the replay raised at some time.
        """
        stored, added, episodes, continued = _episodes(self._stored), [], {}, set()
        for key, of_key in _episodes(self._past).items():
            for changes in (each for each in of_key if is_trusted(time_of(each[0]))):
                start_s, end_s = _span_s(changes)
                spans = ((each[0], *_span_s(each)) for each in stored[key])
                later = next(
                    (first for first, from_s, to_s in spans if from_s <= end_s and start_s <= to_s), None
                )
                if later is None:
                    added += changes
                elif earlier := [each for each in changes if time_of(each) < time_of(later)]:
                    added += earlier
                    episodes[changes[0].episode] = later.episode
                    continued |= {later.id} if later.severity == earlier[-1].severity and later.id else set()
                    if (active := self._live.active.get(key)) and active.alert.episode == later.episode:
                        active.alert = replace(active.alert, since=changes[0].time)
        places = {id(alert): place for place, alert in enumerate(self._past)}
        past, left = self._with_stored_ids(sorted(added, key=lambda alert: places[id(alert)]), episodes)
        self._adopt_new(past)
        return past + [replace(each, superseded=True) if each.id in continued else each for each in left]

    def _with_stored_ids(
        self, past: list[Alert], episodes: dict[str, str]
    ) -> tuple[list[Alert], list[Alert]]:
        """The replayed changes with the ids of the same stored ones, and the stored changes that are left."""
        unmatched: defaultdict[tuple[str, ...], list[Alert]] = defaultdict(list)
        for alert in sorted(self._stored, key=lambda each: each.superseded is True):
            unmatched[_occasion(alert)].append(alert)
        taken, ids, matched, reworded = {each.id for each in self._stored}, dict[str, str](), [], []
        for alert in past:
            if (same := unmatched[_occasion(alert)]) and (stored := same.pop(0)).id:
                ids[alert.id] = stored.id
                if stored.change == "raised":
                    episodes.setdefault(alert.episode, stored.episode)
                if (
                    stored.message != alert.message
                    and stored.notify
                    and stored.change not in OPERATORS_CHANGES
                ):
                    reworded.append(replace(stored, superseded=True))
                matched.append(replace(alert, notify=stored.notify, notification=stored.notification))
            else:
                ids[alert.id] = digest(alert.id, "replayed") if alert.id and alert.id in taken else alert.id
                matched.append(replace(alert, notify=False, notification=None))
        for key, active in self._active.items():
            self._active[key].alert = _renamed(active.alert, ids, episodes)
        left = [alert for same in unmatched.values() for alert in same] + reworded
        return [_renamed(each, ids, episodes) for each in matched], left

    def _follow(self, active: ActiveAlert, replayed: ActiveAlert) -> None:
        """What has been reported stays as it is, so that nothing new can pass for known."""
        before, level = active.alert, replayed.level
        active.alert = replace(before, since=replayed.alert.since)
        if RANK[level] > RANK[active.level]:
            active.told_level = active.told_level or active.level
        active.level, active.level_since_s, active.present = level, replayed.level_since_s, replayed.present
        active.holds, active.clear_since_s = replayed.holds, replayed.clear_since_s
        active.lower_since_s = replayed.lower_since_s
        if RANK[level] < RANK[before.severity]:
            self._live.note_lowered(active, self._check)

    def _adopt_new(self, past: list[Alert]) -> None:
        """Alerts that only the replay has are in a deadband or an off-delay, so they wake nobody."""
        ids = {each.id for each in past}
        for key, active in self._active.items():
            if key not in self._live.active and active.alert.id in ids:
                active.alert = Marks().put_on(replace(active.alert, notify=False))
                active.attention = Attention(active.alert.id, self._check.at_s)
                active.notified, active.told_level = False, "info"
                self._live.active[key] = active
                self.published.append(active.alert)


def _occasion(alert: Alert) -> tuple[str, ...]:
    severity = "" if alert.change in OPERATORS_CHANGES else alert.severity
    return key_of(alert), alert.time, alert.change, severity


def _renamed(alert: Alert, ids: dict[str, str], episodes: dict[str, str]) -> Alert:
    return replace(
        alert,
        id=ids.get(alert.id, alert.id),
        episode=episodes.get(alert.episode) or ids.get(alert.episode, alert.episode),
        joins=alert.joins and ids.get(alert.joins, alert.joins),
        superseded=UNSET,
    )


def _episodes(changes: Iterable[Alert]) -> defaultdict[str, list[list[Alert]]]:
    """By rule and subject, the changes from each raising to its resolving."""
    episodes: defaultdict[str, list[list[Alert]]] = defaultdict(list)
    for alert in filter(is_rule_change, changes):
        of_key = episodes[key_of(alert)]
        if not of_key or of_key[-1][-1].state == "resolved":
            of_key.append([])
        of_key[-1].append(alert)
    return episodes


def _span_s(changes: list[Alert]) -> tuple[float, float]:
    last = changes[-1]
    return time_of(changes[0]), seconds(last.time) if last.state == "resolved" else math.inf
