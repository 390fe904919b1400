"""Puts the sections in order."""

from gridvigil.studies.fleet_report.document import Document
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.actions import actions_section
from gridvigil.studies.fleet_report.sections.assumptions import assumptions_section
from gridvigil.studies.fleet_report.sections.forecast import forecast_section
from gridvigil.studies.fleet_report.sections.health import health_section
from gridvigil.studies.fleet_report.sections.plan import plan_section
from gridvigil.studies.fleet_report.sections.profile import profile_section
from gridvigil.studies.fleet_report.sections.summary import summary_section
from gridvigil.studies.fleet_report.sections.year import year_section
from gridvigil.studies.fleet_report.words import day_of, long_date

_SECTIONS = (
    summary_section,
    actions_section,
    health_section,
    year_section,
    forecast_section,
    plan_section,
    assumptions_section,
    profile_section,
)


def document_of(report: FleetReport) -> Document:
    day, time = day_of(report.as_of), report.as_of[11:16]
    when = long_date(day) + ("" if time == "00:00" else f", {time} UTC")
    prices = f"{report.currency} at {report.price_year} prices"
    return Document(
        title="Asset health and risk" + (f" at {report.site}" if report.site else ""),
        as_of=day,
        currency=report.currency,
        prices=prices,
        subtitle=f"As of {when}. Money is in {prices}, shown to three figures.",
        sections=[section for make in _SECTIONS if (section := make(report)).blocks],
    )
