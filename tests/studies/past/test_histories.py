"""The histories of scores and of risk, against an assessment as of each of their times."""

import json
import random
from itertools import pairwise

import pytest
from pytest import approx

from gridvigil.calibration.loader import profile_with
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.store.profile_changes import note_profile
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.studies.past.network import risk_history
from gridvigil.studies.past.scores import score_history
from gridvigil.studies.request import NoSuchThing
from tests.support.assessing import assess, fleet_from
from tests.support.fleets import ARCING, QUIET, Bench, at, event, monitor, transformer
from tests.support.manual import ROOT

NOW = 1000
LIFE = [
    transformer(installed="1982-01-01"),
    *(event("dga", day, **QUIET) for day in (10, 200)),
    event("dga", 400, **ARCING),
    event("intervention", 450, action="replacement"),
    event("asset", 700, site="Keith", installed="1979-01-01"),
]
OTHERS = [
    transformer("T2", site="Keith", installed="1981-01-01"),
    event(
        "asset", 0, "Keith", type="substation", site="Keith", transformer_rating_mva=90, peak_demand_mw=120
    ),
    event("asset", 600, "T2", retired=True),
]


def history(events, name="T1", day=NOW):
    return as_json_values(score_history(fleet_from(events, at(day)), name).items)


@pytest.mark.parametrize("name", ["T1", "Keith"])
def test_each_row_has_the_figures_of_an_assessment_as_of_its_time(name):
    rows = history(LIFE + OTHERS, name)
    assert len(rows) > 2 and [row["time"] for row in rows] == sorted({row["time"] for row in rows})
    for row in rows:
        then = assess(LIFE + OTHERS, row["time"])["assets"][name]
        assert (row["eol"], row["risk"]) == (then.get("eol"), then["risk"])
        assert name != "T1" or (row["pof"]["total"], row["urgency"]) == (
            then["pof"]["total"],
            then["urgency"],
        )


def test_each_change_names_its_cause():
    rows = {row["time"]: row for row in history(LIFE)}
    causes = [rows[at(day)]["cause"] for day in (0, 400, 450, 700)]
    assert causes == ["first", "sample", "intervention", "registration"]
    assert "acetylene 0.1 → 120 ppm" in rows[at(400)]["why"] and "Urgency is now" in rows[at(400)]["why"]
    assert "replacement" in rows[at(450)]["why"]
    # The second quiet sample changed nothing.
    assert at(200) not in rows


def test_ageing_gets_a_row_only_when_it_has_added_up():
    *rows, present = history([transformer(installed="1995-01-01")], day=3650)
    assert {row["cause"] for row in rows[1:]} == {"age"} and 5 < len(rows) < 25
    assert all(0.1 <= later["eol"] - row["eol"] < 0.13 for row, later in pairwise(rows))
    assert present["time"] == at(3650)


def test_a_bay_s_history_follows_its_index():
    bay = event("asset", 0, "B1", type="gis_bay", installed="2015-01-01", enclosures={"G0": "breaker"})
    tests = [
        event("sf6", day, "B1", component="G0", humidity_ppmv=ppmv) for day, ppmv in ((10, 50), (90, 2000))
    ]
    rows = {row["time"]: row for row in history([bay, *tests], "B1", 100)}
    assert rows[at(90)]["health_index"] > rows[at(10)]["health_index"] and rows[at(90)]["cause"] == "sample"


def test_a_monitor_s_past_scores_outlast_thinning(bench):
    chance, level, readings, then = random.Random(4), 1.0, [], {}
    bench.take([transformer(installed="2020-01-01")], 0)
    for day in range(330):
        level = min(max(level * chance.choice([0.8, 1.25]), 1), 40)
        readings = monitor({gas: ppm * level for gas, ppm in QUIET.items()}, [day], seed=day)
        bench.take_as_they_happen(readings)
        (summary,) = bench.live.summaries()
        then[at(day)] = summary.figures.eol, summary.urgency
    assert len(bench.live.asset("T1").history.online("dga")) < 120 < len(then)

    rows = [row for row in as_json_values(score_history(bench.live, "T1").items) if row["time"] in then]
    assert len(rows) > 5 and "readings" in {row["cause"] for row in rows}
    assert [(row["eol"], row["urgency"]) for row in rows] == [then[row["time"]] for row in rows]
    for time in list(then)[::20]:
        (past,) = PastFleet(bench.live, seconds(time)).summaries()
        assert (past.figures.eol, past.urgency) == then[time]


