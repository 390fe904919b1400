"""The tables that are exported. A column is a path into the JSON that the API gives."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args

from msgspec import UNSET
from msgspec.structs import asdict

from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.assessment import assessment_of, row_of
from gridvigil.streams.processing.fleet import Fleet

TableName = Literal["assets", "alerts", "alert-history"]
TABLE_NAMES: tuple[TableName, ...] = get_args(TableName)
# The header, then the rows. None is an empty cell. Without `int`, a count that is decoded from a service's
# reply would become a float, and be written as 5.0.
Rows = list[list[str | int | float | bool | None]]

_ASSET_COLUMNS = (
    *("asset", "type", "site", "circuit", "alert", "eol", "health_category", "years_to_end_of_life"),
    *(f"pof.{mode}" for mode in ("defect", "minor", "significant", "major", "total")),
    *(f"risk.{part}" for part in ("system", "safety", "environment", "financial", "total")),
    *("currency", "criticality", "diagnosis.fault", "health_index", "condition_code", "confidence"),
    *("availability.target_pct", "registration.installed", "latest.dga.time", "latest.oil.time"),
    *("missing", "assumed", "error", "events", "as_of", "profile"),
    # New columns go last, as users' spreadsheets refer to columns by place.
    *(f"registration.{name}" for name in ("serial", "manufacturer", "aliases", "fluid", "cooling")),
    "in_service",
)
_ALERT_COLUMNS = (
    *("time", "asset", "site", "subject", "rule", "severity", "state", "change", "since", "value"),
    *("threshold", "message", "acknowledged.by", "acknowledged.reason", "shelved.by", "shelved.until", "id"),
)


def tables_of(fleet: Fleet, names: Iterable[TableName]) -> dict[str, Rows]:
    return {name: _table(fleet, name) for name in names}


def _table(fleet: Fleet, name: TableName) -> Rows:
    if name == "assets":
        return _rows(_ASSET_COLUMNS, _assessments(fleet))
    if name == "alerts":
        alerts = sorted(fleet.firing(), key=lambda alert: (-RANK[alert.severity], alert.asset, alert.rule))
    else:
        alerts = [alert for asset in fleet.assets() for alert in asset.state.alert_history()]
    return _rows(_ALERT_COLUMNS, alerts)


def _assessments(fleet: Fleet) -> Iterator[object]:
    for asset in fleet.assets():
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
        value = value.get(step) if isinstance(value, dict) else None
    return ("; ".join(map(str, value)) or None) if isinstance(value, list) else value
