"""An import says truly what it did, is listed, and can be undone."""

import base64

from tests.support.assessing import gridvigil
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import assert_totals_add_up

GASES = "asset,date,h2,ch4,c2h2,c2h4,c2h6"


def table(*rows, heading=GASES):
    return "\n".join([heading, *rows]) + "\n"


def counts(result):
    return {outcome: count for outcome, count in result["counts"].items() if count}


def hydrogen(node, asset):
    return node.get(f"assets/{asset}")["latest"]["dga"]["h2_ppm"]


def undo(node, result):
    return node.http.post(f"/api/v1/imports/{result['id']}/undo", json={"by": "Bo", "reason": "wrong file"})


def upload(node, *files, **body):
    encoded = [each | {"content": base64.b64encode(each["content"].encode()).decode()} for each in files]
    return node.http.post("/api/v1/imports", json={"files": encoded, **body}).json()


def test_a_value_a_typo_and_the_first_file_again_says_that_the_typo_stands(node, send):
    right, typo = table("A1,2025-03-04,12,5,0,3,4"), table("A1,2025-03-04,120,5,0,3,4")
    assert counts(send(lab=right)[1]) == {"new": 1}

    _, preview, report = send("--dry-run", lab=typo)
    assert [(each["line"], each["values"]) for each in preview["changes"]] == [(2, {"h2_ppm": [12, 120]})]
    assert "line 2: 'A1' dga 2025-03-04: h2_ppm 120" in report
    assert hydrogen(node, "A1") == 12
    assert counts(send(lab=typo)[1]) == {"changed": 1}

    status, again, report = send(lab=right)
    assert (status, counts(again), hydrogen(node, "A1")) == (1, {"not_taken": 1}, 120)
    assert "--overwrite" in report and "h2_ppm held 120, given 12" in report

    status, overwritten, _ = send("--overwrite", lab=right)
    assert (status, counts(overwritten), hydrogen(node, "A1")) == (0, {"changed": 1}, 12)
    assert counts(upload(node, {"content": right}, dry_run=True)) == {"held": 1}
    assert send("--overwrite", lab=right)[1]["id"] == again["id"] != overwritten["id"]
    assert undo(node, overwritten).json()["assets"] == 1
    assert hydrogen(node, "A1") == 120


def test_undoing_keeps_what_another_import_holds_and_removes_an_asset_that_it_alone_made(node):
    shared, arcing = "B1,2024-03-04,12,5,0,3,4", "B9,2025-03-04,900,150,3000,400,30"
    wrong = upload(
        node, {"name": "wrong.csv", "content": table(shared, arcing, "B1,soon,1,1,1,1,1")}, by="Ada"
    )
    right = upload(node, {"name": "right.csv", "content": table(shared, "B1,2025-03-04,14,5,0,3,4")})
    assert (wrong["new_assets"], right["new_assets"], counts(right)) == (
        ["B1", "B9"],
        [],
        {"new": 1, "held": 1},
    )
    raised = {each["id"] for each in node.get("alerts", asset="B9")["items"]}
    assert raised

    done = gridvigil(
        "imports", "undo", wrong["id"], "--url", node.url, "--by", "Bo", "--reason", "wrong file"
    )
    assert done.stdout == f"Undid import {wrong['id']} in 2 assets.\n"

    assert node.http.get("/api/v1/assets/B9").status_code == 404
    assert (node.get("assets/B1")["events"], node.get("alerts", asset="B9")["total"]) == (2, 0)
    assert_totals_add_up(node)
    listed = next(each for each in node.get("imports")["items"] if each["id"] == wrong["id"])
    assert (listed["files"], listed["by"], listed["events"], listed["undone"]["by"]) == (
        ["wrong.csv"],
        "Ada",
        2,
        "Bo",
    )
    assert [(row["line"], row["asset"]) for row in listed["causes"][0]["rows"]] == [(4, "B1")]
    assert "undone by Bo" in gridvigil("imports", "list", "--url", node.url).stdout
    assert (undo(node, wrong).status_code, undo(node, {"id": "none"}).status_code) == (409, 404)

    # A receiver that passes over ids that it has seen must hear of the fault again.
    upload(node, {"content": table(arcing)})
    again = {each["id"] for each in node.get("alerts", asset="B9")["items"]}
    assert again and not again & raised


def test_the_same_files_sent_again_are_one_import(node):
    file = {"name": "twice.csv", "content": table("C1,2024-03-04,12,5,0,3,4")}
    first, second = upload(node, file), upload(node, file)
    assert (second["id"], counts(second)) == (first["id"], {"held": 1})
    assert [(each["outcome"], each["file"], each["line"]) for each in second["changes"]] == [
        ("held", "twice.csv", 2)
    ]
    (listed,) = [each for each in node.get("imports")["items"] if each["files"] == ["twice.csv"]]
    assert counts(listed) == {"new": 1}
    undo(node, first)
    assert node.http.get("/api/v1/assets/C1").status_code == 404


