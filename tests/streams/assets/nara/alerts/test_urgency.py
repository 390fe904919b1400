"""How urgent a NARA asset is, when its scores and its evidence differ."""

import pytest

from tests.support.assessing import assess
from tests.support.nara import ARCING, TODAY, assessed, event, result

FIGURES = ["eol", "pof", "risk"]
BY_ADA = {"by": "Ada", "reason": "replaced next year"}
WORN = event("inspection", mechanism_wear="substantial")


def pressures(before_bar, after_bar):
    return [event("sf6", "2023-06-02", pressure_20c_bar=before_bar), event("sf6", pressure_20c_bar=after_bar)]


def work(asset):
    return [(action["urgency"], sorted(action["rules"])) for action in asset["actions"]]


@pytest.mark.parametrize(
    ("kind", "events", "rule", "urgency"),
    [
        ("reactor", [event("dga", **ARCING)], "gas_level", "now"),
        ("reactor", [event("oil", furan_ppb=8000)], "oil_quality", "soon"),
        ("circuit_breaker", pressures(6, 5.3), "sf6_leak", "soon"),
        ("circuit_breaker", pressures(6, 3), "sf6_leak", "now"),
    ],
)
def test_the_figures_join_the_finding_that_explains_them_and_are_no_more_severe(kind, events, rule, urgency):
    outcome = result(kind, 20, *events)
    asset, alerts = outcome["assets"]["A"], {alert["rule"]: alert for alert in outcome["alerts"]}
    assert asset["eol"] > 7.5
    assert work(asset) == [(urgency, sorted([rule, *FIGURES]))]
    assert asset["actions"][0]["rule"] == rule
    lead = alerts[rule]
    for name in FIGURES:
        assert [alerts[name][key] for key in ("severity", "joins", "notify")] == [
            lead["severity"],
            lead["id"],
            False,
        ]


def test_evidence_that_is_only_watched_does_not_hide_wear_that_trips_the_figures_alone():
    old_furan = event("oil", "2021-07-01", furan_ppb=8000)
    quiet = assessed("reactor", 60, old_furan)
    worn = assessed("reactor", 60, old_furan, event("inspection", tank_condition=5))
    assert quiet["eol"] == worn["eol"] > 7.5
    assert (quiet["urgency"], work(worn)[0]) == ("watch", ("soon", FIGURES))


def test_wear_alone_is_never_for_today():
    asset = assessed("circuit_breaker", 60, WORN)
    assert (asset["health_category"], work(asset)) == (5, [("soon", FIGURES)])


@pytest.mark.parametrize(
    ("inspected", "urgency", "notify"),
    [("2023-07-01", "soon", True), ("2023-05-01", "soon", False), ("2022-05-01", "watch", False)],
)
def test_an_old_inspection_becomes_one_to_repeat(inspected, urgency, notify):
    outcome = result("circuit_breaker", 60, WORN | {"time": inspected})
    (action,) = outcome["assets"]["A"]["actions"]
    assert action["urgency"] == urgency
    assert any(alert["notify"] for alert in outcome["alerts"]) == notify
    assert (action["what"] == "Test or inspect it again.") == (not notify)


@pytest.mark.parametrize(
    ("kind", "field", "failed", "passed"),
    [
        ("transformer", "ir_result", 3, 2),
        ("circuit_breaker", "trip_test_failed", True, False),
        ("cable", "sheath_result", 3, 1),
        ("tower", "foundation_result", 3, 1),
    ],
)
def test_a_failed_test_is_urgent_on_a_young_asset_until_it_is_passed_or_mended(kind, field, failed, passed):
    def after(*events):
        return assessed(kind, 4, event("inspection", "2024-05-01", **{field: failed}), *events, length_km=1)

    assert after()["eol"] < 6
    assert work(after()) == [("soon", ["failed_test"])]
    assert work(after(event("inspection", component="L2", **{field: passed}))) == work(after())
    assert work(after(event("inspection", **{field: passed}))) == []
    assert work(after(event("intervention", action="repair"))) == []


def test_discharge_that_has_stopped_is_still_scored_but_is_no_failed_test():
    failing = event("pd", "2024-05-01", magnitude_pc=5000)
    before, after = (assessed("reactor", 20, failing, *more) for more in ([], [event("pd", magnitude_pc=20)]))
    assert (before["urgency"], after["urgency"], after["eol"]) == ("soon", "routine", before["eol"])


def test_a_failed_test_that_sets_the_eol_is_one_piece_of_work():
    asset = assessed("circuit_breaker", 4, event("inspection", pd_result=3))
    assert work(asset) == [("soon", ["eol", "failed_test", "pof", "risk"])]


def test_an_own_limit_accepts_a_high_eol_until_it_is_cleared():
    usual = assessed("circuit_breaker", 60, WORN)
    accepted = assessed("circuit_breaker", 60, WORN, limits=BY_ADA | {"eol": 10})
    assert (accepted["urgency"], accepted["eol"], accepted["risk"]) == (
        "routine",
        usual["eol"],
        usual["risk"],
    )
    for none, urgency in (([], "soon"), ({}, "soon"), (None, "routine")):
        cleared = event("asset", TODAY, limits=none, site="S")
        assert (
            assessed("circuit_breaker", 60, WORN, cleared, limits=BY_ADA | {"eol": 10})["urgency"] == urgency
        )


def test_a_tighter_own_limit_warns_and_says_whose_it_is():
    (alert,) = result("tower", 120, limits=BY_ADA | {"eol": 5})["alerts"]
    assert (alert["rule"], alert["severity"], alert["threshold"]) == ("eol", "warning", 5)
    assert "its own limit 5, set by Ada: replaced next year" in alert["message"]


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ({"eol": 7, "by": "Ada"}, "reason"),
        ({"eol": 7, "by": "Ada", "reason": " "}, "reason"),
        (BY_ADA | {"eoll": 7}, "eoll"),
        (BY_ADA | {"leak_pct_per_year": 0}, "leak_pct_per_year"),
        (BY_ADA | {"eol": 7, "component": "tap_changer"}, "no component"),
    ],
)
def test_a_limit_that_could_not_be_in_force_is_rejected(limits, said):
    (rejection,) = assess([event("asset", limits=limits)], as_of=TODAY)["rejected"]
    assert said in rejection["reason"]
