"""Alerts, and what an operator does about them."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Response

from gridvigil.models.ages import DAY_S
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import FieldGroup, Name, Text, Time, iso
from gridvigil.streams.store.firing import AlertFilter
from gridvigil.system import clock
from gridvigil.web.replies import BackendDependency, Body, FleetDependency, Page, listing, parsed, reply
from gridvigil.web.routes.assets import found

router = APIRouter(prefix="/api/v1")


class Command(FieldGroup):
    by: Name
    reason: Text | None = None


class Shelve(Command):
    until: Time


@router.get("/alerts")
def alerts(live: FleetDependency, page: Page, wanted: Annotated[AlertFilter, Depends()]) -> Response:
    """The alerts now firing, most urgent first."""
    return listing(*live.alerts(page.offset, page.limit, wanted))


@router.get("/alert-history/{asset:path}")
def alert_history(asset: str, live: FleetDependency, page: Page) -> Response:
    """An asset's alerts and what was done about them, newest first."""
    history = found(live, asset).state.alert_history()[::-1]
    return listing(history[page.offset :][: page.limit], len(history))


@router.post("/alerts/{alert_id}/{action}")
def act(
    alert_id: str,
    action: Literal["acknowledge", "shelve", "unshelve"],
    body: Body,
    service: BackendDependency,
) -> Response:
    """The body is `{"by", "reason"}`, with `until` to shelve."""
    now_s = clock.now_s()
    command = parsed(body, Shelve if action == "shelve" else Command)
    longest_days = service.live.profile.alerting.notifying.longest_shelve_days
    if isinstance(command, Shelve) and not now_s < command.until <= now_s + longest_days * DAY_S:
        raise HTTPException(422, f"until: must lie within the next {longest_days:g} days")
    alert = next((alert for alert in service.live.firing() if alert.id == alert_id), None)
    if alert is None:
        raise HTTPException(404, "no alert with this id is firing: it may have resolved or changed")
    event = command.model_dump(mode="json", exclude_none=True)
    event |= {
        "asset": alert.asset,
        "kind": action,
        "time": iso(now_s),
        "rule": alert.rule,
        "subject": alert.subject,
        "alert": alert.id,
    }
    receipt = service.submitter.submit([(to_json(event), EventPlace())])
    if receipt.rejected:
        raise HTTPException(422, receipt.rejected[0].reason)
    return reply(event, 202 if service.kafka_hosts else 200)
