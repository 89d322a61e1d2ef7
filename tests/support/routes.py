"""Every route of the URL resolver, and a request for it that works, built from its schema."""

import re
from collections import ChainMap
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urlencode

from django.db import transaction
from django.urls import URLResolver, get_resolver

from games.keys import issue_key
from games.models import Game, Player
from junjo.http.callers import Callers, Declaration, find_declaration
from junjo.http.credentials import is_player_token
from junjo.openapi.generator import Generator
from junjo.text import camel_case
from tests.support.client import segment
from tests.support.games import new_game

# A value for each required field that is not an id. A new one fails the walk until it is added here.
SAMPLES = {
    "action": "server.start",
    "actor": "cli:local",
    "add": {"xp": 5},
    "before": "2020-01-01T00:00:00Z",
    "friendsListVisibility": "friends-only",
    "category": "spam",
    "channel": "general",
    "counter": "xp",
    "grant": False,
    "kind": "guild",
    "metadata": {"rank": 1},
    "name": "Sample",
    "networkId": "studio",
    "outcome": "dismissed",
    "permission": "bank.open",
    "priority": 5,
    "q": "a",
    "since": "2020-01-01T00:00:00Z",
    "status": "success",
    "tagIds": [],
    "targetName": "eu-1",
    "targetType": "server",
    "text": "Hello",
    "type": "rival",
    "events": [],
    "userIds": ["4000000009"],
    "url": "https://example.com/hook",
}
# Bodies that are a list of requests.
LISTS = {"checks", "steps"}
# Where the usual ids will not do: a member cannot join, and a role that is held cannot be deleted.
OTHER_IDS = {
    "POST /v1/groups/{groupId}/join": {"userId": "newcomer"},
    "POST /v1/groups/{groupId}/join-requests": {"userId": "newcomer"},
    "POST /v1/invitations/{code}/accept": {"userId": "newcomer"},
    "DELETE /v1/groups/{groupId}/members/{userId}/ban": {"userId": "outlaw"},
    "DELETE /v1/users/{userId}/blocks/{otherUserId}": {"otherUserId": "outlaw"},
    "PUT /v1/users/{userId}/conversations/{otherUserId}/read": {"messageId": "directMessageId"},
    "GET /v1/bans/{userId}": {"userId": "outlaw"},
    "DELETE /v1/bans/{userId}": {"userId": "outlaw"},
    **{
        f"{method} /v1{prefix}/mutes/{{userId}}": {"userId": "outlaw"}
        for method in ("GET", "DELETE")
        for prefix in ("", "/admin/games/{gameId}")
    },
}
# Where a query needs one of several parameters, so that the schema requires none.
CHOSEN = {"/v1/profiles": "q", "/v1/admin/games/{gameId}/profiles": "q"}
REPORTING = "POST /v1/reports"


@cache
def _schema():
    return Generator().get_schema(public=True)


