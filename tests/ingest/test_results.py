"""The replies about imports and the register fit the types that describe them."""

import base64

import jsonschema
import msgspec
import pytest

from gridvigil.ingest.client import ServiceError, decoded
from gridvigil.ingest.comparison import ImportComparison
from gridvigil.ingest.identity.results import DeletedAsset, MoveResult, RegisterList, TwinsList
from gridvigil.ingest.imports.results import ImportList, ImportResult, UndoResult
from tests.support.running import Node

TABLE = b"asset,date,H2,CH4\nT7,2024-01-01,5,x\nT07,2024-01-01,6,1\nT8,2024-01-01,7,2\n"
SIGNED = {"by": "Ada", "reason": "a test"}


def test_real_replies_fit_their_schemas_and_decode_with_nothing_lost():
    with Node() as node:
        api = node.wait_ready().http

        def checked(reply, shape):
            assert reply.status_code == 200, reply.text
            jsonschema.validate(reply.json(), msgspec.json.schema(shape))
            value = msgspec.json.decode(reply.content, type=shape)
            assert msgspec.json.encode(value) == reply.content
            return value

        files = [{"name": "oil.csv", "content": base64.b64encode(TABLE).decode()}]
        sent = checked(api.post("/api/v1/imports", json={"files": files}), ImportResult)
        assert (sent.accepted, len(sent.rejected), len(sent.twins)) == (3, 1, 1)
        event = {"asset": "T7", "kind": "dga", "time": "2024-01-01", "h2_ppm": 9}
        (change,) = checked(api.post("/api/v1/imports/compare", json=event), ImportComparison).changes
        assert change.values == {"h2_ppm": (5, 9)}
        assert checked(api.get("/api/v1/register"), RegisterList).total == 3
        assert checked(api.get("/api/v1/twins"), TwinsList).total == 1
        merged = checked(
            api.post("/api/v1/register/merge", json=SIGNED | {"asset": "T07", "into": "T7"}), MoveResult
        )
        assert [each.values for each in merged.differences] == [{"h2_ppm": (5, 6)}]
        assert (
            checked(api.post("/api/v1/register/delete", json=SIGNED | {"asset": "T8"}), DeletedAsset).asset
            == "T8"
        )
        assert checked(api.post(f"/api/v1/imports/{sent.id}/undo", json=SIGNED), UndoResult).id == sent.id
        (listed,) = checked(api.get("/api/v1/imports"), ImportList).items
        assert listed.undone.by == "Ada"


@pytest.mark.parametrize("reply", [b"<html>", {"items": [{"name": "x"}], "total": 1}])
def test_a_reply_of_another_shape_is_a_clear_error(reply):
    with pytest.raises(ServiceError, match="not gridvigil's: check the URL"):
        decoded(reply, TwinsList)
