"""An asset's stored state: what was last worked out from its history, and its alerts.

Only `Asset` changes it. Everything outside this package reads it.
"""

import math
from copy import copy

import msgspec

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.alerts.past import as_listed, as_stored, packed_alerts, unpacked_alerts
from gridvigil.streams.alerts.urgency import URGENCY_OF, Urgency
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.history.dated_ahead import DatedAhead
from gridvigil.streams.history.work import PlannedOutage
from gridvigil.streams.processing.scores import Scores

# By asset, the figures that the others of a site or a circuit offer. See `peers.py`.
Peers = dict[str, dict[str, float]]


class Summary(msgspec.Struct, frozen=True):
    """What lists, totals and metrics need, without loading the asset."""

    asset: str
    type: str | None
    site: str | None
    circuit: str | None
    retired: bool
    figures: Figures
    # The most severe of its alerts.
    alert: Severity | None
    profile: str
    watches_site: bool
    # The ids in files are matched to the asset by these.
    serial: str | None = None
    manufacturer: str | None = None
    aliases: tuple[str, ...] = ()
    in_service: bool = True
    next_sample_due: str | None = None
    former_sites: tuple[str, ...] = ()
    watches_circuit: bool = False
    former_circuits: tuple[str, ...] = ()
    owner: str | None = None
    work_order: str | None = None
    # Those under way or ahead, earliest first.
    outages: tuple[PlannedOutage, ...] = ()
    # How many `close` events it has, and the urgency of what is still open if that is not its worst alert's.
    closings: int = 0
    open_urgency: Urgency | None = None

    @property
    def urgency(self) -> Urgency:
        return self.open_urgency or URGENCY_OF[self.alert]

    @property
    def is_joined(self) -> bool:
        """Whether its risk is only what it adds to that of other assets at its site."""
        return self.watches_site and not self.figures.stands_alone


class LateHistory(msgspec.Struct):
    """Events that came late, and have yet to be replayed. Fields are stored by name."""

    # The span of the readings that are lost to thinning, if any are.
    thinned_s: tuple[float, float] | None
    # The span of the old events among them.
    first_s: float = math.inf
    last_s: float = -math.inf
    # Grows with every event that would make a replay out of date.
    events: int = 0
    # The rules have yet to be evaluated with those old events, and whether any of them is manual.
    unjudged: bool = False
    manual: bool = False
    # The readings that thinning has dropped since, which the store keeps apart until the replay.
    backlog_rows: int = 0
    backlog_until_s: float = -math.inf


class AssetState(msgspec.Struct):
    """Fields are stored by name. `name=` keeps the name that format 1 used."""

    # The partition whose worker ticks this asset.
    shard: int = 0
    summary: Summary | None = None
    as_of_s: float = -math.inf
    alerts: AlertLifecycle = msgspec.field(default_factory=AlertLifecycle, name="book")
    # What the rules were last evaluated as of.
    judged_s: float = -math.inf
    # When time alone may next change a rule, and when a feed next counts as silent.
    review_at_s: float = math.inf
    feed_review_at_s: float = math.inf
    # These two hold the asset's `Mode`.
    held_until_s: float | None = None
    replaying: bool = msgspec.field(default=False, name="muted")
    peers: Peers = {}
    packed_alerts: bytes = b""
    ahead: list[DatedAhead] = []
    late: LateHistory | None = None
    # As of the last event that moved them.
    scores: Scores | None = None
    # The first midnight at which ageing may change a rule. Events from then on wait for `PassingTime`.
    ageing_due_s: float = -math.inf

    def listed_copy(self) -> "AssetState":
        """A copy of just what lists and totals show. Later changes do not reach it."""
        active = {key: copy(each) for key, each in self.alerts.active.items()}
        return AssetState(self.shard, self.summary, alerts=AlertLifecycle(active), late=self.late)

    def alert_history(self, superseded: bool = False) -> list[Alert]:
        """Oldest first."""
        return as_listed(self.past_alerts(), superseded)

    def past_alerts(self) -> list[Alert]:
        """With the superseded changes, and the outlines of the oldest, which have no id."""
        return unpacked_alerts(self.packed_alerts) if self.packed_alerts else []

    def add_to_alert_history(self, alerts: list[Alert]) -> None:
        if alerts:
            self.set_past_alerts(self.past_alerts() + alerts)

    def set_past_alerts(self, alerts: list[Alert]) -> None:
        self.packed_alerts = packed_alerts(as_stored(alerts)) if alerts else b""


state_from = msgspec.msgpack.Decoder(AssetState).decode
summary_from = msgspec.json.Decoder(Summary).decode
