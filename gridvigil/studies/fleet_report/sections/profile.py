"""The methods, and what the profile's numbers rest on."""

from collections import Counter, defaultdict
from typing import get_args

from gridvigil.models.tables import Basis
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.studies.fleet_report.document import Column, Paragraph, Section, Table
from gridvigil.studies.fleet_report.profile_basis import ProfileBasis
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.words import capitalised, counted, in_words, label

_OVERRIDES_SHOWN = 20
# By the start of a table's key. The first that fits is taken.
_SUBJECTS = {
    "nara.main_tank": "Health of transformers",
    "nara.tap_changer": "Health of tap changers",
    "nara.circuit_breaker": "Health of circuit breakers",
    "nara.cable": "Health of cables",
    **dict.fromkeys(("nara.conductor", "nara.fittings", "nara.tower"), "Health of overhead lines"),
    **dict.fromkeys(("nara.failures", "lifetimes"), "Failure rates"),
    **dict.fromkeys(("nara.alerts", "alerting", "feeds", "causes"), "Alerts"),
    "nara": "Ageing and scoring",
    "consequences": "Costs of failure",
    **dict.fromkeys(("money", "planning", "life_cycle"), "Money and planning"),
    **dict.fromkeys(("dga", "oil_quality"), "Dissolved gas and oil"),
    **dict.fromkeys(("heat", "bushings"), "Heat and bushings"),
    **dict.fromkeys(("gis", "sf6"), "Gas-insulated switchgear"),
    "site": "Substations",
    "hvdc": "HVDC links",
}
# By the types of asset that use them.
_METHODS = {
    tuple(NARA_TYPES): (
        "Health and risk follow the Network Asset Risk Annex (NARA), Issue 18, of SP Transmission and SHE "
        "Transmission."
    ),
    ("gis_bay",): (
        "Gas-insulated switchgear (GIS) follows A. Purnomoadi, Asset Health Index and Risk Assessment Models "
        "for High Voltage Gas-Insulated Switchgear Operating in Tropical Environment, TU Delft, 2020."
    ),
    ("substation",): "Substations follow the Asset Risk Quantification Guide.",
}


def profile_section(report: FleetReport) -> Section:
    profile = report.profile
    methods = [words for types, words in _METHODS.items() if report.types.keys() & types]
    differs = (
        f"It differs from gridvigil's own in {counted(len(profile.overrides), 'setting')}."
        if profile.overrides
        else "It is gridvigil's own, with nothing overridden."
    )
    return Section(
        "Methods and profile",
        [
            Paragraph(
                " ".join(
                    [*methods, f"Every number in the models is in the profile “{profile.label}”.", differs]
                )
            ),
            _overrides(profile),
            _by_subject(profile),
            _every_table(profile),
        ],
    )


def _subject(key: str) -> str:
    starts = (subject for start, subject in _SUBJECTS.items() if f"{key}.".startswith(f"{start}."))
    return next(starts, None) or label(key.partition(".")[0])


def _setting(key: str) -> str:
    return capitalised(", ".join(map(in_words, key.split("."))))


def _overrides(profile: ProfileBasis) -> Table:
    return Table(
        title="What the profile overrides",
        sheet="Overrides",
        page_rows=_OVERRIDES_SHOWN,
        columns=[
            *(Column(name, "prose") for name in ("Setting", "Value used", "gridvigil's value")),
            Column("Basis"),
            Column("Source", "prose"),
            Column("Key in the profile", "prose", on_page=False),
        ],
        rows=[
            (
                _setting(each.key),
                each.value,
                each.bundled,
                each.basis and label(each.basis),
                each.source,
                each.key,
            )
            for each in profile.overrides
        ],
    )


def _by_subject(profile: ProfileBasis) -> Table:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for table in profile.tables:
        counts[_subject(table.key)][table.basis] += 1
    bases = [basis for basis in get_args(Basis) if any(each[basis] for each in counts.values())]
    subjects = [subject for subject in dict.fromkeys([*_SUBJECTS.values(), *counts]) if subject in counts]
    return Table(
        title="Number of the profile's tables, by what they rest on",
        sheet="Profile",
        fills_sheet=False,
        note=(
            "Published: from the method's own publication. Borrowed: from another, mostly Ofgem's Common "
            "Network Asset Indices Methodology, v2.1. Assumed: a judgement, with no publication behind it. "
            + "Fitted: to the owner's records. " * ("fitted" in bases)
            + "The workbook names each table and its source."
        ),
        columns=[Column("Subject", "prose"), *(Column(label(basis), "count") for basis in bases)],
        rows=[(subject, *(counts[subject][basis] for basis in bases)) for subject in subjects],
    )


def _every_table(profile: ProfileBasis) -> Table:
    return Table(
        title="Every table of the profile, with its source",
        sheet="Profile",
        page_rows=0,
        columns=[
            Column("Subject"),
            Column("Table", "prose"),
            Column("Basis"),
            Column("Source", "prose"),
            Column("Key in the profile", "prose"),
        ],
        rows=[
            (_subject(each.key), _setting(each.key), label(each.basis), each.source, each.key)
            for each in profile.tables
        ],
    )
