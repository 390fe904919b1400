"""The parts of the running service that routes use."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from gridvigil.streams.delivery.receiver_state import ReceiverStates
from gridvigil.streams.store.bridges import Bridges
from gridvigil.streams.store.mappings import Mappings
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import RedisSettings
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.scraper import Scraper
from gridvigil.streams.worker.submitters import EventSubmitter
from gridvigil.web.access.roles import Caller
from gridvigil.web.access.service_audit import ServiceAudit


@dataclass(frozen=True)
class Backend:
    fleet: RedisFleet
    submitter: EventSubmitter
    health: Health
    metrics: PipelineMetrics
    scrape: Scraper
    kafka_hosts: str | None
    # For studies that run in a process of their own.
    redis: RedisSettings
    receivers: ReceiverStates
    mappings: Mappings
    audit: ServiceAudit
    bridges: Bridges

    @property
    def submitted_status(self) -> int:
        """With Kafka it is 202, because a worker processes the submitted events after the reply."""
        return 202 if self.kafka_hosts else 200


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _fleet(request: Request) -> RedisFleet:
    return (await _backend(request)).fleet


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


CallerDependency = Annotated[Caller, Depends(_caller)]
BackendDependency = Annotated[Backend, Depends(_backend)]
FleetDependency = Annotated[RedisFleet, Depends(_fleet)]
