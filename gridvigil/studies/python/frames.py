"""`to_frame`: one table of a result, as a pandas data frame."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# An assessment has the first, a plan the second, and a forecast the third.
_MAIN_TABLES = ("assets", "interventions", "years")
_NAME_COLUMNS = {"assets": "asset", "sites": "site", "circuits": "circuit", "types": "type"}
# Trees, which no table can show. They stay in the result.
_LEFT_OUT = ("explanation", "substations")
_TIME_COLUMNS = ("time", "as_of", "since", "until", "measured", "installed", "due", "next_sample_due")


def to_frame(
    result: Mapping[str, Any] | Iterable[Mapping[str, Any]], table: str | None = None
) -> "pd.DataFrame":
    """By default an assessment's assets, a forecast's years, a plan's jobs, or the events that were read.

    `table` names another, such as "actions" or "with_plan.years". Nested fields become columns such as
    "risk.total".
    """
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None

    # Events keep their nested fields whole, so that their frame can be read back.
    levels = None if isinstance(result, Mapping) else 0
    if isinstance(result, Mapping):
        tables = _tables_of(result)
        table = table or next((name for name in _MAIN_TABLES if name in tables), None)
        if table not in tables:
            raise ValueError(f"this result has no table {table!r}. It has: {', '.join(tables) or 'none'}")
        result = tables[table]
    rows = [{name: value for name, value in row.items() if name not in _LEFT_OUT} for row in result]
    frame = pd.json_normalize(rows, max_level=levels)
    # Where "risk" is null for one asset and has fields for another, only the fields are kept.
    nested = {name.rsplit(".", depth)[0] for name in frame.columns for depth in range(1, name.count(".") + 1)}
    frame = frame.drop(
        columns=[name for name in frame.columns if name in nested and frame[name].isna().all()]
    )
    for name in frame.columns:
        if name.rpartition(".")[2] in _TIME_COLUMNS:
            frame[name] = _as_times(frame[name])
    return frame


def _tables_of(result: Mapping[str, Any], prefix: str = "") -> dict[str, list[Mapping[str, Any]]]:
    tables: dict[str, list[Mapping[str, Any]]] = {}
    for name, value in result.items():
        if isinstance(value, list) and all(isinstance(row, Mapping) for row in value):
            tables[prefix + name] = value
        elif isinstance(value, Mapping):
            if name in _NAME_COLUMNS and all(isinstance(row, Mapping) for row in value.values()):
                tables[prefix + name] = [{_NAME_COLUMNS[name]: key, **row} for key, row in value.items()]
            else:
                tables |= _tables_of(value, f"{prefix}{name}.")
    if "assets" in tables:
        tables["actions"] = [
            {"asset": asset["asset"], "site": asset["site"], **action}
            for asset in tables["assets"]
            for action in asset["actions"]
        ]
    return tables


def _as_times(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """In UTC. A column with a time that pandas cannot hold stays as it is."""
    import pandas as pd

    if not all(isinstance(value, str) for value in column.dropna()):
        return column
    try:
        return pd.to_datetime(column, utc=True, format="ISO8601")
    except ValueError:
        return column
