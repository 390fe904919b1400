"""The tables that are exported. A column is a path into the JSON that the API gives."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, Literal, NamedTuple, get_args

from msgspec import UNSET
from msgspec.structs import asdict

from gridvigil.models.money import RISK_PARTS
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.codec import as_json_values, to_json
from gridvigil.streams.events.audit import AuditEntry
from gridvigil.streams.processing.assessment import assessment_of, row_of
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.selection import ACTION_URGENCIES
from gridvigil.studies.actions import action_list, check_site
from gridvigil.studies.past.network import CAUSE_WORDS, risk_history
from gridvigil.studies.past.scores import score_history
from gridvigil.studies.sampling_round import SampleToTake, sampling_round

TableName = Literal[
    "assets", "alerts", "alert-history", "actions", "sampling-round", "history", "network-history"
]
TABLE_NAMES: tuple[TableName, ...] = get_args(TableName)
FLEET_TABLES: tuple[TableName, ...] = ("assets", "alerts", "alert-history")
# The header, then the rows. None is an empty cell. Without `int`, a count that is decoded from a service's
# reply would become a float, and be written as 5.0.
Rows = list[list[str | int | float | bool | None]]

_ASSET_COLUMNS = (
    *("asset", "type", "site", "circuit", "alert", "eol", "health_category", "years_to_end_of_life"),
    *(f"pof.{mode}" for mode in ("defect", "minor", "significant", "major", "total")),
    *(f"risk.{part}" for part in (*RISK_PARTS, "total")),
    *("currency", "criticality", "diagnosis.fault", "health_index", "condition_code", "confidence"),
    *("availability.target_pct", "registration.installed", "latest.dga.time", "latest.oil.time"),
    *("missing", "assumed", "error", "events", "as_of", "profile"),
    # New columns go last, as users' spreadsheets refer to columns by place.
    *(f"registration.{name}" for name in ("serial", "manufacturer", "aliases", "fluid", "cooling")),
    *("in_service", "urgency", "next_sample_due", "registration.limits"),
    *("oil_quality.grade", "oil_quality.paper.degree_of_polymerisation"),
    *(f"thermal.{name}" for name in ("time", "load", "top_oil_c", "hot_spot_c", "life_used_hours")),
    *(f"thermal.ratings.{name}.mva" for name in ("half_hour", "four_hour", "continuous")),
    *("eol_range.low", "eol_range.high", "narrowed_by.what", "risk_basis.borrowed_or_assumed"),
    *("owner", "work_order"),
)
_ALERT_COLUMNS = (
    *("time", "asset", "site", "subject", "rule", "severity", "state", "change", "since", "value"),
    *("threshold", "message", "acknowledged.by", "acknowledged.reason", "shelved.by", "shelved.until", "id"),
    *("measured", "closed.by", "closed.outcome", "closed.text"),
)
_RISK_COLUMNS = tuple(f"risk.{part}" for part in (*RISK_PARTS, "total"))
_HISTORY_COLUMNS = (
    *("asset", "time", "eol", "health_index", "pof.total", *_RISK_COLUMNS),
    *("currency", "urgency", "cause", "why", "profile"),
)
_RISK_HISTORY_COLUMNS = (
    *("time", "site", *_RISK_COLUMNS, "currency", "assets_with_risk", "change"),
    *(f"by_cause.{cause}" for cause in CAUSE_WORDS),
    "why",
)
_ENDS = ("low", "high")
_ACTION_COLUMNS = (
    "asset",
    "site",
    "type",
    "in_service",
    "urgency",
    "due",
    "what",
    "why",
    "raised",
    "rules",
    "owner",
    "work_order",
)


class TableOptions(NamedTuple):
    site: str | None = None
    due_by: date | None = None
    asset: str | None = None
    months: int | None = None


def tables_of(fleet: Fleet, names: Iterable[TableName], options: TableOptions) -> dict[str, Rows]:
    return {name: _table(fleet, name, options) for name in names}


def _table(fleet: Fleet, name: TableName, options: TableOptions) -> Rows:
    site = options.site
    if name == "network-history":
        months = risk_history(fleet, site, options.months)
        heading = {"site": site, "currency": months.currency}
        return _rows(_RISK_HISTORY_COLUMNS, (heading | asdict(each) for each in months.items))
    check_site(fleet, site)
    if name == "history":
        return _rows(_HISTORY_COLUMNS, _score_changes(fleet, options))
    if name == "assets":
        return _rows(_ASSET_COLUMNS, _assessments(fleet, site))
    if name == "actions":
        return _rows(_ACTION_COLUMNS, _actions(fleet, site))
    if name == "sampling-round":
        return _rows(SampleToTake.__struct_fields__, sampling_round(fleet, site, options.due_by))
    if name == "alerts":
        # An alert keeps the site of its last change, and the asset may have moved since.
        here = None if site is None else {summary.asset for summary in fleet.summaries(site=site)}
        firing = (alert for alert in fleet.firing() if here is None or alert.asset in here)
        alerts = sorted(firing, key=lambda alert: (-RANK[alert.severity], alert.asset, alert.rule))
    else:
        alerts = [alert for asset in fleet.assets(site=site) for alert in asset.state.alert_history()]
    return _rows(_ALERT_COLUMNS, alerts)


def audit_rows(entries: Iterable[AuditEntry]) -> Rows:
    objects = (asdict(each) | {"details": to_json(each.details).decode()} for each in entries)
    return _rows(AuditEntry.__struct_fields__, objects)


def _score_changes(fleet: Fleet, options: TableOptions) -> Iterator[object]:
    every = (each.asset for each in fleet.every_summary() if options.site in (None, each.site))
    for name in [options.asset] if options.asset else sorted(every):
        history = score_history(fleet, name)
        yield from ({"asset": name, "currency": history.currency} | asdict(each) for each in history.items)


def _actions(fleet: Fleet, site: str | None) -> Iterator[object]:
    """A row for each action, most urgent first. Those of assets out of service come last."""
    work = action_list(fleet, site)
    pairs = [(item, action) for item in work.items + work.out_of_service.items for action in item.actions]
    pairs.sort(key=lambda pair: (not pair[0].in_service, ACTION_URGENCIES.index(pair[1].urgency)))
    return (asdict(item) | asdict(action) | {"actions": None} for item, action in pairs)


def _assessments(fleet: Fleet, site: str | None) -> Iterator[object]:
    for asset in fleet.assets(site=site):
        summary = asset.state.summary
        yield (asdict(row_of(summary)) if summary else {}) | _present_fields(assessment_of(asset))


def _present_fields(assessment: Assessment) -> dict[str, object]:
    return {name: value for name, value in asdict(assessment).items() if value is not UNSET}


def _rows(columns: tuple[str, ...], objects: Iterable[object]) -> Rows:
    return [
        list(columns),
        *([_cell_at(document, path) for path in columns] for document in map(as_json_values, objects)),
    ]


def _cell_at(value: Any, path: str) -> Any:
    for step in path.split("."):
        if isinstance(value, list) and step in _ENDS:
            value = dict(zip(_ENDS, value, strict=True))
        value = value.get(step) if isinstance(value, dict) else None
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        return to_json(value).decode()
    return ("; ".join(map(str, value)) or None) if isinstance(value, list) else value
