"""Spreadsheets out, and the events' schema."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Response

from gridvigil.streams.parsing.schema import event_schema
from gridvigil.studies.export.tables import TABLE_NAMES
from gridvigil.studies.export.writers import as_csv, as_xlsx
from gridvigil.studies.questions import EXPORT, ExportRequest
from gridvigil.web.replies import FleetDependency, reply
from gridvigil.web.routes.questions import request_from_url

router = APIRouter()
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@router.get(EXPORT.route, name=EXPORT.name, description=EXPORT.description)
def export(
    request: Annotated[ExportRequest, Depends(request_from_url(ExportRequest))], fleet: FleetDependency
) -> Response:
    table, format = request.table, request.format
    if (table, format) == ("fleet", "csv"):
        raise HTTPException(422, f"a CSV file holds one table: ask for {', '.join(TABLE_NAMES)}")
    tables = EXPORT.answer(fleet, request)
    if format == "json":
        return reply(tables)
    content, media = (as_csv(tables[table]), "text/csv") if format == "csv" else (as_xlsx(tables), _XLSX)
    headers = {"Content-Disposition": f'attachment; filename="gridvigil-{table}.{format}"'}
    return Response(content, headers=headers, media_type=media)


@router.get("/api/v1/schema")
def schema() -> Response:
    """The JSON Schema of an event."""
    return reply(event_schema())
