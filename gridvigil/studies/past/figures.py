"""An asset's figures at one past time after another."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.evaluation import EvaluationContext, Figures
from gridvigil.streams.assets.registry import circuit_figures_of
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import COMMAND_KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.history.recall import as_recalled
from gridvigil.streams.history.registrations import is_dated
from gridvigil.streams.history.restating import events_in_order
from gridvigil.streams.processing.figures import evaluate
from gridvigil.streams.processing.state import Peers
from gridvigil.streams.processing.totals import Group


class PastFigures:
    """Takes a history's events again in time order, with the readings that were kept from thinning."""

    def __init__(self, whole: History) -> None:
        kept = {key: [as_recalled(each)] for key, each in whole.series.items() if each.archive}
        self._events = (each for each in events_in_order(whole, kept) if each.kind not in COMMAND_KINDS)
        self._next = next(self._events, None)
        self.history = History(whole.asset)
        self.history.expect(whole.records("asset"))
        self._is_registered = bool(whole.records("asset"))
        self._for_circuit: tuple[Profile, dict[str, float]] | None = None

    @property
    def next_s(self) -> float:
        return self._next.time_s if self._next else math.inf

    @property
    def next_is_reading(self) -> bool:
        return self._next is not None and self._next.source == "online"

    @property
    def site(self) -> str | None:
        return self.history.registration.get("site")

    @property
    def circuit(self) -> str | None:
        return self.history.registration.get("circuit")

    def take_until(self, time_s: float) -> list[Event]:
        """Gives the events, but no registration that states only what already counted."""
        taken = []
        while (event := self._next) and event.time_s <= time_s:
            known = self.history.registration
            self.history.fold(event)
            self._for_circuit = None
            if event.kind == "asset":
                event.fields = {name: new for name, new in event.fields.items() if known.get(name) != new}
            if event.kind != "asset" or event.fields:
                taken.append(event)
            self._next = next(self._events, None)
        return taken

    def offer(self, group: Group, time_s: float, profile: Profile) -> dict[str, float]:
        """What it tells the watchers of a site or a circuit. Empty if it is not there."""
        if group == ("site", self.site):
            return self.at(time_s, profile).for_site
        figures_of = circuit_figures_of(self.history)
        if figures_of is None or group != ("circuit", self.circuit):
            return {}
        # Time alone does not change these.
        if self._for_circuit is None or self._for_circuit[0] is not profile:
            self._for_circuit = profile, figures_of(self.history, profile)
        return self._for_circuit[1]

    def at(self, time_s: float, profile: Profile, peers: Peers | None = None) -> Figures:
        """With the events taken so far."""
        if not (self.history.events or self._is_registered):
            return Figures()
        return evaluate(self.history, EvaluationContext(profile, time_s, peers or {})).figures


def first_event_s(history: History) -> float:
    """Undated registrations aside."""
    times_s = [as_recalled(each).times_s[0] for each in history.series.values() if each.times_s]
    for kind, records in history.store.by_kind.items():
        times_s += [each.time_s for each in records if kind != "asset" or is_dated(each)][:1]
    return float(min(times_s, default=math.inf))


def month_starts_s(after_s: float, until_s: float) -> Iterator[float]:
    if after_s >= until_s:
        return
    day = datetime.fromtimestamp(after_s, UTC)
    month = day.year * 12 + day.month
    while (start_s := datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC).timestamp()) <= until_s:
        yield start_s
        month += 1
