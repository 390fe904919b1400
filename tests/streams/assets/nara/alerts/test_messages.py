import re
from typing import get_args

import pytest

from gridvigil.calibration.loader import profile_with
from gridvigil.streams.assets.nara.wording import number
from gridvigil.streams.assets.registry import NARA_TYPES
from tests.support.nara import ARCING, CLEAN, event, result


def messages(*arguments, **options):
    alerts = result(*arguments, **options)["alerts"]
    return {alert["rule"]: alert["message"] for alert in alerts if alert["change"] in ("raised", "escalated")}


def test_an_alert_says_what_rose_from_what_and_the_likely_fault():
    # Before: (2.81 + 0.5) / 2. After: 2180 / 220 x 1.1, capped. Duval's triangle has 17 % acetylene: DT.
    samples = event("dga", "2024-05-01", **CLEAN), event("dga", **ARCING)
    told = messages("transformer", 36, *samples, tap_changer=False)
    assert told["eol"].startswith(
        "A: EoL 1.7 → 10.0, health category 5. Main tank: acetylene rose from 1 to 25 ppm, hydrogen rose "
        "from 5 to 150 ppm and methane rose from 8 to 60 ppm (lab sample, 2024-06-01). The pattern fits "
    )
    # NARA §12.9.3's 0.04749, and Eq 52 at EoL 10.
    assert told["pof"].startswith("A: 0.0475 → 0.444 failures a year (chance of any: 35.9 %). EoL 1.7")
    assert re.match(r"A: risk [\d,]+ → [\d,]+ GBP a year. EoL 1.7 → 10.0. Main tank", told["risk"])


def test_a_monitor_is_named_as_the_source():
    readings = [
        event(
            "dga", f"2024-05-{day}", source="online", **{gas: ppm + day / 100 for gas, ppm in gases.items()}
        )
        for day, gases in enumerate([CLEAN] * 4 + [ARCING] * 3, start=20)
    ]
    told = messages("transformer", 36, *readings)["eol"]
    assert "A: EoL 2.8 → 10.0" in told and "(monitor, confirmed, 2024-05-25)" in told


def test_an_alert_that_ageing_brought_claims_no_rise():
    # Age and the factor of 1.35 pass 6 between 2020 and 2024, when age alone gives 6 / 1.35.
    told = messages("reactor", 48, event("inspection", "2010-01-01", tank_condition=2), reliability=4)["eol"]
    assert "→" not in told and "its family is rated 4 of 4" in told
    assert "Its age alone would give EoL 4.4." in told


def test_an_unknown_age_makes_the_eol_a_lower_bound():
    told = messages("reactor", None, event("oil", furan_ppb=5000))["eol"]
    assert told.startswith("A: EoL 8.7 or more, health category 5. Main tank: furan is 5,000 ppb")


def test_defects_and_faults_are_counted():
    # The third brings the score to 15, and EoL to 5.5 x 1.1.
    defects = [event("defect", f"202{n}-06-01", severity=5) for n in range(5)]
    assert (
        "Main tank: 3 recent defects (the latest on 2022-06-01)" in messages("reactor", 60, *defects)["eol"]
    )
    fault = event("interruption", fault_in="joint")
    assert "Cable: 1 recent fault (" in messages("cable", 20, fault, length_km=0.5)["eol"]


def worst_value(field):
    annotation = get_args(field.annotation)[0]
    if annotation is bool:
        return True
    grades = [grade for grade in get_args(annotation) if isinstance(grade, str)]
    return grades[-1] if grades else 3


@pytest.mark.parametrize("kind", [kind for kind in NARA_TYPES if kind != "reactor"])
def test_no_inspection_is_quoted_by_its_field_name(kind):
    touchy = profile_with({"nara": {"alerts": {"eol": {"warning": 0.6}}}})
    for name, field in NARA_TYPES[kind].inspection.model_fields.items():
        value = 30 if name.endswith(("_c", "_pct")) else worst_value(field)
        told = messages(kind, 4, event("inspection", **{name: value}), length_km=1, profile=touchy)
        assert told and not re.search(r"_|None|True| pct", told["eol"]), name


@pytest.mark.parametrize(
    ("value", "shown"), [(40000, "40,000"), (14.25001, "14.3"), (0.0000123, "0.000012"), (10, "10"), (0, "0")]
)
def test_numbers_have_no_exponent(value, shown):
    assert number(value) == shown
