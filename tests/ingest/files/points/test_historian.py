import json
import random
import threading

import pytest

import gridvigil as library
from gridvigil.ingest.bridges.folder import FolderBridge
from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.points.reading import load_points
from tests.support.assessing import gridvigil
from tests.support.bridging import Receiver
from tests.support.files import read_file
from tests.support.gas import ARC, HEALTHY, add, at, monitor, run

POINTS = "point,asset,field,unit\nT1.H2,T1,h2_ppm,\nT1.CH4,T1,ch4_ppm,\nT1.TOT,T1,top_oil_c,°F\n"
SAMPLE = {"asset": "T1", "kind": "dga", "time": "2024-01-31T06:00:00Z", "source": "online"}


@pytest.fixture
def read(tmp_path):
    def read(export, points=POINTS, **options):
        (tmp_path / "points.csv").write_text(points)
        (tmp_path / "export.csv").write_text(export)
        return read_file(tmp_path / "export.csv", points=load_points(tmp_path / "points.csv"), **options)

    return read


@pytest.mark.parametrize(
    "export",
    [
        "Tag,Timestamp,Value\nT1.H2,31-Jan-24 06:00:00,18.5\nT1.CH4,31-Jan-24 06:00:40,4\n",
        "Export\n\nTagName;DateTime;vValue\nt1.h2;31.01.2024 06:00;18,5\nt1.ch4;31.01.2024 06:01;4\n",
        "Date,Time,Point,Value\n1/31/2024,6:00 AM,\\\\PI1\\T1.H2,18.5\n1/31/2024,6:00 AM,\\\\PI1\\T1.CH4,4\n",
        "Timestamp,T1.H2,T1.CH4,Other\n2024-01-31 06:00,18.5,,1\n2024-01-31 06:02,,4,1\n",
        '[{"tag":"T1.H2","timestamp":1706680800000,"value":18.5},'
        '{"tag":"T1.CH4","timestamp":1706680801000,"value":4}]',
    ],
)
def test_exports_of_many_shapes_give_one_sample(read, export):
    result = read(export)
    assert (result.events, result.rejected) == ([SAMPLE | {"h2_ppm": 18.5, "ch4_ppm": 4}], {})


def test_an_export_needs_a_list_of_its_tags_and_a_laboratorys_long_table_does_not(read, tmp_path):
    with pytest.raises(Unreadable, match="the points list has none of its tags"):
        read("Tag,Timestamp,Value\nT9.H2,2024-01-31,5\n")
    with pytest.raises(Unreadable, match="so it needs --points"):
        read_file(tmp_path / "export.csv")
    assert read("Name,Date,Parameter,Value\nT9,2024-01-31,Hydrogen,5\n").column("h2_ppm") == [5]


def test_a_digital_state_is_no_value_and_other_text_is_refused_by_its_line(read):
    rows = [
        "T1.H2,{},Bad Input",
        "T1.CH4,{},4",
        "T1.TOT,{},hot",
        "T9.H2,{},1",
        "T1.TOT,never,1",
        "T1.TOT,{},Shutdown",
    ]
    result = read("Tag,Timestamp,Value\n" + "\n".join(row.format(SAMPLE["time"]) for row in rows))
    assert result.events == [SAMPLE | {"ch4_ppm": 4}]
    assert result.rejected == {4: '"T1.TOT": "hot" is not a number', 6: '"T1.TOT": "never" is not a date'}
    assert "left out 2 values that are a digital state" in result.report
    assert 'check: left out 1 rows of tags that the points list lacks: "T9.H2"' in result.report


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Quality", "Good", "Uncertain"),
        ("Quality", 192, 0),
        ("Status", 0, -307),
        ("IsGood", 1, 0),
        ("Questionable", False, True),
    ],
)
def test_a_value_of_bad_quality_is_left_out(read, heading, good, bad):
    result = read(
        f"Tag,Time,Value,{heading}\nT1.H2,2024-01-31 06:00,5,{good}\nT1.H2,2024-01-31 07:00,9,{bad}\n"
    )
    assert result.column("h2_ppm") == [5]


