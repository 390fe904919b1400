import random

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.nara.alerts.levels import levels
from gridvigil.streams.assets.nara.scores import nara_scores
from gridvigil.streams.assets.registry import DESCRIPTORS, NARA_TYPES
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.events.kinds import COMMAND_KINDS, COMMON_FIELDS
from tests.support.assessing import assess
from tests.support.manual import ROOT
from tests.support.nara import ARCING, TODAY, assessed, event, history_of, result, says, spt

TYPES = list(NARA_TYPES)
DEFAULTS = [(kind, {}) for kind in TYPES] + [
    ("cable", {"cable_type": kind}) for kind in ("oil", "gas", "submarine")
]


@pytest.mark.parametrize(("kind", "more"), DEFAULTS)
def test_a_bare_registration_gives_a_full_assessment_and_age_wakes_nobody(kind, more):
    outcome = result(kind, 120, voltage_kv=275, length_km=30, replacement_cost=5e7, **more)
    asset = outcome["assets"]["A"]
    assert (asset["eol"], asset["health_category"], asset["missing"]) == (5.5, 3, [])
    assert asset["forecast"][40]["risk"]["total"] > asset["risk"]["total"] > 0
    assert says(asset, "an average life of") and says(asset, "no data")
    assert outcome["alerts"] == []


@pytest.mark.parametrize(("kind", "more"), [each for each in DEFAULTS if each[0] != "reactor"])
@pytest.mark.parametrize(("eol", "severity"), [(5.99, None), (6.01, "warning"), (7.51, "warning")])
def test_the_three_rules_trip_together_on_a_default_asset_and_age_is_never_critical(
    kind, more, eol, severity
):
    ungated = {"ageing": {"eol_expected": eol}, "alerts": {"policy": {"need_evidence": False}}}
    alerts = result(kind, 120, length_km=1, profile=profile_with({"nara": ungated}), **more)["alerts"]
    assert {a["rule"]: a["severity"] for a in alerts} == (
        dict.fromkeys(("eol", "pof", "risk"), severity) if severity else {}
    )


@pytest.mark.parametrize(("kind", "more"), [each for each in DEFAULTS if each[0] != "reactor"])
@pytest.mark.parametrize(("eol", "severity"), [(7.49, "warning"), (7.51, "critical")])
def test_the_three_critical_thresholds_are_those_of_a_default_asset_at_one_eol(kind, more, eol, severity):
    profile = profile_with(
        {"nara": {"ageing": {"eol_expected": eol}, "alerts": {"policy": {"need_evidence": False}}}}
    )
    history = history_of(event("asset", type=kind, installed="1900-01-01", length_km=1, **more))
    inputs = NARA_TYPES[kind].inputs(history, EvaluationContext(profile, seconds(TODAY)))
    found = levels(nara_scores(NARA_TYPES[kind], inputs), profile, None)
    assert [each.thresholds.level(each.value) for each in found] == [severity] * 3


def test_a_costly_asset_alerts_on_risk_once_evidence_raises_its_pof():
    alerts = result("transformer", 36, event("oil", furan_ppb=2000), replacement_cost=2e7)["alerts"]
    # Paper that is only well aged is a matter for planning, and the risk is no more severe.
    assert {alert["rule"]: alert["severity"] for alert in alerts} == {"oil_quality": "info", "risk": "info"}
    # EoL 4.2 has only 1.12 times the PoF of a new asset.
    alerts = result("transformer", 36, event("oil", furan_ppb=1800), replacement_cost=2e7)["alerts"]
    assert "risk" not in {alert["rule"] for alert in alerts}


def test_a_larger_k_does_not_make_fair_condition_critical():
    fitted = profile_with({"nara": {"failures": {"transformer": {"k": {"defect": 0.02}}}}})
    # An arc, whose gas scores an EoL of only about 5.
    gases = {"h2_ppm": 30, "ch4_ppm": 15, "c2h2_ppm": 25, "c2h4_ppm": 15, "c2h6_ppm": 5}
    alerts = result("transformer", 20, event("dga", **gases), profile=fitted)["alerts"]
    by_rule = {alert["rule"]: alert["severity"] for alert in alerts}
    assert by_rule == {"gas_level": "critical", "pof": "warning", "risk": "warning"}


@pytest.mark.parametrize("furan_ppb", [2000, 3500, 5000])
def test_the_currency_changes_no_alert(furan_ppb):
    def tripped(profile):
        alerts = result("transformer", 36, event("oil", furan_ppb=furan_ppb), profile=profile)["alerts"]
        return [(alert["rule"], alert["severity"]) for alert in alerts]

    assert tripped(profile_with({"money": {"currency": "JPY", "gbp": {"rate": 190}}})) == tripped(None)


