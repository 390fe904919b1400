"""What the records lack, and what stands in for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from gridvigil.studies.fleet_report.document import Column, Paragraph, Section, Table
from gridvigil.studies.fleet_report.result import AbsentInput, FleetReport
from gridvigil.studies.fleet_report.words import between, capitalised, in_words, label, percent, reworded

_TITLE = "What is missing or assumed"
_MISSING_SHOWN = 8
_PARTS_SHOWN = _INPUTS_SHOWN = 6
_ASSUMPTIONS_SHOWN = 12


def assumptions_section(report: FleetReport) -> Section:
    if not (report.absent_inputs or report.assumptions):
        return Section(_TITLE, [Paragraph("Nothing that the figures need is missing from the records.")])
    unscored = [each for each in report.absent_inputs if each.part is not None]
    return Section(
        _TITLE,
        [
            Paragraph(
                "Where a record is missing, a figure is left out or a stated default takes its place. "
                "Missing data never improves a score."
            ),
            _weak_inputs(report),
            _narrowing(report),
            _missing([each for each in report.absent_inputs if each.part is None]),
            _defaults(report),
            _unscored_by_part(unscored),
            _unscored(unscored),
        ],
    )


def certainty_findings(report: FleetReport) -> Iterator[str]:
    if not (forecast := report.forecast) or not (basis := forecast.risk_basis):
        return
    ends, share = between(forecast.years[0].risk_range, "money"), percent(basis.borrowed_or_assumed)
    yield (
        f"Allowing for tests that are missing or old, the risk may be {ends}. "
        f"The share of it that rests on a borrowed or assumed failure rate or cost is {share}."
    )


def _weak_inputs(report: FleetReport) -> Table:
    basis = report.forecast and report.forecast.risk_basis
    return Table(
        title="Borrowed and assumed numbers that the risk rests on",
        sheet="What the risk rests on",
        page_rows=_INPUTS_SHOWN,
        note="A piece of risk rests on several numbers, so the shares overlap.",
        columns=[Column("Number", "prose"), Column("Basis"), Column("Share of the risk", "share")],
        rows=[
            (reworded(each.name, ()), label(each.basis), each.share)
            for each in (basis.inputs if basis else ())
        ],
    )


def _narrowing(report: FleetReport) -> Table:
    counts = Counter(each.narrowed_by for each in report.assets if each.narrowed_by)
    return Table(
        title="What would narrow an asset's range most",
        sheet="Tests to do",
        page_rows=_INPUTS_SHOWN,
        columns=[Column("Test or record", "prose"), Column("Assets", "count")],
        rows=counts.most_common(),
    )


def _missing(inputs: Sequence[AbsentInput]) -> Table:
    return Table(
        title="Missing, so that a figure or a part of one is left out",
        sheet="Missing",
        page_rows=_MISSING_SHOWN,
        columns=[
            Column("Input"),
            Column("Assets", "count"),
            Column("Of these, risk not known", "count"),
            Column("For example", "prose"),
            Column("Field to supply", on_page=False),
        ],
        rows=[
            (label(each.field), each.assets, each.assets_without_risk, ", ".join(each.examples), each.field)
            for each in inputs
        ],
    )


def _defaults(report: FleetReport) -> Table:
    names = report.names()
    return Table(
        title="Assumed",
        sheet="Assumed",
        page_rows=_ASSUMPTIONS_SHOWN,
        note="“…” stands for a number that differs from asset to asset."
        * any("…" in each.words for each in report.assumptions),
        columns=[
            Column("Assumption", "prose"),
            Column("Assets", "count"),
            Column("For example", "prose", on_page=False),
            Column("With the names of the fields", "prose", on_page=False),
        ],
        rows=[
            (reworded(each.words, names), each.assets, ", ".join(each.examples), each.words)
            for each in report.assumptions
        ],
    )


def _unscored_by_part(inputs: Sequence[AbsentInput]) -> Table:
    by_part: defaultdict[str, list[str]] = defaultdict(list)
    for each in inputs:
        by_part[each.part or ""].append(f"{in_words(each.field)} ({each.assets:,})")
    return Table(
        title="No data, so scored neither better nor worse",
        sheet="No data",
        fills_sheet=False,
        page_rows=_PARTS_SHOWN,
        columns=[Column("Part"), Column("Inputs, with the number of assets that lack each", "prose")],
        rows=[(label(part), capitalised(", ".join(names))) for part, names in by_part.items()],
    )


def _unscored(inputs: Sequence[AbsentInput]) -> Table:
    return Table(
        title="No data, so scored neither better nor worse",
        sheet="No data",
        page_rows=0,
        columns=[
            Column("Part"),
            Column("Input"),
            Column("Assets", "count"),
            Column("For example", "prose"),
            Column("Field or record to supply"),
        ],
        rows=[
            (label(each.part or ""), label(each.field), each.assets, ", ".join(each.examples), each.field)
            for each in inputs
        ],
    )
