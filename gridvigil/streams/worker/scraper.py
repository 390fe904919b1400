"""Answers a scrape: the fleet's figures from the helper process, and then the worker's own."""

import logging
from contextlib import suppress

from prometheus_client import Gauge
from prometheus_client.exposition import choose_encoder

from gridvigil.calibration.profile import Profile
from gridvigil.streams.store.server.connection import StoreUnavailable
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.helper.process import Helper, HelperEnded
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics

_log = logging.getLogger(__name__)


class Scraper:
    def __init__(
        self,
        own: PipelineMetrics,
        helper: Helper,
        assignment: Assignment,
        health: Health,
        profile: Profile,
        series_cap: int,
    ) -> None:
        self._own, self._helper, self._assignment = own, helper, assignment
        self._health, self._series_cap = health, series_cap
        registry, exports = own.registry, "Whether this worker is the one that exports the fleet's figures"
        self._ready = Gauge("gridvigil_ready", "Whether this worker can take events", registry=registry)
        self._exports_fleet = Gauge("gridvigil_exports_fleet", exports, registry=registry)
        in_use = Gauge(
            "gridvigil_profile_info",
            "The calibration profile in use",
            ["profile", "currency"],
            registry=registry,
        )
        in_use.labels(profile.label, profile.money.currency).set(1)

    def __call__(self, accept: str) -> tuple[bytes, str]:
        """The metrics in the format that this Accept header asks for, and its media type."""
        fleet = self._of_fleet(accept) if self._assignment.exports_fleet_metrics else b""
        self._own.topic_warnings.now = self._health.warnings
        self._ready.set(not self._health.problems)
        self._exports_fleet.set(bool(fleet))
        encode, media_type = choose_encoder(accept)
        return fleet + encode(self._own.registry), media_type

    def _of_fleet(self, accept: str) -> bytes:
        try:
            with suppress(StoreUnavailable):
                return self._helper.fleet_metrics(accept, self._series_cap)
        except HelperEnded as error:
            _log.warning("A scrape lacks the fleet's figures, as %s", error)
        return b""
