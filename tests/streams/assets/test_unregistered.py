"""An asset with no type is never priced, and still alerts."""

import pytest

from tests.support.assessing import assess

BAY = {"asset": "X", "kind": "asset", "time": "2023-01-01", "type": "gis_bay"}
DANGERS = {
    "growing discharge": [("pd", "2024-03-01", {"pattern": True, "growth": True})],
    "a leak": [
        ("sf6", "2024-01-01", {"pressure_bar": 6.5, "gas_temp_c": 20}),
        ("sf6", "2024-03-01", {"pressure_bar": 5.2, "gas_temp_c": 20}),
    ],
    "arced gas": [("sf6", "2024-03-01", {"so2_ppmv": 300})],
}


def fired(outcome):
    return {(alert["rule"], alert["subject"], alert["severity"]) for alert in outcome["alerts"]}


@pytest.mark.parametrize("danger", DANGERS)
def test_a_dangerous_reading_alerts_as_on_a_bay_but_adds_no_risk(danger):
    events = [{"asset": "X", "kind": kind, "time": time, **fields} for kind, time, fields in DANGERS[danger]]
    unknown, bay = (assess(sent, as_of="2024-03-02") for sent in (events, [BAY, *events]))
    asset = unknown["assets"]["X"]
    assert (asset["type"], asset["pof"], asset["risk"], asset["missing"]) == (None, None, None, ["type"])
    assert unknown["network"]["risk"] is None
    assert bay["network"]["risk"]["total"] > 0
    assert fired(unknown) == fired(bay)
    assert {"warning", "critical"} & {severity for *_, severity in fired(unknown)}


def test_ambient_temperatures_alone_are_kept_and_score_nothing():
    outcome = assess([{"asset": "X", "kind": "temperature", "time": "2024-03-01", "ambient_temp_c": 21}])
    asset = outcome["assets"]["X"]
    assert (asset["missing"], asset["latest"]["temperature"]["ambient_temp_c"]) == (["type"], 21)
    assert not {"eol", "risk", "health_index", "error"} & asset.keys()
