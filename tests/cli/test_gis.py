import json

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.studies.gis import Ranking, substations
from tests.support.assessing import fleet_from
from tests.support.gis import CONSEQUENCES, at, bay, event
from tests.support.manual import ROOT
from tests.support.running import Node
from tests.support.services import wait_until

EXAMPLES = ROOT / "examples"
FLEET, SURVEY = EXAMPLES / "gis.jsonl", EXAMPLES / "gis-survey.jsonl"


@pytest.mark.parametrize(
    ("by", "first"),
    [
        ("sum", "broad"),
        ("weighted", "broad"),
        ("worst", "deadly"),
        ("importance", "deadly"),
        ("money", "deadly"),
    ],
)
def test_each_way_of_comparing_substations(by, first):
    sites = {
        "broad": dict.fromkeys(CONSEQUENCES, "serious"),
        "deadly": dict.fromkeys(CONSEQUENCES, "low") | {"safety": "catastrophic"},
        "unrated": {},
    }
    events = [
        each | {"asset": site}
        for site, consequences in sites.items()
        for each in (bay(site=site, consequences=consequences), event("sf6", humidity_ppmv=900))
    ]
    rows = substations(fleet_from(events, as_of=at(1)), Ranking(by)).items
    assert (rows[0].site, rows[-1].site) == (first, "unrated")
    # Table 5.3 at index 5: seven high risks, or one very high and six moderate.
    assert {row.site: row.total_risk_code.sum for row in rows[:2]} == {"broad": 28, "deadly": 23}


def test_the_treatment_table_names_the_best_option(gridvigil):
    lines = gridvigil("gis", "treat", FLEET, "--bay", "Line1A").stdout.splitlines()
    assert lines[2].startswith("overhaul and arresters")
    assert lines[2].split()[-5:] == ["3", "3", "5", "11", "best"]
    # 2,622,000 + 2 × 22,800, against the overhaul's 2,599,200.
    tripled = lines[next(n for n, line in enumerate(lines) if "3 times the cost" in line) + 2]
    assert tripled.count("* 2,670,000 (+2.6%)") == 3


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (("gis", "fmeca", FLEET, "--bay", "Line9"), "no gis_bay named 'Line9'"),
        (("calibrate", "norms", "--pressure-bar", 0.4, "--coldest-c", 20), "--pressure-bar"),
        (("calibrate", "norms", FLEET), "no limit could be fitted"),
    ],
)
def test_a_question_with_no_answer_says_why(gridvigil, arguments, told):
    run = gridvigil(*arguments)
    assert run.returncode == 2
    assert told in run.stderr


def test_norms_are_saved_into_a_profile_that_keeps_its_other_tables(answer, tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text("[gis.alerts]\nwarning_index = 3\n")
    found = answer("calibrate", "norms", SURVEY, "--pressure-bar", 4.8, "--coldest-c", 20, "--save", path)
    assert round(found["magnus"]["condensation_ppmv"]) == 4883
    gis = load_profile(path).gis
    breaker = gis.norms.humidity.bands("breaker")
    assert (breaker.basis, list(breaker.up_to)) == (
        "fitted",
        found["fleet"]["breaker_humidity_ppmv"]["limits"],
    )
    assert [gis.norms.purity_pct.lookup(pct) for pct in (100, 96.9)] == [1, 100]
    assert gis.norms.humidity.approaches["deterministic"].other.up_to[0] == 488.3
    assert gis.alerts.warning_index == 3


def test_the_service_answers_as_the_files_do_and_follows_the_stream(answer):
    events = [json.loads(line) for path in (FLEET, SURVEY) for line in path.read_text().splitlines()]
    with Node() as node:
        node.wait_ready().post(events)
        for command in (("gis", "bays"), ("gis", "treat"), ("gis", "compare"), ("calibrate", "norms")):
            assert answer(*command, "--url", node.url) == answer(*command, FLEET, SURVEY)
        assert node.get("gis/treatments", limit=1)["items"][0]["best_treatment"] == "overhaul and arresters"
        gauge = 'gridvigil_asset_gis_treatment_score{asset="Line1A"'
        wait_until(
            lambda: any(
                line.startswith(gauge) and float(line.split()[-1]) == 11
                for line in node.http.get("/metrics").text.splitlines()
            )
        )
        node.post([event("inspection", asset="Coupler", hot_spot=True)])
        assert node.get("gis/fmeca", bay="Coupler")["items"][0]["fmeca"][0]["mode"] == "primary_connection"
        assert node.http.get("/api/v1/gis/substations", params={"by": "luck"}).status_code == 422