def test_a_new_profile_counts_from_when_it_was_first_used(bench):
    dearer = profile_with({"name": "dearer", "money": {"gbp": {"rate": 2.0}}})
    for day, profile in ((0, bench.profile), (100, bench.profile), (800, dearer), (900, dearer)):
        note_profile(bench.client, profile, seconds(at(day)))
    bench = Bench(bench.client, dearer)
    bench.take(LIFE, NOW)
    bench.tick(NOW + 0.01)

    (row,) = [each for each in score_history(bench.live, "T1").items if each.cause == "profile"]
    assert (row.time, row.profile) == (at(800), dearer.label)
    for day, profile in ((799, None), (800, dearer)):
        (past,) = PastFleet(bench.live, seconds(at(day))).summaries()
        expected = assess(LIFE, at(day), profile)["assets"]["T1"]
        assert (past.profile, past.figures.risk.total) == (expected["profile"], expected["risk"]["total"])
    assert [
        each.by_cause["profile"] > 0 for each in risk_history(bench.live).items if "profile" in each.by_cause
    ] == [True]


@pytest.mark.parametrize("site", [None, "Keith", "Beauly"])
def test_each_month_has_the_totals_of_an_assessment_as_of_then(site):
    months = risk_history(fleet_from(LIFE + OTHERS, at(NOW)), site).items
    assert [months[0].time, months[1].time, months[-1].time] == [at(0), at(31), at(NOW)] and len(months) == 34
    for month in months[::3]:
        then = assess(LIFE + OTHERS, month.time)
        assert as_json_values(month.risk) == (then["sites"].get(site, {}) if site else then["network"]).get(
            "risk"
        )
    for before, month in pairwise(months):
        moved = (month.risk.total if month.risk else 0) - (before.risk.total if before.risk else 0)
        assert month.change == approx(sum(month.by_cause.values())) == approx(moved, abs=1e-4)


def test_a_month_names_what_moved_it():
    months = {each.time[:7]: each for each in risk_history(fleet_from(LIFE, at(NOW))).items}
    assert [list(months[month].by_cause) for month in ("2025-03", "2025-04", "2026-02")] == [
        ["sample"],
        ["intervention"],
        ["age"],
    ]
    assert months["2025-03"].movers[0].asset == "T1" and "T1 (+" in months["2025-03"].why


def test_months_in_which_nothing_moved_are_filled_in_rightly_for_every_type():
    events = [json.loads(line) for line in (ROOT / "examples/network.jsonl").read_text().splitlines()]
    for month in risk_history(fleet_from(events, "2031-01-01"), months=90).items[::11]:
        assert as_json_values(month.risk) == assess(events, month.time)["network"]["risk"]


@pytest.mark.parametrize(("more_days", "end"), [(0, "2025-09-09"), (30, "2026-01-01")])
def test_a_link_s_urgency_ends_when_its_target_is_safe_or_with_the_year_that_missed_it(more_days, end):
    """Of 240 hours, 180 are lost. Faults are expected to take 2.19 % of the rest: under 60 in 114 days."""
    events = [json.loads(line) for line in (ROOT / "examples/hvdc-link.jsonl").read_text().splitlines()]
    events[-1]["duration_min"] += more_days * 1440
    *_, raised, ended = history(events, events[0]["asset"], 1500)
    assert (raised["urgency"], ended["urgency"]) == ("soon", "routine")
    assert ended["time"] == f"{end}T00:00:00Z"


def test_an_unknown_asset_or_site_is_named():
    fleet = fleet_from(LIFE, at(NOW))
    with pytest.raises(NoSuchThing, match="'T9'"):
        score_history(fleet, "T9")
    with pytest.raises(NoSuchThing, match="'Nowhere'"):
        risk_history(fleet, "Nowhere")
