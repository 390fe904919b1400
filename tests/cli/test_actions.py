import csv
import io
import json
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from tests.support.action_lists import COMING_DAYS, FLEET, FORMULA, LATE_DAYS
from tests.support.browsing import ARC, QUIET, event, transformer


def day(days_ahead):
    return (datetime.now(UTC) + timedelta(days=days_ahead)).date().isoformat()


def written(path, events):
    path.write_text("".join(json.dumps(each) + "\n" for each in events))
    return path


def names(listing):
    return [item["asset"] for item in listing["items"]]


def rows(done):
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout.removeprefix("\ufeff"))))


@pytest.fixture
def fleet(tmp_path):
    return written(tmp_path / "fleet.jsonl", FLEET)


def test_the_list_is_most_urgent_first_with_the_assets_out_of_service_apart(answer, fleet):
    work = answer("actions", fleet)
    assert names(work) == ["Arcing", FORMULA, "Late"]
    assert work["counts"] == {"now": 1, "soon": 0, "watch": 2}
    assert names(work["out_of_service"]) == ["In the yard", "Late in the yard"]
    assert [(each["asset"], each["due"]) for each in work["overdue_samples"]["items"]] == [
        (FORMULA, day(365 - LATE_DAYS)),
        ("Late", day(365 - LATE_DAYS)),
    ]
    first = work["items"][0]
    assert (first["site"], first["urgency"], first["raised"]) == ("Beauly", "now", day(0))
    assert first["due"] <= day(1)
    assert "100 ppm" in first["why"]
    assert "sample" in first["what"]


def test_the_list_is_filtered_by_site_and_by_urgency(answer, gridvigil, fleet):
    assert names(answer("actions", fleet, "--site", "Keith")) == ["Late"]
    now = answer("actions", fleet, "--urgency", "now")
    assert (names(now), names(now["out_of_service"])) == (["Arcing"], ["In the yard"])
    assert "No asset is 'soon'." in gridvigil("actions", fleet, "--urgency", "soon").stdout


@pytest.mark.parametrize("command", ["actions", "export"])
def test_a_misspelt_site_is_not_taken_for_one_with_nothing_to_do(gridvigil, fleet, command):
    done = gridvigil(command, fleet, "--site", "Kieth")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no asset is registered at a site called 'Kieth'" in done.stderr


def test_the_text_is_short_and_says_what_it_leaves_out(gridvigil, tmp_path):
    late = [
        each
        for number in range(14)
        for each in (transformer(f"Late {number:02}"), event(f"Late {number:02}", "dga", 800, **QUIET))
    ]
    path = written(tmp_path / "late.jsonl", [*late, transformer("[b]T1"), event("[b]T1", "dga", **ARC)])
    text = gridvigil("actions", path).stdout
    now, watch, overdue = (text.index(each) for each in ("NOW", "WATCH", "OVERDUE SAMPLES (14)"))
    assert now < text.index("\n[b]T1, Beauly\n") < watch < overdue
    assert (text.count("Late "), text.count("4 not shown")) == (20, 2)
    whole = gridvigil("actions", path, "--all").stdout
    assert (whole.count("Late 13"), "not shown" in whole) == (2, False)


def test_a_sampling_round_has_what_is_due_or_overdue_by_a_date_site_by_site(gridvigil, fleet):
    def round_of(*options):
        found = rows(gridvigil("export", fleet, "--table", "sampling-round", *options))
        return [(row["asset"], row["due"], row["overdue"]) for row in found]

    late, coming = day(365 - LATE_DAYS), day(365 - COMING_DAYS)
    assert round_of("--due-by", day(-1)) == [
        (f"'{FORMULA}", late, "True"),
        ("Late", late, "True"),
        ("Late in the yard", late, "True"),
    ]
    assert ("Coming up", coming, "False") in round_of("--site", "Keith")
    assert ("Coming up", coming, "False") in round_of("--due-by", coming)
    assert "Coming up" not in str(round_of("--due-by", day(364 - COMING_DAYS)))
    assert "Arcing" not in str(round_of("--site", "Keith"))


