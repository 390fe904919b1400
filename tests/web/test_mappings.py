"""Saved mappings, and the meanings that are offered for a column."""

import random
import tomllib
from urllib.parse import quote

import pytest

from gridvigil.ingest.files.meaning.mapping import checked_mapping, load_mapping
from gridvigil.streams.store.mappings import MAX_MAPPING_BYTES, MAX_MAPPINGS
from tests.support.running import Node

READ, WRITE = "read-token-0123456789", "write-token-0123456789"
LOGGER = {"columns": {"CH01": "pressure (bar gauge)", "Status": "ignore"}, "values": {"PTX": "transformer"}}


@pytest.fixture(scope="module")
def service():
    with Node("--read-token", READ, "--write-token", WRITE, token=WRITE) as node:
        yield node.wait_ready()


@pytest.fixture
def node(service):
    yield service
    for name in names(service):
        service.http.delete(address(name)).raise_for_status()


def address(name):
    return f"/api/v1/mappings/{quote(name, safe='')}"


def save(node, name, **tables):
    return node.http.post("/api/v1/mappings", json={"name": name, **(tables or LOGGER)})


def names(node):
    return [each["name"] for each in node.get("mappings")["items"]]


def test_a_mapping_is_kept_as_written_replaced_and_deleted(node):
    for name in ("logger", "North / East", "Zeta"):
        save(node, name).raise_for_status()
    save(node, "Zeta", columns={"Wasser": "moisture_ppm"}).raise_for_status()
    node.stop()
    node.start()
    assert node.wait_ready().get("mappings") == {
        "items": [
            {"name": "logger", **LOGGER},
            {"name": "North / East", **LOGGER},
            {"name": "Zeta", "columns": {"Wasser": "moisture_ppm"}, "values": {}},
        ],
        "total": 3,
    }
    assert node.http.delete(address("North / East")).status_code == 200
    assert names(node) == ["logger", "Zeta"]
    for method in ("GET", "DELETE"):
        assert node.http.request(method, address("North / East")).status_code == 404


def test_a_download_is_what_the_command_line_reads_whatever_the_headings_hold(node, tmp_path):
    rng = random.Random(12)

    def text():
        return "".join(rng.choices("aZ9 =\"'\\#[].,;/%é氢\n\t", k=rng.randint(1, 12)))

    for _ in range(20):
        name = f"a{text()}z".replace("\n", "").replace("\t", "")
        columns = {text(): rng.choice(["h2_ppm", "asset", "ignore", "furan (ppm)"]) for _ in range(5)}
        values = {text(): "transformer" for _ in range(3)}
        save(node, name, columns=columns, values=values).raise_for_status()
        download = node.http.get(address(name)).raise_for_status()
        assert download.headers["content-disposition"].isascii()
        assert tomllib.loads(download.text) == {"columns": columns, "values": values}
        (tmp_path / "saved.toml").write_bytes(download.content)
        assert load_mapping(tmp_path / "saved.toml") == checked_mapping(columns, values)


@pytest.mark.parametrize(
    ("name", "tables", "cause"),
    [
        ("lab", {"columns": {"H": "h2_pmm"}}, "Did you mean h2_ppm?"),
        ("lab", {"columns": {}}, "maps no column and no word"),
        ("lab", {"colums": {"H": "h2_ppm"}}, "colums"),
        ("lab", {"values": {"PTX": "a=b"}}, "values.PTX"),
        ("lab", {"values": {"PTX": 1}}, "values.PTX"),
        ("lab", {"values": {"x" * MAX_MAPPING_BYTES: "yes"}}, f"may have {MAX_MAPPING_BYTES}"),
        (" ", LOGGER, "name"),
        ("..", LOGGER, "name"),
        ("two\nlines", LOGGER, "name"),
    ],
)
def test_a_faulty_mapping_is_refused_with_its_cause(node, name, tables, cause):
    refusal = save(node, name, **tables)
    assert refusal.status_code == 422 and cause in refusal.json()["detail"]
    assert names(node) == []


def test_at_the_limit_a_mapping_can_be_replaced_but_not_added(node):
    for number in range(MAX_MAPPINGS):
        save(node, f"lab {number}").raise_for_status()
    assert "delete one first" in save(node, "one more").json()["detail"]
    assert save(node, "lab 0").status_code == 200
    assert len(names(node)) == MAX_MAPPINGS


def test_the_read_token_downloads_but_changes_nothing(node):
    save(node, "logger").raise_for_status()
    reader = {"Authorization": f"Bearer {READ}"}
    assert node.http.get(address("logger"), headers=reader).status_code == 200
    assert node.http.delete(address("logger"), headers=reader).status_code == 403
    assert node.http.post("/api/v1/mappings", json={"name": "x", **LOGGER}, headers=reader).status_code == 403


def test_every_meaning_that_is_offered_can_be_saved(node):
    fields = node.get("meanings")["fields"]
    offered = [each["field"] for each in fields] + [u["meaning"] for each in fields for u in each["units"]]
    assert {"h2_ppm", "serial", "installed"} <= {*offered} and not {"until", "undoes"} & {*offered}
    save(node, "all", columns=dict(enumerate(offered))).raise_for_status()


@pytest.mark.parametrize(
    ("field", "unit", "written", "value"),
    [("oil_temp_c", "°F", 104, 40), ("furan_ppb", "ppm", 0.25, 250), ("tan_delta", "%", 2, 0.02)],
)
def test_a_column_is_read_in_the_unit_that_was_offered(node, field, unit, written, value):
    (units,) = (each["units"] for each in node.get("meanings")["fields"] if each["field"] == field)
    (meaning,) = (each["meaning"] for each in units if each["unit"] == unit)
    reply = node.http.post(
        "/api/v1/files",
        params={"dry_run": True, "column": f"X9={meaning}"},
        content=f"asset,date,moisture_ppm,X9\nT1,2024-01-05,9,{written}\n",
    )
    assert reply.json()["sample"][0][field] == pytest.approx(value)
