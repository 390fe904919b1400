"""Where an asset stands: what was last worked out from its history, and its alerts."""

import math
from copy import copy

import msgspec

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.history.ahead import DatedAhead

ALERT_HISTORY_LENGTH = 200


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
    # What files are joined to it by.
    serial: str | None = None
    manufacturer: str | None = None
    aliases: tuple[str, ...] = ()


class AssetState(msgspec.Struct):
    # The partition whose worker ticks this asset.
    shard: int = 0
    summary: Summary | None = None
    as_of_s: float = -math.inf
    alerts: AlertLifecycle = msgspec.field(default_factory=AlertLifecycle, name="book")
    review_at_s: float = math.inf
    feed_review_at_s: float = math.inf
    # Set while history is being loaded: alerts wait until then.
    held_until_s: float | None = None
    # Set while events that were processed once before are replayed.
    muted: bool = False
    peers: dict[str, dict[str, float]] = {}
    packed_alerts: bytes = b""
    ahead: list[DatedAhead] = []

    def outline(self) -> "AssetState":
        """What lists and totals show of it now. Later changes leave this as it is."""
        active = {key: copy(each) for key, each in self.alerts.active.items()}
        return AssetState(self.shard, self.summary, alerts=AlertLifecycle(active))

    def alert_history(self) -> list[Alert]:
        """Oldest first."""
        return _decode_alerts(decompress(self.packed_alerts)) if self.packed_alerts else []

    def remember(self, alerts: list[Alert]) -> None:
        if alerts:
            self.packed_alerts = compress(to_msgpack((self.alert_history() + alerts)[-ALERT_HISTORY_LENGTH:]))


_decode_alerts = msgspec.msgpack.Decoder(list[Alert]).decode
state_from = msgspec.msgpack.Decoder(AssetState).decode
summary_from = msgspec.json.Decoder(Summary).decode