def test_a_round_names_each_compartment_and_takes_in_an_asset_never_sampled(gridvigil, tmp_path):
    events = [
        transformer("T1"),
        event("T1", "dga", 5, **QUIET),
        event("T1", "dga", 800, component="tap_changer", **QUIET),
        transformer("T2"),
    ]
    found = rows(gridvigil("export", written(tmp_path / "a.jsonl", events), "--table", "sampling-round"))
    assert [(row["asset"], row["compartment"], row["test"], row["last_sampled"]) for row in found] == [
        ("T1", "tap_changer", "gas", day(-800)),
        ("T2", "main_tank", "gas", ""),
        ("T2", "main_tank", "oil", ""),
    ]


def test_the_exported_actions_have_real_dates_and_keep_names_as_text(gridvigil, fleet, tmp_path):
    assert gridvigil("export", fleet, "--table", "actions", "-o", tmp_path / "a.xlsx").returncode == 0
    header, *cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["actions"].rows
    table = [dict(zip((each.value for each in header), row, strict=True)) for row in cells]
    assert list(dict.fromkeys((row["asset"].value, row["in_service"].value) for row in table)) == [
        *(("Arcing", True), (FORMULA, True), ("Late", True)),
        *(("In the yard", False), ("Late in the yard", False)),
    ]
    late = next(row for row in table if row["asset"].value == FORMULA)
    assert (late["asset"].data_type, late["due"].value.date().isoformat()) == ("s", day(365 - LATE_DAYS))


def test_worst_first_is_urgency_first_in_assess_and_in_the_export(gridvigil, answer, fleet):
    order = ["Arcing", "In the yard", FORMULA, "Late", "Late in the yard", "Old and clean", "Coming up"]
    assessed = answer("assess", fleet)["assets"]
    assert list(assessed) == [*order, "Scrapped"]
    assert assessed["Old and clean"]["eol"] > assessed["Late"]["eol"]
    exported = rows(gridvigil("export", fleet))
    assert [row["asset"].lstrip("'") for row in exported] == order
    assert [exported[4][name] for name in ("urgency", "in_service", "next_sample_due")] == [
        *("watch", "False"),
        day(365 - LATE_DAYS),
    ]
    assert "now, out of service" in gridvigil("assess", fleet).stdout.splitlines()[3]


def test_people_see_present_values_beside_the_date_on_which_an_alert_was_raised(gridvigil, answer, tmp_path):
    # The second sample is too like the first to be published as a change.
    samples = [event("T1", "dga", days, **ARC | {"c2h2_ppm": ppm}) for days, ppm in ((40, 111), (0, 112))]
    path = written(tmp_path / "a.jsonl", [transformer("T1"), *samples])
    result = answer("assess", path)
    published, firing = (
        next(alert for alert in result[name] if alert["rule"] == "gas_level") for name in ("alerts", "firing")
    )
    assert "111 ppm" in published["message"]
    assert ("112 ppm" in firing["message"], firing["since"][:10]) == (True, day(-40))
    assert f"raised {day(-40)}  {firing['message']}" in gridvigil("assess", path).stdout
    assert "112 ppm" in answer("actions", path)["items"][0]["why"]


@pytest.mark.parametrize(("furan_ppb", "urgency", "allowed_days"), [(2000, "watch", 365), (9000, "soon", 30)])
def test_work_on_a_standing_case_is_due_from_its_latest_test(
    answer, tmp_path, furan_ppb, urgency, allowed_days
):
    tests = [event("T1", "oil", days, furan_ppb=furan_ppb) for days in (600, 300, 10)]
    (item,) = answer("actions", written(tmp_path / "a.jsonl", [transformer("T1"), *tests]))["items"]
    action = next(each for each in item["actions"] if each["subject"] == "paper")
    assert (action["urgency"], action["raised"]) == (urgency, day(-600))
    assert action["due"] == day(allowed_days - 10)


def test_another_compartments_overdue_sample_does_not_date_a_new_fault(answer, tmp_path):
    old = event("T1", "dga", 800, component="tap_changer", **QUIET)
    events = [transformer("T1"), old, event("T1", "dga", 300, **QUIET), event("T1", "dga", 5, **ARC)]
    (item,) = answer("actions", written(tmp_path / "a.jsonl", events))["items"]
    assert "sample_overdue" in item["actions"][0]["rules"]
    assert (item["due"], item["next_sample_due"] < day(-5)) == (day(-5), True)
