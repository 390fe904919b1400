"""Whether the service is alive and ready, and how much it has done."""

from fastapi import APIRouter, Request, Response
from prometheus_client.exposition import choose_encoder

from gridvigil.calibration.profile import Profile
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.server.keys import FORMAT
from gridvigil.web.replies import BackendDependency, reply

router = APIRouter()


@router.get("/healthz")
async def healthz() -> Response:
    return reply({"alive": True})


@router.get("/readyz")
async def readyz(request: Request, service: BackendDependency) -> Response:
    """503 while the service waits for something. The reasons need the read token."""
    problems = service.health.problems
    reads, _ = request.app.state.access.rights(request.headers)
    return reply({"ready": not problems, "problems": problems if reads else None}, 503 if problems else 200)


@router.get("/metrics")
def metrics(request: Request, service: BackendDependency) -> Response:
    encode, media_type = choose_encoder(request.headers.get("accept", ""))
    service.metrics.topic_warnings.now = service.health.warnings
    return Response(encode(service.metrics.registry), headers={"Content-Type": media_type})


@router.get("/api/v1/status")
def status(request: Request, service: BackendDependency) -> Response:
    live = service.live
    return reply(
        live.counts()
        | {
            "kafka": service.kafka_hosts,
            "time": iso(live.as_of_s),
            "profile": live.profile.label,
            "currency": live.profile.money.currency,
            "format": FORMAT,
            "alerts": live.alert_counts(),
            "scales": _scales(live.profile),
            "problems": service.health.problems,
            "warnings": [warning._asdict() for warning in service.health.warnings],
            "receivers": service.receivers.statuses(),
            "unknown_fields": dict(service.metrics.unknown_fields),
            "may_write": request.app.state.access.rights(request.headers)[1],
        }
    )


def _scales(profile: Profile) -> dict[str, object]:
    """The profile's numbers that the console draws with."""
    ageing, alerts = profile.nara.ageing, profile.nara.alerts.eol
    return {
        "eol": {
            "warning": alerts.warning,
            "critical": alerts.critical,
            "end_of_life": ageing.eol_end_of_life,
            "most": ageing.eol_most_today,
        },
        "longest_shelve_days": profile.alerting.notifying.longest_shelve_days,
    }
