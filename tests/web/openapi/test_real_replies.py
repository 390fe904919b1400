"""A real success of every operation, and its usual errors, are as the OpenAPI document says."""

import base64
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from jsonschema import Draft202012Validator

from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.system import clock
from tests.support.browsing import QUIET, arcing, event
from tests.support.services import wait_until

TABLE = b"asset,date,H2,CH4\nT7,2024-01-01,5,x\nT07,2024-01-01,6,1\nT8,2024-01-01,7,2\n"
SIGNED = {"by": "Ada", "reason": "a test"}
SAMPLE = {"asset": "T7", "kind": "dga", "time": "2024-01-01", "h2_ppm": 9}
PLANNED = {"plan": [{"asset": "SGT3", "action": "replacement"}]}
STUDIES = {
    "report": {"site": "Millbrook", "plan": {"budget": 3e6}},
    "forecast": {"by": "site", **PLANNED},
    "plan": {"budget": 3e6, "over_years": 2},
    "what-if": {"changes": [{"name": "More circuits", "fields": {"parallel_circuits": 3}}]},
    "overload": {"asset": "Millbrook T1", "load": 1.2, "hours": 4},
    "pof": {"observed": [{"family": "transformer", "years": 25, "defect": 9, "minor": 2}]},
}


class Caller:
    """Calls operations through the checks, and notes those that have succeeded."""

    def __init__(self, api):
        self._api, self.succeeded = api, set()

    def __call__(self, label, body=None, status=200, headers=None, **parameters):
        method, path = label.split()
        path = path if path.startswith("/") else f"/api/v1/{path}"
        in_path = {name: quote(parameters.pop(name)) for name in list(parameters) if f"{{{name}}}" in path}
        content = {}
        if isinstance(body, bytes):
            content = {"body": body, "media_type": "application/octet-stream"}
        elif body is not None:
            content = {"body": body, "media_type": "application/json"}
        operation = self._api.schema[path][method]
        case = operation.Case(path_parameters=in_path, query=parameters, **content)
        reply = self._api.check(case, **headers or {})
        assert reply.status_code == status, reply.text
        if status == 200:
            self.succeeded.add(operation.label)
            if content.get("media_type") == "application/json":
                self._validate_body(path, method, body)
        if "json" not in reply.headers["content-type"][0]:
            assert reply.content
            return reply.headers["content-type"][0]
        # An empty list would pass any schema for its items.
        assert reply.json().get("items", True), label
        return reply.json()

    def _validate_body(self, path, method, body):
        document = self._api.document
        content = document["paths"][path][method.lower()]["requestBody"]["content"]
        schema = content["application/json"]["schema"] | {"components": document["components"]}
        Draft202012Validator(schema).validate(body)


def read_the_fleet(call):
    for path in ("/healthz", "/readyz", "network", "types", "sites", "circuits", "meanings", "schema"):
        call(f"GET {path}")
    for path in ("actions", "availability", "site-risk", "replacements", "gis/substations", "gis/norms"):
        call(f"GET {path}")
    for path in ("fleet", "network/history", "spending"):
        call(f"GET {path}", as_of="2025-03-01")
    assert call("GET history/{asset}", asset="SGT3")["items"]
    assert call("GET network", misspelt=1)["warnings"]
    for view in ("bays", "fmeca", "treatments"):
        call("GET gis/{view}", view=view)
    for name in ("events", "assessments", "alerts", "rejected", "webhook"):
        call("GET schema/{name}", name=name)
    call("GET assets", view="summary")
    for asset in {each["type"]: each["asset"] for each in call("GET assets")["items"]}.values():
        call("GET assets/{asset}", asset=asset)
    for asset in ("Firth Link", "Line1A"):
        call("GET timeline/{asset}", asset=asset)
    for asset in ("SGT3", "Line1A"):
        call("GET readings/{asset}", asset=asset)
    assert call("GET sites/{site}", site="Millbrook")["substations"]
    call("GET circuits/{circuit}", circuit="Fernhill-Skerry")
    call("GET export/{table}.{format}", table="fleet", format="json")
    assert "csv" in call("GET export/{table}.{format}", table="assets", format="csv")
    for table in ("actions", "sampling-round"):
        assert call("GET export/{table}.{format}", table=table, format="json")[table][1:]
    assert "sheet" in call("GET export/{table}.{format}", table="fleet", format="xlsx")
    assert "text/plain" in call("GET /metrics")
    assert "openmetrics" in call("GET /metrics", headers={"Accept": "application/openmetrics-text"})


def act_on_alerts(call, api):
    until = iso(clock.now_s() + DAY_S)
    for action, body in ("acknowledge", SIGNED), ("shelve", SIGNED | {"until": until}):
        alert = call("GET alerts")["items"][0]
        call("POST alerts/{alert_id}/{action}", body, alert_id=alert["id"], action=action)
    shelved = call("GET alerts", attention="shelved")["items"][0]
    call("POST alerts/{alert_id}/{action}", {"by": "Ada"}, alert_id=shelved["id"], action="unshelve")
    call("GET alert-history/{asset}", asset=alert["asset"])
    for label in ("POST receivers/{name}/refused/retry", "DELETE receivers/{name}/refused"):
        api.leave_refused_notification("old")
        call("GET receivers/{name}/refused", name="old")
        assert list(call(label, name="old").values()) == [1]
    assert call("GET status")["receivers"]
    assert call("DELETE receivers/{name}", name="old") == {"dropped": 1}
    wait_until(
        lambda: api.node.get("audit", search="notifications")["total"] == 3, what="their audit entries"
    )


