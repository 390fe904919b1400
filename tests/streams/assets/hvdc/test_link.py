import pytest
from pytest import approx

from gridvigil.calibration.loader import profile_with
from tests.support.assessing import assess

# GHD Table 12, with the capacity that each fault takes stated.
NORTH_SEA_LINK = [
    {"type": "converter", "count": 2, "capacity_lost": 0.5},
    {"type": "vsc_transformer", "count": 4, "capacity_lost": 0.5},
    {"type": "subsea_mind_cable", "length_km": 714, "capacity_lost": 1},
    {
        "type": "subsea_mind_cable",
        "length_km": 4.9,
        "capacity_lost": 1,
        "external_failures": "low",
        "repair_days": 120,
    },
    {"type": "onshore_mind_cable", "length_km": 4, "capacity_lost": 1},
]
DAY_MIN = 1440


def link(elements=NORTH_SEA_LINK, **fields):
    return {
        "asset": "L",
        "kind": "asset",
        "time": "2021-01-01",
        "type": "hvdc_link",
        "elements": elements,
    } | fields


def outage(time, days=None, **fields):
    lasting = {} if days is None else {"duration_min": days * DAY_MIN}
    return {"asset": "L", "kind": "interruption", "time": time} | lasting | fields


def availability(*events, as_of="2023-07-02", profile=None):
    return assess(events, as_of, profile)["assets"]["L"]["availability"]


def alerts(*events, as_of):
    return [(a["severity"], a["state"], a["time"][:10]) for a in assess(events, as_of)["alerts"]]


@pytest.mark.parametrize("stated", [True, False], ids=["shares stated", "shares from the arrangement"])
def test_the_north_sea_link_matches_tables_13_and_14(stated):
    bare = [{k: v for k, v in each.items() if k != "capacity_lost"} for each in NORTH_SEA_LINK]
    result = availability(link() if stated else link(bare, arrangement="bipole_no_return"))
    assert result["target_pct"] == approx(92.86, abs=0.01)
    assert result["sensitivities"] == approx(
        {
            "converters_worst": 92.70,
            "converters_best": 93.01,
            "cable_repair_worst": 90.49,
            "maintenance_most": 92.58,
            "maintenance_least": 92.99,
        },
        abs=0.01,
    )


@pytest.mark.parametrize(
    ("element", "days_a_year"),
    [
        ({"type": "dc_breaker"}, 0.045 * 8),
        ({"type": "lcc_transformer"}, 0.0105 * 7.5 + 0.0045 * 90),
        ({"type": "onshore_xlpe_cable", "length_km": 10}, 0.0088 * 20),
        ({"type": "onshore_ac_cable", "length_km": 10, "in_duct": True}, 0.0088 * 30),
        ({"type": "subsea_ac_cable", "length_km": 10, "internal_failures": "high"}, (0.0021 + 0.00405) * 65),
        ({"type": "subsea_xlpe_cable", "length_km": 10, "burial": "unburied"}, (0.00705 + 0.0027) * 65),
        ({"type": "other", "count": 3, "failures_per_year": 0.1, "repair_days": 2}, 0.6),
    ],
)
def test_each_element_takes_its_tables_days(element, days_a_year):
    result = availability(link([element], maintenance_hours=0))
    assert 100 - result["target_pct"] == approx(100 * days_a_year / 365, rel=1e-3)


@pytest.mark.parametrize(
    ("count", "circuit_mw", "lost"), [(1, 1000, 1), (2, 500, 0.5), (2, 700, 0.3), (5, 250, 0)]
)
def test_parallel_circuits_lose_what_figure_3_shows(count, circuit_mw, lost):
    cable = {"type": "onshore_ac_cable", "length_km": 100, "count": count, "circuit_mw": circuit_mw}
    assert availability(link([cable], capacity_mw=1000))["elements"][0]["capacity_lost"] == approx(lost)


@pytest.mark.parametrize(
    ("arrangement", "lost"),
    [
        ("monopole", [1, 1, 1]),
        ("symmetrical_monopole", [1, 1, 1]),
        ("bipole_no_return", [0.5, 1, 1]),
        ("bipole_metallic_return", [0.5, 0.5, 1]),
    ],
)
def test_the_arrangement_sets_what_a_converter_a_cable_and_a_bundle_take(arrangement, lost):
    cable = {"type": "subsea_mind_cable", "length_km": 1}
    result = availability(
        link([{"type": "converter"}, cable, cable | {"bundled": True}], arrangement=arrangement)
    )
    assert [each["capacity_lost"] for each in result["elements"]] == lost


