"""The audit trail: every change that a person has made."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Depends, Query, Response

from gridvigil.streams.events.audit import AuditEntry
from gridvigil.streams.store.trails import AuditFilter
from gridvigil.studies.export.tables import audit_rows
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import Paging, time_in_query
from gridvigil.web.results import Listing
from gridvigil.web.routes.files import TABLE_TYPES, table_file

routes = ApiRoutes(prefix="/api/v1")
_Time = Annotated[str | None, Query(description="A date, or an ISO 8601 time.")]


@dataclass(frozen=True)
class _Search:
    fleet: FleetDependency
    wanted: Annotated[AuditFilter, Depends()]
    since: _Time = None
    until: _Time = None

    def entries(self, offset: int = 0, limit: int | None = None) -> tuple[list[AuditEntry], int]:
        since_s, until_s = time_in_query("since", self.since), time_in_query("until", self.until)
        span_s = -math.inf if since_s is None else since_s, math.inf if until_s is None else until_s
        return self.fleet.trails.audit(self.wanted, *span_s, offset, limit)


@routes.add("GET", "/audit")
def audit(search: Annotated[_Search, Depends()], paging: Paging) -> JsonReply[Listing[AuditEntry]]:
    """The changes that people have made, newest first."""
    return JsonReply(Listing(*search.entries(paging.offset, paging.limit)))


@routes.add("GET", "/audit.{format}", file_types=TABLE_TYPES)
def audit_file(format: Literal["csv", "xlsx"], search: Annotated[_Search, Depends()]) -> Response:
    """Every matching entry of the audit trail, as a table."""
    return table_file({"audit": audit_rows(search.entries()[0])}, "audit", format)