def run_a_shift(call, api):
    api.node.post([*arcing("T1"), event("T1", "dga", 500, source="online", **QUIET)])
    api.node.wait_settled()
    unit, until = {"asset": "T1", "by": "Ada"}, iso(clock.now_s() + DAY_S)
    call("POST asset-alerts/{action}", unit, action="acknowledge")
    call("POST asset-alerts/{action}", unit | {"alerts": ["gone"]}, action="acknowledge", status=409)
    call("POST work/assign", unit | {"owner": "Raj", "work_order": "WO-1"})
    call("POST work/note", unit | {"text": "Seen"})
    call("POST outages", SIGNED | {"assets": ["T1"], "until": until})
    for path in (
        "outages",
        "owners",
        "alert-groups",
        "handover",
        "alarm-performance",
        "matrix",
        "site-names",
    ):
        call(f"GET {path}")
    call("POST outages/end", unit)
    closed = call("POST work/close", unit | {"outcome": "confirmed"})["events"][0]
    for path in ("outcomes", "audit", "register/fields"):
        call(f"GET {path}")
    assert "csv" in call("GET audit.{format}", format="csv")
    call("GET work/{asset}", asset="T1")
    call("POST work/reopen", unit | SIGNED | {"time": closed["time"]})
    call("POST work/end-feed", unit | SIGNED | {"feed": "dga"})
    call("POST register/add", {"asset": "R1", "by": "Ada", "fields": {"type": "reactor"}})
    call("POST register/edit", SIGNED | {"asset": "R1", "fields": {"voltage_kv": 275}})
    as_administrator = {"headers": {"token": api.administrator}}
    call("POST tokens", {"name": "Mo", "role": "viewer"}, **as_administrator)
    call("GET tokens", **as_administrator)
    call("DELETE tokens/{name}", name="Mo", **as_administrator)
    call("GET tokens", status=403)


def import_and_edit(call):
    assert call("POST files", TABLE, name="oil.csv", dry_run=True)["rows"]
    sent = call("POST imports", {"files": [{"name": "oil.csv", "content": base64.b64encode(TABLE).decode()}]})
    assert call("POST imports/compare", [SAMPLE])["changes"]
    call("GET register")
    call("GET twins")
    assert call("POST register/{action}", SIGNED | {"asset": "T07", "into": "T7"}, action="merge")[
        "differences"
    ]
    call("POST register/{action}", SIGNED | {"asset": "T7", "into": "T9"}, action="rename")
    call("POST register/delete", SIGNED | {"asset": "T8"})
    call("POST imports/{import_id}/undo", SIGNED, import_id=sent["id"])
    call("POST imports/{import_id}/undo", SIGNED, import_id=sent["id"], status=409)
    call("GET imports")
    call("POST mappings", {"name": "Lab", "columns": {"Hydrogen": "h2_ppm"}})
    call("GET mappings")
    assert "toml" in call("GET mappings/{name}", name="Lab")
    call("DELETE mappings/{name}", name="Lab")
    call("POST bridges", {"name": "North", "protocol": "modbus", "problems": ["it gave no answer"]})
    call("GET bridges")
    call("DELETE bridges/{name}", name="North")


def post_events(call):
    call("POST events", SAMPLE | {"colour": "grey"})
    withdrawals = [
        SAMPLE | SIGNED | {"withdrawn": True, "time": time} for time in ("2024-01-01", "2023-01-01")
    ]
    assert call("POST events", withdrawals)["warnings"]
    call("GET withdrawals/{asset}", asset="T7")
    call("POST events", {"asset": "T7"}, status=422)
    call("POST events", [], status=400)
    call("GET rejected")


def make_mistakes(call):
    call("GET assets/{asset}", asset="Nothing", status=404)
    call("GET assets", limit=-1, status=422)
    call("GET assets", headers={"token": "wrong"}, status=401)
    call("GET assets", headers={"Sec-Fetch-Site": "cross-site"}, status=403)
    call("GET export/{table}.{format}", table="fleet", format="csv", status=422)
    call("POST register/delete", {"by": "Ada"}, status=422)
    call("POST files", b"nothing", status=422)
    call("POST files", TABLE, timezone="Nowhere", status=422)


@pytest.mark.slow
def test_every_operation_succeeds_as_the_document_says(api):
    call = Caller(api)
    # Each study starts a process, and the service runs two at a time.
    with ThreadPoolExecutor(2) as pool:
        studies = [pool.submit(call, f"POST studies/{name}", body) for name, body in STUDIES.items()]
        studies.append(pool.submit(call, "GET forecast", years=3))
        for suffix in ("html", "xlsx"):
            studies.append(pool.submit(call, f"GET report.{suffix}", site="Millbrook", budget=3e6))
            studies.append(pool.submit(call, f"POST studies/report.{suffix}", STUDIES["report"]))
        studies.append(pool.submit(call, "POST studies/plan.{format}", PLANNED, format="csv"))
        read_the_fleet(call)
        act_on_alerts(call, api)
        make_mistakes(call)
        for study in studies:
            study.result()
    run_a_shift(call, api)
    import_and_edit(call)
    post_events(call)
    assert call.succeeded == {operation.label for operation in api.operations}


def test_a_service_whose_store_is_locked_replies_as_the_document_says(api, store):
    MaintenanceLock(store, "restore", replace=True)
    post = api.schema["/api/v1/events"]["POST"].Case(body=SAMPLE, media_type="application/json")
    reply = api.check(post, unavailable=True)
    assert (reply.status_code, reply.headers["retry-after"]) == (503, ["2"])
