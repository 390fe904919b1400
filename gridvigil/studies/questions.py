"""Every question that can be asked of a fleet. The command line and the API both work from these.

To add one, declare it here and list it in `JSON_QUESTIONS`, which gives it a route. Its command calls
`gridvigil.cli.questions.ask`, and prints the result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Annotated, Any, Generic, Literal, TypeVar

from msgspec.structs import replace
from pydantic import Field

from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.selection import ActionUrgency
from gridvigil.studies import gis, reports
from gridvigil.studies.actions import ActionList, action_list
from gridvigil.studies.assess import FleetAssessment, fleet_assessment
from gridvigil.studies.export.tables import FLEET_TABLES, Rows, TableName, TableOptions, tables_of
from gridvigil.studies.fleet_report.formats import page, workbook
from gridvigil.studies.fleet_report.gather import fleet_report
from gridvigil.studies.fleet_report.request import ReportQuery, ReportRequest
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.overload.answer import overload
from gridvigil.studies.overload.request import OverloadRequest
from gridvigil.studies.overload.result import OverloadResult
from gridvigil.studies.past.network import MOST_MONTHS, RiskHistory, risk_history
from gridvigil.studies.past.scores import ScoreHistory, score_history
from gridvigil.studies.planning.forecast import ForecastResult, forecast
from gridvigil.studies.planning.past_work.spending import SpendingRequest, SpendingResult, past_spending
from gridvigil.studies.planning.plan import PlanResult, plan
from gridvigil.studies.planning.pof import PofResult, calibrate_pof
from gridvigil.studies.planning.requests import ForecastRequest, PlanRequest, PofRequest, WhatIfRequest
from gridvigil.studies.planning.what_if import WhatIfResult, what_if
from gridvigil.studies.request import MAX_PAGE_ITEMS, PagedRequest, PageRequest, RequestModel
from gridvigil.studies.shift.outcomes import OutcomeReport, outcomes

RequestT = TypeVar("RequestT", bound=RequestModel)
ResultT = TypeVar("ResultT")
HistoryT = TypeVar("HistoryT", ScoreHistory, RiskHistory)


@dataclass(frozen=True, kw_only=True)
class Question(Generic[RequestT, ResultT]):
    # For the OpenAPI document, whose operation id is made from the name and the route.
    name: str
    description: str
    tag: str | None = None
    # A part in braces is a field of the request.
    route: str
    request_type: type[RequestT]
    result_type: type[ResultT]
    # May raise `QuestionError`.
    answer: Callable[[Fleet, RequestT], ResultT]
    # For a question that can compute for minutes.
    own_process: bool = False
    # The media type, if the result is a file's bytes and not JSON. Only with `own_process`.
    file_type: str | None = None
    # For a posted question about one asset, so that a past day needs no other to be replayed.
    only_asset: Callable[[RequestT], str] | None = None

    @property
    def is_posted(self) -> bool:
        """A study is a POST of its request, which the read token may send. The rest are GETs."""
        return self.route.startswith("/api/v1/studies/")


class SiteRequest(RequestModel):
    site: str | None = None


class BaysRequest(PagedRequest):
    view: gis.View
    site: str | None = None
    bay: str | None = None


class GisSubstationsRequest(PagedRequest):
    by: gis.Ranking = gis.Ranking.sum


class ActionsRequest(PageRequest):
    site: str | None = None
    urgency: ActionUrgency | None = None
    owner: str | None = None


class _HistoryRequest(PageRequest):
    """A history is given whole, unless a page is asked for."""

    limit: Annotated[int, Field(ge=0, le=MAX_PAGE_ITEMS)] = MAX_PAGE_ITEMS

    def page_of(self, history: HistoryT) -> HistoryT:
        return replace(history, items=history.items[self.offset :][: self.limit])


class AssetRequest(_HistoryRequest):
    asset: str


class RiskHistoryRequest(_HistoryRequest):
    site: str | None = None
    # By default, all since the first event.
    months: Annotated[int | None, Field(ge=1, le=MOST_MONTHS)] = None


class ExportRequest(RequestModel):
    table: TableName | Literal["fleet"]
    format: Literal["csv", "xlsx", "json"]
    site: str | None = None
    # The last day of a sampling round.
    due_by: date | None = None
    # For the history of scores, and for that of the network's risk.
    asset: str | None = None
    months: Annotated[int | None, Field(ge=1, le=MOST_MONTHS)] = None


ACTIONS = Question(
    name="actions",
    description="The work to do, most urgent first. Overdue samples and assets out of service are apart.",
    route="/api/v1/actions",
    request_type=ActionsRequest,
    result_type=ActionList,
    answer=lambda fleet, request: action_list(
        fleet, request.site, request.urgency, request.limit, request.offset, request.owner
    ),
)
OUTCOMES = Question(
    name="outcomes",
    description="How often each rule was right, by what was found when its actions were closed.",
    route="/api/v1/outcomes",
    request_type=SiteRequest,
    result_type=OutcomeReport,
    answer=lambda fleet, request: outcomes(fleet, request.site),
)
ASSESS = Question(
    name="fleet",
    description="Every asset's assessment, with the totals and the alerts: what `assess --json` prints.",
    route="/api/v1/fleet",
    request_type=RequestModel,
    result_type=FleetAssessment,
    answer=lambda fleet, _: fleet_assessment(fleet),
    own_process=True,
)
SCORE_HISTORY = Question(
    name="history",
    description="Each material change of an asset's figures or urgency, with its cause, oldest first.",
    route="/api/v1/history/{asset:path}",
    request_type=AssetRequest,
    result_type=ScoreHistory,
    answer=lambda fleet, request: request.page_of(score_history(fleet, request.asset)),
)
RISK_HISTORY = Question(
    name="risk_history",
    description="The risk of the network or of a site by month, with what moved it, oldest first.",
    route="/api/v1/network/history",
    request_type=RiskHistoryRequest,
    result_type=RiskHistory,
    answer=lambda fleet, request: request.page_of(risk_history(fleet, request.site, request.months)),
    own_process=True,
)
SPENDING = Question(
    name="spending",
    description="The risk that each recorded intervention removed, against its cost, newest first.",
    tag="planning",
    route="/api/v1/spending",
    request_type=SpendingRequest,
    result_type=SpendingResult,
    answer=past_spending,
    own_process=True,
)
FORECAST = Question(
    name="study",
    description="Network risk year by year, with and without a plan.",
    tag="planning",
    route="/api/v1/studies/forecast",
    request_type=ForecastRequest,
    result_type=ForecastResult,
    answer=forecast,
    own_process=True,
)
PLAN = Question(
    name="study",
    description="Interventions ranked, and the best set for a budget or a risk target.",
    tag="planning",
    route="/api/v1/studies/plan",
    request_type=PlanRequest,
    result_type=PlanResult,
    answer=plan,
    own_process=True,
)
WHAT_IF = Question(
    name="study",
    description="What some changes would do, and whether each is material.",
    tag="planning",
    route="/api/v1/studies/what-if",
    request_type=WhatIfRequest,
    result_type=WhatIfResult,
    answer=what_if,
    own_process=True,
)
POF = Question(
    name="study",
    description="NARA's K, fitted to the failures that were seen.",
    tag="planning",
    route="/api/v1/studies/pof",
    request_type=PofRequest,
    result_type=PofResult,
    answer=calibrate_pof,
    own_process=True,
)
OVERLOAD = Question(
    name="overload",
    description="Whether a transformer can take a load for some hours, from its present state.",
    route="/api/v1/studies/overload",
    request_type=OverloadRequest,
    result_type=OverloadResult,
    answer=overload,
    only_asset=lambda request: request.asset,
)
GIS_SUBSTATIONS = Question(
    name="substations",
    description="Sites by the risk of their GIS, worst first.",
    tag="gis",
    route="/api/v1/gis/substations",
    request_type=GisSubstationsRequest,
    result_type=gis.GisSiteReport,
    answer=lambda fleet, request: gis.substations(fleet, request.by, request.limit, request.offset),
)
GIS_NORMS = Question(
    name="norms",
    description="Limits fitted to the fleet's own gas readings.",
    tag="gis",
    route="/api/v1/gis/norms",
    request_type=SiteRequest,
    result_type=gis.FleetNorms,
    answer=lambda fleet, request: gis.norms(fleet, request.site),
)
GIS_BAYS = Question(
    name="bays",
    description="Each bay's condition, failure modes or treatments, worst bay first.",
    tag="gis",
    route="/api/v1/gis/{view}",
    request_type=BaysRequest,
    result_type=gis.BayReport,
    answer=lambda fleet, request: gis.bays(
        fleet, request.view, request.site, request.bay, request.limit, request.offset
    ),
)
AVAILABILITY = Question(
    name="availability",
    description="Each HVDC link's target and achieved availability.",
    route="/api/v1/availability",
    request_type=SiteRequest,
    result_type=reports.AvailabilityReport,
    answer=lambda fleet, request: reports.availability(fleet, request.site),
)
SITE_RISK = Question(
    name="site_risk",
    description="Each substation's energy at risk, yearly risk and options, and what a unit's trip leaves.",
    route="/api/v1/site-risk",
    request_type=SiteRequest,
    result_type=reports.SiteRiskReport,
    answer=lambda fleet, request: reports.site_risks(fleet, request.site),
)
REPLACEMENTS = Question(
    name="replacements",
    description="Each transformer's optimum age and spend limit.",
    route="/api/v1/replacements",
    request_type=SiteRequest,
    result_type=reports.ReplacementReport,
    answer=lambda fleet, request: reports.replacements(fleet, request.site),
)
REPORT = Question(
    name="report",
    description="The data of the report for a manager or a regulator: what `report --json` prints.",
    tag="report",
    route="/api/v1/studies/report",
    request_type=ReportRequest,
    result_type=FleetReport,
    answer=fleet_report,
    own_process=True,
)


def _report_file(
    suffix: str, file_type: str, render: Callable[[FleetReport], bytes], words: str
) -> tuple[Question[ReportQuery, bytes], Question[ReportRequest, bytes]]:
    """A link can ask for the report with a budget or a target. A POST can give any plan."""
    question = partial(
        Question, name="report", tag="report", result_type=bytes, own_process=True, file_type=file_type
    )
    return (
        question(
            description=f"The report, as {words}.",
            route=f"/api/v1/report.{suffix}",
            request_type=ReportQuery,
            answer=lambda fleet, query: render(fleet_report(fleet, query.in_full())),
        ),
        question(
            description=f"The report on a given plan, as {words}.",
            route=f"/api/v1/studies/report.{suffix}",
            request_type=ReportRequest,
            answer=lambda fleet, request: render(fleet_report(fleet, request)),
        ),
    )


# Its route also serves CSV and XLSX, so it is written out in web/routes/files.py.
EXPORT = Question(
    name="export",
    description="A table. `fleet` is the assets, the alerts and their history, so it has no CSV.",
    route="/api/v1/export/{table}.{format}",
    request_type=ExportRequest,
    result_type=dict[str, Rows],
    answer=lambda fleet, request: tables_of(
        fleet,
        FLEET_TABLES if request.table == "fleet" else [request.table],
        TableOptions(request.site, request.due_by, request.asset, request.months),
    ),
)

# Routes are tried in this order, so /gis/{view} comes after the other routes under /gis.
JSON_QUESTIONS: tuple[Question[Any, Any], ...] = (
    ACTIONS,
    OUTCOMES,
    ASSESS,
    SCORE_HISTORY,
    RISK_HISTORY,
    SPENDING,
    FORECAST,
    PLAN,
    WHAT_IF,
    POF,
    OVERLOAD,
    GIS_SUBSTATIONS,
    GIS_NORMS,
    GIS_BAYS,
    AVAILABILITY,
    SITE_RISK,
    REPLACEMENTS,
    REPORT,
    *_report_file("html", "text/html", page.as_html, "one printable HTML file"),
    *_report_file("xlsx", workbook.MEDIA_TYPE, workbook.as_workbook, "a formatted workbook"),
)
