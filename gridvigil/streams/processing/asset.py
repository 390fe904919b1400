"""One asset as its events and the passing of time change it."""

import math
import zlib
from collections.abc import Iterable
from dataclasses import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import RANK, Finding
from gridvigil.streams.assets.clocks import clock_findings, worse_of
from gridvigil.streams.assets.evaluation import Context, Evaluation, Figures
from gridvigil.streams.assets.feeds import feed_findings
from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import ALERT_COMMAND_KINDS, PLAN_KINDS
from gridvigil.streams.history.ahead import DatedAhead, still_ahead
from gridvigil.streams.history.history import History, SeriesKey
from gridvigil.streams.history.series import Fold
from gridvigil.streams.processing.commands import apply_command, apply_early_commands
from gridvigil.streams.processing.prefilter import Prefilters, add_prefilter
from gridvigil.streams.processing.removals import removal_in
from gridvigil.streams.processing.state import AssetState, Summary
from gridvigil.streams.processing.upgrade import adopt_causes, is_outdated

# A feed whose clock is merely wrong moves no faster than ours, and must not hold its alerts for ever.
_HISTORY_STEP_S = 600.0


class Asset:
    """Rules are evaluated in event time, so that history replays as it happened; figures, as of now."""

    __slots__ = (
        "_ahead_prefilters",
        "_counted",
        "_emptied",
        "_evaluated",
        "_held_from_s",
        "_outdated",
        "_prefilters",
        "changed",
        "history",
        "noted",
        "profile",
        "reassessed",
        "released",
        "state",
        "taken",
    )

    def __init__(self, history: History, state: AssetState, profile: Profile) -> None:
        self.history, self.state, self.profile = history, state, profile
        # Since the last commit: events, alerts, and whether `state` or the assessment changed.
        self.taken: list[Event] = []
        # How many of those events were repeats, kept only for the import that they came in.
        self.noted = 0
        self.released: list[Alert] = []
        self.changed = self.reassessed = False
        self._evaluated: tuple[float, Evaluation] | None = None
        self._held_from_s = -math.inf
        self._emptied = False
        self._outdated = is_outdated(state.alerts)
        self._counted: History | None = None
        # Of `counted`; and of the whole history, for readings that are dated ahead.
        self._prefilters: Prefilters = {}
        self._ahead_prefilters: Prefilters = {}

    @classmethod
    def new(cls, asset: str, profile: Profile, shard: int = 0) -> "Asset":
        return cls(History(asset), AssetState(shard=shard), profile)

    @property
    def deleted(self) -> bool:
        """Whether a deletion or an undoing has left it with no event."""
        return self._emptied and not self.history.events

    @property
    def counted(self) -> History:
        """The history without the events that are dated ahead. Figures come from this."""
        if not self.state.ahead:
            return self.history
        self._counted = self._counted or self._without(self.state.ahead)
        return self._counted

    @property
    def due_s(self) -> float:
        """When it next needs a tick."""
        state = self.state
        if state.held_until_s is not None:
            return state.held_until_s
        if state.summary and state.summary.retired:
            return math.inf
        # Ages change at midnight. The fleet follows within the hour, a few assets at a time.
        daily_s = day_start_s(state.as_of_s) + DAY_S + zlib.crc32(self.history.asset.encode()) % HOUR_S
        counts_s = (each.first_s for each in state.ahead if each.overtaken_s is None)
        return min(daily_s, state.review_at_s, state.feed_review_at_s, *counts_s)

    def evaluate(self, as_of_s: float, profile: Profile | None = None) -> Evaluation:
        return self._evaluate(self.counted, as_of_s, profile)

    def take(self, event: Event, now_s: float) -> None:
        """Raises `Refused` before anything has changed; any other error leaves the asset unusable."""
        state, time_s = self.state, event.time_s
        if self._outdated:
            self._upgrade()
        is_ahead = time_s > now_s and time_s > self._timely_s(now_s)
        if not is_ahead and (time_s > state.review_at_s or time_s > state.feed_review_at_s):
            self._catch_up(min(time_s, now_s), now_s)
        key = event.kind, event.component, event.source
        if is_ahead or state.ahead:
            fold, moved = self._fold_beside_ahead(event, key, is_ahead)
        else:
            made = self._prefilters
            prefilter = made.get(key) or add_prefilter(made, self.history, key, self.profile)
            fold = self.history.fold(event)
            if prefilter and fold is Fold.APPENDED:
                moved = prefilter.moved()
            elif moved := fold is Fold.APPENDED or fold is Fold.CHANGED:
                made.clear()
        if fold is Fold.NOTHING:
            return
        self.taken.append(event)
        if fold is Fold.NOTED:
            self.noted += 1
        # A deadline that falls on this very reading is met by it, as it would be with no tracker.
        elif moved or time_s == state.review_at_s or (state.alerts.active and state.alerts.feed_down):
            self._react(event, now_s, is_ahead)
        elif state.held_until_s is not None:
            self._hold(time_s, now_s)

    def introduce(self, registration: Event) -> None:
        """Takes a registration that is newer than the readings to come, leaving the rules to them."""
        if self.history.fold(registration) is not Fold.NOTHING:
            self.taken.append(registration)

    def settle(self, now_s: float) -> None:
        """Ends a batch: brings the figures up to now and, unless history is loading, lets alerts go."""
        if self._evaluated is None:
            return
        if self.state.held_until_s is None and day_start_s(self._evaluated[0]) < day_start_s(now_s):
            self.tick(now_s)
        else:
            self._conclude(now_s)

    def tick(self, now_s: float) -> None:
        """Lets time pass with no event."""
        state = self.state
        self.changed = True
        if state.held_until_s is not None and now_s < state.held_until_s:
            return
        state.held_until_s = None
        if self._outdated:
            self._upgrade()
        self._sort_out_ahead(now_s, find_new=False)
        at_s = max(now_s, self.counted.newest_s() or now_s)
        self._catch_up(at_s, now_s)
        self._look(self._moment(at_s, now_s))
        self._conclude(now_s)

    def _evaluate(self, history: History, as_of_s: float, profile: Profile | None = None) -> Evaluation:
        if history.registration.get("retired"):
            return Evaluation(Figures())
        if (asset_class := class_of(history)) is None:
            return Evaluation(Figures(), missing=["type"])
        evaluation = asset_class.evaluate(
            history, Context(profile or self.profile, as_of_s, self.state.peers)
        )
        if history.type is None and "type" not in evaluation.missing:
            return replace(evaluation, missing=["type", *evaluation.missing])
        return evaluation

    def _upgrade(self) -> None:
        state, self._outdated, self.changed = self.state, False, True
        adopt_causes(state.alerts, self.history, state.as_of_s, lambda *at: self._evaluate(*at).findings)

    def _timely_s(self, now_s: float) -> float:
        """An event dated after this is ahead."""
        return now_s + self.profile.feeds.clock.tolerance_s

    def _without(self, ahead: Iterable[DatedAhead]) -> History:
        from_s = {each.key: each.first_s for each in ahead}
        return self.history.without(from_s) if from_s else self.history

    def _fold_beside_ahead(self, event: Event, key: SeriesKey, is_ahead: bool) -> tuple[Fold, bool]:
        """Also says whether the rules must be evaluated. A wrong clock must not make every reading dear."""
        ahead = next((each for each in self.state.ahead if each.key == key), None)
        if is_ahead:
            history, made, others = self.history, self._ahead_prefilters, self._prefilters
            as_before = bool(ahead and ahead.overtaken_s is None and event.time_s > ahead.last_s)
        else:
            history, made, others = self.counted, self._prefilters, self._ahead_prefilters
            as_before = not (ahead and ahead.is_changed_by(event.time_s))
        prefilter = (made.get(key) or add_prefilter(made, history, key, self.profile)) if as_before else None
        fold = seen = self.history.fold(event)
        if fold is Fold.NOTHING or fold is Fold.NOTED:
            return fold, False
        if prefilter and not is_ahead:
            others.pop(key, None)
            history.events += 1
            if ahead:
                series, appends = history.series[key], event.time_s not in self.history.series[key].versions
                seen = series.fold(event.time_s, event.fields, 0) if appends else Fold.CHANGED
        if prefilter and seen is Fold.APPENDED:
            return fold, prefilter.moved()
        self._forget_views()
        return fold, True

    def _forget_views(self) -> None:
        self._counted = None
        self._prefilters.clear()
        self._ahead_prefilters.clear()

    def _sort_out_ahead(self, now_s: float, find_new: bool, timely: Event | None = None) -> None:
        known = self.state.ahead
        if not known and not (find_new and (self.history.newest_s() or now_s) > self._timely_s(now_s)):
            return
        overtaking = ((timely.kind, timely.component, timely.source), timely.time_s) if timely else None
        tolerance_s = self.profile.feeds.clock.tolerance_s
        found = self.state.ahead = still_ahead(self.history, known, now_s, tolerance_s, find_new, overtaking)
        if [(each.key, each.first_s) for each in found] != [(each.key, each.first_s) for each in known]:
            self._forget_views()
            self.reassessed = True

    def _react(self, event: Event, now_s: float, is_ahead: bool) -> None:
        """Evaluates the rules for an event that has just been folded."""
        state, time_s, because = self.state, event.time_s, removal_in(event)
        is_reading = not (is_ahead or because or event.kind in PLAN_KINDS)
        self._sort_out_ahead(now_s, find_new=True, timely=event if is_reading else None)
        is_command = event.kind in ALERT_COMMAND_KINDS
        times_s = [] if is_ahead else [min(time_s, now_s)]
        if (newest_s := self.counted.newest_s()) is not None:
            times_s.append(newest_s)
        if is_ahead or (because and not is_command):
            # Alerts may have fired since the newest event: by the clock, or on the strength of what is gone.
            times_s += [active.fired_s for active in state.alerts.active.values()]
        at_s = max(times_s, default=now_s)
        moment = self._moment(at_s, now_s)
        if is_ahead:
            moment = replace(moment, caused_s=now_s, stated_s=time_s, historic=False)
        if is_command:
            # In a replay, the alert in question may be one that only a tick raises.
            self._look(moment)
            apply_command(event, self.history, state, self.profile.alerting, self._timely_s(now_s))
            self._look(moment)
        else:
            self.reassessed, self._emptied = True, bool(because) and not self.history.events
            moment = replace(
                moment,
                caused_s=now_s if is_ahead else min(time_s, at_s),
                manual=bool(because) or (event.source == "manual" and not is_ahead),
                retired=moment.retired or self.deleted,
                because=because,
            )
            self._look(moment)
        if self.deleted:
            state.held_until_s, state.packed_alerts = None, b""
        else:
            self._hold(now_s if is_ahead else at_s, now_s)

    def _catch_up(self, until_s: float, now_s: float) -> None:
        """Looks at the rules at each deadline that has passed, in order."""
        state = self.state
        while (due_s := min(state.review_at_s, state.feed_review_at_s)) < until_s:
            if state.ahead:
                self._sort_out_ahead(now_s, find_new=False)
            elif due_s < state.review_at_s and not state.alerts.feed_down:
                # Usually readings have come since this deadline was set, and it only has to move on.
                findings, next_s = feed_findings(self.history, Context(self.profile, due_s))
                if not findings:
                    state.feed_review_at_s = _after(due_s, next_s)
                    continue
            self._look(self._moment(due_s, now_s))

    def _moment(self, at_s: float, now_s: float) -> RuleCheck:
        history = self.history
        return RuleCheck(
            history.asset,
            history.registration.get("site"),
            at_s,
            at_s,
            manual=False,
            monitored=bool(history.feeds()),
            historic=self._is_history(at_s, now_s),
            retired=bool(history.registration.get("retired")) or self.deleted,
            now_s=now_s,
        )

    def _look(self, moment: RuleCheck) -> None:
        state, timing, at_s = self.state, self.profile.alerting, moment.at_s
        alerts, evaluation = state.alerts, self.evaluate(at_s)
        findings, feed_review_at_s = list(evaluation.findings), None
        if not moment.retired:
            feeds, feed_review_at_s = feed_findings(self.counted, Context(self.profile, at_s), state.ahead)
            findings = (self._with_ahead(findings, at_s) if state.ahead else findings) + feeds
        earlier = len(alerts.pending)
        alerts.observe(findings, moment, timing)
        if ids := {pending.alert.id for pending in alerts.pending[earlier:]}:
            apply_early_commands(ids, self.history, state, timing, self._timely_s(moment.now_s))
        state.review_at_s = min(_after(at_s, evaluation.review_at_s), alerts.review_at_s(at_s, timing))
        state.feed_review_at_s = _after(at_s, feed_review_at_s)
        self._evaluated, self.changed = (at_s, evaluation), True

    def _with_ahead(self, findings: list[Finding], at_s: float) -> list[Finding]:
        """A feed with a wrong clock may be showing a real fault."""
        ahead = self.state.ahead
        left_out = [each for each in ahead if not each.may_raise_alerts]
        if len(left_out) < len(ahead):
            history = self._without(left_out)
            findings = worse_of(
                findings, self._evaluate(history, max(at_s, history.newest_s() or at_s)).findings
            )
        return findings + clock_findings(self.history, ahead)

    def _is_history(self, time_s: float, now_s: float) -> bool:
        return time_s < now_s - self.profile.alerting.notifying.history_after_days * DAY_S

    def _hold(self, time_s: float, now_s: float) -> None:
        state = self.state
        if not self._is_history(time_s, now_s):
            # A live event waits out the last seconds of a load, but never a tick that is running late.
            if state.held_until_s is not None and state.held_until_s <= now_s:
                state.held_until_s = None
        elif state.held_until_s is None or time_s > self._held_from_s + _HISTORY_STEP_S:
            state.held_until_s = now_s + self.profile.alerting.notifying.history_settles_s
            self._held_from_s = time_s

    def _conclude(self, now_s: float) -> None:
        assert self._evaluated
        state, registration = self.state, self.history.registration
        (at_s, evaluation), self._evaluated = self._evaluated, None
        if day_start_s(at_s) < day_start_s(now_s):
            evaluation = self.evaluate(now_s)
        if state.held_until_s is None:
            released = state.alerts.release(state.muted)
            state.remember(released)
            self.released += released
        asset_class = class_of(self.history)
        summary = Summary(
            self.history.asset,
            self.history.type,
            registration.get("site"),
            registration.get("circuit"),
            bool(registration.get("retired")),
            evaluation.figures,
            max(
                (active.level for active in state.alerts.active.values()), key=RANK.__getitem__, default=None
            ),
            self.profile.label,
            bool(asset_class and asset_class.watches_site),
            registration.get("serial"),
            registration.get("manufacturer"),
            tuple(registration.get("aliases", ())),
        )
        self.reassessed = self.reassessed or summary != state.summary
        state.summary, state.as_of_s = summary, max(at_s, now_s)


def _after(time_s: float, deadline_s: float | None) -> float:
    return deadline_s if deadline_s is not None and deadline_s > time_s else math.inf
