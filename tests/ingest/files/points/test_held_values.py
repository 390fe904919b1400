"""Values that hold until they change, as registers and nodes do."""

import random

import pytest

from gridvigil.ingest.files.meaning.points import Feed
from gridvigil.ingest.files.points.held_values import HeldState, HeldValues

GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm")


def sent(changes, fields=GASES, kind="dga"):
    """Every part that is sent, from each field's time and value."""
    held = HeldValues(Feed("T1", "", kind), fields, 300, HeldState())
    parts = [part for time_s, field, value in changes for part in held.take(field, value, time_s)]
    return [(each.time_s, each.values) for each in (*parts, *held.end_burst(), *held.end_sample())]


def merged(parts):
    samples = {}
    for time_s, values in parts:
        samples.setdefault(time_s, {}).update(values)
    return list(samples.values())


def analysis(time_s, *values, apart_s=0):
    return [
        (time_s + apart_s * n, gas, ppm)
        for n, (gas, ppm) in enumerate(zip(GASES, values, strict=True))
        if ppm is not None
    ]


@pytest.mark.parametrize("seed", range(30))
def test_gases_reported_on_change_in_any_order_and_pace_make_the_monitors_analyses(seed):
    chance, changes, analyses = (
        random.Random(seed),
        analysis(1e6, 1, 1, 0, 1),
        [dict(zip(GASES, (1, 1, 0, 1), strict=True))],
    )
    for number in range(1, 12):
        new = {
            gas: analyses[-1][gas] + chance.randint(1, 9)
            for gas in chance.sample(GASES, chance.randint(2, 4))
        }
        apart_s = chance.choice([0, 1, 10, 200])
        changes += [(1e6 + 14_400 * number + apart_s * n, *each) for n, each in enumerate(new.items())]
        analyses.append(analyses[-1] | new)
    assert merged(sent(changes)) == analyses


def test_a_stray_gas_is_not_sent_again_while_the_next_analysis_is_still_arriving():
    changes = (
        analysis(1e6, 10, 5, 0, 3) + analysis(2e6, 11, 6, 40, 4) + analysis(3e6, 12, 7, 0, 5, apart_s=20)
    )
    assert [values["c2h2_ppm"] for _, values in sent(changes) if "c2h2_ppm" in values] == [0, 40, 0]


def test_a_gas_that_is_measured_all_the_time_does_not_confirm_the_others():
    changes = analysis(1e6, 10, 5, 0, 3) + analysis(2e6, 11, 6, 40, 4)
    changes += [(2e6 + 600 * n, "h2_ppm", 11 + n) for n in range(1, 5)]
    assert [each.get("c2h2_ppm") for each in merged(sent(changes))] == [0, 40, None, None, None, None]


def test_a_bad_value_is_not_carried_and_its_return_is_no_analysis():
    changes = [
        *analysis(1e6, 10, 5, 0, 3),
        (2e6, "c2h4_ppm", None),
        *analysis(3e6, 11, 6, None, None),
        (4e6, "c2h4_ppm", 3),
    ]
    assert merged(sent(changes))[1:] == [{"h2_ppm": 11, "ch4_ppm": 6, "c2h2_ppm": 0}]


def test_a_pressure_goes_with_its_temperature_and_a_scan_is_one_reading():
    fields = "pressure_bar", "gas_temp_c"
    changes = [
        (100, fields[0], 6.2),
        (100, fields[1], 20),
        (200, fields[0], 3.0),
        (202, fields[1], 21),
        (300, fields[0], 6.1),
    ]
    assert [tuple(values.values()) for _, values in sent(changes, fields, "sf6")] == [
        (6.2, 20),
        (3.0, 21),
        (6.1, 21),
    ]


@pytest.mark.parametrize("marker_after_s", [-30, 30])
def test_a_time_that_comes_before_or_after_its_gases_dates_them(marker_after_s):
    changes = []
    for number in (1, 2, 3):
        at_s = 1e6 * number
        changes += sorted(
            [(at_s + marker_after_s, "time", at_s - 900), *analysis(at_s, number, number, 0, number)]
        )
    parts = sent(changes, (*GASES, "time"))
    assert sorted({time_s for time_s, _ in parts}) == [1e6 * number - 900 for number in (1, 2, 3)]
    assert [each["h2_ppm"] for each in merged(parts)] == [1, 2, 3]


def test_a_marker_that_is_bad_is_done_without():
    changes = [(1e6, "counter", None), *analysis(1e6, 1, 1, 0, 1), *analysis(2e6, 2, 2, 0, 2)]
    assert [each["h2_ppm"] for each in merged(sent(changes, (*GASES, "counter")))] == [1, 2]
