"""Whether the service is alive and ready, and how much it has done."""

from fastapi import Request, Response
from msgspec import Struct
from prometheus_client.exposition import choose_encoder

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.delivery.receiver_state import ReceiverStatus
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.firing import Attention
from gridvigil.streams.store.server.keys import FORMAT
from gridvigil.web.access import Access, Rights
from gridvigil.web.backend import BackendDependency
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


class StatusWarning(Struct, frozen=True):
    """A Kafka topic's setting that puts data at risk, but does not stop the service."""

    topic: str
    check: str
    message: str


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
    alerts: dict[Attention, dict[Severity, int]]
    scales: ConsoleScales
    problems: list[str]
    warnings: list[StatusWarning]
    receivers: list[ReceiverStatus]
    unknown_fields: dict[str, int]
    may_write: bool


@routes.add("GET", "/healthz", needs_servers=False)
async def healthz() -> JsonReply[Liveness]:
    """200 while the process is alive."""
    return JsonReply(Liveness(alive=True))


@routes.add("GET", "/readyz", statuses={503: "The service is waiting for something."}, needs_servers=False)
async def readyz(request: Request, backend: BackendDependency) -> JsonReply[Readiness]:
    """503 while the service waits for something. The reasons need the read token."""
    problems = backend.health.problems
    readiness = Readiness(not problems, problems if _rights_of(request).may_read else None)
    return JsonReply(readiness, 503 if problems else 200)


@routes.add("GET", "/metrics", file_types=["text/plain", "application/openmetrics-text"])
def metrics(request: Request, backend: BackendDependency) -> Response:
    """Metrics for Prometheus, in the format that the Accept header asks for."""
    encode, media_type = choose_encoder(request.headers.get("accept", ""))
    backend.metrics.topic_warnings.now = backend.health.warnings
    return Response(encode(backend.metrics.registry), headers={"Content-Type": media_type})


@routes.add("GET", "/api/v1/status")
def status(request: Request, backend: BackendDependency) -> JsonReply[ServiceStatus]:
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
            may_write=_rights_of(request).may_write,
        )
    )


def _rights_of(request: Request) -> Rights:
    access: Access = request.app.state.access
    return access.rights(request.headers)


def _scales(profile: Profile) -> ConsoleScales:
    ageing, alerts = profile.nara.ageing, profile.nara.alerts.eol
    eol = EolScale(alerts.warning, alerts.critical, ageing.eol_end_of_life, ageing.eol_most_today)
    return ConsoleScales(eol, profile.alerting.notifying.longest_shelve_days)
