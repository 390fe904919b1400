"""Sends an Alertmanager each change at once, and everything again each minute or when it has restarted."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import alerts_from
from gridvigil.streams.delivery.alertmanager.api import AlertmanagerApi
from gridvigil.streams.delivery.alertmanager.incidents import AssetIncidents, Incident
from gridvigil.streams.delivery.alertmanager.ledger import Ledger
from gridvigil.streams.delivery.floods import FloodGauge
from gridvigil.streams.delivery.receiver_client import DeliveryError, ReceiverClient
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.outbox import Entry, Outbox

RESEND_S = 60.0
PROBE_S = 3.0
# These statuses blame the alerts that were sent. Any other refusal blames the URL, so applies to all alerts.
_BAD_ALERT_STATUSES = (400, 413, 422)


class AlertmanagerNotifier:
    batch_size = 100

    def __init__(
        self, client: ReceiverClient, ledger: Ledger, state: ReceiverState, floods: FloodGauge | None = None
    ) -> None:
        self._client, self._ledger, self._state, self._floods = client, ledger, state, floods

    def entries_to_take(self, outbox: Outbox) -> int:
        return self.batch_size

    def deliver(self, entries: Sequence[Entry]) -> int:
        by_asset = defaultdict(list)
        for entry in entries:
            by_asset[entry.key.decode()].append(entry)
        delivered, refused = self._send(AlertmanagerApi(self._client, time.time()), by_asset)
        for asset, failure in refused.items():
            for entry in by_asset[asset]:
                self._state.set_aside_and_log(entry, str(failure))
        return delivered

    def gives_up(self, failure: DeliveryError, failures_in_a_row: int) -> bool:
        return False

    def sync_due(self) -> bool:
        return self._ledger.mark("probed") is None

    def sync(self) -> str | None:
        api = AlertmanagerApi(self._client, time.time())
        start_time = api.start_time()
        if self._ledger.mark("resent") != start_time:
            rebuilding, assets = self._ledger.rebuilding(), self._ledger.assets()
            for start in range(0, len(assets), self.batch_size):
                self._send(api, dict.fromkeys(assets[start : start + self.batch_size], ()))
            if not (assets or start_time):
                # No other request has shown that this URL leads to an Alertmanager, so test it with an empty
                # list.
                self._client.send("POST", "/api/v2/alerts", [])
            self._ledger.set_mark("trouble", str(api.refusal or ""), 2 * RESEND_S)
            self._ledger.set_mark("resent", start_time, PROBE_S if rebuilding else RESEND_S)
        self._ledger.set_mark("probed", "", PROBE_S)
        return self._ledger.mark("trouble") or None

    def _send(
        self, api: AlertmanagerApi, entries: Mapping[str, Sequence[Entry]]
    ) -> tuple[int, dict[str, DeliveryError]]:
        """Returns the number of new incidents, and the assets whose alerts were refused."""
        assets = list(entries)
        stored = dict(zip(assets, self._ledger.incidents(assets), strict=True))
        was_silenced = {each.id for incidents in stored.values() for each in incidents if each.silence}
        incidents = {
            asset: _updated_incidents(api, asset, stored[asset], entries[asset], active)
            for asset, active in zip(assets, self._ledger.active(assets), strict=True)
        }
        all_incidents = [incident for each in incidents.values() for incident in each]
        if self._floods:
            _label_flood(all_incidents, self._floods, api.now_s)
        # Add a silence before posting its alert and remove it afterwards, or the alert could page in between.
        for incident in all_incidents:
            if incident.silence:
                api.silence(incident, incident.silence)
        refused = _post(api, incidents)
        for incident in all_incidents:
            due = not incident.silence and (incident.id in was_silenced or not incident.firing)
            if due and api.unsilence(incident) and incident.labels["asset"] not in refused:
                # Alertmanager drops a resolved alert that it finds silenced, which leaves a pager's
                # incident open. That may have just happened, so send the alert again.
                api.post([incident])
        newly_sent = [each for each in all_incidents if not each.sent and each.labels["asset"] not in refused]
        for incident in newly_sent:
            incident.sent = True
        self._ledger.save({asset: [i for i in each if i.firing] for asset, each in incidents.items()})
        return len(newly_sent), refused


def _label_flood(incidents: Sequence[Incident], floods: FloodGauge, now_s: float) -> None:
    """Alertmanager makes the summary, by grouping the new alarms that share the label `flood`."""
    if alarms := [each for each in incidents if not each.sent and each.labels["severity"] != "info"]:
        ids = [each.id for each in alarms]
        state = floods.state_with(ids, now_s)
        floods.save(state, ids, now_s)
        if state.since_s is not None:
            for incident in alarms:
                incident.labels["flood"] = iso(state.since_s // 1)


def _updated_incidents(
    api: AlertmanagerApi,
    asset: str,
    stored: Sequence[Incident],
    entries: Sequence[Entry],
    active: Sequence[ActiveAlert] | None,
) -> list[Incident]:
    incidents, changes = AssetIncidents(stored, api.now_s), [alerts_from(entry.value) for entry in entries]
    for released in changes:
        incidents.apply(released)
    if active is None:
        return incidents.all
    held = [each for each in active if each.notified and not each.has_left_receivers]
    notified = [each.shown() for each in held]
    incidents.join(notified)
    # An alert that no incident covers was notified before a rebuild, or before this receiver was added.
    episodes = {episode for incident in incidents.all for episode in incident.alerts}
    ended = [
        alert
        for released in changes
        for alert in released
        if alert.notify and alert.state == "resolved" and alert.episode not in episodes
    ]
    if uncovered := incidents.uncovered(notified) + ended:
        incidents.adopt(api.alerts_by_asset.get(asset, ()), uncovered)
    incidents.join_by_origin(held)
    if uncovered := incidents.uncovered(notified):
        incidents.open(uncovered)
    incidents.reconcile(active)
    return incidents.all


def _post(api: AlertmanagerApi, incidents: Mapping[str, Sequence[Incident]]) -> dict[str, DeliveryError]:
    try:
        api.post([incident for each in incidents.values() for incident in each])
    except DeliveryError as failure:
        if failure.status not in _BAD_ALERT_STATUSES:
            raise
        if len(incidents) == 1:
            api.refusal = failure
            return dict.fromkeys(incidents, failure)
        # The reply does not say which alerts were accepted, so send each asset's alone. A repeat does no
        # harm.
        return {a: why for asset, each in incidents.items() for a, why in _post(api, {asset: each}).items()}
    return {}
