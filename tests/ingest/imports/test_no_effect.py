"""Whoever sends an event that can have no effect is told."""

import json

from tests.ingest.imports.test_imports import upload


def event(asset, kind, time="2025-03-04", **fields):
    return {"asset": asset, "kind": kind, "time": time, **fields}


def test_a_posted_event_that_can_have_no_effect_is_named_by_its_line(node):
    node.post([event("G1", "asset", "2020-01-01", type="gis_bay")])
    reply = node.post(
        [
            event("G1", "intervention", action="repair", component="G0"),
            event("G1", "sf6", "2025-01-01", component="G0", purity_pct=99),
            event("G1", "defect", severity=2),
            event("G1", "defect", "2025-03-05", severity=2),
            event("G1", "intervention", action="repair", component="G7"),
            event("G1", "dga", source="online", h2_ppm=5),
            event("G2", "intervention", cost=5),
        ]
    )
    assert reply["accepted"] == 7
    assert [(each["line"], each["reason"]) for each in reply["warnings"]] == [
        (3, "'G1': defect events are not scored: this type of asset has no use for them"),
        (5, "'G1': an intervention has no effect, as it names an unknown component, G7"),
        (7, "'G2': an intervention resets nothing, as it has no action"),
    ]


def test_a_correction_need_not_repeat_the_action(node):
    work = event("C1", "intervention", action="repair")
    node.post([event("C1", "asset", "2020-01-01", type="cable"), work])
    assert "warnings" not in node.post([event("C1", "intervention", cost=5)])


def test_an_import_warns_once_of_each_reason_for_held_and_new_assets(node, send):
    node.post([event("H1", "asset", "2020-01-01", type="reactor")])
    events = [event(f"N{n}", "asset", "2020-01-01", type="reactor") for n in range(5)]
    events += [
        event(name, "intervention", action="painting") for name in ("H1", *(f"N{n}" for n in range(5)))
    ]
    result = upload(node, {"name": "work.jsonl", "content": "\n".join(map(json.dumps, events))}, dry_run=True)
    (warning,) = result["warnings"]
    assert " and 3 more: an intervention has no effect, as its action, painting, resets nothing" in warning

    _, result, report = send(work="asset,date,kind,action\nH1,2025-03-04,intervention,painting\n")
    assert [each[:30] for each in result["warnings"]] == ["'H1': an intervention has no e"]
    assert "resets nothing" in report
