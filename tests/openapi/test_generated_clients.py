"""What a generated client takes from the schema: defaults, examples, enums and events."""

import pytest
from jsonschema import Draft202012Validator

from events.models import Event
from events.types import EventType
from junjo.openapi.generator import Generator
from tests.support.client import Api
from tests.support.environment import ADMIN_TOKEN
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone


@pytest.fixture(scope="module")
def schema():
    return Generator().get_schema(public=True)


def problems(schema, part, value):
    validator = Draft202012Validator(part | {"components": schema["components"]})
    return [error.message for error in validator.iter_errors(value)]


def parts_of(node):
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from parts_of(child)


def test_every_default_and_example_fits_its_schema(schema):
    found = []
    for part in parts_of(schema):
        if isinstance(part.get("type"), str | list) or "allOf" in part:
            found += [(part, part[keyword]) for keyword in ("default", "example") if keyword in part]
            found += [(part, example) for example in part.get("examples", [])]
        elif "schema" in part:
            found += [(part["schema"], example["value"]) for example in part.get("examples", {}).values()]
    assert len(found) > 50
    assert [(part, value) for part, value in found if problems(schema, part, value)] == []


def test_sending_every_default_of_a_query_is_like_sending_none(schema, db):
    game, tried = FurnishedGame("ours"), 0
    for route in all_routes():
        operation = schema["paths"].get(route.path, {}).get(route.method.lower(), {})
        defaults = {
            one["name"]: str(default).lower() if isinstance(default, bool) else default
            for one in operation.get("parameters", [])
            if one["in"] == "query" and (default := one["schema"].get("default")) is not None
        }
        if defaults and "/events" not in route.path and not route.path.endswith("/stream"):
            client, statuses = Api(ADMIN_TOKEN) if is_admin_route(route) else game.api, []
            for query in {}, defaults:
                with undone():
                    statuses.append(route.send(client, game, **query).status)
            assert statuses[0] == statuses[1], (str(route), defaults)
            tried += 1
    assert tried > 20
    listing = schema["paths"]["/v1/groups/{groupId}/join-requests"]["get"]["parameters"]
    assert [one["schema"]["default"] for one in listing if one["name"] == "status"] == ["pending"]


def test_every_status_is_an_enum(schema):
    statuses = {
        name: status
        for name, component in schema["components"]["schemas"].items()
        if (status := component.get("properties", {}).get("status", {})).get("type") == "string"
    }
    assert {"Member", "JoinRequest", "Delivery", "Operation"} <= set(statuses)
    assert [name for name, status in statuses.items() if "enum" not in status] == []


def test_the_events_of_every_write_fit_their_schemas(schema, db):
    components = schema["components"]["schemas"]
    shapes = components["Event"]["discriminator"]["mapping"]
    unstored = {"webhook.test", "stream.ready", "stream.reset", "presence.changed", "profile.updated"}
    assert set(shapes) == {*EventType.values, *unstored}
    game, seen = FurnishedGame("ours"), {}
    for route in all_routes():
        if route.is_write and route.path.startswith("/v1/") and not is_admin_route(route):
            with undone():
                route.send(game.api, game)
                seen |= {event.event_id: event.body for event in Event.objects.exclude(event_id__in=seen)}
    for event in seen.values():
        shape = components[shapes[event["type"]].rpartition("/")[2]]
        assert problems(schema, shape | {"additionalProperties": False}, event) == [], event
    assert len({event["type"] for event in seen.values()}) > 25