def test_an_intervention_resolves_the_alert():
    events = (
        event("inspection", "2024-01-01", seal_wear="substantial"),
        event("intervention", action="repair"),
    )
    alerts = result("circuit_breaker", 20, *events)["alerts"]
    assert [alert["state"] for alert in alerts if alert["rule"] == "eol"] == ["firing", "resolved"]


def test_an_explanation_leads_to_the_band_and_the_event():
    step = assessed("reactor", 36, event("dga", "2024-05-01", **ARCING))["explanation"][0]
    for name in ("main_tank EoL", "gas", "principal result", "c2h2_ppm"):
        step = next(part for part in step["parts"] if part["name"] == name)
    assert (step["value"], step["input"], step["band"]) == (960, 25, "above 20, up to 100")
    assert (step["event"]["time"], step["basis"]) == ("2024-05-01T00:00:00Z", "published")


# Every NARA type's fields, so that each type also gets those of the others.
GROUPS = {
    kind: [*common, *(group for name in TYPES for group in DESCRIPTORS[name].fields.get(kind, ()))]
    for kind, common in COMMON_FIELDS.items()
    if kind not in {*COMMAND_KINDS, "temperature", "service"}
}
GROUPS["inspection"] += [each.inspection for each in NARA_TYPES.values()]
DAYS = ["1950-01-01", "2019-06-01", "2024-01-01", "2024-05-30", "2024-05-31", TODAY]


def extremes(name, schema):
    """Every grade of a field, or the ends of its range."""
    if name == "limits":
        return [[], *({"by": "Ada", "reason": "why", "eol": n, "leak_pct_per_year": n} for n in (0.51, 10))]
    if name == "bushings":
        return [{}, {"H1": {}}, {"H1": {"type": "RBP", "capacitance_pf": 1e-300, "tan_delta": 1}}]
    schema = schema["anyOf"][0]
    if "enum" in schema or schema["type"] == "boolean":
        return schema.get("enum", [True, False])
    if name == "mends":
        return [[], DAYS[:3], DAYS]
    if name in ("ended_feeds", "aliases"):
        return [[], ["dga", "sf6"]]
    if schema["type"] in ("string", "array"):
        return [[], ["age"], ["paint"]] if name == "resets" else DAYS
    low, high = schema.get("minimum", schema.get("ge")), schema.get("maximum", schema.get("le"))
    if low is None:
        low = schema["exclusiveMinimum"] * 1.01 + 1e-300
    return [low, high, min(max(low, 2), high), min(max(low, 3), high)]


@pytest.mark.parametrize("kind", TYPES)
def test_any_valid_events_give_a_sound_assessment_in_any_order(kind):
    choices = {
        of: {
            name: extremes(name, schema)
            for group in groups
            for name, schema in group.model_json_schema()["properties"].items()
            if name not in ("type", "retired")
        }
        for of, groups in GROUPS.items()
    }
    draw, profiles = random.Random(kind), [load_profile(), spt()]
    for _ in range(25):
        events = {}
        for of in ["asset", *draw.choices(list(GROUPS), k=14)]:
            fields = {
                name: draw.choice(values) for name, values in choices[of].items() if draw.random() < 0.6
            }
            place = {
                "component": draw.choice([None, None, "tap_changer", "tap_changer_selector", "foundation"]),
                "source": draw.choice(["manual", "online"]),
            }
            day = draw.choice(DAYS)
            if fields:
                events[of, day] = event(of, day, **fields, **place)
        profile, sent = draw.choice(profiles), list(events.values())
        asset = assessed(kind, None, *sent, profile=profile)
        assert asset["eol"] is None or 0.5 <= asset["eol"] <= 10
        assert (asset["pof"] is None) <= bool(asset["missing"])
        eols = [year["eol"] for year in asset["forecast"] or []]
        assert eols == sorted(eols) and eols[:1] in ([], [approx(asset["eol"])])
        assert assessed(kind, None, *sent[::-1], profile=profile)["components"] == asset["components"]


def test_the_example_fleet_has_every_class_and_no_fault_in_it():
    lines = (ROOT / "examples" / "nara-fleet.jsonl").read_text().splitlines()
    outcome = assess(lines, as_of="2025-01-01")
    assert outcome["rejected"] == []
    assert {asset["type"] for asset in outcome["assets"].values()} == set(TYPES)
    for asset in outcome["assets"].values():
        assert asset["missing"] == [] and not says(asset, "contradiction")
