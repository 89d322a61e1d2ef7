"""The client keeps up with the server: a new route, field or event fails here until the client has it."""

import dataclasses
import inspect
from typing import get_type_hints, is_typeddict

import pytest
from django.urls import resolve

from audit.entries import wire as audit_wire
from audit.seals import checkpoints
from audit.seals import urls as audit_urls
from chat import wire as chat_wire
from chat.api import urls as chat_urls
from counters import wire as counter_wire
from counters.api import urls as counter_urls
from events.types import EventType
from events.webhooks import urls as webhook_urls
from events.webhooks import wire as webhook_wire
from friends import wire as friend_wire
from friends.api import urls as friend_urls
from games import jobs, views
from groups import wire
from groups.api import applying, inbox, streams, urls
from groups.privacy import export
from groups.queries import checks
from groups.rules import policy
from groups.services import invitations
from junjo.text import camel_case
from junjo_client import models
from junjo_client._binding import Resource, operation, subscribing, walking
from junjo_client.events import EVENT_CLASSES
from junjo_client.resources.audit import Audit
from junjo_client.resources.counters import Counters
from junjo_client.resources.events import Events
from junjo_client.resources.inbox import PlayerEvents
from moderation import wire as moderation_wire
from moderation.api import urls as moderation_urls
from player_stream import api as player_stream_api
from players import wire as player_wire
from players.api import tokens
from players.api import urls as player_urls

RENAMED = {
    "WhoAmIWire": "KeyInfo",
    "BulkInviteWire": "BulkInviteResult",
}
WIRE_TYPES = {
    name: shape
    for module in (
        audit_wire,
        checkpoints,
        webhook_wire,
        views,
        checks,
        export,
        wire,
        invitations,
        inbox,
        counter_wire,
        policy,
        applying,
        jobs,
        friend_wire,
        chat_wire,
        moderation_wire,
        tokens,
        player_wire,
    )
    for name, shape in vars(module).items()
    # The client gives both directions of friend requests as one page.
    if is_typeddict(shape)
    and name not in ("FriendRequestsWire", "CountersWire", "TransactionWire", "Page", "ErrorWire")
} | {"PlayerExportWire": export.whole_export_wire()}


def methods(kind):
    return [
        method
        for resource in Resource.__subclasses__()
        for method in vars(resource).values()
        if isinstance(method, kind)
    ]


def described(method, **optional):
    parameters = inspect.signature(method.describe).parameters.values()
    required = {p.name: "x" for p in parameters if p.default is p.empty}
    if "checks" in required:
        required["checks"] = [("x", "x", "x")]
    if "amounts" in required:
        required["amounts"] = {}
    if "steps" in required:
        required["steps"] = []
    call = method.describe(**required, **optional)
    return call[0] if isinstance(call, list) else call


def test_every_route_of_the_game_api_has_a_method():
    routes = {
        (verb.upper(), f"v1/{pattern.pattern}")
        for module in (
            urls,
            audit_urls,
            counter_urls,
            streams,
            webhook_urls,
            friend_urls,
            player_urls,
            player_stream_api,
            chat_urls,
            moderation_urls,
        )
        for pattern in module.urlpatterns
        for verb in pattern.callback.actions
        if verb != "head"
    }
    calls = [described(method) for method in methods(operation | subscribing)]
    calls += [described(vars(Counters)[name], user_id="x") for name in ("add", "get")]
    assert {(getattr(call, "method", "GET"), resolve(f"/v1/{call.path}").route) for call in calls} == routes


def test_exactly_the_writes_send_an_idempotency_key_and_take_the_callers():
    for method in methods(operation):
        call = described(method)
        view = resolve(f"/v1/{call.path}").func
        unkeyed = (*view.cls.reading_actions, *view.cls.unremembered_actions)
        is_write = call.method != "GET" and view.actions[call.method.lower()] not in unkeyed
        takes_a_key = "idempotency_key" in inspect.signature(method.describe).parameters
        assert bool(call.idempotency_key) == takes_a_key == is_write, method.describe


def test_every_paged_list_has_an_iterator():
    paged = {m.describe for m in methods(operation) if "limit" in inspect.signature(m.describe).parameters}
    followed = {vars(feed)["poll"].describe for feed in (Audit, Events, PlayerEvents)}
    assert {method.describe for method in methods(walking)} == paged - followed


@pytest.mark.parametrize("name", WIRE_TYPES)
def test_every_field_on_the_wire_is_in_its_model(name):
    model = getattr(models, RENAMED.get(name, name.removesuffix("Wire")))
    fields = {camel_case(field.name) for field in dataclasses.fields(model)} - {"raw"}
    assert fields == set(get_type_hints(WIRE_TYPES[name]))


def test_every_event_type_has_a_class():
    assert set(EventType.values) <= set(EVENT_CLASSES)