def _resolved(schema):
    while "$ref" in schema or "allOf" in schema:
        reference = schema.get("$ref") or schema["allOf"][0]["$ref"]
        schema = _schema()["components"]["schemas"][reference.rpartition("/")[2]]
    return _resolved(schema["oneOf"][0]) if "oneOf" in schema else schema


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    view: object = field(default=None, compare=False, repr=False)

    def __str__(self):
        return f"{self.method} {self.path}"

    @property
    def is_write(self):
        return self.method != "GET" and self.path != "/v1/permissions/check-batch"

    @property
    def callers(self):
        """To whom the route's action says that it is open."""
        if not hasattr(self.view, "actions"):
            return Callers.ANYONE
        declared = find_declaration(self.view.cls, self.view.actions[self.method.lower()]) or Declaration()
        return min(declared.callers, self.view.cls.widest_callers)

    @property
    def _operation(self):
        return _schema()["paths"][self.path][self.method.lower()]

    @property
    def _body(self):
        content = self._operation.get("requestBody", {}).get("content", {})
        return _resolved(content["application/json"]["schema"]) if "application/json" in content else {}

    @property
    def _parameters(self):
        return [each for each in self._operation.get("parameters", []) if each["in"] != "header"]

    @property
    def _body_or_its_items(self):
        lists = [self.body_fields[name] for name in LISTS if name in self.body_fields]
        return _resolved(lists[0]["items"]) if lists else self._body

    @property
    def fields(self):
        """The names of all that a request can carry, in its path, query or body."""
        return {each["name"] for each in self._parameters} | {*self._body_or_its_items.get("properties", {})}

    @property
    def body_fields(self):
        """The schema of each field of the body."""
        return self._body.get("properties", {})

    @property
    def optional_body_fields(self):
        return [name for name in self.body_fields if name not in self._body.get("required", [])]

    @property
    def query_fields(self):
        return [each["name"] for each in self._parameters if each["in"] == "query"]

    @property
    def required(self):
        in_body = self._body_or_its_items.get("required", [])
        return {each["name"] for each in self._parameters if each.get("required")} | {*in_body}

    def ids_of(self, game):
        return game.ids | {name: game.ids[other] for name, other in OTHER_IDS.get(str(self), {}).items()}

    def send(self, client, game, **instead):
        """Send what is required, with the game's ids, and whichever fields are given `instead`."""
        return self.send_with(client, self.ids_of(game), **instead)

    def send_with(self, client, ids, **instead):
        """`ids` may be a `defaultdict`, which then makes up those that it lacks."""
        values = ChainMap(instead, dict(ids), SAMPLES, ids)
        target = re.sub(r"\{(\w+)\}", lambda name: segment(values[name[1]]), self.path)
        chosen = {*instead} if self.fields & instead.keys() - {"gameId", "limit"} else {CHOSEN.get(self.path)}
        query = {
            each["name"]: values[each["name"]]
            for each in self._parameters
            if each["in"] == "query" and (each.get("required") or each["name"] in {*instead, *chosen})
        }
        if str(self) == REPORTING:
            # It needs a player, and one of three targets that the schema calls optional.
            is_a_player = is_player_token(client.token) or "x-junjo-act-as" in client.headers
            client = client if is_a_player else client.acting_as(dict(ids)["userId"])
            named = next((name for name in ("messageId", "groupId", "userId") if name in instead), "groupId")
            instead = {name: value for name, value in instead.items() if not name.endswith("Id")} | {
                named: None
            }
        body = self._sample(self._body, values, instead) if self._body else None
        return client.request(self.method, f"{target}?{urlencode(query)}", body)

    def _sample(self, schema, values, instead):
        properties = schema["properties"]
        for name in LISTS & properties.keys():
            beside = {field: value for field, value in instead.items() if field in properties}
            return beside | {name: [self._sample(_resolved(properties[name]["items"]), values, instead)]}
        names = [*schema.get("required", []), *(name for name in instead if name in properties)]
        if self.path.endswith("/proposals"):
            names.append("type")
        if "add" in properties:  # A change to counters needs it or `set`.
            names.append("add")
        if self.method == "PATCH":
            names.append(next(name for name in properties if name in SAMPLES))
        return {name: values[name] for name in names}


def _walk(patterns, prefix=""):
    for pattern in patterns:
        path = prefix + str(pattern.pattern)
        # The console has sessions and permissions of its own, which tests/console walks. The demo is files.
        if re.match(r"\^?(console|demo)\b", path):
            continue
        if isinstance(pattern, URLResolver):
            yield from _walk(pattern.url_patterns, path)
            continue
        actions = getattr(pattern.callback, "actions", {"get": "view"})
        if set(actions.values()) != {"refuse"}:
            template = re.sub(r"<(?:\w+:)?(\w+)>", lambda name: f"{{{camel_case(name[1])}}}", path)
            yield from (
                Route(method.upper(), f"/{template}", pattern.callback)
                for method in actions
                if method != "head"
            )


