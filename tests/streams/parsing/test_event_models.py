import json

import pytest

from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.parsing.event_models import _refuse_clashes
from gridvigil.streams.parsing.parse import Parser

# One field of each group, in the order that stores already hold them.
STORED = {
    "asset": {
        "spare_available": True,
        "transfer_mw": 1,
        "capacity_mw": 1,
        "absorbent": True,
        "bunded": True,
        "soil_ph": 1,
        "ploughed": True,
        "auto_reclose": True,
        "tap_changer": True,
        "high_duty": True,
        "type": "tower",
        "site": "S",
    },
    "inspection": {
        "travel_ok": True,
        "legs_wear": "none",
        "ductor_change_pct": 1,
        "midspan_joints": 1,
        "armour": "good",
        "seal_wear": "none",
        "tank_condition": 1,
    },
}


@pytest.mark.parametrize("kind", STORED)
def test_the_types_fields_keep_their_stored_order(kind):
    sent = {"asset": "A", "kind": kind, "time": "2020-01-01", **STORED[kind]}
    event = Parser().parse(json.dumps(sent, sort_keys=True).encode(), 2e9)
    assert list(event.fields) == list(STORED[kind])


def test_two_types_may_not_give_one_field_different_meanings():
    class Graded(FieldGroup):
        rust: int | None = None

    class Seen(FieldGroup):
        rust: bool | None = None

    with pytest.raises(TypeError, match=r"inspection\.rust differs between Graded and Seen"):
        _refuse_clashes("inspection", [Graded, Seen])
