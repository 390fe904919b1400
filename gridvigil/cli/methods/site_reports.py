"""What `availability`, `replace` and `site-risk` share."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

from gridvigil.cli.output import fail, printable
from gridvigil.cli.questions import QuestionAnswer
from gridvigil.studies.reports import (
    AvailabilityItem,
    AvailabilityReport,
    ReplacementReport,
    SiteRiskItem,
    SiteRiskReport,
)

ReportT = TypeVar("ReportT", bound=AvailabilityReport | ReplacementReport | SiteRiskReport)
OnlySite = Annotated[str | None, typer.Option("--site", metavar="NAME", help="Only the assets at this site.")]


def print_report(
    answer: QuestionAnswer[ReportT],
    print_text: Callable[[ReportT], None],
    as_json: bool,
    listed: str,
    site: str | None,
) -> None:
    """An empty report is an error that names what it would have `listed`. Its JSON is still printed."""
    if as_json or answer.result.items:
        answer.print(print_text, as_json)
    if not answer.result.items:
        fail(f"no {listed}" + (f" at the site {site}" if site else "") + " was found")


def print_caveats(item: AvailabilityItem | SiteRiskItem) -> None:
    for alert in item.alerts:
        print(printable(f"{alert.severity.capitalize()} of {alert.time[:10]}: {alert.message}"))
    for label, inputs in (("Missing", item.missing), ("Assumed", item.assumed)):
        if inputs:
            print(printable(f"{label}: {'; '.join(inputs)}"))
