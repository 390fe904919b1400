"""The fleet's figures, read from the store at each scrape. Only one worker exports them."""

from collections.abc import Iterator, Sequence

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.models.money import RISK_PARTS, Risk
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.alerts.urgency import URGENCY_RANK
from gridvigil.streams.processing.selection import ACTION_URGENCIES, OVERDUE, Selection
from gridvigil.streams.processing.state import Summary
from gridvigil.streams.processing.totals import NETWORK, GroupTotals, network_totals, totals_of
from gridvigil.streams.store.outbox import Outbox
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.schedule import Schedule

DEFAULT_CAP = 1000
_FSI = {"low": 1, "moderate": 2, "high": 3}
_ASSET_HELP = {
    "eol": "End-of-life score, 0.5 (new) to 10",
    "health_category": "Health category, 1 (good) to 5",
    "years_to_end_of_life": "Years until the end-of-life score reaches its limit",
    "pof_per_year": "Failures a year, all modes",
    "risk_per_year": "Monetised risk a year, in the profile's currency",
    "criticality": "Consequence of failure, 1 (low) to 4",
    "health_index": "GIS health index, 1 (very good) to 5",
    "confidence": "The share of a GIS bay's indicators that have data",
    "alert_severity": "The most severe alert: 0 none, 1 info, 2 warning, 3 critical",
    "urgency": "0 routine, 1 watch, 2 soon, 3 now",
    "in_service": "1 in service, 0 out of service",
    "fsi": "Failure susceptibility: 1 low, 2 moderate, 3 high",
}


class _Gauges:
    def __init__(self) -> None:
        self.families: dict[str, GaugeMetricFamily] = {}

    def set(self, name: str, help: str, value: float | None, labels: dict[str, str] | None = None) -> None:
        if value is not None:
            if name not in self.families:
                self.families[name] = GaugeMetricFamily(f"gridvigil_{name}", help, labels=list(labels or ()))
            self.families[name].add_metric(list((labels or {}).values()), value)


class FleetCollector(Collector):
    def __init__(self, fleet: RedisFleet, schedule: Schedule, outboxes: Sequence[Outbox], cap: int) -> None:
        self._fleet, self._schedule, self._outboxes = fleet, schedule, outboxes
        self._cap = cap

    def describe(self) -> Iterator[Metric]:
        return iter(())

    def collect(self) -> Iterator[Metric]:
        gauges, counts = _Gauges(), self._fleet.counts()
        self._assets(gauges)
        self._groups(gauges)
        self._actions(gauges)
        self._backlog(gauges)
        lost = "Events that retention dropped before they were taken"
        yield CounterMetricFamily("gridvigil_events_lost", lost, counts["events_lost"])
        cut = "Times the events topic was found cut short or made anew"
        yield CounterMetricFamily("gridvigil_topic_truncations", cut, counts["events_topic_truncations"])
        yield from gauges.families.values()

    def _assets(self, gauges: _Gauges) -> None:
        names, total = self._fleet.names([NETWORK], 0, self._cap)
        gauges.set(
            "asset_series_cap", "The most assets, sites or circuits that get series, worst first", self._cap
        )
        gauges.set("assets_over_cap", "Assets with no series of their own", total - len(names))
        for summary in self._fleet.summaries_named(names):
            _asset(gauges, summary)

    def _groups(self, gauges: _Gauges) -> None:
        totals = network_totals(self._fleet.totals, self._fleet.profile.money.currency)
        _group(gauges, "network", totals, {})
        words = "NARA's network risk a year, without what GIS bays and substations add"
        _risk(gauges, "network_lead_asset_risk_per_year", words, totals.lead_asset_risk, {})
        for cell in totals.matrix:
            labels = {
                "health_category": str(cell.health_category),
                "criticality": str(cell.criticality or 0),
            }
            gauges.set("network_matrix_assets", "Assets by health and criticality", cell.assets, labels)
        for severity in ("info", "warning", "critical"):
            count = sum(each.count for each in totals.alerts if each.severity == severity)
            gauges.set("alerts_firing", "Alerts now firing", count, {"severity": severity})
        for each in totals.alerts:
            labels = {"rule": each.rule, "severity": each.severity}
            gauges.set("rule_alerts_firing", "Alerts now firing, by rule", each.count, labels)
        for scope in ("type", "site", "circuit"):
            for name, counters in self._fleet.groups(scope, 0, max(self._cap, 20))[0]:
                _group(gauges, scope, totals_of(counters), {scope: name})

    def _actions(self, gauges: _Gauges) -> None:
        for urgency in ACTION_URGENCIES:
            for in_service in (True, False):
                _, count = self._fleet.select(Selection(urgency, in_service), 0, 0)
                labels = {"urgency": urgency, "in_service": str(in_service).lower()}
                gauges.set("urgency_assets", "Assets that need someone, by urgency", count, labels)
        _, overdue = self._fleet.names([OVERDUE], 0, 0)
        gauges.set("sample_overdue_assets", "Assets in service that are overdue for a sample", overdue)

    def _backlog(self, gauges: _Gauges) -> None:
        for outbox in self._outboxes:
            (depth, age_s), labels = outbox.depth(), {"destination": outbox.destination}
            gauges.set("outbox_depth", "Messages not yet delivered", depth, labels)
            gauges.set("outbox_oldest_seconds", "The age of the oldest of them", age_s, labels)
        unpublished = sum(self._schedule.unpublished(self._schedule.shards()).values())
        gauges.set("assessments_unpublished", "Changed assessments not yet on their topic", unpublished)


def _asset(gauges: _Gauges, summary: Summary) -> None:
    figures = summary.figures
    labels = {"asset": summary.asset, "type": summary.type or "", "site": summary.site or ""}
    values = {
        "eol": figures.eol,
        "health_category": figures.health_category,
        "years_to_end_of_life": figures.years_to_end_of_life,
        "pof_per_year": figures.pof,
        "risk_per_year": figures.risk.total if figures.risk else None,
        "criticality": figures.criticality,
        "health_index": figures.health_index,
        "confidence": figures.confidence,
        "alert_severity": RANK[summary.alert],
        "urgency": URGENCY_RANK[summary.urgency],
        "in_service": summary.in_service,
    }
    for name, value in (values | figures.gauges).items():
        gauges.set(
            f"asset_{name}", _ASSET_HELP.get(name) or name.replace("_", " ").capitalize(), value, labels
        )
    for flag, level in figures.fsi.items():
        gauges.set("asset_fsi", _ASSET_HELP["fsi"], _FSI.get(level or ""), labels | {"flag": flag})


def _risk(gauges: _Gauges, name: str, help: str, risk: Risk | None, labels: dict[str, str]) -> None:
    for consequence in RISK_PARTS if risk else ():
        gauges.set(name, help, getattr(risk, consequence), labels | {"consequence": consequence})


def _group(gauges: _Gauges, scope: str, totals: GroupTotals, labels: dict[str, str]) -> None:
    gauges.set(f"{scope}_assets", "Assets that are not retired", totals.assets, labels)
    _risk(gauges, f"{scope}_risk_per_year", _ASSET_HELP["risk_per_year"], totals.risk, labels)
    if scope == "site":
        gauges.set(
            "site_gis_health_index",
            "The index of the site's worst GIS bay",
            totals.gis_health_index,
            labels,
        )
        gauges.set("site_gis_bays_at_index", "The bays with that index", totals.gis_bays_at_index, labels)
