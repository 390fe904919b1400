"""Health by criticality, and where the risk lies."""

from collections.abc import Mapping

from gridvigil.models.money import RISK_PARTS
from gridvigil.streams.processing.totals import GroupTotals
from gridvigil.studies.fleet_report.document import Block, Column, HealthMatrix, Paragraph, Section, Table
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.ranges import range_cells, range_columns
from gridvigil.studies.fleet_report.words import (
    CRITICALITY,
    HEALTH,
    POOR_HEALTH,
    URGENCY,
    counted,
    in_words,
    label,
)

_HIGH_CRITICALITY = (3, 4)
_PAGE_ROWS = 10


def in_poor_health(totals: GroupTotals) -> int:
    return sum(cell.assets for cell in totals.matrix if cell.health_category in POOR_HEALTH)


def health_section(report: FleetReport) -> Section:
    totals = report.totals
    blocks: list[Block] = [Paragraph(_finding(totals))]
    if totals.matrix:
        blocks.append(HealthMatrix(_matrix(totals)))
    blocks.append(_assets(report))
    for name, groups in (
        ("Type", {label(name): each for name, each in report.types.items()}),
        ("Site", report.sites),
    ):
        if len(groups) > 1:
            blocks.append(_groups(name, groups, totals))
    return Section("Health and criticality", blocks)


def _finding(totals: GroupTotals) -> str:
    graded = sum(cell.assets for cell in totals.matrix)
    if not graded:
        return "No asset has a health category. Most types need at least an installation date."
    poor = [cell for cell in totals.matrix if cell.health_category in POOR_HEALTH]
    critical = sum(cell.assets for cell in poor if cell.criticality in _HIGH_CRITICALITY)
    words = (
        "Health is how worn an asset is. Criticality is how much its failure would cost, against a typical "
        f"asset of its type. Poor or very poor health is found in {in_poor_health(totals):,} of "
        f"{counted(graded, 'graded asset')}"
    )
    words += (
        f", {f'{critical:,}' if critical else 'none'} of them with high or very high criticality."
        if poor
        else "."
    )
    if graded < totals.assets:
        words += f" The table leaves out {counted(totals.assets - graded, 'asset')} with no health category."
    return words


def _matrix(totals: GroupTotals) -> Table:
    counts = {(cell.criticality, cell.health_category): cell.assets for cell in totals.matrix}
    rows: list[tuple[int | None, str]] = list(CRITICALITY.items())
    if any(cell.criticality is None for cell in totals.matrix):
        rows.append((None, "Not known"))
    return Table(
        title="Number of assets, by criticality and health",
        sheet="Health by criticality",
        columns=[Column("Criticality"), *(Column(name, "count") for name in HEALTH.values())],
        rows=[(name, *(counts.get((level, health), 0) for health in HEALTH)) for level, name in rows],
    )


def _assets(report: FleetReport) -> Table:
    return Table(
        title="Assets, highest risk first",
        sheet="Assets",
        page_rows=_PAGE_ROWS,
        note="The end-of-life score runs from 0.5 when new to 10. Failures include minor defects.",
        columns=[
            *map(Column, ("Asset", "Site", "Type")),
            *(Column("In service"), Column("Urgency", on_page=False)),
            *map(Column, ("Health", "Criticality")),
            Column("End-of-life score", "score"),
            *range_columns("score", "score"),
            Column("Years to end of life", "score", on_page=False),
            Column("Failures a year", "rate"),
            Column("Risk a year", "money"),
            *(Column(f"{label(name)} risk", "money", on_page=False) for name in RISK_PARTS),
            Column("Missing", "prose", on_page=False),
            Column("What would narrow the range most", "prose", on_page=False),
        ],
        rows=[
            (
                *(each.asset, each.site, each.type and label(each.type)),
                *("Yes" if each.in_service else "No", URGENCY[each.urgency]),
                *(HEALTH.get(each.health_category or 0), CRITICALITY.get(each.criticality or 0)),
                *(each.eol, *range_cells(each.eol_range, "score")),
                *(each.years_to_end_of_life, each.failures_per_year),
                *(getattr(each.risk, name, None) for name in ("total", *RISK_PARTS)),
                ", ".join(map(in_words, each.missing)) or None,
                each.narrowed_by,
            )
            for each in report.assets
        ],
    )


def _groups(name: str, groups: Mapping[str, GroupTotals], whole: GroupTotals) -> Table:
    ranked = sorted(groups.items(), key=lambda item: (-item[1].risk.total if item[1].risk else 1.0, item[0]))
    elsewhere = whole.assets - sum(each.assets for each in groups.values())
    return Table(
        title=f"Risk by {name.lower()}",
        sheet=f"Risk by {name.lower()}",
        page_rows=_PAGE_ROWS,
        note=f"This leaves out {counted(elsewhere, 'asset')} with no {name.lower()}." if elsewhere else "",
        columns=[
            Column(name),
            *(Column(heading, "count") for heading in ("Assets", "Risk known", "In poor health")),
            Column("Risk a year", "money"),
            Column("Share", "share"),
        ],
        rows=[
            (
                *(group, each.assets, each.assets_with_risk, in_poor_health(each) if each.matrix else None),
                each.risk.total if each.risk else None,
                each.risk.total / whole.risk.total if each.risk and whole.risk and whole.risk.total else None,
            )
            for group, each in ranked
        ],
    )
