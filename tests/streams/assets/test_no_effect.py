"""An event that can have no effect says so, and no other does."""

from typing import get_args

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.models.nara.interventions import RecordedAction
from gridvigil.streams.assets.no_effect import no_effect_warnings, reasons_in
from gridvigil.streams.assets.registry import DESCRIPTORS
from tests.support.nara import ARCING, assessed, event, history_of, says

BUILT_IN = [name for name, each in DESCRIPTORS.items() if each.order < 100]
EVIDENCE = [
    event("dga", "2024-01-01", **ARCING),
    event("oil", "2024-01-01", acidity_mg_koh_g=0.5),
    event("sf6", "2024-01-01", purity_pct=90),
    event("pd", "2024-01-01", pattern=True, magnitude_pc=5000),
    event("load", "2024-01-01", demand_mw=50),
    event("temperature", "2024-01-01", top_oil_c=130),
    event("interruption", "2024-01-01", short_circuit=True, duration_min=600),
    event("inspection", "2024-01-01", hot_spot=True),
    event("defect", "2024-01-01", severity=5),
    event("restriction", "2024-01-01", severity=4),
    event("top_up", "2024-01-01", volume_l=500),
]


def reasons(type, *events, **registered):
    history = history_of(event("asset", "2000-01-01", type=type, **registered), *events)
    return [reason for _, reason in reasons_in(history, load_profile())]


def figures(type, *events):
    asset = assessed(type, 36, *events, length_km=1, short_circuit_limit=1, rating_mva=10)
    record = {"events", "assumed", "latest", "interventions", "replaced", "actions"}
    return {name: value for name, value in asset.items() if name not in record}


@pytest.mark.parametrize("type", BUILT_IN)
def test_evidence_that_is_said_to_have_no_effect_has_none(type):
    unused = [each for each in EVIDENCE if reasons(type, each)]
    assert figures(type, *unused) == figures(type)
    notes = assessed(type, 36, *unused)["assumed"]
    assert all(reason in notes for reason in reasons(type, *unused))
    assert unused


@pytest.mark.parametrize("type", BUILT_IN)
def test_work_that_is_said_to_have_no_effect_has_none(type):
    work = [
        event("intervention", f"2024-02-{n + 1:02}", action=a) for n, a in enumerate(get_args(RecordedAction))
    ]
    unused = [each for each in work if reasons(type, each)]
    assert unused
    assert figures(type, *EVIDENCE, *unused) == figures(type, *EVIDENCE)


@pytest.mark.parametrize(
    ("type", "sent", "words"),
    [
        (
            "gis_bay",
            event("intervention", action="oil_treatment"),
            "its action, oil_treatment, resets nothing",
        ),
        (
            "gis_bay",
            event("intervention", action="repair", component="G7"),
            "unknown component, G7 (2024-06-01)",
        ),
        ("gis_bay", event("defect", severity=5), "defect events are not scored"),
        ("gis_bay", event("inspection", tank_condition=5), "tank_condition is not inspected"),
        ("hvdc_link", event("intervention", action="replacement"), "resets nothing"),
        ("substation", event("intervention", cost=1), "it has no action"),
        (
            "reactor",
            event("intervention", action="replacement", component="tap_changer"),
            "unknown component",
        ),
        ("tower", event("intervention", action="repair", resets=["gas"]), "its list of resets"),
    ],
)
def test_the_assessment_says_why(type, sent, words):
    assert says(assessed(type, 36, sent), words)


@pytest.mark.parametrize(
    ("type", "component"),
    [("transformer", "tap_changer"), ("tower", "foundation"), ("gis_bay", "G0"), ("gis_bay", "arrester")],
)
def test_work_on_a_part_that_no_event_names_is_not_doubted(type, component):
    work = event("intervention", action="replacement", component=component)
    assert reasons(type, work, enclosures={"G0": "breaker"}) == []


def test_a_withdrawn_event_is_not_reported():
    work = event("intervention", cost=1)
    assert reasons("cable", work, work | {"withdrawn": True}) == []


def test_a_fleet_gets_one_warning_for_each_reason_and_a_bounded_number():
    assert no_effect_warnings((f"T{n}", "why") for n in range(2000)) == [
        "'T0', 'T1', 'T2' and 1,997 more: why"
    ]
    warnings = no_effect_warnings(("T", f"line\n{n}") for n in range(25))
    assert (len(warnings), "\n" in "".join(warnings), "5 more reason(s)" in warnings[-1]) == (21, False, True)
