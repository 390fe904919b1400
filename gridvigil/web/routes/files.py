"""Files to download: exported tables, plans, and JSON Schemas."""

from typing import Annotated, Literal

from fastapi import Depends, HTTPException, Response

from gridvigil.streams.parsing.schema import SchemaDocument, SchemaName, event_schema
from gridvigil.streams.worker.background.message_schemas import message_schema
from gridvigil.studies.export.tables import TABLE_NAMES, Rows
from gridvigil.studies.export.writers import as_csv, as_xlsx
from gridvigil.studies.planning.requests import Work
from gridvigil.studies.planning.table_files import work_csv, work_xlsx
from gridvigil.studies.questions import EXPORT, ExportRequest
from gridvigil.studies.request import RequestModel
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.past import FleetAsOf
from gridvigil.web.replies import FileReply, JsonReply
from gridvigil.web.requests import BodyBytes, parse_body
from gridvigil.web.routes.questions import request_from_url

routes = ApiRoutes()
_CSV = "text/csv"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TABLE_TYPES = [_CSV, _XLSX]


@routes.add(
    "GET",
    EXPORT.route,
    name=EXPORT.name,
    description=EXPORT.description,
    file_types=TABLE_TYPES,
    errors={404: "There is no such asset or site.", 422: "`fleet` was asked for as CSV."},
)
def export(
    request: Annotated[ExportRequest, Depends(request_from_url(ExportRequest))], fleet: FleetAsOf
) -> JsonReply[dict[str, Rows]] | Response:
    table, format = request.table, request.format
    if (table, format) == ("fleet", "csv"):
        raise HTTPException(422, f"a CSV file holds one table: ask for {', '.join(TABLE_NAMES)}")
    tables = EXPORT.answer(fleet, request)
    if format == "json":
        return JsonReply(tables)
    return table_file(tables, table, format)


def table_file(tables: dict[str, Rows], name: str, format: Literal["csv", "xlsx"]) -> FileReply:
    content, media_type = (as_csv(tables[name]), _CSV) if format == "csv" else (as_xlsx(tables), _XLSX)
    return FileReply(content, media_type, f"{name}.{format}")


class PlanFileRequest(RequestModel):
    plan: list[Work]


@routes.add(
    "POST",
    "/api/v1/studies/plan.{format}",
    tag="planning",
    body=[PlanFileRequest],
    file_types=TABLE_TYPES,
    needs_servers=False,
)
def plan_file(format: Literal["csv", "xlsx"], body: BodyBytes) -> Response:
    """The given work, as a file that `forecast --plan` reads."""
    works = parse_body(body, PlanFileRequest).plan
    content, media_type = (work_csv(works), _CSV) if format == "csv" else (work_xlsx(works), _XLSX)
    return FileReply(content, media_type, f"plan.{format}")


@routes.add("GET", "/api/v1/schema", needs_servers=False)
def schema() -> JsonReply[SchemaDocument]:
    """The JSON Schema of an event."""
    return JsonReply(event_schema())


@routes.add("GET", "/api/v1/schema/{name}", needs_servers=False)
def named_schema(name: SchemaName) -> JsonReply[SchemaDocument]:
    """The JSON Schema of a topic's messages, or of the body that is posted to a webhook."""
    return JsonReply(message_schema(name))
