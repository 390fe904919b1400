"""An asset's history of scores. It is worked out from its events, so late ones take their place in it."""

import math
from collections import deque
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import astuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.money import Risk
from gridvigil.models.wording import number
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.alerts.lifecycle import FEED_RULE
from gridvigil.streams.alerts.past import severities, time_of
from gridvigil.streams.alerts.urgency import URGENCY_OF, Urgency
from gridvigil.streams.alerts.words import without_name
from gridvigil.streams.assets.assessment import TotalPof
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet, ProfileChanges
from gridvigil.streams.processing.peers import that_count, watched_in
from gridvigil.streams.processing.scores import Scores
from gridvigil.streams.processing.state import Peers
from gridvigil.studies.past.causes import ChangeCause, cause_of, words_for
from gridvigil.studies.past.figures import PastFigures, first_event_s, month_starts_s
from gridvigil.studies.past.peers import possible_peers
from gridvigil.studies.request import NoSuchThing

_UNKNOWN = Scores(None, None, None, None)
_WORDS: dict[ChangeCause, str] = {
    "first": "The record begins",
    "site": "A change in the other assets at the site",
    "age": "Age",
    "present": "At present, after smaller changes",
}
_OF_CIRCUIT: tuple[ChangeCause, str] = "sample", "A sample or survey of another span of the circuit"


class ScoreChange(Struct, frozen=True):
    """An asset's figures from some time on, and what moved them. Null is unknown, or does not apply."""

    time: str
    eol: float | None
    health_index: int | None
    pof: TotalPof | None
    risk: Risk | None
    urgency: Urgency
    cause: ChangeCause
    why: str
    profile: str


class ScoreHistory(Struct, frozen=True):
    """Each material change of an asset's figures or urgency, oldest first."""

    items: list[ScoreChange]
    total: int
    asset: str
    currency: str


def score_history(fleet: Fleet, name: str) -> ScoreHistory:
    if (asset := fleet.asset(name)) is None:
        raise NoSuchThing(f"no event has come for an asset called {name!r}")
    profiles = fleet.profile_changes()
    walk = _Walk(asset, possible_peers(fleet, asset), profiles)
    now_s = max(fleet.as_of_s, asset.state.as_of_s)
    start_s = min(first_event_s(asset.counted), day_start_s(now_s))
    fixed_s = {
        start_s,
        day_start_s(now_s),
        *month_starts_s(start_s, now_s),
        *profiles.times_s,
        *walk.alert_times_s,
    }
    fixed = deque(sorted(time_s for time_s in fixed_s if start_s <= time_s <= now_s))
    while (time_s := min(fixed[0] if fixed else math.inf, max(walk.next_s(), start_s))) <= now_s:
        if fixed and fixed[0] == time_s:
            fixed.popleft()
        walk.step_to(time_s)
    walk.finish()
    return ScoreHistory(walk.rows, len(walk.rows), name, fleet.profile.money.currency)


