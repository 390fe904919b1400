"""`gridvigil gis`: bays, failure modes, substations and treatments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, figure, note, print_json, print_table
from gridvigil.ingest.client import ServiceClient
from gridvigil.models.gis.indicators import SUBSYSTEMS
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.gis.wording import spaced
from gridvigil.studies import gis

Site = Annotated[str | None, typer.Option(metavar="NAME", help="Only this site's bays.")]
_PAGE = 200


@dataclass(frozen=True)
class Bays:
    source: FilesOrService
    site: Site = None
    bay: Annotated[str | None, typer.Option(metavar="ID", help="Only this bay.")] = None
    as_json: AsJson = False

    def show(self, view: gis.View, table: Callable[[Any], None]) -> None:
        def shown(answer: Any) -> None:
            if not answer["total"] and (self.bay or view is not gis.View.treatments):
                named = f" named {self.bay!r}" if self.bay else ""
                fail(f"no gis_bay{named} is registered" + (f" at {self.site!r}" if self.site else ""))
            (print_json if self.as_json else table)(answer)

        self.source.answer(
            lambda fleet: gis.bays(fleet, view, self.site, self.bay),
            lambda client: _every_page(client, view.value, site=self.site, bay=self.bay),
            shown,
        )


@grouped
def bays(chosen: Bays) -> None:
    """Each bay's condition codes, health index, flags and risk, worst first.

    Example: gridvigil gis bays examples/gis.jsonl --as-of 2019-01-01
    """
    chosen.show(gis.View.bays, _print_bays)


@grouped
def fmeca(chosen: Bays) -> None:
    """Each bay's failure modes, ranked at its present condition.

    Example: gridvigil gis fmeca examples/gis.jsonl --bay Line1A
    """
    chosen.show(gis.View.fmeca, _print_modes)


@grouped
def treat(chosen: Bays) -> None:
    """Each bay's registered treatments by residual risk, time and present cost, best first.

    Example: gridvigil gis treat examples/gis.jsonl --bay Line1A
    """
    chosen.show(gis.View.treatments, _print_treatments)


@grouped
def compare(
    source: FilesOrService,
    by: Annotated[gis.Ranking, typer.Option(help="How the seven risks make one.")] = gis.Ranking.sum,
    as_json: AsJson = False,
) -> None:
    """Substations by the risk of their GIS, worst first.

    Example: gridvigil gis compare examples/gis.jsonl --by weighted
    """

    def shown(answer: Any) -> None:
        if not answer["total"]:
            fail("no gis_bay is registered")
        (print_json if as_json else _print_substations)(answer)

    source.answer(
        lambda fleet: gis.substations(fleet, by),
        lambda client: _every_page(client, "substations", by=by.value),
        shown,
    )


COMMANDS = (bays, fmeca, compare, treat)


def _every_page(client: ServiceClient, name: str, **query: Any) -> Any:
    items: list[Any] = []
    while True:
        page = client.get(f"/api/v1/gis/{name}", limit=_PAGE, offset=len(items), **query)
        items += page["items"]
        if not page["items"] or len(items) >= page["total"]:
            return page | {"items": items}


def _words(name: str | None) -> str | None:
    return name and spaced(name)


def _print_bays(answer: Any) -> None:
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
            bay["asset"],
            bay["site"],
            *bay["subsystems"].values(),
            figure(bay["condition_code"]),
            f"≥{bay['health_index']}" if bay["health_index_is_lower_bound"] else bay["health_index"],
            f"{bay['confidence']:.0%}",
            _words(bay["risk_level"]),
            figure(bay["risk"] and bay["risk"]["total"]),
            ", ".join(spaced(flag) for flag, level in bay["fsi"].items() if level == "high") or None,
        ]
        for bay in answer["items"]
    )
    print_table(None, [*columns, "Risk", f"{answer['currency']} a year>", "High flags"], rows)


def _print_modes(answer: Any) -> None:
    fields = (
        "description",
        "occurrence",
        "detection",
        "consequences",
        "score",
        "condition_code",
        "score_today",
    )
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
    rows = ([bay["asset"], *map(mode.get, fields)] for bay in answer["items"] for mode in bay["fmeca"] or ())
    print_table(None, columns, rows)
    for bay in answer["items"]:
        if bay["fmeca"] is None:
            note(f"{bay['asset']}: register voltage_kv to rank its failure modes.")


def _print_treatments(answer: Any) -> None:
    columns = ["Option", "Index after>", f"Present cost, {answer['currency']}>", "Range>", "Months>"]
    columns += ["Risk code>", "Time code>", "Cost code>", "Total>", "Verdict"]
    if not answer["items"]:
        note("No bay has treatments registered, or a risk that needs one.")
    for bay in answer["items"]:
        index, level = bay["health_index"] or "unknown", _words(bay["risk_level"]) or "unknown"
        title = f"{bay['asset']}: health index {index}, risk {level}"
        if not bay["treatments"]:
            note(f"{title}. Register treatments to compare them.")
            continue
        if bay["risk_level"] and not bay["unacceptable_risks"]:
            title += ", which is acceptable with no treatment"
        rows = (
            [
                option["name"],
                option["health_index"],
                figure(option["present_cost"]),
                " to ".join(dict.fromkeys(f"{cost:,.0f}" for cost in sorted(option["present_cost_range"]))),
                as_given(option["duration_months"]),
                *map(option.get, ("risk_code", "time_code", "cost_code", "total")),
                "best" if option["name"] == bay["best_treatment"] else option["ruled_out"] or "",
            ]
            for option in bay["treatments"]
        )
        print_table(title, columns, rows)


def _print_substations(answer: Any) -> None:
    columns = [
        "Site",
        "Bays>",
        "Index (bays)>",
        "Sum>",
        "Worst>",
        "Weighted>",
        f"{answer['currency']} a year>",
    ]
    rows = []
    for site in answer["items"]:
        code = site["total_risk_code"]
        sign = "≥" if code and code["lower_bound"] else ""
        rows.append(
            [
                site["site"],
                site["bays"],
                site["gis_health_index"] and f"{site['gis_health_index']} ({site['gis_bays_at_index']})",
                *(code and f"{sign}{as_given(code[name])}" for name in ("sum", "worst", "weighted")),
                figure(site["risk"] and site["risk"]["total"]),
            ]
        )
    print_table(None, columns, rows)
