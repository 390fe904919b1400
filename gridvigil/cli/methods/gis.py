"""`gridvigil gis`: bays, failure modes, substations and treatments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, TypeVar

import typer
from msgspec import UnsetType

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, figure, money_figure, note, print_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.gis.indicators import SUBSYSTEMS
from gridvigil.models.gis.treatment import SensitivityCase
from gridvigil.models.wording import as_given, money
from gridvigil.streams.assets.gis.wording import spaced
from gridvigil.studies import gis, questions

T = TypeVar("T")
Site = Annotated[str | None, typer.Option(metavar="NAME", help="Only this site's bays.")]


@dataclass(frozen=True)
class BayOptions:
    source: FilesOrService
    site: Site = None
    bay: Annotated[str | None, typer.Option(metavar="ID", help="Only this bay.")] = None
    as_json: AsJson = False

    def ask_and_print(self, view: gis.View, print_text: Callable[[gis.BayReport], None]) -> None:
        request = request_of(questions.BaysRequest, view=view, site=self.site, bay=self.bay)
        with ask(self.source, questions.GIS_BAYS, request) as answer:
            # The treatments view lists only some bays, so it may be empty in a fleet that has bays.
            if not answer.result.total and (self.bay or view is not gis.View.treatments):
                named = f" named {self.bay!r}" if self.bay else ""
                fail(f"no gis_bay{named} is registered" + (f" at {self.site!r}" if self.site else ""))
            answer.print(print_text, self.as_json)


@grouped
def bays(options: BayOptions) -> None:
    """Each bay's condition codes, health index, flags and risk, worst first.

    Example: gridvigil gis bays examples/gis.jsonl --as-of 2019-01-01
    """
    options.ask_and_print(gis.View.bays, _print_bays)


@grouped
def fmeca(options: BayOptions) -> None:
    """Each bay's failure modes, ranked at its present condition.

    Example: gridvigil gis fmeca examples/gis.jsonl --bay Line1A
    """
    options.ask_and_print(gis.View.fmeca, _print_modes)


@grouped
def treat(options: BayOptions) -> None:
    """Each bay's registered treatments by residual risk, time and present cost, and how sensitive that is.

    Example: gridvigil gis treat examples/gis.jsonl --bay Line1A
    """
    options.ask_and_print(gis.View.treatments, _print_treatments)


@grouped
def compare(
    source: FilesOrService,
    by: Annotated[gis.Ranking, typer.Option(help="How the seven risks make one.")] = gis.Ranking.sum,
    as_json: AsJson = False,
) -> None:
    """Substations by the risk of their GIS, worst first.

    Example: gridvigil gis compare examples/gis.jsonl --by weighted
    """
    with ask(source, questions.GIS_SUBSTATIONS, questions.GisSubstationsRequest(by=by)) as answer:
        if not answer.result.total:
            fail("no gis_bay is registered")
        answer.print(_print_substations, as_json)


def _in_view(value: T | UnsetType) -> T:
    """A field of a `BayRow` that the view being printed always has."""
    assert not isinstance(value, UnsetType)
    return value


def _words(name: str | None) -> str | None:
    return name and spaced(name)


def _print_bays(report: gis.BayReport) -> None:
    columns = [
        "Bay",
        "Site",
        *(f"{name.capitalize()}>" for name in SUBSYSTEMS),
        "Code>",
        "Index>",
        "Confidence>",
    ]
    rows = (
        [
            bay.asset,
            bay.site,
            *_in_view(bay.subsystems).values(),
            figure(_in_view(bay.condition_code)),
            f"≥{bay.health_index}" if bay.health_index_is_lower_bound else bay.health_index,
            f"{bay.confidence:.0%}",
            _words(_in_view(bay.risk_level)),
            money_figure(bay.risk.total if bay.risk else None),
            ", ".join(spaced(flag) for flag, level in _in_view(bay.fsi).items() if level == "high") or None,
        ]
        for bay in report.items
    )
    print_table(None, [*columns, "Risk", f"{report.currency} a year>", "High flags"], rows)


def _print_modes(report: gis.BayReport) -> None:
    columns = [
        "Bay",
        "Failure mode",
        "Occurrence>",
        "Detection>",
        "Consequences>",
        "Score>",
        "Code>",
        "Today>",
    ]
    rows = (
        [
            bay.asset,
            mode.description,
            mode.occurrence,
            mode.detection,
            mode.consequences,
            mode.score,
            mode.condition_code,
            mode.score_today,
        ]
        for bay in report.items
        for mode in bay.fmeca or ()
    )
    print_table(None, columns, rows)
    for bay in report.items:
        if bay.fmeca is None:
            note(f"{bay.asset}: register voltage_kv to rank its failure modes.")


def _print_treatments(report: gis.BayReport) -> None:
    columns = ["Option", "Index after>", f"Present cost, {report.currency}>", "Range>", "Months>"]
    columns += ["Risk code>", "Time code>", "Cost code>", "Total>", "Verdict"]
    if not report.items:
        note("No bay has treatments registered, or a risk that needs one.")
    for bay in report.items:
        index, level = bay.health_index or "unknown", _words(_in_view(bay.risk_level)) or "unknown"
        title = f"{bay.asset}: health index {index}, risk {level}"
        if not bay.treatments:
            note(f"{title}. Register treatments to compare them.")
            continue
        if bay.risk_level and not bay.unacceptable_risks:
            title += ", which is acceptable with no treatment"
        rows = (
            [
                option.name,
                option.health_index,
                money(option.present_cost),
                " to ".join(dict.fromkeys(money(cost) for cost in sorted(option.present_cost_range))),
                as_given(option.duration_months),
                option.risk_code,
                option.time_code,
                option.cost_code,
                option.total,
                "best" if option.name == bay.best_treatment else option.ruled_out or "",
            ]
            for option in bay.treatments
        )
        print_table(title, columns, rows)
        if bay.best_treatment and bay.treatment_sensitivity:
            _print_sensitivity(bay.treatment_sensitivity, [o.name for o in bay.treatments if not o.ruled_out])


def _print_sensitivity(cases: list[SensitivityCase], names: list[str]) -> None:
    """The options go down the side, as their names are the user's."""

    def cell(case: SensitivityCase, name: str) -> str:
        found = next(each for each in case.treatments if each.name == name)
        more = f" (+{found.above_cheapest:.1%})" if found.above_cheapest else ""
        return f"{'* ' * (name == case.best_treatment)}{money(found.present_cost)}{more}"

    for factor in dict.fromkeys(case.arrester_cost_factor for case in cases):
        chosen = [case for case in cases if case.arrester_cost_factor == factor]
        print()
        print_table(
            "Present cost by discount rate"
            if factor == 1
            else f"With arresters at {as_given(factor)} times the cost",
            ["Option", *(f"At {as_given(round(100 * case.rate, 6))} %>" for case in chosen)],
            ([name, *(cell(case, name) for case in chosen)] for name in names),
        )
    holds = "is the same in every case" if len({case.best_treatment for case in cases}) == 1 else "varies"
    print(f"The best option (*) {holds}. In brackets: how much more than the cheapest.\n")


def _print_substations(report: gis.GisSiteReport) -> None:
    columns = [
        "Site",
        "Bays>",
        "Index (bays)>",
        "Sum>",
        "Worst>",
        "Weighted>",
        f"{report.currency} a year>",
    ]
    rows = []
    for site in report.items:
        code = site.total_risk_code
        sign = "≥" if code and code.lower_bound else ""
        rows.append(
            [
                site.site,
                site.bays,
                site.gis_health_index and f"{site.gis_health_index} ({site.gis_bays_at_index})",
                *(code and f"{sign}{as_given(getattr(code, name))}" for name in ("sum", "worst", "weighted")),
                money_figure(site.risk.total if site.risk else None),
            ]
        )
    print_table(None, columns, rows)