def test_a_missing_value_does_not_shift_the_later_ones_of_a_fast_export(read):
    rows = [
        f"T1.{gas},2024-01-31 06:0{n},{n}"
        for n in range(4)
        for gas in ("CH4", "H2")
        if (n, gas) != (0, "CH4")
    ]
    result = read("Tag,Time,Value\n" + "\n".join(rows))
    assert (result.column("h2_ppm"), result.column("ch4_ppm")) == ([0, 1, 2, 3], [None, 1, 2, 3])


def test_each_tag_tells_autumns_repeated_hour_apart(read):
    rows = [f"T1.{gas},2024-10-27 01:30,{n}" for gas in ("H2", "CH4") for n in (1, 2)]
    result = read("Tag,Time,Value\n" + "\n".join(rows), timezone="Europe/London")
    assert [(each["time"][11:16], each["h2_ppm"], each["ch4_ppm"]) for each in result.events] == [
        ("00:30", 1, 1),
        ("01:30", 2, 2),
    ]


def test_a_tag_with_the_analysis_time_dates_it_once(read):
    rows = [
        f"2024-01-31 {hour:02}:30,{10 + hour // 4},{1706659200 + hour // 4 * 14_400}" for hour in range(8)
    ]
    result = read("Time,T1.H2,T1.At\n" + "\n".join(rows), POINTS.partition("T1.CH4")[0] + "T1.At,T1,time,\n")
    assert [(each["time"][11:16], each["h2_ppm"]) for each in result.events] == [("00:00", 10), ("04:00", 11)]


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_export_beside_a_register_gives_the_alerts_of_the_samples(tmp_path, seed):
    chance, samples = random.Random(seed), monitor(30, seed=seed)
    add(samples[25:], ARC)
    rows = [
        f"{gas},{at(day + chance.randrange(60) / 86_400)},{each[gas]}"
        for day, each in enumerate(samples)
        for gas in HEALTHY
    ]
    chance.shuffle(rows)
    (tmp_path / "export.csv").write_text("Tag,Timestamp,Value\n" + "\n".join(rows))
    (tmp_path / "points.csv").write_text("point,field\n" + "".join(f"{gas},{gas}\n" for gas in HEALTHY))
    (tmp_path / "register.csv").write_text("asset,type,installed\nT1,transformer,2000-01-01\n")
    options = "--points", "points.csv", "--asset", "T1", "--as-of", at(29.1), "--json"
    done = gridvigil("assess", "register.csv", "export.csv", *options, cwd=tmp_path)
    result = json.loads(done.stdout)
    assert (done.returncode, result["assets"]["T1"]["events"]) == (0, 31)
    found, expected = (
        [(a["rule"], a["time"][:10]) for a in each["alerts"] if "gas" in a["rule"]]
        for each in (result, run(samples))
    )
    assert ("gas_rate", at(26)[:10]) in expected
    assert found == expected
    events = library.read(tmp_path / "export.csv", points=tmp_path / "points.csv", asset="T1")
    assert [{gas: each[gas] for gas in HEALTHY} for each in events] == [
        {gas: each[gas] for gas in HEALTHY} for each in samples
    ]


def test_a_folder_bridge_completes_a_sample_whose_gases_were_appended_later(tmp_path):
    def poll(points=POINTS):
        (tmp_path / ".points").write_text(points)
        receiver, options = Receiver(), ReadOptions(points=load_points(tmp_path / ".points"))
        FolderBridge(tmp_path, [], options, receiver, "", None, 0).poll(threading.Event())
        return receiver.events

    start = "Tag,Time,Value\nT1.H2,2024-01-31 02:00,1\nT1.H2,2024-01-31 06:00,5\n"
    (tmp_path / "export.csv").write_text(start)
    assert len(poll()) == 2
    (tmp_path / "export.csv").write_text(start + "T1.CH4,2024-01-31 05:59,4\n")
    assert (poll(), poll()) == ([SAMPLE | {"h2_ppm": 5, "ch4_ppm": 4}], [])
    assert [each["asset"] for each in poll(POINTS.replace(",T1,", ",T2,"))] == ["T2", "T2"]
