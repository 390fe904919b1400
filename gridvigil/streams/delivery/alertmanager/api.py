"""Calls to Alertmanager's API v2."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import msgspec

from gridvigil.models.ages import DAY_S
from gridvigil.streams.delivery.alertmanager.incidents import SOURCE, Incident
from gridvigil.streams.delivery.alertmanager.messages import (
    AlertmanagerStatus,
    GettableAlert,
    GettableSilence,
    PostableSilence,
    SilenceMatcher,
)
from gridvigil.streams.delivery.receiver_client import DeliveryError, ReceiverClient
from gridvigil.streams.events.fields.quantities import iso, seconds

T = TypeVar("T")

_OUR_SOURCE_FILTER = f'source="{SOURCE}"'
# We end our silences ourselves. This expiry limits how long one stays in force if gridvigil stops.
# A silence is renewed when half of it is left.
_SILENCE_S = 2 * DAY_S


class AlertmanagerApi:
    """Serves one round of calls. It reads Alertmanager's alerts and silences at most once, when needed."""

    def __init__(self, client: ReceiverClient, now_s: float) -> None:
        self._client, self.now_s = client, now_s
        # The last refusal that did not stop the round.
        self.refusal: DeliveryError | None = None

    def start_time(self) -> str:
        """When Alertmanager started, or empty if it does not say. It forgets its alerts at each start."""
        status = _converted(self._get("/api/v2/status"), AlertmanagerStatus)
        return status.uptime if status else ""

    @cached_property
    def alerts_by_asset(self) -> dict[str, list[GettableAlert]]:
        """The alerts of ours that Alertmanager holds."""
        by_asset = defaultdict(list)
        for alert in self._list("/api/v2/alerts", GettableAlert):
            if {"asset", "alert_id"} <= alert.labels.keys():
                by_asset[alert.labels["asset"]].append(alert)
        return by_asset

    def post(self, incidents: Sequence[Incident]) -> None:
        if incidents:
            self._client.send("POST", "/api/v2/alerts", [each.postable(self.now_s) for each in incidents])

    def silence(self, incident: Incident, comment: str) -> None:
        existing = next(iter(self._silences.get(incident.id, ())), None)
        fresh = existing and seconds(existing.ends_at) > self.now_s + _SILENCE_S / 2
        if existing and fresh and existing.comment == comment:
            return
        silence = PostableSilence(
            [SilenceMatcher(name, incident.labels[name]) for name in ("source", "asset", "alert_id")],
            # A new silence is backdated, so that it is in force at once even if Alertmanager's clock is slow.
            starts_at=existing.starts_at if existing else iso(self.now_s - 600),
            ends_at=iso(self.now_s + _SILENCE_S),
            created_by=SOURCE,
            comment=comment,
            id=existing.id if existing else msgspec.UNSET,
        )
        self._change_silence("POST", "/api/v2/silences", silence)

    def unsilence(self, incident: Incident) -> bool:
        """Returns whether the incident had a silence."""
        silences = self._silences.pop(incident.id, ())
        for silence in silences:
            self._change_silence("DELETE", f"/api/v2/silence/{silence.id}", None)
        return bool(silences)

    @cached_property
    def _silences(self) -> dict[str, list[GettableSilence]]:
        """Our unexpired silences, by incident id. Silences that people made are left alone."""
        found = defaultdict(list)
        for silence in self._list("/api/v2/silences", GettableSilence):
            matched = {matcher.name: matcher.value for matcher in silence.matchers}
            if silence.created_by == SOURCE and silence.status.state != "expired":
                found[matched.get("alert_id", "")].append(silence)
        return found

    def _change_silence(self, method: str, path: str, body: PostableSilence | None) -> None:
        try:
            self._client.send(method, path, body)
        except DeliveryError as failure:
            # A refused silence must not hold up the alerts. The next resend tries it again.
            if failure.status is None:
                raise
            self.refusal = DeliveryError(f"a silence was not changed: {failure}", failure.status)

    def _list(self, path: str, kind: type[T]) -> list[T]:
        """Rows of another shape are skipped, since the URL may lead to something that imitates the API."""
        found = self._get(path, filter=_OUR_SOURCE_FILTER)
        rows = found if isinstance(found, list) else []
        return [item for row in rows if (item := _converted(row, kind)) is not None]

    def _get(self, path: str, **query: str) -> object:
        """None if reading is not allowed, as behind a proxy that only lets alerts be posted."""
        try:
            return self._client.get(path, **query)
        except DeliveryError as failure:
            if failure.status == 401 or not (failure.refused or failure.status == 501):
                raise
            return None


def _converted(json_value: object, kind: type[T]) -> T | None:
    try:
        return msgspec.convert(json_value, kind)
    except msgspec.ValidationError:
        return None
