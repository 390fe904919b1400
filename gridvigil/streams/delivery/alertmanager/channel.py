"""Sends an Alertmanager each change at once, and everything again each minute or when it has restarted."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import alerts_from
from gridvigil.streams.delivery.alertmanager.api import Visit
from gridvigil.streams.delivery.alertmanager.incidents import Incident, Incidents
from gridvigil.streams.delivery.alertmanager.ledger import Ledger
from gridvigil.streams.delivery.link import Link, Undelivered
from gridvigil.streams.delivery.loop import set_aside
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.store.outbox import Entry

RESEND_S = 60.0
PROBE_S = 3.0
# These are about the alerts sent. Any other refusal is about the URL, and would meet every alert alike.
_BAD_ALERTS = (400, 413, 422)


class Alertmanager:
    batch = 100

    def __init__(self, link: Link, ledger: Ledger, account: ReceiverState) -> None:
        self._link, self._ledger, self._account = link, ledger, account

    def deliver(self, entries: Sequence[Entry]) -> int:
        by_asset = defaultdict(list)
        for entry in entries:
            by_asset[entry.key.decode()].append(entry)
        taken, refused = self._send(Visit(self._link, time.time()), by_asset)
        for asset, failure in refused.items():
            for entry in by_asset[asset]:
                set_aside(self._account, entry, failure)
        return taken

    def gives_up(self, failure: Undelivered, times: int) -> bool:
        return False

    def upkeep_due(self) -> bool:
        return self._ledger.mark("probed") is None

    def upkeep(self) -> str | None:
        visit = Visit(self._link, time.time())
        started = visit.started()
        if self._ledger.mark("resent") != started:
            rebuilding, assets = self._ledger.rebuilding(), self._ledger.assets()
            for start in range(0, len(assets), self.batch):
                self._send(visit, dict.fromkeys(assets[start : start + self.batch], ()))
            if not (assets or started):
                # Nothing else has shown that this URL leads to an Alertmanager.
                self._link.send("POST", "/api/v2/alerts", [])
            self._ledger.set_mark("trouble", str(visit.trouble or ""), 2 * RESEND_S)
            self._ledger.set_mark("resent", started, PROBE_S if rebuilding else RESEND_S)
        self._ledger.set_mark("probed", "", PROBE_S)
        return self._ledger.mark("trouble") or None

    def _send(
        self, visit: Visit, entries: Mapping[str, Sequence[Entry]]
    ) -> tuple[int, dict[str, Undelivered]]:
        """Gives the number of new incidents, and the assets whose alerts were refused."""
        assets = list(entries)
        stored = dict(zip(assets, self._ledger.incidents(assets), strict=True))
        was_silenced = {each.id for incidents in stored.values() for each in incidents if each.silence}
        incidents = {
            asset: _worked_out(visit, asset, stored[asset], entries[asset], active)
            for asset, active in zip(assets, self._ledger.active(assets), strict=True)
        }
        every = [incident for each in incidents.values() for incident in each]
        # A silence comes before its alert and goes after it, so that it is never seen bare.
        for incident in every:
            if incident.silence:
                visit.silence(incident)
        refused = _post(visit, incidents)
        for incident in every:
            due = not incident.silence and (incident.id in was_silenced or not incident.firing)
            if due and visit.unsilence(incident) and incident.labels["asset"] not in refused:
                # Alertmanager drops a resolved alert that it finds silenced, which leaves a pager's
                # incident open. It may have looked just now, so it gets the alert again.
                visit.post([incident])
        taken = [each for each in every if not each.sent and each.labels["asset"] not in refused]
        for incident in taken:
            incident.sent = True
        self._ledger.save({asset: [i for i in each if i.firing] for asset, each in incidents.items()})
        return len(taken), refused


def _worked_out(
    visit: Visit,
    asset: str,
    stored: Sequence[Incident],
    entries: Sequence[Entry],
    active: Sequence[ActiveAlert] | None,
) -> list[Incident]:
    incidents, changes = Incidents(stored, visit.now_s), [alerts_from(entry.value) for entry in entries]
    for released in changes:
        incidents.take(released)
    if active is None:
        return incidents.all
    told = [each.alert for each in active if each.told]
    incidents.join(told)
    # Alerts that no incident covers were told before a rebuild, or before this receiver was added.
    episodes = {episode for incident in incidents.all for episode in incident.alerts}
    ended = [
        alert
        for released in changes
        for alert in released
        if alert.notify and alert.state == "resolved" and alert.episode not in episodes
    ]
    if strays := incidents.uncovered(told) + ended:
        incidents.adopt(visit.held.get(asset, ()), strays)
    if strays := incidents.uncovered(told):
        incidents.open(strays)
    incidents.settle(active)
    return incidents.all


def _post(visit: Visit, incidents: Mapping[str, Sequence[Incident]]) -> dict[str, Undelivered]:
    try:
        visit.post([incident for each in incidents.values() for incident in each])
    except Undelivered as failure:
        if failure.status not in _BAD_ALERTS:
            raise
        if len(incidents) == 1:
            visit.trouble = failure
            return dict.fromkeys(incidents, failure)
        # The reply does not say which were taken, and sending one twice does no harm.
        return {a: why for asset, each in incidents.items() for a, why in _post(visit, {asset: each}).items()}
    return {}