@pytest.mark.parametrize(
    ("element", "said"),
    [
        ({"type": "subsea_mind_cable"}, "length_km"),
        ({"type": "converter", "cuont": 2}, "cuont"),
        ({"type": "other"}, "repair_days"),
    ],
)
def test_an_element_that_cannot_be_costed_is_rejected_by_name(element, said):
    assert said in assess([link([element])], "2023-01-01")["rejected"][0]["reason"]


def test_a_link_with_no_records_has_no_achieved_availability():
    result = assess([link()], "2023-07-02")["assets"]["L"]
    assert result["availability"]["achieved_pct"] is None
    assert result["missing"] == ["interruption events or records_since"]
    assert availability(link(records_since="2022-01-01"))["achieved_pct"] == 100


def test_outages_are_counted_without_a_target():
    registration = {"asset": "L", "kind": "asset", "time": "2021-01-01", "type": "hvdc_link"}
    result = availability(registration, outage("2023-02-01", 1.82))
    assert (result["target_pct"], result["achieved_pct"]) == (None, approx(99))


@pytest.mark.parametrize(
    ("second", "days_lost"),
    [({"component": "pole 1"}, 7.5), ({"component": "pole 2"}, 10), ({}, 10), ({"capacity_lost": 1}, 12.5)],
)
def test_overlapping_outages_share_a_pole_and_never_exceed_the_link(second, days_lost):
    first = outage("2023-02-01", 10, capacity_lost=0.5, component="pole 1")
    result = availability(link(), first, outage("2023-02-06", 10, capacity_lost=0.5) | second)
    assert result["achieved_pct"] == approx(100 * (1 - days_lost / 182))


def test_an_outage_over_the_new_year_is_split_between_the_years():
    now, before = availability(link(), outage("2022-12-02", 35))["years"]
    assert (now["forced_hours"], before["forced_hours"], before["met"]) == (5 * 24, 30 * 24, False)


def test_the_year_can_start_in_april():
    april = profile_with({"hvdc": {"allowance": {"year_starts_month": 4}}})
    years = availability(link(), outage("2023-03-30", 3), profile=april)["years"]
    assert [(year["from"][:10], year["forced_hours"]) for year in years] == [
        ("2023-04-01", 24),
        ("2022-04-01", 48),
    ]


def test_an_outage_of_unknown_length_runs_until_it_is_corrected():
    events = [link(), outage("2023-06-22")]
    assert availability(*events)["years"][0]["forced_hours"] == 240
    assert "duration_min" in assess(events, "2023-07-02")["assets"]["L"]["missing"]
    assert availability(*events, outage("2023-06-22", 1, revision=1))["years"][0]["forced_hours"] == 24


def test_the_alert_follows_the_years_allowance_of_26_days():
    events = [link(), outage("2023-01-10", 2), outage("2023-02-01", 14), outage("2023-03-01", 11)]
    assert alerts(*events, as_of="2023-01-31") == []
    assert alerts(*events, as_of="2023-12-31") == [
        ("warning", "firing", "2023-02-01"),
        ("critical", "firing", "2023-03-01"),
        ("warning", "firing", "2023-03-12"),
    ]
    assert alerts(*events, as_of="2023-03-11")[-1][0] == "critical"
    assert alerts(*events, as_of="2023-03-12")[-1][0] == "warning"
    assert alerts(*events, as_of="2024-01-02")[-1][1] == "resolved"


@pytest.mark.parametrize(
    ("days", "planned", "severity"),
    [(2, False, "critical"), (None, False, "critical"), (0.1, False, "warning"), (2, True, "warning")],
)
def test_with_the_allowance_spent_only_a_long_forced_outage_is_for_today(days, planned, severity):
    events = [link(), outage("2023-01-10", 30), outage("2023-06-01", days, planned=planned)]
    assert alerts(*events, as_of="2023-06-01")[-1][0] == severity


def test_the_same_loss_late_in_the_year_is_no_risk():
    assert alerts(link(), outage("2023-11-20", 16), as_of="2023-12-20") == []
