"""A real service that holds every class of asset, and schemathesis's checks of its replies."""

import pytest
import requests
import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from gridvigil.streams.codec import to_json
from gridvigil.streams.delivery.receiver_state import DeliveryAttempts, ReceiverState
from gridvigil.streams.store.outbox import Entry
from gridvigil.web.access.tokens import TokensFile
from tests.support.examples import every_class
from tests.support.running import Node
from tests.support.services import wait_until

TOKEN = "write-0123456789abcdef"
CHECKS = [status_code_conformance, content_type_conformance, response_schema_conformance]


class CheckedApi:
    def __init__(self, node, store, administrator):
        self.node, self._store, self.administrator = node, store, administrator
        self.document = node.get("openapi.json")
        self.schema = schemathesis.openapi.from_dict(_for_checking(node.get("openapi.json")))
        self.operations = [each.ok() for each in self.schema.get_all_operations()]

    def check(self, case, token=TOKEN, unavailable=False, **headers):
        """Sends the request. Fails on a 5xx, or a status, media type or body that the document lacks."""
        headers |= {"Authorization": f"Bearer {token}"}
        checks = CHECKS if unavailable else [not_a_server_error, *CHECKS]
        with requests.Session() as session:
            session.trust_env = False
            return case.call_and_validate(self.node.url, session, headers, checks=checks, timeout=60)

    def leave_refused_notification(self, receiver):
        """As a receiver would that the service no longer uses. A live one is tried for several seconds."""
        alert, state = self.node.get("alerts")["items"][0], ReceiverState(self._store, receiver)
        state.save_attempts(DeliveryAttempts())
        state.set_aside(Entry("alerts", alert["asset"].encode(), to_json([alert])), "HTTP 400")


def _for_checking(document):
    # Otherwise many of the invalid requests would only leave out the token.
    for methods in document["paths"].values():
        for operation in methods.values():
            del operation["security"]
    # A reply also fails if it has a field that the document does not name.
    for name, schema in document["components"]["schemas"].items():
        if "properties" in schema and not name.endswith("_event"):
            schema.setdefault("additionalProperties", False)
    return document


@pytest.fixture
def api(store_url, store, tmp_path):
    administrator = TokensFile(file := tmp_path / "tokens.json").add("Isla", "administrator", "Root").token
    with Node("--redis", store_url, "--write-token", TOKEN, "--tokens-file", file, token=TOKEN) as node:
        assert node.wait_ready().post(every_class())["rejected"] == []
        wait_until(lambda: node.get("alerts")["total"], what="an alert")
        yield CheckedApi(node, store, administrator)
        assert "Traceback" not in node.log(), node.log()
