"""`gridvigil alerts`"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated
from urllib.parse import quote

import typer
from msgspec import convert

from gridvigil.cli.options import AsJson, Owner, Site, grouped
from gridvigil.cli.output import fail, print_table, printable
from gridvigil.cli.servers.service import OperatorOptions, ServiceOptions
from gridvigil.streams.alerts.alert import Alert, AttentionState
from gridvigil.streams.alerts.finding import Severity
from gridvigil.web.results import AlertCommand, AlertCommandEvent, Listing, SentEvents

Until = Annotated[str, typer.Option(metavar="TIME", help="When it comes back.")]


@dataclass(frozen=True)
class AlertChoice:
    alert_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="From `gridvigil alerts list`.")] = (
        None
    )
    asset: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of an id: all this asset's alerts.")
    ] = None

    def send(self, operator: OperatorOptions, action: AlertCommand, until: str | None = None) -> None:
        if self.alert_id:
            path = f"/api/v1/alerts/{quote(self.alert_id, safe='')}/{action}"
            events = [operator.post(path, AlertCommandEvent, until=until)]
        elif self.asset:
            sent = operator.post(f"/api/v1/asset-alerts/{action}", SentEvents, asset=self.asset, until=until)
            events = convert(sent.events, list[AlertCommandEvent])
        else:
            fail("give an alert's id, or --asset")
        for event in events:
            print(printable(f"{action.capitalize()}d {event.rule} ({event.subject}) on {event.asset}."))
        if not events:
            print(printable(f"{self.asset} has no alert to {action}."))


@grouped
def list_alerts(
    service: ServiceOptions,
    asset: Annotated[str | None, typer.Option(metavar="NAME", help="Only this asset.")] = None,
    site: Site = None,
    owner: Owner = None,
    rule: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this rule, such as gas_rate.")
    ] = None,
    severity: Annotated[Severity | None, typer.Option(help="Only this severity.")] = None,
    attention: Annotated[AttentionState | None, typer.Option(help="Only those in this state.")] = None,
    search: Annotated[
        str | None, typer.Option(metavar="WORDS", help="In the asset, site or message.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the alerts now firing, most urgent first.

    Example: gridvigil alerts list --severity critical --attention unacknowledged
    """
    names = {"asset": asset, "site": site, "owner": owner, "rule": rule, "search": search}
    service.show(
        "/api/v1/alerts",
        Listing[Alert],
        partial(_print_alerts, firing=True),
        as_json,
        limit=1_000_000,
        severity=severity,
        attention=attention,
        **names,
    )


@grouped
def history(
    asset: Annotated[str, typer.Argument(metavar="ASSET")],
    service: ServiceOptions,
    as_json: AsJson = False,
    superseded: Annotated[
        bool, typer.Option("--superseded", help="Also those that late records overtook.")
    ] = False,
) -> None:
    """List an asset's past alerts and what was done about them, newest first.

    Example: gridvigil alerts history SGT1
    """
    path = f"/api/v1/alert-history/{quote(asset, safe='')}"
    service.show(path, Listing[Alert], _print_alerts, as_json, limit=1000, superseded=superseded or None)


@grouped
def acknowledge(choice: AlertChoice, operator: OperatorOptions) -> None:
    """Say that an alert, or all of an asset's, has been seen. An escalation or a new fault still notifies.

    Example: gridvigil alerts acknowledge --asset SGT1 --reason "sample ordered"
    """
    choice.send(operator, "acknowledge")


@grouped
def shelve(
    choice: AlertChoice,
    until: Until,
    operator: OperatorOptions,
) -> None:
    """Put an alert aside until a time. An escalation or a new fault still notifies.

    Example: gridvigil alerts shelve 5c1f0e7a9b3d2c4e6f80 --until 2027-03-01 --reason "outage booked"
    """
    choice.send(operator, "shelve", until)


@grouped
def unshelve(choice: AlertChoice, operator: OperatorOptions) -> None:
    """Bring a shelved alert back now.

    Example: gridvigil alerts unshelve 5c1f0e7a9b3d2c4e6f80
    """
    choice.send(operator, "unshelve")


def _print_alerts(alerts: Listing[Alert], firing: bool = False) -> None:
    if alerts.items:
        # A firing alert's message has its present values, so the time of its last change would mislead.
        rows = (
            (a.id, (a.since if firing else a.time)[:16], a.severity, a.rule, _status(a), a.message)
            for a in alerts.items
        )
        print_table(
            None, ["Id", "Raised" if firing else "Time", "Severity", "Rule", "Status", "Message"], rows
        )
    else:
        print("No alerts.")


def _status(alert: Alert) -> str:
    if alert.state == "firing" and alert.closed:
        return f"closed by {alert.closed.by}: {alert.closed.outcome.replace('_', ' ')}"
    if alert.state == "firing" and alert.shelved:
        return f"shelved by {alert.shelved.by} until {(alert.shelved.until or '')[:16]}"
    if alert.state == "firing" and alert.acknowledged:
        return f"acknowledged by {alert.acknowledged.by}"
    return alert.change.replace("_", " ") + (", superseded" if alert.superseded is True else "")