class _Walk:
    def __init__(self, asset: Asset, peers: Sequence[Asset], profiles: ProfileChanges) -> None:
        self._name, self._profiles, self._own = asset.history.asset, profiles, PastFigures(asset.counted)
        self._peers = {peer.history.asset: PastFigures(peer.counted) for peer in peers}
        self._alerts = deque(severities(asset.state.past_alerts()))
        self.alert_times_s = [time_of(alert) for alert, _ in self._alerts]
        self.rows: list[ScoreChange] = []
        self._time_s, self._figures = -math.inf, Figures()
        self._urgency: Urgency = "routine"
        self._shown = _UNKNOWN
        # Since the last row: how far each cause has moved the figures, with the words for its latest step.
        self._moved: dict[ChangeCause, tuple[float, str]] = {}

    def next_s(self) -> float:
        """The time of the next event."""
        return min(each.next_s for each in (self._own, *self._peers.values()))

    def step_to(self, time_s: float) -> None:
        profile, earlier = self._profiles.at(time_s), self._profiles.at(self._time_s)
        steps: list[tuple[ChangeCause, str, Figures]] = []
        # A day's ageing between a monitor's readings is not worth an evaluation of its own.
        days = (day_start_s(time_s) - day_start_s(self._time_s)) // DAY_S if self.rows else 0
        if days > (self._own.next_s == time_s and self._own.next_is_reading):
            steps.append(("age", _WORDS["age"], self._evaluate(time_s, earlier)))
        if self.rows and profile is not earlier:
            steps.append(("profile", f"A new profile ({profile.label})", self._evaluate(time_s, profile)))
        if [event for peer in self._peers.values() for event in peer.take_until(time_s)]:
            watched = watched_in(self._own.history)
            why = _OF_CIRCUIT if watched and watched[0] == "circuit" else ("site", _WORDS["site"])
            steps.append((*why, self._evaluate(time_s, profile)))
        if events := self._own.take_until(time_s):
            steps.append(
                (cause_of(events), words_for(events, self._own.history), self._evaluate(time_s, profile))
            )
        if not self.rows:
            words = f"{_WORDS['first']} with: {steps[-1][1]}" if events else _WORDS["first"]
            steps = [("first", words, steps[-1][2] if events else self._evaluate(time_s, profile))]
        for cause, words, figures in steps:
            if size := _distance(Scores.of(self._figures), Scores.of(figures)):
                self._moved[cause] = self._moved.get(cause, (0.0, ""))[0] + size, words
            self._figures = figures
        self._time_s, alert = time_s, self._take_alerts(time_s)
        if self.rows and Scores.of(self._figures).differs_from(self._shown, profile.alerting.material):
            cause = max(self._moved, key=lambda each: self._moved[each][0])
            self._add_row(cause, self._moved[cause][1], alert)
        elif not self.rows or (alert and self._urgency != self.rows[-1].urgency):
            if alert and self.rows and (alert.rule == FEED_RULE or not steps or steps[-1][0] == "age"):
                steps = [
                    ("readings", "The monitor", self._figures)
                    if alert.rule == FEED_RULE
                    else ("age", "Time passed", self._figures)
                ]
            self._add_row(*steps[-1][:2], alert)

    def finish(self) -> None:
        if Scores.of(self._figures) != self._shown:
            self._add_row("present", _WORDS["present"], None)

    def _evaluate(self, time_s: float, profile: Profile) -> Figures:
        if (watched := watched_in(self._own.history)) is None:
            return self._own.at(time_s, profile)
        offers: Peers = {
            name: found
            for name, peer in self._peers.items()
            if (found := peer.offer(watched, time_s, profile))
        }
        return self._own.at(time_s, profile, that_count(watched, offers))

    def _take_alerts(self, time_s: float) -> Alert | None:
        """The most severe of the changes that have moved the urgency, if any has."""
        movers = []
        while self._alerts and time_of(self._alerts[0][0]) <= time_s:
            alert, severity = self._alerts.popleft()
            if URGENCY_OF[severity] != self._urgency:
                movers.append(alert)
                self._urgency = URGENCY_OF[severity]
        return max(movers, key=lambda alert: RANK[alert.severity], default=None)

    def _add_row(self, cause: ChangeCause, words: str, alert: Alert | None) -> None:
        figures, scores, first = self._figures, Scores.of(self._figures), not self.rows
        moves = [
            f"{name} {_shown(after)}" if first else f"{name} {_shown(before)} → {_shown(after)}"
            for name, before, after in zip(
                ("EoL", "index", "PoF", "risk"), astuple(self._shown), astuple(scores), strict=True
            )
            if _shown(before) != _shown(after)
        ]
        why = f"{words}. {', '.join(moves)}." if moves else f"{words}."
        if alert and (first or self._urgency != self.rows[-1].urgency):
            message = without_name(self._name, alert.message) or f"the {alert.rule} alert was {alert.change}."
            why += f" Urgency is {self._urgency}: {message}"
        pof, label = (
            None if figures.pof is None else TotalPof(figures.pof),
            self._profiles.at(self._time_s).label,
        )
        self.rows.append(
            ScoreChange(
                iso(self._time_s),
                figures.eol,
                figures.health_index,
                pof,
                figures.risk,
                self._urgency,
                cause,
                why,
                label,
            )
        )
        self._shown, self._moved = scores, {}


def _distance(before: Scores, after: Scores) -> float:
    """The sum of the figures' relative changes."""
    pairs = zip(astuple(before), astuple(after), strict=True)
    return sum(
        1.0 if one is None or other is None else abs(other - one) / max(abs(one), abs(other))
        for one, other in pairs
        if one != other
    )


def _shown(value: float | None) -> str:
    return "unknown" if value is None else number(value)
