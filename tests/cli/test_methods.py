import json

from pytest import approx

from gridvigil.calibration.loader import load_profile
from tests.support.manual import ROOT

EXAMPLES = ROOT / "examples"


def test_a_bad_age_is_named_by_its_row_and_the_rest_is_fitted(gridvigil, tmp_path):
    file = tmp_path / "lives.csv"
    file.write_text("time,event\n1,1\n0,1\n2,1\n-3,0\n3,1\n4,1\n5,1\n" + "6,0\n" * 100)
    run = gridvigil("calibrate", "lifetime", file, "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, [each["line"] for each in result["rejected"]]) == (1, [3, 5])
    assert "line 3: time: an age must be above 0" in run.stderr
    assert result["weibull"]["shape"] == approx(1.2155, abs=1e-4)


def test_a_fit_is_drawn_and_saved_into_a_profile_that_keeps_its_other_tables(gridvigil, tmp_path):
    profile, plot = tmp_path / "ours.toml", tmp_path / "fit.png"
    profile.write_text("[money.discounting]\nrate = 0.06\n")
    run = gridvigil(
        "calibrate",
        "lifetime",
        EXAMPLES / "lifetimes.csv",
        "--modifier",
        "location",
        "--save",
        profile,
        "--plot",
        plot,
    )
    assert (run.returncode, "coast against inland" in run.stdout) == (0, True)
    assert plot.read_bytes().startswith(b"\x89PNG")
    loaded = load_profile(profile)
    curve = loaded.lifetimes["transformer"]
    assert (curve.shape, curve.basis, loaded.money.discounting.rate) == (
        approx(3.9247, abs=1e-3),
        "fitted",
        0.06,
    )


def test_no_finite_fit_is_said_and_not_saved(gridvigil, tmp_path):
    file = tmp_path / "lives.csv"
    file.write_text("time,event\n4,0\n9,1\n")
    run = gridvigil("calibrate", "lifetime", file, "--save", tmp_path / "ours.toml")
    assert (run.returncode, "Weibull: no finite fit exists" in run.stdout) == (2, True)
    assert not (tmp_path / "ours.toml").exists()


def test_replace_says_run_to_failure_when_the_hazard_is_constant(gridvigil, tmp_path):
    profile = tmp_path / "flat.toml"
    profile.write_text("[lifetimes.transformer]\nshape = 1\n")
    run = gridvigil(
        "replace", EXAMPLES / "substation.jsonl", "--as-of", "2025-06-01", "--calibration", profile
    )
    assert run.stdout.count("run to failure") == 2


def test_a_report_with_nothing_to_list_says_so(gridvigil):
    run = gridvigil("availability", EXAMPLES / "substation.jsonl")
    assert (run.returncode, "no hvdc_link was found" in run.stderr) == (2, True)
