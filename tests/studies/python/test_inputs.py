import json
import random
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import gridvigil
from tests.support.assessing import gridvigil as command
from tests.support.manual import ROOT

DAY = "2026-01-01"
FILES = [ROOT / "examples/files" / name for name in ("register.csv", "lab-results.csv")]
REGISTER = {"asset": ["T1"], "type": ["transformer"], "installed": ["1988-06-01"]}


def fields(events, name):
    return [event[name] for event in events if name in event]


def figures(result):
    return {
        name: (each.get("eol"), each.get("risk"), each["events"]) for name, each in result["assets"].items()
    }


@pytest.mark.parametrize(
    "given",
    [
        lambda: FILES,
        lambda: [str(path) for path in FILES],
        lambda: gridvigil.read(*FILES),
        lambda: gridvigil.read(FILES[0]) + gridvigil.read(FILES[1]),
        lambda: [pd.read_csv(FILES[0]), pd.read_csv(FILES[1], skiprows=2, dtype=str)],
        lambda: [FILES[0], pd.read_csv(FILES[1], header=None, names=range(15), skip_blank_lines=False)],
    ],
)
def test_paths_and_frames_give_what_the_command_prints(given):
    printed = json.loads(command("assess", *FILES, "--as-of", DAY, "--json").stdout)
    assert len(printed["assets"]) == 2
    assert figures(gridvigil.assess(given(), DAY)) == figures(printed)


@pytest.mark.parametrize("name", ["fleet", "network", "substation", "hvdc-link", "bushings"])
def test_a_frame_of_events_is_those_events(name):
    path = ROOT / f"examples/{name}.jsonl"
    expected = figures(gridvigil.assess(str(path), DAY))
    assert expected
    for given in (pd.read_json(path, lines=True), gridvigil.to_frame(gridvigil.read(path)), path.read_text()):
        assert figures(gridvigil.assess(given, DAY)) == expected


def test_a_register_of_events_keeps_its_reactive_power_beside_loads():
    frame = pd.DataFrame(
        [
            {"asset": "R1", "kind": "asset", "time": DAY, "type": "reactor", "reactive_mvar": 100},
            {"asset": "T1", "kind": "load", "time": DAY, "demand_mw": 30, "reactive_mvar": 40},
        ]
    )
    events = gridvigil.read(frame)
    assert (fields(events, "reactive_mvar"), fields(events, "demand_mva")) == ([100], [50])


def test_a_frame_gets_the_score_that_nara_gives():
    frame = pd.DataFrame(REGISTER | {"date": [pd.Timestamp("2024-06-01")], "furan (ppm)": [3.5]})
    assert gridvigil.assess(frame, "2024-06-01")["assets"]["T1"]["eol"] == pytest.approx(6.7, abs=0.05)


@pytest.mark.parametrize(
    "dtype", ["float64", "float32", "Float32", "Float64", "object", "string", "category"]
)
def test_any_type_of_column_keeps_its_numbers_and_its_gaps(dtype):
    seeded = random.Random(dtype)
    values = [round(seeded.uniform(0, 99), 2) for _ in range(20)]
    column = pd.Series([*values, None], pd.date_range("2024-01-01", periods=21), name="h2_ppm").astype(dtype)
    assert fields(gridvigil.read(column, asset="T1"), "h2_ppm") == values


def test_ids_that_a_blank_made_floats_are_whole_and_the_blank_row_is_reported():
    frame = pd.DataFrame(
        {"asset": [10049372, np.nan], "date": "2024-06-01", "h2": [Decimal("1.5"), np.int8(7)]}
    )
    with pytest.warns(gridvigil.InputWarning, match="data frame 1 line 3") as caught:
        events = gridvigil.read(frame)
    assert caught[0].filename == __file__
    assert [(each["asset"], each["h2_ppm"]) for each in events] == [("10049372", 1.5)]
    assert [each["line"] for each in gridvigil.assess(events, DAY)["rejected"]] == [3]


def test_an_index_and_headings_of_several_levels_are_read():
    times = [pd.Timestamp("2024-06-01 12:00", tz="Europe/London")]
    index = pd.MultiIndex.from_arrays([["T1"], times], names=["asset", "time"])
    frame = pd.DataFrame([[2.5]], index, pd.MultiIndex.from_tuples([("furan", "ppm")]))
    (event,) = gridvigil.read(frame)
    assert (event["asset"], event["time"], event["furan_ppb"]) == ("T1", "2024-06-01T11:00:00Z", 2500)


def test_an_ambiguous_table_is_an_error_that_a_keyword_cures():
    frame = pd.DataFrame({"asset": ["T1"], "date": ["12/03/2021"], "Gas A": [5]})
    with pytest.raises(ValueError, match=r"(?s)data frame 1.*12/03/2021.*day_first=True"):
        gridvigil.read(frame, columns={"Gas A": "h2_ppm"})
    (event,) = gridvigil.read(frame, day_first=True, columns={"Gas A": "h2_ppm"})
    assert (event["time"][:10], event["h2_ppm"]) == ("2021-03-12", 5)


def test_files_that_are_read_apart_still_join_by_serial_number():
    register = gridvigil.read(pd.DataFrame(REGISTER | {"serial": ["SN-556677"]}))
    results = pd.DataFrame({"asset": ["SN-556677"], "date": ["2024-06-01"], "h2": [5]})
    assert list(gridvigil.assess(register + gridvigil.read(results), DAY)["assets"]) == ["T1"]


@pytest.mark.parametrize("given", ["no-such-file", ["no-such.csv"]])
def test_a_missing_file_is_an_error(given):
    with pytest.raises(FileNotFoundError, match="no-such"):
        gridvigil.assess(given)


def test_what_is_no_event_is_named():
    with pytest.raises(TypeError, match="not int"):
        gridvigil.assess([5])
    with pytest.raises(ValueError, match="data frame 1"):
        gridvigil.assess(pd.DataFrame({"colour": ["red"]}))


def test_a_bad_line_among_events_is_rejected_and_opens_no_file(tmp_path):
    (tmp_path / "events").write_text((ROOT / "examples/fleet.jsonl").read_text())
    result = gridvigil.assess([str(tmp_path / "events"), "not JSON"], DAY)
    assert (result["assets"], [each["line"] for each in result["rejected"]]) == ({}, [1, 2])


def test_only_frames_need_pandas():
    program = (
        "import sys; sys.modules['pandas'] = None; import gridvigil\n"
        f"result = gridvigil.forecast(gridvigil.read(sys.argv[1]), '{DAY}', years=1)\n"
        "print(len(result['years'])); gridvigil.to_frame(result)"
    )
    done = subprocess.run([sys.executable, "-c", program, FILES[0]], capture_output=True, text=True)
    assert done.stdout == "2\n"
    assert done.stderr.endswith("ImportError: to_frame needs pandas: pip install pandas\n")