def test_each_file_has_its_own_options_and_one_that_matches_nothing_is_reported(node):
    unnamed = table("2024-03-04,12,5,0,3,4", heading=GASES.removeprefix("asset,"))
    first = {"name": "first.csv", "content": unnamed, "asset": "D1", "column": ["Hidrogen=h2_ppm"]}
    result = upload(node, first, {"name": "D2.csv", "content": unnamed}, dry_run=True)
    assert [(row["file"], row["asset"]) for row in result["rows"]] == [("first.csv", "D1"), ("D2.csv", "D2")]
    (unmatched,) = result["unmatched"]
    assert unmatched.startswith("first.csv: --column") and "idrogen" in unmatched


def test_a_row_sent_again_with_exclude_withdraws_its_sample_and_says_who_and_why(node, send):
    arcing, heading = "E1,2025-03-04,900,150,3000,400,30", f"{GASES},exclude"
    send(lab=table(arcing))
    wait_until(lambda: node.get("alert-history/E1")["total"])

    _, result, report = send(lab=table(f"{arcing},wrong valve", "E1,2025-04-03,9,1,0,1,1,1", heading=heading))

    assert counts(result) == {"withdrawn": 1, "withdrawn_unmatched": 1}
    assert "match nothing" in report and "line 3: 'E1' dga 2025-04-03" in report
    assert node.get("alerts", asset="E1")["total"] == 0
    wait_until(lambda: node.get("alert-history/E1")["items"][0]["state"] == "resolved")
    resolved = node.get("alert-history/E1")["items"][0]
    assert resolved["message"].endswith("the dga event of 2025-03-04 was withdrawn by Ada (wrong valve).")
    # The sample was stale when it came, so nobody had been told of it.
    assert not resolved["notify"]
    kept = node.get("withdrawals/E1")["items"][-1]
    assert (kept["by"], kept["reason"], kept["values"]["c2h2_ppm"]) == ("Ada", "wrong valve", 3000)


def test_a_posted_withdrawal_that_matches_nothing_says_so_and_waits_for_its_event(node):
    sample = {"asset": "F1", "kind": "dga", "time": "2025-03-04"}
    node.post([sample | {"h2_ppm": 5}])
    later = sample | {"time": "2025-04-03"}
    reply = node.post([sample | {"withdrawn": True}, later | {"withdrawn": True, "by": "Ada"}])
    assert [(each["line"], "matches nothing" in each["reason"]) for each in reply["warnings"]] == [(2, True)]
    assert [each["matched"] for each in node.get("withdrawals/F1")["items"]] == [False, True]
    assert "matches nothing: 'F1' has no dga event at 2025-04-03" in node.log()
    node.post([later | {"h2_ppm": 7}])
    assert "dga" not in node.get("assets/F1")["latest"]


def test_a_later_file_joins_the_services_register_and_never_overwrites_its_site(node, send):
    send(register=table("G41,SN-G,transformer,Oakfield,1975", heading="asset,serial,type,site,installed"))
    results = table("g0041,SN-G,Lab depot,2025-03-04,12", heading="asset,serial,site,date,h2")
    _, result, report = send(results=results)
    assert (result["new_assets"], result["twins"]) == ([], [])
    assert "Joined 'g0041' to 'G41'" in report

    send(more=table("g0041,2025-06-04,15,5,0,3,4"))
    asset = node.get("assets/G41")
    assert (asset["site"], asset["registration"]["aliases"], hydrogen(node, "G41")) == (
        "Oakfield",
        ["g0041"],
        15,
    )

    _, result, report = send(other=table("G 041,2025-06-04,15,5,0,3,4"))
    assert "'G 041' and 'G41' are likely twins" in report
    assert [(each["asset"], each["other"]) for each in node.get("twins")["items"]] == [("G 041", "G41")]


def test_an_undated_register_says_when_a_dated_registration_outranks_it(node):
    node.post([{"asset": "H1", "kind": "asset", "time": "2024-01-01", "site": "Oakfield"}])
    result = upload(
        node, {"content": table("H1,Elmfield,transformer", heading="asset,site,type")}, dry_run=True
    )
    assert [each["values"] for each in result["changes"]] == [{"site": ["Oakfield", "Elmfield"]}]
    assert counts(result) == {"outranked": 1} and "dated" in result["warnings"][0]


def test_one_cause_is_told_once_with_its_count_and_first_lines(send):
    rows = [f"J1,2024-01-{day:02},x{day},5,0,3,4" for day in range(1, 29)] + ["J1,never,1,5,0,3,4"]
    status, result, report = send("--dry-run", lab=table(*rows))
    assert [(each["count"], each["cells"]) for each in result["causes"]] == [(1, False), (28, True)]
    (line,) = [line for line in report.splitlines() if "lab.csv line" in line and "h2" in line]
    assert line.startswith("lab.csv line 2: ") and "27 more like it, at lines 3, 4, 5, 6, 7" in line
    assert status == 1


def test_refusals_show_when_and_whose_and_do_not_flood_the_log():
    bad = {"asset": "K1\u2028forged", "kind": "dga", "time": "2024-01-01", "h2_ppm": -1}
    with Node() as node:  # Its own, as this uses up the minute's log lines.
        node.wait_ready().post([bad] * 500 + [bad | {"h2_ppm": 1}])
        newest = node.get("rejected")["items"][0]
        assert newest["asset"] == bad["asset"] and newest["arrived"] <= node.get("status")["time"][:19] + "Z"
        logged = [line for line in node.log().splitlines() if "Refused an event" in line]
    assert 0 < len(logged) <= 20 and "h2_ppm" in logged[-1]
