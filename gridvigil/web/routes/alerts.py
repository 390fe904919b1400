"""Alerts, and what an operator does about them."""

from typing import Annotated

from fastapi import Depends, HTTPException
from msgspec import UNSET

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import FieldGroup, Name, Text, Time, iso
from gridvigil.streams.store.firing import AlertFilter
from gridvigil.system import clock
from gridvigil.web.backend import BackendDependency, FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes
from gridvigil.web.past import AssetAsOf
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging, parse_body
from gridvigil.web.results import AlertCommand, AlertCommandEvent, Listing
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404

routes = ApiRoutes(prefix="/api/v1")


class AlertCommandRequest(FieldGroup):
    """Who acknowledges or unshelves an alert, and why."""

    by: Name
    reason: Text | None = None


class ShelveRequest(AlertCommandRequest):
    """Who shelves an alert, why, and until when."""

    until: Time


@routes.add("GET", "/alerts")
def alerts(
    fleet: FleetDependency, paging: Paging, wanted: Annotated[AlertFilter, Depends()]
) -> JsonReply[Listing[Alert]]:
    """The alerts now firing, most urgent first."""
    return JsonReply(Listing(*fleet.alerts(paging.offset, paging.limit, wanted)))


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
def act(
    alert_id: str, action: AlertCommand, body: BodyBytes, backend: BackendDependency
) -> JsonReply[AlertCommandEvent]:
    """Acknowledges, shelves or unshelves an alert. Shelving needs `until`."""
    now_s = clock.now_s()
    command = parse_body(body, ShelveRequest if action == "shelve" else AlertCommandRequest)
    longest_days = backend.fleet.profile.alerting.notifying.longest_shelve_days
    if isinstance(command, ShelveRequest) and not now_s < command.until <= now_s + longest_days * DAY_S:
        raise HTTPException(422, f"until: must lie within the next {longest_days:g} days")
    alert = next((alert for alert in backend.fleet.firing() if alert.id == alert_id), None)
    if alert is None:
        raise HTTPException(404, "no alert with this id is firing: it may have resolved or changed")
    event = AlertCommandEvent(
        by=command.by,
        reason=UNSET if command.reason is None else command.reason,
        until=iso(command.until) if isinstance(command, ShelveRequest) else UNSET,
        asset=alert.asset,
        kind=action,
        time=iso(now_s),
        rule=alert.rule,
        subject=alert.subject,
        alert=alert.id,
    )
    receipt = backend.submitter.submit([(to_json(event), EventPlace())])
    if receipt.rejected:
        raise HTTPException(422, receipt.rejected[0].reason)
    return JsonReply(event, backend.submitted_status)
