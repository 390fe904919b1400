"""The calls that Alertmanager's API v2 is asked."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from gridvigil.models.ages import DAY_S
from gridvigil.streams.delivery.alertmanager.incidents import SOURCE, Incident
from gridvigil.streams.delivery.link import Link, Undelivered
from gridvigil.streams.events.quantities import iso, seconds

_OURS = f'source="{SOURCE}"'
# We end a silence ourselves. It is renewed when half of this is left, so none outlives us for long.
_SILENCE_S = 2 * DAY_S


class Visit:
    """One round of calls. What Alertmanager holds is read at most once, and only if it is needed."""

    def __init__(self, link: Link, now_s: float) -> None:
        self._link, self.now_s = link, now_s
        # A refusal that did not stop the round.
        self.trouble: Undelivered | None = None

    def started(self) -> str:
        """When Alertmanager started. It forgets its alerts at each start."""
        status = self._read("/api/v2/status")
        return str(status.get("uptime", "")) if isinstance(status, dict) else ""

    @cached_property
    def held(self) -> dict[str, list[dict[str, Any]]]:
        """Our alerts there, by asset."""
        by_asset = defaultdict(list)
        for alert in self._list("/api/v2/alerts", "labels"):
            if {"asset", "alert_id"} <= alert["labels"].keys():
                by_asset[alert["labels"]["asset"]].append(alert)
        return by_asset

    def post(self, incidents: Sequence[Incident]) -> None:
        if incidents:
            self._link.send("POST", "/api/v2/alerts", [each.postable(self.now_s) for each in incidents])

    def silence(self, incident: Incident) -> None:
        existing = next(iter(self._silences.get(incident.id, ())), None)
        fresh = existing and seconds(existing["endsAt"]) > self.now_s + _SILENCE_S / 2
        if existing and fresh and existing["comment"] == incident.silence:
            return
        silence = {
            "matchers": [
                {"name": name, "value": incident.labels[name], "isRegex": False, "isEqual": True}
                for name in ("source", "asset", "alert_id")
            ],
            # Early, so that it is in force at once even if Alertmanager's clock is behind.
            "startsAt": iso(self.now_s - 600),
            "endsAt": iso(self.now_s + _SILENCE_S),
            "createdBy": SOURCE,
            "comment": incident.silence,
        }
        renewal = {"id": existing["id"], "startsAt": existing["startsAt"]} if existing else {}
        self._change_silence("POST", "/api/v2/silences", silence | renewal)

    def unsilence(self, incident: Incident) -> bool:
        """Whether it had a silence."""
        silences = self._silences.pop(incident.id, ())
        for silence in silences:
            self._change_silence("DELETE", f"/api/v2/silence/{silence['id']}", None)
        return bool(silences)

    @cached_property
    def _silences(self) -> dict[str, list[dict[str, Any]]]:
        """Ours that are in force, by incident. Those that people made are left alone."""
        found = defaultdict(list)
        for silence in self._list("/api/v2/silences", "matchers"):
            matched = {matcher["name"]: matcher["value"] for matcher in silence["matchers"]}
            if silence["createdBy"] == SOURCE and silence["status"]["state"] != "expired":
                found[matched.get("alert_id", "")].append(silence)
        return found

    def _change_silence(self, method: str, path: str, body: Any) -> None:
        try:
            self._link.send(method, path, body)
        except Undelivered as failure:
            # A silence that is not taken must not hold up the alerts. The next resend tries it again.
            if failure.status is None:
                raise
            self.trouble = Undelivered(f"a silence was not changed: {failure}", failure.status)

    def _list(self, path: str, field: str) -> list[dict[str, Any]]:
        found = self._read(path, filter=_OURS)
        rows = found if isinstance(found, list) else []
        return [row for row in rows if isinstance(row, dict) and field in row]

    def _read(self, path: str, **query: str) -> Any:
        """None if reading is not offered, as behind a proxy that lets only alerts through."""
        try:
            return self._link.get(path, **query)
        except Undelivered as failure:
            if failure.status == 401 or not (failure.refused or failure.status == 501):
                raise
            return None
