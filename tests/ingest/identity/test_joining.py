"""Which ids are one asset, which are only likely twins, and which are left alone."""

import json

import pytest

from gridvigil.ingest.files.spool import Spool
from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.ingest.identity.registrations import BESIDE_RESULTS, UNDATED
from gridvigil.streams.events.event import EventPlace
from tests.support.assessing import assess


def registered(asset, file="register", **fields):
    return {"asset": asset, "kind": "asset", "time": UNDATED, **fields}, file


def sampled(asset, file="results", **fields):
    if fields:
        return {"asset": asset, "kind": "asset", "time": BESIDE_RESULTS, **fields}, file
    return {"asset": asset, "kind": "dga", "time": "2024-01-01", "h2_ppm": 5}, file


def joined(rows, stored=()):
    """The ids that events are sent under, the aliases that are added, and the likely twins."""
    entries = [
        (json.dumps(event).encode(), EventPlace(file, line)) for line, (event, file) in enumerate(rows, 1)
    ]
    with Spool(entries, 2e9, register=lambda: Register(stored)) as spool:
        ids = {json.loads(raw)["asset"] for _, raw, _ in spool.messages()}
        assert ids == {event.asset for event, _ in spool.by_asset()}
        return ids, spool.joining.aliases, [{each.asset, each.other} for each in spool.joining.twins]


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize(
    ("register", "result"),
    [
        (registered("T 7", serial="SN-41"), sampled("t007", serial="sn 41")),
        (registered("T 7", serial="SN-41"), sampled("Oakfield main", serial="SN-41")),
        (registered("T 7", serial=880041), sampled("880041")),
        (registered("T 7", serial=880041), sampled("t7", serial="880041.0")),
    ],
)
def test_the_registers_id_survives_in_either_order(register, result, order):
    assert joined(order([register, result])) == ({"T 7"}, {"T 7": (result[0]["asset"],)}, [])


def test_an_alias_in_the_register_joins_with_no_serial_number():
    assert joined([sampled("old-7"), registered("T7", aliases=["old-7"])]) == ({"T7"}, {}, [])
    assert joined([sampled("old-7")], [RegisterEntry("T7", aliases=("old-7",))]) == ({"T7"}, {}, [])


def test_a_stored_id_survives_even_a_register_file():
    stored = [RegisterEntry("007", serial="SN-41")]
    assert joined([registered("7", serial="SN-41")], stored) == ({"007"}, {"007": ("7",)}, [])


@pytest.mark.parametrize(
    "rows",
    [
        [registered("7"), sampled("007")],
        [registered("7"), sampled("7.0")],
        [registered("7", serial="SN-41"), sampled("007")],
        [registered("7", serial="SN-41"), sampled("007", serial="SN-42")],
        [registered("7", serial="unknown"), sampled("007", serial="UNKNOWN")],
        # Two rows of one register are two assets, whatever they share.
        [registered("7", serial="SN-41"), registered("007 B", serial="SN-41")],
    ],
)
def test_ids_that_no_serial_number_bears_out_are_only_likely_twins(rows):
    ids = {event["asset"] for event, _ in rows}
    assert joined(rows) == (ids, {}, [ids])


@pytest.mark.parametrize(
    "rows",
    [
        [registered("T1", serial="N/A"), sampled("T2", serial="n/a")],
        [registered("T1", serial="000"), sampled("T2", serial="0")],
        [registered("T1", serial="99999"), sampled("T2", serial="99999")],
        [
            registered("T1", serial="4100", manufacturer="Arden"),
            sampled("T2", serial="4100", manufacturer="Brill"),
        ],
        [registered("T1", serial="12"), sampled("12")],
        [registered("T10"), sampled("T1"), sampled("T100")],
        # The id has passed to a new unit.
        [registered("T1-old", serial="SN-41", aliases=["x"]), sampled("T9", serial="SN-77")],
    ],
)
def test_other_assets_are_left_alone(rows):
    assert joined(rows) == ({event["asset"] for event, _ in rows}, {}, [])


def test_an_alias_does_not_claim_another_units_serial_number():
    stored = [RegisterEntry("T1-old", serial="SN-41", aliases=("T1",))]
    assert joined([registered("T1", serial="SN-77")], stored)[0] == {"T1"}


def test_the_phases_of_a_bank_are_not_merged_by_a_shared_serial_number():
    rows = [sampled(f"Bank {phase}", serial="SN-41") for phase in "ABC"]
    assert joined(rows, [RegisterEntry("Bank", serial="SN-41")])[0] == {"Bank A", "Bank B", "Bank C"}


def test_stored_assets_are_never_merged_unasked():
    stored = [RegisterEntry("7", serial="SN-41"), RegisterEntry("007", serial="SN-41")]
    assert joined([sampled("007", serial="SN-41"), sampled("7")], stored) == (
        {"7", "007"},
        {},
        [{"7", "007"}],
    )


@pytest.mark.parametrize(("serial", "warned"), [("SN-42", True), ("sn 41", False), ("unknown", False)])
def test_results_with_another_serial_number_than_their_assets_are_pointed_out(serial, warned):
    events = [event for event, _ in (sampled("T1", serial=serial), registered("T1", serial="SN-41"))]
    result = assess(events)
    assert ["'SN-42'" in each and "'SN-41'" in each for each in result["warnings"]] == [True] * warned
    assert result["assets"]["T1"]["registration"]["serial"] == "SN-41"
