"""However a table of lifetimes is coded, it gives the same units, or stops and says why."""

import json

import pytest
from scipy import stats

from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.lifetimes import LifetimeFileOptions, read_lifetimes
from tests.support.assessing import gridvigil

UNITS = [(14, True), (31, True), (22, False), (40, False)]


@pytest.fixture
def lives(tmp_path):
    def lives(content, modifiers=(), **meanings):
        (tmp_path / "lives.csv").write_text(content)
        return read_lifetimes(tmp_path / "lives.csv", modifiers, Notation(), LifetimeFileOptions(**meanings))

    return lives


def coded(heading, failed, suspended):
    return f"age,{heading}\n" + "".join(f"{age},{failed if dead else suspended}\n" for age, dead in UNITS)


def units(read):
    return [(each.time, each.failed) for each in read.lifetimes]


@pytest.mark.parametrize(
    ("heading", "failed", "suspended"),
    [
        ("event", "1.0", "0.0"),
        ("event", "F", "S"),
        ("event", "f", "C"),
        ("event", "T", "F"),
        ("event", "-1", "0"),
        ("failed", "S", "N"),
        ("status", "Failed", "In Service"),
        ("State", "FAILURE", "running"),
        ("outcome", "failed", "retired"),
        ("censored", "0", "1"),
        ("censored", "F", "T"),
        ("in_service", "no", "yes"),
        ("censoring", "exact", "right-censored"),
    ],
)
def test_the_usual_codes_are_read_rightly(lives, heading, failed, suspended):
    read = lives(coded(heading, failed, suspended))
    assert (units(read), read.rejected) == (UNITS, [])
    assert f'read "{failed}" as failed and "{suspended}" as suspended' in " ".join(read.notes)


def test_f_alone_is_failed(lives):
    assert units(lives("time,event\n3,F\n5,F\n")) == [(3, True), (5, True)]


@pytest.mark.parametrize(
    ("heading", "failed", "suspended", "message", "cure"),
    [
        ("status", "1", "0", "does not say which", {"columns": ["status=event"]}),
        ("censor", "0", "1", "does not say which", {"columns": ["censor=censored"]}),
        ("event", "2", "1", '"2", neither', {"failed": ["2"], "suspended": ["1"]}),
        ("event", "1", "-1", "both 1 and -1", {"suspended": ["-1"]}),
        ("event", "F", "0", "F has two readings", {"failed": ["f"]}),
        ("event", "failed", "L", '"L", neither', {"suspended": ["L"]}),
        ("gone", "1", "0", "no column event", {"columns": ["Gone=event"]}),
    ],
)
def test_codes_with_two_readings_stop_the_file_until_told(lives, heading, failed, suspended, message, cure):
    with pytest.raises(Unreadable, match=message):
        lives(coded(heading, failed, suspended))
    assert units(lives(coded(heading, failed, suspended), **cure)) == UNITS


def test_one_odd_code_costs_its_row(lives):
    read = lives(coded("event", "F", "S") + "9,Q\n")
    assert (units(read), [bad.line for bad in read.rejected]) == (UNITS, [6])


def test_a_column_that_says_failed_outranks_one_that_might(lives):
    assert units(lives("age,status,failed\n3,1,0\n5,0,1\n")) == [(3, False), (5, True)]


@pytest.mark.parametrize("heading", ["quantity", "Count", "n", "Qty", "Number in State"])
def test_a_row_stands_for_its_count(lives, heading):
    read = lives(f"time,event,{heading}\n5,1,2\n6,1,0\n7,0,3\n8,0,1.5\n9,0,\n10,0,-1\n")
    assert units(read) == [(5, True)] * 2 + [(7, False)] * 3
    assert [bad.line for bad in read.rejected] == [5, 6, 7]


def test_row_numbers_are_not_taken_for_counts(lives):
    table = "n,time,event\n" + "".join(f"{n},{age},{dead}\n" for n, (age, dead) in enumerate(UNITS, 1))
    with pytest.raises(Unreadable, match="only number the rows"):
        lives(table)
    assert units(lives(table, columns=["n=ignore"])) == UNITS
    assert len(lives(table, columns=["n=quantity"]).lifetimes) == 10


def test_a_count_beyond_any_fleet_is_refused(lives):
    with pytest.raises(Unreadable, match="line 2: the counts add up"):
        lives("time,event,count\n5,1,1e12\n")


@pytest.mark.parametrize(("heading", "years"), [("Run (hrs)", 1), ("day count", 24), ("d_age", 8766)])
def test_a_named_column_is_in_the_unit_of_its_heading(lives, heading, years):
    assert units(lives(f"{heading},event\n8766,1\n", columns=[f"{heading}=time"])) == [
        (pytest.approx(years), True)
    ]


def test_a_named_column_outranks_a_known_one_and_keeps_its_unit(lives):
    read = lives(
        "time,run_months,event,seen from\n1,30,1,2\n", columns=["run_months=time", "seen from=entry"]
    )
    assert [(each.time, each.entry) for each in read.lifetimes] == [(2.5, 2)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["start=entry"]}, '--column "start" matches no column'),
        ({"columns": ["age=birthday"]}, "give HEADING=FIELD"),
        ({"columns": ["age"]}, "give HEADING=FIELD"),
        ({"failed": ["X"]}, '--failed "X": no row has that code'),
        ({"failed": ["1"], "suspended": ["1.0"]}, "both --failed and --suspended"),
        ({"modifiers": ["make"]}, "has no column make"),
    ],
)
def test_an_option_that_matches_nothing_is_reported(lives, options, message):
    with pytest.raises(Unreadable, match=message):
        lives(coded("event", 1, 0), **options)


def test_labels_that_differ_in_case_or_spaces_are_one_group(lives):
    rows = "1,1,OPEN  AIR,Leak\n2,1,open air,leak\n3,1,open air,leak\n4,1,OpenAir,leak\n5,1,hall,arc\n"
    read = lives("time,event,place,mode\n" + rows, ["place"])
    found = [(each.modifiers["place"], each.mode) for each in read.lifetimes]
    assert found == [("open air", "leak")] * 4 + [("hall", "arc")]


def test_a_gap_in_a_numeric_modifier_does_not_turn_it_into_labels(lives):
    read = lives("time,event,kv\n1,1,132\n2,0,NA\n3,1,400\n", ["kv"])
    assert [each.modifiers for each in read.lifetimes] == [{"kv": 132}, {}, {"kv": 400}]


def test_the_command_fits_grouped_records_as_scipy_does(tmp_path):
    (file := tmp_path / "lives.csv").write_text("yrs,st,qty\n11,2,1\n23,2,3\n37,2,2\n25,1,40\n39,1,15\n")
    options = ["--column", "yrs=time", "--column", "st=event", "--failed", "2", "--suspended", "1", "--json"]
    run = gridvigil("calibrate", "lifetime", file, *options)
    records = stats.CensoredData([11, 23, 23, 23, 37, 37], right=[25] * 40 + [39] * 15)
    shape, _, scale = stats.weibull_min.fit(records, floc=0)
    fit = json.loads(run.stdout)["weibull"]
    assert (run.returncode, fit["shape"], fit["scale"]) == pytest.approx((0, shape, scale), rel=1e-3)


def test_records_with_no_failure_are_no_success(tmp_path):
    (file := tmp_path / "lives.csv").write_text(coded("status", "retired", "in service"))
    run = gridvigil("calibrate", "lifetime", file)
    assert (run.returncode, "no unit failed" in run.stderr) == (2, True)
