import csv
import io

import pytest
from pytest import approx

from tests.support.loading_guide import AS_OF, loaded, settled_c, step_of_load


@pytest.fixture
def files(tmp_path):
    """The log's ids are in a column that only its values show to be the ids."""
    register, log = tmp_path / "register.csv", tmp_path / "log.csv"
    register.write_text(
        "asset,type,site,rating_mva,date\nT1,transformer,S,60,2020-01-01\nT2,transformer,S,60,2020-01-01\n"
    )
    rows = [each for name, load in (("T1", 0.8), ("T2", 0.4)) for each in loaded(name, load, None)[1:]]
    log.write_text(
        "Plant,time,demand_mva\n" + "".join("{asset},{time},{demand_mva}\n".format(**each) for each in rows)
    )
    return register, log, "--as-of", AS_OF


def test_a_load_is_a_share_or_a_percentage_and_the_asset_takes_no_others_rows(gridvigil, answer, files):
    question = "overload", *files, "--asset", "T1", "--hours", 4, "--load"
    found = answer(*question, "1.1")
    assert found == answer(*question, "110%") == answer(*question, "110 %")
    assert found["peak_hot_spot_c"] == approx(step_of_load(0.8, 1.1, 4).peak_hot_spot_c, abs=0.15)
    assert found["start"]["load"] == 0.8
    assert gridvigil(*question, "1.1").stdout.startswith("Yes. T1 can take 110 % (66 MVA) for 4 hours.\n")


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--load", "120", "load: must be a share of the rating, up to 5: for 120 %, give 1.2"),
        ("--load", "lots", "--load: 'lots' is not a share of the rating"),
        ("--load", "nan", "load: must be a finite number"),
        ("--load", "0", "load: must be greater than 0"),
        ("--hours", "-1", "hours: must be greater than 0"),
        ("--hours", "1e9", "hours: must be less than or equal to 8760"),
        ("--ambient", "300", "ambient_c: must be less than or equal to 60"),
        ("--asset", "T3", "no event has come for an asset called 'T3'"),
    ],
)
def test_a_silly_question_gets_a_clear_error(gridvigil, files, option, value, words):
    done = gridvigil("overload", *files, "--asset", "T1", "--load", "1.2", "--hours", "4", option, value)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_assess_the_export_and_site_risk_show_heat(gridvigil, files):
    top_oil_c, hot_spot_c = settled_c(0.8)
    lines = [" ".join(line.split()) for line in gridvigil("assess", *files).stdout.splitlines()]
    assert any(
        line.startswith(f"T1 2025-07-01 12:00 UTC 80 {top_oil_c:.0f} {hot_spot_c:.0f} ") for line in lines
    )
    exported = gridvigil("export", *files).stdout.removeprefix("\ufeff")
    rows = {row["asset"]: row for row in csv.DictReader(io.StringIO(exported))}
    assert float(rows["T1"]["thermal.hot_spot_c"]) == approx(hot_spot_c, abs=0.06)
    # The demand is 120 % of one unit, which settles just past the normal limit.
    assert settled_c(1.19)[1] < 120 < settled_c(1.2)[1]
    done = gridvigil("site-risk", *files)
    assert (done.returncode, done.stdout.count("71.4 MVA, NOT ENOUGH")) == (0, 2)
    assert "The present demand is 72.0 MVA" in done.stdout
