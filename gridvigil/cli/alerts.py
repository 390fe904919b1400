"""`gridvigil alerts`"""

from typing import Annotated
from urllib.parse import quote

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import print_json, print_table, printable
from gridvigil.cli.servers.service import OperatorOptions, ServiceOptions
from gridvigil.streams.alerts.alert import Alert
from gridvigil.web.results import AlertCommand, AlertCommandEvent, Listing

AlertId = Annotated[str, typer.Argument(metavar="ID", help="From `gridvigil alerts list`.")]


def _send_command(
    operator: OperatorOptions, alert_id: str, action: AlertCommand, until: str | None = None
) -> None:
    path = f"/api/v1/alerts/{quote(alert_id, safe='')}/{action}"
    event = operator.post(path, AlertCommandEvent, until=until)
    print(printable(f"{action.capitalize()}d {event.rule} ({event.subject}) on {event.asset}."))


@grouped
def list_alerts(service: ServiceOptions, as_json: AsJson = False) -> None:
    """List the alerts now firing, most urgent first.

    Example: gridvigil alerts list --url http://127.0.0.1:8470
    """
    _print_alerts(service, "/api/v1/alerts", 1_000_000, as_json, firing=True)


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
    _print_alerts(
        service,
        f"/api/v1/alert-history/{quote(asset, safe='')}",
        1000,
        as_json,
        superseded=superseded or None,
    )


@grouped
def acknowledge(alert_id: AlertId, operator: OperatorOptions) -> None:
    """Say that an alert has been seen. An escalation or a new fault still notifies.

    Example: gridvigil alerts acknowledge 5c1f0e7a9b3d2c4e6f80 --reason "sample ordered"
    """
    _send_command(operator, alert_id, "acknowledge")


@grouped
def shelve(
    alert_id: AlertId,
    until: Annotated[str, typer.Option(metavar="TIME", help="When it comes back.")],
    operator: OperatorOptions,
) -> None:
    """Put an alert aside until a time. An escalation or a new fault still notifies.

    Example: gridvigil alerts shelve 5c1f0e7a9b3d2c4e6f80 --until 2027-03-01 --reason "outage booked"
    """
    _send_command(operator, alert_id, "shelve", until)


@grouped
def unshelve(alert_id: AlertId, operator: OperatorOptions) -> None:
    """Bring a shelved alert back now.

    Example: gridvigil alerts unshelve 5c1f0e7a9b3d2c4e6f80
    """
    _send_command(operator, alert_id, "unshelve")


def _print_alerts(
    service: ServiceOptions, path: str, limit: int, as_json: bool, firing: bool = False, **query: object
) -> None:
    if as_json:
        # The reply is passed on as it came, so that a newer service's fields are kept.
        print_json(service.get(path, object, limit=limit, **query))
    elif alerts := service.get(path, Listing[Alert], limit=limit, **query).items:
        # A firing alert's message has its present values, so the time of its last change would mislead.
        rows = (
            (a.id, (a.since if firing else a.time)[:16], a.severity, a.rule, _status(a), a.message)
            for a in alerts
        )
        print_table(
            None, ["Id", "Raised" if firing else "Time", "Severity", "Rule", "Status", "Message"], rows
        )
    else:
        print("No alerts.")


def _status(alert: Alert) -> str:
    if alert.state == "firing" and alert.shelved:
        return f"shelved by {alert.shelved.by} until {(alert.shelved.until or '')[:16]}"
    if alert.state == "firing" and alert.acknowledged:
        return f"acknowledged by {alert.acknowledged.by}"
    return alert.change.replace("_", " ") + (", superseded" if alert.superseded is True else "")
