"""`gridvigil site-risk`"""

from collections.abc import Sequence

from msgspec.structs import asdict

from gridvigil.cli.methods.site_reports import OnlySite, print_caveats, print_report
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, money_figure, print_table, printable
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.wording import money, number
from gridvigil.streams.assets.site.assessment import SubstationRisk
from gridvigil.streams.processing.unit_trips import TripCover, UnitTrips
from gridvigil.studies import questions, reports


@grouped
def site_risk(source: FilesOrService, site: OnlySite = None, as_json: AsJson = False) -> None:
    """Energy at risk, yearly risk and options, for each substation, and what a unit's trip would leave.

    Example: gridvigil site-risk examples/substation.jsonl --as-of 2025-07-01
    """
    with ask(source, questions.SITE_RISK, request_of(questions.SiteRequest, site=site)) as answer:
        if answer.result.unit_trips:
            answer.print(_print_text, as_json)
        else:
            print_report(answer, _print_text, as_json, "substation or load", site)


def _print_text(report: reports.SiteRiskReport) -> None:
    trips_of = {each.substation: each for each in report.unit_trips}
    for item in report.items:
        risk, currency = item.site_risk, report.currency
        costs = risk.costs
        total = "not known"
        if costs:
            least = "at least " if costs.supply is None else ""
            total = (
                f"{least}{money(costs.total, currency)} a year (normally {money_figure(risk.normal_total)})"
            )
        print(printable(f"{item.asset}, as of {report.as_of[:10]}: site risk {total}"))
        if load := risk.load:
            print(
                f"Load from {load.first[:10]} to {load.last[:10]} ({load.coverage:.0%} of a year): "
                f"peak {load.peak_mw:,.2f} MW, mean {load.mean_mw:,.2f} MW, "
                f"reverse flow {load.reverse_flow_share:.1%} of the time"
            )
        _print_tables(risk, currency)
        print()
        if item.asset in trips_of:
            _print_trips(trips_of[item.asset])
        print_caveats(item)
        print()
    for trips in report.unit_trips:
        if trips.substation is None:
            print(printable(f"{trips.site}, as of {report.as_of[:10]}: no substation is registered"))
            _print_trips(trips)


def _print_trips(trips: UnitTrips) -> None:
    demand = "not known" if trips.demand_mva is None else f"{trips.demand_mva:,.1f} MVA"
    print(f"What the other units could carry if one tripped. The present demand is {demand}.")
    rows = ([trip.asset, *map(_cover, trip.others.values())] for trip in trips.trips)
    print_table(None, ["If this trips", "For 30 minutes", "For 4 hours", "Continuously"], rows)
    print(*map(printable, trips.notes), sep="\n", end="\n\n")


def _cover(cover: TripCover) -> str | None:
    verdict = {True: ", enough", False: ", NOT ENOUGH", None: ""}[cover.covered]
    return None if cover.mva is None else f"{cover.mva:,.1f} MVA{verdict}"


def _print_tables(risk: SubstationRisk, currency: str) -> None:
    def table(columns: Sequence[str], rows: list[list[object]]) -> None:
        if rows:
            print()
            print_table(None, columns, rows)

    table(
        ["Unit", "In service", "Rating MW>", "Failures/yr>", "Normal for age>"],
        [
            [
                unit.asset,
                "yes" if unit.in_service else "NO",
                figure(unit.rating_mw, 1),
                figure(unit.failure_rate, 4),
                figure(unit.normal_failure_rate, 4),
            ]
            for unit in risk.units
        ],
    )
    table(
        ["State", "Share of time>", "Rating MW>", "Energy at risk MWh>", "Hours>", "Expected unserved MWh>"],
        [
            [
                state.name,
                number(state.probability),
                figure(state.rating_mw, 1),
                figure(state.energy_at_risk_mwh),
                figure(state.hours_at_risk),
                figure(state.expected_unserved_mwh, 2),
            ]
            for state in risk.contingencies
        ],
    )
    table(
        ["Feeder or equipment", "Failures/yr>", "Expected unserved MWh>", f"Repair {currency}/yr>"],
        [
            [
                line.name,
                figure(line.failures_per_year, 4),
                figure(line.expected_unserved_mwh, 2),
                money_figure(line.repair),
            ]
            for line in risk.feeders + risk.equipment
        ],
    )
    costs = asdict(risk.costs) if risk.costs else {}
    table(["Risk", f"{currency}/yr>"], [[name, money_figure(cost)] for name, cost in costs.items()])
    amounts = ("capex", "opex", "risk", "total", "net_benefit")
    table(
        [
            f"Present value over {risk.horizon_years} years",
            "Capital>",
            "Running>",
            "Risk>",
            "Total>",
            "Net benefit>",
        ],
        [
            [option.name, *(money_figure(getattr(option, name)) for name in amounts)]
            for option in risk.options or ()
        ],
    )
