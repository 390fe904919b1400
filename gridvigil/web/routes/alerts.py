"""Alerts, and what an operator does about them."""

from typing import Annotated

from fastapi import Depends, HTTPException
from msgspec import convert
from pydantic import Field

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.events.fields.quantities import FieldGroup, Name, Time, iso
from gridvigil.streams.store.alert_groups import AlertGroups
from gridvigil.streams.store.firing import AlertFilter, attention_of
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.system import clock
from gridvigil.web.acting import Actor
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes
from gridvigil.web.past import AssetAsOf
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging, Reason, SignedRequest, parse_body
from gridvigil.web.results import AlertCommand, AlertCommandEvent, Listing, SentEvents
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404

routes = ApiRoutes(prefix="/api/v1")
CHANGED = "An alert has changed or resolved since it was shown, so nothing was done."
_WOULD_CHANGE = {
    "acknowledge": ("unacknowledged",),
    "shelve": ("unacknowledged", "acknowledged"),
    "unshelve": ("shelved",),
}


class AlertCommandRequest(FieldGroup):
    """Who acknowledges or unshelves an alert, and why. A signed-in caller needs no `by`."""

    by: Name | None = None
    reason: Reason | None = None


class ShelveRequest(AlertCommandRequest):
    """Who shelves an alert, why, and until when."""

    until: Time


class AssetCommandRequest(SignedRequest):
    """A command for an asset's alerts. Shelving needs `until`."""

    asset: Name
    # The ids of the alerts that the sender saw. By default, all to which the command would make a difference.
    alerts: Annotated[list[Name], Field(min_length=1, max_length=1000)] | None = None
    until: Time | None = None


@routes.add("GET", "/alerts")
def alerts(
    fleet: FleetDependency, paging: Paging, wanted: Annotated[AlertFilter, Depends()]
) -> JsonReply[Listing[Alert]]:
    """The alerts now firing, most urgent first."""
    return JsonReply(Listing(*fleet.alerts(paging.offset, paging.limit, wanted)))


@routes.add("GET", "/alert-groups")
def alert_groups(
    fleet: FleetDependency, paging: Paging, wanted: Annotated[AlertFilter, Depends()]
) -> JsonReply[AlertGroups]:
    """The alerts now firing, by asset, most urgent first. `limit` and `offset` count assets."""
    return JsonReply(fleet.alert_groups(paging.offset, paging.limit, wanted))


@routes.add("GET", "/alert-history/{asset:path}", errors=NO_SUCH_ASSET)
def alert_history(
    asset: str, fleet: AssetAsOf, paging: Paging, superseded: bool = False
) -> JsonReply[Listing[Alert]]:
    """An asset's alerts and what was done about them, newest first. `superseded` adds those overtaken."""
    history = asset_or_404(fleet, asset).state.alert_history(superseded)[::-1]
    return JsonReply(paging.page_of(history))


@routes.add(
    "POST",
    "/alerts/{alert_id}/{action}",
    body=[AlertCommandRequest, ShelveRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "No alert with this id is firing."},
)
def act(alert_id: str, action: AlertCommand, body: BodyBytes, actor: Actor) -> JsonReply[AlertCommandEvent]:
    """Acknowledges, shelves or unshelves an alert. Shelving needs `until`."""
    command = parse_body(body, ShelveRequest if action == "shelve" else AlertCommandRequest)
    fleet, by = actor.backend.fleet, actor.name(command.by)
    until = _until(action, command.until if isinstance(command, ShelveRequest) else None, fleet)
    alert = next((alert for alert in fleet.firing() if alert.id == alert_id), None)
    if alert is None:
        raise HTTPException(404, "no alert with this id is firing: it may have resolved or changed")
    (sent,) = actor.send(by, [command_for(alert, action, reason=command.reason, until=until)])
    return JsonReply(convert(sent, AlertCommandEvent), actor.backend.submitted_status)


@routes.add(
    "POST",
    "/asset-alerts/{action}",
    body=[AssetCommandRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors=NO_SUCH_ASSET | {409: CHANGED},
)
def act_on_asset(action: AlertCommand, body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Acknowledges, shelves or unshelves all of an asset's alerts, or those that are named."""
    command, fleet = parse_body(body, AssetCommandRequest), actor.backend.fleet
    until = _until(action, command.until, fleet)
    firing = [each.shown() for each in asset_or_404(fleet, command.asset).state.alerts.active.values()]
    if command.alerts is None:
        chosen = [each for each in firing if attention_of(each) in _WOULD_CHANGE[action]]
    elif len(chosen := [each for each in firing if each.id in command.alerts]) < len(set(command.alerts)):
        raise HTTPException(409, CHANGED)
    return actor.reply(
        command.by, [command_for(each, action, reason=command.reason, until=until) for each in chosen]
    )


def command_for(alert: Alert, kind: str, **fields: object) -> dict[str, object]:
    """An event that applies to this change of the alert, and to no later one."""
    return {
        "asset": alert.asset,
        "kind": kind,
        "rule": alert.rule,
        "subject": alert.subject,
        "alert": alert.id,
        **fields,
    }


def _until(action: AlertCommand, until_s: float | None, fleet: RedisFleet) -> str | None:
    if action != "shelve":
        return None
    now_s, longest_days = clock.now_s(), fleet.profile.alerting.notifying.longest_shelve_days
    if until_s is None or not now_s < until_s <= now_s + longest_days * DAY_S:
        raise HTTPException(422, f"until: must lie within the next {longest_days:g} days")
    return iso(until_s)
