import json

import pytest

from tests.support import assessing
from tests.support.fleets import ARCING, QUIET, event, transformer


@pytest.fixture
def events(tmp_path):
    path = tmp_path / "events.jsonl"
    fleet = [transformer("sound"), transformer("[red]arcing"), event("dga", 1, "[red]arcing", **ARCING)]
    path.write_text("".join(json.dumps(each) + "\n" for each in fleet))
    return path


def test_the_table_is_worst_first_and_keeps_names_as_text(events):
    done = assessing.gridvigil("assess", events)
    assert done.returncode == 0
    assert [line.split()[0] for line in done.stdout.splitlines()[2:4]] == ["[red]arcing", "sound"]


def test_with_some_input_rejected_the_rest_is_still_printed(events):
    events.write_text(events.read_text() + "{oops\n")
    done = assessing.gridvigil("assess", events, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, len(result["assets"])) == (1, 2)
    assert (result["rejected"][0]["file"], result["rejected"][0]["line"]) == (str(events), 4)
    assert f"{events} line 4: not JSON" in done.stderr


def test_flags_and_variables_fill_in_rows_that_name_no_asset_or_source(gridvigil, tmp_path):
    path = tmp_path / "bare.jsonl"
    path.write_text(json.dumps({"kind": "dga", "time": "2024-01-01", **QUIET}))
    done = gridvigil("assess", path, "--asset", "T7", "--json", env={"GRIDVIGIL_SOURCE": "online"})
    assert json.loads(done.stdout)["assets"]["T7"]["latest"]["dga"]["source"] == "online"


def test_a_profile_overrides_one_number_and_is_named_in_the_assessment(gridvigil, events, tmp_path):
    (tmp_path / "ours.toml").write_text("[money.gbp]\nrate = 2.0\n")
    plain, ours = (
        json.loads(gridvigil("assess", events, "--json", "--as-of", "2024-06-01", *more).stdout)["assets"][
            "sound"
        ]
        for more in ((), ("--calibration", tmp_path / "ours.toml"))
    )
    assert ours["risk"]["safety"] == pytest.approx(2 * plain["risk"]["safety"])
    assert ours["profile"].startswith("ours@")


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["assess", "absent.jsonl"], "absent.jsonl: No such file"),
        (["assess", "{events}", "--as-of", "soon"], "--as-of: 'soon' must be an ISO 8601 time"),
        (["assess", "{events}", "--calibration", "{bad}"], "money.gbp.rate: Input should be greater than 0"),
        (["run", "--calibration", "{bad}"], "money.gbp.rate"),
        (["run", "--listen", "nowhere"], "--listen: 'nowhere' must be HOST:PORT"),
        (["send", "{events}"], "give one of --kafka HOSTS and --url URL"),
    ],
)
def test_bad_usage_exits_with_2_and_says_why(events, tmp_path, arguments, why):
    (bad := tmp_path / "bad.toml").write_text("[money.gbp]\nrate = 0\n")
    done = assessing.gridvigil(*(argument.format(events=events, bad=bad) for argument in arguments))
    assert (done.returncode, done.stdout) == (2, "")
    assert why in done.stderr