def all_routes():
    """Less the catch-alls, which only refuse."""
    return list(_walk(get_resolver().url_patterns))


def is_admin_route(route):
    return route.path.startswith("/v1/admin/") or route.path in ("/v1/users/{junjoUserId}/games", "/metrics")


class FurnishedGame:
    """A game with one of everything. `ids` is keyed by the names of the fields that take them."""

    def __init__(self, name, player=None):
        player = player or (lambda part: f"{name}-{part}")
        api = self.api = new_game(name)
        webhook = api.post("/v1/webhooks", {"url": SAMPLES["url"], "events": ["group.deleted"]}).ok()["id"]
        group, other = api.group(acceptsRequests=True), api.group()
        api.put(f"/v1/counters/{SAMPLES['counter']}", {}).ok()
        api.put(f"/v1/kinds/{SAMPLES['kind']}", {"channels": {SAMPLES["channel"]: {}}}).ok()
        user, outlaw = player("member"), player("outlaw")
        api.put(f"/v1/groups/{group}/relationships/{other}", {"type": "ally"}).ok()
        api.post(f"/v1/groups/{group}/members/{outlaw}/ban").ok()
        api.post("/v1/bans", {"userId": outlaw}).ok()
        request = api.post(f"/v1/groups/{group}/join-requests", {"userId": player("applicant")}).ok()
        friend, asks = player("friend"), f"/v1/users/{user}/friend-requests"
        accepted = api.post(asks, {"targetJunjoUserId": friend}).ok()["request"]["id"]
        api.post(f"/v1/friend-requests/{accepted}/accept").ok()
        api.post(f"/v1/users/{user}/blocks", {"targetJunjoUserId": outlaw}).ok()
        report = {name: SAMPLES[name] for name in ("action", "actor", "targetType", "targetName", "status")}
        said = {"text": SAMPLES["text"]}
        message = api.post(f"/v1/groups/{group}/channels/{SAMPLES['channel']}/messages", said).ok()
        direct = api.post(f"/v1/users/{friend}/conversations/{user}/messages", said).ok()
        complaint = {"messageId": direct["id"], "category": SAMPLES["category"]}
        api.put(f"/v1/mutes/{outlaw}").ok()
        self.ids = {
            "directMessageId": direct["id"],
            "messageId": message["id"],
            "reportId": api.acting_as(user).post("/v1/reports", complaint).ok()["id"],
            "code": api.invitation(group)["code"],
            "deliveryId": api.post(f"/v1/webhooks/{webhook}/test").ok()["id"],
            "entryId": api.post("/api/audit-logs", report).ok()["id"],
            "externalUserId": user,
            "friendRequestId": api.post(asks, {"targetJunjoUserId": player("applicant")}).ok()["request"][
                "id"
            ],
            "gameId": api.game_id,
            "groupId": group,
            "memberId": api.member(group, user)["id"],
            "jobId": api.post(f"/v1/kinds/{SAMPLES['kind']}/apply").ok()["id"],
            "junjoUserId": Player.objects.get(user_id=user).junjo_user_id,
            "keyId": issue_key(Game.objects.get(id=api.game_id)).api_key.id,
            "newcomer": player("newcomer"),
            "otherId": other,
            "otherUserId": friend,
            "outlaw": outlaw,
            "parentGroupId": other,
            "proposalId": api.post(f"/v1/groups/{other}/proposals", {"toGroupId": group, "type": "war"}).ok()[
                "id"
            ],
            "toGroupId": other,
            "requestId": request["id"],
            "roleId": api.role(group, "Scout", SAMPLES["permission"]),
            "tagId": api.post(f"/v1/users/{user}/friend-tags", {"name": "Raid"}).ok()["id"],
            "targetJunjoUserId": player("newcomer"),
            "userId": user,
            "webhookId": webhook,
        }


@contextmanager
def undone():
    """Let each route meet the same data."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
