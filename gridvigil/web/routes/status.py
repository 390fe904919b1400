"""Whether the service is alive and ready, and how much it has done."""

from typing import get_args

from fastapi import Request, Response
from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.alert import AttentionState
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.delivery.receiver_state import ReceiverStatus
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.server.keys import FORMAT
from gridvigil.web.access.roles import Right, Role
from gridvigil.web.backend import BackendDependency, CallerDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply

routes = ApiRoutes()


class Liveness(Struct, frozen=True):
    """The process is running."""

    alive: bool


class Readiness(Struct, frozen=True):
    """Whether the service can take events, and what it waits for. `problems` is null without a token."""

    ready: bool
    problems: list[str] | None


class EolScale(Struct, frozen=True):
    """The EoL values at which alerts are raised, at which life ends, and at which today's EoL is capped."""

    warning: float
    critical: float
    end_of_life: float
    most: float


class ConsoleScales(Struct, frozen=True):
    """The profile's numbers that the console draws with."""

    eol: EolScale
    longest_shelve_days: float
    # By severity, how long a closed action stays off the list while its alert goes on firing.
    reopening_days: dict[Severity, float]


class StatusWarning(Struct, frozen=True):
    """A Kafka topic's setting that puts data at risk, but does not stop the service."""

    topic: str
    check: str
    message: str


class CallerStatus(Struct, frozen=True):
    """Who is asking. The name and role are null for the read and write tokens, and with no token."""

    name: str | None
    role: Role | None
    rights: list[Right]
    # Only with single sign-on.
    sign_out_url: str | None


class ServiceStatus(Struct, frozen=True):
    """The counts since the store was created, the service's settings, and what is wrong now."""

    events_processed: int
    events_repeated: int
    events_rejected: int
    events_lost: int
    events_topic_truncations: int
    assets: int
    kafka: str | None
    time: str
    profile: str
    currency: str
    format: int
    alerts: dict[AttentionState, dict[Severity, int]]
    scales: ConsoleScales
    problems: list[str]
    warnings: list[StatusWarning]
    receivers: list[ReceiverStatus]
    unknown_fields: dict[str, int]
    may_write: bool
    caller: CallerStatus


@routes.add("GET", "/healthz", needs_servers=False)
async def healthz() -> JsonReply[Liveness]:
    """200 while the process is alive."""
    return JsonReply(Liveness(alive=True))


@routes.add("GET", "/readyz", statuses={503: "The service is waiting for something."}, needs_servers=False)
async def readyz(caller: CallerDependency, backend: BackendDependency) -> JsonReply[Readiness]:
    """503 while the service waits for something. The reasons need the read token."""
    problems = backend.health.problems
    readiness = Readiness(not problems, problems if "read" in caller.rights else None)
    return JsonReply(readiness, 503 if problems else 200)


@routes.add("GET", "/metrics", file_types=["text/plain", "application/openmetrics-text"])
def metrics(request: Request, backend: BackendDependency) -> Response:
    """Metrics for Prometheus, in the format that the Accept header asks for."""
    text, media_type = backend.scrape(request.headers.get("accept", ""))
    return Response(text, headers={"Content-Type": media_type})


@routes.add("GET", "/api/v1/status")
def status(caller: CallerDependency, backend: BackendDependency) -> JsonReply[ServiceStatus]:
    """The service's counts, settings and problems."""
    fleet = backend.fleet
    return JsonReply(
        ServiceStatus(
            **fleet.counts(),
            kafka=backend.kafka_hosts,
            time=iso(fleet.as_of_s),
            profile=fleet.profile.label,
            currency=fleet.profile.money.currency,
            format=FORMAT,
            alerts=fleet.alert_counts(),
            scales=_scales(fleet.profile),
            problems=backend.health.problems,
            warnings=[StatusWarning(*warning) for warning in backend.health.warnings],
            receivers=backend.receivers.statuses(),
            unknown_fields=dict(backend.metrics.unknown_fields),
            may_write=bool(caller.rights - {"read"}),
            caller=CallerStatus(caller.name, caller.role, sorted(caller.rights), caller.sign_out_url),
        )
    )


def _scales(profile: Profile) -> ConsoleScales:
    ageing, alerts = profile.nara.ageing, profile.nara.alerts.eol
    eol = EolScale(alerts.warning, alerts.critical, ageing.eol_end_of_life, ageing.eol_most_today)
    reopening = {each: profile.alerting.reopening.days(each) for each in get_args(Severity)}
    return ConsoleScales(eol, profile.alerting.notifying.longest_shelve_days, reopening)
