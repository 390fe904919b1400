import json

import pandas as pd
import pytest

import gridvigil
from tests.support.assessing import gridvigil as command
from tests.support.manual import ROOT, blocks

DAY = "2026-01-01"
NETWORK, PLAN_FILE = ROOT / "examples/network.jsonl", ROOT / "examples/plan.csv"


def printed(name, *options):
    return json.loads(command(name, NETWORK, "--as-of", DAY, "--json", *options).stdout)


def test_a_forecast_and_a_plan_are_what_the_commands_print():
    assert gridvigil.plan(NETWORK, DAY, budget=3e6, over_years=2) == printed(
        "plan", "--budget", 3e6, "--over-years", 2
    )
    expected = printed("forecast", "--years", 15, "--by", "site", "--plan", PLAN_FILE)
    for jobs in (PLAN_FILE, str(PLAN_FILE), pd.read_csv(PLAN_FILE)):
        assert gridvigil.forecast(NETWORK, DAY, years=15, by="site", plan=jobs) == expected


def test_a_plan_goes_into_a_forecast_as_a_result_a_frame_or_a_list():
    chosen = gridvigil.plan(NETWORK, DAY, budget=3e6)
    assert chosen["interventions"]
    for jobs in (chosen, gridvigil.to_frame(chosen), chosen["interventions"]):
        ahead = gridvigil.forecast(NETWORK, DAY, years=20, plan=jobs)["with_plan"]
        assert ahead["discounted_risk_removed"] == pytest.approx(chosen["discounted_risk_removed"])
        assert ahead["cost"] == pytest.approx(chosen["cost"])


def test_a_plan_with_no_jobs_goes_into_a_forecast_too():
    chosen = gridvigil.plan(NETWORK, DAY, budget=0)
    for jobs in (chosen, gridvigil.to_frame(chosen)):
        assert gridvigil.forecast(NETWORK, DAY, years=2, plan=jobs)["with_plan"]["cost"] == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"budget": -1}, "budget: must be greater"),
        ({"budgit": 1}, "budgit"),
        ({"candidates": [{"asset": "SGT1", "action": "replacement", "cots": 1}]}, "cots"),
        (
            {"candidates": pd.DataFrame({"asset": ["X"], "action": ["repair"]})},
            "candidates line 2: repair of X",
        ),
    ],
)
def test_a_wrong_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        gridvigil.plan(NETWORK, DAY, **options)


def test_a_study_warns_of_the_events_that_it_could_not_use():
    with pytest.warns(gridvigil.InputWarning, match="h2_ppm"):
        gridvigil.forecast(
            [NETWORK, {"asset": "SGT1", "kind": "dga", "time": DAY, "h2_ppm": -1}], DAY, years=1
        )


def test_a_profile_may_be_a_path(tmp_path):
    (tmp_path / "own.toml").write_text("[money.discounting]\nrate = 0.1\n")
    assert gridvigil.forecast(NETWORK, DAY, tmp_path / "own.toml", years=1)["discount_rate"] == 0.1


def test_frames_have_a_row_for_each_item_with_numbers_times_and_gaps():
    unknown = {"asset": "007", "kind": "asset", "time": DAY, "type": "transformer"}
    result = gridvigil.assess([NETWORK, unknown], DAY)
    assets = gridvigil.to_frame(result).set_index("asset")
    assert list(assets.index) == list(result["assets"])
    assert assets["risk.total"].sum() == pytest.approx(result["network"]["risk"]["total"])
    assert pd.isna(assets.loc["007", "risk.total"])
    assert not {"risk", "explanation"} & set(assets.columns)
    assert set(assets["as_of"]) == {pd.Timestamp(DAY, tz="UTC")}
    actions = gridvigil.to_frame(result, "actions")
    assert len(actions) == sum(len(each["actions"]) for each in result["assets"].values()) > 0
    assert list(gridvigil.to_frame(result, "sites")["site"]) == list(result["sites"])
    with pytest.raises(ValueError, match=r"no table 'asets'\. It has: assets"):
        gridvigil.to_frame(result, "asets")


def test_the_worked_example_plans_work_on_the_unit_whose_paper_is_spent(monkeypatch):
    monkeypatch.chdir(ROOT)
    (program,) = blocks(ROOT / "docs/reference/python.md", "python")
    exec(program, names := {})
    assert names["assets"]["asset"][0] == "Glenford T2"
    assert "Glenford T2" in [job["asset"] for job in names["chosen"]["interventions"]]
    assert (names["risk"]["with it"] < names["risk"]["without the plan"]).all()
