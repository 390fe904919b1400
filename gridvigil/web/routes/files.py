"""Spreadsheets out, and the events' schema."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Response

from gridvigil.streams.events.schema import event_schema
from gridvigil.studies.export.tables import TABLE_NAMES, TableName, tables_of
from gridvigil.studies.export.writers import as_csv, as_xlsx
from gridvigil.web.replies import FleetDependency, reply

router = APIRouter(prefix="/api/v1")
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@router.get("/export/{table}.{format}")
def export(
    table: TableName | Literal["fleet"], format: Literal["csv", "xlsx", "json"], fleet: FleetDependency
) -> Response:
    """`fleet` is all three tables, so it has no CSV."""
    if (table, format) == ("fleet", "csv"):
        raise HTTPException(422, f"a CSV file holds one table: ask for {', '.join(TABLE_NAMES)}")
    tables = tables_of(fleet, TABLE_NAMES if table == "fleet" else [table])
    if format == "json":
        return reply(tables)
    content, media = (as_csv(tables[table]), "text/csv") if format == "csv" else (as_xlsx(tables), _XLSX)
    headers = {"Content-Disposition": f'attachment; filename="gridvigil-{table}.{format}"'}
    return Response(content, headers=headers, media_type=media)


@router.get("/schema")
def schema() -> Response:
    """The JSON Schema of an event."""
    return reply(event_schema())
