import re
from collections.abc import Sequence
from io import StringIO
from typing import Literal, NotRequired, TypedDict

import pytest
from django.core.management import call_command
from django.test import Client
from drf_spectacular.plumbing import ComponentRegistry
from jsonschema import Draft202012Validator

from junjo.http.paging import Page
from junjo.http.wire import Time
from junjo.openapi.outputs import output_schema
from tests.support.routes import all_routes


@pytest.fixture(scope="module")
def schema():
    return Client().get("/openapi.json").json()


@pytest.fixture(scope="module")
def operations(schema):
    return {
        (method, path): one for path, methods in schema["paths"].items() for method, one in methods.items()
    }


def parameters(operation):
    return {parameter["name"]: parameter for parameter in operation.get("parameters", [])}


def test_it_is_valid_and_generates_without_warnings():
    call_command("spectacular", "--validate", "--fail-on-warn", "--format=openapi-json", stdout=StringIO())


def test_every_route_is_in_it(operations):
    served = {(route.method.lower(), route.path) for route in all_routes()}
    assert served - {("get", "/docs"), ("get", "/openapi.json")} == set(operations)


def test_every_operation_is_named_summed_up_and_typed(operations):
    assert len({operation["operationId"] for operation in operations.values()}) == len(operations)
    for (_, path), operation in operations.items():
        assert re.fullmatch(r"[a-z]+(_[a-z]+)*", operation["operationId"]), path
        assert operation["summary"].endswith("."), path
        assert [name for name in parameters(operation) if "_" in name] == [], path
        successes = {status: answer for status, answer in operation["responses"].items() if status < "300"}
        assert successes, path
        assert all(("content" in answer) == (status != "204") for status, answer in successes.items()), path


def test_it_tells_the_truth_about_credentials(operations, anonymous, api, admin):
    for (method, path), operation in operations.items():
        schemes = {name for requirement in operation.get("security", []) for name in requirement}
        if path.endswith("/stream"):
            method = "head"
        for scheme, caller in ((None, anonymous), ("gameKey", api), ("adminToken", admin)):
            refused = caller.request(method.upper(), re.sub(r"\{\w+\}", "x", path)).status == 401
            assert refused == bool(schemes and scheme not in schemes), (method, path, scheme)


@pytest.mark.parametrize(
    "body",
    [
        {"name": "x" * 120},
        {"name": "x" * 121},
        {"name": ""},
        {"name": 1},
        {},
        {"name": "x", "colour": "red"},
        {"maxMembers": None},
        {"maxMembers": 0},
        {"passcode": "abc"},
        {"passcode": None},
        {"visibility": "secret"},
        {"visibility": "hidden"},
    ],
    ids=str,
)
def test_it_takes_the_bodies_that_the_server_takes(schema, api, group, body):
    fits = Draft202012Validator(schema["components"]["schemas"]["GroupChangesBody"]).is_valid(body)
    assert api.patch(f"/v1/groups/{group}", body).status == (200 if fits else 400)


def test_it_knows_the_conventions_of_requests(schema, operations):
    unban = operations["delete", "/v1/groups/{groupId}/members/{userId}/ban"]
    assert unban["requestBody"]["required"] is False
    assert operations["patch", "/v1/groups/{groupId}"]["requestBody"]["required"] is True
    assert list(parameters(unban)) == ["groupId", "userId", "Idempotency-Key", "X-Junjo-Act-As"]
    assert "Idempotency-Key" not in parameters(operations["post", "/v1/permissions/check-batch"])
    assert "Idempotency-Key" not in parameters(operations["post", "/v1/admin/games"])
    assert {"limit", "cursor", "q", "hasRoom"} <= set(parameters(operations["get", "/v1/groups"]))
    assert parameters(operations["get", "/v1/permissions/check"])["userId"]["required"] is True
    components = schema["components"]["schemas"]
    assert components["KickBody"]["properties"]["reason"] == {"type": ["string", "null"], "maxLength": 500}
    assert components["NewRoleBody"]["properties"]["color"]["pattern"] == "^#[0-9a-fA-F]{6}$"
    assert "text/event-stream" in operations["get", "/v1/events/{groupId}"]["responses"]["200"]["content"]


class PetWire(TypedDict):
    kind: Literal["cat", "dog"] | None
    bornAt: Time | None
    nicknames: NotRequired[Sequence[str]]


def test_answers_become_named_components():
    registry = ComponentRegistry()
    assert output_schema(Page[PetWire], registry) == {"$ref": "#/components/schemas/PetPage"}
    built = registry.build({})["schemas"]
    assert built["PetPage"]["properties"]["items"]["items"] == {"$ref": "#/components/schemas/Pet"}
    assert built["Pet"] == {
        "type": "object",
        "properties": {
            "kind": {"anyOf": [{"type": "string", "enum": ["cat", "dog"]}, {"type": "null"}]},
            "bornAt": {"type": ["string", "null"], "format": "date-time"},
            "nicknames": {"type": "array", "items": {"type": "string"}},
        },
        "required": ["kind", "bornAt"],
    }


def test_swagger_ui_loads_only_local_assets(client, db):
    assets = re.findall(r'(?:src|href)="(.*?)"', client.get("/docs").text)
    assert len(assets) >= 3
    for asset in assets:
        assert asset.startswith("/static/")
        response = client.get(asset)
        assert response.status_code == 200
        list(response.streaming_content)
    assert client.post("/docs").status_code == client.post("/openapi.json").status_code == 405
