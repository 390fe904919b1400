"""Modbus points and devices, as a list and the options give them."""

import pytest

from gridvigil.ingest.bridges.modbus.devices import DeviceOptions, points_on_devices
from gridvigil.ingest.bridges.modbus.registers import Register, blocks_of
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.points.reading import read_points
from tests.support.assessing import gridvigil

HEAD = "point,asset,field,format,sentinel,device\n"


@pytest.fixture
def rows(tmp_path):
    def read(*rows):
        (tmp_path / "points.csv").write_text(HEAD + "\n".join(rows))
        return read_points(tmp_path / "points.csv")[0]

    return read


# 123456.0 is 0x47F12000 in IEEE 754's single precision, and 0x40FE240000000000 in double.
@pytest.mark.parametrize(
    ("format", "words", "value"),
    [
        ("float32", [0x47F1, 0x2000], 123456),
        ("float32 cdab", [0x2000, 0x47F1], 123456),
        ("FLOAT32_LE", [0x2000, 0x47F1], 123456),
        ("float32 badc", [0xF147, 0x0020], 123456),
        ("float32 dcba", [0x0020, 0xF147], 123456),
        ("float64", [0x40FE, 0x2400, 0, 0], 123456),
        ("float64 swapped", [0, 0, 0x2400, 0x40FE], 123456),
        ("int16", [0xFFFE], -2),
        ("", [0xFFFE], 65534),
        ("int32", [0xFFFF, 0xFFFE], -2),
        ("uint32 cdab", [2, 1], 65538),
        ("uint64", [0, 1, 0, 0], 2**32),
        ("ymdhms", [24, 1, 31, 6, 5, 4], "2024-01-31T06:05:04"),
    ],
)
def test_formats_and_word_orders(rows, format, words, value):
    register = Register.of(*rows(f"holding:0x10,T1,time,{format},,"))
    assert (register.address, register.end, register.decode(words)) == (16, 16 + len(words), value)


@pytest.mark.parametrize(
    ("field", "format", "sentinel", "words", "is_value"),
    [
        ("h2_ppm", "uint16", "", [0xFFFF], False),
        ("h2_ppm", "uint16", "none", [0xFFFF], True),
        ("counter", "uint16", "", [0xFFFF], True),
        ("top_oil_c", "int16", "", [0x8000], False),
        ("top_oil_c", "int16", "", [0x7FFF], False),
        ("top_oil_c", "int16", "", [0xFFFF], True),
        ("top_oil_c", "int16", "0xFFFF", [0xFFFF], False),
        ("h2_ppm", "float32", "0x7F7FFFFF", [0x7F7F, 0xFFFF], False),
    ],
)
def test_the_ends_of_a_range_are_sentinels_unless_the_list_says_otherwise(
    rows, field, format, sentinel, words, is_value
):
    register = Register.of(*rows(f"input:0,T1,{field},{format},{sentinel},"))
    if is_value:
        assert register.decode(words) in (65535, -1)
    else:
        with pytest.raises(BadCell, match="is a sentinel"):
            register.decode(words)


def test_a_request_covers_only_listed_neighbours_and_at_most_125_registers(rows):
    listed = [f"holding:{2 * n},T{n},h2_ppm,float32,," for n in range(70)]
    points = rows(*listed, "holding:141,T1,ch4_ppm,,,", "input:140,T1,co_ppm,,,", "input:900,T1,counter,,,")
    blocks = blocks_of(map(Register.of, points))
    assert [(each[0].table, each[0].address, each[-1].end) for each in blocks] == [
        *(
            ("input", 900, 901),
            ("holding", 0, 124),
            ("holding", 124, 140),
            ("holding", 141, 142),
            ("input", 140, 141),
        )
    ]


def test_a_row_finds_its_device_by_address_by_name_or_by_its_asset(rows):
    listed = rows(
        "input:0,,h2_ppm,,,",
        "input:1,T2,co_ppm,,,",
        "input:2,B1,so2_ppmv,,,T1",
        "input:3,B2,so2_ppmv,,,rtu://[::1]:4001/7",
    )
    points = points_on_devices(listed, DeviceOptions(["T1=north", "T2=north:503/2"], unit=9))
    assert sorted(f"{each.meaning} {each.device}" for each in points.points) == [
        *("B1 so2_ppmv north:502/9", "B2 so2_ppmv rtu://[::1]:4001/7", "T1 h2_ppm north:502/9"),
        *("T2 co_ppm north:503/2", "T2 h2_ppm north:503/2"),
    ]


@pytest.mark.parametrize(
    ("protocol", "row", "cause"),
    [
        ("modbus", "40001,T1,ch4_ppm,,,", "40001 is holding:0"),
        ("modbus", "holding:65535,T1,ch4_ppm,float32,,", "past the last address"),
        ("modbus", "holding:2,T1,ch4_ppm,float33,,", '"float33" is not a format'),
        ("modbus", "holding:2,T1,ch4_ppm,ymdhms,,", "is not a format"),
        ("modbus", "coil:2,T1,pattern,float32,,", "is one bit"),
        ("modbus", "holding:2,T1,ch4_ppm,,,nroth", "must be the name of a --device"),
        ("opcua", "T1.CH4,T1,ch4_ppm,,,", "is not a node id"),
        ("opcua", "ns=2;i=abc,T1,ch4_ppm,,,", "is not a node id"),
        ("opcua", "ns=99999;s=a,T1,ch4_ppm,,,", "is not a node id"),
    ],
)
def test_a_point_that_its_protocol_cannot_have_is_refused_by_its_line(rows, tmp_path, protocol, row, cause):
    good, source = ("holding:0", "--device") if protocol == "modbus" else ("i=1", "--server")
    rows(f"{good},T1,h2_ppm,,,", row)
    done = gridvigil(
        "bridge", protocol, source, "127.0.0.1:1", "--points", "points.csv", "--dry-run", cwd=tmp_path
    )
    assert (done.returncode, "points.csv line 3: " in done.stderr, cause in done.stderr) == (2, True, True)
