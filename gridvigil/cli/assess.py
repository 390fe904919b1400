"""`gridvigil assess`"""

import sys
from collections.abc import Iterable, Sequence

import msgspec
import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import SOME_REJECTED, fail, figure, money_figure, print_table, printable
from gridvigil.cli.questions import FilesOrService, ask, note_unused_options
from gridvigil.models.money import Risk
from gridvigil.models.wording import money
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.words import day_and_time
from gridvigil.streams.assets.assessment import TotalPof
from gridvigil.streams.assets.heat.assessment import Thermal
from gridvigil.streams.assets.heat.inputs import heat_feeds
from gridvigil.streams.assets.nara.assessment import OilFilledAssessment
from gridvigil.streams.codec import as_json_values, to_json
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.processing.assessment import row_of, unexplained_assessment
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.totals import NetworkTotals, network_totals
from gridvigil.studies.assess import assessments_of, firing_alerts, overview_of
from gridvigil.studies.questions import ASSESS
from gridvigil.studies.request import RequestModel


class _Line(msgspec.Struct):
    """The fields of an assessment that the table shows."""

    asset: str
    type: str | None
    site: str | None
    retired: bool
    in_service: bool
    urgency: str
    missing: list[str]
    eol: float | None = None
    health_index: int | None = None
    health_category: int | None = None
    years_to_end_of_life: float | None = None
    pof: TotalPof | None = None
    risk: Risk | None = None
    thermal: Thermal | None = None


class _Lines(msgspec.Struct):
    assets: dict[str, _Line]


@grouped
def assess(source: FilesOrService, as_json: AsJson = False) -> None:
    """Assess the assets in some files, or in a running service, as of any day.

    Example: gridvigil assess examples/fleet.jsonl --as-of 2026-01-01
    """
    if not source.files:
        _assess_service(source, as_json)
        return
    note_unused_options(source)
    fleet = source.file_options.load_fleet(source.files)
    if as_json:
        _print_json(assessments_of(fleet), overview_of(fleet))
    elif fleet.taken:
        lines = map(_line_of, fleet.assets())
        network = network_totals(fleet.totals, fleet.profile.money.currency)
        _print_fleet(iso(fleet.as_of_s), network, lines, firing_alerts(fleet))
    if not fleet.taken:
        fail("no usable event")
    if fleet.rejected:
        raise typer.Exit(SOME_REJECTED)


def _assess_service(source: FilesOrService, as_json: bool) -> None:
    with ask(source, ASSESS, RequestModel()) as answer:
        if as_json:
            assert isinstance(answer.json, dict)
            _print_json(answer.json.pop("assets").items(), answer.json)
            return
        lines, result = msgspec.convert(answer.json, _Lines).assets.values(), answer.result
        _print_fleet(
            result.as_of, result.network, (each for each in lines if not each.retired), result.firing
        )


def _print_json(assessments: Iterable[tuple[str, object]], overview: object) -> None:
    # Write one asset at a time, as a national fleet's assessments would not fit in memory together.
    write = sys.stdout.buffer.write
    write(b'{"assets": {')
    for number, (name, assessment) in enumerate(assessments):
        write((b",\n" if number else b"\n") + to_json(name) + b": " + to_json(assessment))
    write(b"\n},\n" + to_json(overview)[1:] + b"\n")


def _print_fleet(as_of: str, network: NetworkTotals, lines: Iterable[_Line], firing: Sequence[Alert]) -> None:
    figures = ["EoL>", "Health>", "Years left>", "PoF/yr>", f"Risk {network.currency}/yr>"]
    columns = ["Asset", "Type", "Site", "Urgency", *figures, "Missing"]
    lines = list(lines)
    print_table(f"As of {as_of[:10]}, worst first", columns, map(_row, lines))
    if network.risk:
        whole, lead = (
            money(network.risk.total),
            money(network.lead_asset_risk.total if network.lead_asset_risk else 0),
        )
        parts = f": {lead} from NARA's assets, and the rest from GIS bays and substations" * (lead != whole)
        print(f"\nNetwork risk: {whole} {network.currency} a year{parts}.")
    if heat := [_heat_row(each.asset, each.thermal) for each in lines if each.thermal]:
        print()
        figures = ["Load %>", "Top oil °C>", "Hot spot °C>", "Life used h>", "4-hour rating MVA>"]
        print_table("Heat, at the latest reading", ["Asset", "Time", *figures], heat)
    if firing:
        print(f"\n{len(firing)} firing:")
    for alert in firing:
        print(printable(f"  {alert.severity:<8}  raised {alert.since[:10]}  {alert.message}"))


def _line_of(asset: Asset) -> _Line:
    assert asset.state.summary
    missing = list(asset.evaluate(asset.state.as_of_s).missing)
    line = msgspec.convert(as_json_values(row_of(asset.state.summary)) | {"missing": missing}, _Line)
    if heat_feeds(asset.counted):
        assessment = unexplained_assessment(asset, asset.state.as_of_s)
        line.thermal = assessment.thermal if isinstance(assessment, OilFilledAssessment) else None
    return line


def _heat_row(asset: str, thermal: Thermal) -> list[object]:
    return [
        asset,
        day_and_time(seconds(thermal.time)),
        figure(None if thermal.load is None else 100 * thermal.load),
        figure(thermal.top_oil_c),
        figure(thermal.hot_spot_c),
        figure(thermal.life_used_hours, 1),
        figure(thermal.ratings["four_hour"].mva if thermal.ratings else None, 1),
    ]


def _row(line: _Line) -> list[object]:
    health, missing = line.health_index or line.health_category, line.missing
    return [
        line.asset,
        line.type,
        line.site,
        line.urgency if line.in_service else f"{line.urgency}, out of service",
        figure(line.eol, 2),
        health and f"{health} of 5",
        figure(line.years_to_end_of_life, 1),
        figure(line.pof.total if line.pof else None, 4),
        money_figure(line.risk.total if line.risk else None),
        ", ".join(missing[:2]) + (f" and {len(missing) - 2} more" if len(missing) > 2 else "") or None,
    ]
